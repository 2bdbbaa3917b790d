// Nine LEDs. The pins have a register of their own, and follow a write a cycle later than reads do.
module soc_leds (
  input  logic       clk_i,
  input  logic       rst_ni,

  input  logic       write_i,
  input  logic [8:0] data_i,
  output logic [8:0] data_o,

  output logic [8:0] leds_o
);

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      leds_o <= '0;
      data_o <= '0;
    end else begin
      leds_o <= data_o;
      if (write_i) data_o <= data_i;
    end
  end

endmodule
