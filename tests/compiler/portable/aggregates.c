/* Bit-fields, packed structures, structures by value, and variadic calls. */
#include "show.h"

#include <stdarg.h>

typedef struct {
  unsigned flag : 1, kind : 5;
  int offset : 19;
  unsigned : 0;
  int64_t wide : 45;
  _Bool last : 1;
} Fields;

typedef struct __attribute__((packed)) {
  uint8_t tag;
  uint32_t word;
  int16_t half;
  uint64_t wide;
  unsigned odd : 27;
  double real;
} Packed;

typedef struct {
  char letters[3];
} Tiny;

typedef struct {
  int16_t small;
  int64_t wide;
  uint32_t words[21];
} Large;

static Fields fields[3] = {{1, 17, -70000, -123456789012, 1}};
static Packed packed[3] = {{1, 0x01020304, -2, 0x1122334455667788, 99999999, 2.5}};

static NOINLINE void stir_fields(Fields *f, uint64_t value) {
  f->kind += value;
  f->offset ^= (int)(value >> 8) % 200000;
  f->wide = (int64_t)value >> 20;
  f->flag = !f->flag;
  f->last |= f->kind > 20;
}

static NOINLINE void stir_packed(Packed *p, uint64_t value) {
  p->word += value;
  p->half = (int16_t)(value >> 9);
  p->wide ^= value;
  p->odd -= p->tag++;
  p->real += p->half;
}

/* The caller's copy must not change. */
static NOINLINE Large change(Large large, Tiny tiny, int index) {
  large.words[index] += tiny.letters[index % 3]++;
  large.wide -= large.small;
  return large;
}

static NOINLINE Tiny reverse(Tiny t) { return (Tiny){{t.letters[2], t.letters[1], t.letters[0]}}; }

/* `f` straddles the last argument register and the stack. */
static NOINLINE int64_t many(int8_t a, int64_t b, uint16_t c, float d, int64_t f, Tiny g, double h,
                             int8_t i) {
  return a + 3 * b + 5 * c + (int)d + 7 * f + g.letters[1] + (int)h + 11 * i;
}

static NOINLINE void consume(const char *kinds, va_list list) {
  for (; *kinds; kinds++) {
    if (*kinds == 'i') mix(va_arg(list, int));
    if (*kinds == 'l') mix(va_arg(list, long long));
    if (*kinds == 'd') mix((int64_t)(va_arg(list, double) * 1024));
    if (*kinds == 's') mix(*va_arg(list, const char *));
    if (*kinds == 'L') mix(va_arg(list, Large).words[20]);
    if (*kinds == 'T') mix(va_arg(list, Tiny).letters[2]);
  }
}

static NOINLINE void variadic(const char *kinds, ...) {
  va_list list, copy;
  va_start(list, kinds);
  va_copy(copy, list);
  consume(kinds, list);
  consume(kinds, copy);
  va_end(copy);
  va_end(list);
}

int main(void) {
  for (int i = 0; i < 60; i++) {
    Fields *f = &fields[i % 3];
    stir_fields(f, next_random());
    mix(f->flag + f->kind + f->offset + f->last);
    mix(f->wide);
  }
  show("bit-fields");
  for (int i = 0; i < 60; i++) {
    stir_packed(&packed[i % 3], next_random());
    Packed p = packed[i % 3];
    mix(p.tag + p.word + p.half + p.wide + p.odd + (int64_t)p.real);
  }
  mix(sizeof(Packed));
  show("packed");

  Large large = {.small = -3, .wide = 1ll << 40};
  Tiny tiny = {{'a', 'b', 'c'}};
  for (int i = 0; i < 21; i++) {
    Large changed = change(large, tiny, i);
    mix(large.words[i] + changed.words[i] + changed.wide + tiny.letters[i % 3]);
    large = change(changed, tiny = reverse(tiny), 20 - i);
  }
  show("by value");
  int64_t (*volatile indirect)(int8_t, int64_t, uint16_t, float, int64_t, Tiny, double, int8_t) =
      many;
  mix(indirect(-1, -(1ll << 35), 65535, 2.5f, 0x123456789a, tiny, -1e6, -128));
  show("many arguments");
  variadic("ildsLiTdl", (char)-7, -(1ll << 50), 0.375f, "x", large, 9, tiny, -2.25, 5ll);
  show("variadic");
  return 0;
}
