/* A Patmos ELF file: its memory image and its symbols. */
#ifndef SIM_BOARD_PROGRAM_H
#define SIM_BOARD_PROGRAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim/board/board.h"
#include "sim/util/error.h"

typedef struct {
  char *name;
  uint32_t address;
  uint32_t size;
} Symbol;

typedef struct {
  uint32_t entry;
  uint8_t memory[BOARD_SRAM_BYTES]; /* in the chip's byte order */
  uint8_t ispm[BOARD_ISPM_BYTES];
  Symbol *functions; /* by address, without overlap */
  size_t function_count;
  Symbol *objects;
  size_t object_count;
} Program;

/* Null if the file is not a whole Patmos executable that fits the board. */
Program *program_open(const char *path, Error *error);
void program_close(Program *program);

/* Fills the board's memories and sets its entry, as the boot loader would. */
void program_install(const Program *program, Board *board);

/* Overwrites the initial value of a global array of characters. */
bool program_set_text(Program *program, const char *name, const char *text, Error *error);

/* Each is null if there is none. */
const Symbol *program_function_at(const Program *program, uint32_t address);
const Symbol *program_function_named(const Program *program, const char *name);
const Symbol *program_object_named(const Program *program, const char *name);

typedef struct {
  char text[200];
} PlaceText;

/* "main+0x1c", or "0x20a4c" outside any function. */
PlaceText program_place(const Program *program, uint32_t address);

#endif
