# `make help` lists the targets. Each folder has a fragment that adds to these lists:
#   ALL     files that `make` builds. build/{bin,include,lib,share} is laid out like a prefix
#   TESTS   targets that `make test` runs
#   LINTS   targets that `make lint` runs
#   TIDY    C and C++ files for clang-tidy, which takes their flags from TIDY_FLAGS

VERSION := 0.1.0
BUILD := build
BIN := $(BUILD)/bin
LIB := $(BUILD)/lib/sdcosim
SHARE := $(BUILD)/share/sdcosim
SDCOSIM := $(BIN)/sdcosim
PATCC := $(BIN)/patcc

MAKEFLAGS += -j$(shell nproc) --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all
# mkfs.fat, fsck.fat and sfdisk live here, which is not on an ordinary user's PATH.
export PATH := $(PATH):/usr/sbin:/sbin

# Make brings included files up to date first and then starts over, so packages are installed
# before any fragment asks for a tool.
for_goals = $(if $(filter $(2),$(MAKECMDGOALS)),$(1))
PACKAGE_SETS := build $(call for_goals,test,test test-% soak coverage card-speed) \
                $(call for_goals,lint,lint lint-% format) $(call for_goals,waves,waves) \
                $(call for_goals,synth,synth install deb) $(call for_goals,fuzz,fuzz)
PACKAGE_STAMP := $(BUILD)/packages/$(subst $() ,-,$(strip $(PACKAGE_SETS))).mk
ifeq ($(filter clean help,$(MAKECMDGOALS)),)
include $(PACKAGE_STAMP)
endif
$(PACKAGE_STAMP): scripts/packages.txt
	@scripts/install-packages.sh $(PACKAGE_SETS)
	@mkdir -p $(@D) && echo 'PACKAGES_READY := yes' > $@

include scripts/rules.mk
ifdef PACKAGES_READY
-include sdmodel/sdmodel.mk toolchain/toolchain.mk firmware/runtime/runtime.mk
-include firmware/firmware.mk rtl/rtl.mk $(wildcard sim/engine/*.mk) sim/sim.mk
-include tests/tests.mk $(wildcard tests/*/*.mk)
include scripts/install.mk scripts/lint.mk
-include $(shell find $(BUILD)/obj $(BUILD)/san -name '*.d' 2>/dev/null)
endif

.PHONY: all test clean help $(TESTS)
all: $(ALL) ## build build/bin/sdcosim, build/bin/patcc and the firmware

test: $(TESTS) ## run every test; test-NAME runs one group
	@echo "All tests passed."

clean: ## remove everything that was built
	rm -rf $(BUILD)

help:
	@find . -path ./$(BUILD) -prune -o \( -name Makefile -o -name '*.mk' \) -print | xargs \
	  sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' | sort | expand -t 16
