/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The SDP of an ST 2110-40 flow.
 */

#include "libavcodec/ext/acq/timecode.h"
#include "libavcodec/ext/bsf/anc_codec.h"

#include "../common/part.h"
#include "../common/streams.h"
#include "../write/sinks.h"
#include "hooks.h"

int ff_sdp_is_anc(const AVStream *st)
{
    return !!ff_acq_codec_kinds(st->codecpar->codec_id);
}

static int is_rtp_output(const AVFormatContext *s)
{
    return s && s->oformat && avpriv_acq_sink_flags(s->oformat) & ACQ_SINK_NO_VIDEO;
}

/* Whether the write stage makes one flow of all the output's streams. */
static int is_joined_flow(const AVFormatContext *s)
{
    for (unsigned i = 0; is_rtp_output(s) && i < s->nb_streams; i++)
        if (ff_sdp_is_anc(s->streams[i]))
            return ff_acq_has_only_data(s);
    return 0;
}

const AVStream *ff_sdp_stream(const AVFormatContext *s, unsigned section)
{
    const int is_anc = is_joined_flow(s);

    if (!is_rtp_output(s))
        return s->streams[section];
    /* Metadata streams are sent as one, or beside picture or sound not at all. */
    if (is_anc && section)
        return NULL;
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (ff_sdp_is_anc(s->streams[i]) == is_anc && !section--)
            return s->streams[i];
    return NULL;
}

/* Byte 1 of the ST 352 payload ID, or 0. */
static int vpid_code(const AVStream *st)
{
    const AVCodecParameters *par = st->codecpar;
    const double rate            = av_q2d(st->avg_frame_rate);

    if (!ff_acq_is_rate(st->avg_frame_rate) || rate > 61)
        return 0;
    switch (acq_anc_raster(par->width, par->height, 0)) {
    case ACQ_RASTER_525I:
    case ACQ_RASTER_625I:
        return rate < 31 ? 0x81 : 0;
    case ACQ_RASTER_720P:
        return 0x84;
    case ACQ_RASTER_UNKNOWN:
        return 0;
    default:
        return par->height > 1088 ? 0 : rate < 31 ? 0x85 : 0x89;
    }
}

/* The FFAcqKinds that the flow has, or 0 if it may have any packet. */
static int only_kinds(const AVFormatContext *s, const AVStream *st)
{
    const int is_joined = is_joined_flow(s);
    int kinds           = 0;

    for (unsigned i = 0; i < (is_joined ? s->nb_streams : 1); i++) {
        const enum AVCodecID codec_id = (is_joined ? s->streams[i] : st)->codecpar->codec_id;

        if (ff_anc_framing(codec_id) >= 0)
            return 0;
        kinds |= ff_acq_codec_kinds(codec_id);
    }
    return kinds;
}

int ff_sdp_write_anc(char *text, int size, const AVFormatContext *s, const AVStream *st, int payload_type)
{
    const int kinds = only_kinds(s, st);
    AVRational rate = st->avg_frame_rate;

    av_strlcatf(text, size, "a=rtpmap:%d smpte291/90000\r\na=fmtp:%d %s%s", payload_type, payload_type,
                kinds & FF_ACQ_RDD18 ? "DID_SDID={0x43,0x05};" : "",
                kinds & FF_ACQ_ST315 ? "DID_SDID={0xF0,0x00};" : "");
    if (vpid_code(st))
        av_strlcatf(text, size, "VPID_Code=%d;", vpid_code(st));
    if (ff_acq_is_rate(rate)) {
        av_reduce(&rate.num, &rate.den, rate.num, rate.den, INT_MAX);
        av_strlcatf(text, size, rate.den > 1 ? "exactframerate=%d/%d;" : "exactframerate=%d;", rate.num, rate.den);
    }
    /* The timestamps follow the sender's own clock, not PTP. */
    av_strlcatf(text, size, "SSN=ST2110-40:2018\r\na=ts-refclk:local\r\na=mediaclk:direct=0\r\n");
    return 0;
}
