#!/bin/sh
# Makes BUILD/ffmpeg-acq_VERSION_ARCH.deb from the finished build.
#
# Everything lies in /opt/ffmpeg-acq, where neither the shell nor the loader looks, so
# the system's FFmpeg stays in charge. Only names that end in -acq are linked into /usr.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"
umask 022

build=${BUILD:-$root/build}
home=/opt/ffmpeg-acq
have dpkg-shlibdeps || die "dpkg-shlibdeps is missing" "Install dpkg-dev; 'make packages' does."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/debian/ffmpeg-acq

add_links() {
    mkdir -p "$tree/usr/bin" "$tree/usr/share/man/man7" "$tree/usr/share/doc/ffmpeg-acq"
    for program in "$tree$home"/bin/*; do
        [ ! -f "$program" ] || ln -s "${program#"$tree"}" "$tree/usr/bin/${program##*/}-acq"
    done
    for page in "$tree$home"/share/man/man7/*; do
        [ ! -f "$page" ] || ln -s "${page#"$tree"}" "$tree/usr/share/man/man7/"
    done
    cat "$tree$home"/share/doc/ffmpeg-acq/LICENSE* >"$tree/usr/share/doc/ffmpeg-acq/copyright"
}

dependencies() {
    echo 'Source: ffmpeg-acq' >"$work/debian/control"
    find "$tree$home" -type f \( -path '*/bin/*' -o -name '*.so.*' \) >"$work/binaries"
    (cd "$work" && xargs dpkg-shlibdeps -O --warnings=0 --ignore-missing-info -l"$tree$home/lib" <binaries) \
        >"$work/depends" 2>"$work/log" || die "dpkg-shlibdeps failed: $(cat "$work/log")"
    sed -n 's/^shlibs:Depends=//p' "$work/depends"
}

PREFIX=$home DESTDIR=$tree "$root/scripts/install.sh" install >/dev/null
rm -r "$tree$home/share/ffmpeg-acq" # dpkg keeps the list of files
stray=$(find "$tree" ! -type d ! -path "$tree$home/*" | head -n 1)
[ -z "$stray" ] || die "${stray#"$tree"} lies outside $home" \
    "Run ./configure without --libdir, --bindir and the like."
add_links

mkdir "$tree/DEBIAN"
version=$(project_version)+ffmpeg$(cat "$build/upstream/RELEASE")
architecture=$(dpkg-architecture -qDEB_HOST_ARCH)
depends=$(dependencies)
licence=$(sed -n 's/^#define FFMPEG_LICENSE "\(.*\)"/\1/p' "$build/obj/config.h")
grep -q 'CONFIG_LIBX264 1' "$build/obj/config.h" ||
    echo "This package cannot make H.264. For one that can, run ./configure --gpl first." >&2
cat >"$tree/DEBIAN/control" <<END
Package: ffmpeg-acq
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-ffmpeg-acq} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$tree" | cut -f1)
Depends: $depends
Recommends: ca-certificates
Section: video
Priority: optional
Description: FFmpeg with camera acquisition metadata and a fast DV codec
 Reads, writes and converts RDD 18 lens and exposure metadata, ST 315 camera
 positions and ST 291 ancillary data. It installs into $home, beside
 the system's FFmpeg; the programs are called ffmpeg-acq and ffprobe-acq.
 .
 This build is under the $licence.
END
(cd "$tree" && find opt usr -type f -exec md5sum {} +) >"$tree/DEBIAN/md5sums"

package=$build/ffmpeg-acq_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zxz -z1 --build "$tree" "$package" >/dev/null
echo "$package"
