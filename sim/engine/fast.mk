.PHONY: speed
speed: all ## measure how quickly each engine simulates
	@scripts/speed.sh $(BIN)
