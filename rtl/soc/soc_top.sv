// The whole chip: Patmos at 80 MHz, with the DE2-115's SRAM, UART, LEDs, keys and SD socket.
//
// The macro SD_CONTROLLER names the SD controller's module; sd_host_ctrl describes its ports.
// The reset is synchronous. What it does not touch has a power-up value.
`ifndef SD_CONTROLLER
`define SD_CONTROLLER sd_host_ctrl
`endif

module soc_top (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic [31:2] boot_address_i,

  output logic [19:0] sram_addr_o,
  output logic [15:0] sram_data_o,
  output logic        sram_data_oe_o,
  input  logic [15:0] sram_data_i,
  output logic        sram_oe_no,
  output logic        sram_we_no,
  output logic [1:0]  sram_byte_en_no,

  output logic        sd_clk_o,
  output logic        sd_cs_o,
  output logic        sd_dat_in_o,
  input  logic        sd_dat_out_i,
  input  logic        sd_wp_i,

  output logic        uart_tx_o,
  input  logic        uart_rx_i,
  output logic [8:0]  leds_o,
  input  logic [3:0]  keys_i
);

  logic [2:0]   ocp_cmd, sd_cmd;
  logic [19:2]  ocp_addr;
  logic [3:0]   ocp_byte_en;
  logic [31:0]  ocp_write_data, ocp_read_data, sd_data;
  logic [1:0]   ocp_resp, sd_resp;
  logic [31:16] events;
  logic         sd_event;

  logic         burst_read, burst_write, burst_valid, burst_done;
  logic [20:4]  burst_addr;
  logic [3:0]   burst_byte_en;
  logic [1:0]   burst_word;
  logic [31:0]  burst_write_data, burst_read_data;

  patmos_core u_core (
    .clk_i,
    .rst_ni,
    .boot_address_i,
    .events_i       (events),
    .ocp_cmd_o      (ocp_cmd),
    .ocp_addr_o     (ocp_addr),
    .ocp_byte_en_o  (ocp_byte_en),
    .ocp_data_o     (ocp_write_data),
    .ocp_resp_i     (ocp_resp),
    .ocp_data_i     (ocp_read_data),
    .burst_read_o   (burst_read),
    .burst_write_o  (burst_write),
    .burst_addr_o   (burst_addr),
    .burst_byte_en_o(burst_byte_en),
    .burst_data_o   (burst_write_data),
    .burst_word_i   (burst_word),
    .burst_valid_i  (burst_valid),
    .burst_data_i   (burst_read_data),
    .burst_done_i   (burst_done)
  );

  soc_sram_ctrl u_sram_ctrl (
    .clk_i,
    .rst_ni,
    .read_i   (burst_read),
    .write_i  (burst_write),
    .addr_i   (burst_addr),
    .byte_en_i(burst_byte_en),
    .data_i   (burst_write_data),
    .word_o   (burst_word),
    .valid_o  (burst_valid),
    .data_o   (burst_read_data),
    .done_o   (burst_done),
    .sram_addr_o,
    .sram_data_o,
    .sram_data_oe_o,
    .sram_data_i,
    .sram_oe_no,
    .sram_we_no,
    .sram_byte_en_no
  );

  soc_devices u_devices (
    .clk_i,
    .rst_ni,
    .ocp_cmd_i (ocp_cmd),
    .ocp_addr_i(ocp_addr),
    .ocp_data_i(ocp_write_data),
    .ocp_resp_o(ocp_resp),
    .ocp_data_o(ocp_read_data),
    .events_o  (events),
    .sd_cmd_o  (sd_cmd),
    .sd_resp_i (sd_resp),
    .sd_data_i (sd_data),
    .sd_event_i(sd_event),
    .uart_tx_o,
    .uart_rx_i,
    .leds_o,
    .keys_i
  );

  `SD_CONTROLLER u_sd (
    .clk_i,
    .rst_ni,
    .ocp_cmd_i    (sd_cmd),
    .ocp_addr_i   ({ocp_addr[15:2], 2'b00}),
    .ocp_byte_en_i(ocp_byte_en),
    .ocp_data_i   (ocp_write_data),
    .ocp_resp_o   (sd_resp),
    .ocp_data_o   (sd_data),
    .irq_o        (sd_event),
    .sd_clk_o,
    .sd_cs_o,
    .sd_dat_in_o,
    .sd_dat_out_i,
    .sd_wp_i
  );

endmodule
