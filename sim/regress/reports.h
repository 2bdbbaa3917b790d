/* The results of a regression, for people, JUnit readers and TAP readers. An item is a case's
 * verdict with its "name", "description", "status" (passed, failed or skipped) and "repeat"
 * command. */
#ifndef SIM_REGRESS_REPORTS_H
#define SIM_REGRESS_REPORTS_H

#include <jansson.h>
#include <stdio.h>

size_t regress_count(const json_t *results, const char *status);

void regress_print_item(FILE *out, const json_t *item);
void regress_print_totals(FILE *out, const json_t *results);
void regress_print_junit(FILE *out, const json_t *results);
void regress_print_tap(FILE *out, const json_t *results);

#endif
