# Builds the examples against an installed ffmpeg-acq:
#   PKG_CONFIG_PATH=PREFIX/lib/pkgconfig make

PROGRAMS = read_metadata write_metadata parse_rdd18
CFLAGS  ?= -O2 -Wall -Wextra
VPATH    = $(dir $(lastword $(MAKEFILE_LIST)))

all: $(PROGRAMS)

read_metadata write_metadata: PACKAGES = libavformat libavcodec libavutil libacq
parse_rdd18: PACKAGES = libacq

# The run path keeps the loader from taking the system's FFmpeg instead.
%: %.c
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $< $(shell pkg-config --cflags --libs $(PACKAGES)) \
	    -Wl,-rpath,$(shell pkg-config --variable=libdir libacq)

clean:
	rm -f $(PROGRAMS)

.PHONY: all clean
