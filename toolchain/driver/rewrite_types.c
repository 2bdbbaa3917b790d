/* Patmos aligns 64-bit types to 4 bytes and SPARC to 8. A typedef can lower an alignment, so each
 * spelling of such a type becomes the name of one. Unlike -fpack-struct=4, this leaves bit-fields
 * and explicit alignments as they are. */
#include "toolchain/driver/rewrite.h"

const char rewrite_type_definitions[] =
    "typedef long long __long_long __attribute__((aligned(4)));"
    "typedef unsigned long long __unsigned_long_long __attribute__((aligned(4)));"
    "typedef double __double __attribute__((aligned(4)));"
    "typedef long double __long_double __attribute__((aligned(4)));"
    "typedef _Complex double __complex_double __attribute__((aligned(4)));"
    "typedef _Complex long double __complex_long_double __attribute__((aligned(4)));";

#define COMPLEX_WORDS "_Complex __complex __complex__"
#define SIGN_WORDS "unsigned signed __signed __signed__"

static const char type_words[] = "long int double char short float " SIGN_WORDS " " COMPLEX_WORDS;
static const char words_between[] =
    "const volatile static extern register auto typedef inline _Noreturn _Thread_local __thread "
    "__const __const__ __volatile __volatile__ __inline __inline__ _Atomic";

/* The typedef for the specifiers from `first` up to `end`, or null if they need none. */
static const char *typedef_for(Token *first, const Token *end) {
  int longs = 0, doubles = 0, integers = 0, complex = 0;
  bool is_unsigned = false;
  for (Token *token = first; token < end; token = token_after_attributes(token + 1)) {
    if (token_is(token, "char short float")) return NULL;
    longs += token_is(token, "long");
    doubles += token_is(token, "double");
    complex += token_is(token, COMPLEX_WORDS);
    integers += token_is(token, "int " SIGN_WORDS);
    is_unsigned |= token_is(token, "unsigned");
  }
  if (longs == 2 && !doubles && !complex)
    return is_unsigned ? "__unsigned_long_long" : "__long_long";
  if (doubles != 1 || integers || longs > 1) return NULL;
  if (complex) return longs ? "__complex_long_double" : "__complex_double";
  return longs ? "__long_double" : "__double";
}

void rewrite_types(Token *tokens) {
  for (Token *first = tokens; first->length; first++) {
    if (!token_is(first, type_words)) continue;
    Token *last = first;
    for (Token *next; token_is(next = token_after_attributes(last + 1), type_words) ||
                      token_is(next, words_between);)
      last = next;
    const char *name = typedef_for(first, last + 1);
    for (Token *token = first; name && token <= last; token = token_after_attributes(token + 1))
      if (token_is(token, type_words)) token->replacement = token == first ? name : "";
    first = last;
  }
}
