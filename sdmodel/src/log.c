/* Transactions in words, for a listener that wants them. */
#include <inttypes.h>
#include <stdio.h>

#include "sdmodel/src/monitor.h"

enum { TEXT_BYTES = 200 };

static void append_flags(char *text, uint8_t flags, const char *const *names, unsigned count) {
  for (unsigned bit = 0, listed = 0; bit < count; bit++)
    if (flags >> bit & 1) sdmi_append(text, TEXT_BYTES, "%s%s", listed++ ? ", " : " ", names[bit]);
}

static void describe_response(char *text, const SdmTransaction *entry) {
  static const char *const flags[] = {"idle",           "erase abandoned",    "illegal command",
                                      "CRC error",      "erase out of order", "address error",
                                      "parameter error"};
  if (entry->value == 0xff) {
    sdmi_append(text, TEXT_BYTES, "no response");
    return;
  }
  sdmi_append(text, TEXT_BYTES, "R1 0x%02x%s", entry->value, entry->value ? "" : " ok");
  append_flags(text, entry->value, flags, COUNT_OF(flags));
  for (size_t i = 0; i < entry->size; i++)
    sdmi_append(text, TEXT_BYTES, "%s%02x", i ? "" : ", then 0x", entry->data[i]);
}

static void describe_read(char *text, const SdmTransaction *entry) {
  static const char *const flags[] = {"error", "controller error", "ECC failed", "out of range"};
  if (entry->block != SDM_NO_BLOCK)
    sdmi_append(text, TEXT_BYTES, "read block %" PRIu64, entry->block);
  else
    sdmi_append(text, TEXT_BYTES, "read %zu bytes", entry->size);
  if (entry->value != TOKEN_START) {
    sdmi_append(text, TEXT_BYTES, ": token 0x%02x", entry->value);
    append_flags(text, entry->value, flags, COUNT_OF(flags));
    return;
  }
  for (size_t i = 0; entry->size <= REGISTER_BYTES && i < entry->size; i++)
    sdmi_append(text, TEXT_BYTES, "%s%02x", i ? "" : ": ", entry->data[i]);
  if (!sdmi_block_is_intact(entry->data, entry->size)) sdmi_append(text, TEXT_BYTES, ", CRC wrong");
}

static void describe_write(char *text, const SdmTransaction *entry) {
  unsigned response = entry->value & DATA_RESPONSE_MASK;
  sdmi_append(text, TEXT_BYTES, "write block %" PRIu64 ": %s", entry->block,
              response == DATA_ACCEPTED ? "accepted"
              : response == DATA_CRC    ? "CRC error"
              : response == DATA_FAILED ? "write error"
                                        : "no data response");
}

void sdmi_log_command(SdmMonitor *monitor, unsigned code, uint32_t argument) {
  if (!monitor->listener.transaction) return;
  char text[TEXT_BYTES];
  SdmTransaction entry = {.kind = SDM_LOG_COMMAND,
                          .start = monitor->decoder.frame_start,
                          .end = monitor->byte.end,
                          .command = code % ACMD,
                          .application = code >= ACMD,
                          .argument = argument,
                          .block = SDM_NO_BLOCK,
                          .data = monitor->decoder.frame,
                          .size = FRAME_BYTES,
                          .text = text};
  snprintf(text, sizeof text, "%s %s", sdmi_command_label(code).text, sdmi_command_name(code));
  if (sdmi_moves_blocks(code) || code == 32 || code == 33 || code == 35 || code == 36) {
    entry.block = sdmi_monitor_address(monitor, argument) / SDM_BLOCK_BYTES;
    sdmi_append(text, sizeof text, " block %" PRIu64, entry.block);
  } else if (argument) {
    sdmi_append(text, sizeof text, " 0x%08" PRIx32, argument);
  }
  monitor->listener.transaction(monitor->listener.context, &entry);
}

void sdmi_log(SdmMonitor *monitor, SdmLogKind kind, uint8_t value, size_t size) {
  if (!monitor->listener.transaction) return;
  const Decoder *decoder = &monitor->decoder;
  char text[TEXT_BYTES] = "";
  bool of_block =
      (kind == SDM_LOG_READ || kind == SDM_LOG_WRITE) && sdmi_moves_blocks(decoder->command);
  SdmTransaction entry = {.kind = kind,
                          .start = decoder->since,
                          .end = monitor->byte.end,
                          .command = decoder->command % ACMD,
                          .application = decoder->command >= ACMD,
                          .argument = decoder->argument,
                          .block = of_block ? decoder->address / SDM_BLOCK_BYTES : SDM_NO_BLOCK,
                          .value = value,
                          .data = decoder->data,
                          .size = size,
                          .text = text};
  if (kind == SDM_LOG_RESPONSE) describe_response(text, &entry);
  if (kind == SDM_LOG_READ) describe_read(text, &entry);
  if (kind == SDM_LOG_WRITE) describe_write(text, &entry);
  if (kind == SDM_LOG_STOP) snprintf(text, sizeof text, "stop token");
  if (kind == SDM_LOG_BUSY)
    snprintf(text, sizeof text, "busy for %s", sdm_format_time(entry.end - entry.start).text);
  monitor->listener.transaction(monitor->listener.context, &entry);
}
