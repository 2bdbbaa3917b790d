// Two cards on one bus. The host greets each, and leaves out the gap that the second insists on.
// Build it with:
//   $ verilator --binary --top testbench testbench.sv \
//       $(pkg-config --variable=dpidir sdmodel)/sdm_card.sv -LDFLAGS "$(pkg-config --libs sdmodel)"
module testbench;
  timeunit 1ns;
  timeprecision 1ps;

  logic [1:0] cs_n = '1, miso;
  logic sck = 1'b0, mosi = 1'b1;

  sdm_card #(.Log(1'b1)) u_plain (.cs_n_i(cs_n[0]), .sck_i(sck), .mosi_i(mosi), .miso_o(miso[0]));
  sdm_card #(.Settings("card.command_gap = 8")) u_fussy (
    .cs_n_i(cs_n[1]), .sck_i(sck), .mosi_i(mosi), .miso_o(miso[1])
  );

  task automatic exchange(input logic [7:0] out, output logic [7:0] in);
    for (int i = 7; i >= 0; i--) begin
      mosi = out[i];
      #1250 sck = 1'b1;
      in[i] = &miso;
      #1250 sck = 1'b0;
    end
  endtask

  // After R1 it clocks five more bytes: enough for the rest of an R7, and one idle byte.
  task automatic command(input logic [47:0] frame, output logic [7:0] r1);
    logic [7:0] unused;
    for (int i = 5; i >= 0; i--) exchange(frame[8*i+:8], unused);
    r1 = '1;
    for (int i = 0; i < 16 && r1[7]; i++) exchange('1, r1);
    for (int i = 0; i < 5; i++) exchange('1, unused);
  endtask

  logic [7:0] to_cmd0, to_cmd8;

  initial begin
    for (int card = 0; card < 2; card++) begin
      cs_n = '1;
      for (int i = 0; i < 10; i++) exchange('1, to_cmd0);
      cs_n = ~(2'b01 << card);
      command(48'h40_00000000_95, to_cmd0);
      command(48'h48_000001aa_87, to_cmd8);
      $display("card %0d answers %h to CMD0 and %h to CMD8", card, to_cmd0, to_cmd8);
    end
    $display("rules broken: %0d and %0d", u_plain.violations(), u_fussy.violations());
    $finish;
  end
endmodule
