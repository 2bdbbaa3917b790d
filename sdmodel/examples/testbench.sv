// One host sends CMD0 and CMD8 to two cards at once. The second wants a longer gap between them.
// Build it with:
//   $ verilator --binary --top testbench testbench.sv \
//       $(pkg-config --variable=dpidir sdmodel)/sdm_card.sv -LDFLAGS "$(pkg-config --libs sdmodel)"
module testbench;
  timeunit 1ns;
  timeprecision 1ps;

  localparam int StartupClocks = 80;
  localparam int Clocks = StartupClocks + 8 * 21;

  // The cards take the host's registers as events, which lint mistakes for asynchronous resets.
  /* verilator lint_off SYNCASYNCNET */
  logic clk = 1'b0, cs_n = 1'b1, sck = 1'b0, plain_miso, fussy_miso;
  logic [Clocks-1:0] script = {
    {StartupClocks{1'b1}}, 48'h40_00000000_95, {3{8'hff}}, 48'h48_000001aa_87, {6{8'hff}}
  };
  /* verilator lint_on SYNCASYNCNET */
  logic [39:0] plain_answer, fussy_answer;
  int clocks = 0;

  sdm_card #(
    .Log(1'b1)
  ) u_plain (
    .cs_n_i(cs_n), .sck_i(sck), .mosi_i(script[Clocks-1]), .miso_o(plain_miso)
  );

  sdm_card #(
    .Settings("card.command_gap = 8; card.kind = sdsc")
  ) u_fussy (
    .cs_n_i(cs_n), .sck_i(sck), .mosi_i(script[Clocks-1]), .miso_o(fussy_miso)
  );

  always #1250 clk <= ~clk;

  always_ff @(posedge clk) begin
    sck <= ~sck;
    if (sck) begin
      script <= script << 1;
      cs_n <= clocks < StartupClocks;
    end else begin
      clocks <= clocks + 1;
      plain_answer <= {plain_answer[38:0], plain_miso};
      fussy_answer <= {fussy_answer[38:0], fussy_miso};
    end
    if (clocks == Clocks) begin
      $display("the answers to CMD8 are %h and %h", plain_answer, fussy_answer);
      $display("rules broken: %0d and %0d", u_plain.violations(), u_fussy.violations());
      $finish;
    end
  end
endmodule
