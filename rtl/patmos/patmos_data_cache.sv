// The data cache, and the way to main memory for every load and store: 256 direct-mapped lines of
// 16 bytes, write-through, with no allocation on a write.
module patmos_data_cache (
  input  logic        clk_i,
  input  logic        rst_ni,
  input  logic        invalidate_i,

  // The access that issues in this cycle
  input  logic        load_i,
  input  logic        store_i,
  input  logic [1:0]  area_i,
  input  logic [31:2] addr_i,
  input  logic [3:0]  byte_en_i,
  input  logic [31:0] data_i,

  output logic        stall_o,
  output logic [31:0] data_o,

  output logic        burst_read_o,
  output logic        burst_write_o,
  output logic [20:4] burst_addr_o,
  output logic [3:0]  burst_byte_en_o,
  output logic [31:0] burst_data_o,
  input  logic [1:0]  burst_word_i,
  input  logic        burst_valid_i,
  input  logic [31:0] burst_data_i,
  input  logic        burst_done_i
);

  localparam int Lines = 256;

  logic [31:12]     tags_q[Lines];
  logic [Lines-1:0] valid_q;

  logic             access;
  logic             fresh_q;  // the access issued in the last cycle
  logic             busy_q;   // its burst is under way
  logic             store_q;
  logic [1:0]       area_q;
  logic [31:2]      addr_q;
  logic [3:0]       byte_en_q;
  logic [31:0]      data_q;   // to store, or loaded past the cache
  logic [31:12]     line_tag_q;
  logic             line_valid_q;

  logic             update, fill;
  logic [31:0]      line_data;

  // Quirk: a stack store is offered to the cache too, under its address without the stack top.
  assign access = store_i ? area_i != patmos_pkg::AreaLocal :
      load_i && (area_i == patmos_pkg::AreaCached || area_i == patmos_pkg::AreaBypass);

  always_comb begin
    burst_read_o  = 1'b0;
    burst_write_o = 1'b0;
    update        = 1'b0;
    if (fresh_q) begin
      if (store_q) begin
        burst_write_o = area_q != patmos_pkg::AreaStack;
        update        = rst_ni && line_valid_q && line_tag_q == addr_q[31:12];
      end else begin
        burst_read_o = area_q == patmos_pkg::AreaBypass ||
                       !line_valid_q || line_tag_q != addr_q[31:12];
      end
    end
  end

  assign fill = busy_q && burst_valid_i && area_q == patmos_pkg::AreaCached;
  assign stall_o = burst_read_o || burst_write_o || busy_q;
  assign data_o = area_q == patmos_pkg::AreaBypass ? data_q : line_data;
  assign burst_addr_o = addr_q[20:4];
  assign burst_data_o = data_q;

  always_ff @(posedge clk_i) begin
    if (access) line_tag_q <= tags_q[addr_i[11:4]];
    if (fill) tags_q[addr_q[11:4]] <= addr_q[31:12];
  end

  always_ff @(posedge clk_i) begin
    if (access) line_valid_q <= valid_q[addr_i[11:4]];
    if (!rst_ni || invalidate_i) valid_q <= '0;
    else if (fill) valid_q[addr_q[11:4]] <= 1'b1;
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      fresh_q <= 1'b0;
      busy_q  <= 1'b0;
    end else begin
      fresh_q <= access;
      if (access) begin
        store_q   <= store_i;
        area_q    <= area_i;
        addr_q    <= addr_i;
        byte_en_q <= byte_en_i;
        data_q    <= data_i;
      end else if (stall_o) begin
        busy_q          <= !burst_done_i;
        burst_byte_en_o <= burst_word_i == addr_q[3:2] ? byte_en_q : '0;
        if (burst_valid_i && burst_word_i == addr_q[3:2]) data_q <= burst_data_i;
      end
    end
  end

  patmos_ram #(
    .AddrBits(10)
  ) u_lines (
    .clk_i,
    .read_i         (access),
    .read_addr_i    (addr_i[11:2]),
    .read_data_o    (line_data),
    .write_i        (fill || update),
    .write_addr_i   (store_q ? addr_q[11:2] : {addr_q[11:4], burst_word_i}),
    .write_byte_en_i(store_q ? byte_en_q : 4'b1111),
    .write_data_i   (store_q ? data_q : burst_data_i)
  );

endmodule
