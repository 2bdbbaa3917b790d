/* The I/O space, and the pins between the chip and the board. */
#ifndef SIM_ENGINE_FAST_DEVICES_H
#define SIM_ENGINE_FAST_DEVICES_H

#include "sim/engine/fast/controller.h"
#include "sim/engine/fast/exceptions.h"
#include "sim/engine/fast/uart.h"

#define NETWORK_BASE 0xE0000000u
#define IO_BASE 0xF0000000u

typedef enum {
  DEVICE_CPU_INFO,
  DEVICE_EXCEPTIONS,
  DEVICE_TIMER,
  DEVICE_DEADLINE,
  DEVICE_UART = 8,
  DEVICE_LEDS,
  DEVICE_KEYS,
  DEVICE_SD
} Device;

typedef struct {
  Board *board;
  Controller *controller;
  Exceptions exceptions;
  Uart uart;
  uint64_t epoch; /* the cycle in which the last reset ended */
  struct {
    uint32_t latched_high, held_low;
  } timers[2];
  uint64_t deadline; /* the first cycle in which the bundle after a read may issue */
  uint32_t leds, led_pins;
  struct {
    uint64_t due;
    uint32_t value;
  } led_changes[2]; /* on their way to the pins, oldest first */
  uint8_t keys, former_keys;
  uint64_t keys_from;
} Devices;

/* How an access ends. */
typedef struct {
  enum { ACCESS_DONE, ACCESS_ILLEGAL, ACCESS_SLEEPS } outcome;
  uint32_t word;
  uint64_t stall; /* may be NEVER */
} Access;

static inline Device device_at(uint32_t address) { return address >> 16 & 15; }

/* Reset is held from `cycle` on. */
void devices_hold_reset(Devices *devices, uint64_t cycle);

/* The chip leaves reset in `cycle`. */
void devices_reset(Devices *devices, uint64_t cycle);

/* Takes the board's input pins, which hold from `cycle` on. */
void devices_sample_inputs(Devices *devices, uint64_t cycle);

/* Shows the board what the output pins do up to and in `cycle`, in which an access may follow. */
void devices_advance(Devices *devices, uint64_t cycle);

/* The same for the LEDs alone, which leaves an SPI byte in one piece if it can. */
void devices_show_leds(Devices *devices, uint64_t cycle);

/* The same for all pins in the last cycle of a run. */
void devices_finish(Devices *devices, uint64_t cycle);

/* Whether a load from there always ends at once, and has no bearing on interrupts. */
bool devices_load_is_plain(uint32_t address);

uint32_t devices_load_plain(Devices *devices, uint64_t cycle, uint32_t address);

/* `address` is NETWORK_BASE or above, and `cycle` the issue cycle. */
Access devices_load(Devices *devices, uint64_t cycle, uint32_t address);
Access devices_store(Devices *devices, uint64_t cycle, uint32_t address, Lanes lanes);

#endif
