/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Cleaning a frame for sharing. */

#include <string.h>

#include "rdd18_frame.h"
#include "rdd18_table.h"

enum {
    TAG_LENS         = 0x8007,
    TAG_CAMERA       = 0x8114,
    TAG_COOKE_RECORD = 0xe201,
    TAG_COOKE_UNIT   = 0xe203,

    TAG_CANON_LENS_SERIAL   = 0xe108,
    TAG_CANON_CAMERA_SERIAL = 0xe229,
    TAG_CANON_COOKE_SERIAL  = 0xe400,
    TAG_CANON_CORRECTION    = 0xe300 /* and those that follow: a block from the lens that nobody has read */
};

/*
 * Cameras mix model and serial number in one text. "ILME-FX3", "100-400mm" and "Version3.00" have few digits,
 * and of the names with many, only those of Sony's lenses (SEL70200GM) are common.
 */
static int is_serial(const uint8_t *word, size_t length)
{
    size_t digits = 0, run = 0, longest_run = 0;

    for (size_t i = 0; i < length; i++) {
        run = word[i] >= '0' && word[i] <= '9' ? run + 1 : 0;
        digits += run > 0;
        longest_run = run > longest_run ? run : longest_run;
    }
    if (length > 3 && !memcmp(word, "SEL", 3) && digits < 7)
        return 0;
    return longest_run >= 5 || digits >= 7;
}

static int announces_serial(const uint8_t *word, size_t length)
{
    char text[8] = "";

    length -= word[length - 1] == ':';
    if (length >= sizeof(text))
        return 0;
    memcpy(text, word, length);
    return rdd18_is_word(text, "sn") || rdd18_is_word(text, "s/n") || rdd18_is_word(text, "serial");
}

/* Takes the serial numbers out and pads the rest. Returns whether the item is still of use. */
static int clean_text(uint8_t *text, size_t size)
{
    size_t length = rdd18_string_length(text, size), kept = 0;
    int announced = 0;

    for (size_t start = 0, end; start < length; start = end) {
        size_t word = start;
        int drop;

        while (word < length && text[word] == ' ')
            word++;
        for (end = word; end < length && text[end] != ' ';)
            end++;
        drop      = announced || is_serial(text + word, end - word);
        announced = end > word && announces_serial(text + word, end - word);
        if (drop || announced)
            continue;
        if (!kept && start)
            start = word;
        memmove(text + kept, text + start, end - start);
        kept += end - start;
    }
    memset(text + kept, 0, size - kept);
    return kept || !length;
}

static int keep_without_serials(enum Rdd18Set set, unsigned tag, uint8_t *value, size_t length)
{
    /* A UUID may be made from the camera's network address. */
    if (tag == RDD18_TAG_UID)
        return 0;
    if ((set == RDD18_SET_lens && tag == TAG_LENS) || (set == RDD18_SET_camera && tag == TAG_CAMERA))
        return clean_text(value, length);
    if (set >= RDD18_SET_canon_lens && set <= RDD18_SET_canon_cooke)
        return tag != TAG_CANON_LENS_SERIAL && tag != TAG_CANON_CAMERA_SERIAL && tag != TAG_CANON_COOKE_SERIAL &&
               (tag & 0xff00) != TAG_CANON_CORRECTION;
    if (set != RDD18_SET_cooke)
        return 1;
    if (tag == TAG_COOKE_RECORD)
        return rdd18_blank_cooke_serial(value, length);
    return tag == RDD18_TAG_ID || tag == RDD18_TAG_VERSION || tag == TAG_COOKE_UNIT;
}

/* ARRI's record stands in for the registered items, so the fields that have their names stay. */
static int keep_registered(enum Rdd18Set set, unsigned tag, uint8_t *value, size_t length)
{
    const Rdd18Row *row = rdd18_find_row(set, tag, 0);

    if (!row || row->type != &rdd18_arri)
        return !!row;
    rdd18_unset_arri_field(NULL, value, length);
    return rdd18_is_arri_record(length);
}

static int keep_clean(enum Rdd18Set set, unsigned tag, uint8_t *value, size_t length, const void *opaque)
{
    unsigned what = *(const unsigned *)opaque;

    if (what & ACQ_RDD18_STRIP_GPS && (set == RDD18_SET_gps || rdd18_is_gps_tag(tag)))
        return 0;
    if (what & ACQ_RDD18_STRIP_PRIVATE && tag != RDD18_TAG_UID && !keep_registered(set, tag, value, length))
        return 0;
    return !(what & ACQ_RDD18_STRIP_SERIALS) || keep_without_serials(set, tag, value, length);
}

int acq_rdd18_strip(uint8_t *frame, size_t size, unsigned what)
{
    size_t next = 0;
    AcqKlv set;
    int ret;

    if (size > ACQ_MAX_FRAME_SIZE)
        return ACQ_ERR_TOO_LARGE;
    while (what && (ret = acq_rdd18_next_set(frame, size, &next, &set))) {
        if (ret < 0 || (what & ACQ_RDD18_STRIP_PRIVATE && rdd18_identify(&set).set > RDD18_SET_camera)) {
            memmove(frame + next - set.size, frame + next, size - next);
            next -= set.size;
            size -= set.size;
        } else if (rdd18_identify(&set).set != RDD18_SET_FOREIGN) {
            size = rdd18_filter_set(frame, size, &set, &next, keep_clean, &what);
        }
    }
    return (int)size;
}
