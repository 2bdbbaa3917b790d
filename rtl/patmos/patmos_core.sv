// The dual-issue Patmos core with its caches: fetch, decode, execute and memory stages.
//
// A bundle *issues* in the cycle in which it leaves the execute stage. Only the memory stage can
// stall, for one reason at a time, and all four stages then wait. So the three caches never want
// main memory together, and share its port without an arbiter.
module patmos_core (
  input  logic         clk_i,
  input  logic         rst_ni,
  input  logic [31:2]  boot_address_i,
  input  logic [31:16] events_i,  // one cycle each, numbered as exceptions

  // Devices
  output logic [2:0]   ocp_cmd_o,
  output logic [19:2]  ocp_addr_o,
  output logic [3:0]   ocp_byte_en_o,
  output logic [31:0]  ocp_data_o,
  input  logic [1:0]   ocp_resp_i,
  input  logic [31:0]  ocp_data_i,

  // Main memory; soc_sram_ctrl describes this port
  output logic         burst_read_o,
  output logic         burst_write_o,
  output logic [20:4]  burst_addr_o,
  output logic [3:0]   burst_byte_en_o,
  output logic [31:0]  burst_data_o,
  input  logic [1:0]   burst_word_i,
  input  logic         burst_valid_i,
  input  logic [31:0]  burst_data_i,
  input  logic         burst_done_i
);

  localparam logic [19:16] ExceptionUnitSlot = 4'd1;

  logic            advance, issue, illegal_access;
  logic            code_stall, data_stall, stack_stall, device_stall;

  // The fetch stage
  logic [31:0]     fetched_word0, fetched_word1;
  logic [31:2]     fetched_base, fetched_pc, after_fetched_pc;
  logic            discard_fetched, discard_decoded;

  // The execute stage
  logic            bundle, decoded_local_mode, use_immediate0, use_immediate1;
  logic [31:2]     base, pc;
  logic [4:0]      entry_number;
  patmos_pkg::op_e decoded_op0, decoded_op1, op0, op1;
  logic [31:0]     word0, word1, immediate0, immediate1, a0, b0, a1;
  logic [3:0]      function0, function1;
  logic [31:0]     ss, st, srb, sro, sxb, sxo;
  logic            branch, transfer;
  logic [31:2]     target;
  logic            load, store, code_write;
  logic [1:0]      area;
  logic [31:2]     address;
  logic [3:0]      byte_en;
  logic [31:0]     store_data;
  logic [2:0]      device_cmd;

  // The memory stage
  logic [31:2]     issued_base_q, issued_pc_q;
  logic            redirect, fill;
  logic [31:2]     redirect_base, redirect_pc;
  logic [10:0]     redirect_position, fill_position;
  logic [31:0]     stack_data, global_data, load_data;

  // The exception unit
  logic            to_exceptions, interrupt_due, local_mode, invalidate_data, invalidate_code;
  logic [1:0]      exceptions_resp;
  logic [4:0]      interrupt_number, vector_number;
  logic [31:0]     exceptions_data, handler;

  // Main memory
  logic            code_read, data_read, data_write, stack_read, stack_write;
  logic [20:4]     code_addr, data_addr, stack_addr;
  logic [3:0]      data_byte_en, stack_byte_en;
  logic [31:0]     data_to_write;

  assign advance = rst_ni && !(code_stall || data_stall || stack_stall || device_stall);
  assign issue = advance && !illegal_access;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      issued_pc_q <= boot_address_i;
    end else if (issue && bundle) begin
      issued_base_q <= base;
      issued_pc_q   <= pc;
    end
  end

  assign to_exceptions = address[19:16] == ExceptionUnitSlot;
  assign ocp_cmd_o = to_exceptions ? ocp_pkg::CmdIdle : device_cmd;
  assign ocp_addr_o = address[19:2];
  assign ocp_byte_en_o = byte_en;
  assign ocp_data_o = store_data;

  assign burst_read_o = code_read || data_read || stack_read;
  assign burst_write_o = data_write || stack_write;
  assign burst_addr_o = code_stall ? code_addr : stack_stall ? stack_addr : data_addr;
  assign burst_byte_en_o = stack_stall ? stack_byte_en : data_byte_en;
  assign burst_data_o = stack_stall ? stack_data : data_to_write;

  patmos_fetch u_fetch (
    .clk_i,
    .advance_i          (advance),
    .branch_i           (branch),
    .branch_pc_i        (target),
    .redirect_i         (redirect),
    .redirect_base_i    (redirect_base),
    .redirect_pc_i      (redirect_pc),
    .redirect_position_i(redirect_position),
    .fill_i             (fill),
    .fill_position_i    (fill_position),
    .fill_data_i        (burst_data_i),
    .scratchpad_write_i (code_write),
    .scratchpad_addr_i  (address[9:2]),
    .scratchpad_data_i  (store_data),
    .word0_o            (fetched_word0),
    .word1_o            (fetched_word1),
    .base_o             (fetched_base),
    .pc_o               (fetched_pc),
    .following_pc_o     (after_fetched_pc)
  );

  patmos_decode u_decode (
    .clk_i,
    .rst_ni,
    .advance_i          (advance),
    .fetched_word0_i    (fetched_word0),
    .fetched_word1_i    (fetched_word1),
    .fetched_base_i     (fetched_base),
    .fetched_pc_i       (fetched_pc),
    .discard_fetched_i  (discard_fetched),
    .discard_decoded_i  (discard_decoded),
    .illegal_operation_i(op0 == patmos_pkg::OpIllegal || op1 == patmos_pkg::OpIllegal),
    .illegal_access_i   (illegal_access),
    .trap_i             (op0 == patmos_pkg::OpTrap),
    .issued_base_i      (issued_base_q),
    .issued_pc_i        (issued_pc_q),
    .interrupt_i        (interrupt_due),
    .interrupt_number_i (interrupt_number),
    .local_mode_i       (local_mode),
    .vector_number_o    (vector_number),
    .vector_i           (handler),
    .bundle_o           (bundle),
    .base_o             (base),
    .pc_o               (pc),
    .entry_number_o     (entry_number),
    .local_mode_o       (decoded_local_mode),
    .op0_o              (decoded_op0),
    .op1_o              (decoded_op1),
    .word0_o            (word0),
    .word1_o            (word1),
    .function0_o        (function0),
    .function1_o        (function1),
    .use_immediate0_o   (use_immediate0),
    .use_immediate1_o   (use_immediate1),
    .immediate0_o       (immediate0),
    .immediate1_o       (immediate1)
  );

  patmos_execute u_execute (
    .clk_i,
    .rst_ni,
    .advance_i       (advance),
    .issue_i         (issue),
    .op0_i           (decoded_op0),
    .op1_i           (decoded_op1),
    .word0_i         (word0),
    .word1_i         (word1),
    .function0_i     (function0),
    .function1_i     (function1),
    .use_immediate0_i(use_immediate0),
    .use_immediate1_i(use_immediate1),
    .immediate0_i    (immediate0),
    .immediate1_i    (immediate1),
    .ss_i            (ss),
    .st_i            (st),
    .srb_i           (srb),
    .sro_i           (sro),
    .sxb_i           (sxb),
    .sxo_i           (sxo),
    .load_data_i     (load_data),
    .op0_o           (op0),
    .op1_o           (op1),
    .a0_o            (a0),
    .b0_o            (b0),
    .a1_o            (a1)
  );

  patmos_flow u_flow (
    .clk_i,
    .rst_ni,
    .advance_i         (advance),
    .boot_address_i,
    .op0_i             (op0),
    .op1_i             (op1),
    .delayed_i         (word0[22]),
    .function0_i       (function0),
    .function1_i       (function1),
    .use_immediate_i   (use_immediate0),
    .immediate_i       (immediate0[31:2]),
    .a0_i              (a0),
    .b0_i              (b0[31:2]),
    .a1_i              (a1),
    .base_i            (base),
    .pc_i              (pc),
    .after_fetched_pc_i(after_fetched_pc),
    .branch_o          (branch),
    .transfer_o        (transfer),
    .target_o          (target),
    .discard_fetched_o (discard_fetched),
    .discard_decoded_o (discard_decoded),
    .redirect_o        (redirect),
    .redirect_base_o   (redirect_base),
    .redirect_pc_o     (redirect_pc),
    .srb_o             (srb),
    .sro_o             (sro),
    .sxb_o             (sxb),
    .sxo_o             (sxo)
  );

  patmos_load_store u_load_store (
    .clk_i,
    .rst_ni,
    .advance_i       (advance),
    .op_i            (op0),
    .load_type_i     (word0[11:7]),
    .store_type_i    (word0[21:17]),
    .local_mode_i    (decoded_local_mode),
    .base_i          (a0),
    .offset_i        (immediate0),
    .source_i        (b0),
    .load_o          (load),
    .store_o         (store),
    .area_o          (area),
    .addr_o          (address),
    .byte_en_o       (byte_en),
    .data_o          (store_data),
    .device_cmd_o    (device_cmd),
    .code_write_o    (code_write),
    .stack_data_i    (stack_data),
    .global_data_i   (global_data),
    .device_resp_i   (exceptions_resp | ocp_resp_i),
    .device_data_i   (exceptions_resp != ocp_pkg::RespNone ? exceptions_data : ocp_data_i),
    .stall_o         (device_stall),
    .illegal_access_o(illegal_access),
    .load_data_o     (load_data)
  );

  patmos_method_cache u_method_cache (
    .clk_i,
    .rst_ni,
    .boot_address_i,
    .invalidate_i   (invalidate_code),
    .lookup_i       (transfer),
    .lookup_base_i  (target),
    .base_i         (redirect_base),
    .position_o     (redirect_position),
    .stall_o        (code_stall),
    .burst_read_o   (code_read),
    .burst_addr_o   (code_addr),
    .burst_word_i,
    .burst_valid_i,
    .burst_data_i,
    .burst_done_i,
    .fill_o         (fill),
    .fill_position_o(fill_position)
  );

  patmos_data_cache u_data_cache (
    .clk_i,
    .rst_ni,
    .invalidate_i   (invalidate_data),
    .load_i         (load),
    .store_i        (store),
    .area_i         (area),
    .addr_i         (address),
    .byte_en_i      (byte_en),
    .data_i         (store_data),
    .stall_o        (data_stall),
    .data_o         (global_data),
    .burst_read_o   (data_read),
    .burst_write_o  (data_write),
    .burst_addr_o   (data_addr),
    .burst_byte_en_o(data_byte_en),
    .burst_data_o   (data_to_write),
    .burst_word_i,
    .burst_valid_i,
    .burst_data_i,
    .burst_done_i
  );

  patmos_stack_cache u_stack_cache (
    .clk_i,
    .rst_ni,
    .op0_i          (op0),
    .op1_i          (op1),
    .function0_i    (function0),
    .function1_i    (function1),
    .a0_i           (a0),
    .a1_i           (a1),
    .control_i      (word0[21:20]),
    .amount_i       (use_immediate0 ? immediate0 : a0),
    .load_i         (load && area == patmos_pkg::AreaStack),
    .store_i        (store && area == patmos_pkg::AreaStack),
    .addr_i         (address[10:2]),
    .byte_en_i      (byte_en),
    .data_i         (store_data),
    .ss_o           (ss),
    .st_o           (st),
    .stall_o        (stack_stall),
    .data_o         (stack_data),
    .burst_read_o   (stack_read),
    .burst_write_o  (stack_write),
    .burst_addr_o   (stack_addr),
    .burst_byte_en_o(stack_byte_en),
    .burst_word_i,
    .burst_valid_i,
    .burst_data_i,
    .burst_done_i
  );

  patmos_exceptions u_exceptions (
    .clk_i,
    .rst_ni,
    .ocp_cmd_i         (to_exceptions ? device_cmd : ocp_pkg::CmdIdle),
    .ocp_addr_i        (address[7:2]),
    .ocp_data_i        (store_data),
    .ocp_resp_o        (exceptions_resp),
    .ocp_data_o        (exceptions_data),
    .events_i,
    .enter_i           (op0 == patmos_pkg::OpEntry),
    .enter_number_i    (entry_number),
    .return_i          (op0 == patmos_pkg::OpExceptionReturn),
    .interrupt_o       (interrupt_due),
    .interrupt_number_o(interrupt_number),
    .vector_number_i   (vector_number),
    .vector_o          (handler),
    .local_mode_o      (local_mode),
    .invalidate_data_o (invalidate_data),
    .invalidate_code_o (invalidate_code)
  );

endmodule
