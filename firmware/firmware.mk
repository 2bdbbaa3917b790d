# libsd and the programs that run on Patmos. `make FIRMWARE_CC=patmos-clang` builds them with the
# official compiler, whose C library has no hook for a file system.

FIRMWARE_CC ?= $(PATCC)
FIRMWARE_CFLAGS ?= -O2
FIRMWARE_BUILD := $(BUILD)/firmware
LIBSD := firmware/libsd

LIBSD_HEADERS := $(wildcard $(LIBSD)/*.h $(LIBSD)/*/*.h)
FAT_SOURCES := $(wildcard $(LIBSD)/fat/*.c)
SPI_SOURCES := $(LIBSD)/sddisk.c $(addprefix $(LIBSD)/spi/,bus.c crc.c csd.c driver.c protocol.c startup.c)
FILE_SYSTEM_SOURCES := $(FAT_SOURCES) $(LIBSD)/thesis/thesis.c
BENCH_SOURCES := $(wildcard firmware/apps/bench/*.c)
FIRMWARE_EXAMPLES := $(wildcard firmware/apps/*.c)

ifeq ($(FIRMWARE_CC),$(PATCC))
FIRMWARE_AR := $(PATMOS_AR)
FIRMWARE_FLAGS := -std=gnu11 $(WARNINGS)
FIRMWARE_COMPILER := $(PATMOS_HEADERS) $(RUNTIME_NEEDS)
FIRMWARE_LINKER := $(PATMOS_RUNTIME)
FILE_SYSTEM_SOURCES += $(LIBSD)/syscalls.c
else
FIRMWARE_AR ?= patmos-ar
FIRMWARE_FLAGS := -std=gnu11 -Wall
FIRMWARE_LDFLAGS ?= -Xgold --defsym -Xgold __heap_end=0x1f0000
endif

firmware_objects = $(patsubst firmware/%.c,$(FIRMWARE_BUILD)/%.o,$(1))

# Its name changes with the compiler and its flags, so that nothing of another build is kept.
FIRMWARE_STAMP := $(FIRMWARE_BUILD)/$(firstword \
                    $(shell echo '$(FIRMWARE_CC) $(FIRMWARE_CFLAGS)' | cksum)).stamp
$(FIRMWARE_STAMP):
	@mkdir -p $(@D) && rm -f $(@D)/*.stamp && touch $@

$(FIRMWARE_BUILD)/%.o: firmware/%.c $(FIRMWARE_STAMP) $(LIBSD_HEADERS) firmware/apps/bench/bench.h \
                       $(FIRMWARE_COMPILER)
	$(call announce,PATCC)
	$(Q)$(FIRMWARE_CC) $(FIRMWARE_FLAGS) $(FIRMWARE_CFLAGS) -Ifirmware -c -o $@ $<

$(PATMOS_SYSROOT)/include/libsd/%.h: $(LIBSD)/%.h
	$(Q)install -D -m 644 $< $@

$(PATMOS_SYSROOT)/include/libsd/%.c: $(LIBSD)/thesis/thesis.h
	$(Q)install -D -m 644 $< $@

LIBSD_INSTALLED := $(addprefix $(PATMOS_SYSROOT)/include/libsd/,sddisk.c sd_spi.c fat32.c) \
  $(patsubst firmware/%,$(PATMOS_SYSROOT)/include/%,$(filter-out $(addprefix $(LIBSD)/,block/% spi/% thesis/%),\
    $(LIBSD_HEADERS)))

# Depend on $(FIRMWARE) to have a patcc that takes -lsd, and the bench programs.
FIRMWARE := $(LIBSD_INSTALLED)

# $(eval $(call firmware_library,NAME,SOURCES)) makes -lNAME.
define firmware_library
FIRMWARE += $(PATMOS_SYSROOT)/lib/lib$(1).a
$(PATMOS_SYSROOT)/lib/lib$(1).a: $(call firmware_objects,$(2))
	$$(call announce,AR)
	$$(Q)rm -f $$@ && $$(FIRMWARE_AR) qcs $$@ $$^
endef

# $(eval $(call disk_driver,DRIVER,LIBRARY,SOURCES)) makes a library of that disk layer and the file
# system, and the program for `sdcosim bench --driver DRIVER`.
define disk_driver
$(call firmware_library,$(2),$(3) $(FILE_SYSTEM_SOURCES))
FIRMWARE += $(SHARE)/firmware/bench-$(1).elf
$(SHARE)/firmware/bench-$(1).elf: $(call firmware_objects,$(BENCH_SOURCES)) \
                                  $(PATMOS_SYSROOT)/lib/lib$(2).a $(FIRMWARE_LINKER)
	$$(call announce,PATCC)
	$$(Q)$$(FIRMWARE_CC) $$(FIRMWARE_CFLAGS) $$(FIRMWARE_LDFLAGS) -o $$@ \
	  $(call firmware_objects,$(BENCH_SOURCES)) -L$(PATMOS_SYSROOT)/lib -l$(2)
endef

TUNED_SOURCES := $(SPI_SOURCES) $(LIBSD)/spi/paced.c $(LIBSD)/spi/stream.c
SIMPLE_SOURCES := $(SPI_SOURCES) $(LIBSD)/spi/simple.c
BLOCK_SOURCES := $(LIBSD)/sddisk.c $(addprefix $(LIBSD)/spi/,csd.c driver.c) $(wildcard $(LIBSD)/block/*.c)
$(eval $(call disk_driver,tuned,sd,$(TUNED_SOURCES)))
$(eval $(call disk_driver,simple,sd-simple,$(SIMPLE_SOURCES)))
$(eval $(call disk_driver,block,sd-block,$(BLOCK_SOURCES)))
$(eval $(call firmware_library,sd-fat,$(FILE_SYSTEM_SOURCES) $(LIBSD)/disk_defaults.c))
$(eval $(call firmware_library,sd-bench,$(BENCH_SOURCES)))

FIRMWARE += $(patsubst firmware/apps/%,$(SHARE)/examples/%,$(FIRMWARE_EXAMPLES))
$(SHARE)/examples/%.c: firmware/apps/%.c
	$(Q)install -D -m 644 $< $@

FIRMWARE += $(FIRMWARE_LINKER)
ALL += $(FIRMWARE)

.PHONY: firmware
firmware: $(FIRMWARE) ## build libsd and the bench programs; FIRMWARE_CC=patmos-clang uses that

FIRMWARE_C := $(wildcard $(LIBSD)/*.c $(LIBSD)/*/*.c) $(BENCH_SOURCES) $(FIRMWARE_EXAMPLES)
TIDY += $(FIRMWARE_C)
$(patsubst %,$(BUILD)/tidy/%.ok,$(FIRMWARE_C)): TIDY_FLAGS = $(PATMOS_TIDY_FLAGS) -Ifirmware
$(patsubst %,$(BUILD)/tidy/%.ok,$(FIRMWARE_C)): | $(PATMOS_HEADERS)
