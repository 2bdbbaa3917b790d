# patcc's tests. `make csmith SEED=1 PROGRAMS=2000` is the long run of random programs.

COMPILER_TESTS := tests/compiler
COMPILER_NEEDS := $(PATMOS_RUNTIME) $(SDCOSIM)

$(eval $(call cmocka_test,patcc-programs,$(COMPILER_TESTS)/programs_test.c,,$(COMPILER_NEEDS)))
$(eval $(call cmocka_test,patcc-command,$(COMPILER_TESTS)/command_test.c,,$(COMPILER_NEEDS)))
$(eval $(call cmocka_test,patcc-assembler,$(COMPILER_TESTS)/assembler_test.c,,$(COMPILER_NEEDS)))
$(eval $(call cmocka_test,patcc-helpers,$(COMPILER_TESTS)/helpers_test.c \
  $(addprefix $(RUNTIME)/helpers/,single.c double.c division.c)))

# clang-tidy cannot read the programs that test how patcc adapts the source to clang.
COMPILER_PROGRAMS := $(filter-out %/abi.c %/inline_assembly.c %/interrupts.c, \
                       $(wildcard $(COMPILER_TESTS)/portable/*.c $(COMPILER_TESTS)/patmos/*.c))
TIDY += $(COMPILER_PROGRAMS)
$(BUILD)/tidy/$(COMPILER_TESTS)/patmos/%: TIDY_FLAGS = $(PATMOS_TIDY_FLAGS)
$(patsubst %,$(BUILD)/tidy/%.ok,$(COMPILER_PROGRAMS)): | $(PATMOS_HEADERS)

SEED ?= 1
PROGRAMS ?= 500
TESTS += test-csmith
.PHONY: csmith

test-csmith: $(COMPILER_NEEDS)
	$(Q)$(COMPILER_TESTS)/csmith/run.sh $(BUILD) 1 5

csmith: $(COMPILER_NEEDS) ## hold patcc against gcc on random programs: SEED=1 PROGRAMS=500
	$(Q)scripts/install-packages.sh test
	$(Q)$(COMPILER_TESTS)/csmith/run.sh $(BUILD) $(SEED) $(PROGRAMS)
