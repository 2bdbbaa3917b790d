// The UART's transmitter. Its bit clock runs freely, so a frame begins at the next tick.
module soc_uart_tx #(
  parameter int BitCycles = 695
) (
  input  logic       clk_i,
  input  logic       rst_ni,

  input  logic       valid_i,
  input  logic [7:0] data_i,
  output logic       take_o,

  output logic       tx_o
);

  logic [9:0] divider_q;  // cycles to the next tick
  logic       tick, busy_q;
  logic [9:0] frame_q;    // the bits still to send, lowest first; 0 once the stop bit is out

  assign tick   = divider_q == '0;
  assign take_o = valid_i && (!busy_q || (tick && frame_q == '0));

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      divider_q <= 10'(BitCycles);
      busy_q    <= 1'b0;
      tx_o      <= 1'b1;
    end else begin
      divider_q <= tick ? 10'(BitCycles - 1) : divider_q - 10'd1;
      if (!busy_q) begin
        if (valid_i) begin
          busy_q  <= 1'b1;
          frame_q <= {1'b1, data_i, 1'b0};
        end
      end else if (tick) begin
        if (frame_q != '0) {frame_q, tx_o} <= {1'b0, frame_q};
        else if (valid_i) {frame_q, tx_o} <= {2'b01, data_i, 1'b0};
        else busy_q <= 1'b0;
      end
    end
  end

endmodule
