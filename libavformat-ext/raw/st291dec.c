/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 291 packets as 10-bit words in little-endian 16-bit units. */

#include <string.h>

#include "acq/anc.h"
#include "acq/rdd18.h"
#include "libavformat/demux.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "st291_frames.h"
#include "../common/untimed.h"

#define FLAG_SIZE   6
#define HEADER_SIZE 12 /* up to the data count */

typedef struct St291Demuxer {
    FFUntimed untimed;
    int marked;
    uint8_t *frame;
    unsigned frame_capacity;
} St291Demuxer;

/* Returns the size of the packet whose header is at p, or 0 if there is none. */
static int packet_size(const uint8_t *p, int available)
{
    if (available < HEADER_SIZE || memcmp(p, ff_st291_frame_mark, FLAG_SIZE) != 0)
        return 0;
    return HEADER_SIZE + 2 * (p[HEADER_SIZE - 2] + 1);
}

static int parse_packet(const uint8_t *p, int size, AcqSt291Packet *packet)
{
    AcqAncReader reader;

    acq_anc_reader_init(&reader, ACQ_FRAMING_WORDS, p, size);
    return acq_anc_read(&reader, packet) > 0;
}

static int st291_probe(const AVProbeData *p)
{
    AcqSt291Packet packet;
    int size = packet_size(p->buf, p->buf_size);

    if (!size || size > p->buf_size || !parse_packet(p->buf, size, &packet))
        return 0;
    return acq_st291_check(&packet) < 0 ? AVPROBE_SCORE_EXTENSION / 2 + 1 : AVPROBE_SCORE_MAX * 3 / 4;
}

static int st291_read_header(AVFormatContext *s)
{
    return ff_untimed_add_stream(s, AV_CODEC_ID_ST291);
}

/* Returns the size of the packet that lies ahead, 1 for a byte that starts none, or 0 at the end. */
static int look_ahead(AVFormatContext *s)
{
    const FFUntimed *u = s->priv_data;
    int size, ret = ff_untimed_read_ahead(s, HEADER_SIZE);

    if (ret < 0)
        return ret;
    size = packet_size(u->ahead, u->ahead_size);
    if (!size)
        return !!u->ahead_size;
    if ((ret = ff_untimed_read_ahead(s, size)) < 0)
        return ret;
    size = FFMIN(size, u->ahead_size);
    if (AV_RL16(u->ahead + HEADER_SIZE - 2) == acq_st291_word(u->ahead[HEADER_SIZE - 2]))
        return size;
    /* A damaged count must not swallow the next packet. */
    for (int i = HEADER_SIZE; i + FLAG_SIZE <= size; i += 2)
        if (!memcmp(u->ahead + i, ff_st291_frame_mark, FLAG_SIZE))
            return i;
    return size;
}

/* What is damaged stays in its frame, for the reader of the packets to report. */
static int st291_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    St291Demuxer *d  = s->priv_data;
    int64_t pos      = ff_untimed_tell(s);
    St291Frame frame = { 0 };
    int size = 0, has_mark = 0, next;

    while ((next = look_ahead(s)) > 0 && next <= ACQ_MAX_FRAME_SIZE - size) {
        AcqSt291Packet packet;
        uint8_t *grown;

        if (next == ST291_MARK_SIZE && !memcmp(d->untimed.ahead, ff_st291_frame_mark, ST291_MARK_SIZE)) {
            if (size || has_mark)
                break;
            d->marked = has_mark = 1;
            ff_untimed_step_over(s, next);
            continue;
        }
        if (!d->marked && next > 1 && parse_packet(d->untimed.ahead, next, &packet)) {
            if (ff_st291_starts_frame(&frame, &packet))
                break;
            ff_st291_add_to_frame(&frame, &packet);
        }
        if (!(grown = av_fast_realloc(d->frame, &d->frame_capacity, size + next)))
            return AVERROR(ENOMEM);
        d->frame = grown;
        memcpy(d->frame + size, d->untimed.ahead, next);
        size += next;
        ff_untimed_step_over(s, next);
    }
    if (next < 0)
        return next;
    return size || has_mark ? ff_untimed_make_packet(s, pkt, d->frame, size, pos) : AVERROR_EOF;
}

static void restart(AVFormatContext *s)
{
    St291Demuxer *d = s->priv_data;

    d->marked = 0;
}

static int st291_read_seek(AVFormatContext *s, av_unused int stream_index, int64_t frame, av_unused int flags)
{
    return ff_untimed_seek(s, frame, restart);
}

static int st291_read_close(AVFormatContext *s)
{
    St291Demuxer *d = s->priv_data;

    av_freep(&d->frame);
    return 0;
}

static const AVOption options[] = {
    FF_UNTIMED_RATE_OPTION,
    { NULL },
};

static const AVClass st291_class = {
    .class_name = "st291 demuxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_st291_demuxer = {
    .p.name         = "st291",
    .p.long_name    = NULL_IF_CONFIG_SMALL("SMPTE ST 291 ancillary data words"),
    .p.extensions   = "st291,anc",
    .p.flags        = AVFMT_NO_BYTE_SEEK | AVFMT_NOGENSEARCH,
    .p.priv_class   = &st291_class,
    .priv_data_size = sizeof(St291Demuxer),
    .read_probe     = st291_probe,
    .read_header    = st291_read_header,
    .read_packet    = st291_read_packet,
    .read_seek      = st291_read_seek,
    .read_close     = st291_read_close,
};
