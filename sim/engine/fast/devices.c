#include "sim/engine/fast/devices.h"

#include "sim/engine/fast/memory.h"
#include "sim/engine/fast/method_cache.h"

#define CYCLES_PER_MICROSECOND (BOARD_CLOCK_HZ / 1000000)
#define LED_MASK 0x1FFu
#define KEY_MASK 0xFu
#define BOOT_DATA 0x8000u

static const uint32_t cpu_info[16] = {0,
                                      BOARD_CLOCK_HZ,
                                      1,
                                      2,
                                      BOARD_SRAM_BYTES,
                                      0x00000400,
                                      METHOD_CACHE_WORDS * 4,
                                      0x01020000 | METHOD_CACHE_BLOCKS,
                                      (DATA_CACHE_LINES * BURST_BYTES),
                                      0x01000001,
                                      STACK_CACHE_BYTES,
                                      0,
                                      BOARD_ISPM_BYTES,
                                      SCRATCHPAD_BYTES};

static const Access HANG = {.stall = NEVER};
static const Access ILLEGAL = {.outcome = ACCESS_ILLEGAL};

void devices_hold_reset(Devices *devices, uint64_t cycle) {
  /* The unit's registers and the UART's cells outlast a reset, so they must be up to date. */
  exceptions_advance(&devices->exceptions, cycle);
  uart_set_pin(&devices->uart, cycle - devices->epoch, devices->board->uart_rx);
  if (devices->controller->reset) devices->controller->reset(devices->controller, cycle);
  unsigned place = devices->led_changes[0].due == cycle;
  devices->led_changes[1].due = NEVER;
  devices->led_changes[place].due = cycle + 1;
  devices->led_changes[place].value = 0;
}

void devices_reset(Devices *devices, uint64_t cycle) {
  devices->epoch = cycle;
  devices->deadline = 0;
  devices->leds = 0;
  devices->led_changes[0].due = devices->led_changes[1].due = NEVER;
  devices->keys = devices->former_keys = devices->board->keys & KEY_MASK;
  exceptions_reset(&devices->exceptions);
  uart_reset(&devices->uart);
}

void devices_sample_inputs(Devices *devices, uint64_t cycle) {
  uart_set_pin(&devices->uart, cycle - devices->epoch, devices->board->uart_rx);
  uint8_t keys = devices->board->keys & KEY_MASK;
  if (keys == devices->keys) return;
  exceptions_advance(&devices->exceptions, cycle);
  for (unsigned key = 2; key < 4; key++)
    if ((devices->keys & ~keys) >> key & 1)
      exceptions_schedule(&devices->exceptions, EXCEPTION_KEY0 + key, cycle + 1);
  devices->former_keys = devices->keys;
  devices->keys = keys;
  devices->keys_from = cycle;
}

static void advance_socket(Devices *devices, uint64_t cycle) {
  devices->controller->advance(devices->controller, cycle);
  socket_sample(&devices->board->socket, cycle);
}

static void show_oldest_leds(Devices *devices) {
  uint64_t cycle = devices->led_changes[0].due;
  uint32_t value = devices->led_changes[0].value;
  devices->led_changes[0] = devices->led_changes[1];
  devices->led_changes[1].due = NEVER;
  if (value == devices->led_pins) return;
  devices->led_pins = value;
  advance_socket(devices, cycle);
  devices->board->listener.leds(devices->board->listener.context, cycle, value);
}

void devices_show_leds(Devices *devices, uint64_t cycle) {
  while (devices->led_changes[0].due <= cycle) show_oldest_leds(devices);
}

void devices_advance(Devices *devices, uint64_t cycle) {
  devices_show_leds(devices, cycle);
  advance_socket(devices, cycle);
}

void devices_finish(Devices *devices, uint64_t cycle) {
  devices_advance(devices, cycle);
  devices->controller->finish(devices->controller, cycle);
}

static void store_leds(Devices *devices, uint64_t cycle, uint32_t word) {
  devices->leds = word & LED_MASK;
  unsigned place = devices->led_changes[0].due != NEVER;
  devices->led_changes[place].due = cycle + 2;
  devices->led_changes[place].value = devices->leds;
}

static uint32_t load_timer(Devices *devices, uint64_t cycle, uint32_t address) {
  unsigned timer = address >> 3 & 1;
  if (!(address & 4)) return devices->timers[timer].latched_high;
  uint64_t count = cycle + 1 - devices->epoch;
  if (timer == 1) count /= CYCLES_PER_MICROSECOND;
  devices->timers[timer].latched_high = count >> 32;
  return count;
}

static void store_timer(Devices *devices, uint64_t cycle, uint32_t address, uint32_t word) {
  unsigned timer = address >> 3 & 1;
  if (address & 4) {
    devices->timers[timer].held_low = word;
    return;
  }
  uint64_t in_force = cycle + 2;
  exceptions_cancel(&devices->exceptions, EXCEPTION_TIMER + timer, in_force);
  uint64_t compare = (uint64_t)word << 32 | devices->timers[timer].held_low;
  uint64_t unit = timer == 1 ? CYCLES_PER_MICROSECOND : 1;
  if (compare >= NEVER / 2 / unit) return;
  uint64_t reached = devices->epoch + compare * unit;
  if (reached > in_force)
    exceptions_schedule(&devices->exceptions, EXCEPTION_TIMER + timer, reached - 1);
}

static void store_uart(Devices *devices, uint64_t cycle, uint32_t address, uint32_t word) {
  uart_queue(&devices->uart, cycle - devices->epoch);
  if (!(address & 4)) return;
  devices_advance(devices, cycle);
  devices->board->listener.uart(devices->board->listener.context, word);
}

bool devices_load_is_plain(uint32_t address) {
  const unsigned plain = 1 << DEVICE_CPU_INFO | 1 << DEVICE_TIMER | 1 << DEVICE_UART |
                         1 << DEVICE_LEDS | 1 << DEVICE_KEYS | 1 << DEVICE_SD;
  return address >= IO_BASE && plain >> device_at(address) & 1;
}

uint32_t devices_load_plain(Devices *devices, uint64_t cycle, uint32_t address) {
  switch (device_at(address)) {
  case DEVICE_CPU_INFO: return address & BOOT_DATA ? 0 : cpu_info[address / 4 % 16];
  case DEVICE_TIMER: return load_timer(devices, cycle, address);
  case DEVICE_UART:
    cycle -= devices->epoch;
    return address & 4 ? uart_take(&devices->uart, cycle) : uart_status(&devices->uart, cycle);
  case DEVICE_LEDS: return devices->leds;
  case DEVICE_KEYS: return cycle > devices->keys_from ? devices->keys : devices->former_keys;
  default: return devices->controller->read(devices->controller, cycle, address & 0xFFFF);
  }
}

Access devices_load(Devices *devices, uint64_t cycle, uint32_t address) {
  if (address < IO_BASE) return HANG;
  if (devices_load_is_plain(address))
    return (Access){.word = devices_load_plain(devices, cycle, address)};
  if (device_at(address) == DEVICE_EXCEPTIONS)
    return (Access){.word = exceptions_load(&devices->exceptions, cycle, address / 4 % 64)};
  if (device_at(address) == DEVICE_DEADLINE)
    return (Access){.stall = later(devices->deadline, cycle + 1) - (cycle + 1)};
  return ILLEGAL;
}

Access devices_store(Devices *devices, uint64_t cycle, uint32_t address, Lanes lanes) {
  if (address < IO_BASE) return HANG;
  uint32_t word = lanes.word;
  Access access = {ACCESS_DONE, 0, 0};
  switch (device_at(address)) {
  case DEVICE_CPU_INFO: break;
  case DEVICE_EXCEPTIONS:
    if (!exceptions_store(&devices->exceptions, cycle, address / 4 % 64, word)) return ILLEGAL;
    if (address / 4 % 64 == UNIT_SLEEP) access.outcome = ACCESS_SLEEPS;
    break;
  case DEVICE_TIMER: store_timer(devices, cycle, address, word); break;
  case DEVICE_DEADLINE: devices->deadline = cycle + word + 2; break;
  case DEVICE_UART: store_uart(devices, cycle, address, word); break;
  case DEVICE_LEDS: store_leds(devices, cycle, word); break;
  case DEVICE_KEYS: return HANG;
  case DEVICE_SD:
    devices->controller->write(devices->controller, cycle, address & 0xFFFF, word, lanes.mask);
    break;
  default: return ILLEGAL;
  }
  return access;
}
