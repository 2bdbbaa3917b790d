/* A failure travels up as one line of text that names its cause. */
#ifndef SIM_UTIL_ERROR_H
#define SIM_UTIL_ERROR_H

#include <stdbool.h>

typedef struct {
  char text[2048];
} Error;

/* The arguments may point into the error's own text, so a caller can add to it. */
void error_set(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For `return FAIL(error, ...)` in a function that answers whether it worked. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)

#endif
