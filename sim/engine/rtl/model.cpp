// The glue between model.h and the class that Verilator makes of bench_top.sv.
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <unistd.h>

#include "Vbench_top.h"
#include "Vbench_top__Dpi.h"
#if VM_TRACE
#include "sim/engine/rtl/design_dump.h"
#endif

#include "sim/engine/rtl/model.h"

struct Model {
  ModelOptions options;
  const uint32_t *scratchpad = nullptr;
  ModelBundle bundle = {};
  bool broken = false;
  uint64_t cycle_time = 0; // 0 during the power-up reset
  VerilatedContext context;
  std::unique_ptr<Vbench_top> top;
#if VM_TRACE
  std::unique_ptr<DesignDump> dump;
#endif
};

namespace {

// The model being evaluated, for the calls that come out of it.
Model *current;

// Runs `body` on a model that still works. A fatal error in it ends the model, not the program.
template <typename Body> void evaluate(Model *model, Body body) {
  if (model->broken) return;
  current = model;
  try {
    body(*model->top);
  } catch (const std::runtime_error &error) {
    model->broken = true;
    model->options.hooks->failure(model->options.context, false, error.what());
  }
}

// Into the current folder, for `make coverage`.
void write_coverage([[maybe_unused]] Model *model) {
#if VM_COVERAGE
  static int runs;
  std::string name = std::to_string(getpid()) + "-" + std::to_string(runs++) + ".dat";
  model->context.coveragep()->write(name.c_str());
#endif
}

Model *create(const ModelOptions *options) {
  auto *model = new Model;
  model->options = *options;
  Verilated::threadContextp(&model->context);
  model->context.threads(1);
  model->context.assertOn(options->assertions);
  model->context.traceEverOn(options->dump_path != nullptr);
#if !VM_COVERAGE // lines that only random power-up state reaches must not count as covered
  model->context.randReset(options->random_seed ? 2 : 0);
#endif
  model->context.randSeed(static_cast<int>(options->random_seed % INT32_MAX) + 1);
  model->top = std::make_unique<Vbench_top>(&model->context, "");
  evaluate(model, [model](Vbench_top &top) {
    top.clk_i = top.reset_i = top.watch_bundles_i = top.watch_controller_i = 0;
#if VM_TRACE
    if (const char *path = model->options.dump_path)
      model->dump = std::make_unique<DesignDump>(top, path);
#endif
    top.eval();
  });
  return model;
}

void destroy(Model *model) {
  Verilated::threadContextp(&model->context);
  evaluate(model, [](Vbench_top &top) { top.final(); });
  write_coverage(model);
  delete model;
}

void hold_reset(Model *model, uint32_t entry, const uint32_t *scratchpad) {
  model->scratchpad = scratchpad;
  evaluate(model, [entry](Vbench_top &top) {
    top.boot_address_i = entry >> 2;
    top.reset_i = 1;
    top.eval();
  });
}

void release_reset(Model *model) {
  model->cycle_time = model->options.clock_period;
  evaluate(model, [](Vbench_top &top) {
    top.reset_i = 0;
    top.eval();
  });
}

void drive(Vbench_top &top, const ChipInputs *inputs) {
  top.sram_data_i = inputs->sram_data;
  top.sd_dat_out_i = inputs->sd_dat_out;
  top.sd_wp_i = inputs->sd_write_protect;
  top.uart_rx_i = inputs->uart_rx;
  top.keys_i = inputs->keys & 15;
}

void sense(const Vbench_top &top, ChipOutputs *outputs) {
  outputs->sram_address = top.sram_addr_o;
  outputs->sram_data = top.sram_data_o;
  outputs->sram_control = top.sram_control_no;
  outputs->leds = top.leds_o;
  outputs->sd = top.sd_o;
}

void set_clock(Vbench_top &top, bool level) {
  top.clk_i = level;
  top.eval();
}

void tick(Model *model, const ChipInputs *inputs, ChipOutputs *outputs) {
  evaluate(model, [=](Vbench_top &top) {
    drive(top, inputs);
    set_clock(top, false);
    model->context.timeInc(model->cycle_time);
    set_clock(top, true);
    sense(top, outputs);
  });
}

void tick_and_dump(Model *model, const ChipInputs *inputs, ChipOutputs *outputs) {
#if VM_TRACE
  evaluate(model, [=](Vbench_top &top) {
    drive(top, inputs);
    top.eval();
    model->dump->record(model->context.time());
    set_clock(top, false);
    model->dump->record(model->context.time() + model->cycle_time / 2);
  });
#endif
  tick(model, inputs, outputs);
}

void flush_dump([[maybe_unused]] Model *model) {
#if VM_TRACE
  evaluate(model, [model](Vbench_top &) { model->dump->flush(); });
#endif
}

void watch(Model *model, bool bundles, bool controller) {
  model->top->watch_bundles_i = bundles;
  model->top->watch_controller_i = controller;
}

void locate(const Model *model, uint32_t *address, uint32_t *return_base) {
  *address = model->top->issued_address_o;
  *return_base = model->top->return_base_o;
}

// Without the folder, which for a user's controller is a temporary one.
std::string place(const char *file, int line) {
  return file && *file ? std::string(basename(file)) + ":" + std::to_string(line) + ": " : "";
}

} // namespace

extern "C" __attribute__((visibility("default"))) const ModelApi MODEL_SYMBOL = {
    create, destroy, hold_reset, release_reset, tick, tick_and_dump, flush_dump, watch, locate};

// Verilator's ways of giving up, which a user's controller can reach.
void vl_fatal(const char *file, int line, const char *, const char *message) {
  throw std::runtime_error(place(file, line) + message);
}

void vl_finish(const char *file, int line, const char *) {
  throw std::runtime_error(place(file, line) + "the design called $finish");
}

void vl_stop(const char *file, int line, const char *) {
  std::string text = place(file, line) + "the design stopped on an error of its own";
  current->options.hooks->failure(current->options.context, true, text.c_str());
}

// What the SystemVerilog side imports.
unsigned bench_scratchpad_word(unsigned index) { return current->scratchpad[index]; }

void bench_uart(unsigned data) { current->options.hooks->uart(current->options.context, data); }

void bench_sd_store(unsigned address, unsigned return_base) {
  current->options.hooks->sd_store(current->options.context, address, return_base);
}

void bench_fault(unsigned number, unsigned address, unsigned handler) {
  current->options.hooks->fault(current->options.context, number, address, handler);
}

void bench_halt(unsigned exit_code) {
  current->options.hooks->halt(current->options.context, exit_code);
}

#if VM_TRACE
void bench_assertion(const char *rule) {
  current->options.hooks->failure(current->options.context, true, rule);
}

void bench_slot(unsigned slot, unsigned word, unsigned rd, unsigned value) {
  current->bundle.words[slot] = word;
  current->bundle.rd[slot] = rd;
  current->bundle.value[slot] = value;
}

void bench_store(unsigned byte_enables, unsigned area, unsigned address, unsigned data) {
  current->bundle.store_byte_enables = byte_enables;
  current->bundle.store_area = area;
  current->bundle.store_address = address;
  current->bundle.store_data = data;
}

void bench_retire(unsigned address, unsigned predicates, unsigned long long stall,
                  unsigned stall_kind) {
  current->bundle.address = address;
  current->bundle.predicates = predicates;
  current->bundle.stall = stall;
  current->bundle.stall_kind = stall_kind;
  current->options.hooks->retired(current->options.context, &current->bundle);
}

void bench_controller(unsigned command, unsigned offset, unsigned write_data, unsigned read_data,
                      unsigned busy, unsigned sending, unsigned received, unsigned divisor) {
  ModelController state = {command, offset,  write_data, read_data,
                           busy,    sending, received,   divisor};
  current->options.hooks->controller(current->options.context, &state);
}
#endif
