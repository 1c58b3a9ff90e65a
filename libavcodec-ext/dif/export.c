/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdio.h>

#include "libavutil/bswap.h"
#include "libavutil/dict.h"

#include "audio.h"
#include "camera.h"
#include "captions.h"
#include "export.h"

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

static int export_packs_and_sound(AVDictionary **tags, const DIFInfo *info, const uint8_t *frame)
{
    int track = ff_dif_read_track_number(frame, info->profile), ret;

    if ((ret = export_timecode(tags, info)) < 0 || (ret = export_recording(tags, info)) < 0)
        return ret;
    if (track >= 0 && (ret = av_dict_set_int(tags, "dv.track_number", track, 0)) < 0)
        return ret;
    if (info->audio_origin &&
        (ret = av_dict_set_int(tags, "dv.audio_errors", ff_dif_count_audio_errors(info, frame), 0)) < 0)
        return ret;
    return ff_dif_add_camera_tags(tags, frame, info->profile);
}

static int export_video_damage(AVDictionary **tags, const DIFInfo *info, const uint8_t *frame)
{
    int concealed = 0, flagged = 0, broken = 0, ret;

    for (int s = 0; s < dif_sequences(info->profile); s++) {
        for (int first = 0; first < DIF_VIDEO_BLOCKS; first += DV314_MBS_PER_SEGMENT) {
            const uint8_t *block = frame + dif_video_block_offset(s, first);
            unsigned seen        = 0;

            for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++, block += DIF_BLOCK_SIZE) {
                int sta = block[DIF_ID_SIZE] >> 4;

                seen |= 1u << sta;
                concealed += DIF_STA_SET_CONCEALED >> sta & 1;
                flagged += DIF_STA_SET_ERROR >> sta & 1;
            }
            broken += seen & (seen - 1) || seen == 1u << DIF_STA_CONCEALED;
        }
    }
    if ((ret = av_dict_set_int(tags, "dv.concealed_macroblocks", concealed, 0)) < 0 ||
        (ret = av_dict_set_int(tags, "dv.error_macroblocks", flagged, 0)) < 0)
        return ret;
    return av_dict_set_int(tags, "dv.broken_segments", broken, 0);
}

int ff_dif_frame_tags(AVDictionary **tags, const DIFInfo *info, const uint8_t *frame)
{
    int ret = export_packs_and_sound(tags, info, frame);

    return ret < 0 ? ret : export_video_damage(tags, info, frame);
}

int ff_dif_export(AVFrame *picture, const DIFInfo *info, const uint8_t *frame)
{
    int ret;

    picture->flags &= ~(AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST);
    if (info->picture.interlaced)
        picture->flags |= AV_FRAME_FLAG_INTERLACED;
    if (info->picture.top_field_first)
        picture->flags |= AV_FRAME_FLAG_TOP_FIELD_FIRST;

    if ((ret = export_packs_and_sound(&picture->metadata, info, frame)) < 0)
        return ret;
    return ff_dif_export_captions(picture, ff_dif_read_captions(frame, info->profile));
}
