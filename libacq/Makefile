# libacq alone: make, make install (PREFIX, DESTDIR), make uninstall.

O      ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g

VERSION := $(shell sed -n 's/^.define ACQ_VERSION_[A-Z]*  *\([0-9][0-9]*\)$$/\1/p' include/acq/version.h | paste -sd.)
SONAME  := libacq.so.$(firstword $(subst ., ,$(VERSION)))
HEADERS := $(wildcard include/acq/*.h)
OBJECTS := $(patsubst src/%.c,$(O)/%.o,$(wildcard src/*.c))
DEST     = $(DESTDIR)$(PREFIX)

all: $(O)/libacq.a $(O)/libacq.so

$(O)/%.o: src/%.c
	@mkdir -p $(O)
	$(CC) -std=c11 -Wall -Wextra -fPIC -fno-semantic-interposition -Iinclude $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(O)/libacq.a: $(OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(O)/libacq.so: $(OBJECTS) libacq.map
	$(CC) -shared -Wl,-soname,$(SONAME) -Wl,--version-script,libacq.map $(LDFLAGS) -o $@ $(OBJECTS) -lm
	ln -sf libacq.so $(O)/$(SONAME)

install: all
	mkdir -p $(DEST)/lib/pkgconfig $(DEST)/include/acq
	install -p -m 644 $(HEADERS) $(DEST)/include/acq
	install -p -m 644 $(O)/libacq.a $(DEST)/lib
	install -p $(O)/libacq.so $(DEST)/lib/libacq.so.$(VERSION)
	ln -sf libacq.so.$(VERSION) $(DEST)/lib/$(SONAME)
	ln -sf $(SONAME) $(DEST)/lib/libacq.so
	sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@VERSION@|$(VERSION)|' libacq.pc.in >$(DEST)/lib/pkgconfig/libacq.pc

# An install that happens only after a change, for the build of FFmpeg.
stage: $(O)/staged
$(O)/staged: $(O)/libacq.a $(O)/libacq.so $(HEADERS)
	$(MAKE) install
	touch $@

uninstall:
	rm -rf $(DEST)/include/acq
	rm -f $(DEST)/lib/libacq.a $(DEST)/lib/libacq.so* $(DEST)/lib/pkgconfig/libacq.pc

clean:
	rm -rf $(O)

-include $(OBJECTS:.o=.d)

.PHONY: all install stage uninstall clean
