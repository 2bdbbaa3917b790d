/* Unbuffered input and output on the UART, for programs too small for stdio. */
#ifndef MACHINE_UART_H
#define MACHINE_UART_H

/* Both wait until all `length` bytes have been moved, and return that number. */
int uart_read(char *buffer, int length);
int uart_write(const char *buffer, int length);

void uart_printc(char character);
void uart_print(const char *text);
void uart_println(const char *text);

void uart_int(long long number);
void uart_hex(unsigned long long number, int digits); /* 0 digits: as many as it takes */

void uart_printd(const char *text, long long number);
void uart_printdln(const char *text, long long number);
void uart_printh(const char *text, unsigned long long number);
void uart_printhln(const char *text, unsigned long long number);

#endif
