// The controller's bus port: the settings, and what loads see. Every access is answered in the next
// cycle. Registers take whole words, and a register of 16 bits shows in both halves of its word, so
// that the halfword at its offset is right whichever end a core counts from.
module sd_block_registers (
  input  logic                  clk_i,
  input  logic                  rst_ni,

  input  logic [2:0]            ocp_cmd_i,
  input  logic [9:2]            ocp_addr_i,
  input  logic [31:0]           ocp_data_i,
  output logic [1:0]            ocp_resp_o,
  output logic [31:0]           ocp_data_o,

  output logic                  buffer_write_o,
  input  logic [31:0]           buffer_data_i,
  input  logic [31:0]           identity_data_i,

  output logic                  offered_o,
  input  logic                  accepted_i,
  output logic                  host_done_o,

  output logic [31:0]           argument_o,
  output logic                  block_numbers_o,
  output logic                  irq_enable_o,
  output logic                  manual_o,
  output logic [15:0]           divisor_o,
  output logic [23:0]           start_timeout_o,
  output logic [23:0]           read_timeout_o,
  output logic [23:0]           write_timeout_o,

  input  logic                  busy_i,
  input  logic                  present_i,
  input  logic                  locked_i,
  input  logic                  crc_on_i,
  input  logic                  by_block_i,
  input  sd_block_pkg::family_e family_i,
  input  sd_block_pkg::error_e  error_i,
  input  sd_block_pkg::error_e  fault_i,
  input  sd_block_pkg::stream_e stream_i,
  input  logic [1:0]            full_i,
  input  logic [31:0]           ocr_i,
  input  logic [7:0]            r1_i,
  input  logic [7:0]            status_i,
  input  logic                  status_valid_i
);

  localparam logic [9:0] RegCid = 10'd512;
  localparam logic [9:0] RegOcr = 10'd544;
  localparam logic [9:0] RegSr = 10'd548;
  localparam logic [9:0] RegArgument = 10'd556;
  localparam logic [9:0] RegCommand = 10'd560;
  localparam logic [9:0] RegAsr = 10'd564;
  localparam logic [9:0] RegR1 = 10'd568;
  localparam logic [9:0] RegId = 10'd576;
  localparam logic [9:0] RegControl = 10'd580;
  localparam logic [9:0] RegState = 10'd584;
  localparam logic [9:0] RegNext = 10'd588;
  localparam logic [9:0] RegDivisor = 10'd592;
  localparam logic [9:0] RegStartTimeout = 10'd596;
  localparam logic [9:0] RegReadTimeout = 10'd600;
  localparam logic [9:0] RegWriteTimeout = 10'd604;

  logic [9:0]  offset;
  logic        write, timed_out, bad_data;
  logic        answer_q, from_buffer_q, from_identity_q, valid_q;
  logic [7:0]  command_q;
  logic [15:0] asr;
  logic [31:0] card_status, data_d, data_q;

  assign offset         = {ocp_addr_i, 2'b00};
  assign write          = rst_ni && ocp_cmd_i == ocp_pkg::CmdWrite;
  assign buffer_write_o = write && offset < RegCid;
  assign offered_o      = write && offset == RegCommand;
  assign host_done_o    = write && offset == RegNext;
  assign ocp_resp_o     = answer_q ? ocp_pkg::RespValid : ocp_pkg::RespNone;
  assign ocp_data_o     = from_buffer_q ? buffer_data_i :
                          from_identity_q ? identity_data_i : data_q;

  always_comb begin
    {timed_out, bad_data} = '0;
    unique case (error_i)
      sd_block_pkg::ErrNone: ;
      sd_block_pkg::ErrNoResponse, sd_block_pkg::ErrReadTimeout, sd_block_pkg::ErrBusyTimeout,
      sd_block_pkg::ErrNoCard, sd_block_pkg::ErrStartTimeout: timed_out = 1'b1;
      default: bad_data = 1'b1;
    endcase
  end

  assign asr = 16'({bad_data, timed_out, status_valid_i, busy_i, present_i, valid_q});

  // SPI's status byte, in the places that the card status of the SD bus has for its bits
  always_comb begin
    card_status        = '0;
    card_status[31]    = status_i[7];    // out of range
    card_status[27:25] = {status_i[6:5], status_i[0]};  // erase selection, protection, lock
    card_status[21:19] = status_i[4:2];  // ECC, controller and general errors
    card_status[15]    = status_i[1];    // erase skipped
    card_status[12:8]  = present_i ? 5'b0100_1 : '0;  // in the transfer state, and ready for data
  end

  always_comb begin
    unique case (offset)
      RegOcr:          data_d = ocr_i;
      RegSr:           data_d = card_status;
      RegArgument:     data_d = argument_o;
      RegCommand:      data_d = {2{16'(command_q)}};
      RegAsr:          data_d = {2{asr}};
      RegR1:           data_d = {2{16'(r1_i)}};
      RegId:           data_d = "SDB1";
      RegControl:      data_d = 32'({manual_o, irq_enable_o, block_numbers_o});
      RegState: begin
        data_d = 32'({busy_i, locked_i, crc_on_i, by_block_i, family_i, stream_i, 2'b00, full_i,
                      fault_i, error_i});
      end
      RegDivisor:      data_d = 32'(divisor_o);
      RegStartTimeout: data_d = 32'(start_timeout_o);
      RegReadTimeout:  data_d = 32'(read_timeout_o);
      RegWriteTimeout: data_d = 32'(write_timeout_o);
      default:         data_d = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    answer_q <= rst_ni && ocp_cmd_i != ocp_pkg::CmdIdle;
    if (ocp_cmd_i == ocp_pkg::CmdRead) begin
      from_buffer_q   <= offset < RegCid;
      from_identity_q <= offset < RegOcr;
      data_q          <= data_d;
    end
    if (write) begin
      unique case (offset)
        RegArgument:     argument_o <= ocp_data_i;
        RegCommand:      {command_q, valid_q} <= {ocp_data_i[7:0], accepted_i};
        RegControl:      {manual_o, irq_enable_o, block_numbers_o} <= ocp_data_i[2:0];
        RegDivisor:      divisor_o <= ocp_data_i[15:0];
        RegStartTimeout: start_timeout_o <= ocp_data_i[23:0];
        RegReadTimeout:  read_timeout_o <= ocp_data_i[23:0];
        RegWriteTimeout: write_timeout_o <= ocp_data_i[23:0];
        default:         ;
      endcase
    end
    if (!rst_ni) begin
      {argument_o, command_q, valid_q, manual_o, irq_enable_o, block_numbers_o} <= '0;
      divisor_o       <= 16'd2;
      start_timeout_o <= 24'd1_500_000;
      read_timeout_o  <= 24'd150_000;
      write_timeout_o <= 24'd600_000;
    end
  end

endmodule
