/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A walk through the tags of an XML document, in one pass and with no memory of its own. It reports where things
 * are, so that an edit can leave all other bytes alone. Declarations are stepped over, never acted on.
 */

#ifndef AVCODEC_EXT_ACQ_XML_SCAN_H
#define AVCODEC_EXT_ACQ_XML_SCAN_H

#include <stdint.h>
#include <string.h>

#include "libavutil/bprint.h"

/** A part of the document. */
typedef struct FFXmlText {
    const char *start, *end;
} FFXmlText;

enum FFXmlKind {
    FF_XML_OPEN,        ///< <a>
    FF_XML_EMPTY,       ///< <a/>
    FF_XML_CLOSE,       ///< </a>
    FF_XML_INSTRUCTION, ///< <?a?>
    FF_XML_COMMENT,     ///< or a CDATA section
    FF_XML_DECLARATION, ///< a DTD
};

typedef struct FFXmlTag {
    enum FFXmlKind kind;
    int depth;            ///< 0 for the root's tags
    FFXmlText all;        ///< from < to >
    FFXmlText name;       ///< without a namespace's prefix
    FFXmlText attributes; ///< empty unless the tag starts an element
} FFXmlTag;

typedef struct FFXmlScanner {
    FFXmlText rest;
    int depth;
} FFXmlScanner;

/** NULs at the end are padding. */
FFXmlScanner ff_acq_xml_scanner(const uint8_t *xml, int size);

/** @return 1; 0 at the end; or AVERROR_INVALIDDATA, with s->rest starting at the fault */
int ff_acq_xml_next_tag(FFXmlScanner *s, FFXmlTag *tag);

/** Go behind the element that the last tag started. @return 0 or AVERROR_INVALIDDATA */
int ff_acq_xml_skip_element(FFXmlScanner *s, const FFXmlTag *tag);

/** Take the first attribute off a list. @return whether there was one */
int ff_acq_xml_next_attribute(FFXmlText *list, FFXmlText *name, FFXmlText *value);

/** @return the value as it is written, which is empty if the tag has no such attribute */
FFXmlText ff_acq_xml_attribute(const FFXmlTag *tag, const char *name);

/**
 * Append a value as one line of UTF-8 without padding. XML's own escapes (&amp; &#38;) are undone and other entities
 * stay as they are written. Invalid bytes and controls become \\xNN, as in the text of RDD 18 items.
 */
void ff_acq_xml_unescape(AVBPrint *out, FFXmlText value);

static inline int ff_acq_xml_is(FFXmlText text, const char *word)
{
    size_t length = strlen(word);

    return (size_t)(text.end - text.start) == length && !memcmp(text.start, word, length);
}

static inline int ff_acq_xml_starts(const FFXmlTag *tag, const char *name)
{
    return tag->kind <= FF_XML_EMPTY && ff_acq_xml_is(tag->name, name);
}

/** Append what lies between *from and to, and move *from there. */
static inline void ff_acq_xml_copy(AVBPrint *out, const char **from, const char *to)
{
    av_bprint_append_data(out, *from, to - *from);
    *from = to;
}

#endif /* AVCODEC_EXT_ACQ_XML_SCAN_H */
