# In a build with coverage these are libFuzzer programs. In any other they only replay the files named.
FUZZERS := $(patsubst %.c,$(OUT)/%,$(wildcard fuzz/fuzz_*.c))

all: $(FUZZERS)

$(FUZZERS): $(OUT)/fuzz/lib/convert.o $(OUT)/fuzz/lib/dv_script.o
$(OUT)/harden/starve: $(OUT)/fuzz/lib/convert.o

ifneq ($(findstring fuzzer-no-link,$(CFLAGS)),)
$(FUZZERS): LDFLAGS += -fsanitize=fuzzer
else
$(FUZZERS): $(OUT)/fuzz/lib/replay.o
endif

$(FUZZERS): %: %.o
	@$(CC) $(LDFLAGS) -o $@ $(filter %.o,$^) $(LDLIBS)

# It compiles parts of the libraries that need FFmpeg's internal headers.
$(OUT)/fuzz/fuzz_avchd.o: CFLAGS += -isystem $(BUILD)/obj -isystem $(BUILD)/ffmpeg
