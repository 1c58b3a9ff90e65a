/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A picture's ancillary data, from ancillary streams, RDD 18 sets and camera positions.
 *
 * Lens and position values describe a picture: a repeated one gets them again, and those of a dropped one go with it.
 * Captions and all other packets are events: each is written once, whatever becomes of its picture.
 */

#include "acq/anc.h"
#include "acq/error.h"
#include "acq/st12.h"
#include "acq/st315.h"
#include "libavcodec/ext/bsf/anc_codec.h"

#include "stage.h"

#define NB_CAMERAS 1000

/* In an ST 315 packet's user data, after the label. */
#define ST315_FORM   16
#define ST315_CAMERA 17

typedef struct Frame {
    AcqMux *mux;
    AcqGroup *group;
    const AcqPicture *picture;
    const AcqDataStream *sets_from; ///< the stream whose RDD 18 packets are copied, if any
    int writes_sets;                ///< or whether they are made anew
    int has_positions;
    /* For each camera, 1 + the last st315 stream that has it. Earlier ones, and ancillary data, give way. */
    uint16_t camera_from[NB_CAMERAS];
    uint8_t block_number;
    AcqAncWriter writer;
} Frame;

static unsigned pose_camera(const AcqSt315Pose *pose)
{
    return (unsigned)av_clipd(pose->value[ACQ_ST315_CAMERA_ID], 0, NB_CAMERAS - 1);
}

static unsigned packet_camera(const AcqSt291Packet *packet)
{
    uint8_t data[ACQ_ST291_MAX_DATA] = { 0 };
    const uint8_t *id                = data + ST315_CAMERA;

    acq_st291_data(packet, data);
    if (!(data[ST315_FORM] & 3))
        return id[0];
    return ((id[0] & 15) * 100 + (id[1] & 15) * 10 + (id[2] & 15)) % NB_CAMERAS;
}

static void find_cameras(Frame *frame)
{
    for (int i = 0; i < frame->group->nb_streams; i++) {
        const AcqDataStream *stream = frame->group->streams[i];
        AcqSt315Pose pose;

        if (stream->codec_id != AV_CODEC_ID_ST315)
            continue;
        for (int at = 0, size; at < stream->payload.st315_size; at += size) {
            if ((size = acq_st315_read_pose(stream->payload.st315 + at, stream->payload.st315_size - at, &pose)) <= 0)
                break;
            frame->camera_from[pose_camera(&pose)] = i + 1;
            frame->has_positions                   = 1;
        }
    }
}

/** Packets that hold the right sets already stay as they are, on their lines. */
static void find_sets(Frame *frame, enum AcqAncSets policy)
{
    const AcqGroup *group = frame->group;
    int is_wanted         = policy == ACQ_ANC_SETS_ADD;

    if (policy == ACQ_ANC_SETS_REMOVE)
        return;
    for (int i = 0; i < group->nb_streams; i++) {
        const AcqDataStream *stream = group->streams[i];

        if (stream->framing < 0 || !stream->values)
            continue;
        is_wanted |= stream->payload.rdd18_size > 0;
        if (!frame->sets_from && ff_acq_has_all_sets(group, stream))
            frame->sets_from = stream;
    }
    frame->writes_sets = is_wanted && !frame->sets_from && group->merged.size;
}

static int is_interlaced(const AcqGroup *group)
{
    return group->clock->codecpar->field_order > AV_FIELD_PROGRESSIVE;
}

static int is_wanted(const Frame *frame, const AcqDataStream *stream, const AVPacket *pkt, const AcqSt291Packet *packet)
{
    /* In an interlaced picture, the frame after it may have become the second field. */
    int is_shown    = !(pkt->flags & ACQ_PKT_FLAG_EVENTS_ONLY) || is_interlaced(frame->group);
    int is_timecode = (packet->words[ACQ_ST291_DID] & 0xff) == ACQ_ST291_DID_ST12 &&
                      (packet->words[ACQ_ST291_SDID] & 0xff) == ACQ_ST291_SDID_ST12;

    if (acq_st291_is_rdd18(packet))
        return pkt == stream->values && stream == frame->sets_from;
    if (acq_st291_is_st315(packet))
        return is_shown && !frame->camera_from[packet_camera(packet)];
    return !(pkt->flags & ACQ_PKT_FLAG_REPEATED) && (is_shown || !is_timecode);
}

static int nb_ancillary_packets(const AcqDataStream *stream)
{
    return stream->framing < 0 ? 0 : stream->packets.count;
}

/** @return the packet that is all of the picture's ancillary data as it stands, if there is one */
static const AVPacket *find_unchanged(const Frame *frame, int framing)
{
    const AVPacket *only = NULL;

    if (frame->writes_sets || frame->has_positions)
        return NULL;
    for (int i = 0; i < frame->group->nb_streams; i++) {
        const AcqDataStream *stream = frame->group->streams[i];

        if (!nb_ancillary_packets(stream))
            continue;
        if (only || stream->packets.count > 1 || stream->framing != framing || !stream->values ||
            stream->values->flags & ACQ_PKT_FLAG_REPEATED ||
            (stream != frame->sets_from && (stream->payload.rdd18_size || stream->payload.damaged)))
            return NULL;
        only = stream->values;
    }
    return only;
}

static void copy_packets(Frame *frame, const AcqDataStream *stream)
{
    for (int i = 0; i < nb_ancillary_packets(stream); i++) {
        const AVPacket *pkt = stream->packets.list[i];
        AcqSt291Packet packet;
        AcqAncReader reader;
        int ret;

        acq_anc_reader_init(&reader, stream->framing, pkt->data, pkt->size);
        while ((ret = acq_anc_read(&reader, &packet)))
            if (ret > 0 && is_wanted(frame, stream, pkt, &packet))
                acq_anc_write(&frame->writer, &packet);
    }
}

static void write_positions(Frame *frame, int index)
{
    const AcqDataStream *stream = frame->group->streams[index];
    AcqSt315Pose pose;

    for (int at = 0, size, ret; at < stream->payload.st315_size; at += size) {
        const uint8_t *data = stream->payload.st315 + at;

        if ((size = acq_st315_read_pose(data, stream->payload.st315_size - at, &pose)) <= 0)
            break;
        if (frame->camera_from[pose_camera(&pose)] != index + 1)
            continue;
        if ((ret = acq_anc_write_st315(&frame->writer, data, size, ACQ_FLOAT_LE, &frame->block_number)) < 0)
            av_log_once(frame->mux->s, AV_LOG_ERROR, AV_LOG_DEBUG, &frame->mux->warned_of_position,
                        "Frame %" PRId64 ": the position of camera %u is left out, as ST 315 cannot state it: %s.\n",
                        frame->picture->number, pose_camera(&pose), acq_strerror(ret));
    }
}

/** @param out NULL to measure @return the size, or an error */
static int write_frame(Frame *frame, int framing, uint8_t *out, int capacity)
{
    const AcqGroup *group     = frame->group;
    const AcqAncLayout layout = { .raster = ff_anc_raster(group->clock->codecpar, group->clock->avg_frame_rate) };
    int ret                   = 0;

    frame->block_number = group->block_number;
    acq_anc_writer_init(&frame->writer, framing, &layout, out, capacity);
    for (int i = 0; i < group->nb_streams; i++)
        copy_packets(frame, group->streams[i]);
    if (frame->writes_sets)
        ret = acq_anc_write_rdd18(&frame->writer, group->merged.sets, group->merged.size, ACQ_SPLIT_FILL);
    if (ret == ACQ_ERR_TOO_LARGE) {
        av_log(frame->mux->s, AV_LOG_ERROR,
               "Frame %" PRId64 " has %d bytes of RDD 18, too large for the 255 ANC packets that a frame may have "
               "(%d bytes).\n",
               frame->picture->number, group->merged.size, ACQ_ANC_MAX_RDD18_SIZE);
        return AVERROR(ERANGE);
    }
    for (int i = 0; i < group->nb_streams; i++)
        if (group->streams[i]->codec_id == AV_CODEC_ID_ST315)
            write_positions(frame, i);
    if (ret >= 0 && (ret = acq_anc_writer_sort(&frame->writer)) >= 0)
        ret = acq_anc_writer_finish(&frame->writer);
    if (ret >= 0)
        return ret;
    av_log(frame->mux->s, AV_LOG_ERROR, "Frame %" PRId64 ": its ancillary data cannot be written: %s.\n",
           frame->picture->number, acq_strerror(ret));
    return AVERROR_INVALIDDATA;
}

int ff_acq_build_ancillary(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, int framing, enum AcqAncSets sets,
                           AVPacket *out)
{
    Frame frame = { .mux = mux, .group = group, .picture = picture };
    const AVPacket *unchanged;
    int ret;

    find_sets(&frame, sets);
    find_cameras(&frame);
    if ((unchanged = find_unchanged(&frame, framing)))
        return av_packet_ref(out, unchanged);
    /* Sorting takes room for a second copy. */
    if ((ret = write_frame(&frame, framing, NULL, 0)) < 0 ||
        (ret = av_new_packet(out, FFMIN(2LL * ret + ACQ_ANC_MAX_PACKET_SIZE, INT_MAX))) < 0 ||
        (ret = write_frame(&frame, framing, out->data, out->size)) < 0)
        return ret;
    av_shrink_packet(out, ret);
    if (acq_anc_writer_outside(&frame.writer))
        av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_DEBUG, &mux->warned_of_lines,
                    "Frame %" PRId64 ": %d packets go on lines beyond the vertical blanking, which SDI cannot carry.\n",
                    picture->number, acq_anc_writer_outside(&frame.writer));
    group->block_number = frame.block_number;
    return 0;
}

void ff_acq_warn_of_ancillary(AcqMux *mux, const AcqGroup *group, const char *reason)
{
    for (int i = 0; i < group->nb_streams; i++) {
        const AcqDataStream *stream = group->streams[i];

        if (stream->payload.st315_size)
            av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_TRACE, &mux->warned_of_position,
                        "Stream %d: the camera position (ST 315) is left out: %s.\n", stream->st->index, reason);
        for (int j = 0; j < nb_ancillary_packets(stream) && !mux->warned_of_ancillary; j++) {
            const AVPacket *pkt = stream->packets.list[j];
            char ids[96]        = "", id[8];
            AcqSt291Packet packet;
            AcqAncReader reader;
            int ret;

            acq_anc_reader_init(&reader, stream->framing, pkt->data, pkt->size);
            while ((ret = acq_anc_read(&reader, &packet))) {
                if (ret < 0 || acq_st291_is_rdd18(&packet) || acq_st291_is_st315(&packet))
                    continue;
                snprintf(id, sizeof(id), " %02X/%02X", packet.words[ACQ_ST291_DID] & 0xff,
                         packet.words[ACQ_ST291_SDID] & 0xff);
                if (!strstr(ids, id) && strlen(ids) + strlen(id) < sizeof(ids))
                    av_strlcat(ids, id, sizeof(ids));
            }
            if (*ids)
                av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_DEBUG, &mux->warned_of_ancillary,
                            "Stream %d: captions, time code or other ANC packets (DID/SDID%s) are left out: %s.\n",
                            stream->st->index, ids, reason);
        }
    }
}
