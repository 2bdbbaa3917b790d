// The controller that SD_CONTROLLER names, with the assertions bound in.
module harness_top (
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

  `SD_CONTROLLER u_sd (.*);
  bind_assertions u_bind_assertions ();

endmodule
