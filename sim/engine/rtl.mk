# The models that the rtl and systemc engines load: a plain and a probed one per SD controller.

MODELS := $(LIB)/models
BUILD_MODEL := sim/engine/rtl/build-model.sh
BUILD_CONTROLLER := sim/engine/rtl/build-controller.sh
MODEL_RUNTIME := $(BUILD)/verilated/runtime.o
MODEL_SOURCES := $(RTL_SOURCES) $(BUILD_MODEL) $(wildcard sim/engine/rtl/*.sv) \
                 $(addprefix sim/engine/rtl/,bench.vlt design_dump.h model.cpp model.h \
                                             runtime.cpp runtime.h)

BUILT_IN_OPTIONS := -DBUILT_IN_CONTROLLER $(filter rtl/sd/%,$(RTL_PACKAGES))

# The two shared objects in each of a list of folders.
model_files = $(1:%=%/plain.so) $(1:%=%/probed.so)
BUILT_IN_MODELS := $(call model_files,$(CONTROLLER_NAMES:%=$(MODELS)/%))
SIM_RUNTIME += $(BUILT_IN_MODELS)
ALL += $(BUILT_IN_MODELS)

$(MODEL_RUNTIME): $(BUILD_MODEL) sim/engine/rtl/runtime.cpp sim/engine/rtl/runtime.h
	$(call announce,CXX)
	$(Q)$(BUILD_MODEL) runtime $@

$(BUILT_IN_MODELS): $(MODELS)/%.so: $(MODEL_SOURCES) $(MODEL_RUNTIME)
	$(call announce,VERILATE)
	$(Q)$(BUILD_MODEL) $(*F) $@ $(MODEL_RUNTIME) $(BUILD)/verilated/$* \
	  $(call controller_module,$(*D)) $(BUILT_IN_OPTIONS)

LINTS += $(CONTROLLER_NAMES:%=lint-bench-%)
$(CONTROLLER_NAMES:%=lint-bench-%): lint-bench-%:
	$(Q)verilator --lint-only -Wall --assert --top-module bench_top -y sim/engine/rtl -DPROBED \
	  -DBUILT_IN_CONTROLLER -DSD_CONTROLLER=$(call controller_module,$*) sim/engine/rtl/bench.vlt \
	  $(RTL_SOURCES) sim/engine/rtl/bench_top.sv

# What an installed copy needs to build a user's controller.
HARDWARE_KIT := $(SHARE)/Makefile \
                $(addprefix $(SHARE)/hardware/,$(MODEL_SOURCES) $(BUILD_CONTROLLER) \
                                               rtl/controller-sources.sh)
ALL += $(HARDWARE_KIT)

$(SHARE)/Makefile: sim/engine/rtl/installed.mk
	$(Q)mkdir -p $(@D) && cp $< $@

$(SHARE)/hardware/%: %
	$(Q)mkdir -p $(@D) && cp $< $@

# Always rebuilt, since make cannot know which other files a user's controller reads.
ifdef CONTROLLER
ALL += controller
endif
.PHONY: controller
controller: $(MODEL_RUNTIME) ## with CONTROLLER=FILE.sv, build the bench round your SD controller
	$(Q)$(NAME_CONTROLLER) && $(BUILD_CONTROLLER) "$$CONTROLLER" "$(MODELS)/$$name" $< && \
	  echo "Built. Select it with --controller '$$name'"

SYSTEMC_PLATFORM := $(LIB)/systemc.so
SIM_RUNTIME += $(SYSTEMC_PLATFORM)
ALL += $(SYSTEMC_PLATFORM)

$(SYSTEMC_PLATFORM): sim/engine/systemc/platform.cpp
	$(call announce,CXX)
	$(Q)mkdir -p $(BUILD)/obj/$(<D) && $(CXX) -std=c++17 $(WARNINGS) $(HOST_CPPFLAGS) -O2 -fPIC \
	  -shared -MMD -MP -MF $(BUILD)/obj/$(<:.cpp=.d) -o $@ $< -lsystemc

# The glue is tidied against the headers that Verilator made for a probed model.
VERILATOR_INCLUDE = $(shell verilator --getenv VERILATOR_ROOT)/include
VERILATOR_TIDY_FLAGS = -std=c++17 -I. -isystem $(VERILATOR_INCLUDE) \
                       -isystem $(VERILATOR_INCLUDE)/vltstd
TIDY += sim/engine/rtl/model.cpp sim/engine/systemc/platform.cpp
$(BUILD)/tidy/sim/engine/rtl/model.cpp.ok: $(MODELS)/spi/probed.so
$(BUILD)/tidy/sim/engine/rtl/model.cpp.ok: TIDY_FLAGS = $(VERILATOR_TIDY_FLAGS) -DVM_TRACE=1 \
                                                        -isystem $(BUILD)/verilated/spi/probed
