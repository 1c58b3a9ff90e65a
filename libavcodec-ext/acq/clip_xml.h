/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The XML that describes a Sony clip (NonRealTimeMeta). It travels as the extradata of the clip's metadata stream.
 * Functions that append to an AVBPrint leave it to the caller to check that it is complete.
 */

#ifndef AVCODEC_EXT_ACQ_CLIP_XML_H
#define AVCODEC_EXT_ACQ_CLIP_XML_H

#include <stdint.h>

#include "libavcodec/codec_par.h"
#include "libavutil/bprint.h"
#include "libavutil/dict.h"

#include "timecode.h"

struct FFXmlTag;

#define FF_ACQ_MAX_CLIP_XML_SIZE (1 << 20)

/** A longer value gives no tag: the lens and the camera are repeated on every picture. */
#define FF_ACQ_MAX_CLIP_TAG_SIZE 1024

typedef struct FFClipXml {
    int is_clip;        ///< the root is NonRealTimeMeta
    int fault_offset;   ///< where the document stops being XML, or -1; what comes before has been read
    AVDictionary *tags; ///< acq.camera, acq.lens and so on, to be freed
    int64_t duration;   ///< in frames, or -1

    /* The first frame's time code as ST 12 has it, so with no more than 30 frames a second. */
    int ltc_fps; ///< 0 if there is none
    FFTimecodeLabel ltc;
    int counts_halves, is_later_half;
    int drop_frame;
} FFClipXml;

/** What an output holds of a clip. Whatever rests on something that is not known is left out of its XML. */
typedef struct FFClipCut {
    AVTimecode timecode; ///< the output's rate, counting and start; fps is 0 if they are not known
    int64_t frames;      ///< or -1

    /* The time code that its first picture had in the clip */
    FFTimecodeLabel source;
    int source_fps; ///< or 0

    int differences; ///< from the other clips that the output joins it with; see ff_acq_clip_xml_compare()
} FFClipCut;

/** Extradata of one NUL says that the XML has been stripped, and that none is to be made in its place. */
static inline int ff_acq_has_clip_xml(const AVCodecParameters *par)
{
    return par->extradata_size > 1;
}

/** ST 12 counts up to 30 frames a second, so at higher rates several frames share a number. */
static inline int ff_acq_frames_a_number(const AVTimecode *tc)
{
    return (tc->fps + 29) / 30;
}

/** @return 0 or AVERROR(ENOMEM) */
int ff_acq_clip_xml_read(FFClipXml *clip, const uint8_t *xml, int size);

/**
 * Compare the XML of two streams in what is said of every picture: camera, lens, slate and gamma. Either may have none.
 *
 * @return flags for what differs, or AVERROR(ENOMEM)
 */
int ff_acq_clip_xml_compare(const AVCodecParameters *a, const AVCodecParameters *b);

/** @return whether an element states one of those differences */
int ff_acq_clip_xml_differs(const struct FFXmlTag *tag, int differences);

/** Append their names. */
void ff_acq_clip_xml_name_differences(AVBPrint *out, int differences);

/**
 * Append the XML with the duration, the time codes and the frame numbers of a cut.
 * If it states them already, or cannot be read, no byte changes.
 *
 * @return 0 or AVERROR(ENOMEM)
 */
int ff_acq_clip_xml_cut(AVBPrint *out, const uint8_t *xml, int size, const FFClipCut *cut);

/** @return where the model's name starts in the text of the camera item, or NULL if it is not one of Sony's */
const char *ff_acq_sony_model(const char *camera);

/**
 * Append the least XML by which a program knows a Sony clip, for ff_acq_clip_xml_cut() to complete.
 *
 * @return whether the text of the camera item names one of Sony's; if not, nothing is appended
 */
int ff_acq_clip_xml_for_camera(AVBPrint *out, const char *camera);

#endif /* AVCODEC_EXT_ACQ_CLIP_XML_H */
