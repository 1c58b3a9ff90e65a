/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * acq_metadata on ancillary data, whose other packets stay as they are.
 */

#include <string.h>

#include "acq/rdd18.h"
#include "libavutil/mem.h"

#include "acq_metadata.h"

/* Before each packet of the st315 codec: flags and a size. */
#define ST315_PREFIX_SIZE 2

/* KLV packets (RP 214) */
#define DID_KLV       0x44
#define SDID_KLV_VANC 0x04
#define SDID_KLV_HANC 0x14

/* Sony's have the clip's name and its UMID, which may hold the camera's address and its place on earth. */
static int is_unwanted_klv(const AcqEdits *edits, const AcqSt291Packet *packet)
{
    const int sdid = packet->words[ACQ_ST291_SDID] & 0xff;

    return (edits->strip || ff_acq_edits_erase_place(edits)) && (packet->words[ACQ_ST291_DID] & 0xff) == DID_KLV &&
           (sdid == SDID_KLV_VANC || sdid == SDID_KLV_HANC);
}

/* Returns whether the packet stays */
static int strip_st315_packet(const AcqEdits *edits, AcqSt291Packet *packet)
{
    uint8_t pose[ST315_PREFIX_SIZE + ACQ_ST291_MAX_DATA] = { 0 };
    AcqSt291Packet clean;
    int size;

    if (!(edits->strip & ACQ_RDD18_STRIP_GPS) || !acq_st291_is_st315(packet))
        return 1;
    pose[1] = acq_st291_data(packet, pose + ST315_PREFIX_SIZE);
    size    = ff_acq_edits_apply_st315(edits, pose, ST315_PREFIX_SIZE + pose[1]);
    if (!size || acq_st291_check(packet) < 0)
        return 0;
    acq_st291_build(&clean, packet->words[ACQ_ST291_DID], packet->words[ACQ_ST291_SDID], pose + ST315_PREFIX_SIZE,
                    size - ST315_PREFIX_SIZE);
    memcpy(packet->words, clean.words, sizeof(packet->words));
    return 1;
}

/* New sets go where the old ones began, split as those were. Returns the size of the frame, at most */
static size_t survey_anc(const AncFilter *f, const AVPacket *pkt, AcqAncLayout *layout, enum AcqSplit *split)
{
    AcqAncReader reader;
    AcqSt291Packet packet;
    int packets = 0, found = 0, short_one = 0, ret;

    acq_anc_reader_init(&reader, f->framing, pkt->data, pkt->size);
    for (; (ret = acq_anc_read(&reader, &packet)); packets++) {
        if (ret < 0 || !acq_st291_is_rdd18(&packet))
            continue;
        if (!found++ && packet.line != ACQ_ST291_UNPLACED)
            *layout = (AcqAncLayout){ .line = packet.line, .field = packet.field, .channel = packet.channel };
        if (short_one)
            *split = ACQ_SPLIT_SETS;
        short_one = (packet.words[ACQ_ST291_DC] & 0xff) < ACQ_ST291_MAX_DATA;
    }
    return (packets + 256) * (size_t)ACQ_ANC_MAX_PACKET_SIZE;
}

static int write_sets(AVBSFContext *ctx, AcqAncWriter *writer, const uint8_t *sets, int size, enum AcqSplit split)
{
    int ret = acq_anc_write_rdd18(writer, sets, size, split);

    if (ret == ACQ_ERR_TOO_LARGE && split == ACQ_SPLIT_SETS)
        ret = acq_anc_write_rdd18(writer, sets, size, ACQ_SPLIT_FILL);
    if (ret >= 0)
        return 0;
    av_log(ctx, AV_LOG_ERROR, "%d bytes of sets do not go into ancillary data, which holds %d a frame: %s.\n", size,
           ACQ_ANC_MAX_RDD18_SIZE, acq_strerror(ret));
    return AVERROR(ERANGE);
}

/* With sets NULL, the RDD 18 packets stay as they are. */
static int rewrite_anc(AVBSFContext *ctx, const AVPacket *pkt, const uint8_t *sets, int size)
{
    AcqMetadataContext *s = ctx->priv_data;
    AncFilter *f          = &s->filter;
    AcqAncLayout layout   = { 0 };
    enum AcqSplit split   = ACQ_SPLIT_FILL;
    AcqAncReader reader;
    AcqAncWriter writer;
    AcqSt291Packet packet;
    int ret = ff_anc_filter_reserve(f, survey_anc(f, pkt, &layout, &split));

    if (ret < 0)
        return ret;
    layout.raster = f->layout.raster;
    acq_anc_reader_init(&reader, f->framing, pkt->data, pkt->size);
    acq_anc_writer_init(&writer, f->framing, &layout, f->out, f->out_capacity);
    while ((ret = acq_anc_read(&reader, &packet))) {
        if (ret < 0)
            continue;
        if (!sets || !acq_st291_is_rdd18(&packet)) {
            /* A damaged packet may be one of ours that is no longer recognised. */
            if (!(ff_acq_edits_erase(&s->edits) && acq_st291_check(&packet) < 0) &&
                !is_unwanted_klv(&s->edits, &packet) && strip_st315_packet(&s->edits, &packet))
                acq_anc_write(&writer, &packet);
        } else if (size) {
            if ((ret = write_sets(ctx, &writer, sets, size, split)) < 0)
                return ret;
            size = 0;
        }
    }
    if (size && (ret = write_sets(ctx, &writer, sets, size, split)) < 0)
        return ret;
    return ff_anc_filter_finish(ctx, &writer);
}

/* Returns whether strip or remove has work outside the sets */
static int needs_cleaning(const AcqMetadataContext *s, const AVPacket *pkt, AcqAncFaults *faults)
{
    AcqAncReader reader;
    AcqSt291Packet packet;
    const int erases = ff_acq_edits_erase(&s->edits);
    int has_work     = 0, ret;

    acq_anc_reader_init(&reader, s->filter.framing, pkt->data, pkt->size);
    for (int i = 0; erases && !faults->error && (ret = acq_anc_read(&reader, &packet)); i++) {
        if (ret < 0 || (ret = acq_st291_check(&packet)) < 0)
            acq_anc_add_fault(faults, ret, packet.line, i);
        else
            has_work |= (s->edits.strip & ACQ_RDD18_STRIP_GPS && acq_st291_is_st315(&packet)) ||
                        is_unwanted_klv(&s->edits, &packet);
    }
    return has_work || (erases && faults->error);
}

int ff_acq_metadata_edit_anc(AVBSFContext *ctx, AVPacket *pkt)
{
    AcqMetadataContext *s = ctx->priv_data;
    AcqAncFaults faults   = { 0 };
    int old_size, size, clean, ret;
    uint8_t *edited;

    av_fast_malloc(&s->sets, &s->sets_capacity, 2 * (size_t)pkt->size + s->edits.growth + 1);
    if (!s->sets)
        return AVERROR(ENOMEM);
    edited   = s->sets + pkt->size;
    old_size = acq_anc_read_rdd18(s->filter.framing, pkt->data, pkt->size, s->sets, pkt->size, &faults);
    if (old_size < 0)
        return AVERROR_BUG;
    clean = needs_cleaning(s, pkt, &faults);
    if ((ret = ff_anc_filter_report(ctx, pkt, &faults)) < 0)
        return ret;
    if ((size = ff_acq_metadata_edit_sets(ctx, pkt, edited, s->sets, old_size)) < 0)
        return size;

    if (size != old_size || memcmp(edited, s->sets, size) != 0 || (clean && faults.error))
        return rewrite_anc(ctx, pkt, edited, size);
    return clean ? rewrite_anc(ctx, pkt, NULL, 0) : ff_acq_metadata_copy_packet(&s->filter, pkt);
}
