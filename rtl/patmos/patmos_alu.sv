// The combinational datapath of one issue slot: its guard, arithmetic, comparison and logic.
module patmos_alu (
  input  logic            issue_i,
  input  patmos_pkg::op_e op_i,
  input  logic [31:0]     word_i,
  input  logic [3:0]      function_i,
  input  logic [31:0]     a_i,
  input  logic [31:0]     b_i,

  input  logic [7:0]      predicates_i,
  input  logic [31:0]     sl_i,
  input  logic [31:0]     sh_i,
  input  logic [31:0]     ss_i,
  input  logic [31:0]     st_i,
  input  logic [31:0]     srb_i,
  input  logic [31:0]     sro_i,
  input  logic [31:0]     sxb_i,
  input  logic [31:0]     sxo_i,

  output patmos_pkg::op_e op_o,  // OpNone unless the operation takes effect in this cycle
  output logic            write_register_o,
  output logic            write_predicate_o,
  output logic [31:0]     result_o  // a predicate is bit 0
);

  logic unused_word;
  assign unused_word = ^{word_i[31], word_i[26:16], word_i[6:4]};

  // Guards and predicate sources name a predicate in bits 2:0 and negate it in bit 3.
  function automatic logic predicate(logic [7:0] predicates, logic [3:0] source);
    predicate = predicates[source[2:0]] ^ source[3];
  endfunction

  function automatic logic [31:0] arithmetic(logic [3:0] code, logic [31:0] a, logic [31:0] b);
    unique case (code)
      4'd1:    arithmetic = a - b;
      4'd2:    arithmetic = a ^ b;
      4'd3:    arithmetic = a << b[4:0];
      4'd4:    arithmetic = a >> b[4:0];
      4'd5:    arithmetic = $signed(a) >>> b[4:0];
      4'd6:    arithmetic = a | b;
      4'd7:    arithmetic = a & b;
      4'd11:   arithmetic = ~(a | b);
      4'd12:   arithmetic = (a << 1) + b;
      4'd13:   arithmetic = (a << 2) + b;
      default: arithmetic = a + b;
    endcase
  endfunction

  function automatic logic comparison(logic [3:0] code, logic [31:0] a, logic [31:0] b);
    unique case (code)
      4'd0:    comparison = a == b;
      4'd1:    comparison = a != b;
      4'd2:    comparison = $signed(a) < $signed(b);
      4'd3:    comparison = $signed(a) <= $signed(b);
      4'd4:    comparison = a < b;
      4'd5:    comparison = a <= b;
      4'd6:    comparison = a[b[4:0]];
      default: comparison = 1'b0;
    endcase
  endfunction

  function automatic logic combination(logic [1:0] code, logic a, logic b);
    unique case (code)
      2'b00:   combination = a | b;
      2'b01:   combination = a & b;
      2'b10:   combination = a ^ b;
      default: combination = ~(a | b);
    endcase
  endfunction

  always_comb begin
    op_o              = patmos_pkg::OpNone;
    write_register_o  = 1'b0;
    write_predicate_o = 1'b0;
    result_o          = '0;

    if (issue_i && op_i != patmos_pkg::OpNone) begin
      if (predicate(predicates_i, word_i[30:27])) begin
        op_o = op_i;
        case (op_i)
          // Quirk: a load is also computed as if it were arithmetic, and its destination holds
          // that result until the loaded value replaces it one bundle later.
          patmos_pkg::OpAlu, patmos_pkg::OpLoad: begin
            write_register_o = 1'b1;
            result_o         = arithmetic(function_i, a_i, b_i);
          end
          patmos_pkg::OpCompare: begin
            write_predicate_o = 1'b1;
            result_o          = 32'(comparison(function_i, a_i, b_i));
          end
          patmos_pkg::OpPredicate: begin
            write_predicate_o = 1'b1;
            result_o = 32'(combination({function_i[3], function_i[0]},
                                       predicate(predicates_i, word_i[15:12]),
                                       predicate(predicates_i, word_i[10:7])));
          end
          patmos_pkg::OpBitCopy: begin
            write_register_o       = 1'b1;
            result_o               = a_i;
            result_o[word_i[11:7]] = predicate(predicates_i, word_i[3:0]);
          end
          patmos_pkg::OpMoveFromSpecial: begin
            write_register_o = 1'b1;
            unique case (function_i)
              patmos_pkg::SpecialPredicates: result_o = 32'(predicates_i);
              patmos_pkg::SpecialSl:         result_o = sl_i;
              patmos_pkg::SpecialSh:         result_o = sh_i;
              patmos_pkg::SpecialSs:         result_o = ss_i;
              patmos_pkg::SpecialSt:         result_o = st_i;
              patmos_pkg::SpecialSrb:        result_o = srb_i;
              patmos_pkg::SpecialSro:        result_o = sro_i;
              patmos_pkg::SpecialSxb:        result_o = sxb_i;
              patmos_pkg::SpecialSxo:        result_o = sxo_i;
              default:                       result_o = '0;
            endcase
          end
          default: ;
        endcase
      end else if (op_i == patmos_pkg::OpIllegal) begin
        op_o = patmos_pkg::OpIllegal;  // whatever its guard
      end
    end
  end

endmodule
