#include "sim/bench/latency.h"

#include "sim/board/socket.h"

/* A bucket is a number's leading one and the two bits after it. */
static unsigned bucket_of(uint64_t cycles) {
  if (cycles < 4) return cycles;
  unsigned shift = 61 - __builtin_clzll(cycles);
  return 4 * shift + (cycles >> shift);
}

static double bucket_start(unsigned bucket) {
  return bucket < 4 ? bucket : (4.0 + bucket % 4) * (double)(UINT64_C(1) << (bucket / 4 - 1));
}

void latency_add(Latency *latency, uint64_t cycles) {
  if (!latency->calls++ || cycles < latency->least) latency->least = cycles;
  if (cycles > latency->most) latency->most = cycles;
  latency->total += cycles;
  latency->buckets[bucket_of(cycles)]++;
}

static double microseconds(double cycles) { return cycles * 1e6 / BOARD_CLOCK_HZ; }

json_t *latency_json(const Latency *latency) {
  if (!latency->calls) return json_null();
  json_t *histogram = json_array();
  for (unsigned i = 0; i < LATENCY_BUCKETS; i++)
    if (latency->buckets[i])
      json_array_append_new(histogram,
                            json_pack("{sfsfsI}", "from_us", microseconds(bucket_start(i)),
                                      "below_us", microseconds(bucket_start(i + 1)), "calls",
                                      (json_int_t)latency->buckets[i]));
  return json_pack("{sIsfsfsfso}", "calls", (json_int_t)latency->calls, "min_us",
                   microseconds(latency->least), "mean_us",
                   microseconds((double)latency->total / latency->calls), "max_us",
                   microseconds(latency->most), "histogram", histogram);
}
