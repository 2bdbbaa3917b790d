# Tests and figures of patcc's back end.

CODEGEN_NEEDS := $(PATMOS_RUNTIME) $(SDCOSIM)
$(eval $(call cmocka_test,codegen,$(wildcard tests/codegen/*.c),,$(CODEGEN_NEEDS)))

TIDY += $(wildcard tests/codegen/programs/*.c)
$(BUILD)/tidy/tests/codegen/programs/%: EXTRA_CPPFLAGS = -Itests/compiler/portable

.PHONY: compare-code
compare-code: $(CODEGEN_NEEDS) ## print the cycles of patcc's code beside patmos-clang's
	$(Q)tests/codegen/compare.sh $(BUILD)
