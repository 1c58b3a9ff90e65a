# Read after FFmpeg's own Makefile, in BUILD/obj, to share its compiler and flags.
# ROOT is the checkout.

STAGE := $(abspath ..)

# The flags that every object in a program must agree on.
TOOLCHAIN_FLAGS = -fsanitize% -fno-sanitize% -fno-omit-frame-pointer --coverage --sysroot% --target% -m%
PLAIN_CC := $(shell sed -n 's/^CC=//p' ffbuild/config.mak)
PLAIN_AR := $(shell sed -n 's/^AR=//p' ffbuild/config.mak)
PLAIN_CFLAGS  = -O2 -g $(filter $(TOOLCHAIN_FLAGS),$(filter-out -mllvm,$(CFLAGS)))
PLAIN_LDFLAGS = $(filter -static $(TOOLCHAIN_FLAGS),$(LDFLAGS))

# Programs and libraries find each other wherever the folder is moved.
RUN_PATH.so    = -Wl,-rpath,'$$ORIGIN:$$ORIGIN/../lib' -Wl,-rpath-link=libacq
RUN_PATH.dylib = -Wl,-rpath,@loader_path -Wl,-rpath,@loader_path/../lib
override LD += $(RUN_PATH$(SLIBSUF))

LIBACQ_OPTIONS = -C $(ROOT)/libacq O=$(CURDIR)/libacq CC='$(PLAIN_CC)' AR='$(PLAIN_AR)' \
    CFLAGS='$(PLAIN_CFLAGS)' LDFLAGS='$(PLAIN_LDFLAGS)' SHARED=$(CONFIG_SHARED)

acq-libacq:
	@$(MAKE) $(LIBACQ_OPTIONS) PREFIX=$(STAGE) LIBDIR=$(STAGE)/lib INCLUDEDIR=$(STAGE)/include DESTDIR= stage

ifndef CONFIG_SHARED
$(AVPROGS-yes:%=%$(PROGSSUF)_g$(EXESUF)): libacq/libacq.a
endif

STAGED_LIBS = $(foreach lib,$(FFLIBS-yes) avutil,lib$(lib)/lib$(lib)$(BUILDSUF)$(if $(CONFIG_SHARED),$(SLIBSUF),$(LIBSUF)))

acq-stage: acq-staged
acq-products acq-staged: $(AVPROGS-yes:%=%$(PROGSSUF)_g$(EXESUF)) $(STAGED_LIBS)
acq-staged:
	@$(MAKE) -s -f Makefile -f $(ROOT)/scripts/ffmpeg.mk $(if $(CONFIG_SHARED),install-libs-yes CONFIG_STATIC=,install-libs) install-headers \
	    INSTALL='install -p' STRIP=true DESTDIR= LIBDIR=$(STAGE)/lib SHLIBDIR=$(STAGE)/lib \
	    INCDIR=$(STAGE)/include PKGCONFIGDIR=$(STAGE)/lib/pkgconfig
	@for file in $(STAGE)/lib/pkgconfig/lib[aps][vow]*.pc; do \
	    sed -e 's|^prefix=.*|prefix=$(STAGE)|' -e 's|^libdir=.*|libdir=$${prefix}/lib|' \
	    -e 's|^includedir=.*|includedir=$${prefix}/include|' $$file >$$file.new && mv $$file.new $$file || exit; \
	done
	@mkdir -p $(STAGE)/bin
	@$(foreach prog,$(AVPROGS-yes),install $(prog)$(PROGSSUF)_g$(EXESUF) $(STAGE)/bin/$(prog)$(EXESUF) &&) touch $@

# What fate-tests/Makefile and the linters need to compile as FFmpeg does.
$(STAGE)/toolchain.mk: ffbuild/config.mak $(ROOT)/scripts/ffmpeg.mk
	@printf '%s\n' 'CC = $(PLAIN_CC)' 'CFLAGS = $(PLAIN_CFLAGS)' 'LDFLAGS = $(PLAIN_LDFLAGS)' \
	    'FFMPEG_DEFINES = $(filter -D%,$(CPPFLAGS))' 'EXESUF = $(EXESUF)' \
	    'STATIC_LIBS = $(if $(CONFIG_SHARED),,$(FF_EXTRALIBS))' >$@
acq-stage: $(STAGE)/toolchain.mk

.PHONY: acq-libacq acq-products acq-stage
