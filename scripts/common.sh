# shellcheck shell=sh
# Sourced by the other scripts, which set $root (the checkout) first.

die() {
    printf 'error: %s\n' "$1" >&2
    shift
    for line; do printf '  %s\n' "$line" >&2; done
    exit 1
}

have() {
    command -v "$1" >/dev/null 2>&1
}

# The project and libacq share one version.
project_version() {
    sed -n 's/^#define ACQ_VERSION_[A-Z]*  *\([0-9][0-9]*\)$/\1/p' "${root:?}/libacq/include/acq/version.h" | paste -sd. -
}

# The FFmpeg series that we build on, one a line, the default first.
all_series() {
    awk '!/^#/ { print $1 }' "$root/scripts/series.txt"
}

# series_of SOURCE_DIR: fails unless that is a release of one of them
series_of() {
    all_series | grep -Fx "$(sed -E 's/^([0-9]+\.[0-9]+)\.[0-9]+$/\1/' "$1/RELEASE")"
}

# Leaves an identical file alone, so that make does not rebuild from it.
copy_if_changed() {
    cmp -s "$1" "$2" || { mkdir -p "$(dirname "$2")" && cp "$1" "$2"; }
}
