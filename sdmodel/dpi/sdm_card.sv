// An SD card in SPI mode, for any simulator with DPI. Link libsdmodel.
// It needs no clock. Faults and broken rules are shown as they happen.
module sdm_card #(
  parameter string Profile   = "sandisk-ultra-16g",
  parameter string Settings  = "",    // "card.write_busy=2ms; fault.f.kind=no-answer"
  parameter string Image     = "",    // a card of zeros if empty
  parameter bit    WriteBack = 1'b0,  // replace the image when the simulation ends
  parameter bit    Log       = 1'b0   // show every transaction
) (
  input  logic cs_n_i,
  input  logic sck_i,
  input  logic mosi_i,
  output logic miso_o
);
  timeunit 1ps;
  timeprecision 1ps;
  // Once inlined by Verilator 5.006, the delay below would count in the parent's time unit.
  /* verilator no_inline_module */

  import "DPI-C" function chandle sdm_dpi_create(string profile, string settings, string image,
                                                 bit log);
  import "DPI-C" function void sdm_dpi_destroy(chandle card);
  import "DPI-C" function string sdm_dpi_error(chandle card);
  import "DPI-C" function bit sdm_dpi_drive(chandle card, longint unsigned now, int unsigned pins,
                                            output longint unsigned next_change);
  import "DPI-C" function string sdm_dpi_messages(chandle card);
  import "DPI-C" function int sdm_dpi_violations(chandle card);
  import "DPI-C" function void sdm_dpi_finish(chandle card, longint unsigned now, bit write_back);

  localparam longint unsigned Never = '1;

  chandle card = sdm_dpi_create(Profile, Settings, Image, Log);
  bit working = sdm_dpi_error(card) == "";
  longint unsigned scheduled = Never, alarm = Never;
  bit driven = 1'b1;

  assign miso_o = driven;

  // The number of rules that the host has broken so far, for a testbench's verdict.
  function automatic int violations();
    return working ? sdm_dpi_violations(card) : 0;
  endfunction

  function automatic void show_messages();
    string messages = sdm_dpi_messages(card);
    if (messages != "") $display("%s", messages);
  endfunction

  initial begin
    if (!working) $fatal(1, "%s", sdm_dpi_error(card));
  end

  // The alarm changes whenever the card has something due: a delayed bit, the end of busy, a fault.
  always @(cs_n_i or sck_i or mosi_i or alarm) begin
    if (working) begin
      automatic longint unsigned next_change;
      driven <= sdm_dpi_drive(card, $time, {29'b0, mosi_i, sck_i, cs_n_i}, next_change);
      show_messages();
      if (next_change != Never && next_change != scheduled) begin
        scheduled <= next_change;
        alarm <= #(next_change - $time) next_change;
      end
    end
  end

  final begin
    if (working) begin
      sdm_dpi_finish(card, $time, WriteBack);
      show_messages();
      if (sdm_dpi_error(card) != "") $error("%s", sdm_dpi_error(card));
    end
    sdm_dpi_destroy(card);
  end
endmodule
