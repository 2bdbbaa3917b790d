// The rules of an SPI master's pins in mode 0, cycle by cycle.
//
// These judge the hardware. A pin that moves straight after a write to the controller is the
// driver's doing, and is left to the card's protocol monitor, which every engine has.
module spi_assertions (
  input logic clk_i,
  input logic rst_ni,
  input logic written_i,
  input logic sck_i,
  input logic cs_ni,
  input logic mosi_i
);

  import "DPI-C" function void bench_assertion(string rule);

  logic       excused_q;  // by a write or a reset
  logic       sck_q, cs_nq, mosi_q;
  logic       rise, select_moves;
  logic       counting_q;  // chip select has moved since the last reset
  logic [2:0] bits_q;

  assign rise = sck_i && !sck_q;
  assign select_moves = cs_ni != cs_nq;

  always_ff @(posedge clk_i) begin
    {sck_q, cs_nq, mosi_q} <= {sck_i, cs_ni, mosi_i};
    excused_q  <= written_i || !rst_ni;
    counting_q <= rst_ni && (counting_q || select_moves);
    bits_q     <= select_moves ? '0 : bits_q + 3'(rise);
  end

  DataSetUp: assert property (@(posedge clk_i) disable iff (!rst_ni || excused_q)
      rise && !cs_ni |-> mosi_i == mosi_q)
    else bench_assertion("spi-set-up: data-in changed with the rising clock edge");

  DataHeld: assert property (@(posedge clk_i) disable iff (!rst_ni || excused_q)
      sck_i && sck_q && !cs_ni |-> mosi_i == mosi_q)
    else bench_assertion("spi-hold: data-in changed while the clock was high");

  SelectMovesWithClockLow: assert property (@(posedge clk_i) disable iff (!rst_ni || excused_q)
      select_moves |-> !sck_i)
    else bench_assertion("spi-select-clock: chip select changed while the clock was high");

  WholeBytes: assert property (@(posedge clk_i) disable iff (!rst_ni || excused_q)
      select_moves && cs_ni && counting_q |-> bits_q == '0)
    else bench_assertion("spi-whole-bytes: the card was deselected in the middle of a byte");

endmodule
