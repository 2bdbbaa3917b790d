// The stack cache: 2 KiB that hold the stack from its top, st, up to the spill pointer, ss.
// Stack control moves the pointers at once, then stalls while words go to or come from memory.
module patmos_stack_cache (
  input  logic            clk_i,
  input  logic            rst_ni,

  // The execute stage
  input  patmos_pkg::op_e op0_i,
  input  patmos_pkg::op_e op1_i,
  input  logic [3:0]      function0_i,
  input  logic [3:0]      function1_i,
  input  logic [31:0]     a0_i,
  input  logic [31:0]     a1_i,
  input  logic [1:0]      control_i,
  input  logic [31:0]     amount_i,  // in bytes

  // The stack access that issues in this cycle
  input  logic            load_i,
  input  logic            store_i,
  input  logic [10:2]     addr_i,
  input  logic [3:0]      byte_en_i,
  input  logic [31:0]     data_i,

  output logic [31:0]     ss_o,
  output logic [31:0]     st_o,
  output logic            stall_o,
  output logic [31:0]     data_o,  // loaded, or to be spilled

  output logic            burst_read_o,
  output logic            burst_write_o,
  output logic [20:4]     burst_addr_o,
  output logic [3:0]      burst_byte_en_o,
  input  logic [1:0]      burst_word_i,
  input  logic            burst_valid_i,
  input  logic [31:0]     burst_data_i,
  input  logic            burst_done_i
);

  localparam logic [31:0] Bytes = 32'd2048;

  localparam logic [1:0] Reserve = 2'd0;
  localparam logic [1:0] Ensure = 2'd1;
  localparam logic [1:0] Free = 2'd2;

  typedef enum logic [1:0] {
    Idle,
    Fill,
    Spill,
    SpillRest  // a spill's burst takes a cycle more than a store's
  } state_e;

  logic [31:0] ss_q = '0;
  logic [31:0] st_q = '0;

  state_e      state_q;
  logic        start_q;       // a burst begins in this cycle
  logic [31:2] moved_from_q;  // where ss was; the words to move lie between it and ss
  logic [31:4] bursts_q;      // finished so far

  logic [31:2] low, length, word_address, next_burst;
  logic [31:4] burst;
  logic        wanted;
  logic [10:2] cell_address;

  function automatic logic moves_pointer(patmos_pkg::op_e op, logic [3:0] special);
    moves_pointer = op == patmos_pkg::OpMoveToSpecial &&
                    (special == patmos_pkg::SpecialSs || special == patmos_pkg::SpecialSt);
  endfunction

  always_comb begin
    low          = '0;
    length       = '0;
    burst        = '0;
    word_address = '0;
    next_burst   = '0;
    wanted       = 1'b0;
    if (state_q == Idle) begin
      cell_address = st_q[10:2] + addr_i;
    end else begin
      low          = state_q == Fill ? moved_from_q : ss_q[31:2];
      length       = (state_q == Fill ? ss_q[31:2] : moved_from_q) - low;
      burst        = low[31:4] + bursts_q;
      word_address = {burst, burst_word_i};
      next_burst   = {burst + 28'd1, 2'b00};
      wanted       = word_address - low < length;
      cell_address = word_address[10:2];
    end
  end

  assign ss_o = ss_q;
  assign st_o = st_q;
  assign stall_o = state_q != Idle;
  assign burst_addr_o = burst[20:4];
  assign burst_read_o = start_q && state_q == Fill;
  assign burst_write_o = start_q && state_q == Spill;

  always_ff @(posedge clk_i) begin
    start_q <= 1'b0;
    if (!rst_ni) begin
      state_q <= Idle;
    end else if (state_q != Idle) begin
      burst_byte_en_o <= {4{wanted}};
      if (state_q == Spill) begin
        if (burst_done_i) state_q <= SpillRest;
      end else if (state_q == SpillRest || burst_done_i) begin
        bursts_q      <= bursts_q + 28'd1;
        start_q       <= 1'b1;
        // Quirk: a fill that ends exactly on a burst's edge reads one burst too many.
        if (state_q == Fill) state_q <= next_burst - low <= length ? Fill : Idle;
        else state_q <= next_burst - low < length ? Spill : Idle;
      end
    end else if (moves_pointer(op1_i, function1_i)) begin
      // Quirk: the pointers have one port, so this overrides whatever slot 0 does to either.
      if (function1_i == patmos_pkg::SpecialSs) ss_q <= a1_i;
      else st_q <= a1_i;
    end else if (moves_pointer(op0_i, function0_i)) begin
      // Quirk: any move to a special register in slot 1 still supplies that port's data.
      if (function0_i == patmos_pkg::SpecialSs) begin
        ss_q <= op1_i == patmos_pkg::OpMoveToSpecial ? a1_i : a0_i;
      end else begin
        st_q <= op1_i == patmos_pkg::OpMoveToSpecial ? a1_i : a0_i;
      end
    end else if (op0_i == patmos_pkg::OpStack) begin
      moved_from_q  <= ss_q[31:2];
      bursts_q      <= '0;
      start_q       <= 1'b1;
      unique case (control_i)
        Reserve: begin
          st_q <= st_q - amount_i;
          if (ss_q - (st_q - amount_i) > Bytes) begin
            ss_q    <= st_q - amount_i + Bytes;
            state_q <= Spill;
          end
        end
        Ensure: begin
          if (ss_q - st_q < amount_i) begin
            ss_q    <= st_q + amount_i;
            state_q <= Fill;
          end
        end
        Free: begin
          st_q <= st_q + amount_i;
          if (ss_q - st_q < amount_i) ss_q <= st_q + amount_i;
        end
        default: begin
          ss_q    <= ss_q - amount_i;
          state_q <= Spill;
        end
      endcase
    end
  end

  patmos_ram #(
    .AddrBits(9)
  ) u_cells (
    .clk_i,
    .read_i         (load_i || stall_o),
    .read_addr_i    (cell_address),
    .read_data_o    (data_o),
    .write_i        (store_i || (burst_valid_i && wanted)),
    .write_addr_i   (cell_address),
    .write_byte_en_i(stall_o ? 4'b1111 : byte_en_i),
    .write_data_i   (stall_o ? burst_data_i : data_i)
  );

endmodule
