// The books of a multi-block command: which way it goes, how many of the two buffers are full, and
// which one the card is at. Count and fault stay as they are after it has closed.
module sd_block_queue (
  input  logic                  clk_i,
  input  logic                  rst_ni,

  input  sd_block_pkg::stream_e open_i,
  input  logic                  host_done_i,  // with a buffer, as is card_done_i

  input  logic                  close_i,
  input  logic                  card_done_i,
  input  sd_block_pkg::error_e  fault_i,

  output sd_block_pkg::stream_e stream_o,
  output logic [1:0]            full_o,
  output logic                  buffer_o,
  output sd_block_pkg::error_e  fault_o
);

  logic reading, writing, fill, drain;

  assign reading = stream_o == sd_block_pkg::StreamRead;
  assign writing = stream_o == sd_block_pkg::StreamWrite;
  assign fill    = (reading && card_done_i) || (writing && host_done_i && full_o != 2'd2);
  assign drain   = (writing && card_done_i) || (reading && host_done_i && full_o != 2'd0);

  always_ff @(posedge clk_i) begin
    full_o <= full_o + 2'(fill) - 2'(drain);
    if (card_done_i) buffer_o <= !buffer_o;
    if (fault_i != sd_block_pkg::ErrNone) fault_o <= fault_i;
    if (close_i) begin
      stream_o <= sd_block_pkg::StreamClosed;
      buffer_o <= 1'b0;
    end
    if (open_i != sd_block_pkg::StreamClosed || !rst_ni) begin
      stream_o <= rst_ni ? open_i : sd_block_pkg::StreamClosed;
      full_o   <= '0;
      buffer_o <= 1'b0;
      fault_o  <= sd_block_pkg::ErrNone;
    end
  end

endmodule
