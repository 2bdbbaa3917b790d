# Tests of the RTL: controllers by themselves, the assertions, and the bench round a user's module.

HARNESS := $(BUILD)/verilated/harness
HARNESS_SOURCES := $(wildcard tests/rtl/harness_* tests/rtl/*_ctrl.sv rtl/sd/*.sv) \
                   $(RTL_PACKAGES) $(wildcard sim/engine/rtl/*assertions.sv)

$(HARNESS)/puppet_ctrl.o: HARNESS_OPTIONS := -DOCP_MAX_LATENCY=4
$(HARNESS)/%.o: $(HARNESS_SOURCES) $(BUILD_MODEL)
	$(call announce,VERILATE)
	$(Q)rm -rf $(HARNESS)/$* && verilator --cc -Wall --assert --x-initial unique \
	  --Mdir $(HARNESS)/$* --top-module harness_top -DSD_CONTROLLER=$* $(HARNESS_OPTIONS) \
	  -y rtl/sd -y sim/engine/rtl -y tests/rtl $(RTL_PACKAGES) tests/rtl/harness_top.sv
	$(Q)$(BUILD_MODEL) unit $(HARNESS)/$* tests/rtl/harness_model.cpp -O1 -c -o $@

# $(eval $(call controller_test,NAME,MODULE,SOURCE)) runs SOURCE on MODULE through harness.h.
define controller_test
$(call cmocka_test,$(1),$(3) tests/rtl/harness.c sim/board/socket.c $(SDMODEL_SOURCES),-lstdc++)
$(BUILD)/tests/$(1): $(HARNESS)/$(2).o $(MODEL_RUNTIME)
endef

$(eval $(call controller_test,sd-host-ctrl,sd_host_ctrl,tests/rtl/sd_host_ctrl_test.c))
$(eval $(call controller_test,assertions,puppet_ctrl,tests/rtl/assertions_test.c))
$(eval $(call controller_test,block-controller,sd_block_ctrl,tests/block/controller_test.c tests/block/card.c))
$(eval $(call controller_test,block-model,sd_block_ctrl,tests/block/model_test.c tests/block/card.c \
  $(wildcard sim/engine/fast/block_*.c)))

TIDY += tests/rtl/harness_model.cpp
$(BUILD)/tidy/tests/rtl/harness_model.cpp.ok: $(HARNESS)/sd_host_ctrl.o
$(BUILD)/tidy/tests/rtl/harness_model.cpp.ok: TIDY_FLAGS = $(VERILATOR_TIDY_FLAGS) \
                                                           -isystem $(HARNESS)/sd_host_ctrl

$(eval $(call cmocka_test,rtl-engines,tests/rtl/engines_test.c,,$(SDCOSIM)))
$(eval $(call cmocka_test,pins,tests/rtl/pins_test.c,,$(SDCOSIM)))
$(eval $(call cmocka_test,user-controller,tests/rtl/user_controller_test.c,,\
                          $(SDCOSIM) $(HARDWARE_KIT)))
$(eval $(call cmocka_test,synth,tests/rtl/synth_test.c,,$(CONTROLLER_AREAS)))

# Programs find their models by their own place, so copies of them go beside models that count.
COVERAGE := $(BUILD)/coverage
COVERAGE_MODELS := $(CONTROLLER_NAMES:%=$(COVERAGE)/lib/sdcosim/models/%/probed.so)

$(COVERAGE_MODELS): $(COVERAGE)/lib/sdcosim/models/%/probed.so: $(MODEL_SOURCES) $(MODEL_RUNTIME)
	$(call announce,VERILATE)
	$(Q)$(BUILD_MODEL) coverage $@ $(MODEL_RUNTIME) $(BUILD)/verilated/$*/coverage \
	  $(call controller_module,$*) $(BUILT_IN_OPTIONS) && ln -sf probed.so $(@D)/plain.so

.PHONY: coverage
coverage: $(COVERAGE_MODELS) all $(SOAK) ## measure Verilator's line coverage of rtl/
	$(Q)mkdir -p $(COVERAGE)/bin && cp $(SDCOSIM) $(SOAK) $(COVERAGE)/bin
	$(Q)ln -sfr $(PATCC) $(COVERAGE)/bin && ln -sfr $(BUILD)/share $(COVERAGE)
	$(Q)tests/rtl/coverage.sh $(COVERAGE) $(CONTROLLER_NAMES)
