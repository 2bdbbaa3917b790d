// The chip as the engines see it: its pins, and calls for the few events inside it that the board
// must hear of. With PROBED defined it also holds the probes, and the assertions are bound in.
module bench_top (
  input  logic        clk_i,
  input  logic        reset_i,
  input  logic [31:2] boot_address_i,

  output logic [19:0] sram_addr_o,
  output logic [15:0] sram_data_o,
  output logic [3:0]  sram_control_no,
  input  logic [15:0] sram_data_i,
  output logic [2:0]  sd_o,
  input  logic        sd_dat_out_i,
  input  logic        sd_wp_i,
  input  logic        uart_rx_i,
  output logic [8:0]  leds_o,
  input  logic [3:0]  keys_i,

  input  logic        watch_bundles_i,
  input  logic        watch_controller_i,
  output logic [31:0] issued_address_o,
  output logic [31:0] return_base_o
);

  import "DPI-C" function int unsigned bench_scratchpad_word(int unsigned index);
  import "DPI-C" function void bench_uart(int unsigned data);
  import "DPI-C" function void bench_sd_store(int unsigned address, int unsigned return_base);
  import "DPI-C" function void bench_fault(int unsigned number, int unsigned address,
                                           int unsigned handler);
  import "DPI-C" function void bench_halt(int unsigned exit_code);

  logic        rst_n = 1'b0;
  logic [15:0] sram_data;
  logic        sram_data_oe, unused_uart_tx;
  logic        halting_q = 1'b0;

  soc_top u_soc (
    .clk_i,
    .rst_ni         (rst_n),
    .boot_address_i,
    .sram_addr_o,
    .sram_data_o    (sram_data),
    .sram_data_oe_o (sram_data_oe),
    .sram_data_i,
    .sram_oe_no     (sram_control_no[3]),
    .sram_we_no     (sram_control_no[2]),
    .sram_byte_en_no(sram_control_no[1:0]),
    .sd_cs_o        (sd_o[0]),
    .sd_clk_o       (sd_o[1]),
    .sd_dat_in_o    (sd_o[2]),
    .sd_dat_out_i,
    .sd_wp_i,
    .uart_tx_o      (unused_uart_tx),
    .uart_rx_i,
    .leds_o,
    .keys_i
  );

  assign sram_data_o = sram_data_oe ? sram_data : '0;
  assign issued_address_o = {u_soc.u_core.issued_pc_q, 2'b00};
  assign return_base_o = u_soc.u_core.srb;

  // Logic that hangs on an input port is evaluated at every call, so the reset, on which nearly all
  // of it hangs, goes through a register. The scratchpad is loaded as a boot loader leaves it.
  always @(edge reset_i) begin
    rst_n <= !reset_i;
    if (reset_i) begin
      for (int row = 0; row < 128; row++) begin
        u_soc.u_core.u_fetch.even_bank_q[1024+row] = bench_scratchpad_word(2 * row);
        u_soc.u_core.u_fetch.odd_bank_q[1024+row]  = bench_scratchpad_word(2 * row + 1);
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (u_soc.ocp_cmd == ocp_pkg::CmdWrite) begin
      if (u_soc.u_devices.u_uart.write_i && u_soc.ocp_addr[2]) bench_uart(u_soc.ocp_write_data);
      if (u_soc.sd_cmd == ocp_pkg::CmdWrite) begin
        bench_sd_store({u_soc.u_core.pc, 2'b00}, return_base_o);
      end
    end

    // A program ends with a return or brcf to base 0, and one more cycle.
    if (halting_q) begin
      if (rst_n) bench_halt(u_soc.u_core.u_execute.registers_q[1]);
      halting_q <= 1'b0;
    end else if (u_soc.u_core.transfer) begin
      halting_q <= u_soc.u_core.target == '0 &&
          u_soc.u_core.op0 inside {patmos_pkg::OpReturn, patmos_pkg::OpBranchFill};
      if (u_soc.u_core.op0 == patmos_pkg::OpEntry &&
          (u_soc.u_core.entry_number <= 5'd1 || u_soc.u_core.immediate0 == '0)) begin
        bench_fault(32'(u_soc.u_core.entry_number), {u_soc.u_core.pc, 2'b00},
                    u_soc.u_core.immediate0);
      end
    end
  end

`ifdef PROBED
  bind_assertions u_bind_assertions ();

  bench_bundle_probe u_bundle_probe (
    .clk_i,
    .rst_ni (rst_n),
    .watch_i(watch_bundles_i)
  );

  bench_controller_probe u_controller_probe (
    .clk_i,
    .watch_i(watch_controller_i)
  );
`else
  logic unused_watch;
  assign unused_watch = watch_bundles_i ^ watch_controller_i;
`endif

endmodule
