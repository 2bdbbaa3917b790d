/* Pieces that exercise the devices, faults and interrupts. */
#include "tests/engines/generator/builder.h"

enum { PRIVILEGED = 2, INTERRUPTS_ON = 1 };

/* The ignored address bits get random values. */
static void point_at(Builder *b, unsigned device) {
  emit_constant(b, R_DEVICE, DEVICE(device) | (chance(b, 20) ? below(b, 256) << 20 : 0));
}

static void emit_device_load(Builder *b, unsigned words) {
  IsaOp load = op("lwl", ISA_LOAD, random_register(b), R_DEVICE, 0, below(b, words));
  if (chance(b, 25)) {
    load.function = below(b, 5);
    load.immediate = below(b, 4 * words) / isa_offset_scale(&load);
  }
  emit_accompanied(b, load);
  if (chance(b, 50)) return;
  emit_nops(b, 1);
  emit(b, op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, load.rd, 0));
}

static void emit_device_store(Builder *b, unsigned words) {
  IsaOp store = op("swl", ISA_STORE, 0, R_DEVICE, random_register(b), below(b, words));
  if (chance(b, 25)) {
    store.function = below(b, 3);
    store.immediate = below(b, 4 * words) / isa_offset_scale(&store);
  }
  store.guard = random_guard(b);
  emit_accompanied(b, store);
}

static void read_any_device(Builder *b) {
  static const uint8_t devices[] = {CPU_INFO, EXCEPTIONS, TIMER, UART, UART, LEDS, KEYS, SD};
  unsigned device = devices[below(b, COUNT_OF(devices))];
  point_at(b, device);
  if (device == CPU_INFO && chance(b, 20))
    emit(b, op("or", ISA_ALUL, R_DEVICE, R_DEVICE, 0, 0x8000));
  for (unsigned i = 1 + below(b, 3); i > 0; i--) emit_device_load(b, chance(b, 70) ? 6 : 32);
  if (device == EXCEPTIONS) emit_local_load(b, random_register(b), R_DEVICE, below(b, 128));
}

static void write_outputs(Builder *b) {
  static const uint8_t devices[] = {CPU_INFO, UART, UART, LEDS, LEDS};
  point_at(b, devices[below(b, COUNT_OF(devices))]);
  for (unsigned i = 1 + below(b, 5); i > 0; i--)
    (chance(b, 70) ? emit_device_store : emit_device_load)(b, 4);
}

/* Reads the keys or the UART's status in most cycles of a stretch, to catch the very cycle of a
 * change. With its FIFO full, the transmitter has changes to show. */
static void stare_at_device(Builder *b) {
  if (b->in_loop || b->level > 0) return;
  bool at_uart = chance(b, 60);
  point_at(b, at_uart ? UART : KEYS);
  for (unsigned i = 0; at_uart && i < 17; i++) emit_local_store(b, R_DEVICE, 0, 0);
  emit(b, op("add", ISA_ALUI, R_OFFSET, 0, 0, 1 + below(b, 900)));
  IsaOp look = op("lwl", ISA_LOAD, R_BASE, R_DEVICE, 0, 0), back = op("br", ISA_CFLI, 0, 0, 0, -6);
  back.guard = 1;
  emit_pair(b, look, op("sub", ISA_ALUI, R_OFFSET, R_OFFSET, 0, 1));
  emit(b, look);
  emit(b, look);
  emit_pair(b, look, op("cmplt", ISA_ALUC, 1, 0, R_OFFSET, 0));
  emit(b, back);
  emit(b, look);
  emit(b, look);
}

static void wait_for_deadline(Builder *b) {
  point_at(b, DEADLINE);
  emit_local_set(b, R_DEVICE, below(b, 4), random_scale(&b->random, 8));
  emit_plain(b, below(b, 4));
  emit_device_load(b, 4);
}

static void disturb_transfer(Builder *b) {
  emit_local_set(b, R_SD, SD_DIVIDER, 1 + random_scale(&b->random, 3));
  emit_local_store(b, R_SD, SD_DATA, random_register(b));
  for (unsigned i = below(b, 4); i > 0; i--) {
    emit_nops(b, random_scale(&b->random, 4));
    if (chance(b, 25))
      emit_local_set(b, R_SD, SD_DIVIDER, 1 + below(b, 3));
    else if (chance(b, 50))
      emit_local_store(b, R_SD, chance(b, 80) ? SD_DATA : 4 + below(b, 12), random_register(b));
    else
      emit_local_load(b, random_register(b), R_SD, below(b, 4));
  }
}

static void emit_sd_poll(Builder *b) {
  emit_local_load(b, R_OFFSET, R_SD, SD_BUSY);
  emit_nops(b, 1);
  emit(b, op("cmpneq", ISA_ALUC, 1, R_OFFSET, 0, 0));
  IsaOp back = op("brnd", ISA_CFLI, 0, 0, 0, -3);
  back.guard = 1;
  emit(b, back);
}

/* The next byte, or the read, comes within a cycle or two of the end of this one. */
static void race_transfer(Builder *b) {
  emit_sd_poll(b);
  emit_local_set(b, R_SD, SD_DIVIDER, 1);
  emit_local_store(b, R_SD, SD_DATA, random_register(b));
  emit_nops(b, 13 + below(b, 5));
  if (chance(b, 50)) emit_local_store(b, R_SD, SD_DATA, random_register(b));
  emit_local_load(b, R_OFFSET, R_SD, chance(b, 50) ? SD_DATA : SD_BUSY);
  emit_local_load(b, R_BASE, R_SD, SD_DATA);
  emit(b, op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, R_OFFSET, 0));
  emit(b, op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, R_BASE, 0));
}

/* CMD0 or CMD8, so that the card has something to say. */
static void command_card(Builder *b) {
  static const uint8_t commands[2][8] = {{0x40, 0, 0, 0, 0, 0x95, 0xFF, 0xFF},
                                         {0x48, 0, 0, 1, 0xAA, 0x87, 0xFF, 0xFF}};
  if (b->depth > 0) return;
  const uint8_t *command = commands[below(b, 2)];
  emit_sd_poll(b);
  emit_local_store(b, R_SD, SD_SELECT, R_SD);
  emit_local_store(b, R_SD, SD_SELECT, 0);
  for (unsigned i = 0; i < sizeof commands[0]; i++) {
    emit_local_set(b, R_SD, SD_DATA, command[i]);
    if (i + 1 < sizeof commands[0]) emit_sd_poll(b);
  }
}

void emit_device_piece(Builder *b) {
  static void (*const pieces[])(Builder *) = {read_any_device,   read_any_device,  write_outputs,
                                              wait_for_deadline, disturb_transfer, race_transfer,
                                              command_card,      stare_at_device};
  pieces[below(b, COUNT_OF(pieces))](b);
}

/* The event may also be just too early to happen. */
static void emit_alarm(Builder *b, bool in_microseconds, uint32_t delay) {
  unsigned high = in_microseconds ? 2 : 0;
  point_at(b, TIMER);
  emit_local_load(b, R_BASE, R_DEVICE, high + 1);
  emit_nops(b, 1);
  emit(b, op("add", ISA_ALUI, R_BASE, R_BASE, 0, delay));
  emit_local_store(b, R_DEVICE, high + 1, R_BASE);
  emit_local_store(b, R_DEVICE, high, 0);
}

static void set_alarm(Builder *b) {
  bool in_microseconds = chance(b, 30);
  emit_alarm(b, in_microseconds, in_microseconds ? below(b, 4) : 4 + random_scale(&b->random, 4));
}

static void emit_unit_store(Builder *b) {
  uint32_t word = random_word(&b->random);
  switch (below(b, 5)) {
  case 0: emit_local_set(b, R_EXCEPTIONS, MASK, word); break;
  case 1: emit_local_set(b, R_EXCEPTIONS, PENDING, word); break;
  case 2: emit_local_set(b, R_EXCEPTIONS, chance(b, 50) ? SOURCE : 6 + below(b, 26), word); break;
  default: emit_local_set(b, R_EXCEPTIONS, STATUS, word | PRIVILEGED);
  }
}

/* Changes the unit at about the time that an interrupt comes. */
static void race_interrupt(Builder *b) {
  if (chance(b, 50)) {
    emit_local_set(b, R_EXCEPTIONS, MASK, UINT32_MAX);
    emit_local_set(b, R_EXCEPTIONS, STATUS, PRIVILEGED | INTERRUPTS_ON);
  }
  emit_alarm(b, false, 6 + below(b, 6));
  emit_nops(b, below(b, 3));
  for (unsigned i = 1 + below(b, 3); i > 0; i--) {
    emit_unit_store(b);
    emit_stall_or_not(b);
    if (chance(b, 30)) emit_local_load(b, random_register(b), R_EXCEPTIONS, below(b, 4));
  }
}

static void emit_interrupts_off(Builder *b) {
  emit_local_set(b, R_EXCEPTIONS, STATUS, PRIVILEGED);
  emit_nops(b, 2);
}

/* The handler always sets a new alarm, so there is one even if this comes early. */
static void sleep_until_alarm(Builder *b) {
  emit_interrupts_off(b);
  emit_local_set(b, R_EXCEPTIONS, MASK, random_word(&b->random) | 1u << 16);
  emit_alarm(b, false, 6 + random_scale(&b->random, 7));
  emit_local_set(b, R_EXCEPTIONS, STATUS, PRIVILEGED | INTERRUPTS_ON);
  emit_nops(b, below(b, 4));
  emit_accompanied(b, op("swl", ISA_STORE, 0, R_EXCEPTIONS, 0, SLEEP));
}

/* The handler of exceptions 0 and 1 skips two words. */
static void pad_fault(Builder *b, uint32_t address) { emit_nops(b, (address + 8 - b->here) / 4); }

static void trap(Builder *b) {
  IsaOp call = op("trap", ISA_CFLI, 0, 0, 0, below(b, 64));
  call.guard = random_guard(b);
  emit(b, call);
  emit_nops(b, 2);
}

static uint32_t random_illegal_word(Builder *b, unsigned slot) {
  for (;;) {
    uint32_t word = random_word(&b->random) & ~ISA_TWO_WORDS;
    IsaBundle bundle = slot == 0 ? isa_decode(word, 0) : isa_decode(ISA_TWO_WORDS, word);
    if (bundle.slot[slot].format == ISA_ILLEGAL) return word;
  }
}

static void illegal_operation(Builder *b) {
  uint32_t address = b->here;
  IsaOp legal = random_second(b);
  switch (below(b, 3)) {
  case 0: emit_word(b, random_illegal_word(b, 0)); break;
  case 1:
    emit_word(b, random_illegal_word(b, 0) | ISA_TWO_WORDS);
    emit_word(b, isa_encode(&legal));
    break;
  default:
    if (chance(b, 30)) legal = op("lwm", ISA_LOAD, random_register(b), R_DATA, 0, 0);
    emit_word(b, isa_encode(&legal) | ISA_TWO_WORDS);
    emit_word(b, random_illegal_word(b, 1));
  }
  pad_fault(b, address);
}

/* Bundles that a non-delayed branch discards raise nothing. */
static void skip_illegal_operation(Builder *b) {
  emit(b, op("brnd", ISA_CFLI, 0, 0, 0, 2));
  emit_word(b, random_illegal_word(b, 0));
}

static void illegal_access(Builder *b) {
  point_at(b, (chance(b, 50) ? 4 : 12) + below(b, 4));
  uint32_t address = b->here;
  IsaOp access = chance(b, 50) ? op("lwl", ISA_LOAD, random_register(b), R_DEVICE, 0, 0)
                               : op("swl", ISA_STORE, 0, R_DEVICE, 0, 0);
  if (chance(b, 20))
    emit_pair(b, access, (IsaOp){.format = ISA_ILLEGAL});
  else
    emit_accompanied(b, access);
  pad_fault(b, address);
}

/* Leaves by xret or by a store, and comes back through the fault handler. */
static void visit_user_mode(Builder *b) {
  uint32_t user_status = below(b, 2);
  if (chance(b, 50)) {
    emit_local_set(b, R_EXCEPTIONS, STATUS, user_status);
  } else {
    emit_interrupts_off(b);
    emit_local_set(b, R_EXCEPTIONS, STATUS, user_status << 2 | PRIVILEGED);
    emit_constant(b, R_BASE, b->base);
    emit(b, op("mts", ISA_MTS, ISA_SXB, R_BASE, 0, 0));
    uint32_t offset = emit_constant(b, R_BASE, 0);
    emit(b, op("mts", ISA_MTS, ISA_SXO, R_BASE, 0, 0));
    emit_transfer(b, op("xret", ISA_CFLR, 0, 0, 0, 0));
    *word_at(b, offset) = b->here - b->base;
  }
  emit_plain(b, below(b, 3));
  if (chance(b, 30)) emit_local_store(b, R_EXCEPTIONS, 6 + below(b, 26), 0);
  uint32_t address = b->here;
  emit_local_store(b, R_EXCEPTIONS, chance(b, 80) ? below(b, 6) : VECTORS + below(b, 32), 0);
  pad_fault(b, address);
}

void emit_exception_piece(Builder *b) {
  static void (*const pieces[])(Builder *) = {
      set_alarm, set_alarm,         race_interrupt, race_interrupt,         sleep_until_alarm,
      trap,      illegal_operation, illegal_access, skip_illegal_operation, visit_user_mode};
  pieces[below(b, COUNT_OF(pieces))](b);
}
