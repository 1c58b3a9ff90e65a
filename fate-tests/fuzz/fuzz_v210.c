/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Packets in v210 lines, and their sorting. The first four bytes are a layout. */

#include "acq/anc.h"

#include "lib/target.h"

/* Returns the number of packets that the writer took, and adds up their words. */
static int copy_packets(AcqAncReader *reader, AcqAncWriter *writer, unsigned *sum)
{
    AcqSt291Packet packet;
    int count = 0, status;

    while ((status = acq_anc_read(reader, &packet))) {
        /* A damaged count is searched for further packets, so it would be found more than once. */
        if (status < 0 || acq_st291_check(&packet) == ACQ_ERR_PARITY || acq_anc_write(writer, &packet) < 0)
            continue;
        count++;
        for (int i = 0; i <= ACQ_ST291_DATA + (packet.words[ACQ_ST291_DC] & 0xff); i++)
            *sum += packet.words[i];
    }
    return count;
}

static void open_reader(AcqAncReader *reader, enum AcqFraming framing, const AcqAncLayout *layout, const uint8_t *data,
                        size_t size)
{
    if (framing == ACQ_FRAMING_V210)
        acq_anc_reader_init_v210(reader, layout, data, size);
    else
        acq_anc_reader_init(reader, framing, data, size);
}

/* What is written is found again. */
static void convert(enum AcqFraming from, enum AcqFraming to, const AcqAncLayout *layout, const uint8_t *data,
                    size_t size)
{
    unsigned sum = 0, sum_again = 0;
    AcqAncReader reader;
    AcqAncWriter writer, nowhere;
    int capacity, count;
    uint8_t *out;

    acq_anc_writer_init(&writer, to, layout, NULL, 0);
    if ((capacity = acq_anc_writer_finish(&writer)) < 0)
        return;
    if (to != ACQ_FRAMING_V210)
        capacity = 8 * (int)size + 2 * ACQ_ANC_MAX_PACKET_SIZE;
    out = exact_copy(NULL, 0, capacity);
    open_reader(&reader, from, layout, data, size);
    acq_anc_writer_init(&writer, to, layout, out, capacity);
    count = copy_packets(&reader, &writer, &sum);
    if (acq_anc_writer_sort(&writer) >= 0 && !acq_anc_writer_outside(&writer)) {
        open_reader(&reader, to, layout, out, acq_anc_writer_finish(&writer));
        acq_anc_writer_init(&nowhere, ACQ_FRAMING_WORDS, NULL, NULL, 0);
        REQUIRE(copy_packets(&reader, &nowhere, &sum_again) == count && sum_again == sum);
    }
    free(out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    AcqAncLayout layout = { 0 };

    if (size < 4)
        return 0;
    layout.raster    = data[0] & 7;
    layout.field     = data[0] >> 3 & 3;
    layout.channel   = data[0] >> 5 & 3;
    layout.line      = data[1];
    layout.last_line = data[2] & 15;
    convert(ACQ_FRAMING_V210, data[3] & 1 ? ACQ_FRAMING_V210 : ACQ_FRAMING_RFC8331, &layout, data + 4, size - 4);
    convert(ACQ_FRAMING_ST2038, ACQ_FRAMING_ST436_10 + data[3] / 2 % 4, &layout, data + 4, size - 4);
    return 0;
}
