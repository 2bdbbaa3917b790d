# libsdmodel: its objects for sdcosim, and the libraries, headers and profiles for other users.

SDMODEL_PROFILES := $(sort $(wildcard sdmodel/profiles/*.ini))
SDMODEL_SOURCES := $(wildcard sdmodel/src/*.c) $(BUILD)/gen/sdmodel/profiles.c
SDMODEL_SONAME := libsdmodel.so.0
SDMODEL_SHIPPED_PROFILES := $(patsubst sdmodel/%,$(SHARE)/%,$(SDMODEL_PROFILES))
SDMODEL_LIBRARY := $(BUILD)/lib/libsdmodel.a $(BUILD)/lib/libsdmodel.so \
  $(BUILD)/lib/pkgconfig/sdmodel.pc $(BUILD)/include/sdmodel.h $(BUILD)/include/sdm_systemc.h \
  $(SHARE)/dpi/sdm_card.sv
SDMODEL_EXAMPLES := $(patsubst sdmodel/examples/%,$(SHARE)/examples/sdmodel/%,\
                      $(wildcard sdmodel/examples/*))
SDMODEL_OBJECTS := $(call objects,$(SDMODEL_SOURCES) sdmodel/dpi/sdm_dpi.c)

ALL += $(SDMODEL_LIBRARY) $(SDMODEL_SHIPPED_PROFILES) $(SDMODEL_EXAMPLES)
SIM_RUNTIME += $(SDMODEL_SHIPPED_PROFILES)
TIDY += $(wildcard sdmodel/*/*.c sdmodel/*/*.cpp)
$(BUILD)/tidy/sdmodel/examples/%: EXTRA_CPPFLAGS += -Isdmodel/systemc

LINTS += lint-dpi
lint-dpi:
	$(Q)verilator --lint-only -Wall --timing --top testbench sdmodel/examples/testbench.sv \
	  sdmodel/dpi/sdm_card.sv

# One set of objects serves sdcosim and both libraries.
$(SDMODEL_OBJECTS): EXTRA_CPPFLAGS += -fPIC -fno-semantic-interposition

$(BUILD)/gen/sdmodel/profiles.c: sdmodel/profiles.awk $(SDMODEL_PROFILES)
	$(call announce,GEN)
	$(Q)awk -f $^ > $@

$(BUILD)/lib/libsdmodel.a: $(SDMODEL_OBJECTS)
	$(call announce,AR)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/lib/$(SDMODEL_SONAME): $(SDMODEL_OBJECTS) sdmodel/exports.map
	$(call announce,LINK)
	$(Q)$(CC) -shared -o $@ $(filter %.o,$^) \
	  -Wl,-soname,$(SDMODEL_SONAME),--version-script=sdmodel/exports.map,--no-undefined

$(BUILD)/lib/libsdmodel.so: $(BUILD)/lib/$(SDMODEL_SONAME)
	$(Q)ln -sf $(SDMODEL_SONAME) $@

$(BUILD)/lib/pkgconfig/sdmodel.pc: sdmodel/sdmodel.pc.in Makefile
	$(call announce,GEN)
	$(Q)sed 's/@VERSION@/$(VERSION)/' $< > $@

$(BUILD)/include/sdmodel.h: sdmodel/include/sdmodel.h
	$(Q)install -D -m 644 $< $@

$(SHARE)/profiles/%.ini: sdmodel/profiles/%.ini
	$(Q)install -D -m 644 $< $@

$(BUILD)/include/sdm_systemc.h: sdmodel/systemc/sdm_systemc.h
	$(Q)install -D -m 644 $< $@

$(SHARE)/dpi/sdm_card.sv: sdmodel/dpi/sdm_card.sv
	$(Q)install -D -m 644 $< $@

$(SHARE)/examples/sdmodel/%: sdmodel/examples/%
	$(Q)install -D -m 644 $< $@
