# libsdmodel: its objects for sdcosim, and the libraries, headers and profiles for other users.

SDMODEL_PROFILES := $(sort $(wildcard sdmodel/profiles/*.ini))
SDMODEL_SOURCES := $(wildcard sdmodel/src/*.c) $(BUILD)/gen/sdmodel/profiles.c
SDMODEL_SONAME := libsdmodel.so.0
SDMODEL_SHIPPED_PROFILES := $(patsubst sdmodel/%,$(SHARE)/%,$(SDMODEL_PROFILES))
SDMODEL_LIBRARY := $(BUILD)/lib/libsdmodel.a $(BUILD)/lib/libsdmodel.so \
  $(BUILD)/lib/pkgconfig/sdmodel.pc $(BUILD)/include/sdmodel.h

ALL += $(SDMODEL_LIBRARY) $(SDMODEL_SHIPPED_PROFILES)
SIM_RUNTIME += $(SDMODEL_SHIPPED_PROFILES)
TIDY += $(wildcard sdmodel/src/*.c)

# One set of objects serves sdcosim and both libraries.
$(call objects,$(SDMODEL_SOURCES)): EXTRA_CPPFLAGS += -fPIC -fno-semantic-interposition

$(BUILD)/gen/sdmodel/profiles.c: sdmodel/profiles.awk $(SDMODEL_PROFILES)
	$(call announce,GEN)
	$(Q)awk -f $^ > $@

$(BUILD)/lib/libsdmodel.a: $(call objects,$(SDMODEL_SOURCES))
	$(call announce,AR)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/lib/$(SDMODEL_SONAME): $(call objects,$(SDMODEL_SOURCES)) sdmodel/exports.map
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
