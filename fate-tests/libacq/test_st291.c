/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libacq's packets and framings, against published vectors and biTStream. */

#include <stdlib.h>

#include "acq/anc.h"
#include "acq/st315.h"
#include "harness/check.h"
#include "libavutil/lfg.h"

#if __has_include(<bitstream/smpte/291.h>)
#include <bitstream/smpte/291.h>
#define HAVE_BITSTREAM 1
#endif

#define FRAMINGS (ACQ_FRAMING_RFC8331 + 1)

static AVLFG lfg;

static unsigned random_below(unsigned limit)
{
    return av_lfg_get(&lfg) % limit;
}

static void random_packet(AcqSt291Packet *packet, int size)
{
    uint8_t data[ACQ_ST291_MAX_DATA];

    for (int i = 0; i < size; i++)
        data[i] = random_below(256);
    CHECK_INT(acq_st291_build(packet, random_below(256), random_below(256), data, size), 0);
}

static void check_vector(enum AcqFraming framing, const char *bytes, int size)
{
    static const uint16_t words[] = { 0x143, 0x205, 0x102, 0x101, 0x206, 0x151 };
    uint8_t out[ACQ_ANC_MAX_PACKET_SIZE];
    AcqSt291Packet packet;
    AcqAncWriter writer;
    AcqAncReader reader;

    acq_st291_build(&packet, 0x43, 0x05, (const uint8_t[]){ 1, 6 }, 2);
    acq_anc_writer_init(&writer, framing, NULL, out, sizeof(out));
    CHECK_INT(acq_anc_write(&writer, &packet), 0);
    CHECK_INT(acq_anc_writer_finish(&writer), size);
    CHECK_MEM(out, bytes, size);

    acq_anc_reader_init(&reader, framing, (const uint8_t *)bytes, size);
    CHECK_INT(acq_anc_read(&reader, &packet), 1);
    CHECK_MEM(packet.words, words, sizeof(words));
    CHECK_INT(packet.line, framing == ACQ_FRAMING_WORDS ? ACQ_ST291_UNPLACED : 9);
    CHECK_INT(acq_anc_read(&reader, &packet), 0);

    acq_st291_build(&packet, 0x43, 0x05, (const uint8_t[]){ 1, 6 }, 2);
    acq_anc_writer_init(&writer, framing, NULL, out, size - 1);
    CHECK_INT(acq_anc_write(&writer, &packet), ACQ_ERR_NO_SPACE);
    acq_anc_writer_init(&writer, framing, NULL, NULL, 0);
    acq_anc_write(&writer, &packet);
    CHECK_INT(acq_anc_writer_finish(&writer), size);
}

static void test_vectors(void)
{
    check_vector(ACQ_FRAMING_WORDS, "\0\0\xff\3\xff\3\x43\1\5\2\2\1\1\1\6\2\x51\1", 18);
    check_vector(ACQ_FRAMING_ST436, "\0\1\0\x09\1\4\0\5\0\0\0\x08\0\0\0\1\x43\5\2\1\6\0\0\0", 24);
    check_vector(ACQ_FRAMING_ST436_10, "\0\1\0\x09\1\7\0\6\0\0\0\x08\0\0\0\1\x50\xe0\x54\x08\x40\x60\x65\x44", 24);
    check_vector(ACQ_FRAMING_ST2038, "\x00\x02\x40\x01\x43\x81\x50\x24\x06\x06\x54\x7f", 12);
    check_vector(ACQ_FRAMING_RFC8331, "\0\0\0\x0c\1\0\0\0\x00\x90\x00\x00\x50\xe0\x54\x09\x01\x81\x95\x10", 20);
}

static void test_against_bitstream(void)
{
#ifdef HAVE_BITSTREAM
    for (int size = 0; size <= ACQ_ST291_MAX_DATA; size++) {
        uint16_t theirs[S291_HEADER_SIZE + ACQ_ST291_MAX_DATA + 1] = { S291_ADF1, S291_ADF2, S291_ADF3 };
        uint8_t ours[ACQ_ANC_MAX_PACKET_SIZE];
        AcqSt291Packet packet;
        AcqAncWriter writer;

        random_packet(&packet, size);
        s291_set_did(theirs, packet.words[ACQ_ST291_DID] & 0xff);
        s291_set_sdid(theirs, packet.words[ACQ_ST291_SDID] & 0xff);
        s291_set_dc(theirs, size);
        for (int i = 0; i < size; i++) {
            uint8_t byte = packet.words[ACQ_ST291_DATA + i] & 0xff;

            s291_get_udw(theirs)[i] = byte | s291_parity(byte);
        }
        s291_set_cs(theirs);

        acq_anc_writer_init(&writer, ACQ_FRAMING_WORDS, NULL, ours, sizeof(ours));
        acq_anc_write(&writer, &packet);
        CHECK_INT(acq_anc_writer_finish(&writer), 2 * (S291_HEADER_SIZE + size + 1));
        for (size_t i = 0; i <= S291_HEADER_SIZE + (size_t)size; i++)
            CHECK_INT(ours[2 * i] | ours[2 * i + 1] << 8, theirs[i]);
    }
#else
    fprintf(stderr, "biTStream is not installed, so nothing is compared with it\n");
#endif
}

static void test_every_flipped_bit_is_noticed(void)
{
    uint8_t data[21] = { 1, 2, 3, 0xff };
    AcqSt291Packet packet;

    acq_st291_build(&packet, ACQ_ST291_DID_RDD18, ACQ_ST291_SDID_RDD18, data, sizeof(data));
    CHECK_INT(acq_st291_check(&packet), 0);
    for (size_t word = 0; word <= ACQ_ST291_DATA + sizeof(data); word++) {
        for (int bit = 0; bit < 10; bit++) {
            packet.words[word] ^= 1 << bit;
            CHECK_INT(acq_st291_check(&packet),
                      word == ACQ_ST291_DATA + sizeof(data) ? ACQ_ERR_CHECKSUM : ACQ_ERR_PARITY);
            packet.words[word] ^= 1 << bit;
        }
    }
}

/* Every size, with all ten bits in use; the buffer is exact, so that a sanitizer sees any overrun. */
static void test_ten_bits_survive(enum AcqFraming framing)
{
    for (int size = 0; size <= ACQ_ST291_MAX_DATA; size++) {
        AcqSt291Packet packet, back;
        AcqAncWriter writer;
        AcqAncReader reader;
        uint8_t *out;
        int bytes;

        random_packet(&packet, size);
        packet.words[ACQ_ST291_DID] = acq_st291_word(0x50);
        for (int i = 0; i < size; i++)
            packet.words[ACQ_ST291_DATA + i] = 4 + random_below(1016);
        packet.words[ACQ_ST291_DATA + size] = acq_st291_checksum(&packet);

        acq_anc_writer_init(&writer, framing, NULL, NULL, 0);
        acq_anc_write(&writer, &packet);
        bytes = acq_anc_writer_finish(&writer);
        if (!CHECK(bytes > 0 && bytes <= ACQ_ANC_MAX_PACKET_SIZE) || !CHECK(out = malloc(bytes)))
            return;
        acq_anc_writer_init(&writer, framing, NULL, out, bytes);
        CHECK_INT(acq_anc_write(&writer, &packet), 0);
        acq_anc_reader_init(&reader, framing, out, bytes);
        CHECK_INT(acq_anc_read(&reader, &back), 1);
        CHECK_MEM(back.words, packet.words, sizeof(uint16_t) * (ACQ_ST291_DATA + size + 1));
        free(out);
    }
}

static void test_new_packets_go_after_old_ones(void)
{
    static const int lines[] = { 9, 10, 9, 10, 11 }, offsets[] = { 100, 0, 307, 207, 0 };
    const AcqAncLayout layout = { .line_words = 600 };
    uint8_t out[5 * ACQ_ANC_MAX_PACKET_SIZE];
    AcqSt291Packet packet;
    AcqAncWriter writer;
    AcqAncReader reader;

    acq_anc_writer_init(&writer, ACQ_FRAMING_ST2038, &layout, out, sizeof(out));
    for (int i = 0; i < 5; i++) {
        random_packet(&packet, 200);
        if (i < 2) {
            packet.line   = lines[i];
            packet.offset = offsets[i];
        }
        acq_anc_write(&writer, &packet);
    }
    acq_anc_reader_init(&reader, ACQ_FRAMING_ST2038, out, acq_anc_writer_finish(&writer));
    for (int i = 0; i < 5; i++) {
        CHECK_INT(acq_anc_read(&reader, &packet), 1);
        CHECK_INT(packet.line, lines[i]);
        CHECK_INT(packet.offset, offsets[i]);
    }
}

static int write_mixed_frame(enum AcqFraming framing, const uint8_t *set, int set_size, uint8_t *out, int capacity)
{
    uint8_t poses[128], block = 0;
    int size = acq_st315_set(poses, 0, sizeof(poses), 3, ACQ_ST315_PAN, 30);
    AcqAncWriter writer;

    acq_anc_writer_init(&writer, framing, NULL, out, capacity);
    CHECK_INT(acq_anc_write_rdd18(&writer, set, set_size, ACQ_SPLIT_FILL), 3);
    CHECK_INT(acq_anc_write_st315(&writer, poses, size, ACQ_FLOAT_LE, &block), 1);
    return acq_anc_writer_finish(&writer);
}

/* These hold the count of packets, so each is tried. */
#define HEADER_BITS 64

/* Whatever one flipped bit or a cut does, the set comes out as it was or not at all. */
static void test_damage_gives_no_wrong_value(enum AcqFraming framing)
{
    uint8_t set[624] = "\x06\x0e\x2b\x34\x02\x53\x01\x01\x0c\x02\x01\x01\x01\x01\0\0\x83\0\x02\x5c\xe0\x01\x02\x58";
    uint8_t frame[2048], out[2048];
    int size;

    for (size_t i = 24; i < sizeof(set); i++)
        set[i] = random_below(256);
    size = write_mixed_frame(framing, set, sizeof(set), frame, sizeof(frame));
    for (int round = 0; round < 2000; round++) {
        int length          = round % 4 || round < HEADER_BITS ? size : 1 + (int)random_below(size);
        uint8_t *damaged    = malloc(length);
        AcqAncFaults faults = { 0 };
        int bit             = round < HEADER_BITS ? round : (int)random_below(8 * length);
        int got;

        if (!CHECK(damaged))
            return;
        memcpy(damaged, frame, length);
        damaged[bit / 8] ^= 1 << bit % 8;
        got = acq_anc_read_rdd18(framing, damaged, length, out, length, &faults);
        /* ST 436 in 8 bits has neither parity nor checksum. */
        if (framing != ACQ_FRAMING_ST436)
            CHECK(!got || (got == sizeof(set) && !memcmp(out, set, sizeof(set))));
        CHECK(got >= 0 && acq_anc_read_st315(framing, damaged, length, ACQ_FLOAT_LE, out, length, NULL) >= 0);
        if (framing != ACQ_FRAMING_ST436 && length == size && !got)
            CHECK(faults.error < 0);
        free(damaged);
    }
}

int main(void)
{
    av_lfg_init(&lfg, 291);
    test_vectors();
    test_against_bitstream();
    test_every_flipped_bit_is_noticed();
    test_new_packets_go_after_old_ones();
    for (int framing = 0; framing < FRAMINGS; framing++) {
        test_ten_bits_survive(framing);
        test_damage_gives_no_wrong_value(framing);
    }
    return check_status();
}
