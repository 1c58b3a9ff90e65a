/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Raw RDD 18 demuxer: sets as rdd18_split.h describes them, or the samples of an rtmd track back to back.
 */

#include <string.h>

#include "acq/rtmd.h"
#include "libavformat/avformat.h"
#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"
#include "libavutil/parseutils.h"

#include "../common/list.h"
#include "../common/part.h"
#include "libavcodec/ext/acq/timecode.h"
#include "rdd18_split.h"

#define READ_SIZE 4096
/* Enough to tell the start of a sample, a set or a mark. */
#define LOOKAHEAD (ACQ_RTMD_HEADER_SIZE + ACQ_KLV_KEY_SIZE)
/* Frames from one index entry to the next. */
#define INDEX_STEP 256

typedef struct Rdd18DemuxContext {
    const AVClass *class;
    char *framerate;

    AcqList list;
    int64_t frame; ///< the number of the next one

    /* What has been read and not delivered yet: size bytes at data, which lies in buffer. */
    uint8_t *buffer, *data;
    unsigned capacity;
    size_t size;
    int eof;
    int oversize; ///< the start of this frame has been thrown away
} Rdd18DemuxContext;

static int is_sample(const uint8_t *data, size_t size)
{
    return size >= ACQ_RTMD_HEADER_SIZE && AV_RB16(data) == ACQ_RTMD_HEADER_SIZE &&
           (acq_rtmd_is_sample(data, size) ||
            (data[2] == 1 && !data[3] && acq_rdd18_is_set(data + ACQ_RTMD_HEADER_SIZE, size - ACQ_RTMD_HEADER_SIZE)));
}

static int rdd18_probe(const AVProbeData *p)
{
    if (acq_rdd18_is_set(p->buf, p->buf_size) || ff_rdd18_read_mark(p->buf, p->buf_size) >= 0 ||
        is_sample(p->buf, p->buf_size))
        return AVPROBE_SCORE_MAX - 1;
    return 0;
}

/* Reads until there are wanted bytes, or the file ends. */
static int fill(AVFormatContext *s, size_t wanted)
{
    Rdd18DemuxContext *c = s->priv_data;
    size_t room          = FFMAX(wanted, 2 * c->size) + READ_SIZE;
    uint8_t *buffer;

    if (c->size >= wanted || c->eof)
        return 0;
    if (c->size)
        memmove(c->buffer, c->data, c->size);
    c->data = c->buffer;
    if (!(buffer = av_fast_realloc(c->buffer, &c->capacity, room)))
        return AVERROR(ENOMEM);
    c->buffer = c->data = buffer;
    while (c->size < wanted && !c->eof) {
        int ret = avio_read_partial(s->pb, c->data + c->size, room - c->size);

        if (ret < 0 && ret != AVERROR_EOF)
            return ret;
        c->eof = ret <= 0;
        c->size += FFMAX(ret, 0);
    }
    return 0;
}

static void consume(Rdd18DemuxContext *c, size_t size)
{
    c->data += size;
    c->size -= size;
}

/* Reads on in a frame of which *done bytes are known, and forgets those if they are too many to deliver. */
static int read_more(AVFormatContext *s, size_t *done)
{
    Rdd18DemuxContext *c = s->priv_data;

    if (*done > ACQ_MAX_FRAME_SIZE || c->oversize) {
        consume(c, *done);
        *done       = 0;
        c->oversize = 1;
    }
    return fill(s, c->size + 1 + (c->size > 16 * READ_SIZE ? c->size / 4 : 0));
}

/* The find_* functions return the size of the frame at data. */

static int find_sample_end(AVFormatContext *s)
{
    Rdd18DemuxContext *c = s->priv_data;
    size_t end           = FFMIN(ACQ_RTMD_HEADER_SIZE, c->size);

    for (;;) {
        size_t limit = c->eof ? c->size : c->size - FFMIN(c->size, LOOKAHEAD);
        int ret;

        for (; end < limit; end++) {
            const uint8_t *p = memchr(c->data + end + 1, ACQ_RTMD_HEADER_SIZE, FFMIN(limit, c->size - 1) - end);

            if (!p) {
                end = limit;
                break;
            }
            end = p - 1 - c->data;
            if (is_sample(p - 1, c->size - end))
                return end;
        }
        if (c->eof)
            return c->size;
        if ((ret = read_more(s, &end)) < 0)
            return ret;
    }
}

/* A set's broken bytes reach to the next set, and so may cover a mark. */
static size_t before_mark(const Rdd18DemuxContext *c, size_t start, size_t end)
{
    while (start < end && ff_rdd18_read_mark(c->data + start, c->size - start) < 0)
        start++;
    return start;
}

static int find_sets_end(AVFormatContext *s)
{
    Rdd18DemuxContext *c   = s->priv_data;
    Rdd18Splitter splitter = { 0 };
    size_t end             = 0;

    for (;;) {
        size_t next = end;
        AcqKlv set;
        int ret = acq_rdd18_next_set(c->data, c->size, &next, &set);

        if (ff_rdd18_read_mark(c->data + end, c->size - end) >= 0 || (!ret && c->eof))
            return end;
        if (ret < 0)
            next = before_mark(c, end, next);
        /* What reaches the end of the buffer may be whole once more is read, unless it is too large anyway. */
        if (ret <= 0 && next == c->size && !c->eof) {
            if (c->size - end > ACQ_MAX_FRAME_SIZE + LOOKAHEAD) {
                if (!ff_rdd18_split_add(&splitter, c->data + end, c->size - end))
                    return end;
                end = c->size - LOOKAHEAD;
            }
            if ((ret = read_more(s, &end)) < 0)
                return ret;
        } else if (ff_rdd18_split_add(&splitter, c->data + end, next - end)) {
            end = next;
        } else {
            return end;
        }
    }
}

static int find_frame(AVFormatContext *s)
{
    Rdd18DemuxContext *c = s->priv_data;
    int64_t marked;
    int ret;

    c->oversize = 0;
    if ((ret = fill(s, FF_RDD18_MARK_SIZE)) < 0 || !c->size)
        return ret < 0 ? ret : AVERROR_EOF;
    if (s->streams[0]->codecpar->codec_id == AV_CODEC_ID_RTMD)
        return find_sample_end(s);
    if ((marked = ff_rdd18_read_mark(c->data, c->size)) < 0)
        return find_sets_end(s);

    consume(c, FF_RDD18_MARK_SIZE);
    if (marked > ACQ_MAX_FRAME_SIZE)
        return find_sets_end(s);
    return (ret = fill(s, marked)) < 0 ? ret : (int)FFMIN((size_t)marked, c->size);
}

static int64_t position(AVFormatContext *s)
{
    const Rdd18DemuxContext *c = s->priv_data;

    return avio_tell(s->pb) - (int64_t)c->size;
}

/* As find_frame(), and notes where the frame is. */
static int next_frame(AVFormatContext *s)
{
    Rdd18DemuxContext *c = s->priv_data;
    int64_t pos          = position(s);
    int size             = find_frame(s), ret;

    if (size < 0)
        return size;
    if (!(c->frame % INDEX_STEP) && s->pb->seekable & AVIO_SEEKABLE_NORMAL &&
        (ret = av_add_index_entry(s->streams[0], pos, c->frame, 0, 0, AVINDEX_KEYFRAME)) < 0)
        return ret;
    c->frame++;
    return size;
}

static int rdd18_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    Rdd18DemuxContext *c = s->priv_data;
    int64_t pos          = position(s);
    int size             = next_frame(s), refused, ret;
    AcqPart part;

    if (size < 0)
        return size;
    refused = c->oversize || size > ACQ_MAX_FRAME_SIZE;
    if ((ret = av_new_packet(pkt, refused ? 0 : size)) < 0)
        return ret;
    memcpy(pkt->data, c->data, pkt->size);
    consume(c, size);
    pkt->pos = pos;
    pkt->pts = pkt->dts = c->frame - 1;
    pkt->duration       = 1;
    pkt->flags |= AV_PKT_FLAG_KEY;

    if (c->list.is_quiet)
        return 0;
    if (refused)
        return ff_acq_report_fault(s, s->error_recognition, pkt->pts, pos, "refused: the limit is 1 MiB a frame");
    part = (AcqPart){ .pkt = pkt, .codec_id = s->streams[0]->codecpar->codec_id };
    ret  = ff_acq_part_read(&part, &(AcqParser){ .log = s, .error_recognition = s->error_recognition }, pkt->pts);
    av_buffer_unref(&part.extracted);
    return ret;
}

/* Frames differ in size, so a seek reads on from the last place that is known. */
static int rdd18_read_seek(AVFormatContext *s, av_unused int stream_index, int64_t timestamp, av_unused int flags)
{
    Rdd18DemuxContext *c      = s->priv_data;
    int64_t target            = FFMAX(timestamp, 0);
    const AVIndexEntry *entry = avformat_index_get_entry_from_timestamp(s->streams[0], target, AVSEEK_FLAG_BACKWARD);

    if (target < c->frame || (entry && entry->timestamp > c->frame)) {
        int64_t ret = entry ? avio_seek(s->pb, entry->pos, SEEK_SET) : AVERROR(ESPIPE);

        if (ret < 0)
            return ret;
        c->frame = entry->timestamp;
        c->size = c->eof = 0;
    }
    while (c->frame < target) {
        int size = next_frame(s);

        if (size == AVERROR_EOF)
            break;
        if (size < 0)
            return size;
        consume(c, size);
    }
    avpriv_update_cur_dts(s, s->streams[0], c->frame);
    return 0;
}

/* A sample gives only the nominal rate; the capture rate tells 23.976 from 24, unless the clip is in slow motion. */
static AVRational rtmd_rate(const AcqRtmdTimecode *tc, const uint8_t *sample, size_t size)
{
    AVRational slowed = { tc->rate * 1000, 1001 };
    AcqRdd18Value capture;
    AcqRtmd parts;
    double fps;

    if (tc->drop || (acq_rtmd_split(sample, size, &parts) >= 0 &&
                     acq_rdd18_get(parts.sets, parts.sets_size, "capture_fps", &capture) >= 0 &&
                     acq_rdd18_number(&capture, 0, &fps) >= 0 && fabs(fps - av_q2d(slowed)) < 0.005))
        return slowed;
    return (AVRational){ tc->rate, 1 };
}

static av_cold int read_rtmd_clock(AVFormatContext *s, AVStream *st)
{
    Rdd18DemuxContext *c = s->priv_data;
    char text[AV_TIMECODE_STR_SIZE];
    AcqRtmdTimecode tc;
    int ret = fill(s, READ_SIZE);

    if (ret < 0 || acq_rtmd_timecode(c->data, c->size, &tc) < 0)
        return ret;
    if (tc.rate && tc.rate <= FF_ACQ_MAX_RATE)
        st->avg_frame_rate = rtmd_rate(&tc, c->data, c->size);
    snprintf(text, sizeof(text), "%02d:%02d:%02d%c%02d", tc.hours, tc.minutes, tc.seconds, tc.drop ? ';' : ':',
             tc.frames);
    return av_dict_set(&st->metadata, "timecode", text, 0);
}

static av_cold int rdd18_read_header(AVFormatContext *s)
{
    Rdd18DemuxContext *c = s->priv_data;
    AVStream *st         = avformat_new_stream(s, NULL);
    int ret              = st ? fill(s, LOOKAHEAD) : AVERROR(ENOMEM);

    if (ret < 0)
        return ret;
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = is_sample(c->data, c->size) ? AV_CODEC_ID_RTMD : AV_CODEC_ID_RDD18;
    if (st->codecpar->codec_id == AV_CODEC_ID_RTMD && (ret = read_rtmd_clock(s, st)) < 0)
        return ret;
    if ((ret = ff_acq_parse_rate(s, c->framerate, &st->avg_frame_rate)) < 0)
        return ret;

    ffformatcontext(s)->acq_list = &c->list;
    if ((c->list.lacks_rate = !st->avg_frame_rate.num))
        st->avg_frame_rate = (AVRational){ 25, 1 };
    st->start_time = 0;
    avpriv_set_pts_info(st, 64, st->avg_frame_rate.den, st->avg_frame_rate.num);
    return 0;
}

static av_cold int rdd18_read_close(AVFormatContext *s)
{
    Rdd18DemuxContext *c = s->priv_data;

    av_freep(&c->buffer);
    return 0;
}

/* clang-format off */
static const AVOption rdd18_options[] = {
    { "framerate", "frames a second (default: what an rtmd dump says, else the video's, else 25)", offsetof(Rdd18DemuxContext, framerate),
      AV_OPT_TYPE_STRING, .flags = AV_OPT_FLAG_DECODING_PARAM },
    { NULL },
};
/* clang-format on */

static const AVClass rdd18_demuxer_class = {
    .class_name = "rdd18 demuxer",
    .item_name  = av_default_item_name,
    .option     = rdd18_options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_rdd18_demuxer = {
    .p.name         = "rdd18",
    .p.long_name    = NULL_IF_CONFIG_SMALL("raw SMPTE RDD 18 acquisition metadata"),
    .p.extensions   = "klv",
    .p.flags        = AVFMT_NO_BYTE_SEEK | AVFMT_NOBINSEARCH | AVFMT_NOGENSEARCH,
    .p.priv_class   = &rdd18_demuxer_class,
    .priv_data_size = sizeof(Rdd18DemuxContext),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_probe     = rdd18_probe,
    .read_header    = rdd18_read_header,
    .read_packet    = rdd18_read_packet,
    .read_seek      = rdd18_read_seek,
    .read_close     = rdd18_read_close,
};
