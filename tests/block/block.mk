# The block controller's driver and examples. tests/rtl/rtl.mk adds the tests that need its harness.

$(eval $(call cmocka_test,block-firmware,tests/block/firmware_test.c,,$(SDCOSIM) $(FIRMWARE)))

BLOCK_TEST_PROGRAMS := $(wildcard tests/block/programs/*.c)
TIDY += $(BLOCK_TEST_PROGRAMS)
$(BLOCK_TEST_PROGRAMS:%=$(BUILD)/tidy/%.ok): TIDY_FLAGS = $(PATMOS_TIDY_FLAGS) -Ifirmware
$(BLOCK_TEST_PROGRAMS:%=$(BUILD)/tidy/%.ok): | $(PATMOS_HEADERS)
