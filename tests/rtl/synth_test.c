/* The area estimate. The whole chip takes Yosys too long for a test; `make synth` does that. */
#include "tests/support/support.h"

static const Process *synthesize(int exit_code, const char *source) {
  return RUN_EXPECT(exit_code, "rtl/synth.sh", "--controller", scratch("area.json"),
                    scratch("yosys.log"), scratch_text("my designs/design.sv", source));
}

static json_int_t figure(const char *path, const char *name) {
  return json_integer_value(json_at(json_of(path), name));
}

TEST(sd_host_ctrl_has_the_flip_flops_that_it_declares) {
  const char *area = built("share/sdcosim/area/spi.json");
  assert_int_equal(figure(area, "flip_flops"), 3 * 32 + 2 * 8 + 3 + 4);
  assert_in_range(figure(area, "logic_cells"), 50, 500);
  assert_int_equal(figure(area, "memory_bits"), 0);
}

TEST(an_unchanged_copy_has_the_area_of_the_original) {
  synthesize(0, contents_of("rtl/sd/sd_host_ctrl.sv", NULL));
  assert_string_equal(contents_of(scratch("area.json"), NULL),
                      contents_of(built("share/sdcosim/area/spi.json"), NULL));
}

TEST(a_buffer_in_a_neighbouring_file_becomes_block_ram) {
  scratch_text("my designs/buffer.sv",
               "module buffer(input logic c, input logic [8:0] a, b, input logic [7:0] d,\n"
               "              output logic [7:0] q);\n"
               "  logic [7:0] bytes[512];\n"
               "  always_ff @(posedge c) begin bytes[a] <= d; q <= bytes[b]; end\n"
               "endmodule\n");
  synthesize(0, "\xef\xbb\xbf"
                "module top(input logic c, input logic [8:0] a, b, input logic [7:0] d,\n"
                "           output logic [7:0] q);\n"
                "  buffer u(.c, .a, .b, .d, .q);\n"
                "endmodule\n");
  assert_int_equal(figure(scratch("area.json"), "memory_bits"), 4096);
  assert_int_equal(figure(scratch("area.json"), "m9k_blocks"), 1);
}

TEST(packages_and_include_files_are_found_beside_the_design) {
  scratch_text("my designs/a_pkg.sv", "package a_pkg; localparam N = 7; endpackage\n");
  scratch_text("my designs/z_pkg.sv", "package z_pkg; localparam N = 6; endpackage\n");
  scratch_text("my designs/width.svh", "`define WIDTH (z_pkg::N + a_pkg::N)\n");
  synthesize(0, "`include \"width.svh\"\n"
                "module top(input logic c, input logic [`WIDTH:1] d, output logic [`WIDTH:1] q);\n"
                "  always_ff @(posedge c) q <= d;\n"
                "endmodule\n");
  assert_int_equal(figure(scratch("area.json"), "flip_flops"), 13);
}

TEST(a_latch_fails_and_is_named) {
  const char *blocks[] = {"always @*", "always_comb", "always_latch"};
  for (size_t i = 0; i < COUNT_OF(blocks); i++) {
    const char *source = formatted(
        "module top(input logic e, d, output logic held); %s if (e) held = d; endmodule\n",
        blocks[i]);
    assert_contains(synthesize(1, source)->err, "top.held is a latch");
  }
}

TEST(a_syntax_error_is_shown) {
  assert_contains(synthesize(1, "module top(;\n")->err, "my designs/design.sv:1");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(sd_host_ctrl_has_the_flip_flops_that_it_declares),
      cmocka_unit_test(an_unchanged_copy_has_the_area_of_the_original),
      cmocka_unit_test(a_buffer_in_a_neighbouring_file_becomes_block_ram),
      cmocka_unit_test(packages_and_include_files_are_found_beside_the_design),
      cmocka_unit_test(a_latch_fails_and_is_named),
      cmocka_unit_test(a_syntax_error_is_shown),
  };
  return cmocka_run_group_tests_name("synthesis", tests, NULL, NULL);
}
