#!/bin/sh
# Makes BUILD/ffmpeg-acq-VERSION.tar.gz from the files as they are now.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"
export LC_ALL=C

build=${BUILD:-$root/build}
name=ffmpeg-acq-$(project_version)
mkdir -p "$build"
cd "$root"

# An unpacked tarball has no git, but carries the list of its files.
if [ -e .git ]; then
    files=$(git -c core.quotePath=false ls-files)
    time=$(git log -1 --format=%ct)
else
    files=$(cat .dist-files) || die "this is neither a git checkout nor an unpacked release" \
        "Run 'make dist' in a clone."
    time=$(date -r .dist-files +%s)
fi
printf '%s\n' "$files" >"$build/.dist-files"

tar --sort=name --owner=0 --group=0 --numeric-owner --mode=go=rX --mtime="@${SOURCE_DATE_EPOCH:-$time}" \
    --transform="s|^|$name/|S" -cf "$build/$name.tar" -T "$build/.dist-files" -C "$build" .dist-files
gzip -9nf "$build/$name.tar"
rm "$build/.dist-files"
echo "$build/$name.tar.gz"
