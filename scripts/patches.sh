#!/bin/sh
# Usage: patches.sh BUILD_DIR apply
#        patches.sh BUILD_DIR save NAME
#        patches.sh BUILD_DIR edited
#
# apply  brings BUILD_DIR/ffmpeg up to date with patches/. Only files whose
#        content changes are written, so make rebuilds no more than it must.
# save   moves the edits made in BUILD_DIR/ffmpeg into patches/NAME.patch.
# edited lists the files that have such edits.
#
# BUILD_DIR/upstream is FFmpeg as released. BUILD_DIR/applied holds the patched
# files as last written, which tells a user's edit from a changed patch.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"
export LC_ALL=C

build=$(cd "$1" && pwd)
patches=${PATCH_DIR:-$root/patches}
upstream=$build/upstream
tree=$build/ffmpeg
applied=$build/applied
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

patched_files() {
    for file in "$patches"/*.patch; do
        [ ! -f "$file" ] || sed -n 's|^+++ b/\([^[:space:]]*\).*|\1|p' "$file"
    done
    [ ! -d "$applied" ] || (cd "$applied" && find . -type f | cut -c3-)
}

# copy_files FROM TO: the files named in $work/files
copy_files() {
    mkdir -p "$2"
    while read -r file; do
        [ -f "$1/$file" ] || die "a patch changes $file, which this FFmpeg does not have" \
            "A patch cannot add a file: put it in libavcodec-ext or libavformat-ext." \
            "If FFmpeg is at fault, rm -rf $build and run ./configure without --ffmpeg-src."
    done <"$work/files"
    [ ! -s "$work/files" ] || tar -C "$1" -cf - -T "$work/files" | tar -C "$2" -xmf -
}

try_patch() {
    patch -d "$1" -p1 --force --no-backup-if-mismatch -r - -i "$2" >"$work/log" 2>&1
}

apply_patch() {
    try_patch "$1" "$2" || die "patches/${2##*/} does not apply to FFmpeg $(cat "$upstream/RELEASE"):" \
        "$(grep -v succeeded "$work/log" | tr '\n' ' ')" \
        "Give ./configure an unmodified FFmpeg 7.1 (--ffmpeg-src), or bring the" \
        "patch up to date as docs/contributing.md describes."
}

last_written() {
    if [ -f "$applied/$1" ]; then echo "$applied/$1"; else echo "$upstream/$1"; fi
}

# unified_diff FILE OLD NEW, with no time stamps
unified_diff() {
    diff -up --label "a/$1" --label "b/$1" "$2" "$3" || [ $? -eq 1 ]
}

apply_series() {
    copy_files "$upstream" "$work/series"
    for patch in "$patches"/*.patch; do
        [ ! -f "$patch" ] || apply_patch "$work/series" "$patch"
    done
}

apply() {
    patched_files | sort -u >"$work/files"
    apply_series
    while read -r file; do
        new=$work/series/$file
        old=$(last_written "$file")
        cmp -s "$new" "$old" && continue
        cmp -s "$old" "$tree/$file" || cmp -s "$new" "$tree/$file" ||
            die "$tree/$file has unsaved edits, and patches/ changes it too" \
                "Keep them with 'make save-patch NAME=...', or drop them with" \
                "cp $old $tree/$file"
        copy_if_changed "$new" "$tree/$file"
        copy_if_changed "$new" "$applied/$file"
    done <"$work/files"
}

edited_files() {
    diff -rq "$upstream" "$tree" | sed -n "s|^Files $upstream/\(.*\) and $tree/.* differ\$|\1|p" |
        while read -r file; do
            cmp -s "$(last_written "$file")" "$tree/$file" || echo "$file"
        done
}

save() {
    target=$patches/${1%.patch}.patch
    edited_files >"$work/edited"
    [ -s "$work/edited" ] || die "no file in $tree has been edited"
    while read -r file; do
        unified_diff "$file" "$(last_written "$file")" "$tree/$file"
    done <"$work/edited" >"$work/edits.patch"
    { patched_files && cat "$work/edited"; } | sort -u >"$work/files"

    copy_files "$upstream" "$work/before"
    for patch in "$patches"/*.patch; do
        if [ -f "$patch" ] && expr "$patch" \< "$target" >/dev/null; then
            apply_patch "$work/before" "$patch"
        fi
    done
    copy_files "$work/before" "$work/after"
    [ ! -f "$target" ] || apply_patch "$work/after" "$target"
    try_patch "$work/after" "$work/edits.patch" ||
        die "the edits overlap a patch that comes after ${target##*/}" \
            "Save them in that patch, or in a new one with a higher number."

    {
        if [ -f "$target" ]; then
            sed '/^--- a\//,$d' "$target"
        else
            printf '%s\n\n' "${WHY:-Say here what this patch is for.}"
        fi
        while read -r file; do
            unified_diff "$file" "$work/before/$file" "$work/after/$file"
        done <"$work/files"
    } >"$work/new.patch"
    cp "$work/new.patch" "$target"
    while read -r file; do
        copy_if_changed "$tree/$file" "$applied/$file"
    done <"$work/edited"
    apply
    echo "Saved $(tr '\n' ' ' <"$work/edited")in ${target#"$root"/}"
}

case ${2:-} in
apply) apply ;;
save) save "${3:?give the name of a patch, as in: make save-patch NAME=0120-mxf-read}" ;;
edited) edited_files ;;
*) die "usage: patches.sh BUILD_DIR apply | save NAME | edited" ;;
esac
