// The exception unit: status, interrupt mask and pending bits, vectors, sleep and cache control.
// It carries out a command, an entry or a return in the cycle after that issues.
module patmos_exceptions (
  input  logic         clk_i,
  input  logic         rst_ni,

  input  logic [2:0]   ocp_cmd_i,
  input  logic [7:2]   ocp_addr_i,
  input  logic [31:0]  ocp_data_i,
  output logic [1:0]   ocp_resp_o,
  output logic [31:0]  ocp_data_o,

  input  logic [31:16] events_i,

  input  logic         enter_i,
  input  logic [4:0]   enter_number_i,
  input  logic         return_i,

  output logic         interrupt_o,
  output logic [4:0]   interrupt_number_o,
  input  logic [4:0]   vector_number_i,
  output logic [31:0]  vector_o,

  output logic         local_mode_o,
  output logic         invalidate_data_o,
  output logic         invalidate_code_o
);

  localparam logic [7:2] RegStatus = 6'd0;
  localparam logic [7:2] RegMask = 6'd1;
  localparam logic [7:2] RegPending = 6'd2;
  localparam logic [7:2] RegSource = 6'd3;
  localparam logic [7:2] RegSleep = 6'd4;
  localparam logic [7:2] RegCacheControl = 6'd5;

  localparam int StatusInterruptsOn = 0;
  localparam int StatusPrivileged = 1;

  logic [31:0]  status_q;  // a stack of bit pairs, with the current one at the bottom
  logic [31:0]  mask_q = '0;
  logic [31:0]  source_q = '0;
  logic [31:0]  vectors_q[32];
  logic [31:16] events_q, pending_d, pending_q, requests_q;
  logic         sleeping_q;

  logic [2:0]   cmd_q;
  logic [7:2]   addr_q;
  logic [31:0]  data_q;
  logic         enter_q, return_q;
  logic [4:0]   enter_number_q;
  logic         is_vector, write;

  initial for (int i = 0; i < 32; i++) vectors_q[i] = '0;

  assign is_vector = addr_q[7];
  assign vector_o = vectors_q[vector_number_i];
  assign interrupt_o = status_q[StatusInterruptsOn] && requests_q != '0;

  always_comb begin
    interrupt_number_o = '0;
    if (interrupt_o) for (int i = 31; i >= 16; i--) if (requests_q[i]) interrupt_number_o = 5'(i);
  end

  always_comb begin
    ocp_resp_o        = sleeping_q && interrupt_o ? ocp_pkg::RespValid : ocp_pkg::RespNone;
    ocp_data_o        = '0;
    write             = 1'b0;
    invalidate_data_o = 1'b0;
    invalidate_code_o = 1'b0;
    pending_d         = pending_q;

    if (cmd_q != ocp_pkg::CmdIdle) begin
      ocp_resp_o = ocp_pkg::RespValid;
      if (cmd_q == ocp_pkg::CmdRead) begin
        unique case (addr_q)
          RegStatus:       ocp_data_o = status_q;
          RegMask:         ocp_data_o = mask_q;
          RegPending:      ocp_data_o = {pending_q, 16'd0};
          RegSource:       ocp_data_o = source_q;
          RegCacheControl: ocp_data_o = {local_mode_o, 31'd0};
          default:         ocp_data_o = is_vector ? vectors_q[addr_q[6:2]] : '0;
        endcase
      end else if (status_q[StatusPrivileged]) begin
        write = 1'b1;
        if (addr_q == RegPending) pending_d = pending_q & data_q[31:16];
        if (addr_q == RegSleep) ocp_resp_o = ocp_pkg::RespNone;
        if (addr_q == RegCacheControl) {invalidate_code_o, invalidate_data_o} = data_q[1:0];
      end else if (is_vector || addr_q <= RegCacheControl) begin
        ocp_resp_o = ocp_pkg::RespError;
      end
    end

    if (enter_q && enter_number_q[4]) pending_d = pending_d & ~(16'd1 << enter_number_q[3:0]);
    pending_d = pending_d | events_q;
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      status_q     <= 32'd1 << StatusPrivileged;
      events_q     <= '0;
      pending_q    <= '0;
      requests_q   <= '0;
      sleeping_q   <= 1'b0;
      local_mode_o <= 1'b0;
      cmd_q        <= ocp_pkg::CmdIdle;
      enter_q      <= 1'b0;
      return_q     <= 1'b0;
    end else begin
      events_q   <= events_i;
      pending_q  <= pending_d;
      requests_q <= pending_d & mask_q[31:16];
      if (interrupt_o) sleeping_q <= 1'b0;

      if (write) begin
        if (addr_q == RegStatus) status_q <= data_q;
        if (addr_q == RegMask) mask_q <= data_q;
        if (addr_q == RegSource) source_q <= data_q;
        if (addr_q == RegSleep) sleeping_q <= 1'b1;
        if (addr_q == RegCacheControl) local_mode_o <= local_mode_o ^ data_q[31];
        if (is_vector) vectors_q[addr_q[6:2]] <= data_q;
      end else if (enter_q) begin
        status_q <= (status_q << 2) | (32'd1 << StatusPrivileged);
        source_q <= 32'(enter_number_q);
      end else if (return_q) begin
        status_q <= status_q >> 2;
      end

      cmd_q <= ocp_cmd_i;
      if (ocp_cmd_i != ocp_pkg::CmdIdle) begin
        addr_q <= ocp_addr_i;
        data_q <= ocp_data_i;
      end
      enter_q        <= enter_i;
      enter_number_q <= enter_number_i;
      return_q       <= return_i;
    end
  end

endmodule
