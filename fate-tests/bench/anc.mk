$(OUT)/bench/bench_anc: $(OUT)/bench/lib/timing.o
