#!/bin/sh
# Usage: run.sh [PATTERN]
# Runs each bench_*.c program and bench_*.py script here, one at a time.
set -eu
here=$(cd "$(dirname "$0")" && pwd)

for source in "$here"/bench_*; do
    name=$(basename "${source%.*}")
    echo "$name" | grep -Eq "${1:-.}" || continue
    printf '\n== %s\n' "${name#bench_}"
    case $source in
    *.c) "$BUILD/tests/bench/$name" ;;
    *.py) PYTHONPATH=$here/.. python3 "$source" ;;
    esac
done
