/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MPEG-TS: after a seek, the metadata of the first pictures lies before them.
 */

#include "libavformat/demux.h"
#include "libavutil/mem.h"

#include "../read/reader.h"

/* A multiple of 188, 192 and 204, so that going back by it keeps the packet alignment. */
#define CATCH_UP_BYTES (7 * 153408)

/** Read up to the end position, and queue the metadata from the time that the seek has reached. */
static int read_metadata_before(FFAcqReader *r, int64_t end, const int64_t *reached, int count, FFAcqReadFunc *read)
{
    AVPacket *pkt = av_packet_alloc();
    int ret       = pkt ? 0 : AVERROR(ENOMEM);

    /* The demuxer drops its unfinished packets only if the position changes, so stop beyond the end, not at it. */
    while (ret >= 0 && avio_tell(r->s->pb) <= end && ff_acq_read_demuxer(r, pkt, read) >= 0) {
        const int index = pkt->stream_index;

        if (index < count && r->streams[index]->track && pkt->pos < end && pkt->pts != AV_NOPTS_VALUE &&
            pkt->pts >= reached[index])
            ret = ff_acq_enqueue_part(r, r->streams[index], pkt);
        av_packet_unref(pkt);
    }
    av_packet_free(&pkt);
    return ret;
}

static int catch_up(FFAcqReader *r, FFAcqReadFunc *read)
{
    AVFormatContext *s = r->s;
    const int64_t end  = avio_tell(s->pb);
    const int count    = r->nb_streams;
    int64_t *reached, position;
    int wanted = 0, ret;

    for (int i = 0; i < count; i++)
        wanted |= !!r->streams[i]->track;
    if (!wanted)
        return 0;

    if (!(reached = av_malloc_array(count, sizeof(*reached))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < count; i++)
        reached[i] = ffstream(s->streams[i])->cur_dts;

    ret = avio_seek(s->pb, FFMAX(end - CATCH_UP_BYTES, 0), SEEK_SET) < 0
              ? 0
              : read_metadata_before(r, end, reached, count, read);

    /* Put the demuxer back as the seek left it. */
    r->catching_up = 1;
    ff_read_frame_flush(s);
    r->catching_up = 0;
    for (int i = 0; i < count; i++)
        ffstream(s->streams[i])->cur_dts = reached[i];
    av_free(reached);
    position = avio_seek(s->pb, end, SEEK_SET);
    return position < 0 ? position : ret;
}

static const AcqContainer container = {
    /* No data stays in a receiver's buffers for more than a second. */
    .max_delay    = AV_TIME_BASE,
    .is_transport = 1,
    .after_seek   = catch_up,
};

int ff_acq_mpegts_open(AVFormatContext *s)
{
    return ff_acq_reader_create(s, &container);
}
