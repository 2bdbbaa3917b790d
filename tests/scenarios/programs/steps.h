/* Runs the steps that a scenario gives as run.arguments, such as "start, write 100 4". Many
 * scenarios thus share one build of a program. */
#ifndef SCENARIOS_STEPS_H
#define SCENARIOS_STEPS_H

#include <machine/uart.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define MOST_WORDS 4

volatile char run_arguments[512] = "start";

/* Takes the words after the step's name. Returns what went wrong, or null. */
typedef const char *StepFunction(char **words);

typedef struct {
  const char *name;
  unsigned word_count;
  StepFunction *run;
} Step;

static uint32_t digit_value(char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; }

/* Decimal, or lower-case hexadecimal after 0x. */
static uint32_t number(const char *word) {
  uint32_t value = 0, base = word[0] == '0' && word[1] == 'x' ? 16 : 10;
  for (word += base == 16 ? 2 : 0; *word; word++) value = value * base + digit_value(*word);
  return value;
}

/* Spaces separate words, except between double quotes. */
static unsigned split_words(char *text, char **words) {
  unsigned count = 0;
  while (*text && count <= MOST_WORDS) {
    char end = *text == '"' ? *text++ : ' ';
    if (*text != end) words[count++] = text;
    while (*text && *text != end) text++;
    if (*text) *text++ = '\0';
  }
  return count;
}

static const char *run_step(const Step *const *tables, char **words, unsigned count) {
  for (; *tables; tables++)
    for (const Step *step = *tables; step->name; step++)
      if (strcmp(step->name, words[0]) == 0)
        return count == step->word_count + 1 ? step->run(words + 1) : "wrong number of words";
  return "there is no such step";
}

/* A step that fails prints "NAME: why", and the rest still run. Returns how many failed. */
static int run_steps(const Step *const *tables) {
  int failures = 0;
  for (unsigned at = 0; run_arguments[at];) {
    static char text[sizeof run_arguments];
    char *words[MOST_WORDS + 1];
    unsigned length = 0;
    while (run_arguments[at] && run_arguments[at] != ',') text[length++] = run_arguments[at++];
    text[length] = '\0';
    at += run_arguments[at] == ',';

    unsigned count = split_words(text, words);
    const char *trouble = count ? run_step(tables, words, count) : NULL;
    if (!trouble) continue;
    uart_print(words[0]);
    uart_print(": ");
    uart_println(trouble);
    failures++;
  }
  return failures;
}

#endif
