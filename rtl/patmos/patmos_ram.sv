// A block RAM of words, with byte enables. A read shows its word from the next cycle until the next
// read, and sees every write up to and including its own cycle.
module patmos_ram #(
  parameter int AddrBits = 9
) (
  input  logic                clk_i,

  input  logic                read_i,
  input  logic [AddrBits-1:0] read_addr_i,
  output logic [31:0]         read_data_o,

  input  logic                write_i,
  input  logic [AddrBits-1:0] write_addr_i,
  input  logic [3:0]          write_byte_en_i,
  input  logic [31:0]         write_data_i
);

  logic [31:0]         words_q[2**AddrBits];
  logic [AddrBits-1:0] read_addr_q;

  initial for (int i = 0; i < 2 ** AddrBits; i++) words_q[i] = '0;

  assign read_data_o = words_q[read_addr_q];

  always_ff @(posedge clk_i) begin
    if (read_i) read_addr_q <= read_addr_i;
    if (write_i) begin
      for (int i = 0; i < 4; i++) begin
        if (write_byte_en_i[i]) words_q[write_addr_i][8*i+:8] <= write_data_i[8*i+:8];
      end
    end
  end

endmodule
