/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 291 packets as 10-bit words in little-endian 16-bit units. */

#include <string.h>

#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavformat/mux.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "../common/payload.h"
#include "../common/gather.h"
#include "st291_frames.h"

enum Marks {
    MARKS_NEVER,
    MARKS_ALWAYS,
    MARKS_AUTO,
};

typedef struct St291Muxer {
    const AVClass *class;
    int marks;

    FFGather gather;
    int64_t next_frame;
    St291Frame last; /* as a reader will have seen it */
    uint8_t *words;
    unsigned words_capacity;
    int warned_of_rdd18;
} St291Muxer;

static int has_rdd18(const AVPacket *pkt)
{
    AcqSt291Packet packet;
    AcqAncReader reader;
    int ret;

    acq_anc_reader_init(&reader, ACQ_FRAMING_WORDS, pkt->data, pkt->size);
    while ((ret = acq_anc_read(&reader, &packet)))
        if (ret > 0 && acq_st291_is_rdd18(&packet))
            return 1;
    return 0;
}

/* A frame has one run of RDD 18 packets. Returns the stream that gives it. */
static int choose_rdd18_stream(AVFormatContext *s)
{
    St291Muxer *m = s->priv_data;
    int chosen    = -1;

    for (int i = m->gather.nb_packets - 1; i >= 0; i--) {
        const AVPacket *pkt = m->gather.packets[i].pkt;

        if (pkt->stream_index == chosen || !has_rdd18(pkt))
            continue;
        if (chosen < 0) {
            chosen = pkt->stream_index;
        } else if (!m->warned_of_rdd18) {
            av_log(s, AV_LOG_WARNING, "Streams %d and %d both have RDD 18 for a frame: only the later one's is kept.\n",
                   pkt->stream_index, chosen);
            m->warned_of_rdd18 = 1;
        }
    }
    return chosen;
}

static int is_mark(const AcqSt291Packet *packet)
{
    uint8_t words[ST291_MARK_SIZE];
    AcqAncWriter writer;

    if ((packet->words[ACQ_ST291_DID] & 0xff) != ff_st291_frame_mark[6])
        return 0;
    acq_anc_writer_init(&writer, ACQ_FRAMING_WORDS, NULL, words, sizeof(words));
    acq_anc_write(&writer, packet);
    return acq_anc_writer_finish(&writer) == ST291_MARK_SIZE && !memcmp(words, ff_st291_frame_mark, ST291_MARK_SIZE);
}

/* Returns the size of the frame's words in m->words. */
static int join_streams(AVFormatContext *s)
{
    St291Muxer *m    = s->priv_data;
    int rdd18_stream = choose_rdd18_stream(s);
    size_t capacity  = 1;
    AcqAncWriter writer;
    int ret;

    for (int i = 0; i < m->gather.nb_packets; i++)
        capacity += m->gather.packets[i].pkt->size;
    av_fast_malloc(&m->words, &m->words_capacity, capacity);
    if (!m->words)
        return AVERROR(ENOMEM);
    acq_anc_writer_init(&writer, ACQ_FRAMING_WORDS, NULL, m->words, capacity);
    for (int i = 0; i < m->gather.nb_packets; i++) {
        const AVPacket *pkt = m->gather.packets[i].pkt;
        AcqSt291Packet packet;
        AcqAncReader reader;

        acq_anc_reader_init(&reader, ACQ_FRAMING_WORDS, pkt->data, pkt->size);
        while ((ret = acq_anc_read(&reader, &packet)))
            if (ret > 0 && !is_mark(&packet) && (pkt->stream_index == rdd18_stream || !acq_st291_is_rdd18(&packet)))
                acq_anc_write(&writer, &packet);
    }
    ret = acq_anc_writer_finish(&writer);
    return ret < 0 ? AVERROR(ERANGE) : ret;
}

/* Whether a reader would take just these words for the next frame. */
static int needs_no_mark(St291Muxer *m, int size)
{
    St291Frame frame = { 0 };
    AcqSt291Packet packet;
    AcqAncReader reader;

    acq_anc_reader_init(&reader, ACQ_FRAMING_WORDS, m->words, size);
    while (acq_anc_read(&reader, &packet) > 0) {
        if (frame.has_packets ? ff_st291_starts_frame(&frame, &packet)
                              : m->last.has_packets && !ff_st291_starts_frame(&m->last, &packet))
            return 0;
        ff_st291_add_to_frame(&frame, &packet);
    }
    m->last = frame;
    return frame.has_packets;
}

static int write_frame(AVFormatContext *s)
{
    St291Muxer *m = s->priv_data;
    int size      = join_streams(s);
    int gap       = m->marks == MARKS_NEVER ? 0 : ff_gather_gap(s, &m->gather, m->next_frame);

    if (size < 0)
        return size;
    if (m->marks == MARKS_AUTO && (gap || !needs_no_mark(m, size)))
        m->marks = MARKS_ALWAYS;
    for (int i = 0; m->marks == MARKS_ALWAYS && i <= gap; i++)
        avio_write(s->pb, ff_st291_frame_mark, ST291_MARK_SIZE);
    avio_write(s->pb, m->words, size);
    m->next_frame = m->gather.frame + 1;
    return 0;
}

static int st291_init(AVFormatContext *s)
{
    St291Muxer *m = s->priv_data;
    int ret       = ff_gather_init(s, &m->gather, FF_ACQ_RDD18 | FF_ACQ_ST315, write_frame);

    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++) {
        AVStream *st         = s->streams[i];
        enum AVCodecID codec = st->codecpar->codec_id;

        if (ff_acq_codec_kinds(codec))
            ret = ff_stream_add_bitstream_filter(st, ff_anc_framing(codec) < 0 ? "klv_to_anc" : "anc_convert",
                                                 "framing=words");
    }
    return FFMIN(ret, 0);
}

static int st291_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    St291Muxer *m = s->priv_data;

    return ff_gather_packet(s, &m->gather, pkt);
}

static int st291_write_trailer(AVFormatContext *s)
{
    St291Muxer *m = s->priv_data;

    return ff_gather_finish(s, &m->gather);
}

static void st291_deinit(AVFormatContext *s)
{
    St291Muxer *m = s->priv_data;

    ff_gather_uninit(&m->gather);
    av_freep(&m->words);
}

static int st291_query_codec(enum AVCodecID id, av_unused int std_compliance)
{
    return !!ff_acq_codec_kinds(id);
}

#define E AV_OPT_FLAG_ENCODING_PARAM

/* clang-format off */
static const AVOption options[] = {
    { "frame_marks", "when to put a deleted packet before each frame, to mark its start", offsetof(St291Muxer, marks),
      AV_OPT_TYPE_INT, { .i64 = MARKS_AUTO }, MARKS_NEVER, MARKS_AUTO, E, .unit = "marks" },
    { "auto",   "once the packets do not show it", 0, AV_OPT_TYPE_CONST, { .i64 = MARKS_AUTO },   0, 0, E, "marks" },
    { "always", "from the first frame on",         0, AV_OPT_TYPE_CONST, { .i64 = MARKS_ALWAYS }, 0, 0, E, "marks" },
    { "never",  "write the packets alone",         0, AV_OPT_TYPE_CONST, { .i64 = MARKS_NEVER },  0, 0, E, "marks" },
    { NULL },
};
/* clang-format on */

static const AVClass st291_class = {
    .class_name = "st291 muxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_st291_muxer = {
    .p.name         = "st291",
    .p.long_name    = NULL_IF_CONFIG_SMALL("SMPTE ST 291 ancillary data words"),
    .p.extensions   = "st291,anc",
    .p.flags        = FF_GATHER_FORMAT_FLAGS,
    .p.priv_class   = &st291_class,
    .priv_data_size = sizeof(St291Muxer),
    .init           = st291_init,
    .write_packet   = st291_write_packet,
    .write_trailer  = st291_write_trailer,
    .deinit         = st291_deinit,
    .query_codec    = st291_query_codec,
};
