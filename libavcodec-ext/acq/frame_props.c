/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "frame_props.h"
#include "values.h"

#define RDD18_PREFIX "acq."
#define ST315_PREFIX "campos."

static void clear(AVFrame *frame, enum AVFrameSideDataType type, const char *prefix)
{
    const AVDictionaryEntry *tag;

    av_frame_remove_side_data(frame, type);
    /* Deleting allocates a copy of the key, so it can fail. */
    while ((tag = av_dict_get(frame->metadata, prefix, NULL, AV_DICT_MATCH_CASE | AV_DICT_IGNORE_SUFFIX)))
        if (av_dict_set(&frame->metadata, tag->key, NULL, AV_DICT_MATCH_CASE) < 0)
            av_dict_free(&frame->metadata);
}

void ff_acq_frame_props_clear(AVFrame *frame)
{
    clear(frame, AV_FRAME_DATA_RDD18, RDD18_PREFIX);
    clear(frame, AV_FRAME_DATA_ST315, ST315_PREFIX);
}

static int replace(AVFrame *frame, enum AVFrameSideDataType type, const char *prefix, const AVPacketSideData *from)
{
    AVFrameSideData *sd;

    clear(frame, type, prefix);
    if (!(sd = av_frame_new_side_data(frame, type, from->size)))
        return AVERROR(ENOMEM);
    memcpy(sd->data, from->data, from->size);
    return 0;
}

static int add_rdd18(AVFrame *frame, const AVPacketSideData *sd)
{
    int ret = replace(frame, AV_FRAME_DATA_RDD18, RDD18_PREFIX, sd);

    return ret < 0 ? ret : ff_acq_add_rdd18(&frame->metadata, RDD18_PREFIX, sd->data, sd->size);
}

static int add_st315(AVFrame *frame, const AVPacketSideData *sd)
{
    int ret = replace(frame, AV_FRAME_DATA_ST315, ST315_PREFIX, sd);
    AcqSt315Pose pose;

    if (ret < 0 || acq_st315_find_pose(sd->data, sd->size, ACQ_ST315_ANY_CAMERA, &pose) < 0)
        return ret;
    return ff_acq_add_pose(&frame->metadata, ST315_PREFIX, &pose);
}

int ff_acq_frame_props(AVFrame *frame, const AVPacket *pkt)
{
    int ret = 0;

    for (int i = 0; i < pkt->side_data_elems && ret >= 0; i++) {
        const AVPacketSideData *sd = &pkt->side_data[i];

        if (sd->type == AV_PKT_DATA_RDD18 && sd->size)
            ret = add_rdd18(frame, sd);
        else if (sd->type == AV_PKT_DATA_ST315 && sd->size)
            ret = add_st315(frame, sd);
    }
    return ret;
}
