# Run in fate-tests. Builds the programs that need only libavcodec for aarch64, and the
# instruction counter for this machine, into $(BUILD)/tests.

CROSS_CC := aarch64-linux-gnu-gcc
OUT      := $(BUILD)/tests

PROGRAMS := $(addprefix $(OUT)/,aarch64/run_codec dv314/test_dec_random_streams dv314/test_dec_damage \
    dv314/test_enc_same_bytes)
SHARED   := $(patsubst %.c,$(OUT)/%.o,$(wildcard dv314/lib/*.c bench/lib/*.c))
LIBS     := $(BUILD)/obj/libavcodec/libavcodec.a $(BUILD)/obj/libavutil/libavutil.a $(BUILD)/obj/libacq/libacq.a

# QEMU 9 dropped version 1 of its plugin interface.
PLUGIN_VERSION = $(if $(shell qemu-aarch64 --version | grep 'version [0-8]\.'),1,2)

all: $(PROGRAMS) $(OUT)/count.so

$(OUT)/%.o: %.c
	@mkdir -p $(@D)
	$(CROSS_CC) -std=c11 -O2 -ffunction-sections -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE \
	    -I. -I$(BUILD)/obj -I$(BUILD)/ffmpeg -MMD -MP -c -o $@ $<

# Dropping unused functions drops their calls of the libraries that are not built.
$(PROGRAMS): %: %.o $(SHARED) $(LIBS)
	$(CROSS_CC) -static -Wl,--gc-sections -o $@ $^ -lm -pthread

$(OUT)/count.so: aarch64/lib/count.c
	@mkdir -p $(@D)
	$(CC) -O2 -shared -fPIC -DPLUGIN_VERSION=$(PLUGIN_VERSION) -o $@ $<

-include $(wildcard $(OUT)/*/*.d $(OUT)/*/lib/*.d)

.PHONY: all
