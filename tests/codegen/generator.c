#include "tests/codegen/generator.h"

#include <stdarg.h>
#include <stdbool.h>

enum { LEAF_COUNT = 3, MAX_VARIABLES = 36, MAX_LOOP_DEPTH = 2 };

// Types uN and sN. The first four are C's own.
static const int WIDTHS[] = {32, 8, 16, 64, 2, 7, 13, 24, 31, 33, 48, 63, 65, 96, 128};
enum { WIDTH_COUNT = sizeof WIDTHS / sizeof *WIDTHS };

typedef struct {
  FILE *out;
  uint64_t state;
  int function, variables, loop_depth;
  bool has_odd_widths;
} Generator;

static uint32_t below(Generator *g, uint32_t limit) {
  g->state = g->state * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)(g->state >> 33) % limit;
}

__attribute__((format(printf, 2, 3))) static void put(Generator *g, const char *pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  vfprintf(g->out, pattern, arguments);
  va_end(arguments);
}

static int any_width(Generator *g) {
  return below(g, 2) ? 32 : WIDTHS[below(g, g->has_odd_widths ? WIDTH_COUNT : 4)];
}

// Mostly near the limits of Patmos's immediates, or near a power of two.
static long long any_number(Generator *g) {
  static const int EDGES[] = {0, 4, 32, 128, 256, 4096, 65536};
  long long number = below(g, 3) ? EDGES[below(g, 7)] : 1ll << below(g, 62);
  number += (int)below(g, 3) - 1;
  if (below(g, 6) == 0) number = below(g, 1u << 30);
  return below(g, 4) ? number : -number;
}

// Below 64 in all cases.
static void put_index(Generator *g) {
  if (!g->loop_depth || below(g, 4) == 0) {
    put(g, "(u32)v%u & 63", below(g, g->variables));
    return;
  }
  static const char *const FORMS[] = {"", "1 + ", "3 * ", "20 - ", "7 + 2 * ", "(n & 3) * "};
  put(g, "%s", FORMS[below(g, 6)]);
  put(g, "i%u", below(g, g->loop_depth));
}

static void put_element(Generator *g) {
  static const char *const ARRAYS[] = {"local", "bytes", "halves", "words"};
  put(g, "%s[", ARRAYS[below(g, 4)]);
  put_index(g);
  put(g, "]");
}

static void put_expression(Generator *g, int width, int depth);

static void put_condition(Generator *g, int depth) {
  static const char *const RELATIONS[] = {"<", "<=", ">", ">=", "==", "!="};
  static const char *const JOINS[] = {"&&", "||", "!=", "&"};
  uint32_t kind = below(g, 8);
  put(g, "(");
  if (kind < 2 && depth > 0) {
    put_condition(g, depth - 1);
    put(g, " %s ", JOINS[below(g, 4)]);
    put_condition(g, depth - 1);
  } else if (kind == 2) {
    put(g, "flag%u", below(g, 10));
  } else if (kind == 3) {
    put_expression(g, 32, 0);
    put(g, " >> %u & 1", below(g, 32));
  } else {
    int width = any_width(g);
    char sign = "us"[below(g, 2)];
    for (int side = 0; side < 2; side++) {
      put(g, "%s (%c%d)", side ? RELATIONS[below(g, 6)] : "", sign, width);
      put_expression(g, width, depth > 0 && !side);
    }
  }
  put(g, ")");
}

static void put_leaf(Generator *g) {
  uint32_t kind = below(g, 10);
  if (kind < 2) {
    put(g, "%lldll", any_number(g));
  } else if (kind == 2) {
    put_element(g);
  } else {
    if (kind == 3) put(g, "(s%d)", any_width(g));
    put(g, "v%u", below(g, g->variables));
  }
}

// In a pattern, # is the width, @ an operand, ` a condition, ' a shift amount and " a number.
static void put_pattern(Generator *g, const char *pattern, int width, int depth) {
  for (; *pattern; pattern++) {
    if (*pattern == '#') {
      put(g, "%d", width);
    } else if (*pattern == '@') {
      put_expression(g, width, depth);
    } else if (*pattern == '`') {
      put_condition(g, depth);
    } else if (*pattern == '\'' && below(g, 2)) {
      put(g, "%u", below(g, width));
    } else if (*pattern == '\'') {
      put(g, "(u32)v%u %% %d", below(g, g->variables), width);
    } else if (*pattern == '"') {
      put(g, "%lldll", any_number(g));
    } else {
      fputc(*pattern, g->out);
    }
  }
}

static void put_expression(Generator *g, int width, int depth) {
  static const char *const ANY_WIDTH[] = {"@ + @",
                                          "@ - @",
                                          "@ * @",
                                          "@ & @",
                                          "@ | @",
                                          "@ ^ @",
                                          "@ + @",
                                          "@ << '",
                                          "@ >> '",
                                          "(s#)@ >> '",
                                          "~@",
                                          "-@",
                                          "`",
                                          "` ? @ : @",
                                          "@ * \"",
                                          "MIN(u#, @, @)",
                                          "MIN(s#, @, @)",
                                          "CHECKED(add, u#, @, @)",
                                          "CHECKED(sub, s#, @, @)",
                                          "CHECKED(add, s#, @, @)"};
  static const char *const STANDARD_WIDTH[] = {"@ / DIVISOR(u#, \")",
                                               "(s#)@ / DIVISOR(s#, \")",
                                               "@ % DIVISOR(u#, \")",
                                               "(s#)@ % DIVISOR(s#, \")",
                                               "@ / DIVISOR(u#, @)",
                                               "CHECKED(mul, u#, @, @)",
                                               "CHECKED(mul, s#, @, @)",
                                               "__builtin_popcountll(@)",
                                               "__builtin_clzll(@ | 1)",
                                               "__builtin_ctzll(@ | 128)",
                                               "__builtin_bswap64(@) >> 64 - #",
                                               "__builtin_bitreverse#(@)",
                                               "__builtin_rotateleft#(@, ')",
                                               "__builtin_rotateright#(@, ')",
                                               "SATURATE(u#, @, @)"};
  bool is_standard = width >= 8 && width <= 64 && !(width & (width - 1));
  put(g, "(u%d)(", width);
  if (depth == 0 || below(g, 5) == 0)
    put_leaf(g);
  else if (is_standard && below(g, 6) == 0)
    put_pattern(g, STANDARD_WIDTH[below(g, sizeof STANDARD_WIDTH / sizeof(char *))], width,
                depth - 1);
  else
    put_pattern(g, ANY_WIDTH[below(g, sizeof ANY_WIDTH / sizeof(char *))], width, depth - 1);
  put(g, ")");
}

static void put_block(Generator *g, int depth, int length);

static void put_assignment(Generator *g) {
  uint32_t kind = below(g, 12);
  if (kind == 0) {
    put(g, "flag%u = ", below(g, 10));
    put_condition(g, 1);
  } else if (kind == 1) {
    uint32_t first = below(g, 7);
    for (uint32_t i = 0; i < 4; i++) {
      put(g, "%s%s[%u] = ", i ? ", " : "", first & 1 ? "halves" : "bytes",
          first + (i ^ first >> 2));
      put_expression(g, 32, 0);
    }
  } else {
    if (kind == 2)
      put_element(g);
    else
      put(g, "v%u", below(g, g->variables));
    put(g, below(g, 3) ? " ^= " : " = ");
    put_expression(g, any_width(g), (int)below(g, 3));
  }
  put(g, ";\n");
}

// The counter stays below 16.
static void put_loop(Generator *g, int depth) {
  static const char *const HEADS[] = {
      "for (u32 i# = 0; i# < n; i#++)", "for (s32 i# = n - 1; i# >= 0; i#--)",
      "for (u32 i# = n; i#--;)",        "for (u32 i# = 1; i# != 15; i# += 2)",
      "for (u8 i# = 0; i# < 13; i#++)", "for (s32 i# = 2; i# < (s32)n; i# += 3)"};
  put_pattern(g, HEADS[below(g, 6)], g->loop_depth++, 0);
  put_block(g, depth, 1 + (int)below(g, 3));
  g->loop_depth--;
}

static void put_switch(Generator *g, int depth) {
  put(g, "switch ((u32)v%u & 15) {\n", below(g, g->variables));
  for (uint32_t label = below(g, 4); label < 16; label += 1 + below(g, 3)) {
    put(g, "case %u:", label);
    put_block(g, depth, 1);
    if (below(g, 4)) put(g, "break;\n");
  }
  put(g, "}\n");
}

static void put_statement(Generator *g, int depth) {
  uint32_t kind = depth > 0 ? below(g, 24) : 7 + below(g, 24);
  if (kind < 4) {
    put_pattern(g, "if `", 0, (int)below(g, 3));
    put_block(g, depth - 1, 1 + (int)below(g, 2));
    if (kind < 2) put(g, "else"), put_block(g, depth - 1, 1);
  } else if (kind < 6 && g->loop_depth < MAX_LOOP_DEPTH) {
    put_loop(g, depth - 1);
  } else if (kind == 6) {
    put_switch(g, 0);
  } else if (kind == 7 && g->function >= LEAF_COUNT && g->loop_depth < MAX_LOOP_DEPTH) {
    put(g, "v%u ^= ", below(g, g->variables));
    put(g, below(g, 2) ? "f%u" : "leaves[%u]", below(g, LEAF_COUNT));
    put_pattern(g, "(@, @, n);\n", 64, 0);
  } else if (kind == 8 && g->loop_depth) {
    put_pattern(g, below(g, 2) ? "if ` continue;\n" : "if ` break;\n", 0, 1);
  } else if (kind == 9 && below(g, 4) == 0) {
    put_pattern(g, "if (` && a & 8) return @;\n", 64, 1);
  } else {
    put_assignment(g);
  }
}

static void put_block(Generator *g, int depth, int length) {
  put(g, " {\n");
  while (length--) put_statement(g, depth);
  put(g, "}\n");
}

static void put_function(Generator *g) {
  g->variables = 2 + (int)below(g, below(g, 3) ? 6 : MAX_VARIABLES);
  g->has_odd_widths = below(g, 2);
  put(g, "static NOINLINE u64 f%d(u64 a, u64 b, u32 n) {\n", g->function);
  put(g, "s16 local[64];\nfor (int i = 0; i < 64; i++) local[i] = a * i;\n");
  for (int i = 0; i < g->variables; i++)
    put(g, "u%d v%d = (u128)(a >> %d ^ b) << %d ^ b;\n", any_width(g), i, i, i % 3 * 32);
  for (int i = 0; i < 10; i++) put(g, "_Bool flag%d = (u8)(b >> %d) < (u8)a;\n", i, i);
  put_block(g, 3, g->function < LEAF_COUNT ? 2 : 2 + (int)below(g, 10));
  put(g, "return local[a & 63]");
  for (int i = 0; i < g->variables; i++) put(g, " + FOLD(v%d, %d)", i, i);
  put(g, ";\n}\n\n");
}

static const char PRELUDE[] =
    "#include \"show.h\"\n"
    "#define MIN(T, a, b) min_##T(a, b)\n"
    "#define SATURATE(T, a, b) add_##T(a, b)\n"
    "#define CHECKED(op, T, a, b) op##_checked_##T(a, b)\n"
    "#define DIVISOR(T, a) divisor_##T(a)\n"
    "#define FOLD(v, i) ((u64)(v) + (u64)((u128)(v) >> 64) << i % 4)\n"
    "#define CHECK(op, T) static inline T op##_checked_##T(T a, T b) \\\n"
    "  { T r; return __builtin_##op##_overflow(a, b, &r) ? ~r : r; }\n"
    "#define HELPERS(T) CHECK(add, T) CHECK(sub, T) \\\n"
    "  static inline T min_##T(T a, T b) { return a < b ? a : b; }\n"
    "#define MORE_HELPERS(T) CHECK(mul, T) \\\n"
    "  static inline T add_##T(T a, T b) { T r = a + b; return r < a ? -1 : r; } \\\n"
    "  static inline T divisor_##T(T a) { return a == 0 || a == (T)-1 ? 7 : a; }\n";

static void put_types(Generator *g) {
  for (int i = 0; i < WIDTH_COUNT; i++) {
    put_pattern(g,
                i < 4 ? "typedef uint#_t u#; typedef int#_t s#; MORE_HELPERS(u#) MORE_HELPERS(s#)\n"
                      : "typedef unsigned _BitInt(#) u#; typedef _BitInt(#) s#;\n",
                WIDTHS[i], 0);
    put_pattern(g, "HELPERS(u#) HELPERS(s#)\n", WIDTHS[i], 0);
  }
}

void generate_program(FILE *out, uint32_t seed, int function_count) {
  Generator g = {.out = out, .state = seed};
  fputs(PRELUDE, out);
  put_types(&g);
  put(&g, "static _Alignas(4) s8 bytes[64];\nstatic _Alignas(4) u16 halves[64];\nstatic u32 "
          "words[64];\n");
  put(&g, "static u64 (*volatile leaves[%d])(u64, u64, u32);\n", LEAF_COUNT);
  for (; g.function < function_count; g.function++) put_function(&g);
  put(&g, "static NOINLINE void check_arrays(void) {\n"
          "for (int i = 0; i < 64; i++) mix(bytes[i] + halves[i] * 3 + words[i] * 5);\n}\n"
          "int main(void) {\nleaves[0] = leaves[1] = leaves[2] = f0;\n");
  for (int i = 0; i < function_count; i++)
    put(&g,
        "for (volatile u32 n = 0; n < 16; n++) { u64 a = any_size(); mix(f%d(a, any_size(), n)); "
        "}\n"
        "check_arrays(), show(\"f%d\");\n",
        i, i);
  put(&g, "}\n");
}
