// A queue of 16 bytes. A push to a full one and a pop from an empty one do nothing.
module soc_fifo (
  input  logic       clk_i,
  input  logic       rst_ni,

  input  logic       push_i,
  input  logic [7:0] data_i,
  output logic       full_o,

  input  logic       pop_i,
  output logic [7:0] data_o,  // the oldest byte, or the stale cell that the next will take
  output logic       empty_o
);

  logic [7:0] cells_q[16];
  logic [4:0] head_q, tail_q;  // the extra bit tells full from empty

  initial for (int i = 0; i < 16; i++) cells_q[i] = '0;

  assign empty_o = head_q == tail_q;
  assign full_o  = (head_q ^ tail_q) == 5'd16;
  assign data_o  = cells_q[head_q[3:0]];

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      head_q <= '0;
      tail_q <= '0;
    end else begin
      if (push_i && !full_o) begin
        cells_q[tail_q[3:0]] <= data_i;
        tail_q               <= tail_q + 5'd1;
      end
      if (pop_i && !empty_o) head_q <= head_q + 5'd1;
    end
  end

endmodule
