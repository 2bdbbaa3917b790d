// Exchanges one byte in SPI mode 0, with the pin timing of SDHostCtrl. A start in the last cycle of
// a byte keeps the clock running without a gap. Chip select and the divisor are taken at the start.
module sd_block_shifter (
  input  logic        clk_i,
  input  logic        rst_ni,

  input  logic        start_i,
  input  logic        deselect_i,
  input  logic [15:0] divisor_i,   // half a clock period; 0 is 2**16
  input  logic [7:0]  byte_i,

  output logic        busy_o,
  output logic        ending_o,    // the last cycle of a byte
  output logic [7:0]  incoming_o,  // the whole byte, in that cycle
  output logic [7:0]  received_o,  // and from the next one on
  output logic [7:0]  sending_o,
  output logic [15:0] divisor_o,

  output logic        sd_clk_o,
  output logic        sd_cs_o,
  output logic        sd_dat_in_o,
  input  logic        sd_dat_out_i
);

  logic [2:0]  bit_q;
  logic [15:0] count_q;  // cycles left in this half period
  logic        toggle;

  assign toggle      = busy_o && count_q == 16'd1;
  assign ending_o    = toggle && sd_clk_o && bit_q == '0;
  assign incoming_o  = {received_o[6:0], sd_dat_out_i};
  assign sd_dat_in_o = sending_o[bit_q];

  always_ff @(posedge clk_i) begin
    if (busy_o) count_q <= toggle ? divisor_o : count_q - 16'd1;
    if (toggle) sd_clk_o <= !sd_clk_o;
    if (toggle && sd_clk_o) begin
      received_o <= incoming_o;
      if (bit_q == '0) busy_o <= 1'b0;
      else bit_q <= bit_q - 3'd1;
    end
    if (start_i) begin
      busy_o    <= 1'b1;
      sending_o <= byte_i;
      bit_q     <= 3'd7;
      divisor_o <= divisor_i;
      count_q   <= divisor_i;
      sd_cs_o   <= deselect_i;
    end
    if (!rst_ni) begin
      busy_o     <= 1'b0;
      sending_o  <= 8'hFF;
      received_o <= 8'hFF;
      bit_q      <= '0;
      divisor_o  <= '0;
      sd_clk_o   <= 1'b0;
      sd_cs_o    <= 1'b1;
    end
  end

endmodule
