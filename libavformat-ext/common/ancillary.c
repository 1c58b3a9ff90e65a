/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/anc.h"
#include "acq/error.h"
#include "acq/st12.h"
#include "libavcodec/ext/bsf/anc_codec.h"

#include "ancillary.h"

/* In an ST 315 packet's user data, after the label. */
#define ST315_FORM   16
#define ST315_CAMERA 17

typedef struct Build {
    AcqAncBuilder *builder;
    const AcqFrame *frame;
    const AcqPart *sets_from; ///< the part whose RDD 18 packets are copied, if any
    int writes_sets;          ///< or whether they are made anew
    uint8_t block_number;
    AcqAncWriter writer;
} Build;

static int packet_camera(const AcqSt291Packet *packet)
{
    uint8_t data[ACQ_ST291_MAX_DATA] = { 0 };
    const uint8_t *id                = data + ST315_CAMERA;

    acq_st291_data(packet, data);
    return data[ST315_FORM] & 3 ? (id[0] & 15) * 100 + (id[1] & 15) * 10 + (id[2] & 15) : id[0];
}

static int is_ancillary(const AcqPart *part)
{
    return ff_anc_framing(part->codec_id) >= 0;
}

/** Packets that hold the right sets already stay as they are, on their lines. */
static void find_sets(Build *build, enum AcqAncSets policy)
{
    const AcqFrame *frame = build->frame;
    int is_wanted         = policy == ACQ_ANC_SETS_ADD;

    if (policy == ACQ_ANC_SETS_REMOVE)
        return;
    for (int i = 0; i < frame->nb_parts; i++) {
        const AcqPart *part = &frame->parts[i];

        if (!is_ancillary(part) || part->pkt->flags & ACQ_PKT_FLAG_EVENTS_ONLY)
            continue;
        is_wanted |= part->sets.size > 0;
        if (!build->sets_from && ff_acq_bytes_equal(frame->sets, part->sets))
            build->sets_from = part;
    }
    build->writes_sets = is_wanted && !build->sets_from && frame->sets.size;
}

static int is_wanted(const Build *build, const AcqPart *part, const AcqSt291Packet *packet)
{
    /* In an interlaced picture, the frame after it may have become the second field. */
    const int is_shown = !(part->pkt->flags & ACQ_PKT_FLAG_EVENTS_ONLY) ||
                         build->builder->picture->codecpar->field_order > AV_FIELD_PROGRESSIVE;
    const int is_timecode = (packet->words[ACQ_ST291_DID] & 0xff) == ACQ_ST291_DID_ST12 &&
                            (packet->words[ACQ_ST291_SDID] & 0xff) == ACQ_ST291_SDID_ST12;

    if (acq_st291_is_rdd18(packet))
        return part == build->sets_from;
    if (acq_st291_is_st315(packet))
        return is_shown && ff_acq_frame_takes_camera(build->frame, part, packet_camera(packet));
    return !(part->pkt->flags & ACQ_PKT_FLAG_REPEATED) && (is_shown || !is_timecode);
}

/** @return the packet that is all of the picture's ancillary data as it stands, if there is one */
static const AVPacket *find_unchanged(const Build *build, int framing)
{
    const AVPacket *only = NULL;

    for (int i = 0; i < build->frame->nb_parts; i++) {
        const AcqPart *part = &build->frame->parts[i];

        if (!is_ancillary(part) && !part->poses.size)
            continue;
        if (only || ff_anc_framing(part->codec_id) != framing ||
            part->pkt->flags & (ACQ_PKT_FLAG_REPEATED | ACQ_PKT_FLAG_EVENTS_ONLY) ||
            (part != build->sets_from && (part->sets.size || part->is_damaged)))
            return NULL;
        only = part->pkt;
    }
    return build->writes_sets ? NULL : only;
}

static void copy_packets(Build *build, const AcqPart *part)
{
    AcqSt291Packet packet;
    AcqAncReader reader;
    int ret;

    acq_anc_reader_init(&reader, ff_anc_framing(part->codec_id), part->pkt->data, part->pkt->size);
    while ((ret = acq_anc_read(&reader, &packet)))
        if (ret > 0 && is_wanted(build, part, &packet))
            acq_anc_write(&build->writer, &packet);
}

static void write_positions(Build *build, const AcqPart *part)
{
    AcqBytes rest = part->poses, bytes;
    AcqSt315Pose pose;

    while ((bytes = ff_acq_next_pose(&rest, &pose)).size) {
        const int camera = pose.value[ACQ_ST315_CAMERA_ID];
        int ret;

        if (ff_acq_frame_takes_camera(build->frame, part, camera) &&
            (ret = acq_anc_write_st315(&build->writer, bytes.data, bytes.size, ACQ_FLOAT_LE, &build->block_number)) < 0)
            av_log_once(build->builder->log, AV_LOG_ERROR, AV_LOG_DEBUG, &build->builder->warned_of_position,
                        "Frame %" PRId64 ": the position of camera %d is left out, as ST 315 cannot state it: %s.\n",
                        build->frame->number, camera, acq_strerror(ret));
    }
}

/** @param out NULL to measure @return the size, or an error */
static int write_frame(Build *build, int framing, uint8_t *out, int capacity)
{
    const AcqFrame *frame     = build->frame;
    const AVStream *picture   = build->builder->picture;
    const AcqAncLayout layout = { .raster = ff_anc_raster(picture->codecpar, picture->avg_frame_rate) };
    int ret                   = 0;

    build->block_number = build->builder->block_number;
    acq_anc_writer_init(&build->writer, framing, &layout, out, capacity);
    for (int i = 0; i < frame->nb_parts; i++)
        if (is_ancillary(&frame->parts[i]))
            copy_packets(build, &frame->parts[i]);
    if (build->writes_sets)
        ret = acq_anc_write_rdd18(&build->writer, frame->sets.data, frame->sets.size, ACQ_SPLIT_FILL);
    if (ret == ACQ_ERR_TOO_LARGE) {
        av_log(build->builder->log, AV_LOG_ERROR,
               "Frame %" PRId64 " has %d bytes of RDD 18, too large for the 255 ANC packets that a frame may have "
               "(%d bytes).\n",
               frame->number, frame->sets.size, ACQ_ANC_MAX_RDD18_SIZE);
        return AVERROR(ERANGE);
    }
    for (int i = 0; i < frame->nb_parts; i++)
        if (!is_ancillary(&frame->parts[i]))
            write_positions(build, &frame->parts[i]);
    if (ret >= 0 && (ret = acq_anc_writer_sort(&build->writer)) >= 0)
        ret = acq_anc_writer_finish(&build->writer);
    if (ret >= 0)
        return ret;
    av_log(build->builder->log, AV_LOG_ERROR, "Frame %" PRId64 ": its ancillary data cannot be written: %s.\n",
           frame->number, acq_strerror(ret));
    return AVERROR_INVALIDDATA;
}

int ff_acq_build_ancillary(AcqAncBuilder *builder, const AcqFrame *frame, int framing, enum AcqAncSets sets,
                           AVPacket *out)
{
    Build build = { .builder = builder, .frame = frame };
    const AVPacket *unchanged;
    int ret;

    find_sets(&build, sets);
    if ((unchanged = find_unchanged(&build, framing)))
        return av_packet_ref(out, unchanged);
    /* Sorting takes room for a second copy. */
    if ((ret = write_frame(&build, framing, NULL, 0)) < 0 ||
        (ret = av_new_packet(out, FFMIN(2LL * ret + ACQ_ANC_MAX_PACKET_SIZE, INT_MAX))) < 0 ||
        (ret = write_frame(&build, framing, out->data, out->size)) < 0)
        return ret;
    av_shrink_packet(out, ret);
    if (acq_anc_writer_outside(&build.writer))
        av_log_once(builder->log, AV_LOG_WARNING, AV_LOG_DEBUG, &builder->warned_of_lines,
                    "Frame %" PRId64 ": %d packets go on lines beyond the vertical blanking, which SDI cannot carry.\n",
                    frame->number, acq_anc_writer_outside(&build.writer));
    builder->block_number = build.block_number;
    return 0;
}

void ff_acq_warn_of_ancillary(AcqAncBuilder *builder, const AcqFrame *frame, const char *reason)
{
    for (int i = 0; i < frame->nb_parts; i++) {
        const AcqPart *part = &frame->parts[i];
        char ids[96]        = "", id[8];
        AcqSt291Packet packet;
        AcqAncReader reader;
        int ret;

        if (part->poses.size)
            av_log_once(builder->log, AV_LOG_WARNING, AV_LOG_TRACE, &builder->warned_of_position,
                        "Stream %d: the camera position (ST 315) is left out: %s.\n", part->pkt->stream_index, reason);
        if (!is_ancillary(part) || builder->warned_of_packets)
            continue;
        acq_anc_reader_init(&reader, ff_anc_framing(part->codec_id), part->pkt->data, part->pkt->size);
        while ((ret = acq_anc_read(&reader, &packet))) {
            if (ret < 0 || acq_st291_is_rdd18(&packet) || acq_st291_is_st315(&packet))
                continue;
            snprintf(id, sizeof(id), " %02X/%02X", packet.words[ACQ_ST291_DID] & 0xff,
                     packet.words[ACQ_ST291_SDID] & 0xff);
            if (!strstr(ids, id) && strlen(ids) + strlen(id) < sizeof(ids))
                av_strlcat(ids, id, sizeof(ids));
        }
        if (*ids)
            av_log_once(builder->log, AV_LOG_WARNING, AV_LOG_DEBUG, &builder->warned_of_packets,
                        "Stream %d: captions, time code or other ANC packets (DID/SDID%s) are left out: %s.\n",
                        part->pkt->stream_index, ids, reason);
    }
}
