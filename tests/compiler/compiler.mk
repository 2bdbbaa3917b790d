# patcc's tests. `make csmith SEED=1 PROGRAMS=2000` is the long run of random programs.

COMPILER_TESTS := tests/compiler
COMPILER_NEEDS := $(PATMOS_RUNTIME) $(SDCOSIM)

$(eval $(call cmocka_test,patcc-programs,$(COMPILER_TESTS)/programs_test.c,,$(COMPILER_NEEDS)))

SEED ?= 1
PROGRAMS ?= 500
TESTS += test-csmith
.PHONY: csmith

test-csmith: $(COMPILER_NEEDS)
	$(Q)$(COMPILER_TESTS)/csmith/run.sh $(BUILD) 1 5

csmith: $(COMPILER_NEEDS) ## hold patcc against gcc on random programs: SEED=1 PROGRAMS=500
	$(Q)scripts/install-packages.sh test
	$(Q)$(COMPILER_TESTS)/csmith/run.sh $(BUILD) $(SEED) $(PROGRAMS)
