// The execute stage: the general registers, the predicates, two ALUs and the multiplier.
//
// Operands are read and results written in this one stage, so nothing needs forwarding. Loads and
// products arrive a stage later. Where two writes meet, the later one in program order wins, and
// slot 1 counts as later than slot 0. A reset changes no register.
module patmos_execute (
  input  logic            clk_i,
  input  logic            rst_ni,
  input  logic            advance_i,
  input  logic            issue_i,

  input  patmos_pkg::op_e op0_i,
  input  patmos_pkg::op_e op1_i,
  input  logic [31:0]     word0_i,
  input  logic [31:0]     word1_i,
  input  logic [3:0]      function0_i,
  input  logic [3:0]      function1_i,
  input  logic            use_immediate0_i,
  input  logic            use_immediate1_i,
  input  logic [31:0]     immediate0_i,
  input  logic [31:0]     immediate1_i,

  // Special registers that live in other units
  input  logic [31:0]     ss_i,
  input  logic [31:0]     st_i,
  input  logic [31:0]     srb_i,
  input  logic [31:0]     sro_i,
  input  logic [31:0]     sxb_i,
  input  logic [31:0]     sxo_i,

  input  logic [31:0]     load_data_i,

  // The operations that take effect in this cycle, and their source registers
  output patmos_pkg::op_e op0_o,
  output patmos_pkg::op_e op1_o,
  output logic [31:0]     a0_o,
  output logic [31:0]     b0_o,
  output logic [31:0]     a1_o
);

  logic [31:0] registers_q[32];
  logic [7:0]  predicates_q = 8'h01;
  logic [31:0] sl_q = '0;
  logic [31:0] sh_q = '0;

  logic [4:0]  rd0, rd1;
  logic [31:0] result0, result1;
  logic        write_register0, write_register1, write_predicate0, write_predicate1;

  logic [4:0]  load_rd_q;  // 0 if the memory stage has nothing to write
  logic        multiply_q, multiply_signed_q;
  logic [31:0] factor_a_q, factor_b_q;

  initial for (int i = 0; i < 32; i++) registers_q[i] = '0;

  function automatic logic [63:0] product(logic is_signed, logic [31:0] a, logic [31:0] b);
    product = 64'($signed({is_signed && a[31], a})) * 64'($signed({is_signed && b[31], b}));
  endfunction

  assign rd0  = word0_i[21:17];
  assign rd1  = word1_i[21:17];
  assign a0_o = registers_q[word0_i[16:12]];
  assign b0_o = registers_q[word0_i[11:7]];
  assign a1_o = registers_q[word1_i[16:12]];

  patmos_alu u_alu0 (
    .issue_i,
    .op_i             (op0_i),
    .word_i           (word0_i),
    .function_i       (function0_i),
    .a_i              (a0_o),
    .b_i              (use_immediate0_i ? immediate0_i : b0_o),
    .predicates_i     (predicates_q),
    .sl_i             (sl_q),
    .sh_i             (sh_q),
    .ss_i,
    .st_i,
    .srb_i,
    .sro_i,
    .sxb_i,
    .sxo_i,
    .op_o             (op0_o),
    .write_register_o (write_register0),
    .write_predicate_o(write_predicate0),
    .result_o         (result0)
  );

  patmos_alu u_alu1 (
    .issue_i,
    .op_i             (op1_i),
    .word_i           (word1_i),
    .function_i       (function1_i),
    .a_i              (a1_o),
    .b_i              (use_immediate1_i ? immediate1_i : registers_q[word1_i[11:7]]),
    .predicates_i     (predicates_q),
    .sl_i             (sl_q),
    .sh_i             (sh_q),
    .ss_i,
    .st_i,
    .srb_i,
    .sro_i,
    .sxb_i,
    .sxo_i,
    .op_o             (op1_o),
    .write_register_o (write_register1),
    .write_predicate_o(write_predicate1),
    .result_o         (result1)
  );

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      load_rd_q  <= '0;
      multiply_q <= 1'b0;
    end else if (advance_i) begin
      // The memory stage
      if (load_rd_q != '0) registers_q[load_rd_q] <= load_data_i;
      if (multiply_q) {sh_q, sl_q} <= product(multiply_signed_q, factor_a_q, factor_b_q);

      // Slot 0
      if (write_register0 && rd0 != '0) registers_q[rd0] <= result0;
      if (write_predicate0 && rd0[2:0] != '0) predicates_q[rd0[2:0]] <= result0[0];
      if (op0_o == patmos_pkg::OpMoveToSpecial) begin
        if (function0_i == patmos_pkg::SpecialPredicates) predicates_q[7:1] <= a0_o[7:1];
        if (function0_i == patmos_pkg::SpecialSl) sl_q <= a0_o;
        if (function0_i == patmos_pkg::SpecialSh) sh_q <= a0_o;
      end

      load_rd_q <= op0_o == patmos_pkg::OpLoad && !(write_register1 && rd1 == rd0) ? rd0 : '0;
      multiply_q <= op0_o == patmos_pkg::OpMultiply;
      if (op0_o == patmos_pkg::OpMultiply) begin
        multiply_signed_q <= function0_i == '0;
        factor_a_q        <= a0_o;
        factor_b_q        <= b0_o;
      end

      // Slot 1
      if (write_register1 && rd1 != '0) registers_q[rd1] <= result1;
      if (write_predicate1 && rd1[2:0] != '0) predicates_q[rd1[2:0]] <= result1[0];
      if (op1_o == patmos_pkg::OpMoveToSpecial) begin
        if (function1_i == patmos_pkg::SpecialPredicates) predicates_q[7:1] <= a1_o[7:1];
        if (function1_i == patmos_pkg::SpecialSl) sl_q <= a1_o;
        if (function1_i == patmos_pkg::SpecialSh) sh_q <= a1_o;
      end
    end
  end

endmodule
