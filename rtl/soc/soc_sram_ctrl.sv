// Main memory: bursts of four words on a 16-bit asynchronous SRAM. All pins come from registers.
//
// A pulse on read_i or write_i starts a burst, and addr_i then holds until done_o, which comes 20
// cycles later for a read and 19 for a write. A read delivers word word_o whenever valid_o is set,
// in its last four cycles. A write asks for word word_o, and takes it one cycle later.
module soc_sram_ctrl (
  input  logic        clk_i,
  input  logic        rst_ni,

  input  logic        read_i,
  input  logic        write_i,
  input  logic [20:4] addr_i,
  input  logic [3:0]  byte_en_i,
  input  logic [31:0] data_i,
  output logic [1:0]  word_o,
  output logic        valid_o,
  output logic [31:0] data_o,
  output logic        done_o,

  // The even address holds the low half of a word.
  output logic [19:0] sram_addr_o,
  output logic [15:0] sram_data_o,
  output logic        sram_data_oe_o,
  input  logic [15:0] sram_data_i,
  output logic        sram_oe_no,
  output logic        sram_we_no,
  output logic [1:0]  sram_byte_en_no
);

  typedef enum logic [1:0] {
    Idle,
    Read,
    Write
  } state_e;

  state_e      state_q;
  logic [4:0]  step_q;  // cycles since the pulse
  logic [15:0] low_half_q;
  logic [31:0] words_q[4];
  logic        valid_q;

  // Nothing is delivered in a reset, when the caches must keep their contents.
  assign valid_o = valid_q && rst_ni;
  assign data_o  = words_q[word_o];

  always_ff @(posedge clk_i) begin
    if (!rst_ni || done_o) begin
      state_q         <= Idle;
      word_o          <= '0;
      valid_q         <= 1'b0;
      done_o          <= 1'b0;
      sram_data_oe_o  <= 1'b0;
      sram_oe_no      <= 1'b1;
      sram_we_no      <= 1'b1;
      sram_byte_en_no <= 2'b11;
    end else if (state_q == Idle) begin
      step_q <= 5'd1;
      if (read_i) state_q <= Read;
      if (write_i) state_q <= Write;
    end else if (state_q == Read) begin
      step_q <= step_q + 5'd1;
      if (step_q == 5'd1) begin
        sram_addr_o     <= {addr_i, 3'd0};
        sram_oe_no      <= 1'b0;
        sram_byte_en_no <= 2'b00;
      end else if (valid_q) begin
        sram_oe_no      <= 1'b1;
        sram_byte_en_no <= 2'b11;
        word_o          <= word_o + 2'd1;
        done_o          <= step_q == 5'd19;
      end else if (!step_q[0]) begin
        if (sram_addr_o[0]) words_q[sram_addr_o[2:1]] <= {sram_data_i, low_half_q};
        low_half_q  <= sram_data_i;
        sram_addr_o <= sram_addr_o + 20'd1;
        valid_q     <= step_q == 5'd16;
      end
    end else begin
      step_q <= step_q + 5'd1;
      word_o <= step_q[3:2];
      done_o <= step_q == 5'd18;
      if (step_q == 5'd1) begin
        sram_addr_o    <= {addr_i, 3'd0};
        sram_data_o    <= data_i[15:0];
        sram_data_oe_o <= 1'b1;
      end else if (step_q[0]) begin
        // Halfword k is strobed in cycle 2k + 4.
        if (step_q != 5'd3) sram_addr_o <= sram_addr_o + 20'd1;
        sram_data_o     <= step_q[1] ? data_i[15:0] : data_i[31:16];
        sram_byte_en_no <= step_q[1] ? ~byte_en_i[1:0] : ~byte_en_i[3:2];
        sram_we_no      <= 1'b0;
      end else begin
        sram_byte_en_no <= 2'b11;
      end
    end
  end

endmodule
