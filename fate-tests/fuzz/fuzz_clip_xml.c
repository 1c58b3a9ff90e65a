/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The clip's XML: read, cut and cleaned. The input's size chooses the cut and what is cleaned. */

#include "lib/target.h"

/* The libraries export none of this. */
// NOLINTBEGIN(bugprone-suspicious-include)
#include "../../libavcodec-ext/acq/clip_xml.c"
#include "../../libavcodec-ext/acq/clip_xml_clean.c"
#include "../../libavcodec-ext/acq/clip_xml_set.c"
#include "../../libavcodec-ext/acq/clip_xml_write.c"
#include "../../libavcodec-ext/acq/edits_tags.c"
#include "../../libavcodec-ext/acq/xml_scan.c"
// NOLINTEND(bugprone-suspicious-include)

static FFClipXml read_again(const AVBPrint *xml)
{
    uint8_t *copy = exact_copy(xml->str, xml->len, xml->len);
    FFClipXml clip;

    REQUIRE(av_bprint_is_complete(xml) && ff_acq_clip_xml_read(&clip, copy, xml->len) == 0);
    free(copy);
    return clip;
}

static void check_cut(const uint8_t *xml, int size, const FFClipXml *before)
{
    static const int rates[] = { 24, 25, 30, 50, 60, 120, 1000 };
    FFClipCut cut            = { .frames = size % 100 - 1, .differences = size % 5 ? 0 : size };
    FFClipXml after;
    AVBPrint out;

    if (size % 11)
        cut.timecode = ff_acq_timecode_counting((AVRational){ rates[size % 7], 1 }, size & 1);
    cut.timecode.start = size;
    cut.source_fps     = size % 13 ? rates[size / 7 % 7] : 0;
    cut.source         = (FFTimecodeLabel){ size % 24, 0, size % 3, size % 20 };

    av_bprint_init(&out, 0, AV_BPRINT_SIZE_UNLIMITED);
    REQUIRE(ff_acq_clip_xml_cut(&out, xml, size, &cut) == 0);
    after = read_again(&out);
    REQUIRE(after.is_clip == before->is_clip && (after.fault_offset < 0) == (before->fault_offset < 0));
    av_dict_free(&after.tags);
    av_bprint_finalize(&out, NULL);
}

static void check_cleaning(const uint8_t *xml, int size)
{
    AcqEdits edits = { .strip = ACQ_RDD18_STRIP_GPS | (size & 1 ? ACQ_RDD18_STRIP_SERIALS : 0) };
    AVBPrint out;

    av_dict_set(&edits.removed, size & 2 ? "lens" : "date_time", "", 0);
    av_dict_set(&edits.removed, size & 4 ? "camera" : "macro", "", 0);
    av_bprint_init(&out, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_dict_set(&edits.values, "lens", "<\"'&\1\xff", 0);
    if (ff_acq_edits_set_xml(&edits, &out, xml, size) == 0) {
        FFClipXml after = read_again(&out);

        av_dict_free(&after.tags);
    }
    av_dict_free(&edits.values);
    av_bprint_clear(&out);
    if (ff_acq_edits_apply_xml(&edits, &out, xml, size) == 0) {
        FFClipXml after = read_again(&out);

        REQUIRE(out.len <= (unsigned)size && after.fault_offset < 0);
        REQUIRE(!av_dict_get(after.tags, "acq.gps", NULL, AV_DICT_IGNORE_SUFFIX));
        REQUIRE(!av_dict_get(after.tags, size & 2 ? "acq.lens" : "acq.date_time", NULL, 0));
        av_dict_free(&after.tags);
    }
    av_bprint_finalize(&out, NULL);
    av_dict_free(&edits.removed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FFClipXml clip;

    if (size > FF_ACQ_MAX_CLIP_XML_SIZE)
        return 0;
    REQUIRE(ff_acq_clip_xml_read(&clip, data, size) == 0);
    for (const AVDictionaryEntry *tag = NULL; (tag = av_dict_iterate(clip.tags, tag));)
        REQUIRE(strlen(tag->value) <= FF_ACQ_MAX_CLIP_TAG_SIZE && !strpbrk(tag->value, "\t\r\n\033"));
    check_cut(data, size, &clip);
    check_cleaning(data, size);
    av_dict_free(&clip.tags);
    return 0;
}
