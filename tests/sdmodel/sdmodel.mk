# libsdmodel's tests, and its benchmark.

# $(call sdmodel_test,NAME,MORE SOURCES,NEEDS)
sdmodel_test = $(call cmocka_test,card-$(1),tests/sdmodel/$(1)_test.c tests/sdmodel/host.c \
                 $(SDMODEL_SOURCES) $(2),,$(3))

$(foreach name,commands timing faults monitor config storage,$(eval $(call sdmodel_test,$(name))))
$(eval $(call sdmodel_test,property,sim/board/socket.c))
$(eval $(call sdmodel_test,replay,,$(SDCOSIM)))
$(eval $(call cmocka_test,card-library,tests/sdmodel/library_test.c,,\
  $(SDMODEL_LIBRARY) $(SDMODEL_EXAMPLES)))

TIDY += tests/sdmodel/speed.c
$(BUILD)/tests/card-speed: $(call objects,tests/sdmodel/speed.c sim/board/socket.c $(SDMODEL_SOURCES))
	$(call announce,LINK)
	$(Q)$(CC) $(LDFLAGS) -o $@ $^

.PHONY: card-speed
card-speed: $(BUILD)/tests/card-speed ## measure the card model's time per byte and per pin change
	@$<
