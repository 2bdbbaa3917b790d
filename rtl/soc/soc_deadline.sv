// Deadline: a write starts a countdown, and a read is answered only once that has run out.
module soc_deadline (
  input  logic        clk_i,
  input  logic        rst_ni,

  input  logic        read_i,
  input  logic        write_i,
  input  logic [31:0] data_i,
  output logic        waiting_o
);

  logic [31:0] count_q;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      count_q   <= '0;
      waiting_o <= 1'b0;
    end else if (write_i) begin
      count_q <= data_i;
    end else if (count_q != '0) begin
      count_q <= count_q - 32'd1;
      if (read_i) waiting_o <= 1'b1;
    end else begin
      waiting_o <= 1'b0;
    end
  end

endmodule
