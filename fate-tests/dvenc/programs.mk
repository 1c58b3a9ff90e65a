$(filter $(OUT)/dvenc/%,$(PROGRAMS)): $(patsubst %.c,$(OUT)/%.o,$(wildcard dvenc/lib/*.c bench/lib/*.c))

ifeq ($(shell $(CC) -print-file-name=libdv.so | grep -c /),1)
$(OUT)/dvenc/test_libdv.o: CPPFLAGS += -DHAVE_LIBDV=1
$(OUT)/dvenc/test_libdv: LDLIBS += -ldv
endif
