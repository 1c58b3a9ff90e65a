#!/bin/sh
# Usage: packages.sh [--missing] GROUP...
# Installs the Debian packages in scripts/packages/GROUP*.txt that are missing, or only prints them.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"

only_print=
[ "$1" != --missing ] || { only_print=yes && shift; }
wanted=$(for group; do sed 's/#.*//' "$root/scripts/packages/$group"*.txt; done | tr -s ' \n' '\n' | sort -u)

if ! have dpkg-query || ! have apt-get; then
    [ -z "$only_print" ] || exit 0
    echo "This is not Debian, so nothing is installed. The packages needed there are:"
    echo "$wanted" | xargs
    exit
fi

missing=
for package in $wanted; do
    # shellcheck disable=SC2016
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
[ -n "$missing" ] || exit 0
[ -z "$only_print" ] || { echo "$missing" && exit; }

echo "Missing packages:$missing"
install="apt-get update -q && DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends$missing"
# One unreachable third-party source fails the update, yet the packages may still install.
attempt="apt-get update -q; ${install#*&& }"
if [ "$(id -u)" = 0 ]; then
    sh -c "$attempt" && exit
elif have sudo; then
    sudo sh -c "$attempt" && exit
fi
die "could not install the missing packages" "Run this as root, then try again:" "$install"
