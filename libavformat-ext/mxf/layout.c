/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/klv.h"
#include "libavformat/avio_internal.h"
#include "libavformat/internal.h"
#include "libavutil/intreadwrite.h"

#include "layout.h"
#include "xml_key.h"
#include "../write/stage.h"

/* The system metadata pack and the package set, as mxfenc.c writes them. */
#define SYSTEM_ITEM_SIZE 132

/* Local tags of an index table segment */
#define TAG_INSTANCE_UID   0x3c0a
#define TAG_UNIT_SIZE      0x3f05
#define TAG_INDEX_ENTRIES  0x3f0a
#define TAG_START_POSITION 0x3f0c
#define TAG_DURATION       0x3f0d

#define ENTRIES_HEADER_SIZE 12
#define ENTRY_SIZE          11
#define MAX_ENTRIES         ((UINT16_MAX - 8) / ENTRY_SIZE)
#define ENTRY_RANDOM_ACCESS 0x80

/** A gap must be empty or hold a fill item. */
static int filled_size(int size)
{
    return size % ACQ_MXF_KAG ? FFALIGN(size + ACQ_KLV_HEADER_SIZE, ACQ_MXF_KAG) : size;
}

/** @param size with the key and the length, or 0 */
static void write_fill(AVIOContext *pb, int size)
{
    static const uint8_t key[ACQ_KLV_KEY_SIZE] = ACQ_KLV_FILL_KEY;
    uint8_t header[ACQ_KLV_HEADER_SIZE];

    if (!size)
        return;
    acq_klv_write_header(header, sizeof(header), key, size - sizeof(header));
    avio_write(pb, header, sizeof(header));
    ffio_fill(pb, 0, size - sizeof(header));
}

int ff_acq_mxf_system_extra(int size)
{
    return filled_size(SYSTEM_ITEM_SIZE + size) - ACQ_MXF_KAG;
}

int ff_acq_mxf_anc_extra(int size)
{
    return filled_size(ACQ_KLV_HEADER_SIZE + size) - ACQ_MXF_KAG;
}

/** Each growth costs index segments, so it is generous. */
static int grow(int *reserved, int needed)
{
    if (needed <= *reserved)
        return 0;
    *reserved = FFALIGN(needed + needed / 2, ACQ_MXF_KAG);
    return 1;
}

int ff_acq_mxf_start_unit(AcqMxf *acq, AVFormatContext *s, const AVPacket *pkt, int is_constant)
{
    size_t size;
    const AcqMxfUnit *unit = (const AcqMxfUnit *)av_packet_get_side_data(pkt, ACQ_PKT_DATA_MXF_UNIT, &size);
    int system_extra, grew;

    if (!unit)
        return 0;
    system_extra         = ff_acq_mxf_system_extra(size - sizeof(*unit));
    acq->temporal_offset = unit->temporal_offset;
    if (!is_constant) {
        acq->system_extra = system_extra;
        return 0;
    }
    acq->index_is_last |= acq->is_active && !(s->pb->seekable & AVIO_SEEKABLE_NORMAL);
    grew = grow(&acq->system_extra, system_extra);
    grew |= grow(&acq->anc_extra, ff_acq_mxf_anc_extra(unit->anc_size));
    if (grew)
        av_log(s, acq->segments ? AV_LOG_VERBOSE : AV_LOG_INFO,
               "Frame %" PRId64 " has more metadata than was reserved, so the index has to list every frame. "
               "-acq_reserve %d leaves room for it from the start.\n",
               pkt->pts, FFMAX((int)(size - sizeof(*unit)), unit->anc_size));
    return grew;
}

void ff_acq_mxf_write_sets(AcqMxf *acq, AVIOContext *pb, const AVPacket *pkt)
{
    size_t size;
    const uint8_t *unit = av_packet_get_side_data(pkt, ACQ_PKT_DATA_MXF_UNIT, &size);

    if (!unit)
        return;
    if (!acq->essence_start)
        acq->essence_start = avio_tell(pb) - SYSTEM_ITEM_SIZE;
    size -= sizeof(AcqMxfUnit);
    avio_write(pb, unit + sizeof(AcqMxfUnit), size);
    write_fill(pb, ACQ_MXF_KAG + acq->system_extra - SYSTEM_ITEM_SIZE - size);
}

/* MXFDump takes a fill item that follows another for an error, so this one reaches to what comes next. */
void ff_acq_mxf_end_header(const AcqMxf *acq, AVFormatContext *s)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;
    uint8_t header[ACQ_KLV_HEADER_SIZE];
    int end = avio_tell(s->pb);

    if (mux && mux->xml.text) {
        end = filled_size(end + 2 * ACQ_KLV_HEADER_SIZE + ff_acq_clip_xml_reserve(&mux->xml));
        acq_klv_write_header(header, sizeof(header), ff_acq_mxf_xml_key, mux->xml.size);
        avio_write(s->pb, header, sizeof(header));
        avio_write(s->pb, (const uint8_t *)mux->xml.text, mux->xml.size);
    }
    /* Once edit units have grown, it also covers the constant index that the open header had. */
    write_fill(s->pb, (acq->segments ? acq->essence_start : end) - (int)avio_tell(s->pb));
}

void ff_acq_mxf_fill_anc(const AcqMxf *acq, AVIOContext *pb, const AVPacket *pkt)
{
    if (acq->anc_extra)
        write_fill(pb, ACQ_MXF_KAG + acq->anc_extra - ACQ_KLV_HEADER_SIZE - pkt->size);
}

/** Edit units of one size, and the constant index segment that mxfenc.c wrote for them. */
typedef struct UnitRun {
    AcqKlv segment;
    int64_t start, count, unit_size;
} UnitRun;

static int read_run(UnitRun *run, const uint8_t *data, int size)
{
    size_t offset = 0;
    AcqKlvItem item;

    if (acq_klv_next(data, size, &offset, &run->segment) <= 0)
        return AVERROR(ENOMEM);
    for (offset = 0; acq_klv_next_item(run->segment.value, run->segment.length, &offset, &item) > 0;) {
        if (item.tag == TAG_START_POSITION)
            run->start = AV_RB64(item.value);
        else if (item.tag == TAG_DURATION)
            run->count = AV_RB64(item.value);
        else if (item.tag == TAG_UNIT_SIZE)
            run->unit_size = AV_RB32(item.value);
    }
    return 0;
}

/** Write a copy of the run's segment that has an entry for each of its next count units. */
static void list_units(AcqMxf *acq, UnitRun *run, int count)
{
    const int length = run->segment.length + ENTRIES_HEADER_SIZE + count * ENTRY_SIZE;
    AVIOContext *pb  = acq->segments;
    uint8_t header[ACQ_KLV_HEADER_SIZE];
    AcqKlvItem item;

    acq_klv_write_header(header, sizeof(header), run->segment.key, length);
    avio_write(pb, header, sizeof(header));
    for (size_t offset = 0; acq_klv_next_item(run->segment.value, run->segment.length, &offset, &item) > 0;) {
        avio_wb16(pb, item.tag);
        avio_wb16(pb, item.length);
        if (item.tag == TAG_START_POSITION || item.tag == TAG_DURATION) {
            avio_wb64(pb, item.tag == TAG_DURATION ? count : run->start);
        } else if (item.tag == TAG_UNIT_SIZE) {
            avio_wb32(pb, 0);
        } else if (item.tag == TAG_INSTANCE_UID) {
            avio_wb32(pb, AV_RB32(item.value) ^ run->start);
            avio_write(pb, item.value + 4, item.length - 4);
        } else {
            avio_write(pb, item.value, item.length);
        }
    }
    avio_wb16(pb, TAG_INDEX_ENTRIES);
    avio_wb16(pb, 8 + count * ENTRY_SIZE);
    avio_wb32(pb, count);
    avio_wb32(pb, ENTRY_SIZE);
    for (int i = 0; i < count; i++, acq->indexed_size += run->unit_size) {
        avio_wb24(pb, ENTRY_RANDOM_ACCESS);
        avio_wb64(pb, acq->indexed_size);
    }
    run->start += count;
    run->count -= count;
}

/* GStreamer finds a unit of a constant segment by its number times the size, which holds only for the first size. */
int ff_acq_mxf_save_segment(AcqMxf *acq, AVFormatContext *s, void (*write_segment)(AVFormatContext *))
{
    AVIOContext *pb = s->pb, *constant;
    UnitRun run     = { 0 };
    uint8_t *data;
    int ret, size;

    if ((!acq->segments && (ret = avio_open_dyn_buf(&acq->segments)) < 0) || (ret = avio_open_dyn_buf(&constant)) < 0)
        return ret;
    acq->index_is_last = 1;

    s->pb = constant;
    write_segment(s);
    s->pb = pb;

    size = avio_get_dyn_buf(constant, &data);
    ret  = read_run(&run, data, size);
    while (run.count > 0) {
        list_units(acq, &run, FFMIN(run.count, MAX_ENTRIES));
        size = avio_tell(acq->segments);
        write_fill(acq->segments, filled_size(size) - size);
    }
    ffio_free_dyn_buf(&constant);
    avio_flush(acq->segments);
    return ret < 0 ? ret : acq->segments->error;
}

void ff_acq_mxf_write_segments(const AcqMxf *acq, AVIOContext *pb)
{
    uint8_t *data;
    int size = avio_get_dyn_buf(acq->segments, &data);

    avio_write(pb, data, size);
}
