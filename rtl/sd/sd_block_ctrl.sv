// The block controller: it starts the card by itself and moves whole blocks between the card and
// two buffers. docs/block-controller.md has the registers. The ports are those of sd_host_ctrl.
//
//   bus - registers - decoder - sequencer, queue -+- link - shifter - card
//    |                              starter ------+   |
//    +--------------------- memory -------------------+
module sd_block_ctrl (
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

  localparam logic [6:0] CyclesPerMicrosecond = 7'd80;
  localparam logic [15:0] StartDivisor = 16'd100;  // 400 kHz

  // Settings, and the store to CMD
  logic [31:0] argument, decoded_argument;
  logic [23:0] start_timeout, read_timeout, write_timeout;
  logic [15:0] divisor;
  logic [9:0]  decoded_length;
  logic [5:0]  decoded_index;
  logic        block_numbers, irq_enable, manual, offered, allowed, accepted;

  // The card, and the last command
  sd_block_pkg::family_e family;
  sd_block_pkg::error_e  error, start_error;
  logic [31:0]           ocr;
  logic [7:0]            status;
  logic                  busy, present, by_block, crc_on, application, status_valid, irq;
  logic                  start, starting, start_done, start_crc_on;

  // The open multi-block command
  sd_block_pkg::stream_e open, stream;
  sd_block_pkg::error_e  new_fault, fault;
  logic [1:0]            full;
  logic                  close, host_done, card_done, buffer;

  // The link's two masters, and its results
  sd_block_pkg::op_e    op, start_op;
  sd_block_pkg::error_e link_error;
  logic [31:0]          op_argument, start_argument, tail;
  logic [9:0]           op_length, start_length;
  logic [7:0]           r1;
  logic [5:0]           op_index, start_index, link_index;
  logic                 deselect, start_deselect, abort, link_done;

  // Memory and shifter. The bench's probe knows the four that end in _q by name.
  logic [31:0] buffer_data, identity_data;
  logic [15:0] divisor_q;
  logic [8:0]  position;
  logic [7:0]  outgoing, incoming, fetched, sending_q, received_q;
  logic        buffer_write, receiving, sending, store, shift, ending, busy_q;

  logic [6:0] prescaler_q;
  logic       microsecond;

  logic unused;
  assign unused = ^{ocp_addr_i[15:11], ocp_addr_i[1:0], sending_q, divisor_q};

  assign irq_o = irq && irq_enable;
  assign microsecond = prescaler_q == CyclesPerMicrosecond - 7'd1;

  always_ff @(posedge clk_i) prescaler_q <= microsecond || !rst_ni ? '0 : prescaler_q + 7'd1;

  sd_block_registers u_registers (
    .clk_i,
    .rst_ni,
    .ocp_cmd_i,
    .ocp_addr_i     (ocp_addr_i[9:2]),
    .ocp_data_i,
    .ocp_resp_o,
    .ocp_data_o,
    .buffer_write_o (buffer_write),
    .buffer_data_i  (buffer_data),
    .identity_data_i(identity_data),
    .offered_o      (offered),
    .accepted_i     (accepted),
    .host_done_o    (host_done),
    .argument_o     (argument),
    .block_numbers_o(block_numbers),
    .irq_enable_o   (irq_enable),
    .manual_o       (manual),
    .divisor_o      (divisor),
    .start_timeout_o(start_timeout),
    .read_timeout_o (read_timeout),
    .write_timeout_o(write_timeout),
    .busy_i         (busy),
    .present_i      (present),
    .locked_i       (sd_wp_i),
    .crc_on_i       (crc_on),
    .by_block_i     (by_block),
    .family_i       (family),
    .error_i        (error),
    .fault_i        (fault),
    .stream_i       (stream),
    .full_i         (full),
    .ocr_i          (ocr),
    .r1_i           (r1),
    .status_i       (status),
    .status_valid_i (status_valid)
  );

  sd_block_decoder u_decoder (
    .command_i      (ocp_data_i[5:0]),
    .argument_i     (argument),
    .application_i  (application),
    .block_numbers_i(block_numbers),
    .by_block_i     (by_block),
    .is_mmc_i       (family == sd_block_pkg::FamilyMmc),
    .locked_i       (sd_wp_i),
    .allowed_o      (allowed),
    .index_o        (decoded_index),
    .argument_o     (decoded_argument),
    .length_o       (decoded_length)
  );

  sd_block_sequencer u_sequencer (
    .clk_i,
    .rst_ni,
    .offered_i     (offered),
    .command_i     (ocp_data_i[5:0]),
    .allowed_i     (allowed),
    .index_i       (decoded_index),
    .argument_i    (decoded_argument),
    .length_i      (decoded_length),
    .manual_i      (manual),
    .accepted_o    (accepted),
    .busy_o        (busy),
    .present_o     (present),
    .application_o (application),
    .crc_on_o      (crc_on),
    .error_o       (error),
    .status_o      (status),
    .status_valid_o(status_valid),
    .irq_o         (irq),
    .start_o       (start),
    .start_done_i  (start_done),
    .start_error_i (start_error),
    .start_crc_on_i(start_crc_on),
    .open_o        (open),
    .close_o       (close),
    .card_done_o   (card_done),
    .fault_o       (new_fault),
    .stream_i      (stream),
    .full_i        (full),
    .fault_i       (fault),
    .starting_o    (starting),
    .op_o          (op),
    .index_o       (op_index),
    .argument_o    (op_argument),
    .length_o      (op_length),
    .deselect_o    (deselect),
    .abort_o       (abort),
    .link_done_i   (link_done),
    .link_error_i  (link_error),
    .link_index_i  (link_index),
    .tail_i        (tail[7:0])
  );

  sd_block_queue u_queue (
    .clk_i,
    .rst_ni,
    .open_i     (open),
    .host_done_i(host_done),
    .close_i    (close),
    .card_done_i(card_done),
    .fault_i    (new_fault),
    .stream_o   (stream),
    .full_o     (full),
    .buffer_o   (buffer),
    .fault_o    (fault)
  );

  sd_block_starter u_starter (
    .clk_i,
    .rst_ni,
    .start_i      (start),
    .done_o       (start_done),
    .error_o      (start_error),
    .family_o     (family),
    .ocr_o        (ocr),
    .by_block_o   (by_block),
    .crc_on_o     (start_crc_on),
    .microsecond_i(microsecond),
    .timeout_i    (start_timeout),
    .op_o         (start_op),
    .index_o      (start_index),
    .argument_o   (start_argument),
    .length_o     (start_length),
    .deselect_o   (start_deselect),
    .link_done_i  (link_done),
    .link_error_i (link_error),
    .r1_idle_i    (r1[0]),
    .r1_illegal_i (r1[2]),
    .tail_i       (tail),
    .line_low_i   (received_q == '0)
  );

  sd_block_link u_link (
    .clk_i,
    .rst_ni,
    .op_i           (starting ? start_op : op),
    .index_i        (starting ? start_index : op_index),
    .argument_i     (starting ? start_argument : op_argument),
    .length_i       (starting ? start_length : op_length),
    .check_crc_i    (crc_on),
    .abort_i        (abort),
    .done_o         (link_done),
    .error_o        (link_error),
    .r1_o           (r1),
    .tail_o         (tail),
    .index_o        (link_index),
    .microsecond_i  (microsecond),
    .read_timeout_i (read_timeout),
    .write_timeout_i(write_timeout),
    .start_o        (shift),
    .byte_o         (outgoing),
    .busy_i         (busy_q),
    .ending_i       (ending),
    .incoming_i     (incoming),
    .received_i     (received_q),
    .receiving_o    (receiving),
    .sending_o      (sending),
    .position_o     (position),
    .store_o        (store),
    .fetched_i      (fetched)
  );

  sd_block_memory u_memory (
    .clk_i,
    .bus_write_i    (buffer_write),
    .bus_buffer_i   (ocp_addr_i[10]),
    .bus_addr_i     (ocp_addr_i[8:2]),
    .bus_byte_en_i  (ocp_byte_en_i),
    .bus_data_i     (ocp_data_i),
    .buffer_data_o  (buffer_data),
    .identity_data_o(identity_data),
    .receiving_i    (receiving),
    .sending_i      (sending),
    .command_i      (link_index),
    .buffer_i       (buffer),
    .position_i     (position),
    .store_i        (store),
    .byte_i         (incoming),
    .byte_o         (fetched)
  );

  sd_block_shifter u_shifter (
    .clk_i,
    .rst_ni,
    .start_i   (shift),
    .deselect_i(deselect || start_deselect),
    .divisor_i (present ? divisor : StartDivisor),
    .byte_i    (outgoing),
    .busy_o    (busy_q),
    .ending_o  (ending),
    .incoming_o(incoming),
    .received_o(received_q),
    .sending_o (sending_q),
    .divisor_o (divisor_q),
    .sd_clk_o,
    .sd_cs_o,
    .sd_dat_in_o,
    .sd_dat_out_i
  );

endmodule
