# Read after FFmpeg's Makefile and ffmpeg.mk: fills the empty folder DESTDIR.

final = $(subst $(DESTDIR),,$(1))

# The lean profile disables the documentation to save time, yet installs man pages.
WITH_MAN := $(if $(shell grep -x -e --disable-doc $(STAGE)/options),,$(CONFIG_MANPAGES))
ACQ_DOCDIR = $(DESTDIR)$(prefix)/share/doc/ffmpeg-acq

# FFmpeg wrote its pkg-config files for the configured prefix, so they take libacq's folders.
acq-install: install $(if $(WITH_MAN),acq-install-man)
	@$(MAKE) $(LIBACQ_OPTIONS) PREFIX='$(prefix)' DESTDIR='$(DESTDIR)' LIBDIR='$(call final,$(LIBDIR))' \
	    INCLUDEDIR='$(call final,$(INCDIR))' PCDIR='$(call final,$(PKGCONFIGDIR))' install
	@for file in "$(PKGCONFIGDIR)"/*.pc; do \
	    { sed '/^$$/,$$d' "$(PKGCONFIGDIR)/libacq.pc" && sed -E '/^(prefix|libdir|includedir)=/d' "$$file"; } \
	    >"$$file.new" && mv "$$file.new" "$$file" || exit; \
	done
	@mkdir -p "$(ACQ_DOCDIR)"
	@cp -R $(wildcard $(addprefix $(ROOT)/,LICENSE README.md docs examples)) "$(ACQ_DOCDIR)"
	@cp $(SRC_PATH)/LICENSE.md "$(ACQ_DOCDIR)/LICENSE.FFmpeg.md"
	@$(if $(CONFIG_GPL),cp $(SRC_PATH)/COPYING.GPLv$(if $(CONFIG_VERSION3),3,2) "$(ACQ_DOCDIR)/LICENSE.GPL")

acq-install-man: install-man acq-man-options$(EXESUF)
	@$(ROOT)/scripts/man/install.sh "$(MANDIR)" $(TARGET_EXEC) ./acq-man-options$(EXESUF)

acq-man-options.o: $(ROOT)/scripts/man/options.c ffbuild/config.mak
	$(PLAIN_CC) $(PLAIN_CFLAGS) -I$(STAGE)/include -c -o $@ $<

acq-man-options$(EXESUF): acq-man-options.o $(FF_DEP_LIBS)
	$(LD) $(LDFLAGS) $(LDEXEFLAGS) $(LD_O) $< $(FF_EXTRALIBS)

.PHONY: acq-install acq-install-man
