#include "sim/sweep/plots.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/board/socket.h"
#include "sim/sweep/results.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/process.h"
#include "sim/util/text.h"

#define LIMIT_COLOUR "#888888"

static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                      "#56b4e9", "#6a3d9a", "#8c6d31", "#222222", "#9aa800"};

typedef struct {
  char *script;
  size_t length;
  FILE *in; /* collects the script */
  Strings curves, legend;
  size_t left_out;
} Plot;

static void plot_begin(Plot *plot, const char *x_label, const char *y_label) {
  *plot = (Plot){0};
  plot->in = string_stream(&plot->script, &plot->length);
  fprintf(plot->in,
          "set terminal svg size 560,360 dynamic noenhanced font 'sans-serif,12'\n"
          "set logscale xy; set grid lc rgb '#dddddd' lt 1; set border 3; set tics nomirror; unset "
          "key\n"
          "set format xy '%%g'; set xlabel '%s'; set ylabel '%s'\n",
          x_label, y_label);
}

/* Opens the block for its points, which the caller ends with "EOD". False if colours have run out.
 */
static bool plot_add_series(Plot *plot, const char *label, const char *style) {
  size_t index = plot->legend.count;
  if (index == COUNT_OF(colours)) {
    plot->left_out++;
    return false;
  }
  strings_add(&plot->legend, *label ? label : "measured");
  strings_take(&plot->curves,
               format_string("$series%zu %s lw 2 lc rgb '%s'", index, style, colours[index]));
  fprintf(plot->in, "$series%zu << EOD\n", index);
  return true;
}

static void print_legend_entry(FILE *out, const char *colour, const char *label) {
  fprintf(out, "<span><i style=\"background:%s\"></i>", colour);
  text_put_xml(out, label);
  fputs("</span>\n", out);
}

static void print_figure(FILE *out, const Plot *plot, const char *title, const char *limit_label) {
  Error error;
  char *svg = process_output(
      (Command){.argv = ARGV("gnuplot", "--default-settings"), .input = plot->script}, &error);
  fprintf(out, "<figure><h3>%s</h3>\n", title);
  if (svg && strstr(svg, "<svg")) {
    fputs(strstr(svg, "<svg"), out);
  } else {
    fprintf(stderr, "sdcosim: the report lacks a plot: %s\n",
            svg ? "gnuplot drew nothing" : error.text);
    fputs("<p>gnuplot could not draw this.</p>", out);
  }
  fputs("<figcaption>\n", out);
  for (size_t i = 0; i < plot->legend.count; i++)
    print_legend_entry(out, colours[i], plot->legend.items[i]);
  if (limit_label) print_legend_entry(out, LIMIT_COLOUR, limit_label);
  if (plot->left_out)
    fprintf(out, "<span>%zu more series are in the table only</span>\n", plot->left_out);
  fputs("</figcaption></figure>\n", out);
  free(svg);
}

static void plot_finish(FILE *out, Plot *plot, const char *title, const char *limit_label) {
  char *curves = strings_join(&plot->curves, ", ");
  fprintf(plot->in, "plot %s\n", curves);
  fclose(plot->in);
  if (plot->legend.count) print_figure(out, plot, title, limit_label);
  free(curves);
  free(plot->script);
  strings_free(&plot->curves);
  strings_free(&plot->legend);
}

static char *series_of(const json_t *item) { return item_label(item, "bench.clkdiv"); }

static double divisor_of(const json_t *item) {
  return json_get_number(json_object_get(json_object_get(item, "bench"), "settings"), "clkdiv");
}

/* Returns how many points there are. With no file it only counts them. */
static size_t print_rates(FILE *in, const json_t *items, const char *workload, const char *status) {
  size_t i, count = 0;
  const json_t *item;
  json_array_foreach(items, i, item) {
    const json_t *result = item_result(item, workload);
    if (!result || (status && !item_is(item, status))) continue;
    if (in) fprintf(in, "%g %g\n", divisor_of(item), json_get_number(result, "kB_per_s"));
    count++;
  }
  if (in) fputs("EOD\n", in);
  return count;
}

void plot_throughput(FILE *out, const json_t *items, const char *workload) {
  Plot plot;
  plot_begin(&plot, "clock divisor", "kB/s");
  strings_take(&plot.curves, format_string("%g / x with lines dt 2 lw 2 lc rgb '" LIMIT_COLOUR "'",
                                           BOARD_CLOCK_HZ / 16e3));
  json_t *series = sweep_group(items, series_of), *group;
  const char *label;
  json_object_foreach(series, label, group) {
    if (print_rates(NULL, group, workload, NULL) &&
        plot_add_series(&plot, label, "smooth unique with linespoints pt 7 ps 0.7"))
      print_rates(plot.in, group, workload, NULL);
  }
  json_decref(series);
  fputs("$broke << EOD\n", plot.in);
  if (print_rates(plot.in, items, workload, "violations"))
    strings_add(&plot.curves, "$broke with points pt 6 ps 1.6 lw 2 lc rgb '#c00000'");

  double least = INFINITY, most = 1;
  for (size_t i = 0; i < json_array_size(items); i++) {
    double divisor = fmax(1, divisor_of(json_array_get(items, i)));
    least = fmin(least, divisor);
    most = fmax(most, divisor);
  }
  fprintf(plot.in,
          "set logscale x 2; set xrange [%g:%g]; set autoscale yfix; set offsets 0, 0, graph 0.03, "
          "graph 0.03\n"
          "set ytics (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)\n",
          least / 1.2, most * 1.2);
  plot_finish(out, &plot, workload, "the bus's limit");
}

void plot_latency(FILE *out, const json_t *items, const char *workload) {
  Plot plot;
  plot_begin(&plot, "time for one call (us)", "calls that took at least that long (%)");
  json_t *series = sweep_group(items, series_of), *group;
  const char *name;
  double quickest = INFINITY, slowest = 0, rarest = 10;
  json_object_foreach(series, name, group) {
    const json_t *item = sweep_quickest(group),
                 *latency = json_object_get(item_result(item, workload), "latency");
    double calls = json_get_number(latency, "calls"), left = calls;
    if (calls <= 0) continue;
    double least = json_get_number(latency, "min_us"), most = json_get_number(latency, "max_us");
    char *setting = item_label(item, NULL);
    char *label = format_string("%s: %.0f to %.0f us, mean %.0f", setting, least, most,
                                json_get_number(latency, "mean_us"));
    if (plot_add_series(&plot, label, "with fsteps")) {
      size_t i;
      const json_t *bucket;
      json_array_foreach(json_object_get(latency, "histogram"), i, bucket) {
        fprintf(plot.in, "%g %g\n", fmax(least, json_get_number(bucket, "from_us")),
                100 * left / calls);
        if (left > json_get_number(bucket, "calls")) left -= json_get_number(bucket, "calls");
      }
      fprintf(plot.in, "%g %g\nEOD\n", most, 100 * left / calls);
      quickest = fmin(quickest, least);
      slowest = fmax(slowest, most);
      rarest = fmin(rarest, 100 / calls);
    }
    free(label);
    free(setting);
  }
  json_decref(series);
  fprintf(plot.in, "set xrange [%g:%g]; set yrange [%g:150]\n", quickest / 2, slowest * 2,
          rarest / 2);
  plot_finish(out, &plot, workload, NULL);
}
