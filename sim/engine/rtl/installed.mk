# Builds the bench round your own SD controller, from an installed sdcosim:
#
#   make -f PREFIX/share/sdcosim/Makefile CONTROLLER=my_ctrl.sv
#   sdcosim bench --controller ./my_ctrl.model
#
# The shell takes the paths apart, because they may hold spaces.

export CONTROLLER
export THIS_FILE := $(MAKEFILE_LIST)

.PHONY: controller
controller:
	@test -n "$$CONTROLLER" || { echo 'Give CONTROLLER=FILE.sv' >&2; exit 1; }
	@name=$$(basename "$$CONTROLLER"); model=./$${name%.*}.model; \
	  "$$(dirname "$$THIS_FILE")/hardware/sim/engine/rtl/build-controller.sh" "$$CONTROLLER" \
	    "$$model" && echo "Built. Select it with --controller '$$model'"
