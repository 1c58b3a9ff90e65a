BENCH_LIB := $(patsubst %.c,$(OUT)/%.o,$(wildcard bench/lib/*.c))

$(filter $(OUT)/bench/bench_dv_%,$(PROGRAMS)): $(BENCH_LIB)

ifeq ($(shell $(CC) -print-file-name=libdv.so | grep -c /),1)
$(OUT)/bench/bench_dv_%: CPPFLAGS += -DHAVE_LIBDV=1
$(OUT)/bench/bench_dv_%: LDLIBS += -ldv
endif
