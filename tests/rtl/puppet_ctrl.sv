// Not a controller: its outputs copy its write data, so that a test can break any rule.
module puppet_ctrl (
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

  assign {ocp_resp_o, sd_dat_in_o, sd_clk_o, sd_cs_o} = ocp_data_i[4:0];
  assign {irq_o, ocp_data_o} = '0;

  logic unused_inputs;
  assign unused_inputs = ^{clk_i, rst_ni, ocp_cmd_i, ocp_addr_i, ocp_byte_en_i, ocp_data_i[31:5],
                           sd_dat_out_i, sd_wp_i};

endmodule
