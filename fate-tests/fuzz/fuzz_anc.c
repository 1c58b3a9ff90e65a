/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 291 and ST 315. Each input is read in every framing, as poses, and as sets to pack. */

#include "acq/anc.h"
#include "acq/st315.h"

#include "lib/target.h"

static int reframe(enum AcqFraming from, const uint8_t *data, size_t size, enum AcqFraming to, uint8_t *out,
                   size_t capacity)
{
    AcqSt291Packet packet;
    AcqAncReader reader;
    AcqAncWriter writer;
    int status;

    acq_anc_reader_init(&reader, from, data, size);
    acq_anc_writer_init(&writer, to, NULL, out, capacity);
    while ((status = acq_anc_read(&reader, &packet)))
        if (status > 0)
            acq_anc_write(&writer, &packet);
    return acq_anc_writer_finish(&writer);
}

static void read_poses(const uint8_t *data, size_t size)
{
    uint8_t block_number = 0, *copy = exact_copy(data, size, size + 32);
    char text[ACQ_ST315_TEXT_SIZE];
    AcqAncWriter writer;
    AcqSt315Pose pose;
    double value;
    int used;

    for (size_t at = 0; (used = acq_st315_read_pose(data + at, size - at, &pose)) > 0; at += used)
        for (int id = 0; id < ACQ_ST315_ID_COUNT; id++)
            if (pose.present[id] && acq_st315_format(id, pose.value[id], text) >= 0)
                acq_st315_parse(id, text, &value);
    acq_anc_writer_init(&writer, ACQ_FRAMING_WORDS, NULL, NULL, 0);
    acq_anc_write_st315(&writer, data, size, ACQ_FLOAT_BE, &block_number);
    if ((used = acq_st315_set(copy, size, size + 32, data[size - 1], ACQ_ST315_PAN, 30)) > 0)
        acq_st315_remove(copy, used, data[size - 1], ACQ_ST315_X);
    free(copy);
}

static void read_framing(enum AcqFraming from, const uint8_t *data, size_t size)
{
    enum AcqFraming to  = size % (ACQ_FRAMING_RFC8331 + 1);
    AcqAncFaults faults = { 0 };
    uint8_t *out        = exact_copy(NULL, 0, size);
    int needed          = reframe(from, data, size, to, NULL, 0), found;

    REQUIRE(acq_anc_read_rdd18(from, data, size, out, size, &faults) >= 0);
    if ((found = acq_anc_read_st315(from, data, size, size & 1, out, size, &faults)) > 0)
        read_poses(out, found);
    free(out);
    if (needed > 0) {
        out = exact_copy(NULL, 0, needed);
        REQUIRE(reframe(from, data, size, to, out, needed) == needed);
        free(out);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    AcqAncWriter writer;

    if (!size)
        return 0;
    for (int framing = ACQ_FRAMING_WORDS; framing <= ACQ_FRAMING_RFC8331; framing++)
        read_framing(framing, data, size);
    read_poses(data, size);
    acq_anc_writer_init(&writer, ACQ_FRAMING_ST436, NULL, NULL, 0);
    acq_anc_write_rdd18(&writer, data, size, size & 1);
    return 0;
}
