// The rules of an OCP port, as ocp_pkg states them. A reset abandons an open command.
`ifndef OCP_MAX_LATENCY
`define OCP_MAX_LATENCY 80_000_000  // a second: longer than a card may keep a host waiting
`endif

module ocp_assertions (
  input logic       clk_i,
  input logic       rst_ni,
  input logic [2:0] cmd_i,
  input logic [1:0] addr_i,
  input logic [3:0] byte_en_i,
  input logic [1:0] resp_i
);

  import "DPI-C" function void bench_assertion(string rule);

  logic command, response;
  logic open_q;
  int   waited_q;

  assign command  = cmd_i != ocp_pkg::CmdIdle;
  assign response = resp_i != ocp_pkg::RespNone;

  always_ff @(posedge clk_i) begin
    open_q   <= rst_ni && (command || (open_q && !response));
    waited_q <= open_q && !response ? waited_q + 1 : 0;
  end

  // The master
  KnownCommand: assert property (@(posedge clk_i) disable iff (!rst_ni)
      command |-> cmd_i == ocp_pkg::CmdRead || cmd_i == ocp_pkg::CmdWrite)
    else bench_assertion("ocp-known-command: a command is neither a read nor a write");

  OneCommandAtATime: assert property (@(posedge clk_i) disable iff (!rst_ni)
      command |-> !open_q || response)
    else bench_assertion("ocp-one-command: a command came before the last one's response");

  AlignedAccess: assert property (@(posedge clk_i) disable iff (!rst_ni)
      command |-> addr_i == '0 && ($onehot(byte_en_i) || byte_en_i inside {4'h3, 4'hC, 4'hF}))
    else bench_assertion("ocp-aligned: an access is not an aligned byte, halfword or word");

  // The device
  KnownResponse: assert property (@(posedge clk_i) disable iff (!rst_ni)
      response |-> resp_i == ocp_pkg::RespValid || resp_i == ocp_pkg::RespError)
    else bench_assertion("ocp-known-response: a response is neither valid (1) nor an error (3)");

  ResponseWasAskedFor: assert property (@(posedge clk_i) disable iff (!rst_ni)
      response |-> open_q)
    else bench_assertion("ocp-stray-response: a response came with no earlier command open");

  ResponseComes: assert property (@(posedge clk_i) disable iff (!rst_ni)
      open_q && !response |-> waited_q < `OCP_MAX_LATENCY)
    else bench_assertion("ocp-no-response: a command has gone unanswered for too long");

endmodule
