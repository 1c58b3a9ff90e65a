#!/bin/sh
# Usage: overlay.sh BUILD_DIR
# Links our folders into FFmpeg's tree and declares the components they define.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"
export LC_ALL=C

tree=$1/ffmpeg
scratch=$1/overlay.tmp

link() {
    [ "$(readlink "$tree/$2")" = "$root/$1" ] || ln -sfn "$root/$1" "$tree/$2"
}

for library in libavcodec libavformat; do
    link "$library-ext" "$library/ext"
    find "$root/$library-ext" -name '*.c' -exec sed -En \
        's/^const (FF(Codec|CodecParser|BitStreamFilter|InputFormat|OutputFormat)|AVCodecParser) +(ff_[a-z0-9_]+) = \{$/extern const struct \1 \3;/p' {} + |
        sort >"$scratch"
    copy_if_changed "$scratch" "$tree/$library/ext_components.h"
done
link fftools-ext fftools/ext
link fate-tests/checkasm tests/checkasm/acq
link libacq/include/acq acq

find "$root"/libav*-ext -name '*.deps' | sort | while read -r file; do cat "$file"; done >"$scratch"
copy_if_changed "$scratch" "$tree/ext_deps.sh"
rm -f "$scratch"
