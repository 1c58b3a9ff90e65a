#!/bin/sh
# Usage: install.sh install|uninstall, with BUILD, PREFIX and DESTDIR in the environment
#
# The install keeps a list of what it wrote. Uninstalling works from that list, so it
# needs no build, and it leaves a file that something else has since replaced.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"
umask 022

build=${BUILD:-$root/build}
prefix=${PREFIX:-$(sed -n 's/^prefix=//p' "$build/obj/ffbuild/config.mak" 2>/dev/null || echo /usr/local)}
case $prefix in
/*) ;;
\~ | \~/*) prefix=$HOME${prefix#?} ;;
*) prefix=$PWD/${prefix#./} ;;
esac
prefix=${prefix%/}
dest=${DESTDIR:-}
list=$prefix/share/ffmpeg-acq/installed-files
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

not_writable() {
    die "could not write to $dest$prefix" "Run this as root, or choose a folder of your own with PREFIX=DIR."
}

# for_each COMMAND...: runs it in DESTDIR, on the paths that it reads
for_each() {
    tr '\n' '\0' >"$work/each"
    [ ! -s "$work/each" ] || (cd "$dest/" && xargs -0 "$@") <"$work/each"
}

# A line is "CHECKSUM SIZE PATH", "link - PATH", or "folder - PATH" for a folder that we make.
describe() {
    cd "$1"
    find . -type f -exec cksum {} +
    find . -type l | sed 's/^/link - /'
    find . -depth -type d | while IFS= read -r path; do
        [ -d "$dest/$path" ] || printf 'folder - %s\n' "$path"
    done
}

# paths PATTERN LIST: those in the lines that start with it
paths() {
    grep "^$1" "$2" | cut -d ' ' -f 3-
}

# Leaves the files that it has kept in $work/changed.
remove_listed() {
    cp "$dest$list" "$work/old"
    [ -w "$dest${list%/*}" ] || not_writable
    paths '[0-9]' "$work/old" | for_each cksum >"$work/present" 2>/dev/null || true
    grep -Fxvf "$work/old" "$work/present" >"$work/changed" || true
    grep -Fxf "$work/old" "$work/present" | paths '' - | for_each rm -f || not_writable
    paths link "$work/old" | while IFS= read -r path; do
        [ -e "$dest/$path" ] || rm -f "$dest/$path"
    done
    rm -f "$dest$list"
    paths folder "$work/old" | for_each rmdir 2>/dev/null || true
}

install_all() {
    MAKEFLAGS='' make -s -j"${JOBS:-1}" -C "$build/obj" -f Makefile -f "$root/scripts/ffmpeg.mk" \
        -f "$root/scripts/ffmpeg-install.mk" ROOT="$root" prefix="$prefix" DESTDIR="$work/root" \
        acq-install >"$work/log" || die "could not gather the files to install: $(tail -n 1 "$work/log")"
    mkdir -p "$work/root${list%/*}"

    [ ! -f "$dest$list" ] || remove_listed
    (describe "$work/root") >"$work/new"
    { mkdir -p "$dest${list%/*}" && cp "$work/new" "$dest$list"; } || not_writable
    # Folders are left out, so that those which exist keep their owner and mode.
    paths '[0-9l]' "$work/new" | tar -C "$work/root" -cf "$work/files.tar" -T -
    tar -C "$dest/" --no-same-owner -xmf "$work/files.tar" || not_writable
    echo "Installed in $dest$prefix"
}

case ${1:-} in
install) install_all ;;
uninstall)
    if [ -f "$dest$list" ]; then
        remove_listed
        paths '' "$work/changed" | sed 's/^\./Kept, as it has changed since the install: /'
        echo "Removed from $dest$prefix"
    else
        echo "Nothing to remove: ffmpeg-acq is not installed in $dest$prefix"
    fi
    ;;
*) die "usage: install.sh install|uninstall" ;;
esac
