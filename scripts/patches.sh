#!/bin/sh
# Usage: patches.sh BUILD_DIR apply
#        patches.sh BUILD_DIR save NAME
#        patches.sh BUILD_DIR port
#        patches.sh BUILD_DIR edited
#
# apply  brings BUILD_DIR/ffmpeg up to date with patches/. Only files whose
#        content changes are written, so make rebuilds no more than it must.
# save   moves the edits made in BUILD_DIR/ffmpeg into patches/NAME.patch.
# port   sets aside the hunks that do not fit this series, and prints them.
# edited lists the files that have such edits.
#
# BUILD_DIR/upstream is FFmpeg as released. BUILD_DIR/applied holds the patched
# files as last written, which tells a user's edit from a changed patch.
#
# patches/NAME.patch is written for the default series, and the others share every hunk
# that fits. Where one does not, patches/SERIES/NAME.patch has a line "Replaces: ID FILE"
# that leaves it out (see hunks.awk), and hunks of its own, which are applied next. As the
# ID comes from the changed lines, a hunk cannot change without its replacement being
# looked at. "Pending:" is the same line until the replacement has been saved.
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

series=$(series_of "$upstream")
ports=$patches/$series
if [ "$series" = "$(all_series | head -n 1)" ]; then
    saved_in=$patches fuzz=2
else
    # In code that has moved this far, a line of context on each side can match in the wrong place.
    saved_in=$ports fuzz=1
fi

patch_names() {
    for file in "$patches"/*.patch "$ports"/*.patch; do
        [ ! -f "$file" ] || echo "${file##*/}"
    done | sort -u
}

patched_files() {
    find "$patches" "$ports" -maxdepth 1 -name '*.patch' -exec sed -n 's|^+++ b/\([^[:space:]]*\).*|\1|p' {} + 2>/dev/null ||
        true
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

hunks() {
    awk -f "$root/scripts/hunks.awk" "$@"
}

# replaced NAME: the IDs of the shared patch's hunks that this series leaves out
replaced() {
    [ ! -f "$ports/$1" ] || awk '/^(Replaces|Pending): / { printf "%s ", $2 }' "$ports/$1"
}

heading() {
    sed '/^--- a\//,$d' "$1"
}

# try_patch DIR PATCH [OPTION]
try_patch() {
    ! grep -q '^@@ ' "$2" ||
        patch -d "$1" -p1 -F$fuzz --force --no-backup-if-mismatch -r "$work/rejects" ${3:+"$3"} -i "$2" \
            >"$work/log" 2>&1
}

# apply_patch DIR PATCH [NAME_TO_REPORT]
apply_patch() {
    try_patch "$1" "$2" || die "${3:-${2#"$root"/}} does not apply to FFmpeg $(cat "$upstream/RELEASE"):" \
        "$(awk '/^patching file/ { file = $3; next } !/succeeded|rejects/ { print file ": " $0 }' "$work/log")" \
        "Give ./configure an unmodified FFmpeg $series (--ffmpeg-src), or bring the patch up to date" \
        "as docs/contributing.md describes$([ "$saved_in" = "$patches" ] || echo ", with 'make port-patches'")."
}

# apply_shared DIR NAME
apply_shared() {
    ids=$(replaced "$2")
    if [ -z "$ids" ]; then
        [ ! -f "$patches/$2" ] || apply_patch "$1" "$patches/$2"
        return
    fi
    for id in $ids; do
        hunks "$patches/$2" 2>/dev/null | grep -q "^$id " ||
            die "patches/$series/$2 replaces hunk $id, which has changed or is gone from patches/$2" \
                "Run 'make port-patches' on this build, as docs/contributing.md describes."
    done
    hunks -v without="$ids" "$patches/$2" >"$work/shared.patch"
    apply_patch "$1" "$work/shared.patch" "patches/$2"
}

# apply_both DIR NAME
apply_both() {
    apply_shared "$1" "$2"
    [ ! -f "$ports/$2" ] || apply_patch "$1" "$ports/$2"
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
    for name in $(patch_names); do
        apply_both "$work/series" "$name"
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
    wanted=${1%.patch}.patch
    target=$saved_in/$wanted
    edited_files >"$work/edited"
    [ -s "$work/edited" ] || die "no file in $tree has been edited"
    while read -r file; do
        unified_diff "$file" "$(last_written "$file")" "$tree/$file"
    done <"$work/edited" >"$work/edits.patch"
    { patched_files && cat "$work/edited"; } | sort -u >"$work/files"

    copy_files "$upstream" "$work/before"
    for name in $(patch_names); do
        ! expr "$name" \< "$wanted" >/dev/null || apply_both "$work/before" "$name"
    done
    [ "$saved_in" = "$patches" ] || apply_shared "$work/before" "$wanted"
    copy_files "$work/before" "$work/after"
    [ ! -f "$target" ] || apply_patch "$work/after" "$target"
    try_patch "$work/after" "$work/edits.patch" ||
        die "the edits overlap a patch that comes after ${target##*/}" \
            "Save them in that patch, or in a new one with a higher number."

    {
        if [ -f "$target" ]; then
            heading "$target" | sed 's/^Pending: /Replaces: /'
        else
            printf '%s\n\n' "${WHY:-Say here what this patch is for.}"
        fi
        while read -r file; do
            unified_diff "$file" "$work/before/$file" "$work/after/$file"
        done <"$work/files"
    } >"$work/new.patch"
    mkdir -p "$saved_in"
    cp "$work/new.patch" "$target"
    while read -r file; do
        copy_if_changed "$tree/$file" "$applied/$file"
    done <"$work/edited"
    apply
    echo "Saved $(tr '\n' ' ' <"$work/edited")in ${target#"$root"/}"
}

# misfits PATCH SKIPPED_IDS: applies the other hunks one by one, and lists those that fail
misfits() {
    hunks "$1" | while read -r id file; do
        case $2 in *"$id"*) continue ;; esac
        hunks -v only="$id" "$1" >"$work/hunk.patch"
        if try_patch "$work/series" "$work/hunk.patch" --dry-run; then
            try_patch "$work/series" "$work/hunk.patch"
        else
            echo "$id $file"
        fi
    done
}

port_patch() {
    shared=$patches/$1
    own=$ports/$1
    [ -f "$shared" ] || shared=/dev/null
    [ -f "$own" ] || own=/dev/null
    hunks "$shared" >"$work/present"
    misfits "$shared" "$(replaced "$1")" >"$work/shared-misfits"
    misfits "$own" "" >"$work/own-misfits"
    grep -E '^(Replaces|Pending): ' "$own" >"$work/listed" || true
    grep -Ff "$work/present" "$work/listed" >"$work/kept" || true
    [ -s "$work/shared-misfits" ] || [ -s "$work/own-misfits" ] || ! cmp -s "$work/listed" "$work/kept" || return 0

    echo "== $1"
    grep -Fvxf "$work/kept" "$work/listed" | sed 's/^[A-Za-z]*:/Check what replaced this hunk, which has changed:/'
    hunks -v only="- $(xargs <"$work/shared-misfits")" "$shared"
    hunks -v only="- $(xargs <"$work/own-misfits")" "$own"
    {
        heading "$own" | grep -Ev '^(Replaces: |Pending: |$)' || echo "The parts that differ in FFmpeg $series."
        echo
        cat "$work/kept"
        sed 's/^/Pending: /' "$work/shared-misfits"
        echo
        hunks -v without="- $(xargs <"$work/own-misfits")" "$own"
    } >"$work/new.patch"
    mkdir -p "$ports"
    cp "$work/new.patch" "$ports/$1"
}

port() {
    [ "$saved_in" = "$ports" ] || die "patches/ is written for FFmpeg $series" "Give BUILD= a build of another series."
    patched_files | sort -u >"$work/files"
    copy_files "$upstream" "$work/series"
    for name in $(patch_names); do
        port_patch "$name"
    done
    rm -rf "$work/series"
    apply
}

case ${2:-} in
apply) apply ;;
save) save "${3:?give the name of a patch, as in: make save-patch NAME=0120-mxf-read}" ;;
port) port ;;
edited) edited_files ;;
*) die "usage: patches.sh BUILD_DIR apply | save NAME | port | edited" ;;
esac
