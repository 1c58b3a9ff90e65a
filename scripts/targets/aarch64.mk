# make check-aarch64  cross-build the DV codecs alone, and test them under qemu-user (ONLY=PATTERN)

AARCH64_BUILD := $(BUILD)/aarch64
AARCH64_MAKE   = $(MAKE) $(PARALLEL) -s -C $(AARCH64_BUILD)/obj -f Makefile -f $(CURDIR)/scripts/ffmpeg.mk ROOT=$(CURDIR)

aarch64-build: prepare
	@test -f $(AARCH64_BUILD)/obj/configured || ./configure --build-dir=$(AARCH64_BUILD) --ffmpeg-src=$(BUILD)/upstream \
	    --arch=aarch64 --target-os=linux --cross-prefix=aarch64-linux-gnu- --extra-ldflags=-static \
	    --disable-shared --disable-debug --disable-autodetect --disable-all \
	    --enable-avcodec --enable-decoder=dv314 --enable-encoder=dv314
	@scripts/prepare.sh $(AARCH64_BUILD)
	+@$(AARCH64_MAKE) acq-libacq
	+@$(AARCH64_MAKE) checkasm
	+@$(MAKE) $(PARALLEL) -s -C fate-tests -f aarch64/Makefile BUILD=$(AARCH64_BUILD)

check-aarch64:
	@scripts/packages.sh build aarch64
	+@$(MAKE) test-programs aarch64-build
	@cd fate-tests && python3 -m unittest -v $(ONLY:%=-k %) aarch64.check_aarch64

.PHONY: aarch64-build check-aarch64
