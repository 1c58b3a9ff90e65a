# make check-upstream  run FFmpeg's own FATE tests that need no samples (ONLY=PATTERN)
# make check-abi   compare the ABI with stock FFmpeg's, and run a program built for that (STOCK=PREFIX)
# make check-dist  run the main job from the tarball, the package and a clone; test incremental builds
# make check-ports build and test with clang, without x86 assembly, for aarch64 and for Windows (ONLY=PATTERN)

check-upstream: all
	@scripts/check-upstream.sh '$(value ONLY)'

check-abi check-dist check-ports: check-%:
	@scripts/packages.sh build $*
	+@$(MAKE) all
	@cd fate-tests && STOCK='$(abspath $(STOCK))' python3 -m unittest -v $(ONLY:%=-k %) release.check_$* \
	    $(if $(filter ports,$*),release.check_windows)

.PHONY: check-upstream check-abi check-dist check-ports
