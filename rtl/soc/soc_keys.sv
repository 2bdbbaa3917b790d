// Four keys, low while pressed and not debounced. Pressing key 2 or 3 is an event.
module soc_keys (
  input  logic       clk_i,

  input  logic [3:0] keys_i,

  output logic [3:0] data_o,
  output logic [3:2] events_o
);

  logic [3:0] keys_q;

  assign events_o = data_o[3:2] & ~keys_q[3:2];

  always_ff @(posedge clk_i) begin
    data_o <= keys_q;
    keys_q <= keys_i;
  end

endmodule
