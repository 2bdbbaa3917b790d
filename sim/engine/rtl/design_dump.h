// A VCD file of every signal in a model. Verilator's own file class aborts the program when the
// disk is full; this one throws, from flush, and says why.
#ifndef SIM_ENGINE_RTL_DESIGN_DUMP_H
#define SIM_ENGINE_RTL_DESIGN_DUMP_H

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>

#include "verilated_vcd_c.h"

class DesignDump {
public:
  template <typename Top> DesignDump(Top &top, const char *path) : path(path), vcd(&file) {
    top.trace(&vcd, kAllLevels);
    vcd.open(path);
    if (!vcd.isOpen()) fail(errno);
  }

  void record(uint64_t time) { vcd.dump(time); }

  void flush() {
    vcd.flush();
    if (file.error) fail(file.error);
  }

private:
  static constexpr int kAllLevels = 99;

  struct File : VerilatedVcdFile {
    int error = 0;

    ssize_t write(const char *bytes, ssize_t count) override {
      ssize_t written = VerilatedVcdFile::write(bytes, count);
      if (written >= 0 || errno == EINTR || errno == EAGAIN) return written;
      error = errno;
      return count;
    }
  };

  std::string path;
  File file;
  VerilatedVcdC vcd;

  [[noreturn]] void fail(int error) const {
    throw std::runtime_error("cannot write " + path + ": " + strerror(error));
  }
};

#endif
