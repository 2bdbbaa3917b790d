// UART: 8 data bits, no parity, 1 stop bit, and a queue each way. A write to any offset sends.
module soc_uart #(
  parameter int ClockHz = 80_000_000,
  parameter int Baud = 115_200
) (
  input  logic       clk_i,
  input  logic       rst_ni,

  input  logic       read_i,
  input  logic       write_i,
  input  logic       data_register_i,  // or else the status register
  input  logic [7:0] data_i,
  output logic [7:0] data_o,

  output logic       tx_o,
  input  logic       rx_i
);

  localparam int BitCycles = ClockHz / Baud + 1;  // quirk: one cycle too long

  logic       tx_full, tx_empty, tx_take, rx_valid, rx_empty, unused_rx_full;
  logic [7:0] tx_byte, rx_byte, oldest_rx_byte;

  always_ff @(posedge clk_i) begin
    if (read_i) data_o <= data_register_i ? oldest_rx_byte : {6'd0, !rx_empty, !tx_full};
  end

  soc_fifo u_tx_fifo (
    .clk_i,
    .rst_ni,
    .push_i (write_i),
    .data_i,
    .full_o (tx_full),
    .pop_i  (tx_take),
    .data_o (tx_byte),
    .empty_o(tx_empty)
  );

  soc_uart_tx #(
    .BitCycles(BitCycles)
  ) u_tx (
    .clk_i,
    .rst_ni,
    .valid_i(!tx_empty),
    .data_i (tx_byte),
    .take_o (tx_take),
    .tx_o
  );

  soc_uart_rx #(
    .BitCycles(BitCycles)
  ) u_rx (
    .clk_i,
    .rst_ni,
    .rx_i,
    .valid_o(rx_valid),
    .data_o (rx_byte)
  );

  soc_fifo u_rx_fifo (
    .clk_i,
    .rst_ni,
    .push_i (rx_valid),
    .data_i (rx_byte),
    .full_o (unused_rx_full),
    .pop_i  (read_i && data_register_i),
    .data_o (oldest_rx_byte),
    .empty_o(rx_empty)
  );

endmodule
