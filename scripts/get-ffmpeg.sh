#!/bin/sh
# Usage: get-ffmpeg.sh DOWNLOAD_DIR SERIES
# Downloads FFmpeg's source unless it is there, and prints the tarball's path.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"

DEBIAN_KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg
read -r series debian_suite release release_sha256 <<END
$(grep "^$2 " "$root/scripts/series.txt")
END

mkdir -p "$1"
cd "$1"
download=$PWD
tarball=$download/ffmpeg-$series.tar.xz
log=$download/download.log

# The main archive among the machine's own sources: it serves a plain Debian suite.
debian_archive() {
    # shellcheck disable=SC2016
    apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
        awk '$1 ~ /^(bullseye|bookworm|trixie|forky|sid|(old|un)?stable|testing)$/ &&
             $2 == "main" && $3 ~ /debian\/?$|^mirror/ { print $3; exit }'
}

private_apt() {
    apt-get -o Dir::Etc::SourceList="$download/apt/sources.list" \
        -o Dir::Etc::SourceParts="$download/apt/parts" \
        -o Dir::State::Lists="$download/apt/lists" \
        -o Dir::Cache="$download/apt/cache" "$@"
}

from_debian() {
    have apt-get && [ -f "$DEBIAN_KEYRING" ] || return 1
    archive=$(debian_archive)
    [ -n "$archive" ] || return 1
    rm -rf apt
    mkdir -p apt/parts apt/lists/partial apt/cache/archives/partial
    echo "deb-src [signed-by=$DEBIAN_KEYRING] $archive $debian_suite main" >apt/sources.list
    private_apt update && (cd apt && private_apt source --download-only --tar-only ffmpeg) || return 1
    # The suite may have moved on to another series.
    for file in apt/ffmpeg_"$series".orig.tar.xz apt/ffmpeg_"$series".[0-9]*.orig.tar.xz; do
        [ ! -f "$file" ] || { mv "$file" "$tarball" && rm -rf apt && return; }
    done
    echo "Debian $debian_suite does not have FFmpeg $series"
    return 1
}

from_release() {
    url=https://ffmpeg.org/releases/ffmpeg-$release.tar.xz
    if have curl; then
        curl -fsSL -o release.part "$url" || return 1
    else
        wget -q -O release.part "$url" || return 1
    fi
    sum=$(sha256sum release.part 2>/dev/null || shasum -a 256 release.part)
    if [ "${sum%% *}" != "$release_sha256" ]; then
        echo "$url has SHA-256 ${sum%% *}, not $release_sha256"
        return 1
    fi
    mv release.part "$tarball"
}

if [ ! -f "$tarball" ]; then
    echo "Downloading the source of FFmpeg $series" >&2
    { from_debian || from_release; } >"$log" 2>&1 ||
        die "could not download FFmpeg $series: $(tail -n 1 "$log")" \
            "The whole log is $log." \
            "Check the network, or get ffmpeg-$release.tar.xz yourself and run" \
            "./configure --ffmpeg-src=ffmpeg-$release.tar.xz"
fi
echo "$tarball"
