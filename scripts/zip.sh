#!/bin/sh
# Usage: zip.sh WINDOWS_BUILD_DIR
# Makes BUILD/ffmpeg-acq-VERSION-win64.zip from a finished build for Windows.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"

windows=$1
name=ffmpeg-acq-$(project_version)+ffmpeg$(cat "$windows/upstream/RELEASE")-win64
archive=${BUILD:-$root/build}/$name.zip
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
folder=$work/$name

mkdir "$folder"
strip=$(sed -n 's/^STRIP=//p' "$windows/obj/ffbuild/config.mak")
for program in "$windows"/bin/*.exe; do
    cp "$program" "$folder"
    $strip "$folder/${program##*/}"
done
cp -R "$root/README.md" "$root/docs" "$root/LICENSE" "$folder"
cp "$windows/upstream/LICENSE.md" "$folder/LICENSE.FFmpeg.md"

rm -f "$archive"
(cd "$work" && zip -qrX "$archive" "$name")
echo "$archive"
