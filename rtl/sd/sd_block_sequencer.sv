// Accepts commands and breaks them into the link's operations. It leaves start-up to the starter.
module sd_block_sequencer (
  input  logic                  clk_i,
  input  logic                  rst_ni,

  // A store to CMD, and the decoder's view of it
  input  logic                  offered_i,
  input  logic [5:0]            command_i,
  input  logic                  allowed_i,
  input  logic [5:0]            index_i,
  input  logic [31:0]           argument_i,
  input  logic [9:0]            length_i,
  input  logic                  manual_i,  // never start the card unasked

  output logic                  accepted_o,
  output logic                  busy_o,
  output logic                  present_o,
  output logic                  application_o,
  output logic                  crc_on_o,
  output sd_block_pkg::error_e  error_o,
  output logic [7:0]            status_o,  // the second byte of R2
  output logic                  status_valid_o,
  output logic                  irq_o,

  output logic                  start_o,
  input  logic                  start_done_i,
  input  sd_block_pkg::error_e  start_error_i,
  input  logic                  start_crc_on_i,

  output sd_block_pkg::stream_e open_o,
  output logic                  close_o,
  output logic                  card_done_o,
  output sd_block_pkg::error_e  fault_o,
  input  sd_block_pkg::stream_e stream_i,
  input  logic [1:0]            full_i,
  input  sd_block_pkg::error_e  fault_i,

  output logic                  starting_o,  // the link is the starter's
  output sd_block_pkg::op_e     op_o,
  output logic [5:0]            index_o,
  output logic [31:0]           argument_o,
  output logic [9:0]            length_o,
  output logic                  deselect_o,
  output logic                  abort_o,
  input  logic                  link_done_i,
  input  sd_block_pkg::error_e  link_error_i,
  input  logic [5:0]            link_index_i,
  input  logic [7:0]            tail_i
);

  localparam logic [9:0] BlockBytes = 10'd512;
  localparam logic [9:0] LingerBytes = 10'd16;  // data after CMD12 may have passed for its R1
  localparam logic [9:0] RestBytes = 10'd512;   // 10 ms between two attempts at starting

  typedef enum logic [3:0] {
    Idle,
    Starting,
    Rest,
    Command,
    Stream,
    Receive,
    Send,
    StopCommand,
    Linger,
    StopToken,
    Drain,
    Finish
  } state_e;

  state_e     state_d, state_q;
  logic       pending_q;  // a command waits in these three, and in argument_o
  logic [5:0] index_q;
  logic [9:0] length_q;
  logic       is_open, reading, unattended, by_token, dispatch, failed, command_done;

  assign is_open = stream_i != sd_block_pkg::StreamClosed;
  assign reading = stream_i == sd_block_pkg::StreamRead;
  assign unattended = !present_o && !manual_i;
  // A write that has gone wrong is ended by CMD12, but the card must be out of busy for that.
  assign by_token = is_open && !reading &&
                    (fault_i == sd_block_pkg::ErrNone || fault_i == sd_block_pkg::ErrBusyTimeout);
  assign dispatch = state_q == Idle && pending_q;
  assign failed = link_done_i && !starting_o && link_error_i != sd_block_pkg::ErrNone;
  assign command_done = state_q == Command && link_done_i && !failed;

  assign busy_o = pending_q || (state_q != Idle && state_q != Rest);
  assign starting_o = state_q == Starting;
  assign start_o = state_q == Idle && state_d == Starting;
  assign deselect_o = state_q == Rest;
  assign abort_o = pending_q && reading;
  assign close_o = start_o || (link_done_i && (state_q == StopCommand || state_q == StopToken));
  assign card_done_o = link_done_i && !failed && !abort_o && state_d == Stream &&
                       (reading || state_q == Send);
  assign fault_o = failed && is_open && !close_o ? link_error_i : sd_block_pkg::ErrNone;

  always_comb begin
    accepted_o = offered_i && allowed_i;
    if (command_i == sd_block_pkg::CmdRestart) accepted_o &= !busy_o;
    else if (command_i == sd_block_pkg::CmdStop && is_open) accepted_o &= !pending_q;
    else accepted_o &= !busy_o && present_o && !is_open;

    open_o = sd_block_pkg::StreamClosed;
    if (accepted_o && command_i == sd_block_pkg::CmdReadStream) open_o = sd_block_pkg::StreamRead;
    if (accepted_o && command_i == sd_block_pkg::CmdWriteStream) open_o = sd_block_pkg::StreamWrite;
  end

  always_comb begin
    op_o     = sd_block_pkg::OpNone;
    index_o  = index_q;
    length_o = length_q;
    unique case (state_q)
      Command, StopCommand: op_o = sd_block_pkg::OpCommand;
      Receive:   {op_o, length_o} = {sd_block_pkg::OpReceive, BlockBytes};
      Send: begin
        {op_o, length_o} = {sd_block_pkg::OpSend, BlockBytes};
        if (is_open) index_o = sd_block_pkg::CmdWriteStream;
      end
      Linger:    {op_o, length_o} = {sd_block_pkg::OpSkip, LingerBytes};
      Rest:      {op_o, length_o} = {sd_block_pkg::OpSkip, RestBytes};
      StopToken: op_o = sd_block_pkg::OpStop;
      Drain:     op_o = sd_block_pkg::OpReady;
      default:   ;
    endcase
  end

  always_comb begin
    state_d = state_q;
    unique case (state_q)
      Idle: begin
        if (pending_q ? index_q == sd_block_pkg::CmdRestart : unattended) state_d = Starting;
        else if (pending_q && index_q != sd_block_pkg::CmdStop) state_d = Command;
        else if (pending_q) state_d = by_token ? StopToken : StopCommand;
      end
      Starting: if (start_done_i) state_d = Finish;
      // A write is stopped only when its buffers are empty.
      Stream: begin
        if (!reading && full_i != 2'd0) state_d = Send;
        else if (pending_q) state_d = Idle;
        else if (reading && full_i != 2'd2) state_d = Receive;
      end
      Command: begin
        if (link_done_i) begin
          state_d = failed ? Finish : is_open ? Stream :
                    index_q == sd_block_pkg::CmdWriteBlock ? Send : Drain;
        end
      end
      Receive, Send:    if (link_done_i) state_d = is_open && !failed ? Stream : Finish;
      StopCommand:      if (link_done_i) state_d = Linger;
      Linger:           if (link_done_i) state_d = Drain;
      StopToken, Drain: if (link_done_i) state_d = Finish;
      Rest:             if (link_done_i) state_d = Idle;
      default:          state_d = unattended ? Rest : Idle;
    endcase
  end

  always_ff @(posedge clk_i) begin
    state_q <= state_d;
    irq_o   <= card_done_o || state_q == Finish;
    if (dispatch || start_o) begin
      pending_q      <= 1'b0;
      error_o        <= sd_block_pkg::ErrNone;
      status_valid_o <= 1'b0;
      application_o  <= 1'b0;
    end
    if (accepted_o) begin
      pending_q <= 1'b1;
      {index_q, argument_o, length_q} <= {index_i, argument_i, length_i};
    end

    if (start_o) {present_o, crc_on_o} <= '0;
    if (start_crc_on_i) crc_on_o <= 1'b1;
    if (start_done_i) begin
      error_o   <= start_error_i;
      present_o <= start_error_i == sd_block_pkg::ErrNone;
    end

    if (failed) error_o <= link_error_i;
    if (failed && link_error_i == sd_block_pkg::ErrNoResponse && !manual_i) present_o <= 1'b0;
    if (command_done) begin
      if (link_index_i == 6'd13) {status_valid_o, status_o} <= {1'b1, tail_i};
      if (link_index_i == 6'd55) application_o <= 1'b1;
      if (link_index_i == 6'd59) crc_on_o <= argument_o[0];
    end

    if (!rst_ni) begin
      state_q  <= Starting;
      error_o  <= sd_block_pkg::ErrNone;
      status_o <= '0;
      {pending_q, present_o, application_o, crc_on_o, status_valid_o, irq_o} <= '0;
    end
  end

endmodule
