// Where each register of one class, general or predicate, holds a value. Instructions are numbered
// in the order of the blocks; number n reads at position 2n and writes at 2n + 1.
#ifndef TOOLCHAIN_BACKEND_INTERVALS_H
#define TOOLCHAIN_BACKEND_INTERVALS_H

#include "toolchain/backend/mir.h"

typedef struct {
  int from, to; // `to` is not included
} Range;

typedef struct {
  Reg reg;
  double frequency;
} Hint;

typedef struct {
  VECTOR(Range) ranges; // ascending
  VECTOR(Hint) hints;   // registers that it is copied from or to
  int length;
  double spill_cost;
  int def_count;
  Insn *constant; // its only definition, if that can be repeated anywhere
  Reg assigned;
  bool is_spilled;
} Interval;

typedef struct {
  Function *fn;
  bool predicates;
  int positions, count;
  Interval *of; // by register, physical ones included
} Intervals;

static inline bool is_in_class(const Intervals *all, Reg reg) {
  return is_virtual(reg) && reg_info(all->fn, reg)->is_predicate == all->predicates;
}

// intervals.c
Intervals find_intervals(Function *fn, bool predicates);

// coalesce.c
void coalesce(Function *fn, bool predicates);

// spill.c: rewrites the code for the intervals marked is_spilled.
void insert_spill_code(const Intervals *all);

#endif
