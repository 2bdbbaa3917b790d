# Tests of libsd: on the host under the sanitizers, and on the simulated board.

$(BUILD)/san/firmware/% $(BUILD)/san/tests/firmware/% $(BUILD)/tidy/tests/firmware/%: \
  EXTRA_CPPFLAGS := -Ifirmware -DSD_HOST_PORT

FAT_TEST_SUPPORT := $(FAT_SOURCES) $(addprefix tests/firmware/,image.c memory_disk.c mounted.c)
$(foreach name,files names volumes model power_cut io_errors,$(eval $(call cmocka_test,fat-$(subst _,-,$(name)),\
  tests/firmware/test_$(name).c $(FAT_TEST_SUPPORT))))

DRIVER_TEST := $(addprefix tests/firmware/,test_driver.c host_port.c image.c) $(SDMODEL_SOURCES)
$(eval $(call cmocka_test,spi-tuned,$(DRIVER_TEST) $(TUNED_SOURCES)))
$(eval $(call cmocka_test,spi-simple,$(DRIVER_TEST) $(SIMPLE_SOURCES)))

$(eval $(call cmocka_test,firmware,tests/firmware/test_board.c tests/firmware/image.c,,\
  $(SDCOSIM) $(FIRMWARE)))

FIRMWARE_TEST_PROGRAMS := $(wildcard tests/firmware/programs/*.c)
TIDY += $(FIRMWARE_TEST_PROGRAMS)
$(BUILD)/tidy/tests/firmware/programs/%: TIDY_FLAGS = $(PATMOS_TIDY_FLAGS)
$(patsubst %,$(BUILD)/tidy/%.ok,$(FIRMWARE_TEST_PROGRAMS)): | $(PATMOS_HEADERS) $(LIBSD_INSTALLED)

FUZZ_SECONDS ?= 600
FUZZER := $(BUILD)/fuzz/fat
TIDY += tests/firmware/fuzz_fat.c

$(FUZZER): tests/firmware/fuzz_fat.c tests/firmware/memory_disk.c $(FAT_SOURCES) $(LIBSD_HEADERS)
	$(call announce,CC)
	$(Q)clang-14 -std=c11 $(WARNINGS) $(HOST_CPPFLAGS) -Ifirmware $(SANITIZE) -fsanitize=fuzzer \
	  -o $@ $(filter %.c,$^)

.PHONY: fuzz
fuzz: $(FUZZER) ## fuzz the FAT layer with damaged images for FUZZ_SECONDS (600)
	$(Q)tests/firmware/fuzz_seeds.sh $<.corpus
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=20 -artifact_prefix=$<. $<.corpus
