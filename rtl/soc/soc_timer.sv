// Timer: counts cycles and microseconds, and raises an event at a set value of each.
module soc_timer #(
  parameter int ClockHz = 80_000_000
) (
  input  logic        clk_i,
  input  logic        rst_ni,

  input  logic        read_i,
  input  logic        write_i,
  input  logic [3:2]  addr_i,
  input  logic [31:0] data_i,
  output logic [31:0] data_o,

  output logic        cycle_event_o,
  output logic        microsecond_event_o
);

  localparam logic [7:0] LastCycle = 8'(ClockHz / 1_000_000 - 1);

  logic [7:0]  cycle_q;  // within the microsecond
  logic        read_q, write_q;
  logic [3:2]  addr_q;
  logic [31:0] data_q, cycles, microseconds;

  assign data_o = addr_q[3] ? microseconds : cycles;

  always_ff @(posedge clk_i) begin
    cycle_q <= !rst_ni || cycle_q == LastCycle ? '0 : cycle_q + 8'd1;
    read_q  <= read_i;
    write_q <= write_i;
    if (read_i || write_i) begin
      addr_q <= addr_i;
      data_q <= data_i;
    end
  end

  soc_counter u_cycles (
    .clk_i,
    .rst_ni,
    .tick_i    (1'b1),
    .read_i    (read_q && !addr_q[3]),
    .write_i   (write_q && !addr_q[3]),
    .low_word_i(addr_q[2]),
    .data_i    (data_q),
    .data_o    (cycles),
    .event_o   (cycle_event_o)
  );

  soc_counter u_microseconds (
    .clk_i,
    .rst_ni,
    .tick_i    (cycle_q == LastCycle),
    .read_i    (read_q && addr_q[3]),
    .write_i   (write_q && addr_q[3]),
    .low_word_i(addr_q[2]),
    .data_i    (data_q),
    .data_o    (microseconds),
    .event_o   (microsecond_event_o)
  );

endmodule
