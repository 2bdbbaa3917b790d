# How host code is compiled. `make V=1` shows the commands.

CC := gcc
CXX := g++
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Werror
# Headers are named from the top of the tree, such as "sim/board/board.h".
HOST_CPPFLAGS = -I. -Isdmodel/include -D_GNU_SOURCE -DSDCOSIM_VERSION='"$(VERSION)"' \
                $(EXTRA_CPPFLAGS)
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

Q := $(if $(V),,@)
# The first line of a recipe: makes the target's folder and says what is being built.
announce = @mkdir -p $(@D) && printf '  %-9s %s\n' '$(1)' '$@'

# The plain and the sanitized object files of a list of C sources.
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
sanitized = $(patsubst %.c,$(BUILD)/san/%.o,$(1))

$(BUILD)/obj/%.o: %.c
	$(call announce,CC)
	$(Q)$(CC) -std=c11 $(WARNINGS) $(HOST_CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/san/%.o: %.c
	$(call announce,CC)
	$(Q)$(CC) -std=c11 $(WARNINGS) $(HOST_CPPFLAGS) $(SANITIZE) -MMD -MP -c -o $@ $<

TEST_SUPPORT := $(wildcard tests/support/*.c sim/util/*.c)

# $(eval $(call cmocka_test,NAME,SOURCES,LIBRARIES,NEEDS)) links SOURCES under the sanitizers and
# adds the target test-NAME, which builds NEEDS and runs the program from the top of the tree.
define cmocka_test
TESTS += test-$(1)
TIDY += $(filter tests/%,$(2))
$(BUILD)/tests/$(1): $(call sanitized,$(sort $(2) $(TEST_SUPPORT)))
	$$(call announce,LINK)
	$$(Q)$$(CC) $$(SANITIZE) -o $$@ $$^ $(3) -lcmocka -ljansson -lm
test-$(1): $(BUILD)/tests/$(1) $(4)
	@$$< > $$<.log 2>&1; status=$$$$?; cat $$<.log; exit $$$$status
endef
