/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdio.h>

#include "libavutil/bswap.h"
#include "libavutil/dict.h"

#include "audio.h"
#include "info.h"

static int export_timecode(AVDictionary **tags, const DIFInfo *info)
{
    char text[AV_TIMECODE_STR_SIZE];
    int ret = 0;

    if (info->timecode_origin)
        ret = av_dict_set(tags, "dv.timecode", ff_dif_timecode_string(text, info->profile, info->timecode), 0);
    if (ret >= 0 && info->timecode_origin == DIF_INHERITED)
        ret = av_dict_set(tags, "dv.timecode_estimated", "1", 0);
    if (ret >= 0 && info->has_binary_groups) {
        /* Group 8 comes first, as the hours do in a time code. */
        snprintf(text, sizeof(text), "%08X", (unsigned)av_bswap32(info->binary_groups));
        ret = av_dict_set(tags, "dv.binary_groups", text, 0);
    }
    return ret;
}

static int export_recording(AVDictionary **tags, const DIFInfo *info)
{
    char text[DIF_DATE_STRING_SIZE];
    int ret = 0;

    if (info->date != DIF_NO_INFO)
        ret = av_dict_set(tags, "dv.recording_date", ff_dif_date_string(text, info->date), 0);
    if (ret >= 0 && info->time != DIF_NO_INFO)
        ret = av_dict_set(tags, "dv.recording_time", ff_dif_time_string(text, info->time), 0);
    if (ret >= 0 && info->recording_start)
        ret = av_dict_set(tags, "dv.recording_start", "1", 0);
    if (ret >= 0 && info->recording_end)
        ret = av_dict_set(tags, "dv.recording_end", "1", 0);
    return ret;
}

int ff_dif_export(AVFrame *picture, const DIFInfo *info, const uint8_t *frame)
{
    int ret;

    picture->flags &= ~(AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST);
    if (info->picture.interlaced)
        picture->flags |= AV_FRAME_FLAG_INTERLACED;
    if (info->picture.top_field_first)
        picture->flags |= AV_FRAME_FLAG_TOP_FIELD_FIRST;

    if ((ret = export_timecode(&picture->metadata, info)) < 0 || (ret = export_recording(&picture->metadata, info)) < 0)
        return ret;
    if (!info->audio_origin)
        return 0;
    return av_dict_set_int(&picture->metadata, "dv.audio_errors", ff_dif_count_audio_errors(info, frame), 0);
}
