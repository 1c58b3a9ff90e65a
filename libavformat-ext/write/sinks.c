/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What each muxer does with metadata, by its name.
 */

#include "config_components.h"

#include "libavutil/avstring.h"

#include "../common/clip_row.h"
#include "stage.h"

#define CONTAINER (ACQ_SINK_RECORDS | ACQ_SINK_TIMECODE)
#define WRAPPER   (CONTAINER | ACQ_SINK_LINKS | ACQ_SINK_WRAPS)
#define LISTING   (ACQ_SINK_RECORDS | ACQ_SINK_DATA_ONLY | ACQ_SINK_COUNTS)

static const struct Muxers {
    const char *names;
    const AcqSink *sink; ///< NULL if the muxer gets its streams as they are
    int flags;
} muxers[] = {
#if CONFIG_MXF_MUXER
    { "mxf", &ff_acq_sink_mxf, CONTAINER | ACQ_SINK_AUTO | ACQ_SINK_ANCILLARY },
    { "mxf_d10", &ff_acq_sink_mxf, CONTAINER | ACQ_SINK_AUTO },
#endif
#if CONFIG_MOV_MUXER
    { "mov,mp4", &ff_acq_sink_mov, CONTAINER | ACQ_SINK_AUTO | ACQ_SINK_LINKS },
#endif
#if CONFIG_MPEGTS_MUXER
    { "mpegts", &ff_acq_sink_mpegts, ACQ_SINK_RECORDS },
#endif
#if CONFIG_RTP_MUXER
    { "rtp", &ff_acq_sink_rtp, ACQ_SINK_RECORDS | ACQ_SINK_NO_VIDEO },
#endif
    { "nut", &ff_acq_sink_nut, CONTAINER | ACQ_SINK_SUMMARY },
    { "tee,fifo,hls,segment,stream_segment,ssegment", &ff_acq_sink_relay, WRAPPER },
    { "rtp_mpegts", &ff_acq_sink_relay, ACQ_SINK_RECORDS | ACQ_SINK_WRAPS },
    { "acq_csv,acq_jsonl", &ff_acq_sink_frames, LISTING | ACQ_SINK_CARD },
    { "acq_srt,gcsv,chan,opentrackio", &ff_acq_sink_frames, LISTING },
    { "rdd18,st291,freed", &ff_acq_sink_frames, LISTING | ACQ_SINK_UNTIMED },
    { "ale", NULL, ACQ_SINK_DATA_ONLY | ACQ_SINK_CLIP_LIST | ACQ_SINK_CARD },
    { "data", &ff_acq_sink_bytes, ACQ_SINK_AS_IS },
    { "crc,framecrc,uncodedframecrc,hash,framehash,streamhash,md5,framemd5,null", NULL, ACQ_SINK_CHECKSUM },
    { "mxf_opatom", &ff_acq_sink_opatom, ACQ_SINK_TIMECODE },
    { "matroska,webm,avi,gxf,dv", &ff_acq_sink_none, ACQ_SINK_TIMECODE },
    { NULL, &ff_acq_sink_none, 0 },
};

static const struct Muxers *find_muxer(const AVOutputFormat *format)
{
    const struct Muxers *row = muxers;

    while (row < muxers + FF_ARRAY_ELEMS(muxers) - 1 && !av_match_name(format->name, row->names))
        row++;
    return row;
}

int avpriv_acq_sink_flags(const AVOutputFormat *format)
{
    return find_muxer(format)->flags;
}

const AcqSink *ff_acq_find_sink(const AVFormatContext *s)
{
    const struct Muxers *row = find_muxer(s->oformat);

    if (row->flags & ACQ_SINK_CARD && ff_acq_count_cards(s))
        return NULL;
    return row->flags & ACQ_SINK_NO_VIDEO && !ff_acq_has_only_data(s) ? &ff_acq_sink_none : row->sink;
}
