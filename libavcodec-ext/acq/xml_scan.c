/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/error.h"

#include "xml_scan.h"

FFXmlScanner ff_acq_xml_scanner(const uint8_t *xml, int size)
{
    while (size && !xml[size - 1])
        size--;
    return (FFXmlScanner){ .rest = { (const char *)xml, (const char *)xml + size } };
}

static int has_prefix(const char *p, const char *end, const char *prefix)
{
    size_t length = strlen(prefix);

    return (size_t)(end - p) >= length && !memcmp(p, prefix, length);
}

static const char *skip_space(const char *p, const char *end)
{
    while (p < end && av_isspace(*p))
        p++;
    return p;
}

static const char *skip_name(const char *p, const char *end)
{
    while (p < end && !av_isspace(*p) && !strchr("<>/=\"'", *p))
        p++;
    return p;
}

/* These three return what follows the construct, or NULL if it does not end. */

static const char *skip_past(const char *p, const char *end, const char *mark)
{
    for (; p < end; p++)
        if (*p == *mark && has_prefix(p, end, mark))
            return p + strlen(mark);
    return NULL;
}

static const char *skip_declaration(const char *p, const char *end)
{
    for (int open = 0; p < end; p++) {
        if ((*p == '"' || *p == '\'') && !(p = memchr(p + 1, *p, end - p - 1)))
            return NULL;
        open += (*p == '<') - (*p == '>');
        if (!open)
            return p + 1;
    }
    return NULL;
}

static const char *read_element_tag(const char *p, const char *end, FFXmlTag *tag)
{
    FFXmlText list, name, value;

    if (has_prefix(++p, end, "/")) {
        tag->kind = FF_XML_CLOSE;
        p++;
    }
    tag->name = (FFXmlText){ p, skip_name(p, end) };
    for (; p < tag->name.end; p++)
        if (*p == ':')
            tag->name.start = p + 1;
    if (tag->name.start == tag->name.end)
        return NULL;

    list = (FFXmlText){ p, end };
    while (tag->kind == FF_XML_OPEN && ff_acq_xml_next_attribute(&list, &name, &value))
        ;
    tag->attributes = (FFXmlText){ p, list.start };
    p               = skip_space(list.start, end);
    if (tag->kind == FF_XML_OPEN && has_prefix(p, end, "/")) {
        tag->kind = FF_XML_EMPTY;
        p++;
    }
    return has_prefix(p, end, ">") ? p + 1 : NULL;
}

int ff_acq_xml_next_tag(FFXmlScanner *s, FFXmlTag *tag)
{
    const char *p = s->rest.start, *end = s->rest.end, *next;

    while (p < end && *p && *p != '<')
        p++;
    s->rest.start = p;
    if (p == end)
        return s->depth ? AVERROR_INVALIDDATA : 0;

    *tag = (FFXmlTag){ .kind = FF_XML_OPEN, .name = { p, p }, .attributes = { p, p } };
    if (has_prefix(p, end, "<?")) {
        tag->kind = FF_XML_INSTRUCTION;
        next      = skip_past(p, end, "?>");
    } else if (has_prefix(p, end, "<!-") || has_prefix(p, end, "<![")) {
        tag->kind = FF_XML_COMMENT;
        next      = skip_past(p, end, p[2] == '-' ? "-->" : "]]>");
    } else if (has_prefix(p, end, "<!")) {
        tag->kind = FF_XML_DECLARATION;
        next      = skip_declaration(p, end);
    } else {
        next = *p ? read_element_tag(p, end, tag) : NULL;
    }
    if (!next || (tag->kind == FF_XML_CLOSE && !s->depth))
        return AVERROR_INVALIDDATA;

    s->depth -= tag->kind == FF_XML_CLOSE;
    tag->depth = s->depth;
    s->depth += tag->kind == FF_XML_OPEN;
    tag->all      = (FFXmlText){ p, next };
    s->rest.start = next;
    return 1;
}

int ff_acq_xml_skip_element(FFXmlScanner *s, const FFXmlTag *tag)
{
    FFXmlTag inner;

    while (s->depth > tag->depth)
        if (ff_acq_xml_next_tag(s, &inner) < 0)
            return AVERROR_INVALIDDATA;
    return 0;
}

int ff_acq_xml_next_attribute(FFXmlText *list, FFXmlText *name, FFXmlText *value)
{
    const char *end = list->end, *p = skip_space(list->start, end);

    *name = (FFXmlText){ p, skip_name(p, end) };
    p     = skip_space(name->end, end);
    if (name->start == name->end || !has_prefix(p, end, "="))
        return 0;
    p = skip_space(p + 1, end);
    if (p == end || (*p != '"' && *p != '\''))
        return 0;
    *value = (FFXmlText){ p + 1, memchr(p + 1, *p, end - p - 1) };
    if (!value->end)
        return 0;
    list->start = value->end + 1;
    return 1;
}

FFXmlText ff_acq_xml_attribute(const FFXmlTag *tag, const char *name)
{
    FFXmlText list = tag->attributes, found, value;

    while (ff_acq_xml_next_attribute(&list, &found, &value))
        if (ff_acq_xml_is(found, name))
            return value;
    return (FFXmlText){ list.start, list.start };
}

/** @return the character that an escape at *p stands for, which is then stepped over; or -1 */
static int32_t read_escape(const char **p, const char *end)
{
    static const char *const names[] = { "&amp;", "&lt;", "&gt;", "&quot;", "&apos;" };
    const int is_hex                 = has_prefix(*p, end, "&#x");
    char digits[10]                  = "", *stop;
    long code;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(names); i++) {
        if (has_prefix(*p, end, names[i])) {
            *p += strlen(names[i]);
            return "&<>\"'"[i];
        }
    }
    if (!has_prefix(*p, end, "&#"))
        return -1;
    memcpy(digits, *p + 2 + is_hex, FFMIN(end - *p - 2 - is_hex, (int)sizeof(digits) - 1));
    code = strtol(digits, &stop, is_hex ? 16 : 10);
    if (*stop != ';' || code <= 0 || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
        return -1;
    *p += 2 + is_hex + (stop - digits) + 1;
    return code;
}

void ff_acq_xml_unescape(AVBPrint *out, FFXmlText value)
{
    const char *p = skip_space(value.start, value.end), *end = value.end;

    while (end > p && av_isspace(end[-1]))
        end--;
    while (p < end) {
        const uint8_t *next = (const uint8_t *)p;
        int32_t code        = read_escape(&p, end);
        uint8_t byte;

        if (code < 0) {
            if (av_utf8_decode(&code, &next, (const uint8_t *)end, 0) < 0) {
                av_bprintf(out, "\\x%02x", (uint8_t)*p++);
                continue;
            }
            p = (const char *)next;
        }
        if (av_isspace(code))
            av_bprint_chars(out, ' ', 1);
        else if (code < ' ' || code == 0x7f)
            av_bprintf(out, "\\x%02x", code);
        else
            PUT_UTF8(code, byte, av_bprint_chars(out, byte, 1);)
    }
}
