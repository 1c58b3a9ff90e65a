/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What acq_metadata does to every frame, whatever carries it.
 */

#ifndef AVCODEC_EXT_ACQ_EDITS_H
#define AVCODEC_EXT_ACQ_EDITS_H

#include <stddef.h>
#include <stdint.h>

#include "acq/rdd18.h"
#include "libavutil/bprint.h"
#include "libavutil/dict.h"

/** Zero it before use. The order is: strip, remove, set. */
typedef struct AcqEdits {
    int strip;             ///< a sum of AcqRdd18Strip
    AVDictionary *removed; ///< only the keys count
    AVDictionary *values;
    size_t growth; ///< the most that they add to a frame
} AcqEdits;

/** @return whether values must not survive, so that what cannot be read has to go too */
static inline int ff_acq_edits_erase(const AcqEdits *edits)
{
    return edits->strip || edits->removed;
}

/** @return whether the place on earth must not survive, in whatever form */
static inline int ff_acq_edits_erase_place(const AcqEdits *edits)
{
    return edits->strip & (ACQ_RDD18_STRIP_GPS | ACQ_RDD18_STRIP_PRIVATE) ||
           av_dict_get(edits->removed, "gps_l", NULL, AV_DICT_IGNORE_SUFFIX) ||
           av_dict_get(edits->removed, "gps_altitude_m", NULL, 0);
}

/** @param names separated by "|" or "+" */
int ff_acq_edits_remove(AcqEdits *edits, void *log, const char *names);

int ff_acq_edits_set(AcqEdits *edits, void *log, const char *name, const char *text);

/** @param list NAME=VALUE, separated by "|" */
int ff_acq_edits_set_list(AcqEdits *edits, void *log, const char *list);

/** Call after the last of the above: it orders the values and tries them out. */
int ff_acq_edits_finish(AcqEdits *edits, void *log);

/**
 * @param sets has room for size + edits->growth bytes
 * @return the new size, or an AVERROR whose cause has been logged
 */
int ff_acq_edits_apply(const AcqEdits *edits, void *log, uint8_t *sets, int size);

/** Strip ST 315 poses in place; what cannot be read goes too. @return the new size */
int ff_acq_edits_apply_st315(const AcqEdits *edits, uint8_t *poses, int size);

/**
 * Append the clip's XML without what is stripped or removed.
 *
 * @return 0, or AVERROR_INVALIDDATA if it cannot be read, and so cannot be cleaned
 */
int ff_acq_edits_apply_xml(const AcqEdits *edits, AVBPrint *out, const uint8_t *xml, int size);

/** @return whether a value is set that the clip's XML states too */
int ff_acq_edits_set_in_xml(const AcqEdits *edits);

/** Append the clip's XML with those values. @return 0, or AVERROR_INVALIDDATA if it cannot be read */
int ff_acq_edits_set_xml(const AcqEdits *edits, AVBPrint *out, const uint8_t *xml, int size);

/** Delete the tags that repeat what is stripped, removed or set. */
int ff_acq_edits_apply_tags(const AcqEdits *edits, AVDictionary **tags);

/** The name of a camera or lens has up to 63 bytes, each of which may be written \\xNN. */
#define FF_ACQ_NAME_TEXT_SIZE 256

/**
 * Do to the name of a camera or lens what strip=serials does.
 *
 * @return whether that changes it, or AVERROR(ERANGE) if it is too long to be judged
 */
int ff_acq_strip_serials(char clean[FF_ACQ_NAME_TEXT_SIZE], const char *text, size_t length);

void ff_acq_edits_free(AcqEdits *edits);

#endif /* AVCODEC_EXT_ACQ_EDITS_H */
