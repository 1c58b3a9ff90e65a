# make check-sanitize  run the tests and a short seeded fuzz on a lean ASan and UBSan build
# make fuzz            fuzz each target on that build (SECONDS=600, ONLY=PATTERN)
# make check-threads   run the tests of the DV codec's and ffmpeg's threads on a lean TSan build

SANITIZE_BUILD := $(BUILD)/sanitize
THREADS_BUILD  := $(BUILD)/threads

SANITIZERS := -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all
SECONDS    ?= 600

# Both builds start from the source that this one has, if it has any.
configure_variant = test -f $(1)/obj/configured || ./configure --lean --build-dir=$(1) --cc=clang --optflags=-O1 \
    $(if $(wildcard $(BUILD)/upstream),--ffmpeg-src=$(BUILD)/upstream) --disable-stripping

sanitize-build:
	@scripts/packages.sh build sanitize
	@$(call configure_variant,$(SANITIZE_BUILD)) --extra-ldflags='$(SANITIZERS)' \
	    --extra-cflags='$(SANITIZERS) -fno-omit-frame-pointer' \
	    --extra-cflags=-fsanitize-ignorelist=$(CURDIR)/fate-tests/fuzz/unchecked.txt \
    --extra-cflags=-fsanitize-coverage-allowlist=$(CURDIR)/fate-tests/fuzz/coverage.txt
	+@$(MAKE) BUILD=$(SANITIZE_BUILD) test-programs

check-sanitize: sanitize-build
	+@$(MAKE) BUILD=$(SANITIZE_BUILD) check

fuzz: sanitize-build
	@BUILD=$(SANITIZE_BUILD) PYTHONPATH=fate-tests python3 fate-tests/fuzz/campaign.py --seconds $(SECONDS) --jobs $(JOBS) $(ONLY)

# TSan does not see into assembly.
check-threads:
	@scripts/packages.sh build sanitize
	@$(call configure_variant,$(THREADS_BUILD)) --disable-x86asm --disable-decoder=h264 --disable-parser=h264 \
	    --extra-cflags=-fsanitize=thread --extra-ldflags=-fsanitize=thread
	+@$(MAKE) BUILD=$(THREADS_BUILD) check ONLY='$(or $(ONLY),test_dec_(damage|conceal|threads) test_enc_same_bytes changes_of_format test_random_jobs SeparateFiles)'

.PHONY: sanitize-build check-sanitize fuzz check-threads
