// Puts the assertions on the ports of the SD controller, whichever it is, from outside the design.
// A testbench instantiates this once. It takes the controller's name from SD_CONTROLLER.
module bind_assertions;

  bind `SD_CONTROLLER ocp_assertions u_ocp_assertions (
    .clk_i,
    .rst_ni,
    .cmd_i    (ocp_cmd_i),
    .addr_i   (ocp_addr_i[1:0]),
    .byte_en_i(ocp_byte_en_i),
    .resp_i   (ocp_resp_o)
  );

  bind `SD_CONTROLLER spi_assertions u_spi_assertions (
    .clk_i,
    .rst_ni,
    .written_i(ocp_cmd_i == ocp_pkg::CmdWrite),
    .sck_i    (sd_clk_o),
    .cs_ni    (sd_cs_o),
    .mosi_i   (sd_dat_in_o)
  );

endmodule
