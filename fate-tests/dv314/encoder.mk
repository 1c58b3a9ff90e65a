$(filter $(OUT)/dv314/test_enc_%,$(PROGRAMS)): $(patsubst %.c,$(OUT)/%.o,$(wildcard dv314/lib/hard.c bench/lib/*.c))

ifeq ($(shell $(CC) -print-file-name=libdv.so | grep -c /),1)
$(OUT)/dv314/test_enc_libdv.o: CPPFLAGS += -DHAVE_LIBDV=1
$(OUT)/dv314/test_enc_libdv: LDLIBS += -ldv
endif
