# The design's sources, with packages first, and its SD controllers.

RTL_PACKAGES := $(wildcard rtl/*/*_pkg.sv)
RTL_SOURCES := $(RTL_PACKAGES) $(filter-out $(RTL_PACKAGES),$(wildcard rtl/*/*.sv))

# NAME:MODULE, where NAME is what --controller takes. Each is built, linted and synthesized.
CONTROLLERS := spi:sd_host_ctrl

CONTROLLER_NAMES := $(foreach pair,$(CONTROLLERS),$(firstword $(subst :, ,$(pair))))
controller_module = $(patsubst $(1):%,%,$(filter $(1):%,$(CONTROLLERS)))

LINTS += $(CONTROLLER_NAMES:%=lint-rtl-%)
$(CONTROLLER_NAMES:%=lint-rtl-%): lint-rtl-%:
	$(Q)verilator --lint-only -Wall --top-module soc_top \
	  -DSD_CONTROLLER=$(call controller_module,$*) $(RTL_SOURCES)
