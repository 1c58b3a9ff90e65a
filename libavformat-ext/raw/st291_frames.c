/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/st315.h"

#include "st291_frames.h"

#define TYPE_1 0x80

const uint8_t ff_st291_frame_mark[ST291_MARK_SIZE] = {
    0x00, 0x00, 0xff, 0x03, 0xff, 0x03, 0x80, 0x01, 0x00, 0x02, 0x05, 0x02,
    0x46, 0x01, 0x52, 0x01, 0x41, 0x02, 0x4d, 0x02, 0x45, 0x01, 0xf0, 0x01,
};

/* Returns RDD 18's sequence count, or 0 if the packet has none that can be trusted. */
static int sequence_count(const AcqSt291Packet *packet)
{
    int word = packet->words[ACQ_ST291_DATA];

    if (!acq_st291_is_rdd18(packet) || !(packet->words[ACQ_ST291_DC] & 0xff) || word != acq_st291_word(word & 0xff))
        return 0;
    return word & 0xff;
}

/* A frame's ST 315 packets differ in camera, field or parameters. */
static uint64_t st315_kind(const AcqSt291Packet *packet)
{
    uint8_t bytes[2 + ACQ_ST291_MAX_DATA] = { 0 };
    AcqSt315Time time                     = { 0 };
    AcqSt315Pose pose;
    int lowest = 0;

    bytes[1] = acq_st291_data(packet, bytes + 2);
    if (acq_st315_read_pose(bytes, 2 + bytes[1], &pose) <= 0)
        return 0;
    if (pose.present[ACQ_ST315_TIMECODE])
        acq_st315_split_time(pose.value[ACQ_ST315_TIMECODE], &time);
    while (!pose.present[lowest] || lowest == ACQ_ST315_TIMECODE)
        lowest++;
    return (uint64_t)lowest << 16 | time.second_field << 8 | (int)pose.value[ACQ_ST315_CAMERA_ID];
}

static uint64_t kind_of(const AcqSt291Packet *packet)
{
    int did = packet->words[ACQ_ST291_DID] & 0xff;

    if (acq_st291_is_st315(packet))
        return st315_kind(packet) << 8 | did;
    return did & TYPE_1 ? did : (packet->words[ACQ_ST291_SDID] & 0xff) << 8 | did;
}

int ff_st291_starts_frame(const St291Frame *frame, const AcqSt291Packet *packet)
{
    int count = sequence_count(packet);

    if (!acq_st291_is_rdd18(packet))
        return frame->has_packets && kind_of(packet) == frame->first_kind;
    /* One missing, repeated or swapped packet should not move the frames after it. */
    if (count == 1)
        return frame->has_count[1] || frame->last_count > 2;
    return count && frame->has_count[count] && count < frame->last_count;
}

void ff_st291_add_to_frame(St291Frame *frame, const AcqSt291Packet *packet)
{
    if (!frame->has_packets)
        frame->first_kind = kind_of(packet);
    frame->has_packets = 1;
    if (acq_st291_is_rdd18(packet)) {
        int count = sequence_count(packet);

        frame->last_count                   = count ? count : (frame->last_count + 1) & 0xff;
        frame->has_count[frame->last_count] = 1;
    }
}
