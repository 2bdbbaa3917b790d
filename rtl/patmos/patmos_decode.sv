// The decode stage. It hands the execute stage a bundle, a bubble or an exception entry.
//
// An interrupt's entry replaces the first bundle that is not in the shadow of a branch, a transfer
// or a multiply. A fault's entry follows the fault after two bubbles.
module patmos_decode (
  input  logic            clk_i,
  input  logic            rst_ni,
  input  logic            advance_i,

  input  logic [31:0]     fetched_word0_i,
  input  logic [31:0]     fetched_word1_i,
  input  logic [31:2]     fetched_base_i,
  input  logic [31:2]     fetched_pc_i,
  input  logic            discard_fetched_i,
  input  logic            discard_decoded_i,

  // Faults, which all belong to the bundle that issued last
  input  logic            illegal_operation_i,
  input  logic            illegal_access_i,
  input  logic            trap_i,
  input  logic [31:2]     issued_base_i,
  input  logic [31:2]     issued_pc_i,

  // The exception unit
  input  logic            interrupt_i,
  input  logic [4:0]      interrupt_number_i,
  input  logic            local_mode_i,
  output logic [4:0]      vector_number_o,
  input  logic [31:0]     vector_i,

  // The execute stage
  output logic            bundle_o,  // neither a bubble nor an entry
  output logic [31:2]     base_o,
  output logic [31:2]     pc_o,
  output logic [4:0]      entry_number_o,
  output logic            local_mode_o,
  output patmos_pkg::op_e op0_o,
  output patmos_pkg::op_e op1_o,
  output logic [31:0]     word0_o,
  output logic [31:0]     word1_o,
  output logic [3:0]      function0_o,
  output logic [3:0]      function1_o,
  output logic            use_immediate0_o,
  output logic            use_immediate1_o,
  output logic [31:0]     immediate0_o,
  output logic [31:0]     immediate1_o
);

  logic        valid_q;
  logic [31:0] word0_q, word1_q;
  logic [31:2] base_q, pc_q;

  logic [1:0]  shadow_q;      // protected slots left, counting the one here
  logic [1:0]  fault_wait_q;  // slots up to and including a fault's entry
  logic [4:0]  fault_number_q;
  logic        fault_is_trap_q;

  logic        fault, leaves_block, entry, bundle, two_operations;

  assign fault = illegal_operation_i || illegal_access_i || trap_i;
  assign leaves_block = op0_o >= patmos_pkg::OpCall;
  assign vector_number_o = fault_wait_q != '0 ? fault_number_q : interrupt_number_i;
  assign two_operations = word0_q[31] && word0_q[26:22] != 5'b11111;

  always_comb begin
    entry  = 1'b0;
    bundle = 1'b0;
    if (!fault) begin
      if (fault_wait_q != '0) begin
        entry = fault_wait_q == 2'd1;
      end else if (valid_q && !discard_decoded_i) begin
        // The shadow falls whatever the guard of the operation that casts it.
        entry = interrupt_i && shadow_q == '0 && !leaves_block &&
                op0_o != patmos_pkg::OpBranch && op0_o != patmos_pkg::OpMultiply;
        bundle = !entry;
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      valid_q      <= 1'b0;
      bundle_o     <= 1'b0;
      shadow_q     <= '0;
      fault_wait_q <= '0;
    end else if (advance_i) begin
      bundle_o     <= bundle;
      base_o       <= base_q;
      pc_o         <= pc_q;
      local_mode_o <= local_mode_i;
      if (entry) begin
        entry_number_o <= vector_number_o;
        if (fault_wait_q != '0) begin
          base_o <= issued_base_i;
          pc_o   <= issued_pc_i + 30'(fault_is_trap_q);
        end
      end

      if (leaves_block) shadow_q <= 2'd2;
      else if (op0_o == patmos_pkg::OpBranch) shadow_q <= 2'd1;
      else shadow_q <= shadow_q >> 1;

      if (fault) begin
        fault_wait_q    <= 2'd2;
        fault_is_trap_q <= trap_i && !illegal_operation_i;
        if (illegal_access_i) fault_number_q <= patmos_pkg::ExceptionIllegalAccess;
        else if (illegal_operation_i) fault_number_q <= patmos_pkg::ExceptionIllegalOperation;
        else fault_number_q <= word0_o[4:0];
      end else begin
        fault_wait_q <= fault_wait_q >> 1;
      end

      valid_q <= !discard_fetched_i;
      word0_q <= fetched_word0_i;
      word1_q <= fetched_word1_i;
      base_q  <= fetched_base_i;
      pc_q    <= fetched_pc_i;
    end
  end

  patmos_slot_decoder #(
    .FirstSlot(1'b1)
  ) u_slot0 (
    .clk_i,
    .rst_ni,
    .advance_i,
    .valid_i         (bundle),
    .word_i          (word0_q),
    .long_immediate_i(word1_q),
    .entry_i         (entry),
    .vector_i,
    .op_o            (op0_o),
    .word_o          (word0_o),
    .function_o      (function0_o),
    .use_immediate_o (use_immediate0_o),
    .immediate_o     (immediate0_o)
  );

  patmos_slot_decoder #(
    .FirstSlot(1'b0)
  ) u_slot1 (
    .clk_i,
    .rst_ni,
    .advance_i,
    .valid_i         (bundle && two_operations),
    .word_i          (word1_q),
    .long_immediate_i(32'd0),
    .entry_i         (1'b0),
    .vector_i        (32'd0),
    .op_o            (op1_o),
    .word_o          (word1_o),
    .function_o      (function1_o),
    .use_immediate_o (use_immediate1_o),
    .immediate_o     (immediate1_o)
  );

endmodule
