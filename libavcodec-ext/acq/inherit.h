/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * For the filters that make a new picture from one or more frames: which frame's metadata it gets. A frame without
 * metadata gives and takes nothing, so other pictures stay as stock FFmpeg leaves them.
 */

#ifndef AVCODEC_EXT_ACQ_INHERIT_H
#define AVCODEC_EXT_ACQ_INHERIT_H

#include "libavutil/dict.h"
#include "libavutil/frame.h"

#include "flags.h"

static inline int ff_acq_has_metadata(const AVFrame *frame)
{
    return frame && (frame->flags & FF_ACQ_FRAME_FLAG_RECORD || av_frame_get_side_data(frame, AV_FRAME_DATA_RDD18) ||
                     av_frame_get_side_data(frame, AV_FRAME_DATA_ST315));
}

static inline int ff_acq_inherit_kind(AVFrame *out, const AVFrame *in, enum AVFrameSideDataType type,
                                      const char *prefix)
{
    const AVFrameSideData *values = av_frame_get_side_data(in, type);
    const AVDictionaryEntry *tag;
    int ret = 0;

    av_frame_remove_side_data(out, type);
    while (ret >= 0 && (tag = av_dict_get(out->metadata, prefix, NULL, AV_DICT_IGNORE_SUFFIX)))
        ret = av_dict_set(&out->metadata, tag->key, NULL, 0);
    for (tag = NULL; ret >= 0 && (tag = av_dict_get(in->metadata, prefix, tag, AV_DICT_IGNORE_SUFFIX));)
        ret = av_dict_set(&out->metadata, tag->key, tag->value, AV_DICT_MULTIKEY);
    return ret < 0 || !values ? ret : av_frame_side_data_clone(&out->side_data, &out->nb_side_data, values, 0);
}

/** Replace a picture's side data, its tags, and the opaque_ref in which the ffmpeg program keeps its record. */
static inline int ff_acq_inherit(AVFrame *out, const AVFrame *in)
{
    int ret;

    if (!ff_acq_has_metadata(in) && !ff_acq_has_metadata(out))
        return 0;
    out->flags = (out->flags & ~FF_ACQ_FRAME_FLAG_RECORD) | (in->flags & FF_ACQ_FRAME_FLAG_RECORD);
    if ((ret = ff_acq_inherit_kind(out, in, AV_FRAME_DATA_RDD18, "acq.")) < 0 ||
        (ret = ff_acq_inherit_kind(out, in, AV_FRAME_DATA_ST315, "campos.")) < 0)
        return ret;
    return av_buffer_replace(&out->opaque_ref, in->opaque_ref);
}

/** A picture that is put together from several, and has no metadata yet, gets that of the only one that has some. */
static inline int ff_acq_inherit_only(AVFrame *out, AVFrame *const *in, int count)
{
    const AVFrame *only = NULL;

    for (int i = 0; i < count && !ff_acq_has_metadata(out); i++) {
        if (!ff_acq_has_metadata(in[i]))
            continue;
        /* Two copies of one picture leave no doubt either. */
        if (only && (!only->opaque_ref || !in[i]->opaque_ref || only->opaque_ref->data != in[i]->opaque_ref->data))
            return 0;
        only = in[i];
    }
    return only ? ff_acq_inherit(out, only) : 0;
}

#endif /* AVCODEC_EXT_ACQ_INHERIT_H */
