$(filter $(OUT)/dvdec/%,$(PROGRAMS)): $(patsubst %.c,$(OUT)/%.o,$(wildcard dvdec/lib/*.c)) \
    $(OUT)/bench/lib/media.o $(OUT)/bench/lib/pictures.o
