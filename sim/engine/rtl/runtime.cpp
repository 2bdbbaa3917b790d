// Verilator's run-time library, as one unit that is compiled once for all models.
#include "verilated.cpp"         // NOLINT(bugprone-suspicious-include)
#include "verilated_dpi.cpp"     // NOLINT(bugprone-suspicious-include)
#include "verilated_threads.cpp" // NOLINT(bugprone-suspicious-include)
#include "verilated_vcd_c.cpp"   // NOLINT(bugprone-suspicious-include)
