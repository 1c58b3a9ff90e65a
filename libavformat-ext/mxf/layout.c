/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/klv.h"
#include "libavformat/avio_internal.h"
#include "libavformat/internal.h"

#include "layout.h"
#include "xml_key.h"
#include "../write/stage.h"

/* The system metadata pack and the package set, as mxfenc.c writes them. */
#define SYSTEM_ITEM_SIZE 132

/** A gap must be empty or hold a fill item. */
static int filled_size(int size)
{
    return size % ACQ_MXF_KAG ? FFALIGN(size + ACQ_KLV_HEADER_SIZE, ACQ_MXF_KAG) : size;
}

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

/** Each growth costs an index segment, so it is generous. */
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
    grew = grow(&acq->system_extra, system_extra);
    grew |= grow(&acq->anc_extra, ff_acq_mxf_anc_extra(unit->anc_size));
    if (grew)
        av_log(s, acq->segments ? AV_LOG_VERBOSE : AV_LOG_INFO,
               "Frame %" PRId64 " has more metadata than was reserved, so the index gets another segment. "
               "-acq_reserve %d leaves room for it from the start.\n",
               pkt->pts, FFMAX((int)(size - sizeof(*unit)), unit->anc_size));
    return grew;
}

void ff_acq_mxf_write_sets(const AcqMxf *acq, AVIOContext *pb, const AVPacket *pkt)
{
    size_t size;
    const uint8_t *unit = av_packet_get_side_data(pkt, ACQ_PKT_DATA_MXF_UNIT, &size);

    if (!unit)
        return;
    size -= sizeof(AcqMxfUnit);
    avio_write(pb, unit + sizeof(AcqMxfUnit), size);
    write_fill(pb, ACQ_MXF_KAG + acq->system_extra - SYSTEM_ITEM_SIZE - size);
}

void ff_acq_mxf_write_xml(AVFormatContext *s)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;
    uint8_t header[ACQ_KLV_HEADER_SIZE];
    int room;

    if (!mux || !mux->xml.text)
        return;
    room = ff_acq_clip_xml_reserve(&mux->xml);
    acq_klv_write_header(header, sizeof(header), ff_acq_mxf_xml_key, mux->xml.size);
    avio_write(s->pb, header, sizeof(header));
    avio_write(s->pb, (const uint8_t *)mux->xml.text, mux->xml.size);
    write_fill(s->pb, ACQ_KLV_HEADER_SIZE + room - mux->xml.size);
}

void ff_acq_mxf_fill_anc(const AcqMxf *acq, AVIOContext *pb, const AVPacket *pkt)
{
    if (acq->anc_extra)
        write_fill(pb, ACQ_MXF_KAG + acq->anc_extra - ACQ_KLV_HEADER_SIZE - pkt->size);
}

int ff_acq_mxf_save_segment(AcqMxf *acq, AVFormatContext *s, void (*write_segment)(AVFormatContext *))
{
    AVIOContext *pb = s->pb;
    int ret, size;

    if (!acq->segments && (ret = avio_open_dyn_buf(&acq->segments)) < 0)
        return ret;
    s->pb = acq->segments;
    write_segment(s);
    s->pb = pb;

    size = avio_tell(acq->segments);
    write_fill(acq->segments, filled_size(size) - size);
    if (!acq->first_segment_size)
        acq->first_segment_size = filled_size(size);
    avio_flush(acq->segments);
    return acq->segments->error;
}

void ff_acq_mxf_write_segments(const AcqMxf *acq, AVIOContext *pb, int all)
{
    uint8_t *data;
    int size = avio_get_dyn_buf(acq->segments, &data);

    avio_write(pb, data, all ? size : FFMIN(size, acq->first_segment_size));
}
