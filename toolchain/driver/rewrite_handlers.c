/* A Patmos exception handler is a naked function with C between exc_prologue() and exc_epilogue(),
 * and clang allows no C in a naked function. So its body moves to an ordinary function, and the
 * handler becomes a stub that hands that to __patmos_run_handler (firmware/runtime/start). */
#include "toolchain/driver/rewrite.h"

/* Frees r1 and reserves the frame that __patmos_run_handler expects, with the old ss in word 0. */
static const char stub[] = "sub $r31 = $r31, 4; swc [$r31] = $r1; mfs $r1 = $ss; sres 32;"
                           "sws [0] = $r1; li $r1 = %0; brcfnd __patmos_run_handler";

static bool is_handler_body(Token *opening, const Token *end) {
  for (const Token *token = opening; token < end; token++)
    if (token_is(token, "__patmos_handler_begins")) return true;
  return false;
}

static const char *function_name(Token *first, const Token *body) {
  for (Token *token = token_after_attributes(first); token < body;
       token = token_after_attributes(token + 1))
    if (token_is(token + 1, "(")) return token_text(token);
  return "handler";
}

static void split_handler(Token *first, Token *opening) {
  const char *body = string_format("__%s_body", function_name(first, opening));
  first->replacement =
      string_format("static void %s(void); __attribute__((naked)) %s", body, token_text(first));
  opening->replacement = string_format(
      "{ __asm__ __volatile__(\"%s\" : : \"i\"(%s)); } static void %s(void) {", stub, body, body);
}

void rewrite_handlers(Token *tokens, Strings *names) {
  Token *declaration = tokens;
  for (Token *token = tokens; token->length;) {
    Token *next = token_after_group(token);
    if (token_is(token, "{") && is_handler_body(token, next)) {
      split_handler(declaration, token);
      PUSH(*names, "__patmos_run_handler");
    }
    if (token_is(token, "{ ;")) declaration = next;
    token = next;
  }
}
