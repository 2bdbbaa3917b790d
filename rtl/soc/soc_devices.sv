// The devices in I/O space and the bus that picks among them, by bits 19:16 of the address.
// The SD controller is outside, on an OCP port of its own.
module soc_devices (
  input  logic         clk_i,
  input  logic         rst_ni,

  input  logic [2:0]   ocp_cmd_i,
  input  logic [19:2]  ocp_addr_i,
  input  logic [31:0]  ocp_data_i,
  output logic [1:0]   ocp_resp_o,
  output logic [31:0]  ocp_data_o,
  output logic [31:16] events_o,

  output logic [2:0]   sd_cmd_o,
  input  logic [1:0]   sd_resp_i,
  input  logic [31:0]  sd_data_i,
  input  logic         sd_event_i,

  output logic         uart_tx_o,
  input  logic         uart_rx_i,
  output logic [8:0]   leds_o,
  input  logic [3:0]   keys_i
);

  localparam int ClockHz = 80_000_000;

  localparam logic [3:0] SlotCpuInfo = 4'h0;
  localparam logic [3:0] SlotTimer = 4'h2;
  localparam logic [3:0] SlotDeadline = 4'h3;
  localparam logic [3:0] SlotUart = 4'h8;
  localparam logic [3:0] SlotLeds = 4'h9;
  localparam logic [3:0] SlotKeys = 4'hA;
  localparam logic [3:0] SlotSd = 4'hB;

  logic [3:0]  slot, slot_q;
  logic        read, write, write_q;
  logic        open_q;  // a command awaits its response

  logic [31:0] cpu_info_data, timer_data;
  logic [7:0]  uart_data;
  logic [8:0]  leds_data;
  logic [3:0]  keys_data;
  logic [3:2]  key_events;
  logic        deadline_waiting, cycle_event, microsecond_event;

  logic unused_addr;
  assign unused_addr = ^ocp_addr_i[14:6];

  assign slot = ocp_addr_i[19:16];
  assign read = ocp_cmd_i == ocp_pkg::CmdRead;
  assign write = ocp_cmd_i == ocp_pkg::CmdWrite;
  assign sd_cmd_o = slot == SlotSd ? ocp_cmd_i : ocp_pkg::CmdIdle;

  // Quirk: 18 and 19 belong to the absent network interface, so keys 0 and 1 raise nothing.
  assign events_o = {9'd0, sd_event_i, key_events, 2'b00, microsecond_event, cycle_event};

  always_comb begin
    ocp_resp_o = ocp_pkg::RespNone;
    ocp_data_o = '0;
    if (open_q) begin
      ocp_resp_o = ocp_pkg::RespValid;
      unique case (slot_q)
        SlotSd:       {ocp_resp_o, ocp_data_o} = {sd_resp_i, sd_data_i};
        SlotCpuInfo:  ocp_data_o = cpu_info_data;
        SlotTimer:    ocp_data_o = timer_data;
        SlotDeadline: if (deadline_waiting) ocp_resp_o = ocp_pkg::RespNone;
        SlotUart:     ocp_data_o = 32'(uart_data);
        SlotLeds:     ocp_data_o = 32'(leds_data);
        SlotKeys: begin
          ocp_data_o = 32'(keys_data);
          if (write_q) ocp_resp_o = ocp_pkg::RespNone;  // quirk: a write is never answered
        end
        default:      ocp_resp_o = ocp_pkg::RespError;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (ocp_cmd_i != ocp_pkg::CmdIdle) begin
      open_q  <= 1'b1;
      slot_q  <= slot;
      write_q <= write;
    end else if (!rst_ni || ocp_resp_o != ocp_pkg::RespNone) begin
      open_q <= 1'b0;
    end
  end

  soc_cpu_info #(
    .ClockHz(ClockHz)
  ) u_cpu_info (
    .clk_i,
    .read_i     (read && slot == SlotCpuInfo),
    .boot_data_i(ocp_addr_i[15]),
    .addr_i     (ocp_addr_i[5:2]),
    .data_o     (cpu_info_data)
  );

  soc_timer #(
    .ClockHz(ClockHz)
  ) u_timer (
    .clk_i,
    .rst_ni,
    .read_i             (read && slot == SlotTimer),
    .write_i            (write && slot == SlotTimer),
    .addr_i             (ocp_addr_i[3:2]),
    .data_i             (ocp_data_i),
    .data_o             (timer_data),
    .cycle_event_o      (cycle_event),
    .microsecond_event_o(microsecond_event)
  );

  soc_deadline u_deadline (
    .clk_i,
    .rst_ni,
    .read_i   (read && slot == SlotDeadline),
    .write_i  (write && slot == SlotDeadline),
    .data_i   (ocp_data_i),
    .waiting_o(deadline_waiting)
  );

  soc_uart #(
    .ClockHz(ClockHz)
  ) u_uart (
    .clk_i,
    .rst_ni,
    .read_i         (read && slot == SlotUart),
    .write_i        (write && slot == SlotUart),
    .data_register_i(ocp_addr_i[2]),
    .data_i         (ocp_data_i[7:0]),
    .data_o         (uart_data),
    .tx_o           (uart_tx_o),
    .rx_i           (uart_rx_i)
  );

  soc_leds u_leds (
    .clk_i,
    .rst_ni,
    .write_i(write && slot == SlotLeds),
    .data_i (ocp_data_i[8:0]),
    .data_o (leds_data),
    .leds_o
  );

  soc_keys u_keys (
    .clk_i,
    .keys_i,
    .data_o  (keys_data),
    .events_o(key_events)
  );

endmodule
