# libacq alone: make, make install (PREFIX, DESTDIR), make uninstall.
# SHARED= leaves the shared library out. For Windows there is only the static one.

O      ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g

LIBDIR     = $(PREFIX)/lib
INCLUDEDIR = $(PREFIX)/include
PCDIR      = $(LIBDIR)/pkgconfig
SYSTEM    := $(shell $(CC) -dumpmachine)
SHARED     = $(if $(findstring mingw,$(SYSTEM)),,yes)

VERSION   := $(shell sed -n 's/^.define ACQ_VERSION_[A-Z]*  *\([0-9][0-9]*\)$$/\1/p' include/acq/version.h | paste -sd. -)
MAJOR     := $(firstword $(subst ., ,$(VERSION)))
HEADERS   := $(sort $(wildcard include/acq/*.h))
OBJECTS   := $(patsubst src/%.c,$(O)/%.o,$(sort $(wildcard src/*.c)))

ifeq ($(findstring apple,$(SYSTEM)),)
LINK_NAME    := libacq.so
SONAME       := libacq.so.$(MAJOR)
FULL_NAME    := libacq.so.$(VERSION)
PIC_FLAGS    := -fPIC -fno-semantic-interposition
SHARED_FLAGS := -shared -Wl,-soname,$(SONAME) -Wl,--version-script,libacq.map
else
LINK_NAME    := libacq.dylib
SONAME       := libacq.$(MAJOR).dylib
FULL_NAME    := libacq.$(VERSION).dylib
PIC_FLAGS    := -fPIC
SHARED_FLAGS := -dynamiclib -Wl,-install_name,@rpath/$(SONAME) -Wl,-current_version,$(VERSION) \
    '-Wl,-exported_symbol,_acq_*'
endif

LIBRARIES := $(O)/libacq.a $(if $(SHARED),$(O)/$(LINK_NAME))

all: $(LIBRARIES)

# A removed file makes nothing newer, so the list of files is a prerequisite too.
$(O)/contents: FORCE
	@mkdir -p $(O)
	@echo '$(notdir $(HEADERS) $(OBJECTS))' | cmp -s - $@ || echo '$(notdir $(HEADERS) $(OBJECTS))' >$@

$(O)/%.o: src/%.c
	@mkdir -p $(O)
	$(CC) -std=c11 -Wall -Wextra $(PIC_FLAGS) -Iinclude $(CPPFLAGS) $(CFLAGS) -MMD -MP -MT '$$(O)/$(@F)' -c -o $@ $<

$(O)/libacq.a: $(OBJECTS) $(O)/contents
	rm -f $@
	$(AR) rcs $@ $(OBJECTS)

$(O)/$(LINK_NAME): $(OBJECTS) $(O)/contents libacq.map
	$(CC) $(SHARED_FLAGS) $(LDFLAGS) -o $@ $(OBJECTS) -lm
	ln -sf $(LINK_NAME) $(O)/$(SONAME)

install: all
	install -d "$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(PCDIR)" "$(DESTDIR)$(INCLUDEDIR)/acq"
	install -p -m 644 $(HEADERS) "$(DESTDIR)$(INCLUDEDIR)/acq"
	install -p -m 644 $(O)/libacq.a "$(DESTDIR)$(LIBDIR)"
ifneq ($(SHARED),)
	install -p $(O)/$(LINK_NAME) "$(DESTDIR)$(LIBDIR)/$(FULL_NAME)"
	ln -sf $(FULL_NAME) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/$(LINK_NAME)"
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
	    $(foreach file,libacq.a $(LINK_NAME) $(SONAME) $(FULL_NAME),"$(DESTDIR)$(LIBDIR)/$(file)")
	rmdir "$(DESTDIR)$(INCLUDEDIR)/acq" 2>/dev/null || true

clean:
	rm -rf $(O)

-include $(OBJECTS:.o=.d)

.PHONY: all install stage uninstall clean FORCE
