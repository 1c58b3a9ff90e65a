/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The clip's XML in an input: it becomes the extradata and tags of the metadata streams, and gives pictures the slate,
 * and the lens and the camera where their sets have none.
 */

#ifndef AVFORMAT_EXT_READ_CLIP_H
#define AVFORMAT_EXT_READ_CLIP_H

#include "libavcodec/ext/acq/clip_xml.h"
#include "libavformat/avformat.h"

struct FFAcqReader;

/** Read the XML that a file holds, from the present position. One that is too large is left out with a warning. */
int ff_acq_clip_load(AVFormatContext *s, AVIOContext *pb, int64_t size, AVBufferRef **xml);

/**
 * Describe the metadata streams.
 *
 * @param xml the file's own, or NULL to look for the card's sidecar
 */
int ff_acq_clip_open(struct FFAcqReader *r, const AVBufferRef *xml);

/** Add the frame tags that a picture's sets lack. The sets themselves stay as they were recorded. */
int ff_acq_clip_tag_picture(const FFClipXml *clip, AVPacket *pkt);

#endif /* AVFORMAT_EXT_READ_CLIP_H */
