// A SystemC platform in which a host asks a card for its voltages.
//   c++ platform.cpp $(pkg-config --cflags --libs sdmodel) -lsystemc && ./a.out
#include <cstdio>
#include <initializer_list>

#include <sdm_systemc.h>

using namespace sc_core;

struct Host : sc_module {
  sc_out<bool> cs_n, sck, mosi;
  sc_in<bool> miso;

  SC_CTOR(Host) { SC_THREAD(run); }

  unsigned exchange(unsigned out) {
    unsigned in = 0;
    for (int bit = 7; bit >= 0; bit--) {
      mosi = out >> bit & 1;
      wait(1250, SC_NS);
      sck = true;
      in = in << 1 | miso;
      wait(1250, SC_NS);
      sck = false;
    }
    return in;
  }

  unsigned command(std::initializer_list<unsigned> frame) {
    unsigned r1 = 0xff;
    exchange(0xff);
    for (unsigned byte : frame) exchange(byte);
    for (int i = 0; i < 16 && r1 == 0xff; i++) r1 = exchange(0xff);
    return r1;
  }

  void run() {
    cs_n = true;
    for (int i = 0; i < 10; i++) exchange(0xff);
    cs_n = false;
    std::printf("CMD0 answers %02x\n", command({0x40, 0, 0, 0, 0, 0x95}));
    unsigned r1 = command({0x7a, 0, 0, 0, 0, 0xfd}), ocr = 0;
    for (int i = 0; i < 4; i++) ocr = ocr << 8 | exchange(0xff);
    std::printf("CMD58 answers %02x, OCR %08x\n", r1, ocr);
  }
};

static void simulate(SdmCard *model) {
  sc_signal<bool> cs_n, sck, mosi, miso;
  Host host("host");
  SdmCardModule card("card", model);
  host(cs_n, sck, mosi, miso);
  card(cs_n, sck, mosi, miso);
  sc_start();
}

int sc_main(int, char **) {
  SdmError error = {"out of memory"};
  SdmConfig *config = sdm_config_create();
  bool ok = config && sdm_config_load_profile(config, "sandisk-ultra-16g", &error);
  SdmStorage *storage = ok ? sdm_storage_create(sdm_config_capacity(config), &error) : nullptr;
  SdmCard *card = storage ? sdm_card_create(config, storage, &error) : nullptr;
  if (card)
    simulate(card);
  else
    std::fprintf(stderr, "%s\n", error.text);
  sdm_card_destroy(card);
  sdm_storage_destroy(storage);
  sdm_config_destroy(config);
  return card ? 0 : 1;
}
