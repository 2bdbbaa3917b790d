// Reports the SD controller's bus port in every cycle. With BUILT_IN_CONTROLLER defined it adds the
// byte shifter, which such a controller calls busy_q, sending_q, received_q and divisor_q.
module bench_controller_probe (
  input logic clk_i,
  input logic watch_i
);

  import "DPI-C" function void bench_controller(
    int unsigned command, int unsigned offset, int unsigned write_data, int unsigned read_data,
    int unsigned busy, int unsigned sending, int unsigned received, int unsigned divisor);

  // Of the latest access
  logic        reading_q = 1'b0;
  logic [15:0] offset_q = '0;
  logic [31:0] write_data_q = '0;
  logic [31:0] read_data_q = '0;
  logic [15:0] offset_d;
  logic [31:0] write_data_d, read_data_d;

  assign offset_d = u_soc.sd_cmd != ocp_pkg::CmdIdle ? {u_soc.ocp_addr[15:2], 2'b00} : offset_q;
  assign write_data_d = u_soc.sd_cmd == ocp_pkg::CmdWrite ? u_soc.ocp_write_data : write_data_q;
  assign read_data_d =
      reading_q && u_soc.sd_resp != ocp_pkg::RespNone ? u_soc.sd_data : read_data_q;

  always_ff @(posedge clk_i) begin
    if (watch_i) begin
      bench_controller(32'(u_soc.sd_cmd), 32'(offset_d), write_data_d, read_data_d,
`ifdef BUILT_IN_CONTROLLER
                       32'(u_soc.u_sd.busy_q), 32'(u_soc.u_sd.sending_q),
                       32'(u_soc.u_sd.received_q), 32'(u_soc.u_sd.divisor_q)
`else
                       0, 0, 0, 0
`endif
      );
    end
    if (u_soc.sd_cmd != ocp_pkg::CmdIdle) reading_q <= u_soc.sd_cmd == ocp_pkg::CmdRead;
    offset_q     <= offset_d;
    write_data_q <= write_data_d;
    read_data_q  <= read_data_d;
  end

endmodule
