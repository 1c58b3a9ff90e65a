/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A muxer that writes, instead of the DV frames, what is wrong with them.
 */

#include "libavcodec/ext/dif/audio.h"
#include "libavcodec/ext/dif/tags.h"
#include "libavformat/avformat.h"
#include "libavformat/mux.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "../missing.h"
#include "../split/split.h"
#include "check.h"

enum Standard {
    STANDARD_AUTO,
    STANDARD_314M,
};

typedef struct DVCheckMuxer {
    const AVClass *class;
    int fail_on;
    int standard;

    const AVStream *video;
    DVCheck check;

    DVContinuity continuity;
    int64_t last_dts, last_junk;
    int64_t time; ///< of the frame on the tape, in DV_TIMESCALE_VIDEO
} DVCheckMuxer;

static int dv_check_init(AVFormatContext *s)
{
    DVCheckMuxer *m = s->priv_data;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        if (s->streams[i]->codecpar->codec_type != AVMEDIA_TYPE_VIDEO)
            continue;
        if (m->video) {
            av_log(s, AV_LOG_ERROR, "Stream %u is a second video stream; choose one with -map.\n", i);
            return AVERROR(EINVAL);
        }
        m->video = s->streams[i];
    }
    if (!m->video || m->video->codecpar->codec_id != AV_CODEC_ID_DVVIDEO) {
        av_log(s, AV_LOG_ERROR, "The check needs a DV video stream as it is stored; use -c copy.\n");
        return AVERROR(EINVAL);
    }
    m->last_dts                    = AV_NOPTS_VALUE;
    m->check.report.scenes.reasons = FF_DV_SPLIT_START | FF_DV_SPLIT_TIMECODE | FF_DV_SPLIT_DATE | FF_DV_SPLIT_FORMAT;
    ff_dv_init_code_table(&m->check.codes);
    return 0;
}

/** @return whether the frame is one of those that can be checked further */
static int check_format(DVCheckMuxer *m, const AVPacket *pkt)
{
    DVCheck *c                 = &m->check;
    const AVDVProfile *profile = ff_dif_read_profile(c->info.profile, pkt->data, pkt->size, NULL);

    if (!profile || DV_PROFILE_IS_HD(profile)) {
        ff_dv_report(&c->report, RULE_FORMAT, 1, "the frame is %s", profile ? "DV100" : "of no known format");
        return 0;
    }
    if (pkt->size != profile->frame_size)
        ff_dv_report(&c->report, pkt->size < profile->frame_size ? RULE_CUT_OFF : RULE_FORMAT, 1,
                     "the frame has %d bytes, not %d", pkt->size, profile->frame_size);
    else if (pkt->flags & AV_PKT_FLAG_CORRUPT)
        ff_dv_report(&c->report, RULE_CUT_OFF, 1, "the frame is not whole in the file");
    if (pkt->size < profile->frame_size)
        return 0;

    c->frame  = pkt->data;
    c->before = c->info;
    ff_dif_read_packs(&c->info, pkt->data, profile);
    c->is_314m = m->standard == STANDARD_314M || c->info.apt != DIF_APT_IEC || profile->n_difchan > 1;
    c->report.consumer_frames += !c->is_314m;

    if (c->is_314m && c->info.format == DV314_625_420)
        ff_dv_report(&c->report, RULE_FORMAT, 1, "the picture is 4:2:0");
    if (c->before.profile && c->before.format != c->info.format)
        ff_dv_report(&c->report, RULE_FORMAT_CHANGE, 1, "the format is now %s %s", profile->dsf ? "625/50" : "525/60",
                     av_get_pix_fmt_name(profile->pix_fmt));
    /* A container's field order describes the first frame. */
    if (!c->before.profile && c->info.picture.interlaced && m->video->codecpar->field_order == AV_FIELD_PROGRESSIVE)
        ff_dv_report(&c->report, RULE_INTERLACE_FLAG, 1, "IL is 1 in a stream that is declared progressive");
    return 1;
}

/** Frames are missing where the timestamps leave room for them, or the time code does. */
static void check_continuity(DVCheckMuxer *m, const AVPacket *pkt)
{
    DVCheck *c      = &m->check;
    int64_t by_time = dif_missing_pictures(c->info.profile, m->last_dts, pkt->dts, m->video->time_base);
    /* Junk may stand for as many frames as would fit in its place. */
    int64_t room    = (m->last_junk + c->info.profile->frame_size - 1) / c->info.profile->frame_size;
    int by_timecode = ff_dv_count_missing(&m->continuity, &c->info, pkt->data, FFMAX(room, by_time));
    int missing     = (int)FFMAX(by_time, by_timecode);

    ff_dv_report(&c->report, RULE_MISSING, missing, "frames are missing before this one, by the %s",
                 by_time >= by_timecode ? "timestamps" : "time code");
    /* They are not to begin a scene. */
    m->time += (int64_t)by_timecode * dif_picture_period(c->info.profile);
}

static void count_head_errors(DVCheck *c)
{
    const DIFInfo *info = &c->info;

    for (int s = 0; s < dif_sequences(info->profile); s++) {
        DVHead *head  = &c->report.heads[s & 1];
        int has_sound = info->audio_origin && !(info->audio.unused_halves >> s / (info->profile->difseg_size / 2) & 1);

        for (int v = 0; c->is_damaged && v < DIF_VIDEO_BLOCKS; v++)
            head->macroblocks += c->frame[dif_video_block_offset(s, v) + DIF_ID_SIZE] >> 4 != DIF_STA_GOOD;
        for (int i = 0; has_sound && c->report.findings[RULE_AUDIO_ERROR].count && i < DIF_AUDIO_BLOCKS; i++) {
            const uint8_t *data = c->frame + dif_audio_data_offset(s, i);

            head->audio_blocks += info->audio_origin != DIF_PRESENT || ff_dif_audio_block_is_filled(info, data) ||
                                  ff_dif_audio_block_errors(data, info->audio.nonlinear);
        }
    }
}

static int dv_check_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    DVCheckMuxer *m                     = s->priv_data;
    DVCheck *c                          = &m->check;
    char timecode[AV_TIMECODE_STR_SIZE] = "--:--:--:--";
    DVSceneFrame scene_frame            = { .info = { .date = DIF_NO_INFO, .time = DIF_NO_INFO } };
    int64_t junk;
    int ret;

    if (pkt->stream_index != m->video->index || !pkt->size)
        return 0;
    if ((junk = ff_dif_get_packet_number(pkt, DIF_TAG_JUNK_BYTES)) < 0)
        return (int)junk;
    junk = FFMIN(junk, INT64_MAX / 2);
    ff_dv_report(&c->report, RULE_JUNK, junk > 0, "%" PRId64 " bytes beside this frame are no DV", junk);
    if (check_format(m, pkt)) {
        ff_dv_check_video(c);
        ff_dv_check_structure(c);
        ff_dv_check_packs(c);
        check_continuity(m, pkt);
        count_head_errors(c);
        if (c->info.timecode_origin)
            ff_dif_timecode_string(timecode, c->info.profile, c->info.timecode);
        scene_frame.info = c->info;
    } else if (ff_dif_read_info(&scene_frame.info, pkt->data, pkt->size, NULL) < 0) {
        scene_frame.info.profile = c->info.profile;
    }
    m->last_dts      = pkt->dts;
    m->last_junk     = junk;
    scene_frame.time = m->time;
    if (scene_frame.info.profile) {
        m->time += dif_picture_period(scene_frame.info.profile);
        if ((ret = ff_dv_list_scenes(&c->report.scenes, &scene_frame)) < 0)
            return ret;
    }
    return ff_dv_report_frame(&c->report, s->pb, timecode);
}

static int dv_check_write_trailer(AVFormatContext *s)
{
    DVCheckMuxer *m  = s->priv_data;
    DVReport *report = &m->check.report;
    int ret          = ff_dv_list_scenes(&report->scenes, NULL);
    int found        = (report->departure_frames ? DV_DEPARTURE : 0) | (report->dropout_frames ? DV_DROPOUT : 0);

    if (ret < 0)
        return ret;
    ff_dv_write_summary(report, s->pb);
    avio_flush(s->pb);
    if (!m->fail_on || (report->frames && !(found & m->fail_on)))
        return 0;
    av_log(s, AV_LOG_ERROR,
           "The check failed: of %" PRId64 " frames, %" PRId64 " have departures and %" PRId64 " dropouts.\n",
           report->frames, report->departure_frames, report->dropout_frames);
    return AVERROR_INVALIDDATA;
}

static void dv_check_deinit(AVFormatContext *s)
{
    DVCheckMuxer *m = s->priv_data;

    av_freep(&m->check.report.ranges);
    av_freep(&m->check.report.scenes.scenes);
}

#define OFFSET(field) offsetof(DVCheckMuxer, field)
#define FLAGS         AV_OPT_FLAG_ENCODING_PARAM
#define VALUE(name, help, value, group)                                                    \
    {                                                                                      \
        name, help, 0, AV_OPT_TYPE_CONST, { .i64 = (value) }, 0, 0, FLAGS, .unit = (group) \
    }

/* clang-format off */
static const AVOption options[] = {
    { "fail_on", "what makes the check end with an error", OFFSET(fail_on), AV_OPT_TYPE_FLAGS, { .i64 = 0 },
      0, DV_DEPARTURE | DV_DROPOUT, FLAGS, .unit = "kind" },
    VALUE("departure", "a departure from the standard", DV_DEPARTURE,              "kind"),
    VALUE("dropout",   "lost or concealed data",        DV_DROPOUT,                "kind"),
    VALUE("any",       "either",                        DV_DEPARTURE | DV_DROPOUT, "kind"),
    { "standard", "what the frames are held to", OFFSET(standard), AV_OPT_TYPE_INT, { .i64 = STANDARD_AUTO },
      STANDARD_AUTO, STANDARD_314M, FLAGS, .unit = "standard" },
    VALUE("auto",   "ST 314M, or for consumer DV what IEC 61834 shares with it", STANDARD_AUTO, "standard"),
    VALUE("st314m", "ST 314M, even for consumer DV",                             STANDARD_314M, "standard"),
    { "report", "the form of the report", OFFSET(check.report.is_json), AV_OPT_TYPE_INT, { .i64 = 0 },
      0, 1, FLAGS, .unit = "report" },
    VALUE("text", "a line for each finding, and then the summary", 0, "report"),
    VALUE("json", "the summary alone, as JSON",                    1, "report"),
    { NULL },
};
/* clang-format on */

static const AVClass dv_check_class = {
    .class_name = "DV check",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_dv_check_muxer = {
    .p.name      = "dv_check",
    .p.long_name = NULL_IF_CONFIG_SMALL("DV conformance report (SMPTE ST 314M)"),
    /* With DV as the default, a forgotten -c copy would check a new encoding instead of the file. */
    .p.video_codec  = AV_CODEC_ID_WRAPPED_AVFRAME,
    .p.flags        = AVFMT_VARIABLE_FPS | AVFMT_NOTIMESTAMPS,
    .p.priv_class   = &dv_check_class,
    .priv_data_size = sizeof(DVCheckMuxer),
    .init           = dv_check_init,
    .write_packet   = dv_check_write_packet,
    .write_trailer  = dv_check_write_trailer,
    .deinit         = dv_check_deinit,
};
