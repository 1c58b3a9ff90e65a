# Usage: awk -f hunks.awk [-v only=IDS | -v without=IDS] PATCH
# Lists a patch's hunks as "ID FILE", or prints the patch with only or without some of them.
# An ID is a hash of the file's name and the changed lines, so it outlasts a change of context.

function hash(text,    i, sum) {
    for (i = 1; i <= length(text); i++)
        sum = (sum * 257 + code[substr(text, i, 1)]) % 268435399
    return sum
}

function end_hunk(    id) {
    if (hunk == "")
        return
    id = sprintf("%07x", hash(file changes (seen[file changes]++)))
    if (only without == "")
        print id, file
    else if (only != "" ? index(only, id) : !index(without, id)) {
        printf "%s%s", heading, hunk
        heading = ""
    }
    hunk = changes = ""
}

BEGIN {
    for (i = 1; i < 256; i++)
        code[sprintf("%c", i)] = i
}
/^--- a\// { end_hunk(); heading = $0 "\n"; next }
/^\+\+\+ b\// { heading = heading $0 "\n"; file = substr($2, 3); next }
/^@@ / && file != "" { end_hunk(); hunk = $0 "\n"; next }
hunk != "" { hunk = hunk $0 "\n" }
hunk != "" && /^[-+]/ { changes = changes $0 "\n" }
END { end_hunk() }
