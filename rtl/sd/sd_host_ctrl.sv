// SDHostCtrl: an SPI master for one byte at a time, with the clock idle low and bit 7 first.
// The SD clock is clk_i / (2 * divisor). Data-out is sampled on the edge at which that clock falls.
//
//   0x0  write: starts a transfer of bits 7:0   read: the byte received so far
//   0x4  write: chip select, high unless 0
//   0x8                                         read: 1 during a transfer
//   0xC  write: the divisor, where 0 is 2**32
//
// Other reads echo the last word that was written or read. Reset touches nothing here.
// Every SD controller has these ports. The data pins are named as the card sees them.
module sd_host_ctrl (
  input  logic        clk_i,
  input  logic        rst_ni,

  input  logic [2:0]  ocp_cmd_i,
  input  logic [15:0] ocp_addr_i,
  input  logic [3:0]  ocp_byte_en_i,
  input  logic [31:0] ocp_data_i,
  output logic [1:0]  ocp_resp_o,
  output logic [31:0] ocp_data_o,
  output logic        irq_o,

  output logic        sd_clk_o,
  output logic        sd_cs_o,
  output logic        sd_dat_in_o,
  input  logic        sd_dat_out_i,
  input  logic        sd_wp_i
);

  localparam logic [5:2] RegData = 4'd0;
  localparam logic [5:2] RegChipSelect = 4'd1;
  localparam logic [5:2] RegBusy = 4'd2;
  localparam logic [5:2] RegDivisor = 4'd3;

  logic        busy_q = 1'b0;
  logic [7:0]  sending_q = '0;
  logic [7:0]  received_q = '0;
  logic [2:0]  bit_q = '0;
  logic [31:0] divisor_q = '0;
  logic [31:0] count_q = '0;  // cycles left in this half period
  logic        clock_q = 1'b0;
  logic        chip_select_q = 1'b0;
  logic        answer_q = 1'b0;
  logic [31:0] echo_q = '0;

  logic unused_inputs;
  assign unused_inputs = ^{rst_ni, ocp_addr_i[15:6], ocp_addr_i[1:0], ocp_byte_en_i, sd_wp_i};

  assign ocp_resp_o  = answer_q ? ocp_pkg::RespValid : ocp_pkg::RespNone;
  assign ocp_data_o  = echo_q;
  assign irq_o       = 1'b0;
  assign sd_clk_o    = clock_q;
  assign sd_cs_o     = chip_select_q;
  assign sd_dat_in_o = sending_q[bit_q];

  always_ff @(posedge clk_i) begin
    answer_q <= ocp_cmd_i != ocp_pkg::CmdIdle;
    if (ocp_cmd_i == ocp_pkg::CmdRead) begin
      if (ocp_addr_i[5:2] == RegData) echo_q <= 32'(received_q);
      if (ocp_addr_i[5:2] == RegBusy) echo_q <= 32'(busy_q);
    end else if (ocp_cmd_i == ocp_pkg::CmdWrite) begin
      echo_q <= ocp_data_i;
      if (ocp_addr_i[5:2] == RegChipSelect) chip_select_q <= ocp_data_i != '0;
      if (ocp_addr_i[5:2] == RegDivisor) divisor_q <= ocp_data_i;
      if (ocp_addr_i[5:2] == RegData) begin
        busy_q     <= 1'b1;
        sending_q  <= ocp_data_i[7:0];
        received_q <= '0;
        bit_q      <= 3'd7;
      end
    end

    // Quirk: a write during a transfer does not restart the clock, and loses to a falling edge.
    if (!busy_q) begin
      count_q <= divisor_q;
    end else if (count_q != 32'd1) begin
      count_q <= count_q - 32'd1;
    end else begin
      count_q <= divisor_q;
      clock_q <= !clock_q;
      if (clock_q) begin
        received_q[bit_q] <= sd_dat_out_i;
        if (bit_q == '0) busy_q <= 1'b0;
        else bit_q <= bit_q - 3'd1;
      end
    end
  end

endmodule
