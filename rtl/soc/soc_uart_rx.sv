// The UART's receiver. It samples each bit in the middle, and drops a frame with no stop bit.
module soc_uart_rx #(
  parameter int BitCycles = 695
) (
  input  logic       clk_i,
  input  logic       rst_ni,

  input  logic       rx_i,

  output logic       valid_o,
  output logic [7:0] data_o
);

  localparam logic [3:0] FrameBits = 4'd10;

  logic [2:0] synchroniser_q;
  logic       level;
  logic [3:0] bits_left_q;  // 0 while idle
  logic [9:0] wait_q;       // cycles to the next sample

  assign level   = synchroniser_q[2];
  assign valid_o = bits_left_q == 4'd1 && wait_q == '0 && level;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      synchroniser_q <= '1;
      bits_left_q    <= '0;
    end else begin
      if (bits_left_q == '0) begin
        if (!level) begin
          bits_left_q <= FrameBits;
          wait_q      <= 10'(BitCycles / 2 + 1);
        end
      end else if (wait_q != '0) begin
        wait_q <= wait_q - 10'd1;
      end else begin
        bits_left_q <= bits_left_q == FrameBits && level ? '0 : bits_left_q - 4'd1;
        wait_q      <= 10'(BitCycles - 1);
        data_o      <= {level, data_o[7:1]};
      end
      synchroniser_q <= {synchroniser_q[1:0], rx_i};
    end
  end

endmodule
