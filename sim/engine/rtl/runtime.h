// Included ahead of everything in a model, to adapt Verilator's run-time library.
#ifndef SIM_ENGINE_RTL_RUNTIME_H
#define SIM_ENGINE_RTL_RUNTIME_H

// Standard output belongs to the UART, whatever a user's controller displays.
#define VL_PRINTF(...) fprintf(stderr, __VA_ARGS__)
#define VL_VPRINTF(format, arguments) vfprintf(stderr, format, arguments)

// model.cpp has its own vl_fatal, vl_finish and vl_stop, which leave the program running.
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP

// A model keeps its own time, so there is no sc_time_stamp to call.
#define VL_TIME_CONTEXT

#endif
