// Says whether more than limit_i ticks have come since the last cycle of clear_i.
module sd_block_timer (
  input  logic        clk_i,
  input  logic        tick_i,
  input  logic        clear_i,
  input  logic [23:0] limit_i,
  output logic        late_o
);

  logic [24:0] ticks_q;  // stops above every limit

  assign late_o = ticks_q > 25'(limit_i);

  always_ff @(posedge clk_i) begin
    if (clear_i) ticks_q <= '0;
    else if (tick_i && !ticks_q[24]) ticks_q <= ticks_q + 25'd1;
  end

endmodule
