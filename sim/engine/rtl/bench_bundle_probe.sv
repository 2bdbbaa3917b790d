// Reports each bundle as it leaves the memory stage, with everything that it wrote.
module bench_bundle_probe (
  input logic clk_i,
  input logic rst_ni,
  input logic watch_i
);

  import "DPI-C" function void bench_slot(int unsigned slot, int unsigned word, int unsigned rd,
                                          int unsigned value);
  import "DPI-C" function void bench_store(int unsigned byte_enables, int unsigned area,
                                           int unsigned address, int unsigned data);
  import "DPI-C" function void bench_retire(int unsigned address, int unsigned predicates,
                                            longint unsigned stall, int unsigned stall_kind);

  // As StallKind in engine.h
  typedef enum int unsigned {
    StallNone,
    StallMethodCache,
    StallLoad,
    StallStore,
    StallStackCache,
    StallDevice
  } stall_e;

  logic        valid_q, load_q;
  logic [31:0] word0_q, word1_q, result0_q, result1_q;
  logic [4:0]  rd0_q, rd1_q;
  logic [3:0]  byte_en_q;  // 0 unless the bundle stores
  logic [31:2] address_q;
  logic [31:0] data_q;
  logic [63:0] stall_q;
  stall_e      stall_kind_q;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      valid_q <= 1'b0;
    end else if (!u_soc.u_core.advance) begin
      stall_q <= stall_q + 64'd1;
      if (u_soc.u_core.code_stall) stall_kind_q <= StallMethodCache;
      else if (u_soc.u_core.stack_stall) stall_kind_q <= StallStackCache;
      else if (u_soc.u_core.device_stall) stall_kind_q <= StallDevice;
      else stall_kind_q <= load_q ? StallLoad : StallStore;
    end else begin
      if (valid_q && watch_i) begin
        bench_slot(0, word0_q, 32'(rd0_q), load_q ? u_soc.u_core.load_data : result0_q);
        bench_slot(1, word0_q[31] ? word1_q : '0, 32'(rd1_q), result1_q);
        bench_store(32'(byte_en_q), 32'(word0_q[18:17]), {address_q, 2'b00}, data_q);
        bench_retire({u_soc.u_core.issued_pc_q, 2'b00}, 32'(u_soc.u_core.u_execute.predicates_q),
                     stall_q, stall_kind_q);
      end

      valid_q      <= u_soc.u_core.issue && u_soc.u_core.bundle;
      load_q       <= u_soc.u_core.load;
      word0_q      <= u_soc.u_core.word0;
      word1_q      <= u_soc.u_core.word1;
      rd0_q        <= u_soc.u_core.u_execute.write_register0 ? u_soc.u_core.u_execute.rd0 : '0;
      rd1_q        <= u_soc.u_core.u_execute.write_register1 ? u_soc.u_core.u_execute.rd1 : '0;
      result0_q    <= u_soc.u_core.u_execute.result0;
      result1_q    <= u_soc.u_core.u_execute.result1;
      byte_en_q    <= u_soc.u_core.store ? u_soc.u_core.byte_en : '0;
      address_q    <= u_soc.u_core.address;
      data_q       <= u_soc.u_core.store_data;
      stall_q      <= '0;
      stall_kind_q <= StallNone;
    end
  end

endmodule
