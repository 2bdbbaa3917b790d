// The fetch stage: the program counter and the memories that code runs from.
//
// A bundle needs only word alignment, so even and odd words have a bank each, and every cycle reads
// the word at the program counter and the one after it. Each bank holds the method cache's ring,
// followed by the instruction scratchpad. The words read stay put through a stall, which lets the
// last delay slot of a call survive the fill that replaces its block.
module patmos_fetch (
  input  logic        clk_i,
  input  logic        advance_i,

  // A branch inside the block, from the execute stage
  input  logic        branch_i,
  input  logic [31:2] branch_pc_i,

  // A transfer to another block, from the memory stage
  input  logic        redirect_i,
  input  logic [31:2] redirect_base_i,
  input  logic [31:2] redirect_pc_i,
  input  logic [10:0] redirect_position_i,  // of that block in the ring

  input  logic        fill_i,
  input  logic [10:0] fill_position_i,
  input  logic [31:0] fill_data_i,

  input  logic        scratchpad_write_i,
  input  logic [7:0]  scratchpad_addr_i,
  input  logic [31:0] scratchpad_data_i,

  output logic [31:0] word0_o,
  output logic [31:0] word1_o,
  output logic [31:2] base_o,
  output logic [31:2] pc_o,
  output logic [31:2] following_pc_o
);

  localparam int RingRows = 1024;
  localparam int ScratchpadRows = 128;
  localparam logic [31:0] BootRomWord = 32'h0480_0000;  // brnd 0, a spin

  logic [31:0] even_bank_q[RingRows+ScratchpadRows];
  logic [31:0] odd_bank_q[RingRows+ScratchpadRows];
  logic [31:0] even_word_q, odd_word_q;

  logic [31:2] base_d, base_q, pc_d, pc_q;
  logic [10:0] shift_d, shift_q;  // from an address to its position in the ring
  logic [10:0] position, even_row, odd_row;
  logic        odd_first_q;

  logic        write, write_odd;
  logic [10:0] write_row;
  logic [31:0] write_data;

  initial begin
    for (int i = 0; i < RingRows + ScratchpadRows; i++) begin
      even_bank_q[i] = '0;
      odd_bank_q[i]  = '0;
    end
  end

  function automatic logic [10:0] scratchpad_row(logic [6:0] pair);
    scratchpad_row = 11'(RingRows) | 11'(pair);
  endfunction

  always_comb begin
    if (base_q < patmos_pkg::ScratchpadCodeBase) begin
      word0_o = BootRomWord;
      word1_o = BootRomWord;
    end else begin
      word0_o = odd_first_q ? odd_word_q : even_word_q;
      word1_o = odd_first_q ? even_word_q : odd_word_q;
    end
  end

  assign base_o = base_q;
  assign pc_o = pc_q;
  assign following_pc_o = pc_q + 30'd1 + 30'(word0_o[31]);

  always_comb begin
    base_d  = base_q;
    shift_d = shift_q;
    pc_d    = following_pc_o;
    if (redirect_i) begin
      base_d  = redirect_base_i;
      shift_d = redirect_position_i - redirect_base_i[12:2];
      pc_d    = redirect_pc_i;
    end else if (branch_i) begin
      pc_d = branch_pc_i;
    end

    if (base_d >= patmos_pkg::CachedCodeBase) begin
      position = pc_d[12:2] + shift_d;
      even_row = {1'b0, position[10:1] + 10'(position[0])};
      odd_row  = {1'b0, position[10:1]};
    end else begin
      position = pc_d[12:2];
      even_row = scratchpad_row(position[7:1] + 7'(position[0]));
      odd_row  = scratchpad_row(position[7:1]);
    end
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      base_q      <= base_d;
      shift_q     <= shift_d;
      pc_q        <= pc_d;
      odd_first_q <= position[0];
      even_word_q <= even_bank_q[even_row];
      odd_word_q  <= odd_bank_q[odd_row];
    end
  end

  // A fill stalls the core, so it never meets a store.
  assign write = fill_i || scratchpad_write_i;
  assign write_odd = fill_i ? fill_position_i[0] : scratchpad_addr_i[0];
  assign write_row = fill_i ? 11'(fill_position_i[10:1]) : scratchpad_row(scratchpad_addr_i[7:1]);
  assign write_data = fill_i ? fill_data_i : scratchpad_data_i;

  always_ff @(posedge clk_i) begin
    if (write) begin
      if (write_odd) odd_bank_q[write_row] <= write_data;
      else even_bank_q[write_row] <= write_data;
    end
  end

endmodule
