// One of the timer's two 64-bit counters, with its compare value. Software reads and writes the low
// word first. An access acts in the cycle after its command.
module soc_counter (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic        tick_i,

  input  logic        read_i,
  input  logic        write_i,
  input  logic        low_word_i,
  input  logic [31:0] data_i,
  output logic [31:0] data_o,

  output logic        event_o  // the count is about to reach the compare value
);

  logic [63:0] count_q, compare_q;
  logic [31:0] read_high_q = '0;
  logic [31:0] written_low_q = '0;

  assign data_o  = low_word_i ? count_q[31:0] : read_high_q;
  assign event_o = tick_i && count_q + 64'd1 == compare_q;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      count_q   <= '0;
      compare_q <= '0;
    end else begin
      if (read_i && low_word_i) read_high_q <= count_q[63:32];
      if (write_i) begin
        if (low_word_i) written_low_q <= data_i;
        else compare_q <= {data_i, written_low_q};
      end
      if (tick_i) count_q <= count_q + 64'd1;
    end
  end

endmodule
