# A library, which the tests load into ffmpeg.
$(OUT)/harden/faulty_disk.o: CFLAGS += -fPIC -fno-sanitize=all -U_FORTIFY_SOURCE
$(OUT)/harden/faulty_disk: LDFLAGS = -shared
$(OUT)/harden/faulty_disk: LDLIBS =
