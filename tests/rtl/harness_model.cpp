#include "tests/rtl/harness_model.h"

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string>
#include <utility>

#include "Vharness_top.h"
#include "Vharness_top__Dpi.h"

struct HarnessModel {
  VerilatedContext context;
  std::unique_ptr<Vharness_top> top;
  std::string assertion, reported;
};

static HarnessModel *current;

HarnessModel *harness_model_create(int seed) {
  auto *model = new HarnessModel;
  Verilated::threadContextp(&model->context);
  model->context.threads(1);
  model->context.randReset(2);
  model->context.randSeed(seed);
  model->top = std::make_unique<Vharness_top>(&model->context);
  return model;
}

void harness_model_destroy(HarnessModel *model) {
  Verilated::threadContextp(&model->context);
  model->top->final();
  delete model;
}

void harness_model_tick(HarnessModel *model, HarnessPins *pins) {
  current = model;
  Vharness_top &top = *model->top;
  top.rst_ni = !pins->reset;
  top.ocp_cmd_i = pins->command;
  top.ocp_addr_i = pins->address;
  top.ocp_byte_en_i = pins->byte_enables;
  top.ocp_data_i = pins->write_data;
  top.sd_dat_out_i = pins->sd_dat_out;
  top.sd_wp_i = pins->sd_wp;
  for (int level = 0; level < 2; level++) {
    top.clk_i = level;
    top.eval();
  }
  pins->response = top.ocp_resp_o;
  pins->read_data = top.ocp_data_o;
  pins->irq = top.irq_o;
  pins->sd_clk = top.sd_clk_o;
  pins->sd_cs = top.sd_cs_o;
  pins->sd_dat_in = top.sd_dat_in_o;
}

const char *harness_model_assertion(HarnessModel *model) {
  model->reported = std::exchange(model->assertion, "");
  return model->reported.c_str();
}

void bench_assertion(const char *rule) {
  if (current->assertion.empty()) current->assertion = rule;
}

void vl_fatal(const char *file, int line, const char *, const char *message) {
  fprintf(stderr, "%s:%d: %s\n", file, line, message);
  abort();
}

void vl_stop(const char *file, int line, const char *scope) {
  vl_fatal(file, line, scope, "$stop");
}

void vl_finish(const char *file, int line, const char *scope) {
  vl_fatal(file, line, scope, "$finish");
}
