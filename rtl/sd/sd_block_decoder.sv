// The command table: whether a value of CMD may be carried out, and what goes to the card for it.
module sd_block_decoder (
  input  logic [5:0]  command_i,
  input  logic [31:0] argument_i,
  input  logic        application_i,    // the last command was APP_CMD
  input  logic        block_numbers_i,  // the argument counts blocks, not bytes
  input  logic        by_block_i,       // and so does the card
  input  logic        is_mmc_i,
  input  logic        locked_i,

  output logic        allowed_o,
  output logic [5:0]  index_o,
  output logic [31:0] argument_o,
  output logic [9:0]  length_o  // of the block that the card answers with
);

  logic known, addressed, writes, address_fits;

  always_comb begin
    known     = 1'b1;
    addressed = 1'b0;
    writes    = 1'b0;
    index_o   = command_i;
    length_o  = '0;
    unique case (command_i)
      sd_block_pkg::CmdRestart, sd_block_pkg::CmdStop, sd_block_pkg::CmdCrcOnOff: ;
      sd_block_pkg::CmdSendAllCid: {index_o, length_o} = {sd_block_pkg::CmdSendCid, 10'd16};
      sd_block_pkg::CmdSendCsd, sd_block_pkg::CmdSendCid: length_o = 10'd16;
      sd_block_pkg::CmdSwitchFunction: {known, length_o} = {!application_i, 10'd64};
      sd_block_pkg::CmdSendStatus: if (application_i) length_o = 10'd64;
      sd_block_pkg::CmdReadBlock, sd_block_pkg::CmdReadStream: begin
        addressed = 1'b1;
        length_o  = 10'd512;
      end
      sd_block_pkg::CmdWriteBlock, sd_block_pkg::CmdWriteStream, sd_block_pkg::CmdSetWriteProtect,
      sd_block_pkg::CmdClearWriteProtect: {addressed, writes} = 2'b11;
      sd_block_pkg::CmdEraseStart: {addressed, index_o} = {1'b1, is_mmc_i ? 6'd35 : 6'd32};
      sd_block_pkg::CmdEraseEnd: {addressed, index_o} = {1'b1, is_mmc_i ? 6'd36 : 6'd33};
      sd_block_pkg::CmdErase: writes = 1'b1;
      sd_block_pkg::CmdApplication: index_o = 6'd55;
      sd_block_pkg::CmdSendWrittenCount: {known, length_o} = {application_i, 10'd4};
      sd_block_pkg::CmdSendScr: {known, length_o} = {application_i, 10'd8};
      sd_block_pkg::CmdSetPreErase, sd_block_pkg::CmdSetPullUp: known = application_i;
      default: known = 1'b0;
    endcase
  end

  assign address_fits = block_numbers_i ? by_block_i || argument_i[31:23] == '0 :
                                          argument_i[8:0] == '0;
  assign allowed_o = known && !(addressed && !address_fits) && !(writes && locked_i);
  assign argument_o = !addressed || block_numbers_i == by_block_i ? argument_i :
                      by_block_i ? argument_i >> 9 : argument_i << 9;

endmodule
