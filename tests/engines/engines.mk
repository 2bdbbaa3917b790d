# The instruction table, the engines against each other, and what observes them.

ISA_SOURCES := $(wildcard toolchain/isa/*.c)
GENERATOR_SOURCES := $(wildcard tests/engines/generator/*.c) $(ISA_SOURCES)
TRIAL_SOURCES := $(addprefix tests/engines/,handover.c rig.c trial.c) \
  $(GENERATOR_SOURCES) $(SDMODEL_SOURCES) \
  $(wildcard sim/engine/fast/*.c sim/engine/rtl/*.c) sim/engine/lockstep.c \
  sim/board/socket.c sim/board/program.c sim/observe/insn_trace.c
RANDOM_PROGRAM := $(BUILD)/tests/random-program
SOAK := $(BUILD)/tests/soak
SOAK_CYCLES ?= 1e9
SOAK_SEED ?= 1000
TIDY += $(ISA_SOURCES) tests/engines/random_program.c tests/engines/soak.c

$(eval $(call cmocka_test,isa,tests/engines/isa_test.c $(ISA_SOURCES)))

engine_test = $(call cmocka_test,$(1),tests/engines/$(1)_test.c tests/engines/snippet.c \
                $(TRIAL_SOURCES) $(2),-lelf,$(SIM_RUNTIME))
$(eval $(call engine_test,agreement))
$(eval $(call engine_test,lockstep))
$(eval $(call engine_test,quirks))
$(eval $(call engine_test,devices))
$(eval $(call engine_test,observe,sim/observe/profile.c))

$(eval $(call cmocka_test,whole-runs,tests/engines/whole_runs_test.c,,$(SDCOSIM) $(FIRMWARE)))

TIDY += tests/engines/programs/compute.c
$(BUILD)/tidy/tests/engines/programs/compute.c.ok: TIDY_FLAGS = $(PATMOS_TIDY_FLAGS)
$(BUILD)/tidy/tests/engines/programs/compute.c.ok: $(PATMOS_HEADERS)

$(RANDOM_PROGRAM): $(call objects,tests/engines/random_program.c $(GENERATOR_SOURCES))
$(SOAK): $(call objects,tests/engines/soak.c $(TRIAL_SOURCES)) | $(SIM_RUNTIME)
$(RANDOM_PROGRAM) $(SOAK): $(call objects,$(wildcard sim/util/*.c))
	$(call announce,LINK)
	$(Q)$(CC) $(LDFLAGS) -o $@ $^ -lelf -ljansson -lm

.PHONY: soak
soak: $(SOAK) ## compare the engines on random programs, for SOAK_CYCLES=1e9 from SOAK_SEED=1000
	$(SOAK) $(SOAK_CYCLES) $(SOAK_SEED)
