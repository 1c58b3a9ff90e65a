# make install     install into PREFIX (configure's --prefix, else /usr/local), below DESTDIR
# make uninstall   remove what make install put there
# make dist        make a source tarball in $(BUILD)
# make deb         make a Debian package in $(BUILD), which installs into /opt/ffmpeg-acq

export PREFIX DESTDIR JOBS

install: all
	@scripts/install.sh install

uninstall:
	@scripts/install.sh uninstall

dist:
	@scripts/dist.py $(BUILD)

deb: all
	@scripts/deb.sh

.PHONY: install uninstall dist deb
