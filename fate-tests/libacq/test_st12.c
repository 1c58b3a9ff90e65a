/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 12-2 packets, with the user data of a 59.94p capture: 07:39:12;24, in the later frame of its pair. */

#include <string.h>

#include "acq/st12.h"
#include "harness/check.h"

static const uint8_t vitc2[16] = { 0x40, 0x08, 0x60, 0, 0x20, 0, 0x90, 0, 0x90, 0x08, 0x30, 0x08, 0x70, 0, 0, 0 };

static AcqSt291Packet make_packet(int kind)
{
    AcqSt291Packet packet;
    uint8_t data[16];

    memcpy(data, vitc2, sizeof(data));
    for (int i = 0; i < 8; i++)
        data[i] = (data[i] & 0xf0) | (kind >> i & 1) << 3;
    acq_st291_build(&packet, 0x60, 0x60, data, sizeof(data));
    return packet;
}

static void test_one_packet(void)
{
    AcqSt291Packet packet = make_packet(2);
    uint8_t data[16];
    AcqSt12Time time;

    CHECK_INT(acq_st12_read(&packet, 60, &time), 0);
    CHECK_INT(time.hours * 1000000 + time.minutes * 10000 + time.seconds * 100 + time.frames, 7391224);
    CHECK(time.drop_frame == 1 && time.second == 1 && time.kind == ACQ_ST12_VITC2);
    CHECK(!acq_st12_read(&packet, 50, &time) && time.second == 0);
    packet.words[ACQ_ST291_DATA] ^= 0x10;
    CHECK_INT(acq_st12_read(&packet, 60, &time), ACQ_ERR_CHECKSUM);

    packet = make_packet(0);
    CHECK(!acq_st12_read(&packet, 60, &time) && time.second == -1 && time.kind == ACQ_ST12_LTC);
    for (int kind = 3; kind < 256; kind++) {
        packet = make_packet(kind);
        CHECK_INT(acq_st12_read(&packet, 60, &time), ACQ_ERR_NOT_FOUND);
    }

    memcpy(data, vitc2, sizeof(data));
    data[4] = 0xa0;
    acq_st291_build(&packet, 0x60, 0x60, data, sizeof(data));
    CHECK_INT(acq_st12_read(&packet, 60, &time), ACQ_ERR_RANGE);
}

/* Returns the kind that is chosen from a frame with packets of these kinds. */
static int choose(const char *kinds)
{
    AcqAncWriter writer;
    AcqSt12Time time;
    uint8_t out[512];
    int ret;

    acq_anc_writer_init(&writer, ACQ_FRAMING_ST2038, NULL, out, sizeof(out));
    for (; *kinds; kinds++) {
        AcqSt291Packet packet = make_packet(*kinds - '0');

        acq_anc_write(&writer, &packet);
    }
    ret = acq_anc_read_st12(ACQ_FRAMING_ST2038, out, acq_anc_writer_finish(&writer), 60, &time);
    return ret < 0 ? ret : time.kind;
}

int main(void)
{
    test_one_packet();
    CHECK_INT(choose("6012"), ACQ_ST12_VITC1);
    CHECK_INT(choose("30"), ACQ_ST12_LTC);
    CHECK_INT(choose("3"), ACQ_ERR_NOT_FOUND);
    return check_status();
}
