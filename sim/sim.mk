# sdcosim. The engines' fragments add to SIM_OBJECTS, SIM_LIBS and SIM_RUNTIME.

SIM_SOURCES := $(sort $(shell find sim -name '*.c'))
TIDY += $(SIM_SOURCES)

# Verilator carries GTKWave's FST library as source.
FST_HOME = $(shell verilator --getenv VERILATOR_ROOT)/include
FST_OBJECTS := $(patsubst %,$(BUILD)/obj/fst/%.o,fstapi lz4 fastlz)
$(BUILD)/obj/fst/%.o:
	$(call announce,CC)
	$(Q)$(CC) -O1 -w -DFST_CONFIG_INCLUDE='"fst_config.h"' -c -o $@ $(FST_HOME)/gtkwave/$*.c
$(call objects,sim/waves/fst.c) $(BUILD)/tidy/sim/waves/fst.c.ok: \
  EXTRA_CPPFLAGS = -isystem $(FST_HOME)

SIM_LINKED_SOURCES := $(SIM_SOURCES) $(SDMODEL_SOURCES) $(wildcard toolchain/isa/*.c)
SIM_LIBS += -lelf -linih -ljansson -lz -lm

$(SDCOSIM): $(call objects,$(SIM_LINKED_SOURCES)) $(SIM_OBJECTS) $(FST_OBJECTS) | $(SIM_RUNTIME)
	$(call announce,LINK)
	$(Q)$(CC) $(LDFLAGS) -o $@ $^ $(SIM_LIBS)

ALL += $(SDCOSIM)

# What sdcosim looks for beside itself.
SHIPPED_LAYOUTS := $(patsubst %,$(SHARE)/%,$(wildcard traces/*.gtkw))
$(SHIPPED_LAYOUTS): $(SHARE)/%: %
	$(Q)install -D -m 644 $< $@
ALL += $(SHIPPED_LAYOUTS)

DEMO_WAVES := traces/start-up.vcd
record_demo = $(SDCOSIM) bench file-read --size 512 --waves $(DEMO_WAVES) \
                --trigger command:CMD17 --before 1s --after 535us > /dev/null

.PHONY: run waves
run: all ## write and read a file on the Verilated design, and print the kB/s
	@echo
	$(Q)$(SDCOSIM) bench file-write file-read --size 512kB
	$(Q)$(record_demo)
	@echo
	@echo "The card's start-up and its first block are in $(DEMO_WAVES)."
	@echo "To open it in GTKWave: make waves   (or: $(SDCOSIM) view $(DEMO_WAVES))"

waves: all ## open the waves of `make run` in GTKWave
	$(Q)test -f $(DEMO_WAVES) || $(record_demo)
	$(SDCOSIM) view $(DEMO_WAVES)

.PHONY: thesis
thesis: all ## repeat the thesis's measurements with our firmware; LARGEST=8 for a short version
	$(Q)scripts/thesis/thesis.sh $(SDCOSIM) $(BUILD)/thesis $(LARGEST)
