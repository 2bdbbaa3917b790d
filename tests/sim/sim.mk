# The command line, tested from outside on a copy of sdcosim that is built with the sanitizers.

SANITIZED_SDCOSIM := $(BUILD)/tests/sdcosim
$(call sanitized,sim/waves/fst.c): EXTRA_CPPFLAGS = -isystem $(FST_HOME)
$(SANITIZED_SDCOSIM): $(call sanitized,$(SIM_LINKED_SOURCES)) $(SIM_OBJECTS) $(FST_OBJECTS)
	$(call announce,LINK)
	$(Q)$(CC) $(SANITIZE) -o $@ $^ $(SIM_LIBS)

TIDY += $(wildcard tests/support/*.c)
$(foreach name,reference run settings image waves bench regress sweep,$(eval \
  $(call cmocka_test,$(name),tests/sim/test_$(name).c tests/sim/cli.c,,all $(SANITIZED_SDCOSIM))))
