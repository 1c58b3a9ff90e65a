# make check-ffmpeg9  run the tests on a lean --gpl build of FFmpeg 9.0, which also exchanges files with this one

FFMPEG9_BUILD ?= $(BUILD)/9.0

check-ffmpeg9: all
	@test -f $(FFMPEG9_BUILD)/options || ./configure --lean --gpl --ffmpeg=9.0 --build-dir=$(FFMPEG9_BUILD)
	+@OTHER_BUILD=$(BUILD) $(MAKE) BUILD=$(FFMPEG9_BUILD) check

.PHONY: check-ffmpeg9
