// Names that the parts of the core share. Code addresses are kept as word addresses, bits 31:2.
package patmos_pkg;

  // What an issue slot does. Those from OpCall on are the transfers to another block.
  typedef enum logic [4:0] {
    OpNone,
    OpAlu,
    OpBitCopy,
    OpMoveFromSpecial,
    OpLoad,
    OpStore,
    OpCompare,
    OpPredicate,
    OpMoveToSpecial,
    OpMultiply,
    OpStack,
    OpTrap,
    OpIllegal,
    OpBranch,
    OpCall,
    OpBranchFill,
    OpReturn,
    OpExceptionReturn,
    OpEntry  // not an instruction: the jump to an exception handler
  } op_e;

  localparam logic [1:0] AreaStack = 2'd0;
  localparam logic [1:0] AreaLocal = 2'd1;
  localparam logic [1:0] AreaCached = 2'd2;
  localparam logic [1:0] AreaBypass = 2'd3;

  typedef enum logic [1:0] {
    WidthWord,
    WidthHalf,
    WidthByte
  } width_e;

  localparam logic [3:0] SpecialPredicates = 4'd0;
  localparam logic [3:0] SpecialSl = 4'd2;
  localparam logic [3:0] SpecialSh = 4'd3;
  localparam logic [3:0] SpecialSs = 4'd5;
  localparam logic [3:0] SpecialSt = 4'd6;
  localparam logic [3:0] SpecialSrb = 4'd7;
  localparam logic [3:0] SpecialSro = 4'd8;
  localparam logic [3:0] SpecialSxb = 4'd9;
  localparam logic [3:0] SpecialSxo = 4'd10;

  localparam logic [4:0] ExceptionIllegalOperation = 5'd0;
  localparam logic [4:0] ExceptionIllegalAccess = 5'd1;

  // Code below the first address is in the boot ROM; from the second on it is in main memory.
  localparam logic [31:2] ScratchpadCodeBase = 30'h4000;
  localparam logic [31:2] CachedCodeBase = 30'h8000;

endpackage
