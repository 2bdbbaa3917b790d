# patcc. `make LLVM=19` builds it with another of Debian's LLVM versions; `make clean` first.

LLVM ?= 14
LLVM_CONFIG := llvm-config-$(LLVM)
ifeq ($(shell command -v $(LLVM_CONFIG)),)
$(error LLVM $(LLVM) is missing: install the packages clang-$(LLVM) and llvm-$(LLVM)-dev)
endif
PATMOS_AR := llvm-ar-$(LLVM)
LLVM_CPPFLAGS := -isystem $(shell $(LLVM_CONFIG) --includedir) -DPATCC_CLANG='"clang-$(LLVM)"'

PATCC_SOURCES := $(wildcard toolchain/*/*.c)
ALL += $(PATCC)
TIDY += $(PATCC_SOURCES)

$(foreach kind,obj san tidy,$(eval $(BUILD)/$(kind)/toolchain/%: EXTRA_CPPFLAGS = $$(LLVM_CPPFLAGS)))

$(PATCC): $(call objects,$(PATCC_SOURCES))
	$(call announce,LINK)
	$(Q)$(CC) $(CFLAGS) -o $@ $^ $(shell $(LLVM_CONFIG) --ldflags --libs) -lelf -lm
