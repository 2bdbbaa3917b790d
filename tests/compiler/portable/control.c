/* Switches, computed jumps, setjmp, and what runs before and after main. */
#include "show.h"

#include <setjmp.h>
#include <stdlib.h>

static NOINLINE int dense(int value) {
  int result = 0;
  switch (value) {
  case -2: return 40;
  case 0: result += 3; /* fall through */
  case 1: result += 5; break;
  case 2: return (int)(next_random() & 255);
  case 3: mix(3); break;
  case 5 ... 8: result = value * value; break;
  case 9: result = dense(value - 8) + 1; break;
  default: result = -1;
  }
  return result;
}

static NOINLINE int sparse(int64_t value) {
  switch (value) {
  case INT64_MIN: return 1;
  case -5000: return 2;
  case 77: return dense(3);
  case 1ll << 32: return 4;
  case (1ll << 32) + 77: return 5;
  default: return 6;
  }
}

static NOINLINE int interpret(const char *code) {
  static const void *const operations[] = {&&halt, &&add, &&twice};
  int value = 0;
  goto *operations[(int)*code++];
add:
  value += *code++;
  goto *operations[(int)*code++];
twice:
  value *= 2;
  goto *operations[(int)*code++];
halt:
  return value;
}

static jmp_buf outer, inner;

/* Deep enough, it spills the frame that called setjmp out of the stack cache. */
static NOINLINE uint32_t descend(int depth, int answer) {
  uint32_t kept = (uint32_t)next_random();
  if (depth == 0 && answer >= 0) longjmp(answer == 3 ? outer : inner, answer);
  uint32_t below = depth ? descend(depth - 1, answer) : 0;
  return (below ^ kept) * kept;
}

static NOINLINE void jump(int depth, uint64_t unchanged) {
  volatile int turn = 0;
  switch (setjmp(inner)) {
  case 0: mix(100); break;
  case 1: mix(101); break;
  default: mix(102);
  }
  mix(unchanged + depth);
  mix(descend(depth, turn++));
}

static NOINLINE void catch_jumps(int depth) {
  if (!setjmp(outer)) jump(depth, next_random());
  mix(depth);
}

static void announce(const char *name) {
  mix(*name);
  show(name);
}

__attribute__((constructor)) static void plain_constructor(void) { announce("constructor"); }
__attribute__((constructor(300))) static void second(void) { announce("constructor 300"); }
__attribute__((constructor(200))) static void first(void) { announce("constructor 200"); }
__attribute__((destructor(200))) static void last(void) { announce("destructor 200"); }
__attribute__((destructor)) static void plain_destructor(void) { announce("destructor"); }
static void at_exit(void) { announce("atexit"); }

extern int absent(void) __attribute__((weak));

int main(void) {
  static const int64_t keys[] = {INT64_MIN, -5000, 0, 77, 1ll << 32, (1ll << 32) + 77, 1ll << 33};
  for (int i = -4; i < 12; i++) mix(dense(i));
  for (int i = 0; i < COUNT(keys); i++) mix(sparse(keys[i]));
  show("switch");
  mix(interpret("\1\5\2\2\1\3\2"));
  show("computed goto");
  for (int depth = 0; depth < 700; depth = 5 * depth + 1) {
    uint64_t kept = next_random();
    catch_jumps(depth);
    mix(kept);
  }
  show("setjmp");
  mix(absent ? absent() : 5);
  show("weak");
  atexit(at_exit);
  return 42;
}
