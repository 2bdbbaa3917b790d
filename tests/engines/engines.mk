ISA_SOURCES := $(wildcard toolchain/isa/*.c)
TIDY += $(ISA_SOURCES)
$(eval $(call cmocka_test,isa,tests/engines/isa_test.c $(ISA_SOURCES)))
