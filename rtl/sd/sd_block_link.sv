// Carries out one operation on the SPI bus: frames, responses, tokens, blocks and both CRCs.
//
// The phase names the byte that is on the wire. The next is chosen in the cycle after it has ended,
// so that no decision hangs on the data-out pin; inside a block there is nothing to decide, and
// bytes follow without that gap.
module sd_block_link (
  input  logic                 clk_i,
  input  logic                 rst_ni,

  input  sd_block_pkg::op_e    op_i,         // held until done_o, like check_crc_i
  input  logic [5:0]           index_i,
  input  logic [31:0]          argument_i,
  input  logic [9:0]           length_i,
  input  logic                 check_crc_i,
  input  logic                 abort_i,      // cuts an incoming block short
  output logic                 done_o,
  output sd_block_pkg::error_e error_o,
  output logic [7:0]           r1_o,
  output logic [31:0]          tail_o,       // what followed R1, in the low bytes
  output logic [5:0]           index_o,

  input  logic                 microsecond_i,
  input  logic [23:0]          read_timeout_i,
  input  logic [23:0]          write_timeout_i,

  output logic                 start_o,
  output logic [7:0]           byte_o,
  input  logic                 busy_i,
  input  logic                 ending_i,
  input  logic [7:0]           incoming_i,
  input  logic [7:0]           received_i,

  output logic                 receiving_o,
  output logic                 sending_o,
  output logic [8:0]           position_o,
  output logic                 store_o,      // of incoming_i
  input  logic [7:0]           fetched_i
);

  // The specification asks for one idle byte between commands and allows eight before a response.
  // Real cards go beyond both.
  localparam logic [9:0] GapBytes = 10'd7;  // and then at least one more in Ready
  localparam logic [9:0] ResponseBytes = 10'd32;
  localparam logic [9:0] TailBytes = 10'd4;

  localparam logic [7:0] TokenBlock = 8'hFE;
  localparam logic [7:0] TokenStreamBlock = 8'hFC;
  localparam logic [7:0] TokenStop = 8'hFD;

  typedef enum logic [3:0] {
    Idle,
    Skip,
    Gap,
    Ready,
    Frame,
    Response,
    Tail,
    ReadToken,
    ReadData,
    WriteToken,
    WriteData,
    DataResponse,
    Busy,
    Done
  } phase_e;

  function automatic logic [6:0] crc7_add(logic [6:0] crc, logic [7:0] data);
    crc7_add = crc;
    for (int i = 7; i >= 0; i--) crc7_add = (crc7_add << 1) ^ (crc7_add[6] ^ data[i] ? 7'h09 : '0);
  endfunction

  function automatic logic [15:0] crc16_add(logic [15:0] crc, logic [7:0] data);
    logic [7:0] top;
    top = crc[15:8] ^ data;
    top = top ^ (top >> 4);
    crc16_add = {crc[7:0], top} ^ (16'(top) << 5) ^ (16'(top) << 12);
  endfunction

  phase_e               phase_d, phase_q;
  sd_block_pkg::error_e error_d;
  logic [7:0]           r1_d;
  logic [9:0]           count_q;  // earlier bytes of this phase
  logic [9:0]           length_d, length_q;
  logic [6:0]           crc7_q;
  logic [15:0]          crc16_q;
  logic                 in_block, block_ends, turn, late, card_idle, is_r1, has_tail, tail_ends;
  logic                 interrupts;  // the command may come in the middle of a transfer

  assign in_block   = phase_q == ReadData || phase_q == WriteData;
  assign block_ends = count_q == length_q + 10'd1;
  assign turn       = !busy_i || (ending_i && in_block && !block_ends);
  assign card_idle  = received_i == 8'hFF;
  assign interrupts = index_o == 6'd0 || index_o == 6'd12;
  // Junk may come before the answer to CMD0, and data straight after CMD12.
  assign is_r1      = index_o == 6'd0 ? received_i == 8'h01 :
                      !received_i[7] && !(index_o == 6'd12 && count_q == '0);
  assign has_tail   = index_o == 6'd8 || index_o == 6'd13 || index_o == 6'd58;
  assign tail_ends  = index_o == 6'd13 || count_q == TailBytes - 10'd1;

  assign done_o      = phase_q == Done;
  assign start_o     = turn && phase_d != Idle && phase_d != Done;
  assign receiving_o = phase_q == ReadData;
  assign sending_o   = phase_q == WriteToken || phase_q == WriteData;
  assign position_o  = count_q[8:0] + 9'(phase_q == WriteData);  // a write fetches one ahead
  assign store_o     = rst_ni && receiving_o && ending_i && count_q < length_q;

  // What follows the byte that has just ended
  always_comb begin
    phase_d  = phase_q;
    error_d  = error_o;
    r1_d     = r1_o;
    length_d = length_q;
    unique case (phase_q)
      Idle: begin
        error_d  = sd_block_pkg::ErrNone;
        length_d = length_i;
        unique case (op_i)
          sd_block_pkg::OpSkip:                       phase_d = Skip;
          sd_block_pkg::OpReady:                      phase_d = Busy;
          sd_block_pkg::OpCommand:                    phase_d = Gap;
          sd_block_pkg::OpReceive:                    phase_d = ReadToken;
          sd_block_pkg::OpSend, sd_block_pkg::OpStop: phase_d = Ready;
          default:                                    phase_d = Idle;
        endcase
      end
      Skip: if (count_q == length_q - 10'd1) phase_d = Done;
      Gap:  if (count_q == GapBytes - 10'd1) phase_d = interrupts ? Frame : Ready;
      Ready, Busy: begin
        if (card_idle) begin
          phase_d = phase_q == Busy ? Done : op_i == sd_block_pkg::OpCommand ? Frame : WriteToken;
        end else if (late) begin
          phase_d = Done;
          error_d = sd_block_pkg::ErrBusyTimeout;
        end
      end
      Frame: if (count_q == 10'd5) phase_d = Response;
      Response: begin
        r1_d = received_i;
        if (is_r1 && received_i[6:1] != '0) begin
          phase_d  = Skip;  // a tail may still come
          length_d = TailBytes;
          error_d  = sd_block_pkg::ErrRefused;
        end else if (is_r1) begin
          phase_d = has_tail ? Tail : length_q != '0 ? ReadToken : Done;
        end else if (count_q == ResponseBytes - 10'd1) begin
          phase_d = Done;
          error_d = sd_block_pkg::ErrNoResponse;
        end
      end
      Tail: if (tail_ends) phase_d = length_q != '0 ? ReadToken : Done;
      ReadToken: begin
        if (received_i == TokenBlock) begin
          phase_d = ReadData;
        end else if (!card_idle && received_i != '0) begin
          phase_d = Done;
          error_d = sd_block_pkg::ErrReadFailed;
        end else if (late) begin
          phase_d = Done;
          error_d = sd_block_pkg::ErrReadTimeout;
        end
      end
      ReadData: begin
        if (block_ends || abort_i) phase_d = Done;
        if (block_ends && check_crc_i && crc16_q != '0) error_d = sd_block_pkg::ErrReadCrc;
      end
      // The byte after a stop token proves nothing, so it passes as a data response.
      WriteToken: phase_d = op_i == sd_block_pkg::OpStop ? DataResponse : WriteData;
      WriteData:  if (block_ends) phase_d = DataResponse;
      DataResponse: begin
        phase_d = Busy;
        if (op_i == sd_block_pkg::OpSend) begin
          unique case (received_i[4:0])
            5'h05:   error_d = sd_block_pkg::ErrNone;
            5'h0B:   error_d = sd_block_pkg::ErrWriteCrc;
            5'h0D:   error_d = sd_block_pkg::ErrWriteFailed;
            default: error_d = sd_block_pkg::ErrNoResponse;
          endcase
        end
      end
      default: phase_d = Idle;
    endcase
  end

  logic       new_phase;
  logic [9:0] count_d;

  assign new_phase = phase_d != phase_q;
  assign count_d   = new_phase ? '0 : count_q + 10'd1;

  // A CRC that is fed its own top byte shifts left, which brings out the other.
  always_comb begin
    unique case (phase_d)
      Frame: begin
        byte_o = new_phase ? {2'b01, index_o} : count_d == 10'd5 ? {crc7_q, 1'b1} : tail_o[31:24];
      end
      WriteToken: begin
        byte_o = op_i == sd_block_pkg::OpStop ? TokenStop :
                 index_o == sd_block_pkg::CmdWriteStream ? TokenStreamBlock : TokenBlock;
      end
      WriteData: byte_o = count_d < length_q ? fetched_i : crc16_q[15:8];
      default:   byte_o = 8'hFF;
    endcase
  end

  sd_block_timer u_timer (
    .clk_i,
    .tick_i (microsecond_i),
    .clear_i(turn && new_phase),
    .limit_i(phase_q == ReadToken ? read_timeout_i : write_timeout_i),
    .late_o (late)
  );

  always_ff @(posedge clk_i) begin
    if (receiving_o && ending_i) crc16_q <= crc16_add(crc16_q, incoming_i);
    if (turn) begin
      phase_q  <= phase_d;
      count_q  <= count_d;
      error_o  <= error_d;
      r1_o     <= r1_d;
      length_q <= length_d;
      crc7_q   <= phase_d == Frame ? crc7_add(crc7_q, byte_o) : '0;
      if (phase_d == ReadToken || phase_d == WriteToken) crc16_q <= '0;
      if (phase_d == WriteData) crc16_q <= crc16_add(crc16_q, byte_o);
      // The argument leaves through the register that the tail comes into.
      if (phase_q == Frame || phase_q == Tail) tail_o <= {tail_o[23:0], received_i};
      if (phase_q == Idle) {index_o, tail_o} <= {index_i, argument_i};
    end
    if (!rst_ni) begin
      phase_q <= Idle;
      r1_o    <= 8'hFF;
    end
  end

endmodule
