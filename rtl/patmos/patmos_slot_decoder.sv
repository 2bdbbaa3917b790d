// Decodes the operation of one issue slot into the registers of the execute stage.
module patmos_slot_decoder #(
  parameter bit FirstSlot = 1'b1  // only the first has memory access, control flow and multiply
) (
  input  logic            clk_i,
  input  logic            rst_ni,
  input  logic            advance_i,

  input  logic            valid_i,
  input  logic [31:0]     word_i,
  input  logic [31:0]     long_immediate_i,
  input  logic            entry_i,  // an exception entry takes the slot instead
  input  logic [31:0]     vector_i,

  output patmos_pkg::op_e op_o,
  output logic [31:0]     word_o,
  output logic [3:0]      function_o,
  output logic            use_immediate_o,
  output logic [31:0]     immediate_o  // a memory offset, stack amount or target is in bytes
);

  localparam logic [1:0] StackEnsure = 2'd1;
  localparam logic [1:0] StackSpill = 2'd3;

  function automatic patmos_pkg::op_e register_op(logic [2:0] format);
    unique case (format)
      3'b000, 3'b001: register_op = patmos_pkg::OpAlu;
      3'b010:         register_op = FirstSlot ? patmos_pkg::OpMultiply : patmos_pkg::OpNone;
      3'b011, 3'b110: register_op = patmos_pkg::OpCompare;
      3'b100:         register_op = patmos_pkg::OpPredicate;
      3'b101:         register_op = patmos_pkg::OpBitCopy;
      default:        register_op = patmos_pkg::OpIllegal;
    endcase
  endfunction

  function automatic patmos_pkg::op_e special_op(logic [2:0] format);
    unique case (format)
      3'b010:  special_op = patmos_pkg::OpMoveToSpecial;
      3'b011:  special_op = patmos_pkg::OpMoveFromSpecial;
      default: special_op = patmos_pkg::OpIllegal;
    endcase
  endfunction

  function automatic patmos_pkg::op_e stack_op(logic [1:0] kind, logic [1:0] format);
    if (format == 2'b00 || (format == 2'b01 && (kind == StackEnsure || kind == StackSpill))) begin
      stack_op = patmos_pkg::OpStack;
    end else begin
      stack_op = patmos_pkg::OpIllegal;
    end
  endfunction

  function automatic patmos_pkg::op_e register_flow_op(logic [3:0] code);
    unique case (code)
      4'd0:    register_flow_op = patmos_pkg::OpReturn;
      4'd1:    register_flow_op = patmos_pkg::OpExceptionReturn;
      4'd4:    register_flow_op = patmos_pkg::OpCall;
      4'd5:    register_flow_op = patmos_pkg::OpBranch;
      4'd10:   register_flow_op = patmos_pkg::OpBranchFill;
      default: register_flow_op = patmos_pkg::OpIllegal;
    endcase
  endfunction

  function automatic logic [31:0] load_offset(logic [2:0] size, logic [6:0] offset);
    unique case (size)
      3'd0:       load_offset = 32'(offset) << 2;
      3'd1, 3'd3: load_offset = 32'(offset) << 1;
      default:    load_offset = 32'(offset);
    endcase
  endfunction

  function automatic logic [31:0] store_offset(logic [2:0] size, logic [6:0] offset);
    unique case (size)
      3'd0:    store_offset = 32'(offset) << 2;
      3'd1:    store_offset = 32'(offset) << 1;
      default: store_offset = 32'(offset);
    endcase
  endfunction

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      op_o <= patmos_pkg::OpNone;
    end else if (advance_i) begin
      word_o <= word_i;
      if (entry_i) begin
        op_o            <= patmos_pkg::OpEntry;
        word_o          <= '0;  // unguarded and not delayed
        use_immediate_o <= 1'b1;
        immediate_o     <= vector_i;
      end else if (!valid_i) begin
        op_o <= patmos_pkg::OpNone;
      end else if (word_i[26:25] == 2'b00) begin
        op_o            <= patmos_pkg::OpAlu;
        function_o      <= 4'(word_i[24:22]);
        use_immediate_o <= 1'b1;
        immediate_o     <= 32'(word_i[11:0]);
      end else begin
        function_o      <= word_i[3:0];
        use_immediate_o <= 1'b0;
        if (word_i[26:22] == 5'b01000) begin
          op_o            <= register_op(word_i[6:4]);
          use_immediate_o <= word_i[6:4] == 3'b110;
          immediate_o     <= 32'(word_i[11:7]);
        end else if (word_i[26:22] == 5'b01001) begin
          op_o <= special_op(word_i[6:4]);
        end else if (!FirstSlot) begin
          op_o <= patmos_pkg::OpIllegal;
        end else begin
          unique casez (word_i[26:22])
            5'b01010: begin
              op_o        <= patmos_pkg::OpLoad;
              immediate_o <= load_offset(word_i[11:9], word_i[6:0]);
            end
            5'b01011: begin
              op_o        <= patmos_pkg::OpStore;
              immediate_o <= store_offset(word_i[21:19], word_i[6:0]);
            end
            5'b01100: begin
              op_o            <= stack_op(word_i[21:20], word_i[19:18]);
              use_immediate_o <= !word_i[18];
              immediate_o     <= 32'(word_i[17:0]) << 2;
            end
            5'b10?0?: begin
              op_o            <= word_i[24] ? patmos_pkg::OpBranchFill : patmos_pkg::OpCall;
              use_immediate_o <= 1'b1;
              immediate_o     <= 32'(word_i[21:0]) << 2;
            end
            5'b1001?: begin
              op_o            <= patmos_pkg::OpBranch;
              use_immediate_o <= 1'b1;
              immediate_o     <= {{8{word_i[21]}}, word_i[21:0], 2'b00};
            end
            5'b10110: op_o <= patmos_pkg::OpTrap;
            5'b1100?: op_o <= register_flow_op(word_i[3:0]);
            5'b11111: begin
              op_o            <= word_i[6:4] == '0 ? patmos_pkg::OpAlu : patmos_pkg::OpIllegal;
              use_immediate_o <= 1'b1;
              immediate_o     <= long_immediate_i;
            end
            default: op_o <= patmos_pkg::OpIllegal;
          endcase
        end
      end
    end
  end

endmodule
