$(filter $(OUT)/dv314/test_dec_%,$(PROGRAMS)): $(addprefix $(OUT)/dv314/lib/,reference.o spec.o streams.o) \
    $(OUT)/bench/lib/media.o $(OUT)/bench/lib/pictures.o
