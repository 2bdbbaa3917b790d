# The models that the rtl and systemc engines load: a plain and a probed one per SD controller.

MODELS := $(LIB)/models
BUILD_MODEL := sim/engine/rtl/build-model.sh
MODEL_RUNTIME := $(BUILD)/verilated/runtime.o
MODEL_SOURCES := $(RTL_SOURCES) $(BUILD_MODEL) $(wildcard sim/engine/rtl/*.sv) \
                 $(addprefix sim/engine/rtl/,bench.vlt model.cpp model.h runtime.cpp runtime.h)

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
	  $(call controller_module,$(*D)) -DBUILT_IN_CONTROLLER -Wall
