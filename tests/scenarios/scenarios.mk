# The scenarios that come with sdcosim, where `sdcosim regress` finds them by name.

SCENARIO_FILES := $(shell find tests/scenarios -mindepth 2 -type f)
SCENARIO_FOLDERS := $(shell find tests/scenarios -type d)
SCENARIOS := $(BUILD)/scenarios.ok
ALL += $(SCENARIOS)

# A folder is newer when a file has left it, and the copy must then lose that file too.
$(SCENARIOS): $(SCENARIO_FILES) $(SCENARIO_FOLDERS)
	$(call announce,COPY)
	$(Q)rm -rf $(SHARE)/scenarios && mkdir -p $(SHARE)/scenarios
	$(Q)cp -R $(wildcard tests/scenarios/*/) $(SHARE)/scenarios && touch $@

# Short ones, which also run on the block controller's RTL.
BLOCK_RTL_SCENARIOS := 'startup/sd*' startup/mmc 'fault/*-write' fault/flip-read fault/read-error \
                       fault/brown-out fault/removal power/block-torn fat/folders

TESTS += test-scenarios
test-scenarios: $(SDCOSIM) $(FIRMWARE) $(SCENARIOS)
	$(Q)$(SDCOSIM) regress --junit $(BUILD)/scenarios.xml --waves-dir $(BUILD)/failed-scenarios
	$(Q)$(SDCOSIM) regress --controller block --engine fast --junit $(BUILD)/scenarios-block.xml \
	  --waves-dir $(BUILD)/failed-scenarios/block
	$(Q)$(SDCOSIM) regress $(BLOCK_RTL_SCENARIOS) --controller block --engine lockstep \
	  --junit $(BUILD)/scenarios-block-rtl.xml --waves-dir $(BUILD)/failed-scenarios/block

SCENARIO_PROGRAMS := $(wildcard tests/scenarios/programs/*.c)
TIDY += $(SCENARIO_PROGRAMS)
$(BUILD)/tidy/tests/scenarios/%: TIDY_FLAGS = $(PATMOS_TIDY_FLAGS)
$(patsubst %,$(BUILD)/tidy/%.ok,$(SCENARIO_PROGRAMS)): $(wildcard tests/scenarios/programs/*.h) \
  | $(PATMOS_HEADERS) $(LIBSD_INSTALLED)
