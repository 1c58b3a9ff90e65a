#!/bin/sh
# Usage: install.sh MANDIR OPTIONS_COMMAND...
# Adds our components to FFmpeg's pages in MANDIR, and makes section 7 pages of README.md
# and docs/. OPTIONS_COMMAND runs the program built from options.c.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
. "$root/scripts/common.sh"

mandir=$1
shift
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# add_sections PAGE SECTION...: inserts them before SEE ALSO
add_sections() {
    page=$mandir/man1/$1.1
    shift
    [ -f "$page" ] || return 0
    (cd "$work" && cat "$@") >"$work/sections"
    awk -v sections="$work/sections" '
        /^\.SH "?SEE ALSO/ && !added++ { while ((getline line <sections) > 0) print line }
        { print }
        END { exit !added }' "$page" >"$work/page" || die "$page has no SEE ALSO section to put ours before"
    cat "$work/page" >"$page"
}

# add_page MARKDOWN NAME
add_page() {
    awk -v name="$2" -v version="$(project_version)" -f "$root/scripts/man/markdown.awk" "$1" >"$mandir/man7/$2.7"
}

# What we wrote, with adjacent string literals joined as the compiler joins them.
{
    find "$root"/libav*-ext -name '*.[ch]' -exec cat {} +
    sed -n 's/^+//p' "$root"/patches/*.patch
} | perl -0777 -pe 's/"[\s\\]+"//g' >"$work/source"

for kind in codecs formats bitstream-filters; do
    "$@" $kind "$work/source" >"$work/$kind" && continue
    grep -Eq -- '--(enable-cross-compile|cross-prefix)' ffbuild/config.mak || die "could not list our $kind"
    echo "ffmpeg-$kind(1) lacks our options: give ./configure --target-exec=EMULATOR to add them" >&2
done
cat >"$work/pointer" <<'END'
.SH "FFMPEG\-ACQ"
This build also handles camera acquisition metadata (RDD 18), camera position (ST 315) and
ancillary data (ST 291), and has its own DV codec. The manual for these starts at \fBffmpeg\-acq\fR(7).
END

for kind in codecs formats bitstream-filters; do
    add_sections ffmpeg-$kind pointer $kind
done
for program in ffmpeg ffprobe ffplay; do
    add_sections $program pointer
    add_sections $program-all pointer codecs bitstream-filters formats
done

mkdir -p "$mandir/man7"
[ ! -f "$root/README.md" ] || add_page "$root/README.md" ffmpeg-acq
for file in "$root"/docs/*.md; do
    [ ! -f "$file" ] || add_page "$file" "ffmpeg-acq-$(basename "$file" .md)"
done
