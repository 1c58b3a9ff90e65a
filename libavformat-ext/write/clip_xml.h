/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The clip's XML on its way into an MP4 or MXF file.
 *
 * It states the first time code and the duration, which a muxer that writes its header early does not know yet. So it
 * is made anew whenever more is known, leaving out what is not, and such a muxer keeps room for the last version.
 */

#ifndef AVFORMAT_EXT_WRITE_CLIP_XML_H
#define AVFORMAT_EXT_WRITE_CLIP_XML_H

#include "libavcodec/ext/acq/clip_xml.h"

#include "../common/frame.h"

struct AcqGroup;

/** Zero it before use. */
typedef struct AcqClipXml {
    char *original; ///< a mapped stream's, or the least that names the camera; or NULL
    int original_size;
    int is_mapped;  ///< it is a stream's
    int is_settled; ///< no other will be looked for
    FFClipCut cut;

    char *text; ///< what a muxer is to write now, or NULL
    int size;
    int is_final;
    int room;         ///< what the muxer has kept for it, or 0
    int64_t position; ///< of that room, in a fragmented MP4
} AcqClipXml;

/** Take the XML of the first of a group's streams that has one. */
int ff_acq_clip_xml_open(AcqClipXml *xml, const struct AcqGroup *group);

/** For a header that is written before any picture: go by the camera that the demuxer has found in the first one. */
int ff_acq_clip_xml_foretell(AcqClipXml *xml, const struct AcqGroup *group);

/**
 * Leave out what is not true of a picture's clip. If there is no XML yet and the picture's sets name a Sony
 * camera, make one.
 */
int ff_acq_clip_xml_see_picture(AcqClipXml *xml, void *log, const AcqFrame *frame);

/** This picture is the first that is shown, and has this time code in the output. */
int ff_acq_clip_xml_start(AcqClipXml *xml, const struct AcqGroup *group, const AcqFrame *frame,
                          const AVTimecode *timecode);

/** @param frames all that are shown */
int ff_acq_clip_xml_finish(AcqClipXml *xml, int64_t frames);

/** @return the bytes to keep for it. From the first call on, no later version is larger. */
int ff_acq_clip_xml_reserve(AcqClipXml *xml);

void ff_acq_clip_xml_uninit(AcqClipXml *xml);

#endif /* AVFORMAT_EXT_WRITE_CLIP_XML_H */
