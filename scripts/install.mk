# Installation. What `make` leaves in build/{bin,include,lib,share} works from any prefix.

PREFIX ?= /usr/local
MAN := $(BUILD)/share/man/man1
SDCOSIM_COMMANDS := run bench sweep regress image replay view keys
MAN_PAGES := $(patsubst %,$(MAN)/%.1,sdcosim patcc $(SDCOSIM_COMMANDS:%=sdcosim-%))
COMPLETION := $(BUILD)/share/bash-completion/completions/sdcosim
MANUAL := $(patsubst %,$(BUILD)/share/doc/sdcosim/%,README.md LICENSE $(wildcard docs/*))
FARM_SCRIPT := $(SHARE)/slurm-array.sh
# What is installed holds newlib and Verilator's run-time library, so their notices go with it.
NOTICES := $(patsubst /usr/share/doc/%/copyright,$(BUILD)/share/doc/sdcosim/copyright.%, \
             $(wildcard $(patsubst %,/usr/share/doc/%/copyright,newlib-source verilator)))
INSTALLED_ONLY := $(MAN_PAGES) $(COMPLETION) $(MANUAL) $(NOTICES) $(FARM_SCRIPT) $(CONTROLLER_AREAS)

# The pages are made from --help, so the two cannot disagree.
HELP2MAN := help2man --no-info --source='sdcosim $(VERSION)' --version-string=$(VERSION)
$(MAN)/sdcosim.1: $(SDCOSIM) scripts/package/see-also.h2m
	$(call announce,MAN)
	$(Q)$(HELP2MAN) --include=$(word 2,$^) --name='SD-card testbench for Patmos' -o $@ $<
$(MAN)/patcc.1: $(PATCC)
	$(call announce,MAN)
	$(Q)$(HELP2MAN) --name='C compiler for Patmos' -o $@ $<
$(MAN)/sdcosim-%.1: $(SDCOSIM)
	$(call announce,MAN)
	$(Q)$(HELP2MAN) --help-option='$* --help' --name="$$($< --help | sed -n 's/^  $* \+//p')" $< \
	  | sed -e '/^\.TH /s/SDCOSIM/SDCOSIM-\U$*/' -e 's/^sdcosim \\- /sdcosim-$* \\- /' > $@

$(COMPLETION): scripts/package/completion.bash
	$(Q)install -D -m 644 $< $@
$(FARM_SCRIPT): scripts/slurm-array.sh
	$(Q)install -D $< $@
$(NOTICES): $(BUILD)/share/doc/sdcosim/copyright.%: /usr/share/doc/%/copyright
	$(Q)install -D -m 644 $< $@
$(MANUAL): $(BUILD)/share/doc/sdcosim/%: %
	$(Q)install -D -m 644 $< $@

.PHONY: install deb check-release
install: all $(INSTALLED_ONLY) ## install under PREFIX (/usr/local), below DESTDIR if that is set
	$(Q)scripts/package/install.sh $(BUILD) "$(DESTDIR)$(PREFIX)"
	@echo "Installed sdcosim and patcc in $(DESTDIR)$(PREFIX)/bin."

deb: all $(INSTALLED_ONLY) ## make a Debian package in build/
	$(Q)scripts/package/deb.sh $(BUILD) $(VERSION)

check-release: ## clone HEAD, package it, delete the clone, and use the package
	$(Q)scripts/package/check-release.sh
