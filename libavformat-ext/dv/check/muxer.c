/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A muxer that writes, instead of the DV frames, what is wrong with them.
 */

#include "libavformat/avformat.h"
#include "libavformat/mux.h"
#include "libavutil/internal.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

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

static int dv_check_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    DVCheckMuxer *m                     = s->priv_data;
    DVCheck *c                          = &m->check;
    char timecode[AV_TIMECODE_STR_SIZE] = "--:--:--:--";

    if (pkt->stream_index != m->video->index || !pkt->size)
        return 0;
    if (check_format(m, pkt)) {
        ff_dv_check_video(c);
        ff_dv_check_structure(c);
        ff_dv_check_packs(c);
        if (c->info.timecode_origin)
            ff_dif_timecode_string(timecode, c->info.profile, c->info.timecode);
    }
    ff_dv_report_frame(&c->report, s->pb, timecode);
    return 0;
}

static int dv_check_write_trailer(AVFormatContext *s)
{
    DVCheckMuxer *m        = s->priv_data;
    const DVReport *report = &m->check.report;
    int found              = (report->departure_frames ? DV_DEPARTURE : 0) | (report->dropout_frames ? DV_DROPOUT : 0);

    ff_dv_report_summary(report, s->pb);
    avio_flush(s->pb);
    if (!m->fail_on || (report->frames && !(found & m->fail_on)))
        return 0;
    av_log(s, AV_LOG_ERROR,
           "The check failed: of %" PRId64 " frames, %" PRId64 " have departures and %" PRId64 " dropouts.\n",
           report->frames, report->departure_frames, report->dropout_frames);
    return AVERROR_INVALIDDATA;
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
};
