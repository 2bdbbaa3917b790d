// The card as a SystemC module. It wakes only when a pin changes or the card has something due, so
// it needs no clock. The time resolution must be 1 ps, which is SystemC's default, or coarser.
#ifndef SDM_SYSTEMC_H
#define SDM_SYSTEMC_H

#include <systemc>

#include "sdmodel.h"

// `Card` is whatever sits behind the pins. It has drive(time, pins), sample(time) and
// next_change(), with the meanings of the sdm_card functions.
template <typename Card> class SdmCardPins : public sc_core::sc_module {
public:
  sc_core::sc_in<bool> cs_n{"cs_n"}, sck{"sck"}, mosi{"mosi"};
  sc_core::sc_out<bool> miso{"miso"};

  SC_HAS_PROCESS(SdmCardPins);
  SdmCardPins(const sc_core::sc_module_name &name, Card card) : sc_module(name), card_(card) {
    SC_METHOD(update);
    sensitive << cs_n << sck << mosi << due_;
  }

private:
  void start_of_simulation() override {
    tick_ = static_cast<SdmTime>(sc_core::sc_get_time_resolution().to_seconds() * 1e12 * 1.000001);
    if (!tick_) SC_REPORT_ERROR("sdmodel", "the time resolution must be 1 ps or coarser");
  }

  void update() {
    SdmTime now = sc_core::sc_time_stamp().value() * tick_;
    unsigned pins = (cs_n ? SDM_CS_N : 0) | (sck ? SDM_SCK : 0) | (mosi ? SDM_MOSI : 0);
    if (pins != pins_) card_.drive(now, pins);
    pins_ = pins;
    miso = card_.sample(now);
    SdmTime next = card_.next_change();
    if (next == SDM_NEVER) return;
    due_.notify(sc_core::sc_time::from_value(next > now ? (next - now - 1) / tick_ + 1 : 1));
  }

  Card card_;
  unsigned pins_ = 0;
  SdmTime tick_ = 1;
  sc_core::sc_event due_;
};

struct SdmCardHandle {
  SdmCard *card;

  SdmTime drive(SdmTime time, unsigned pins) const { return sdm_card_drive(card, time, pins); }
  bool sample(SdmTime time) const { return sdm_card_sample(card, time); }
  SdmTime next_change() const { return sdm_card_next_change(card); }
};

// Borrows the card, which must outlive the simulation.
struct SdmCardModule : SdmCardPins<SdmCardHandle> {
  SdmCardModule(const sc_core::sc_module_name &name, SdmCard *card)
      : SdmCardPins(name, SdmCardHandle{card}) {}
};

#endif
