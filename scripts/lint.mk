# The linters. A file is tidied again only when it changes.

project_files = $(shell find $(wildcard firmware rtl scripts sdmodel sim tests toolchain) \
                  -path tests/reference -prune -o -type f \( $(1) \) -print)
FORMATTED = $(call project_files,-name '*.[ch]' -o -name '*.cpp')

# A fragment overrides this per folder: $(BUILD)/tidy/FOLDER/%: TIDY_FLAGS = ...
TIDY_FLAGS = $(if $(filter %.cpp,$<),-std=c++17,-std=c11) $(HOST_CPPFLAGS)

.PHONY: lint format lint-format lint-tidy lint-shell $(LINTS)
lint: lint-format lint-tidy lint-shell $(LINTS) ## run the linters

format: ## lay out all C and C++ with clang-format
	$(Q)clang-format-14 -i $(FORMATTED)

lint-format:
	$(Q)clang-format-14 --dry-run --Werror $(FORMATTED)

lint-tidy: $(patsubst %,$(BUILD)/tidy/%.ok,$(sort $(TIDY)))

$(BUILD)/tidy/%.ok: % .clang-tidy
	$(call announce,TIDY)
	$(Q)clang-tidy-14 --quiet $< -- $(TIDY_FLAGS) > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

lint-shell:
	$(Q)shellcheck .ci/run $(call project_files,-name '*.sh' -o -name '*.bash')
