# The package's files work from anywhere. `make check-release` does the same from a clone that it
# then deletes, which takes a second build.

TESTS += test-install
test-install: deb
	$(Q)work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT && \
	  dpkg-deb --extract $(BUILD)/sdcosim_$(VERSION)_*.deb "$$work/a b" && \
	  tests/install/use.sh "$$work/a b/usr" && tests/install/tutorial.sh "$$work/a b/usr"
