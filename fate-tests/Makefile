# Builds fate-tests/TOPIC/NAME.c into $(BUILD)/tests/TOPIC/NAME, against the
# libraries in $(BUILD)/lib. A folder's .mk files may add objects and flags.

include $(BUILD)/toolchain.mk

OUT := $(BUILD)/tests
Q   := $(if $(filter-out 0,$(V)),,@)

# checkasm is built by FFmpeg's Makefile and the fuzzers by their own.
# Code shared by programs lives in a lib/ folder.
# Those that need Linux's system calls or glibc's allocator are not for Windows.
SOURCES  := $(filter-out checkasm/% fuzz/% $(if $(EXESUF),aarch64/% harden/%),$(wildcard */*.c))
PROGRAMS := $(SOURCES:%.c=$(OUT)/%)

CPPFLAGS += -I$(BUILD)/include -I. -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE
LDFLAGS  += -L$(BUILD)/lib -Wl,-rpath,$(BUILD)/lib -Wl,--as-needed
LDLIBS   += -lavfilter -lavformat -lavcodec -lswscale -lavutil -lacq $(STATIC_LIBS) -lm -pthread

all: $(PROGRAMS)

-include $(filter-out checkasm/%,$(wildcard */*.mk))

$(OUT)/%.o: %.c $(BUILD)/toolchain.mk
	@mkdir -p $(@D)
	@printf 'CC\t%s\n' $<
	$(Q)$(CC) -std=c11 -Wall -Wextra $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(PROGRAMS): %: %.o $(if $(EXESUF),$(OUT)/harness/lib/binary_streams.o)
	$(Q)$(CC) $(LDFLAGS) -o $@ $(filter %.o,$^) $(LDLIBS)

-include $(wildcard $(OUT)/*/*.d $(OUT)/*/lib/*.d)

.PHONY: all
