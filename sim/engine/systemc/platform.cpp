// The board as SystemC modules: the Verilated chip, the SRAM and the card, joined by signals.
#include <cstdio>
#include <cstdlib>
#include <systemc>

#include "sdmodel/systemc/sdm_systemc.h"
#include "sim/engine/rtl/sram.h"
#include "sim/engine/systemc/platform.h"

using namespace sc_core;

namespace {

struct ChipModule : sc_module {
  sc_in<bool> clock;
  sc_out<uint32_t> sram_address, sram_control, sram_write_data;
  sc_in<uint32_t> sram_read_data;
  sc_out<bool> sd_cs, sd_clk, sd_dat_in;
  sc_in<bool> sd_dat_out;

  SC_HAS_PROCESS(ChipModule);
  ChipModule(const sc_module_name &name, const PlatformParts &parts)
      : sc_module(name), parts(parts) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

private:
  const PlatformParts parts;

  void end_of_elaboration() override { drive_pins(); }

  void on_clock() {
    if (!parts.clock(parts.context, sram_read_data.read(), sd_dat_out.read())) sc_pause();
    drive_pins();
  }

  // Most pins keep their level in most cycles, and a read costs less than a write.
  template <typename T> static void drive(sc_out<T> &pin, T level) {
    if (pin.read() != level) pin.write(level);
  }

  void drive_pins() {
    const ChipOutputs &pins = *parts.outputs;
    drive<uint32_t>(sram_address, pins.sram_address);
    drive<uint32_t>(sram_control, pins.sram_control);
    drive<uint32_t>(sram_write_data, pins.sram_data);
    drive<bool>(sd_cs, pins.sd & SDM_CS_N);
    drive<bool>(sd_clk, pins.sd & SDM_SCK);
    drive<bool>(sd_dat_in, pins.sd & SDM_MOSI);
  }
};

struct SramModule : sc_module {
  sc_in<uint32_t> address, control, write_data;
  sc_out<uint32_t> read_data;
  bool enabled = true;

  SC_HAS_PROCESS(SramModule);
  SramModule(const sc_module_name &name, uint32_t *words) : sc_module(name), words(words) {
    SC_METHOD(on_pins);
    sensitive << address << control << write_data;
  }

private:
  uint32_t *words;

  void on_pins() {
    if (enabled) read_data = sram_access(words, address, control, write_data);
  }
};

// What the card's module finds behind its pins.
struct BoardSocket {
  PlatformParts parts;

  SdmTime drive(SdmTime time, unsigned pins) const {
    parts.drive(parts.context, time, pins);
    return next_change();
  }
  bool sample(SdmTime time) const { return parts.sample(parts.context, time); }
  SdmTime next_change() const { return parts.next_change(parts.context); }
};

} // namespace

struct Platform {
  sc_clock clock;
  sc_signal<uint32_t> sram_address, sram_control, sram_write_data, sram_read_data;
  sc_signal<bool> sd_cs, sd_clk, sd_dat_in, sd_dat_out;
  ChipModule chip;
  SramModule sram;
  SdmCardPins<BoardSocket> card;

  // The first rising edge ends cycle 0.
  Platform(const PlatformParts &parts, const sc_time &period)
      : clock("clock", period, 0.5, period), chip("chip", parts), sram("sram", parts.sram_words),
        card("card", BoardSocket{parts}) {
    chip.clock(clock);

    chip.sram_address(sram_address);
    chip.sram_control(sram_control);
    chip.sram_write_data(sram_write_data);
    chip.sram_read_data(sram_read_data);
    sram.address(sram_address);
    sram.control(sram_control);
    sram.write_data(sram_write_data);
    sram.read_data(sram_read_data);

    chip.sd_cs(sd_cs);
    chip.sd_clk(sd_clk);
    chip.sd_dat_in(sd_dat_in);
    chip.sd_dat_out(sd_dat_out);
    card.cs_n(sd_cs);
    card.sck(sd_clk);
    card.mosi(sd_dat_in);
    card.miso(sd_dat_out);
  }
};

namespace {

// sc_main takes no argument of ours.
bool (*main_body)(void *);
void *main_argument;
bool elaborated;

// Standard output belongs to the UART.
void report_on_standard_error(const sc_report &report, const sc_actions &actions) {
  if (actions & SC_DISPLAY) fprintf(stderr, "%s\n", sc_report_compose_message(report).c_str());
  sc_report_handler::default_handler(report, actions & ~SC_DISPLAY);
}

bool enter_main(bool (*body)(void *), void *argument) {
  main_body = body;
  main_argument = argument;
  setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
  sc_report_handler::set_handler(report_on_standard_error);
  char name[] = "sdcosim";
  char *arguments[] = {name, nullptr};
  return sc_elab_and_sim(1, arguments) == EXIT_SUCCESS;
}

Platform *create(const PlatformParts *parts) {
  if (elaborated) return nullptr;
  elaborated = true;
  sc_set_time_resolution(1, SC_PS);
  return new Platform(*parts, sc_time::from_value(parts->clock_period));
}

void run(Platform *platform, bool sram_enabled) {
  platform->sram.enabled = sram_enabled;
  sc_start();
}

void destroy(Platform *platform) { delete platform; }

} // namespace

int sc_main(int, char *[]) { return main_body(main_argument) ? EXIT_SUCCESS : EXIT_FAILURE; }

extern "C" const PlatformApi PLATFORM_SYMBOL = {enter_main, create, run, destroy};
