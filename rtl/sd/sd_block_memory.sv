// The two buffers and the copies of CID and CSD, shared between the bus and the link. The first
// byte on the wire is bits 31:24 of the first word.
//
// While a block comes in, the link has the buffers' write port and stores are lost. While one goes
// out, it has the read port: loads give 0, and stores to that block are lost.
module sd_block_memory (
  input  logic        clk_i,

  input  logic        bus_write_i,  // to a buffer
  input  logic        bus_buffer_i,
  input  logic [8:2]  bus_addr_i,
  input  logic [3:0]  bus_byte_en_i,
  input  logic [31:0] bus_data_i,
  output logic [31:0] buffer_data_o,  // these two follow the address by a cycle
  output logic [31:0] identity_data_o,

  input  logic        receiving_i,
  input  logic        sending_i,
  input  logic [5:0]  command_i,  // that the block belongs to
  input  logic        buffer_i,
  input  logic [8:0]  position_i,
  input  logic        store_i,
  input  logic [7:0]  byte_i,
  output logic [7:0]  byte_o  // follows the position by a cycle
);

  logic        to_identity, to_buffer, bus_may_write, was_sending_q;
  logic [3:0]  lane;
  logic [31:0] word;

  assign to_identity = command_i == sd_block_pkg::CmdSendCsd ||
                       command_i == sd_block_pkg::CmdSendCid;
  assign to_buffer = receiving_i && !to_identity;
  assign bus_may_write = bus_write_i && !(sending_i && bus_buffer_i == buffer_i);
  assign lane = store_i ? 4'b1000 >> position_i[1:0] : '0;
  assign byte_o = word[{~position_i[1:0], 3'b000}+:8];
  assign buffer_data_o = was_sending_q ? '0 : word;

  always_ff @(posedge clk_i) was_sending_q <= sending_i;

  sd_block_ram #(
    .AddrBits(8)
  ) u_buffers (
    .clk_i,
    .read_addr_i    (sending_i ? {buffer_i, position_i[8:2]} : {bus_buffer_i, bus_addr_i}),
    .read_data_o    (word),
    .write_addr_i   (to_buffer ? {buffer_i, position_i[8:2]} : {bus_buffer_i, bus_addr_i}),
    .write_byte_en_i(to_buffer ? lane : bus_may_write ? bus_byte_en_i : 4'b0000),
    .write_data_i   (to_buffer ? {4{byte_i}} : bus_data_i)
  );

  sd_block_ram #(
    .AddrBits(3)
  ) u_identity (
    .clk_i,
    .read_addr_i    (bus_addr_i[4:2]),
    .read_data_o    (identity_data_o),
    .write_addr_i   ({command_i == sd_block_pkg::CmdSendCsd, position_i[3:2]}),
    .write_byte_en_i(to_identity ? lane : 4'b0000),
    .write_data_i   ({4{byte_i}})
  );

endmodule
