# make patch-size  count the lines that patches/ adds to FFmpeg
# make port-patches  on a build of another series, set aside and print the hunks that do not fit

port-patches:
	@scripts/patches.sh $(BUILD) port

patch-size:
	@awk '/^\+/ && !/^\+\+\+ b\// { added[FILENAME]++; total++ } \
	     END { for (i = 1; i < ARGC; i++) printf "%4d %s\n", added[ARGV[i]], substr(ARGV[i], 9); \
	           printf "%4d added lines\n", total }' $(sort $(wildcard patches/*.patch))

.PHONY: port-patches patch-size
