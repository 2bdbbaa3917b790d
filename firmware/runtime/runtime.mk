# The headers, start-up code and libraries that patcc finds beside itself. Depend on
# $(PATMOS_RUNTIME) to have a patcc that can link.

NEWLIB_TARBALL ?= $(lastword $(wildcard /usr/src/newlib/newlib-*.tar.xz))
PATMOS_SYSROOT := $(LIB)/patmos
RUNTIME := firmware/runtime
RUNTIME_BUILD := $(BUILD)/runtime
NEWLIB := $(RUNTIME_BUILD)/newlib-source

PATMOS_HEADERS := $(RUNTIME_BUILD)/headers.ok
PATMOS_RUNTIME := $(PATCC) $(addprefix $(PATMOS_SYSROOT)/lib/,crt0.o libc.a libm.a libpatcc.a)
ALL += $(PATMOS_RUNTIME)

$(NEWLIB)/unpacked: $(NEWLIB_TARBALL)
	$(call announce,UNPACK)
	$(Q)tar -xf $< -C $(@D) --strip-components=2 --touch --no-same-owner --wildcards \
	  '*/newlib/libc/*' '*/newlib/libm/*'
	@touch $@

# clang has its own stdatomic.h and tgmath.h. With one thread, errno need not cost a call.
$(PATMOS_HEADERS): $(NEWLIB)/unpacked $(wildcard $(RUNTIME)/include/*.h $(RUNTIME)/include/*/*.h)
	$(call announce,HEADERS)
	@mkdir -p $(PATMOS_SYSROOT)/include
	$(Q)cp -r $(NEWLIB)/libc/include/. $(RUNTIME)/include/. $(PATMOS_SYSROOT)/include
	$(Q)cd $(PATMOS_SYSROOT)/include && rm stdatomic.h tgmath.h && \
	  sed -i 's/(\*__errno())/(_impure_ptr->_errno)/' sys/errno.h
	$(Q)set -- $(subst ., ,$(patsubst newlib-%.tar.xz,%,$(notdir $(NEWLIB_TARBALL)))); \
	  printf '#define %s %s\n' _NEWLIB_VERSION "\"$$1.$$2.$$3\"" __NEWLIB__ $$1 \
	  __NEWLIB_MINOR__ $$2 __NEWLIB_PATCHLEVEL__ $$3 > $(PATMOS_SYSROOT)/include/_newlib_version.h
	@touch $@

# The libraries hold LLVM IR, which a change to code generation leaves as it is.
RUNTIME_NEEDS := toolchain/driver/rewrite_types.c toolchain/backend/optimize.c \
                 toolchain/backend/prepare.c | $(PATCC) $(PATMOS_HEADERS)
NEWLIB_SETTINGS := $(addprefix $(RUNTIME)/include/,newlib.h machine/_types.h machine/ieeefp.h)

$(RUNTIME_BUILD)/newlib/%.ok: $(RUNTIME)/build-newlib.sh $(NEWLIB)/unpacked $(NEWLIB_SETTINGS) \
                              $(RUNTIME_NEEDS)
	$(call announce,NEWLIB)
	$(Q)$< $(PATCC) $(NEWLIB) $* $(basename $@)
	@touch $@

# -fno-builtin keeps memcpy's own loop from becoming a call of memcpy.
$(RUNTIME_BUILD)/%.o: $(RUNTIME)/%.c $(wildcard $(RUNTIME)/*/*.h) $(PATMOS_HEADERS) $(RUNTIME_NEEDS)
	$(call announce,PATCC)
	$(Q)$(PATCC) -c -O2 $(WARNINGS) -fno-builtin -o $@ $<

$(RUNTIME_BUILD)/%.o: $(RUNTIME)/%.S $(RUNTIME)/start/function.inc | $(PATCC)
	$(call announce,PATCC)
	$(Q)$(PATCC) -c -o $@ $<

runtime_objects = $(patsubst $(RUNTIME)/%,$(RUNTIME_BUILD)/%.o,$(basename $(wildcard $(1))))
newlib_parts = $(patsubst %,$(RUNTIME_BUILD)/newlib/%.ok,$(1))

$(PATMOS_SYSROOT)/lib/libc.a: $(call newlib_parts,printf stdlib stdio string system) \
                              $(call runtime_objects,$(RUNTIME)/system/*.c)
$(PATMOS_SYSROOT)/lib/libm.a: $(call newlib_parts,math math-common math-complex)
$(PATMOS_SYSROOT)/lib/libpatcc.a: \
  $(filter-out %/crt0.o,$(call runtime_objects,$(RUNTIME)/helpers/*.c $(RUNTIME)/start/*.[cS]))

$(filter %.a,$(PATMOS_RUNTIME)):
	$(call announce,AR)
	$(Q)rm -f $@ && $(PATMOS_AR) qcs $@ $(patsubst %.ok,%/*.o,$^)

$(PATMOS_SYSROOT)/lib/crt0.o: $(RUNTIME_BUILD)/start/crt0.o
	$(call announce,COPY)
	$(Q)cp $< $@

TIDY += $(wildcard $(RUNTIME)/*/*.c)
# clang refuses C in a naked function, which is how Patmos's interrupt handlers are written.
PATMOS_TIDY_FLAGS := --target=sparc-none-elf -nostdlibinc -idirafter $(PATMOS_SYSROOT)/include \
                     -Dnaked=noinline
$(BUILD)/tidy/$(RUNTIME)/%: TIDY_FLAGS = $(PATMOS_TIDY_FLAGS) -fno-builtin
$(patsubst %,$(BUILD)/tidy/%.ok,$(wildcard $(RUNTIME)/*/*.c)): | $(PATMOS_HEADERS)
