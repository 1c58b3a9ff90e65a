/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "acq/rdd18.h"
#include "libavutil/avstring.h"
#include "libavutil/macros.h"

#include "clip_xml.h"

#define SPACE " \t\r\n"

/* Text with a position; what is kept is copied down to out, which never passes in. */
typedef struct Cleaner {
    const char *in;
    char *out;
    unsigned strip;
} Cleaner;

static void keep(Cleaner *c, const char *end)
{
    memmove(c->out, c->in, end - c->in);
    c->out += end - c->in;
    c->in = end;
}

static int mentions(const char *start, const char *end, const char *word)
{
    size_t length = strlen(word);

    for (; start + length <= end; start++)
        if (!av_strncasecmp(start, word, length))
            return 1;
    return 0;
}

/* Past the tag or comment that starts at p, or NULL. */
static const char *tag_end(const char *p)
{
    if (av_strstart(p, "<!--", NULL))
        return (p = strstr(p, "-->")) ? p + 3 : NULL;
    for (; *(p += strcspn(p, "\"'>")) != '>'; p++)
        if (!*p || !(p = strchr(p + 1, *p)))
            return NULL;
    return p + 1;
}

/* Past the element that starts at p, or NULL. */
static const char *element_end(const char *p)
{
    int depth = 0;

    do {
        const char *tag = strchr(p, '<');

        if (!tag || !(p = tag_end(tag)))
            return NULL;
        if (tag[1] == '/')
            depth--;
        else if (tag[1] != '!' && tag[1] != '?' && p[-2] != '/')
            depth++;
    } while (depth > 0);
    return p;
}

/* Sony's Group and Item elements say what they are in a name attribute. */
static int is_named(const char *tag, const char *end, const char *word)
{
    const char *name = av_strnstr(tag, " name=", end - tag);

    if (mentions(tag, tag + strcspn(tag, SPACE ">"), word))
        return 1;
    if (!name || (name += strlen(" name=\"")) >= end)
        return 0;
    return mentions(name, name + strcspn(name, "\"'>"), word);
}

static int is_unwanted_element(const Cleaner *c, const char *end)
{
    if (c->in[1] == '/')
        return 0;
    if (c->in[1] == '!')
        return 1;
    if (c->strip & ACQ_RDD18_STRIP_GPS && is_named(c->in, end, "gps"))
        return 1;
    /* CameraAttributes and LensAttributes repeat the items camera and lens. */
    return c->strip & ACQ_RDD18_STRIP_SERIALS && (is_named(c->in, end, "serial") || is_named(c->in, end, "attributes"));
}

/* Some lenses report their serial number for a name. libacq judges the text, as it does in the sets. */
static int holds_serial(const char *text, size_t length)
{
    uint8_t set[128], clean[sizeof(set)];
    char name[64];
    int size;

    av_strlcpy(name, text, FFMIN(length + 1, sizeof(name)));
    if ((size = acq_rdd18_set(set, 0, sizeof(set), "lens", name)) < 0)
        return 1;
    memcpy(clean, set, size);
    return acq_rdd18_strip(clean, size, ACQ_RDD18_STRIP_SERIALS) != size || memcmp(clean, set, size) != 0;
}

/* Copies a tag, with the values of serial numbers and UMIDs, which hold the camera's address, left empty. */
static void keep_tag(Cleaner *c, const char *end)
{
    const char *quote;

    while (c->strip & ACQ_RDD18_STRIP_SERIALS && (quote = c->in + strcspn(c->in, "\"'>")) < end - 1) {
        const char *close = strchr(quote + 1, *quote);
        int unwanted      = mentions(c->in, quote, "serial") || mentions(c->in, quote, "umid") ||
                       (mentions(c->in, quote, "modelName") && holds_serial(quote + 1, close - quote - 1));

        keep(c, quote + 1);
        if (unwanted)
            c->in = close;
        keep(c, close + 1);
    }
    keep(c, end);
}

int ff_acq_strip_clip_xml(char *xml, int size, unsigned strip)
{
    Cleaner c = { xml, xml, strip };
    const char *tag;

    if (!strip)
        return size;
    /* What cannot be read, such as UTF-16, cannot be cleaned. */
    while (size && !xml[size - 1])
        size--;
    if (strip & ACQ_RDD18_STRIP_PRIVATE || strlen(xml) != (size_t)size || !strchr(xml, '<'))
        return 0;

    while ((tag = strchr(c.in, '<'))) {
        const char *end = tag_end(tag);

        keep(&c, tag);
        if (!end)
            return 0;
        if (!is_unwanted_element(&c, end))
            keep_tag(&c, end);
        else if (!(c.in = element_end(tag)))
            return 0;
    }
    keep(&c, xml + size);
    memset(c.out, 0, xml + size - c.out);
    return (int)(c.out - xml);
}
