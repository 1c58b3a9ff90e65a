/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dif/captions.h"
#include "libavcodec/ext/dif/tags.h"
#include "libavcodec/ext/dif/write.h"
#include "libavformat/mux.h"

#include "mux_packs.h"

static const char *tag(const AVDictionary *tags, const char *key)
{
    const AVDictionaryEntry *entry = av_dict_get(tags, key, NULL, 0);

    return entry ? entry->value : NULL;
}

static int is_handed_on(const DVPackWriter *w, const char *value, const char *stream_key)
{
    const char *original = tag(w->video->metadata, stream_key);

    return original && !strcmp(original, value);
}

/** @return the tag that the user has set, if there is one, or else one that came with the input */
static const char *timecode_tag(const DVPackWriter *w, int *may_be_new)
{
    const char *text = tag(w->s->metadata, "timecode");
    int from_dv      = tag(w->video->metadata, DIF_TAG_FIRST_TIMECODE) != NULL;

    *may_be_new =
        text && !is_handed_on(w, text, DIF_TAG_FIRST_TIMECODE) && !is_handed_on(w, text, DIF_TAG_CONTAINER_TIMECODE);
    for (unsigned i = 0; i < w->s->nb_streams && !*may_be_new; i++) {
        const char *of_stream = tag(w->s->streams[i]->metadata, "timecode");

        /* QuickTime gives its streams this tag; the DV demuxer does not. */
        if (of_stream && (from_dv || !text)) {
            *may_be_new = from_dv && !is_handed_on(w, of_stream, DIF_TAG_FIRST_TIMECODE) &&
                          !is_handed_on(w, of_stream, DIF_TAG_CONTAINER_TIMECODE);
            return of_stream;
        }
    }
    return text;
}

static void choose_timecode(DVPackWriter *w, const DIFInfo *info, int set_by_filter)
{
    const AVDVProfile *profile = info->profile;
    int may_be_new;
    const char *text = timecode_tag(w, &may_be_new);
    uint32_t flags;
    AVTimecode tc;

    w->first_timecode = info->timecode_origin ? info->timecode : 0;
    if (!text || set_by_filter || (info->timecode_origin && is_handed_on(w, text, DIF_TAG_FIRST_TIMECODE)))
        return;
    if (av_timecode_init_from_string(&tc, av_make_q(profile->ltc_divisor, 1), text, w->s) < 0) {
        av_log(w->s, AV_LOG_WARNING, "Ignoring the time code '%s', which does not suit this frame rate.\n", text);
        return;
    }
    flags             = tc.flags & AV_TIMECODE_FLAG_DROPFRAME ? DIF_TIMECODE_DROP : 0;
    w->first_timecode = ff_dif_timecode_add(profile, flags, tc.start / (profile->height == 720 ? 2 : 1));
    w->timecode_is_new =
        may_be_new && (!info->timecode_origin || w->first_timecode != dif_timecode_value(profile, info->timecode));
}

static void choose_date(DVPackWriter *w, const DIFInfo *info, int set_by_filter)
{
    uint32_t date, time;

    if (set_by_filter || ff_parse_creation_time_metadata(w->s, &w->first_date, 1) <= 0)
        return;
    if (ff_dif_date_from_seconds(w->first_date, &date, &time) < 0) {
        av_log(w->s, AV_LOG_WARNING, "Ignoring creation_time: DV holds dates from 1970 to 2069.\n");
        return;
    }
    w->has_date    = 1;
    w->date_is_new = !is_handed_on(w, tag(w->s->metadata, "creation_time"), DIF_TAG_FIRST_DATE) &&
                     !is_handed_on(w, tag(w->s->metadata, "creation_time"), DIF_TAG_CONTAINER_DATE) &&
                     (info->date == DIF_NO_INFO || ff_dif_date_to_seconds(info->date, info->time) != w->first_date);
}

static int start(DVPackWriter *w, const AVPacket *pkt, const DIFInfo *info)
{
    size_t size;
    const uint8_t *data = av_packet_get_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, &size);
    AVDictionary *set   = NULL;
    int ret             = av_packet_unpack_dictionary(data, size, &set);

    if (ret >= 0) {
        choose_timecode(w, info, tag(set, DIF_TAG_TIMECODE_SET) != NULL);
        choose_date(w, info, tag(set, DIF_TAG_DATE_SET) != NULL);
    }
    av_dict_free(&set);
    return ret;
}

static int has_other_vaux(const uint8_t *frame, const AVDVProfile *profile)
{
    for (int s = 0; s < dif_sequences(profile); s++) {
        for (int i = 0; i < DIF_VAUX_PACKS; i++) {
            int header = frame[dif_vaux_pack_offset(s, i)];

            if (header != DV_UNKNOWN_PACK && header != DIF_CAPTIONS &&
                (header < DV_VIDEO_SOURCE || header > DV_VIDEO_RECTIME))
                return 1;
        }
    }
    return 0;
}

/** Encoders and editing systems leave sound, date and a running time code to the muxer. */
static int is_recording(const DVPackWriter *w, const DVWaitingFrame *frames, int nb_frames)
{
    const DIFInfo *info  = &frames->info;
    const uint8_t *frame = frames->pkt->data;

    if (info->timecode_origin == DIF_PRESENT &&
        (info->has_audio_packs || info->date != DIF_NO_INFO || tag(w->video->metadata, DIF_TAG_FIRST_TIMECODE) ||
         ff_dif_read_track_number(frame, info->profile) >= 0))
        return 1;
    /* A recording may have lost its first audio packs. */
    for (int i = 0; i < nb_frames && (!i || dv_may_have_lost_sound(frames)); i++)
        if (frames[i].info.audio_origin)
            return 1;
    return ff_dif_is_damaged(info, frame) || has_other_vaux(frame, info->profile);
}

int ff_dv_packs_judge(DVPackWriter *w, const DVWaitingFrame *frames, int nb_frames)
{
    int ret;

    if (!w->elapsed && (ret = start(w, frames->pkt, &frames->info)) < 0)
        return ret;
    w->is_recording = w->is_recording || is_recording(w, frames, nb_frames);
    return w->rewrite < 0 ? !w->is_recording : w->rewrite;
}

/** The dvvideo encoder, known by its extra VS packs, calls every frame interlaced. */
static int is_falsely_interlaced(const DVPackWriter *w, const uint8_t *frame)
{
    return w->video->codecpar->field_order == AV_FIELD_PROGRESSIVE &&
           frame[dif_vaux_pack_offset(0, 0)] == DV_VIDEO_SOURCE && !w->is_recording;
}

int ff_dv_packs_plan(DVPackWriter *w, DIFInfo *info, const uint8_t *frame, int afresh)
{
    const AVDVProfile *profile = info->profile;
    int supply                 = afresh && !w->is_recording;

    if (afresh) {
        info->apt = profile->pix_fmt == AV_PIX_FMT_YUV420P || (!info->apt && info->format == DV314_525_411)
                        ? DIF_APT_IEC
                        : DIF_APT_314M;
        if (is_falsely_interlaced(w, frame))
            info->picture.interlaced = 0;
        if (dif_date_is_placeholder(info->date))
            info->date = info->time = DIF_NO_INFO;
        if (!info->has_binary_groups)
            info->binary_groups = 0;
        info->has_binary_groups |= info->apt == DIF_APT_314M && !DV_PROFILE_IS_HD(profile);
    }
    if (w->timecode_is_new || supply || (afresh && !info->timecode_origin)) {
        uint32_t value = ff_dif_timecode_add(profile, w->first_timecode, w->elapsed / dif_frame_period(profile));

        info->timecode = dif_timecode_with_flags(profile, value, info->timecode_origin ? info->timecode : 0);
    }
    /* At the end of 2069 the clock stops, and the frame keeps what it has. */
    if (w->date_is_new || (w->has_date && supply))
        ff_dif_date_from_seconds(w->first_date + w->elapsed / DV_TIMESCALE_VIDEO, &info->date, &info->time);

    w->elapsed += dif_picture_period(profile);
    return afresh || w->timecode_is_new || w->date_is_new;
}

void ff_dv_packs_renew(uint8_t *frame, const DIFInfo *info)
{
    uint32_t captions = ff_dif_read_captions(frame, info->profile);

    /* DV100's structure is ST 370's, and stays as the encoder made it. */
    if (DV_PROFILE_IS_HD(info->profile))
        return;
    ff_dif_write_structure(frame, info);
    ff_dif_write_captions(frame, info->profile, captions);
}

void ff_dv_packs_write(const DVPackWriter *w, uint8_t *frame, const DIFInfo *info, int afresh)
{
    if (afresh || w->timecode_is_new)
        ff_dif_write_timecode(frame, info, afresh && w->s->strict_std_compliance < FF_COMPLIANCE_VERY_STRICT);
    if (afresh || w->date_is_new)
        ff_dif_write_date(frame, info);
}
