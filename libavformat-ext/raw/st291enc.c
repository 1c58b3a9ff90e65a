/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 291 packets as 10-bit words in little-endian 16-bit units. */

#include <string.h>

#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavformat/mux.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "../common/ancillary.h"
#include "../write/frames.h"
#include "st291_frames.h"

enum Marks {
    MARKS_NEVER,
    MARKS_ALWAYS,
    MARKS_AUTO,
};

typedef struct St291Muxer {
    const AVClass *class;
    int marks;

    AcqAncBuilder builder;
    St291Frame last; /* as a reader will have seen it */
    uint8_t *words;
    unsigned words_capacity;
} St291Muxer;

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

/* Copies a frame's packets to m->words, but for marks that have come along from another file. Returns the size. */
static int copy_packets(St291Muxer *m, const AVPacket *words)
{
    AcqSt291Packet packet;
    AcqAncReader reader;
    AcqAncWriter writer;
    int ret;

    av_fast_malloc(&m->words, &m->words_capacity, words->size + 1);
    if (!m->words)
        return AVERROR(ENOMEM);
    acq_anc_writer_init(&writer, ACQ_FRAMING_WORDS, NULL, m->words, words->size + 1);
    acq_anc_reader_init(&reader, ACQ_FRAMING_WORDS, words->data, words->size);
    while ((ret = acq_anc_read(&reader, &packet)))
        if (ret > 0 && !is_mark(&packet))
            acq_anc_write(&writer, &packet);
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

static int st291_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    St291Muxer *m   = s->priv_data;
    AVPacket *words = av_packet_alloc();
    int size        = words ? 0 : AVERROR(ENOMEM);

    m->builder.log     = s;
    m->builder.picture = s->streams[0];
    if (words && (size = ff_acq_build_ancillary(&m->builder, ff_acq_packet_frame(pkt), ACQ_FRAMING_WORDS,
                                                ACQ_ANC_SETS_ADD, words)) >= 0)
        size = copy_packets(m, words);
    av_packet_free(&words);
    if (size < 0)
        return size;
    if (m->marks == MARKS_AUTO && !needs_no_mark(m, size))
        m->marks = MARKS_ALWAYS;
    if (m->marks == MARKS_ALWAYS)
        avio_write(s->pb, ff_st291_frame_mark, ST291_MARK_SIZE);
    avio_write(s->pb, m->words, size);
    return 0;
}

static void st291_deinit(AVFormatContext *s)
{
    St291Muxer *m = s->priv_data;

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
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &st291_class,
    .priv_data_size = sizeof(St291Muxer),
    .write_packet   = st291_write_packet,
    .deinit         = st291_deinit,
    .query_codec    = st291_query_codec,
};
