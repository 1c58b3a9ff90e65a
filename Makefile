# make [all]       build into $(BUILD)/bin, lib and include (V=1 shows every command)
# make demo        set up, build and show the metadata of a clip (IN=clip.mxf for your own)
# make check       set up, build and run the tests (SAMPLES=DIR, ONLY=PATTERN)
# make bench       run the benchmarks (SAMPLES=DIR, ONLY=PATTERN)
# make lint        run the linters and the strict compile (FILES=... for some files)
# make packages    install the Debian packages that all of these need
# make save-patch  move edits in $(BUILD)/ffmpeg into patches/$(NAME).patch
# make help        list these and the targets in scripts/targets

BUILD ?= build
JOBS  ?= $(shell getconf _NPROCESSORS_ONLN)

override BUILD := $(abspath $(BUILD))
override SAMPLES := $(abspath $(SAMPLES))
export BUILD SAMPLES V

MAKEFLAGS += --no-print-directory
PARALLEL    = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
FFMPEG_MAKE = $(MAKE) $(PARALLEL) -C $(BUILD)/obj -f Makefile -f $(CURDIR)/scripts/ffmpeg.mk ROOT=$(CURDIR)

# $(call quietly,LOG,WHAT) COMMAND
quietly = scripts/quietly.sh $(BUILD)/log/$(1).log '$(2)'
# A dry run takes a second or two, which only a first build is worth.
FILES_TO_COMPILE = $$(test -f $(BUILD)/obj/acq-staged || \
    $(FFMPEG_MAKE) -n acq-products 2>/dev/null | grep -Ec '^printf "(CC|AS|X86ASM)[^A-Z]')

all: prepare
	+@$(call quietly,libacq,libacq) $(FFMPEG_MAKE) acq-libacq
	+@TOTAL=$(FILES_TO_COMPILE) $(call quietly,ffmpeg,FFmpeg) $(FFMPEG_MAKE) acq-stage

prepare:
	@[ ! -f $(BUILD)/gpl ] || [ -f $(BUILD)/obj/configured ] || scripts/packages.sh build gpl
	@if [ -f $(BUILD)/options ]; then scripts/prepare.sh $(BUILD); else ./configure --build-dir=$(BUILD); fi

test-programs: all
	+@$(call quietly,checkasm,checkasm) $(FFMPEG_MAKE) checkasm
	+@$(call quietly,tests,the tests) $(MAKE) $(PARALLEL) -C fate-tests BUILD=$(BUILD)

demo:
	@scripts/packages.sh build
	+@$(MAKE) all
	@scripts/demo.sh $(if $(IN),"$(IN)")

check:
	@scripts/packages.sh build check
	+@$(MAKE) test-programs
	@python3 fate-tests/run.py --jobs $(JOBS) $(ONLY:%='%')

bench: test-programs
	@fate-tests/bench/run.sh '$(ONLY)'

lint: all
	@scripts/lint.sh $(FILES)

packages:
	@scripts/packages.sh build check lint $(if $(wildcard $(BUILD)/gpl),gpl)

save-patch:
	@scripts/patches.sh $(BUILD) save $(NAME)

help:
	@sed -n 's/^# make /make /p' Makefile scripts/targets/*.mk

clean:
	rm -rf $(addprefix $(BUILD)/,obj bin lib include tests demo log)

distclean:
	rm -rf $(BUILD)

-include $(wildcard scripts/targets/*.mk)

.PHONY: all prepare test-programs demo check bench lint packages save-patch help clean distclean
