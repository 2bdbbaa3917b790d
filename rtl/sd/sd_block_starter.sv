// Takes a card in any state to ready, and keeps what it learns. It has the link from start_i until
// done_o.
module sd_block_starter (
  input  logic                  clk_i,
  input  logic                  rst_ni,

  input  logic                  start_i,
  output logic                  done_o,
  output sd_block_pkg::error_e  error_o,   // with done_o
  output sd_block_pkg::family_e family_o,
  output logic [31:0]           ocr_o,
  output logic                  by_block_o,
  output logic                  crc_on_o,  // the card has just agreed to check CRCs

  input  logic                  microsecond_i,
  input  logic [23:0]           timeout_i,

  output sd_block_pkg::op_e     op_o,
  output logic [5:0]            index_o,
  output logic [31:0]           argument_o,
  output logic [9:0]            length_o,
  output logic                  deselect_o,
  input  logic                  link_done_i,
  input  sd_block_pkg::error_e  link_error_i,
  input  logic                  r1_idle_i,
  input  logic                  r1_illegal_i,
  input  logic [31:0]           tail_i,
  input  logic                  line_low_i  // during all of the latest byte
);

  localparam logic [9:0] PowerUpBytes = 10'd64;  // over 1 ms at 400 kHz, and then 74 clocks
  localparam logic [9:0] FlushBytes = 10'd516;   // a block with all that surrounds it
  localparam logic [11:0] VoltageAndPattern = 12'h1AA;

  typedef enum logic [3:0] {
    Idle,
    PowerUp,
    Select,
    Settle,
    GoIdle,
    Flush,
    Release,
    FlushStop,
    AskVersion,
    CrcOn,
    Announce,
    Poll,
    ReadOcr,
    ReadCid,
    ReadCsd,
    SetLength
  } state_e;

  state_e                state_d, state_q;
  sd_block_pkg::family_e family_d;
  logic                  again_d, again_q;  // CMD0, CMD8 or CMD59 has failed once
  logic                  failed, illegal, is_mmc, late;

  assign failed     = link_error_i != sd_block_pkg::ErrNone;
  assign illegal    = link_error_i == sd_block_pkg::ErrRefused && r1_illegal_i;
  assign is_mmc     = family_o == sd_block_pkg::FamilyMmc;
  assign by_block_o = family_o == sd_block_pkg::FamilySd2 && ocr_o[30];
  assign done_o     = link_done_i && state_q != Idle && state_d == Idle;
  assign crc_on_o   = link_done_i && state_q == CrcOn && !failed;
  assign deselect_o = state_q == PowerUp || state_q == Release;

  always_comb begin
    op_o       = sd_block_pkg::OpCommand;
    index_o    = '0;
    argument_o = '0;
    length_o   = '0;
    unique case (state_q)
      PowerUp:    {op_o, length_o} = {sd_block_pkg::OpSkip, PowerUpBytes};
      Select:     {op_o, length_o} = {sd_block_pkg::OpSkip, 10'd1};
      Settle:     op_o = sd_block_pkg::OpReady;
      GoIdle:     index_o = 6'd0;
      Flush:      {op_o, length_o} = {sd_block_pkg::OpSkip, FlushBytes};
      Release:    {op_o, length_o} = {sd_block_pkg::OpSkip, 10'd1};
      FlushStop:  op_o = sd_block_pkg::OpStop;
      AskVersion: {index_o, argument_o} = {6'd8, 32'(VoltageAndPattern)};
      CrcOn:      {index_o, argument_o} = {6'd59, 32'd1};
      Announce:   index_o = 6'd55;
      Poll: begin
        index_o        = is_mmc ? 6'd1 : 6'd41;
        argument_o[30] = family_o == sd_block_pkg::FamilySd2;
      end
      ReadOcr:    index_o = 6'd58;
      ReadCid:    {index_o, length_o} = {6'd10, 10'd16};
      ReadCsd:    {index_o, length_o} = {6'd9, 10'd16};
      SetLength:  {index_o, argument_o} = {6'd16, 32'd512};
      default:    op_o = sd_block_pkg::OpNone;
    endcase
  end

  // What follows when the link is done. A failure that no line below forgives ends the start-up.
  always_comb begin
    state_d  = Idle;
    error_o  = link_error_i;
    family_d = family_o;
    again_d  = 1'b0;
    unique case (state_q)
      // After a reset of the host alone, the card may be programming, which CMD0 would spoil. But
      // some cards hold the line low until CMD0, even when they are not selected.
      PowerUp: state_d = line_low_i ? GoIdle : Select;
      Select:  state_d = Settle;
      Settle:  state_d = GoIdle;
      GoIdle: begin
        if (!failed) state_d = AskVersion;
        else if (!again_q) state_d = Flush;  // it may be inside a block, or inside a CMD25
        else error_o = line_low_i ? sd_block_pkg::ErrBusyTimeout : sd_block_pkg::ErrNoCard;
      end
      Flush:     state_d = Release;
      Release:   state_d = FlushStop;  // no late answer to CMD0 can now meet the token
      FlushStop: {state_d, again_d} = {GoIdle, 1'b1};
      AskVersion: begin
        family_d = failed ? sd_block_pkg::FamilySd1 : sd_block_pkg::FamilySd2;
        // Taken for an old card by mistake, a high-capacity one would never start.
        if (failed && !again_q) {state_d, again_d} = {AskVersion, 1'b1};
        else if (illegal || (!failed && tail_i[11:0] == VoltageAndPattern)) state_d = CrcOn;
        else if (!failed) error_o = sd_block_pkg::ErrUnusableCard;
      end
      CrcOn: begin
        if (failed && !again_q) {state_d, again_d} = {CrcOn, 1'b1};
        else if (!failed || illegal) state_d = Announce;
      end
      Announce, Poll: begin
        if (illegal && family_o == sd_block_pkg::FamilySd1) begin
          family_d = sd_block_pkg::FamilyMmc;
          state_d  = Poll;
        end else if (!failed) begin
          if (state_q == Announce) state_d = Poll;
          else if (!r1_idle_i) state_d = ReadOcr;
          else if (late) error_o = sd_block_pkg::ErrStartTimeout;
          else state_d = is_mmc ? Poll : Announce;
        end
      end
      ReadOcr: if (!failed) state_d = ReadCid;
      ReadCid: if (!failed) state_d = ReadCsd;
      ReadCsd: if (!failed && !by_block_o) state_d = SetLength;
      default: ;
    endcase
  end

  sd_block_timer u_timer (
    .clk_i,
    .tick_i (microsecond_i),
    .clear_i(state_q == CrcOn),
    .limit_i(timeout_i),
    .late_o (late)
  );

  always_ff @(posedge clk_i) begin
    if (link_done_i) begin
      state_q  <= state_d;
      family_o <= family_d;
      again_q  <= again_d;
      if (state_q == ReadOcr && !failed) ocr_o <= tail_i;
    end
    if (start_i || !rst_ni) state_q <= PowerUp;
    if (!rst_ni) begin
      family_o <= sd_block_pkg::FamilyMmc;
      ocr_o    <= '0;
    end
  end

endmodule
