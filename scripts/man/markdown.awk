# Turns a page of our manual into the man page "name". It knows the Markdown that docs/ uses:
# headings, paragraphs, lists, code, tables, bold and links.

# Not gsub, whose treatment of backslashes differs from awk to awk.
function escape(text,    out, c) {
    for (out = ""; match(text, /[-\\'`]/); text = substr(text, RSTART + 1)) {
        c = substr(text, RSTART, 1)
        out = out substr(text, 1, RSTART - 1) (c == "-" ? "\\-" : c == "'" ? "\\(aq" : c == "`" ? "\\(ga" : "\\e")
    }
    return out text
}

function link(label, target,    page) {
    sub(/#.*/, "", target)
    if (target ~ /:\/\//)
        return label " <" target ">"
    if (target !~ /\.md$/)
        return label
    page = target
    sub(/.*\//, "", page)
    sub(/\.md$/, "", page)
    page = "`ffmpeg-acq" (page == "README" ? "" : "-" page) "`(7)"
    return label ~ /\.md`?$/ ? page : label " (" page ")"
}

function expand_links(text,    out, part, rest) {
    for (out = ""; match(text, /\[[^]]+\]\([^ )]+\)/); text = rest) {
        out = out substr(text, 1, RSTART - 1)
        rest = substr(text, RSTART + RLENGTH)
        split(substr(text, RSTART + 1, RLENGTH - 2), part, /\]\(/)
        out = out link(part[1], part[2])
    }
    return out text
}

# Code and bold may span lines, so their state is global.
function prose(text,    out, mark, before) {
    text = expand_links(text)
    for (out = "\\&"; match(text, in_code ? "`" : "`|[*][*]"); ) {
        before = substr(text, 1, RSTART - 1)
        mark = substr(text, RSTART, RLENGTH)
        text = substr(text, RSTART + RLENGTH)
        if (mark == "`")
            in_code = !in_code
        else
            in_bold = !in_bold
        out = out escape(before) (in_code || in_bold ? "\\fB" : "\\fR")
    }
    return out escape(text)
}

function cells(row, cell,    count, i) {
    gsub(/\\\|/, "\001", row)
    gsub(/^ *\| *| *\| *$/, "", row)
    count = split(row, cell, / *\| */)
    for (i = 1; i <= count; i++)
        gsub(/\001/, "|", cell[i])
    return count
}

# A table is rarely narrow enough for a terminal, so each row becomes an entry of a list.
function table_row(row,    cell, count, i) {
    count = cells(row, cell)
    print ".TP 4\n" prose((columns > 2 && heading[1] != "" ? heading[1] ": " : "") cell[1]) TERM_PADDING
    for (i = 2; i <= count; i++)
        if (cell[i] != "")
            print prose((columns > 2 ? heading[i] ": " : "") cell[i]) "\n.br"
}

function begin(kind) {
    if (kind == block)
        return 0
    if (block == "code")
        print ".fi\n.RE"
    if (kind == "code")
        print ".PP\n.RS 4\n.nf"
    if (kind == "paragraph")
        print ".PP"
    block = kind
    return 1
}

# Keeps a short term on a line of its own.
BEGIN { TERM_PADDING = "\\ \\ \\ " }

NR == 1 {
    sub(/^# */, "")
    gsub(/`/, "")
    print ".\\\" -*- coding: utf-8 -*-"
    print ".TH \"" escape(toupper(name)) "\" 7 \"\" \"ffmpeg\\-acq " version "\"\n.nh\n.ad l"
    print ".SH NAME\n" escape(name) " \\- " escape($0 == name ? "FFmpeg with camera metadata and a fast DV codec" : $0)
    print ".SH DESCRIPTION"
    next
}
/^ *```/ { fenced = !fenced; begin(fenced ? "code" : ""); next }
fenced { print "\\&" escape($0); next }
/^ *$/ { begin(""); next }
/^<!--.*-->$/ { next }
/^    / && (block == "" || block == "code") { begin("code"); print "\\&" escape(substr($0, 5)); next }
/^##+ / {
    begin("")
    level = $1
    sub(/^#+ */, "")
    print (level == "##" ? ".SH" : ".SS") "\n" prose(level == "##" && !/[`_]/ ? toupper($0) : $0)
    next
}
/^ *\|[-:| ]*$/ && block == "table" { next }
/^ *\|/ { if (begin("table")) columns = cells($0, heading); else table_row($0); next }
/^ *([-*]|[0-9]+\.) / {
    begin("item")
    print ".IP " ($1 ~ /[0-9]/ ? $1 " 4" : "\\(bu 2")
    sub(/^ *[^ ]+ +/, "")
}
{
    if (block != "item")
        begin("paragraph")
    sub(/^ +/, "")
    print prose($0)
}
END {
    begin("")
    print ".SH \"SEE ALSO\"\n" (name == "ffmpeg-acq" ? "" : "\\fBffmpeg\\-acq\\fR(7), ") "\\fBffmpeg\\-all\\fR(1)"
}
