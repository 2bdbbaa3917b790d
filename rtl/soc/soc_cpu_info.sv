// CpuInfo: constants that describe the machine. Writes are ignored, and there is no boot data.
module soc_cpu_info #(
  parameter int ClockHz = 80_000_000
) (
  input  logic        clk_i,
  input  logic        read_i,
  input  logic        boot_data_i,
  input  logic [5:2]  addr_i,
  output logic [31:0] data_o
);

  always_ff @(posedge clk_i) begin
    if (read_i) begin
      unique case ({boot_data_i, addr_i})
        5'd1:    data_o <= ClockHz;
        5'd2:    data_o <= 32'd1;          // cores
        5'd3:    data_o <= 32'd2;          // issue width
        5'd4:    data_o <= 32'h0020_0000;  // main memory
        5'd5:    data_o <= 32'h0000_0400;  // bursts of 4 words, no write combining
        5'd6:    data_o <= 32'h0000_2000;  // instruction cache
        5'd7:    data_o <= 32'h0102_0010;  // a method cache, FIFO, 16 blocks
        5'd8:    data_o <= 32'h0000_1000;  // data cache
        5'd9:    data_o <= 32'h0100_0001;  // write-through, one way
        5'd10:   data_o <= 32'h0000_0800;  // stack cache
        5'd12:   data_o <= 32'h0000_0400;  // instruction scratchpad
        5'd13:   data_o <= 32'h0000_0800;  // data scratchpad
        default: data_o <= '0;
      endcase
    end
  end

endmodule
