#include "system.h"

#include <machine/uart.h>

void uart_printc(char character) {
  while (!(UART_STATUS & UART_CAN_SEND)) {
  }
  UART_DATA = (unsigned char)character;
}

int uart_write(const char *buffer, int length) {
  for (int i = 0; i < length; i++) uart_printc(buffer[i]);
  return length;
}

int uart_read(char *buffer, int length) {
  for (int i = 0; i < length; i++) {
    while (!(UART_STATUS & UART_HAS_RECEIVED)) {
    }
    buffer[i] = (char)UART_DATA;
  }
  return length;
}

void uart_print(const char *text) {
  while (*text) uart_printc(*text++);
}

void uart_println(const char *text) {
  uart_print(text);
  uart_printc('\n');
}

static void print_decimal(unsigned long long number) {
  if (number >= 10) print_decimal(number / 10);
  uart_printc((char)('0' + number % 10));
}

void uart_int(long long number) {
  if (number < 0) uart_printc('-');
  print_decimal(number < 0 ? -(unsigned long long)number : (unsigned long long)number);
}

void uart_hex(unsigned long long number, int digits) {
  if (digits > 1 || (digits <= 0 && number > 15)) uart_hex(number >> 4, digits - 1);
  uart_printc("0123456789abcdef"[number & 15]);
}

void uart_printd(const char *text, long long number) {
  uart_print(text);
  uart_int(number);
}

void uart_printdln(const char *text, long long number) {
  uart_printd(text, number);
  uart_printc('\n');
}

void uart_printh(const char *text, unsigned long long number) {
  uart_print(text);
  uart_hex(number, 0);
}

void uart_printhln(const char *text, unsigned long long number) {
  uart_printh(text, number);
  uart_printc('\n');
}
