// The OCP port between the core and its devices.
//
// A command, with its address, data and byte enables, lasts one cycle. The device answers for one
// cycle, in the next cycle or any later one, and the core waits until it has.
package ocp_pkg;

  localparam logic [2:0] CmdIdle = 3'd0;
  localparam logic [2:0] CmdWrite = 3'd1;
  localparam logic [2:0] CmdRead = 3'd2;

  localparam logic [1:0] RespNone = 2'd0;
  localparam logic [1:0] RespValid = 2'd1;
  localparam logic [1:0] RespError = 2'd3;  // raises the illegal-access exception

endpackage
