#!/bin/sh
# Usage: quietly.sh LOG WHAT COMMAND...
# Runs a build step with its output in LOG and a progress line in its place. If the step
# fails, prints the first errors and the end of LOG. With V=1 it only runs the command.
#
# A terminal gets one line that is rewritten; anything else gets a line for every 250 files.
# TOTAL, if set, is the number of files that the step will compile.
set -eu
log=$1
what=$2
shift 2
[ "${V:-0}" = 0 ] || exec "$@"

tab=$(printf '\t')

show_progress() {
    count=0
    while IFS= read -r line || [ -n "$line" ]; do
        printf '%s\n' "$line" >&3
        case $line in
        CC"$tab"* | AS"$tab"* | X86ASM"$tab"*) count=$((count + 1)) ;;
        *) continue ;;
        esac
        so_far="file $count"
        [ "${TOTAL:-0}" -lt $count ] || so_far="$so_far of $TOTAL"
        if [ -t 1 ]; then
            printf '\rBuilding %s: %s\033[K' "$what" "$so_far"
        elif [ $((count % 250)) = 1 ]; then
            echo "Building $what: $so_far"
        fi
    done
    [ $count = 0 ] || [ ! -t 1 ] || echo
}

# Other jobs run on after one has failed, so the error need not be among the last lines.
show_failure() {
    grep -v "^[A-Z0-9]*$tab" "$log" | awk '
        { line[NR] = $0 }
        !first && /error[: ]|undefined reference|\*\*\*/ { first = NR }
        END {
            for (n = 1; n <= NR; n++)
                if (n > NR - 15 || first && n >= first - 3 && n < first + 40)
                    print line[shown = n]
                else if (shown && shown == n - 1)
                    print "..."
        }'
    echo "error: could not build $what. The whole log is $log; 'make V=1' shows every command."
}

# A pipe would hide the status, so success is recorded in a file.
mkdir -p "$(dirname "$log")"
succeeded=$log.$$
trap 'rm -f "$succeeded"' EXIT
{ ! "$@" 2>&1 || : >"$succeeded"; } | show_progress 3>"$log"
[ -f "$succeeded" ] || { show_failure >&2 && exit 1; }
