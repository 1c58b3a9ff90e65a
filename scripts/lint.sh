#!/bin/sh
# Usage: lint.sh [FILE]...
# Runs the linters, the strict compile and the check of includes on our files, by default on all of them.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root"
BUILD=${BUILD:-$root/build}

# FFmpeg's headers count as system headers, so only our own lines are judged.
c_flags() {
    case $1 in
    libacq/*) echo -std=c11 -Ilibacq/include ;;
    libav*-ext/* | fftools-ext/* | fate-tests/checkasm/* | fate-tests/fuzz/fuzz_avchd.c)
        echo -std=c17 -DHAVE_AV_CONFIG_H "$(sed -n 's/^FFMPEG_DEFINES = //p' "$BUILD/toolchain.mk")" \
            -Ilibacq/include -isystem "$BUILD/obj" -isystem "$BUILD/ffmpeg"
        ;;
    *) echo -std=c11 -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE -Ilibacq/include -Ifate-tests -isystem "$BUILD/include" ;;
    esac
}

# shellcheck disable=SC2046 # the flags are a list of words
lint_file() {
    case $1 in
    *.c)
        clang-format --dry-run -Werror "$1" &&
            gcc -fsyntax-only -Wall -Wextra -Werror $(c_flags "$1") "$1" &&
            { report=$(clang-tidy --quiet "$1" -- $(c_flags "$1") 2>&1) || ! echo "$report"; }
        ;;
    *.h) clang-format --dry-run -Werror "$1" ;;
    *.py) flake8 "$1" ;;
    *.sh | configure | .ci/run) shellcheck "$1" ;;
    esac
}

if [ "${1:-}" = --one ]; then
    lint_file "$2"
    exit
fi

files=$(git ls-files --cached --others --exclude-standard -- "$@")
[ -n "$files" ] || { echo "lint: no file matches $*" >&2 && exit 1; }
status=0
echo "$files" | grep -E '\.(c|h|S|asm)$' | xargs scripts/includes.py || status=1
echo "$files" | grep -E '\.(c|h|py|sh)$|^configure$|^\.ci/run$' |
    xargs -I {} -P "$(getconf _NPROCESSORS_ONLN)" scripts/lint.sh --one {} || status=1
[ $status -ne 0 ] || echo "lint: clean"
exit $status
