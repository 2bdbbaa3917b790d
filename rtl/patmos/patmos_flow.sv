// Control flow, and the four registers that say where to return.
//
// A branch steers the fetch stage from the execute stage, which leaves two delay slots. A transfer
// to another block looks it up from there and steers from the memory stage, which leaves three.
// A reset leaves a non-delayed transfer to the boot address in the memory stage.
module patmos_flow (
  input  logic            clk_i,
  input  logic            rst_ni,
  input  logic            advance_i,
  input  logic [31:2]     boot_address_i,

  // The execute stage
  input  patmos_pkg::op_e op0_i,
  input  patmos_pkg::op_e op1_i,
  input  logic            delayed_i,
  input  logic [3:0]      function0_i,
  input  logic [3:0]      function1_i,
  input  logic            use_immediate_i,
  input  logic [31:2]     immediate_i,
  input  logic [31:0]     a0_i,
  input  logic [31:2]     b0_i,
  input  logic [31:0]     a1_i,
  input  logic [31:2]     base_i,
  input  logic [31:2]     pc_i,

  input  logic [31:2]     after_fetched_pc_i,

  output logic            branch_o,
  output logic            transfer_o,
  output logic [31:2]     target_o,  // of the branch, or the base of the transfer
  output logic            discard_fetched_o,
  output logic            discard_decoded_o,

  // The transfer in the memory stage
  output logic            redirect_o,
  output logic [31:2]     redirect_base_o,
  output logic [31:2]     redirect_pc_o,

  output logic [31:0]     srb_o,
  output logic [31:0]     sro_o,
  output logic [31:0]     sxb_o,
  output logic [31:0]     sxo_o
);

  logic [31:0] srb_q = '0;
  logic [31:0] sro_q = '0;
  logic [31:0] sxb_q = '0;
  logic [31:0] sxo_q = '0;

  logic [31:2] offset;
  logic        delayed_q, called_q;
  logic        in_boot_block_q;

  assign srb_o = srb_q;
  assign sro_o = sro_q;
  assign sxb_o = sxb_q;
  assign sxo_o = sxo_q;

  assign branch_o = op0_i == patmos_pkg::OpBranch;
  assign transfer_o = op0_i >= patmos_pkg::OpCall;
  assign discard_decoded_o = (branch_o || transfer_o) && !delayed_i;
  assign discard_fetched_o = discard_decoded_o || (redirect_o && !delayed_q);

  always_comb begin
    target_o = use_immediate_i ? immediate_i : a0_i[31:2];
    offset   = '0;
    if (branch_o) begin
      // Quirk: in the block where execution began, a register branch lands one word late.
      target_o = target_o + (use_immediate_i ? pc_i : 30'(in_boot_block_q));
    end else if (transfer_o) begin
      case (op0_i)
        patmos_pkg::OpBranchFill:      if (!use_immediate_i) offset = b0_i;
        patmos_pkg::OpReturn:          {target_o, offset} = {srb_q[31:2], sro_q[31:2]};
        patmos_pkg::OpExceptionReturn: {target_o, offset} = {sxb_q[31:2], sxo_q[31:2]};
        default:                       ;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      redirect_o      <= 1'b1;
      redirect_base_o <= boot_address_i;
      redirect_pc_o   <= boot_address_i;
      delayed_q       <= 1'b0;
      called_q        <= 1'b0;
      in_boot_block_q <= boot_address_i >= patmos_pkg::CachedCodeBase;
    end else begin
      if (op0_i == patmos_pkg::OpMoveToSpecial) begin
        if (function0_i == patmos_pkg::SpecialSrb) srb_q <= a0_i;
        if (function0_i == patmos_pkg::SpecialSro) sro_q <= a0_i;
        if (function0_i == patmos_pkg::SpecialSxb) sxb_q <= a0_i;
        if (function0_i == patmos_pkg::SpecialSxo) sxo_q <= a0_i;
      end
      if (op1_i == patmos_pkg::OpMoveToSpecial) begin
        if (function1_i == patmos_pkg::SpecialSrb) srb_q <= a1_i;
        if (function1_i == patmos_pkg::SpecialSro) sro_q <= a1_i;
        if (function1_i == patmos_pkg::SpecialSxb) sxb_q <= a1_i;
        if (function1_i == patmos_pkg::SpecialSxo) sxo_q <= a1_i;
      end

      // The length of the last delay slot is known only in the cycle after a call, so the return
      // offset is written then, stalled or not.
      if (called_q) sro_q <= {(delayed_q ? after_fetched_pc_i : pc_i) - srb_q[31:2], 2'b00};
      called_q <= op0_i == patmos_pkg::OpCall;

      if (advance_i) redirect_o <= transfer_o;
      if (transfer_o) begin
        redirect_base_o <= target_o;
        redirect_pc_o   <= target_o + offset;
        delayed_q       <= delayed_i;
        in_boot_block_q <= 1'b0;
        if (op0_i == patmos_pkg::OpCall) srb_q <= {base_i, 2'b00};
        if (op0_i == patmos_pkg::OpEntry) begin
          sxb_q <= {base_i, 2'b00};
          sxo_q <= {pc_i - base_i, 2'b00};
        end
      end
    end
  end

endmodule
