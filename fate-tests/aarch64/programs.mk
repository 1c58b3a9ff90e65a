$(OUT)/aarch64/run_codec: $(OUT)/bench/lib/media.o
$(OUT)/aarch64/write_pictures: $(OUT)/bench/lib/media.o $(OUT)/bench/lib/pictures.o
