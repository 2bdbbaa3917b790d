// The method cache's directory and fill: 16 whole blocks, first in first out, in a ring of 2048
// words. The ring itself is in the fetch stage.
module patmos_method_cache (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic [31:2] boot_address_i,
  input  logic        invalidate_i,

  input  logic        lookup_i,
  input  logic [31:2] lookup_base_i,
  input  logic [31:2] base_i,      // the same, held from the next cycle on
  output logic [10:0] position_o,  // of that block in the ring
  output logic        stall_o,

  output logic        burst_read_o,
  output logic [20:4] burst_addr_o,
  input  logic [1:0]  burst_word_i,
  input  logic        burst_valid_i,
  input  logic [31:0] burst_data_i,
  input  logic        burst_done_i,

  output logic        fill_o,
  output logic [10:0] fill_position_o
);

  localparam int Entries = 16;
  localparam logic [11:0] RingWords = 12'd2048;

  typedef enum logic [2:0] {
    Idle,
    AwaitSize,
    Copy,
    Stuck
  } state_e;

  logic [Entries-1:0] valid_q;     // can be hit
  logic [Entries-1:0] resident_q;  // takes space, which an invalidated block still does
  logic [31:2]        bases_q[Entries];
  logic [10:0]        positions_q[Entries];
  logic [11:0]        spaces_q[Entries];

  logic [3:0]         next_q, oldest_q;
  logic [10:0]        tail_q;
  logic [12:0]        free_q;  // negative while blocks have yet to leave

  state_e             state_q;
  logic [11:0]        words_left_q;
  logic [20:4]        bursts_q;  // finished so far
  logic               allocate_q;

  logic [20:2]        size_address;
  logic [11:0]        space;

  assign size_address = base_i[20:2] - 19'd1;
  assign burst_addr_o = size_address[20:4] + bursts_q;
  assign stall_o = state_q != Idle;
  assign fill_o = burst_valid_i && state_q == Copy && words_left_q != '0;
  assign space = words_left_q + 12'(words_left_q[0]);  // blocks begin at even positions

  // Lookup and fill
  always_ff @(posedge clk_i) begin
    burst_read_o <= 1'b0;
    allocate_q   <= 1'b0;
    if (!rst_ni) begin
      state_q      <= boot_address_i >= patmos_pkg::CachedCodeBase ? AwaitSize : Idle;
      burst_read_o <= boot_address_i >= patmos_pkg::CachedCodeBase;
      bursts_q     <= '0;
      position_o   <= '0;
    end else if (lookup_i) begin
      if (lookup_base_i >= patmos_pkg::CachedCodeBase) begin
        state_q      <= AwaitSize;
        burst_read_o <= 1'b1;
        bursts_q     <= '0;
        position_o   <= tail_q;
        for (int i = 0; i < Entries; i++) begin
          if (valid_q[i] && bases_q[i] == lookup_base_i) begin
            state_q      <= Idle;
            burst_read_o <= 1'b0;
            position_o   <= positions_q[i];
          end
        end
      end
    end else if (burst_valid_i && (state_q == AwaitSize || state_q == Copy)) begin
      if (state_q == AwaitSize && burst_word_i == size_address[3:2]) begin
        // Quirk: a size of 0 stands for the whole ring, and a fill of that size ends only if the
        // code begins a burst.
        words_left_q    <= burst_data_i[12:2] == '0 ? RingWords : 12'(burst_data_i[12:2]);
        state_q         <= burst_data_i[12:2] == '0 && !burst_done_i ? Stuck : Copy;
        fill_position_o <= position_o;
        allocate_q      <= 1'b1;
      end else if (fill_o) begin
        words_left_q    <= words_left_q - 12'd1;
        fill_position_o <= fill_position_o + 11'd1;
      end
      if (burst_done_i) begin
        bursts_q <= bursts_q + 17'd1;
        if (state_q == Copy && words_left_q <= 12'd1) state_q <= Idle;
        else burst_read_o <= 1'b1;
      end
    end
  end

  // Replacement. Making room takes a cycle per entry, in use or not, and does not stall the core.
  // Quirk: the first time, a lookup can therefore still hit a block that has been overwritten.
  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      valid_q    <= '0;
      resident_q <= '0;
      next_q     <= '0;
      oldest_q   <= '0;
      tail_q     <= '0;
      free_q     <= 13'(RingWords);
    end else begin
      if (allocate_q) begin
        valid_q[next_q]     <= 1'b1;
        resident_q[next_q]  <= 1'b1;
        bases_q[next_q]     <= base_i;
        positions_q[next_q] <= tail_q;
        spaces_q[next_q]    <= space;
        free_q <= free_q + (resident_q[next_q] ? 13'(spaces_q[next_q]) : '0) - 13'(space);
        tail_q <= tail_q + space[10:0];
        next_q <= next_q + 4'd1;
        if (oldest_q == next_q) oldest_q <= oldest_q + 4'd1;
      end else if (free_q[12]) begin
        if (resident_q[oldest_q]) free_q <= free_q + 13'(spaces_q[oldest_q]);
        valid_q[oldest_q]    <= 1'b0;
        resident_q[oldest_q] <= 1'b0;
        oldest_q             <= oldest_q + 4'd1;
      end
      if (invalidate_i) valid_q <= '0;
    end
  end

  logic unused_data;
  assign unused_data = ^{burst_data_i[31:13], burst_data_i[1:0]};

endmodule
