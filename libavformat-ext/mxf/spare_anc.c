/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/klv.h"
#include "libavutil/fifo.h"

#include "../write/stage.h"
#include "layout.h"
#include "spare_anc.h"

static const uint8_t fill_key[ACQ_KLV_KEY_SIZE] = ACQ_KLV_FILL_KEY;

int ff_acq_spare_anc_init(AcqSpareAnc *spare)
{
    if (!(spare->elements = av_fifo_alloc2(256, sizeof(int64_t), AV_FIFO_FLAG_AUTO_GROW)))
        return AVERROR(ENOMEM);
    av_fifo_auto_grow_limit(spare->elements, SIZE_MAX);
    return 0;
}

int ff_acq_spare_anc_note(AcqSpareAnc *spare, AVIOContext *pb, const AVPacket *pkt)
{
    const int64_t position = avio_tell(pb);

    if (pkt->size > ACQ_EMPTY_ANC_SIZE)
        ff_acq_spare_anc_uninit(spare);
    return spare->elements ? av_fifo_write(spare->elements, &position, 1) : 0;
}

int ff_acq_spare_anc_remove(AcqSpareAnc *spare, AVFormatContext *s)
{
    int64_t position;

    if (!spare->elements)
        return 0;
    while (av_fifo_read(spare->elements, &position, 1) >= 0 && avio_seek(s->pb, position, SEEK_SET) >= 0)
        avio_write(s->pb, fill_key, sizeof(fill_key));
    s->nb_streams--;
    spare->removed_from = s;
    return 1;
}

void ff_acq_spare_anc_end_metadata(AcqSpareAnc *spare, AVIOContext *pb)
{
    const int64_t missing = spare->metadata_end - avio_tell(pb);

    if (!spare->metadata_end)
        spare->metadata_end = avio_tell(pb);
    if (!spare->removed_from)
        return;
    ff_acq_mxf_write_fill(pb, (int)missing);
    /* The index that follows keeps its size, and like the other segments points at the fill items. */
    spare->removed_from->nb_streams++;
}

void ff_acq_spare_anc_uninit(AcqSpareAnc *spare)
{
    av_fifo_freep2(&spare->elements);
}
