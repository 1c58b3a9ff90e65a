#!/bin/sh
# Usage: check-upstream.sh [PATTERNS]
# Runs FFmpeg's own FATE tests that need no samples, or those whose name matches one of PATTERNS.
# A test in fate-tests/upstream-changes.txt must still run, and must differ from its reference.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
. "$root/scripts/common.sh"
export LC_ALL=C

build=${BUILD:-$root/build}
changes=fate-tests/upstream-changes.txt
work=$build/check-upstream

# Without GIT_DIR, fate-source would take our repository for FFmpeg's.
fate() {
    MAKEFLAGS='' GIT_DIR=none LD_LIBRARY_PATH=$build/lib make -k -j"${JOBS:-1}" -C "$build/obj" --no-print-directory \
        -f Makefile -f "$root/scripts/ffmpeg.mk" ROOT="$root" SAMPLES= "$@"
}

# run_tests LIST [MAKE_ARGUMENT]...
run_tests() {
    list=$1
    shift
    # shellcheck disable=SC2046 # a list of targets
    [ ! -s "$list" ] || fate "$@" $(sed 's/^/fate-/' "$list") 2>&1 || true
}

rm -rf "$work"
mkdir -p "$work"
fate -s fate-list | sed -n 's/^fate-//p' | grep -E -e "$(printf %s "${1:-.}" | tr -s " " "|")" | sort >"$work/all"
[ -s "$work/all" ] || die "no FATE test of this build matches ${1:-}"
sed 's/#.*//' "$root/$changes" | awk '{ for (i = 1; i <= NF; i++) print $i }' | sort >"$work/changes"
comm -12 "$work/changes" "$work/all" >"$work/listed"
[ "$(cat "$build/profile")" = full ] || echo "This is a lean build, which has only some of FFmpeg's tests."
echo "Running $(wc -l <"$work/all") FATE tests; the log is $work/log"

# First every test, the listed ones judged by their exit status alone. A test that could
# not be built leaves no report, and so counts as failed.
reports=$build/obj/tests/data/fate
rm -f "$reports"/*.rep
# shellcheck disable=SC2016 # for make, whose test for $@ keeps the setting from a test's prerequisites
sed 's/.*/fate-&: CMP = $(if $(filter fate-&,$@),null)/' "$work/changes" >"$work/changes.mk"
run_tests "$work/all" -f "$work/changes.mk" >"$work/log"
find "$reports" -name '*.rep' -exec cat {} + | sed -n 's/^\([^:]*\):0:.*/\1/p' | sort >"$work/passed"
comm -23 "$work/all" "$work/passed" >"$work/failed"

run_tests "$work/listed" IGNORE_TESTS="$(xargs <"$work/changes")" >"$work/listed.log"
sed -En 's/^IGNORE(\\t|[[:space:]])//p' "$work/listed.log" | sort | comm -13 - "$work/listed" |
    comm -23 - "$work/failed" >"$work/stale"

sed "s|.*|FAIL &: see the log and $reports/&.err|" "$work/failed"
sed "s|.*|FAIL &: gives upstream's output again, so take it out of $changes|" "$work/stale"
failed=$(cat "$work/failed" "$work/stale" | wc -l)
echo "$(wc -l <"$work/listed") of them differ on purpose, as $changes explains"
echo "$(($(wc -l <"$work/all") - failed)) passed, $failed failed"
[ "$failed" -eq 0 ]
