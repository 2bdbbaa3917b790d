/* The report's figures: SVG from gnuplot, with the legend in HTML, so users' text never meets
 * gnuplot's language. Each prints nothing if the items give it nothing to show. */
#ifndef SIM_SWEEP_PLOTS_H
#define SIM_SWEEP_PLOTS_H

#include <jansson.h>
#include <stdio.h>

/* kB/s against the divisor, beside the bus's limit. */
void plot_throughput(FILE *out, const json_t *items, const char *workload);
/* The share of calls that took longer than each time, for each series at its quickest divisor. */
void plot_latency(FILE *out, const json_t *items, const char *workload);

#endif
