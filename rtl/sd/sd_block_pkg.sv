// What the modules of the block controller share. docs/block-controller.md gives the meanings.
package sd_block_pkg;

  // Values of the CMD register. All but five are the index of the card's command.
  localparam logic [5:0] CmdRestart = 6'h00;
  localparam logic [5:0] CmdSendAllCid = 6'h02;
  localparam logic [5:0] CmdSwitchFunction = 6'h06;
  localparam logic [5:0] CmdSendCsd = 6'h09;
  localparam logic [5:0] CmdSendCid = 6'h0A;
  localparam logic [5:0] CmdStop = 6'h0C;
  localparam logic [5:0] CmdSendStatus = 6'h0D;
  localparam logic [5:0] CmdReadBlock = 6'h11;
  localparam logic [5:0] CmdReadStream = 6'h12;
  localparam logic [5:0] CmdSendWrittenCount = 6'h16;
  localparam logic [5:0] CmdSetPreErase = 6'h17;
  localparam logic [5:0] CmdWriteBlock = 6'h18;
  localparam logic [5:0] CmdWriteStream = 6'h19;
  localparam logic [5:0] CmdSetWriteProtect = 6'h1C;
  localparam logic [5:0] CmdClearWriteProtect = 6'h1D;
  localparam logic [5:0] CmdEraseStart = 6'h1E;
  localparam logic [5:0] CmdEraseEnd = 6'h1F;
  localparam logic [5:0] CmdErase = 6'h26;
  localparam logic [5:0] CmdSetPullUp = 6'h2A;
  localparam logic [5:0] CmdSendScr = 6'h33;
  localparam logic [5:0] CmdApplication = 6'h38;
  localparam logic [5:0] CmdCrcOnOff = 6'h3B;

  typedef enum logic [3:0] {
    ErrNone,
    ErrNoResponse,
    ErrRefused,
    ErrReadTimeout,
    ErrReadFailed,
    ErrReadCrc,
    ErrWriteCrc,
    ErrWriteFailed,
    ErrBusyTimeout,
    ErrNoCard,
    ErrUnusableCard,
    ErrStartTimeout
  } error_e;

  typedef enum logic [1:0] {
    FamilyMmc,
    FamilySd1,
    FamilySd2
  } family_e;

  // The multi-block command that is open
  typedef enum logic [1:0] {
    StreamClosed,
    StreamRead,
    StreamWrite
  } stream_e;

  // What the sequencer asks of the link
  typedef enum logic [2:0] {
    OpNone,
    OpSkip,     // clock `length` idle bytes
    OpReady,    // wait until the card is not busy
    OpCommand,  // a command, its response and, unless `length` is 0, a block from the card
    OpReceive,  // the next block from the card
    OpSend,     // a block to the card, and its busy time
    OpStop      // the stop token, and its busy time
  } op_e;

endpackage
