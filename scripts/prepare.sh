#!/bin/sh
# Usage: prepare.sh BUILD_DIR
# Applies the patches and the overlay, and runs FFmpeg's configure if one of its
# inputs has changed.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"

build=$(cd "$1" && pwd)
"$root/scripts/patches.sh" "$build" apply
"$root/scripts/overlay.sh" "$build"

# options_in FILE: lines such as "muxer: a b" become --enable-muxer=a,b
options_in() {
    sed 's/#.*//' "$root/scripts/$1" | awk '
        /^--/ { print; next }
        /^[a-z]+:/ { sub(/:/, ""); kind = $1; $1 = "" }
        NF { $0 = $0; OFS = ","; $1 = $1; print "--enable-" kind "=" $0; OFS = " " }'
}

# One option a line: the profile's first, so that the user's override them.
{
    printf '%s\n' --enable-shared --enable-static
    if [ "$(cat "$build/profile")" = lean ]; then
        # libpostproc left FFmpeg after 7.1, and its option with it.
        options_in lean.txt | grep -Fvx -e "$([ -d "$build/upstream/libpostproc" ] || echo --disable-postproc)"
        extra=lean-$(series_of "$build/upstream").txt
        [ ! -f "$root/scripts/$extra" ] || options_in "$extra"
    fi
    [ ! -f "$build/gpl" ] || options_in gpl.txt
    ! grep -q -e '^--target-os=mingw' "$build/options" || options_in windows.txt
    [ "$(uname -s)" != Darwin ] || echo --install-name-dir=@rpath
    if ! grep -Eq -- '^--(enable-cross-compile|cross-prefix|disable-autodetect)' "$build/options" &&
        pkg-config --exists freetype2 harfbuzz 2>/dev/null; then
        printf '%s\n' --enable-libfreetype --enable-libharfbuzz
        ! pkg-config --exists fontconfig || echo --enable-libfontconfig
    fi
    cat "$build/options"
} >"$build/ffmpeg-options"

cd "$build/ffmpeg"
inputs=$(cat ../ffmpeg-options configure ext_deps.sh libav*/ext_components.h libav*/all*.c | cksum)
objects=$(find lib*/Makefile libav*/ext/ \( -name Makefile -o -name '*.mk' \) -exec cksum {} + | sort | cksum)
mkdir -p ../obj
cd ../obj

# An object that leaves a list makes nothing newer, so make would not relink by itself.
if [ "$objects" != "$(cat object-lists 2>/dev/null)" ]; then
    [ ! -f object-lists ] || rm -f libav*/lib*.ver libav*/lib*.a
    echo "$objects" >object-lists
fi

[ "$inputs" != "$(cat configured 2>/dev/null)" ] || exit 0

echo "Configuring FFmpeg $(cat ../ffmpeg/RELEASE) ($(cat ../profile) profile)"
rm -f configured
set --
while IFS= read -r option; do set -- "$@" "$option"; done <../ffmpeg-options
../ffmpeg/configure "$@" >configure.log 2>&1 ||
    die "FFmpeg's configure failed: $(sed '/^$/,$d' configure.log | tr '\n' ' ')" \
        "Details are in $build/obj/ffbuild/config.log." \
        "On Debian, 'make packages' installs the tools that the build needs."
grep '^WARNING' configure.log || true
echo "$inputs" >configured
