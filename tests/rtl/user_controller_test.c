/* The bench round a user's controller. Each is a copy of SDHostCtrl with a line or two changed. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

#define BLOCKIO "tests/reference/blockio.elf"

static const char *original(void) { return contents_of("rtl/sd/sd_host_ctrl.sv", NULL); }

static const char *edited(const char *text, const char *old, const char *new) {
  const char *place = strstr(text, old);
  assert_non_null(place);
  return formatted("%.*s%s%s", (int)(place - text), text, new, place + strlen(old));
}

static const Process *make_in_checkout(int exit_code, const char *file) {
  return RUN_EXPECT(exit_code, "make", "controller", formatted("CONTROLLER=%s", file),
                    formatted("MODELS=%s", scratch("models")));
}

static const char *as_windows_saves_it(const char *name, const char *text) {
  const char *lines = RUN_OK("sed", "s/$/\\r/", scratch_text(name, text))->out;
  const Process *utf16 = RUN_OK("iconv", "-t", "UTF-16", scratch_text(name, lines));
  return scratch_bytes(name, utf16->out, utf16->out_length);
}

/* A line of the output is a name, a result and the cycles that it took. */
static void assert_same_results_but_slower(const char *output, const char *reference) {
  assert_int_equal(strlen(output), strlen(reference));
  for (const char *line = reference, *end; (end = strchr(line, '\n')); line = end + 1) {
    const char *cycles = end - 8;
    assert_memory_equal(output + (line - reference), line, cycles - line);
    assert_true(strtoul(output + (cycles - reference), NULL, 16) > strtoul(cycles, NULL, 16));
  }
}

TEST(an_installed_copy_builds_a_slower_controller_for_both_engines) {
  const char *prefix = scratch("my prefix");
  RUN_OK("mkdir", "-p", prefix);
  run_expecting(
      0, (Command){.argv = ARGV("cp", "-r", "--parents", "bin/sdcosim", "lib/sdcosim/systemc.so",
                                "share/sdcosim/Makefile", "share/sdcosim/hardware", prefix),
                   .folder = built("")});
  const char *source =
      edited(original(), "divisor_q <= ocp_data_i;", "divisor_q <= Slowdown * ocp_data_i;");
  source = edited(source, "  logic unused_inputs;",
                  "import slow_pkg::*;\n"
                  "int edges = 0;\n"
                  "always @(posedge clk_i) if (rst_ni) edges <= edges + 1;\n"
                  "always @(posedge clk_i) if (edges == 79) $display(\"at %0d ps\", $time);\n"
                  "logic unused_inputs;");
  scratch_text("my work/slow_pkg.sv",
               "package slow_pkg; localparam Slowdown = two_pkg::N; endpackage\n");
  scratch_text("my work/two_pkg.sv", "package two_pkg; localparam N = 2; endpackage\n");
  as_windows_saves_it("my work/slow ctrl.sv", source);
  const char *makefile = formatted("%s/share/sdcosim/Makefile", prefix);
  const Process *make =
      run_expecting(0, (Command){.argv = ARGV("make", "-f", makefile, "CONTROLLER=slow ctrl.sv"),
                                 .folder = scratch("my work")});
  assert_contains(make->out, "--controller './slow ctrl.model'");

  const char *sdcosim = formatted("%s/bin/sdcosim", prefix);
  const char *model = scratch("my work/slow ctrl.model");
  const Process *rtl = RUN_OK(sdcosim, "run", BLOCKIO, "--card", "ideal", "--controller", model,
                              "--strict", "--assertions");
  assert_same_results_but_slower(rtl->out, contents_of("tests/reference/blockio.expected", NULL));
  assert_contains(rtl->err, "at 1000000 ps");
  const char *program = realpath("tests/reference/alu-1.elf", (char[PATH_MAX]){0});
  run_expecting(0, (Command){.argv = ARGV(sdcosim, "run", program, "--card", "none", "--controller",
                                          "slow ctrl.model"),
                             .folder = scratch("my work")});

  const Process *systemc = RUN_OK(sdcosim, "run", BLOCKIO, "--card", "ideal", "--controller", model,
                                  "--engine", "systemc");
  assert_string_equal(systemc->out, rtl->out);

  const Process *fast =
      RUN_EXPECT(125, sdcosim, "run", BLOCKIO, "--controller", model, "--engine", "fast");
  assert_contains(fast->err, "--engine rtl");
}

TEST(a_broken_controller_is_caught) {
  /* It keeps only six bits of the divisor, shifts data-in out with the rising clock edge if the
   * divisor is 5, asserts that it is not 3, and ends the simulation if it is 7. */
  const char *source =
      edited(original(), "divisor_q <= ocp_data_i;", "divisor_q <= ocp_data_i % 64;");
  source = edited(source, "sending_q[bit_q];", "sending_q[bit_q] & (clock_q || divisor_q != 5);");
  source = edited(source, "endmodule",
                  "always @(posedge clk_i) if (divisor_q == 7) $finish;\n"
                  "assert property (@(posedge clk_i) divisor_q != 3);\nendmodule");
  make_in_checkout(0, scratch_text("broken.sv", formatted("\xef\xbb\xbf%s", source)));

  const char *model = scratch("models/broken");
  const char *engines[] = {"rtl", "systemc"};
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    const Process *monitored =
        RUN_EXPECT(123, SDCOSIM, "run", BLOCKIO, "--card", "ideal", "--engine", engines[i],
                   "--controller", model, "--strict");
    assert_contains(monitored->err, "init-clock-too-quick");

    const Process *asserted =
        RUN_EXPECT(123, SDCOSIM, "run", BLOCKIO, "--card", "ideal", "--engine", engines[i],
                   "--controller", model, "--assertions");
    assert_contains(asserted->err, "spi-set-up");

    const Process *finished =
        RUN_EXPECT(125, SDCOSIM, "run", "tests/reference/sdhost.elf", "--card", "none", "--engine",
                   engines[i], "--controller", model);
    assert_contains(finished->err, "$finish");

    const Process *own =
        RUN_EXPECT(123, SDCOSIM, "run", "tests/reference/sdhost.elf", "--card", "none", "--engine",
                   engines[i], "--controller", model, "--assertions");
    assert_contains(own->err, "broken.sv:");
  }
}

TEST(a_file_that_cannot_serve_is_refused_with_the_reason) {
  assert_contains(make_in_checkout(2, scratch("absent.sv"))->err, "no such file");
  assert_contains(make_in_checkout(2, scratch_text("empty.sv", ""))->err, "one top module");
  assert_contains(make_in_checkout(2, scratch_text("my work/a typo.sv", "module x(;"))->err,
                  "my work/a typo.sv:1");
  assert_contains(make_in_checkout(2, scratch_text("spi.sv", original()))->err, "built-in");

  const char *renamed = edited(edited(original(), "irq_o", "intr_o"), "irq_o", "intr_o");
  assert_contains(make_in_checkout(2, scratch_text("renamed.sv", renamed))->err,
                  "lacks output irq_o and has output intr_o");

  const Process *run = RUN_EXPECT(125, SDCOSIM, "run", BLOCKIO, "--controller", "renamed");
  assert_contains(run->err, "make CONTROLLER=");
}

int main(void) {
  /* The makes in these tests are a user's, not part of the one that runs the tests. */
  unsetenv("MAKEFLAGS");
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_installed_copy_builds_a_slower_controller_for_both_engines),
      cmocka_unit_test(a_broken_controller_is_caught),
      cmocka_unit_test(a_file_that_cannot_serve_is_refused_with_the_reason),
  };
  return cmocka_run_group_tests_name("a user's controller", tests, NULL, NULL);
}
