/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MPEG-TS as a sink: RDD 18 as synchronous KLV (MISB ST 1402), ancillary data and camera position as ST 2038.
 */

#include "acq/anc.h"
#include "acq/klv.h"
#include "libavcodec/bytestream.h"
#include "libavformat/mpegts.h"
#include "libavutil/mem.h"

#include "../write/stage.h"
#include "hooks.h"

/* A PES packet's length counts 3 bytes of flags and the PTS too. */
#define MAX_PES_PAYLOAD (UINT16_MAX - 8)

/* A metadata access unit cell: service ID, sequence number, flags and length. */
#define CELL_HEADER_SIZE 5
#define MAX_CELL_DATA    (MAX_PES_PAYLOAD - CELL_HEADER_SIZE)
#define CELL_STARTS      0x80
#define CELL_ENDS        0x40
#define CELL_OTHER_FLAGS 0x1f ///< random access, and the reserved bits

/* Tells our KLV streams, whose packets have cell headers, from those that FFmpeg copies. */
#define CELLS_TAG MKTAG('c', 'e', 'l', 'l')

typedef struct TsGroup {
    uint8_t cell_number; ///< of the next cell
} TsGroup;

int ff_acq_ts_put_descriptors(const AVStream *st, uint8_t **q)
{
    /* clang-format off */
    static const uint8_t st2038[] = { REGISTRATION_DESCRIPTOR, 4, 'V', 'A', 'N', 'C', 0xc4, 0 };
    static const uint8_t klv[]    = {
        /* general application format, a format by name, service 0, no decoder configuration */
        METADATA_DESCRIPTOR, 9, 0x01, 0x00, 0xff, 'K', 'L', 'V', 'A', 0x00, 0x0f,
        /* no leak rates and no buffer size are stated */
        METADATA_STD_DESCRIPTOR, 9, 0xc0, 0, 0, 0xc0, 0, 0, 0xc0, 0, 0,
    };
    /* clang-format on */

    if (st->codecpar->codec_id == AV_CODEC_ID_SMPTE_2038)
        bytestream_put_buffer(q, st2038, sizeof(st2038));
    else if (st->codecpar->codec_id == AV_CODEC_ID_SMPTE_KLV && st->codecpar->codec_tag == CELLS_TAG)
        bytestream_put_buffer(q, klv, sizeof(klv));
    else
        return 0;
    return 1;
}

/** A video's streams are written as one, except that each ancillary stream keeps a PID of its own. */
static AcqGroup *find_group(const AcqMux *mux, const AcqMapping *mapping)
{
    AcqGroup *first = ff_acq_mux_find_group(mux, ff_acq_mux_video(mux, mapping));

    if (!first || ff_acq_codec_kinds(mapping->codec_id) != (FF_ACQ_RDD18 | FF_ACQ_ST315))
        return first;
    for (int i = 0; i < first->nb_streams; i++)
        if (ff_acq_codec_kinds(first->streams[i]->codec_id) == (FF_ACQ_RDD18 | FF_ACQ_ST315))
            return NULL;
    return first;
}

static int convert(AcqMux *mux, AcqMapping *mapping)
{
    int is_klv = ff_acq_codec_kinds(mapping->codec_id) == FF_ACQ_RDD18;
    int ret    = ff_acq_mux_convert(mux, mapping, find_group(mux, mapping));
    AVStream **out;

    if (ret < 0)
        return ret;
    ff_acq_warn_of_xml(mux, mapping);
    out = is_klv ? &mapping->group->sets_out : &mapping->group->anc_out;
    if (!*out)
        *out = ff_acq_child_add(&mux->child, mapping->st, is_klv ? AV_CODEC_ID_SMPTE_KLV : AV_CODEC_ID_SMPTE_2038);
    if (*out && is_klv) {
        (*out)->codecpar->profile   = AV_PROFILE_KLVA_SYNC;
        (*out)->codecpar->codec_tag = CELLS_TAG;
    }
    return *out ? 0 : AVERROR(ENOMEM);
}

/** Within a program, only their order can tell a reader which of several videos the data streams describe. */
static void warn_of_unclear_videos(const AcqMux *mux, int nb_videos)
{
    int is_clear = mux->nb_groups == nb_videos;

    for (int i = 1; i < mux->nb_groups; i++) {
        const AcqGroup *group = mux->groups[i], *before = mux->groups[i - 1];

        is_clear &= group->video != before->video && !group->sets_out == !before->sets_out &&
                    !group->anc_out == !before->anc_out;
    }
    if (!is_clear && nb_videos > 1 && !mux->s->nb_programs)
        av_log(mux->s, AV_LOG_WARNING,
               "MPEG-TS cannot say which video the metadata describes, unless each has one stream of it. -program "
               "keeps them apart.\n");
}

static int map_streams(AcqMux *mux)
{
    const AVStream *video = ff_acq_nth_video(mux->s, 0);
    int nb_videos = 1, ret = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (ff_acq_is_timecode_track(mapping->st))
            ff_acq_mux_leave_out(mux, mapping, "MPEG-TS has no time code track");
        else if (!mapping->codec_id)
            ret = ff_acq_mux_keep(mux, mapping);
        else if (!video || ff_acq_mux_video(mux, mapping)->st == video)
            ret = convert(mux, mapping);
    }
    for (; (video = ff_acq_nth_video(mux->s, nb_videos)); nb_videos++)
        for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++)
            if (mapping->codec_id && ff_acq_mux_video(mux, mapping)->st == video)
                ret = convert(mux, mapping);
    warn_of_unclear_videos(mux, nb_videos);
    return ret;
}

/** @return the size of the first of some ST 2038 packets, with the stuffing after it */
static int st2038_packet_size(const uint8_t *data, int size)
{
    int end = size < 8 || data[0] >> 2 ? size : FFMIN((70 + 10 * (AV_RB16(data + 6) >> 4 & 0xff) + 7) / 8, size);

    while (end < size && data[end] == 0xff)
        end++;
    return end;
}

/** @return the line of the first of some ST 2038 packets, or -1 for what is none */
static int st2038_line(const uint8_t *data, int size)
{
    return size < 8 || data[0] >> 2 ? -1 : AV_RB24(data) >> 6 & 0x7ff;
}

/** @return how much goes into the next PES packet: the packets of one line */
static int line_size(const uint8_t *data, int size)
{
    const int line = st2038_line(data, size);
    int end        = st2038_packet_size(data, size);

    while (end < size) {
        const int next = st2038_packet_size(data + end, size - end), next_line = st2038_line(data + end, size - end);

        if ((next_line >= 0 && next_line != line) || end + next > MAX_PES_PAYLOAD)
            break;
        end += next;
    }
    return FFMIN(end, MAX_PES_PAYLOAD);
}

static int lines_fall(const AVPacket *frame)
{
    for (int at = 0, last = 0, line; at < frame->size; at += st2038_packet_size(frame->data + at, frame->size - at)) {
        if ((line = st2038_line(frame->data + at, frame->size - at)) >= 0 && line < last)
            return 1;
        last = line;
    }
    return 0;
}

/** Make the lines of a copied frame rise. One with broken framing stays as it is, since a part would be lost. */
static int sort_lines(AVPacket *frame)
{
    const size_t capacity = 2 * (size_t)frame->size + ACQ_ANC_MAX_PACKET_SIZE;
    uint8_t *sorted       = av_malloc(capacity);
    AcqSt291Packet packet;
    AcqAncReader reader;
    AcqAncWriter writer;
    int ret = sorted ? av_packet_make_writable(frame) : AVERROR(ENOMEM), status = 0;

    acq_anc_reader_init(&reader, ACQ_FRAMING_ST2038, frame->data, frame->size);
    acq_anc_writer_init(&writer, ACQ_FRAMING_ST2038, NULL, sorted, capacity);
    while (ret >= 0 && (status = acq_anc_read(&reader, &packet)) > 0)
        acq_anc_write(&writer, &packet);
    if (ret >= 0 && !status && acq_anc_writer_sort(&writer) >= 0) {
        av_shrink_packet(frame, acq_anc_writer_finish(&writer));
        memcpy(frame->data, sorted, frame->size);
    }
    av_free(sorted);
    return ret;
}

/** Send a frame of ST 2038, which has its times. */
static int send_lines(AcqMux *mux, AcqGroup *group, AVPacket *frame)
{
    AVPacket *pkt = mux->out;
    int ret       = lines_fall(frame) ? sort_lines(frame) : 0;

    for (int done = 0; done < frame->size && ret >= 0;) {
        uint8_t *stream_id;

        if ((ret = av_packet_ref(pkt, frame)) < 0)
            break;
        pkt->data += done;
        pkt->size = line_size(pkt->data, frame->size - done);
        done += pkt->size;
        if (!(stream_id = av_packet_new_side_data(pkt, AV_PKT_DATA_MPEGTS_STREAM_ID, 1)))
            return AVERROR(ENOMEM);
        *stream_id = STREAM_ID_PRIVATE_STREAM_1;
        ret        = ff_acq_mux_send(mux, group->anc_out, pkt);
    }
    return ret;
}

/** @return how many of some KLV packets' bytes go into one cell; or the first packet's size, if that is more */
static int whole_packets_size(const uint8_t *data, int size)
{
    size_t end = 0;
    AcqKlv klv;

    if (size <= MAX_CELL_DATA)
        return size;
    for (size_t next = 0; acq_klv_next(data, size, &next, &klv) > 0 && (!end || next <= MAX_CELL_DATA);)
        end = next;
    return end ? (int)end : size;
}

/** Each PES packet has one cell. Only a KLV packet that is too large for one is cut into fragments. */
static int send_cells(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, const uint8_t *data, int size)
{
    AVPacket *pkt = mux->out;
    int ret       = 0;

    for (int done = 0, end = 0; done < size && ret >= 0;) {
        const int starts = done == end;
        int length;

        if (starts)
            end += whole_packets_size(data + done, size - done);
        length = FFMIN(end - done, MAX_CELL_DATA);
        if ((ret = av_new_packet(pkt, CELL_HEADER_SIZE + length)) < 0)
            break;
        pkt->data[0] = 0;
        pkt->data[1] = ((TsGroup *)group->priv)->cell_number++;
        pkt->data[2] = (starts ? CELL_STARTS : 0) | (done + length == end ? CELL_ENDS : 0) | CELL_OTHER_FLAGS;
        AV_WB16(pkt->data + 3, length);
        memcpy(pkt->data + CELL_HEADER_SIZE, data + done, length);
        done += length;
        ff_acq_mux_set_times(group, group->sets_out, picture, pkt);
        ret = ff_acq_mux_send(mux, group->sets_out, pkt);
    }
    return ret;
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, AcqFrame *frame)
{
    int ret = 0;

    ff_acq_warn_of_rtmd(mux, frame);
    if (group->sets_out && !frame->sets.size && !picture->number) {
        uint8_t marker[ACQ_MARKER_SIZE];

        ff_acq_write_marker(marker);
        ret = send_cells(mux, group, picture, marker, sizeof(marker));
    } else if (group->sets_out) {
        ret = send_cells(mux, group, picture, frame->sets.data, frame->sets.size);
    }
    if (ret >= 0 && group->anc_out) {
        AVPacket *anc = av_packet_alloc();

        ret = anc ? ff_acq_build_ancillary(&group->anc, frame, ACQ_FRAMING_ST2038, ACQ_ANC_SETS_KEEP, anc)
                  : AVERROR(ENOMEM);
        if (ret >= 0) {
            ff_acq_mux_set_times(group, group->anc_out, picture, anc);
            ret = send_lines(mux, group, anc);
        }
        av_packet_free(&anc);
    }
    return ret;
}

/** The tables go out with the first PES packet, so without one there is no stream at all. */
static int finish(AcqMux *mux)
{
    for (unsigned i = 0; i < mux->child.s->nb_streams; i++)
        if (mux->child.s->streams[i]->nb_frames)
            return 0;
    av_log(mux->s, AV_LOG_WARNING, "The output is empty: no frame has a packet to write.\n");
    return 0;
}

const AcqSink ff_acq_sink_mpegts = {
    .name        = "MPEG-TS",
    .priv_size   = sizeof(TsGroup),
    .map_streams = map_streams,
    .write_frame = write_frame,
    .finish      = finish,
};
