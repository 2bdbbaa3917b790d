/* Rewrites preprocessed C where clang's SPARC target and Patmos disagree.
 *
 * The source is cut into tokens, each pass notes its changes on them, and the text is put together
 * again. No change adds a line, so clang's messages keep their line numbers. */
#ifndef TOOLCHAIN_DRIVER_REWRITE_H
#define TOOLCHAIN_DRIVER_REWRITE_H

#include "toolchain/support/support.h"

typedef struct {
  const char *start;
  size_t length;           /* 0 for the token that ends the list */
  const char *replacement; /* null to keep it */
} Token;

/* Adds to `assembly_names` the words of inline assembly that may be symbols. */
const char *rewrite_source(const char *path, const char *source, Strings *assembly_names);

bool token_is(const Token *token, const char *words); /* any of a list such as "a b" */
char *token_text(const Token *token);                 /* as it now stands */
Token *token_after_group(Token *opening);             /* past the bracket that closes it */
Token *token_after_attributes(Token *token);

extern const char rewrite_type_definitions[];
void rewrite_types(Token *tokens);
void rewrite_inline_assembly(Token *tokens, Strings *names);
void rewrite_handlers(Token *tokens, Strings *names);

#endif
