/* What is left of the board's boot loader: its call of the program. */
#ifndef SIM_BOARD_RESTART_H
#define SIM_BOARD_RESTART_H

#include "sim/board/board.h"

/* A program ends by returning to the address that it finds in srb and sro. They are 0 at power-up,
 * but a reset keeps them. This moves the board's entry to a few instructions in the last words of
 * memory, where the stack begins, which clear both and go on to the program. */
void restart_prepare(Board *board);

#endif
