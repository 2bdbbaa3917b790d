#include "sim/config/keys.h"

#include <stdlib.h>
#include <string.h>

#include "sim/config/settings.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"

#define FIELD(member) offsetof(Settings, member)
#define ANY 0, 0

const Key keys[] = {
    {"run.program", NULL, KEYS_RUN, KEY_PATH, FIELD(run.program), "FILE", NULL,
     "the firmware: an ELF file, or a C file to compile", ANY},
    {"run.cflags", "cflags", KEYS_RUN, KEY_TEXT, FIELD(run.cflags), "FLAGS", "-O2 -lsd",
     "patcc's flags for a C program", ANY},
    {"run.arguments", "arguments", KEYS_RUN, KEY_TEXT, FIELD(run.arguments), "TEXT", NULL,
     "put this text in the program's global `char run_arguments[]`", ANY},
    {"run.input", "input", KEYS_RUN, KEY_PATH, FIELD(run.input), "FILE", NULL,
     "send this file to the UART, from 1 ms on", ANY},
    {"run.keys", NULL, KEYS_RUN, KEY_NUMBER, FIELD(run.keys), "N", "0",
     "the levels of the four key pins", 0, 15},

    {"bench.workloads", NULL, KEYS_BENCH, KEY_TEXT, FIELD(bench.workloads), "NAMES", NULL,
     "the workloads, in order", ANY},
    {"bench.size", "size", KEYS_BENCH, KEY_SIZE, FIELD(bench.size), "SIZE", "1MB",
     "bytes to move, or in the file to delete", 1, UINT32_MAX},
    {"bench.chunk", "chunk", KEYS_BENCH, KEY_SIZE, FIELD(bench.chunk), "SIZE", "512",
     "bytes in one call", 1, 262144},
    {"bench.offset", "offset", KEYS_BENCH, KEY_SIZE, FIELD(bench.offset), "SIZE", "0",
     "where in the file the data begins", 0, INT32_MAX},
    {"bench.clkdiv", "clkdiv", KEYS_BENCH, KEY_NUMBER, FIELD(bench.clkdiv), "N", "2",
     "the card's clock is 80 MHz / 2N", 1, 65535},
    {"bench.driver", "driver", KEYS_BENCH, KEY_CHOICE, FIELD(bench.driver), "tuned|simple", "tuned",
     "simple is the plain polled single-block driver", ANY},
    {"bench.crc", "crc", KEYS_BENCH, KEY_BOOLEAN, FIELD(bench.crc), "yes|no", "yes",
     "check CRCs on the bus", ANY},
    {"bench.files", "count", KEYS_BENCH, KEY_NUMBER, FIELD(bench.files), "N", "64",
     "files for create and delete-many", 1, 10000},
    {"bench.names", "names", KEYS_BENCH, KEY_CHOICE, FIELD(bench.names), "long|short", "long",
     "what those files are called", ANY},
    {"bench.program", "program", KEYS_BENCH, KEY_PATH, FIELD(bench.program), "ELF", NULL,
     "the bench application linked with your own driver", ANY},

    {"run.engine", "engine", KEYS_BOARD, KEY_CHOICE, FIELD(run.engine), "rtl|systemc|fast|lockstep",
     "rtl", "how the chip is simulated; all give one answer", ANY},
    {"run.controller", "controller", KEYS_BOARD, KEY_NAME_OR_PATH, FIELD(run.controller), "NAME",
     "spi", "the SD controller: spi (SDHostCtrl), block, or your own", ANY},
    {"run.max_cycles", "max-cycles", KEYS_BOARD, KEY_NUMBER, FIELD(run.max_cycles), "N", NULL,
     "stop after this many cycles", 1, 0},
    {"run.max_time", "max-time", KEYS_BOARD, KEY_TIME, FIELD(run.max_time), "TIME", "never",
     "stop after this much simulated time", ANY},
    {"run.strict", "strict", KEYS_BOARD, KEY_BOOLEAN, FIELD(run.strict), NULL, "no",
     "fail if the host breaks a protocol rule", ANY},
    {"run.assertions", "assertions", KEYS_BOARD, KEY_BOOLEAN, FIELD(run.assertions), NULL, "no",
     "check the OCP and SPI assertions in the RTL", ANY},
    {"run.random_state", NULL, KEYS_BOARD, KEY_NUMBER, FIELD(run.random_state), "N", "0",
     "if not 0, seeds random power-up values in the RTL", 0, INT32_MAX},

    {"card.profile", "card", KEYS_CARD, KEY_NAME_OR_PATH, FIELD(card_profile), "PROFILE|FILE|none",
     "sandisk-ultra-16g", "the card in the socket", ANY},
    {"card.seed", "seed", KEYS_CARD, KEY_NUMBER, KEY_NO_FIELD, "N", NULL,
     "for the card's jitter, stalls and chance faults", ANY},
    {"image.file", "image", KEYS_CARD, KEY_PATH, FIELD(image.file), "FILE", NULL,
     "the card's contents, in place of a fresh volume", ANY},
    {"image.files", "files", KEYS_BOARD, KEY_PATH, FIELD(image.files), "FOLDER", NULL,
     "copy this folder's contents to the fresh volume", ANY},
    {"image.write_back", "write-back", KEYS_OUTPUT, KEY_BOOLEAN, FIELD(image.write_back), NULL,
     "no", "keep what is written in the --image file", ANY},
    {"image.save", "save-image", KEYS_OUTPUT, KEY_PATH, FIELD(image.save), "FILE", NULL,
     "save the card's final contents as a sparse image", ANY},
    {"image.fat", "fat", KEYS_BOARD | KEYS_FORMAT, KEY_CHOICE, FIELD(image.fat),
     "auto|12|16|32|none", "auto", "a fresh volume's FAT type; auto is 32 where that fits", ANY},
    {"image.table", "table", KEYS_BOARD | KEYS_FORMAT, KEY_CHOICE, FIELD(image.table),
     "mbr|gpt|none", "mbr", "its partition table", ANY},
    {"image.cluster", "cluster", KEYS_BOARD | KEYS_FORMAT, KEY_SIZE, FIELD(image.cluster), "SIZE",
     NULL, "its cluster size", 512, 65536},

    {"output.json", "json", KEYS_OUTPUT, KEY_PATH, FIELD(output.json), "FILE", NULL,
     "write the results as JSON", ANY},
    {"output.log", "log", KEYS_OUTPUT, KEY_PATH, FIELD(output.log), "FILE", NULL,
     "list the bus's transactions and the card's events", ANY},
    {"output.trace_insn", "trace-insn", KEYS_OUTPUT, KEY_PATH, FIELD(output.trace_insn), "FILE",
     NULL, "list the retired instructions", ANY},
    {"output.profile", "profile", KEYS_OUTPUT, KEY_BOOLEAN, FIELD(output.profile), NULL, "no",
     "show cycles and stalls per function", ANY},

    {"waves.file", "waves", KEYS_OUTPUT, KEY_PATH, FIELD(waves.file), "FILE.vcd|.fst", NULL,
     "record pins, registers and what they mean", ANY},
    {"waves.spi", "spi-waves", KEYS_OUTPUT, KEY_PATH, FIELD(waves.spi), "FILE.vcd", NULL,
     "record the four wires alone, for sigrok", ANY},
    {"waves.design", "design-waves", KEYS_OUTPUT, KEY_PATH, FIELD(waves.design), "FILE.vcd", NULL,
     "record every signal in the RTL, from --from to --to", ANY},
    {"waves.from", "from", KEYS_OUTPUT, KEY_TIME, FIELD(waves.from), "TIME", "0",
     "record nothing earlier", ANY},
    {"waves.to", "to", KEYS_OUTPUT, KEY_TIME, FIELD(waves.to), "TIME", "never",
     "record nothing later", ANY},
    {"waves.trigger", "trigger", KEYS_OUTPUT, KEY_TEXT, FIELD(waves.trigger), "EVENT", NULL,
     "record round time:5ms, command:N, command:CMD17, block:N, function:NAME, read, write, "
     "fault or violation",
     ANY},
    {"waves.before", "before", KEYS_OUTPUT, KEY_TIME, FIELD(waves.before), "TIME", "1ms",
     "how long before the trigger", ANY},
    {"waves.after", "after", KEYS_OUTPUT, KEY_TIME, FIELD(waves.after), "TIME", "1ms",
     "how long after it", ANY},
    {"waves.limit", "waves-limit", KEYS_OUTPUT, KEY_SIZE, FIELD(waves.limit), "SIZE", "200MB",
     "stop recording at this file size", 4096, 0},
    {"waves.bus", "bus-waves", KEYS_OUTPUT, KEY_BOOLEAN, FIELD(waves.bus), NULL, "no",
     "also record each access to the controller, every poll included", ANY},
};

const size_t key_count = COUNT_OF(keys);

const Key *key_named(const char *name) {
  for (size_t i = 0; i < key_count; i++)
    if (strcmp(keys[i].name, name) == 0) return &keys[i];
  return NULL;
}

char *key_resolve_value(const Assignment *assignment) {
  const Key *key = key_named(assignment->key);
  const char *value = assignment->value;
  bool is_path =
      key && (key->type == KEY_PATH || (key->type == KEY_NAME_OR_PATH && strpbrk(value, "./\\")));
  return is_path ? assignment_path(assignment, value) : copy_string(value);
}

static bool reads_file(const Assignment *assignment, const char *path) {
  static const char *const inputs[] = {"image.file",    "run.program",  "run.input",
                                       "bench.program", "card.profile", "run.controller"};
  bool reads = assignment->file && path_is_same(assignment->file, path);
  for (size_t i = 0; !reads && i < COUNT_OF(inputs); i++) {
    if (strcmp(assignment->key, inputs[i]) != 0) continue;
    char *input = key_resolve_value(assignment);
    reads = path_is_same(input, path);
    free(input);
  }
  return reads;
}

bool keys_spare_inputs(const Assignments *assignments, const char *output, Error *error) {
  for (size_t i = 0; i < assignments->count; i++)
    if (reads_file(&assignments->items[i], output))
      return FAIL(error, "%s is an input, so it cannot be an output too", output);
  return true;
}

/* A fault's keys are offered with the user's own label, taken from `wanted`. */
static void add_card_keys(Strings *names, const char *wanted) {
  const char *first_dot = strchr(wanted, '.'), *last_dot = strrchr(wanted, '.');
  bool labelled = first_dot != last_dot;
  const char *label = labelled ? first_dot + 1 : "LABEL";
  int length = labelled ? last_dot - label : (int)strlen(label);
  const SdmKey *key;
  for (size_t i = 0; (key = sdm_key(i)); i++) {
    const char *star = strchr(key->name, '*');
    if (star)
      strings_take(names, format_string("fault.%.*s%s", length, label, star + 1));
    else
      strings_add(names, key->name);
  }
}

/* The right name in the wrong section is a likelier slip than any misspelling. */
static const char *in_another_section(const Strings *names, const char *wanted) {
  const char *dot = strrchr(wanted, '.'), *last_part = dot ? dot + 1 : wanted;
  for (size_t i = 0; i < names->count; i++)
    if (strcmp(strrchr(names->items[i], '.') + 1, last_part) == 0) return names->items[i];
  return NULL;
}

bool key_unknown(const char *name, const Strings *more, Error *error) {
  Strings names = {0}, alike = {0};
  for (size_t i = 0; i < key_count; i++) strings_add(&names, keys[i].name);
  add_card_keys(&names, name);
  if (more) strings_extend(&names, more);
  const char *nearest = strings_nearest(&names, name);
  strings_add(&alike, nearest);
  if (!in_another_section(&alike, name) && in_another_section(&names, name))
    nearest = in_another_section(&names, name);
  error_set(error, "unknown key \"%s\"; the nearest is %s", name, nearest);
  strings_free(&names);
  strings_free(&alike);
  return false;
}
