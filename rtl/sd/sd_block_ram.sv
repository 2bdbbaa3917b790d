// A block RAM of words, with byte enables. A read shows its word in the next cycle, and does not
// see a write of its own cycle.
module sd_block_ram #(
  parameter int AddrBits = 8
) (
  input  logic                clk_i,

  input  logic [AddrBits-1:0] read_addr_i,
  output logic [31:0]         read_data_o,

  input  logic [AddrBits-1:0] write_addr_i,
  input  logic [3:0]          write_byte_en_i,
  input  logic [31:0]         write_data_i
);

  logic [31:0] words_q[2**AddrBits];

  initial for (int i = 0; i < 2 ** AddrBits; i++) words_q[i] = '0;

  always_ff @(posedge clk_i) begin
    read_data_o <= words_q[read_addr_i];
    for (int i = 0; i < 4; i++) begin
      if (write_byte_en_i[i]) words_q[write_addr_i][8*i+:8] <= write_data_i[8*i+:8];
    end
  end

endmodule
