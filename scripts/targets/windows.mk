# make zip         cross-build for 64-bit Windows, and zip ffmpeg.exe and ffprobe.exe in $(BUILD)

WINDOWS_BUILD := $(BUILD)/windows

# It has this build's source and profile, if this one is configured.
windows-build:
	@scripts/packages.sh build windows
	@./configure --build-dir=$(WINDOWS_BUILD) $(if $(wildcard $(BUILD)/upstream),--ffmpeg-src=$(BUILD)/upstream) \
	    $$(! grep -sqx lean $(BUILD)/profile || echo --lean) \
	    --arch=x86_64 --target-os=mingw32 --cross-prefix=x86_64-w64-mingw32- --pkg-config=false --disable-debug
	+@$(MAKE) BUILD=$(WINDOWS_BUILD) all

zip: windows-build
	@scripts/zip.sh $(WINDOWS_BUILD)

.PHONY: windows-build zip
