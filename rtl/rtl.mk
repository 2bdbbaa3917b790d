# The design's sources, with packages first, and its SD controllers.

RTL_PACKAGES := $(wildcard rtl/*/*_pkg.sv)
RTL_SOURCES := $(RTL_PACKAGES) $(filter-out $(RTL_PACKAGES),$(wildcard rtl/*/*.sv))

# NAME:MODULE, where NAME is what --controller takes. Each is built, linted and synthesized.
CONTROLLERS := spi:sd_host_ctrl
CONTROLLERS += block:sd_block_ctrl

CONTROLLER_NAMES := $(foreach pair,$(CONTROLLERS),$(firstword $(subst :, ,$(pair))))
controller_module = $(patsubst $(1):%,%,$(filter $(1):%,$(CONTROLLERS)))

LINTS += $(CONTROLLER_NAMES:%=lint-rtl-%)
$(CONTROLLER_NAMES:%=lint-rtl-%): lint-rtl-%:
	$(Q)verilator --lint-only -Wall --top-module soc_top \
	  -DSD_CONTROLLER=$(call controller_module,$*) $(RTL_SOURCES)

# A user's controller is named after its file. The shell works that out, into $name, because the
# path may hold spaces.
export CONTROLLER
NAME_CONTROLLER = name=$$(basename "$$CONTROLLER"); name=$${name%.*}; \
  case " $(CONTROLLER_NAMES) " in *" $$name "*) \
    echo "CONTROLLER=$$CONTROLLER: '$$name' is a built-in controller; rename the file" >&2; \
    exit 1;; \
  esac

AREA := $(SHARE)/area
CONTROLLER_AREAS := $(CONTROLLER_NAMES:%=$(AREA)/%.json)
SOC_AREAS := $(CONTROLLER_NAMES:%=$(BUILD)/synth/soc-%.json)

# Read as a user's controller is, because Yosys's count moves with whatever else it has read.
$(CONTROLLER_AREAS): $(AREA)/%.json: $(filter %_pkg.sv rtl/sd/%,$(RTL_SOURCES)) $(wildcard rtl/*.sh)
	$(call announce,SYNTH)
	$(Q)rtl/synth.sh --controller $@ $(BUILD)/synth/$*.log rtl/sd/$(call controller_module,$*).sv

$(SOC_AREAS): $(BUILD)/synth/soc-%.json: $(RTL_SOURCES) rtl/synth.sh
	$(call announce,SYNTH)
	$(Q)rtl/synth.sh soc_top $@ $(@:.json=.log) -DSD_CONTROLLER=$(call controller_module,$*) \
	  $(RTL_SOURCES)

.PHONY: synth
synth: $(CONTROLLER_AREAS) $(SOC_AREAS) ## estimate the area of each controller and of the chip
ifdef CONTROLLER
	$(Q)$(NAME_CONTROLLER) && rtl/synth.sh --controller "$(AREA)/$$name.json" \
	  "$(BUILD)/synth/$$name.log" "$$CONTROLLER"
endif
	$(Q)rtl/synth.sh --table $(AREA)/*.json $(SOC_AREAS)
