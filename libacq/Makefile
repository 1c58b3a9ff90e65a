# libacq alone: make, make install (PREFIX, DESTDIR), make uninstall.
# SHARED= leaves the shared library out.

O      ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g

LIBDIR     = $(PREFIX)/lib
INCLUDEDIR = $(PREFIX)/include
PCDIR      = $(LIBDIR)/pkgconfig
SHARED     = yes

VERSION   := $(shell sed -n 's/^.define ACQ_VERSION_[A-Z]*  *\([0-9][0-9]*\)$$/\1/p' include/acq/version.h | paste -sd. -)
SONAME    := libacq.so.$(firstword $(subst ., ,$(VERSION)))
HEADERS   := $(sort $(wildcard include/acq/*.h))
OBJECTS   := $(patsubst src/%.c,$(O)/%.o,$(sort $(wildcard src/*.c)))
LIBRARIES := $(O)/libacq.a $(if $(SHARED),$(O)/libacq.so)

all: $(LIBRARIES)

# A removed file makes nothing newer, so the list of files is a prerequisite too.
$(O)/contents: FORCE
	@mkdir -p $(O)
	@echo '$(notdir $(HEADERS) $(OBJECTS))' | cmp -s - $@ || echo '$(notdir $(HEADERS) $(OBJECTS))' >$@

$(O)/%.o: src/%.c
	@mkdir -p $(O)
	$(CC) -std=c11 -Wall -Wextra -fPIC -fno-semantic-interposition -Iinclude $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(O)/libacq.a: $(OBJECTS) $(O)/contents
	rm -f $@
	$(AR) rcs $@ $(OBJECTS)

$(O)/libacq.so: $(OBJECTS) $(O)/contents libacq.map
	$(CC) -shared -Wl,-soname,$(SONAME) -Wl,--version-script,libacq.map $(LDFLAGS) -o $@ $(OBJECTS) -lm
	ln -sf libacq.so $(O)/$(SONAME)

install: all
	install -d "$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(PCDIR)" "$(DESTDIR)$(INCLUDEDIR)/acq"
	install -p -m 644 $(HEADERS) "$(DESTDIR)$(INCLUDEDIR)/acq"
	install -p -m 644 $(O)/libacq.a "$(DESTDIR)$(LIBDIR)"
ifneq ($(SHARED),)
	install -p $(O)/libacq.so "$(DESTDIR)$(LIBDIR)/libacq.so.$(VERSION)"
	ln -sf libacq.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libacq.so"
endif
	{ printf '%s\n' "prefix=$(PREFIX)" 'libdir=$(subst $(PREFIX)/,$${prefix}/,$(LIBDIR))' \
	      'includedir=$(subst $(PREFIX)/,$${prefix}/,$(INCLUDEDIR))' | sed 's/ /\\ /g' && \
	  sed 's/@VERSION@/$(VERSION)/' libacq.pc.in; } >"$(DESTDIR)$(PCDIR)/libacq.pc"
	chmod 644 "$(DESTDIR)$(PCDIR)/libacq.pc"

# An install that happens only after a change, for the build of FFmpeg.
stage: $(O)/staged
$(O)/staged: $(LIBRARIES) $(HEADERS)
	rm -rf "$(INCLUDEDIR)/acq"
	$(MAKE) install
	touch $@

uninstall:
	rm -f $(HEADERS:include/%="$(DESTDIR)$(INCLUDEDIR)/%") "$(DESTDIR)$(PCDIR)/libacq.pc" \
	    $(foreach file,libacq.a libacq.so $(SONAME) libacq.so.$(VERSION),"$(DESTDIR)$(LIBDIR)/$(file)")
	rmdir "$(DESTDIR)$(INCLUDEDIR)/acq" 2>/dev/null || true

clean:
	rm -rf $(O)

-include $(OBJECTS:.o=.d)

.PHONY: all install stage uninstall clean FORCE
