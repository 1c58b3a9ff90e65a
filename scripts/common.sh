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

# Leaves an identical file alone, so that make does not rebuild from it.
copy_if_changed() {
    cmp -s "$1" "$2" || { mkdir -p "$(dirname "$2")" && cp "$1" "$2"; }
}
