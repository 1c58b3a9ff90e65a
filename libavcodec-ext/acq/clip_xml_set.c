/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Makes the clip's XML name the lens, camera and slate that acq_metadata sets.
 */

#include "libavutil/avstring.h"
#include "libavutil/macros.h"

#include "edits.h"
#include "xml_scan.h"

/* Item and Meta elements say what they are in their attribute "name". */
static const struct {
    const char *item, *element, *name, *attribute;
} places[] = {
    { "lens", "Lens", NULL, "modelName" },
    { "lens", "Item", "LensAttributes", "value" },
    { "camera", "Item", "CameraAttributes", "value" },
    { "reel", "Meta", "Reel", "content" },
    { "scene", "Meta", "Scene", "content" },
    { "shot", "Meta", "Shot", "content" },
    { "take", "Meta", "Take", "content" },
};

static const char *new_value(const AcqEdits *edits, const char *item)
{
    const AVDictionaryEntry *value = av_dict_get(edits->values, item, NULL, 0);

    return value ? value->value : NULL;
}

int ff_acq_edits_set_in_xml(const AcqEdits *edits)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(places); i++)
        if (new_value(edits, places[i].item))
            return 1;
    return 0;
}

/** XML has no way to write most controls, and readers turn the others into spaces. */
static void print_value(AVBPrint *out, const char *text)
{
    const uint8_t *next = (const uint8_t *)text, *end = next + strlen(text);

    while (next < end) {
        const uint8_t *start = next;
        int32_t code;

        if (av_utf8_decode(&code, &next, end, 0) < 0 || code < ' ')
            av_bprint_chars(out, ' ', 1);
        else if (code < 0x80 && strchr("<>&\"'", code))
            av_bprintf(out, "&#%d;", code);
        else
            av_bprint_append_data(out, (const char *)start, next - start);
    }
}

static void replace_value(const AcqEdits *edits, AVBPrint *out, const char **copied, const FFXmlTag *tag)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(places); i++) {
        const char *text     = new_value(edits, places[i].item);
        FFXmlText attributes = tag->attributes, name, value;

        if (!text || !ff_acq_xml_starts(tag, places[i].element) ||
            (places[i].name && !ff_acq_xml_is(ff_acq_xml_attribute(tag, "name"), places[i].name)))
            continue;
        while (ff_acq_xml_next_attribute(&attributes, &name, &value)) {
            if (ff_acq_xml_is(name, places[i].attribute)) {
                ff_acq_xml_copy(out, copied, value.start);
                print_value(out, text);
                *copied = value.end;
                return;
            }
        }
    }
}

static int has_lens(const uint8_t *xml, int size)
{
    FFXmlScanner scanner = ff_acq_xml_scanner(xml, size);
    FFXmlTag tag;

    while (ff_acq_xml_next_tag(&scanner, &tag) > 0)
        if (ff_acq_xml_starts(&tag, "Lens"))
            return 1;
    return 0;
}

int ff_acq_edits_set_xml(const AcqEdits *edits, AVBPrint *out, const uint8_t *xml, int size)
{
    FFXmlScanner scanner = ff_acq_xml_scanner(xml, size);
    const char *copied = scanner.rest.start, *missing = has_lens(xml, size) ? NULL : new_value(edits, "lens");
    int follows_device = 0, ret;
    FFXmlTag tag;

    while ((ret = ff_acq_xml_next_tag(&scanner, &tag)) > 0) {
        /* With a lens that has no contacts there is no such element. Cameras put it after Device. */
        if (missing && (follows_device || (tag.kind == FF_XML_CLOSE && !tag.depth))) {
            ff_acq_xml_copy(out, &copied, tag.all.start);
            av_bprintf(out, "<Lens modelName=\"");
            print_value(out, missing);
            av_bprintf(out, "\"/>\n%s", follows_device ? "\t" : "");
            missing = NULL;
        }
        replace_value(edits, out, &copied, &tag);
        follows_device = tag.depth == 1 && tag.kind != FF_XML_OPEN && ff_acq_xml_is(tag.name, "Device");
    }
    ff_acq_xml_copy(out, &copied, scanner.rest.end);
    return ret;
}
