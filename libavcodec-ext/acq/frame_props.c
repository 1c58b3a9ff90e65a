/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "flags.h"
#include "frame_props.h"
#include "summary.h"
#include "values.h"

#define RDD18_PREFIX "acq."
#define ST315_PREFIX "campos."

static int replace(AVFrame *frame, enum AVFrameSideDataType type, const AVPacketSideData *from)
{
    AVFrameSideData *sd;

    av_frame_remove_side_data(frame, type);
    if (!(sd = av_frame_new_side_data(frame, type, from->size)))
        return AVERROR(ENOMEM);
    memcpy(sd->data, from->data, from->size);
    return 0;
}

int ff_acq_frame_props(AVFrame *frame, const AVPacket *pkt)
{
    int ret = 0;

    if (pkt->flags & FF_ACQ_PKT_FLAG_RECORD)
        frame->flags |= FF_ACQ_FRAME_FLAG_RECORD;
    for (int i = 0; i < pkt->side_data_elems && ret >= 0; i++) {
        const AVPacketSideData *sd = &pkt->side_data[i];

        if (sd->type == AV_PKT_DATA_RDD18 && sd->size)
            ret = replace(frame, AV_FRAME_DATA_RDD18, sd);
        else if (sd->type == AV_PKT_DATA_ST315 && sd->size)
            ret = replace(frame, AV_FRAME_DATA_ST315, sd);
    }
    return ret;
}

/* The sets' values go over any of the same name from the clip's XML or a DV camera pack. */
static int tag_rdd18(AVFrame *frame, const AVFrameSideData *sd)
{
    AVDictionary *tags = NULL;
    int ret;

    if (!av_dict_get(frame->metadata, RDD18_PREFIX, NULL, AV_DICT_IGNORE_SUFFIX))
        return ff_acq_add_rdd18(&frame->metadata, RDD18_PREFIX, sd->data, sd->size);
    /* The few into the many, since each is searched for. */
    if ((ret = ff_acq_add_rdd18(&tags, RDD18_PREFIX, sd->data, sd->size)) >= 0 &&
        (ret = av_dict_copy(&tags, frame->metadata, AV_DICT_DONT_OVERWRITE)) >= 0)
        FFSWAP(AVDictionary *, frame->metadata, tags);
    av_dict_free(&tags);
    return ret;
}

int ff_acq_frame_tags(const AVCodecContext *avctx, AVFrame *frame)
{
    const AVFrameSideData *sets  = av_frame_get_side_data(frame, AV_FRAME_DATA_RDD18);
    const AVFrameSideData *poses = av_frame_get_side_data(frame, AV_FRAME_DATA_ST315);
    const AVDictionaryEntry *tape;
    AcqSt315Pose pose;
    int ret;

    /* Such a frame was decoded before, and a filter may have edited its tags. */
    if (avctx->codec_id == AV_CODEC_ID_WRAPPED_AVFRAME)
        return 0;
    if (sets && (ret = tag_rdd18(frame, sets)) < 0)
        return ret;
    if (poses && acq_st315_find_pose(poses->data, poses->size, ACQ_ST315_ANY_CAMERA, &pose) >= 0 &&
        (ret = ff_acq_add_pose(&frame->metadata, ST315_PREFIX, &pose)) < 0)
        return ret;
    if ((tape = av_dict_get(frame->metadata, "dv.timecode", NULL, AV_DICT_MATCH_CASE)) &&
        (ret = av_dict_set(&frame->metadata, FF_ACQ_TAG_TIMECODE, tape->value, AV_DICT_DONT_OVERWRITE)) < 0)
        return ret;
    return frame->metadata ? ff_acq_add_summary(&frame->metadata) : 0;
}
