/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/dict.h"
#include "libavutil/imgutils.h"
#include "libavutil/log.h"
#include "libavutil/pixdesc.h"
#include "libavutil/timestamp.h"

#include "../../dif/dif.h"
#include "damage.h"

/* Sets of STA values, a bit for each. */
#define STA_CONCEALED      (1 << 2 | 1 << 4 | 1 << 6 | 1 << 10 | 1 << 12 | 1 << 14)
#define STA_ERROR          (1 << 7 | 1 << 15)
#define STA_UNKNOWN_SOURCE (1 << DIF_STA_CONCEALED) ///< concealed from anywhere, with no continuity

void ff_dv314_read_status(DV314Batch *batch, DV314SegmentDamage *damage, int distrust_splices)
{
    batch->broken = 0;
    memset(batch->overrun, 0, sizeof(batch->overrun));
    memset(batch->overrun_in_pass3, 0, sizeof(batch->overrun_in_pass3));
    memset(damage, 0, batch->count * sizeof(*damage));

    for (int lane = 0; lane < batch->count; lane++) {
        unsigned any = 0, seen = 0;

        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            any |= dv314_dif_block(batch, member, lane)[3];
        if (any >> 4 == DIF_STA_GOOD)
            continue;
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
            int sta = dv314_dif_block(batch, member, lane)[3] >> 4;

            seen |= 1 << sta;
            damage[lane].concealed |= (STA_CONCEALED >> sta & 1) << member;
            damage[lane].flagged |= (STA_ERROR >> sta & 1) << member;
        }
        if (distrust_splices && (seen & (seen - 1) || seen & STA_UNKNOWN_SOURCE))
            batch->broken |= 1U << lane;
    }
}

void ff_dv314_note_overruns(const DV314Batch *batch, DV314SegmentDamage *damage)
{
    for (int lane = 0; batch->broken && lane < batch->count; lane++) {
        int known = damage[lane].flagged, suspected = 0;

        if (!(batch->broken >> lane & 1))
            continue;
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
            int wrong_id = dv314_dif_block(batch, member, lane)[0] >> 5 != DIF_SCT_VIDEO;

            known |= ((batch->overrun[member] >> lane & 1) | wrong_id) << member;
            suspected |= (batch->overrun_in_pass3[member] >> lane & 1) << member;
        }
        /* A block overrun in pass 3 may only have read another's bad bits, so it is blamed last. */
        damage[lane].garbled = known ? known & ~damage[lane].flagged : suspected;
        damage[lane].broken  = 1;
    }
}

static void copy_macroblock(const AVFrame *frame, const AVFrame *previous, DV314Position at)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(frame->format);
    int wide                         = frame->format == AV_PIX_FMT_YUV411P && at.x != DV314_411_EDGE_X;
    int width                        = wide ? 32 : 16;
    int height                       = wide || frame->format == AV_PIX_FMT_YUV422P ? 8 : 16;

    for (int plane = 0; plane < 3; plane++) {
        int shift_x = plane ? format->log2_chroma_w : 0, shift_y = plane ? format->log2_chroma_h : 0;
        ptrdiff_t x = at.x >> shift_x, y = at.y >> shift_y;

        av_image_copy_plane(frame->data[plane] + y * frame->linesize[plane] + x, frame->linesize[plane],
                            previous->data[plane] + y * previous->linesize[plane] + x, previous->linesize[plane],
                            width >> shift_x, height >> shift_y);
    }
}

int ff_dv314_conceal(const AVFrame *frame, const AVFrame *previous, const DV314Layout *layout,
                     const DV314SegmentDamage *damage)
{
    int replaced = 0;

    for (int segment = 0; segment < layout->segments; segment++) {
        unsigned lost = damage[segment].flagged | damage[segment].garbled;

        replaced += av_popcount(lost);
        for (int member = 0; lost; member++, lost >>= 1)
            if (lost & 1)
                copy_macroblock(frame, previous, dv314_mb_position(layout, segment, member));
    }
    return replaced;
}

int ff_dv314_report_damage(void *log, AVFrame *frame, const DV314Layout *layout, const DV314SegmentDamage *damage,
                           int replaced)
{
    const AVDictionaryEntry *timecode;
    int concealed = 0, flagged = 0, broken = 0, first = -1;
    int ret;

    for (int i = 0; i < layout->segments; i++) {
        if (!(damage[i].concealed | damage[i].flagged | damage[i].broken))
            continue;
        concealed += av_popcount(damage[i].concealed);
        flagged += av_popcount(damage[i].flagged);
        broken += damage[i].broken;
        if (first < 0)
            first = i;
    }
    if (first < 0)
        return 0;

    if (flagged || broken)
        frame->decode_error_flags |= FF_DECODE_ERROR_INVALID_BITSTREAM;
    if (concealed || replaced)
        frame->decode_error_flags |= FF_DECODE_ERROR_CONCEALMENT_ACTIVE;

    timecode = av_dict_get(frame->metadata, "dv.timecode", NULL, 0);
    av_log(log, flagged || broken ? AV_LOG_ERROR : AV_LOG_WARNING,
           "Damaged frame (pts %s, time code %s) from byte %d on: %d macro blocks concealed by the deck, "
           "%d flagged as errors, %d replaced; %d broken segments\n",
           av_ts2str(frame->pts), timecode ? timecode->value : "unknown", dv314_segment_offset(first), concealed,
           flagged, replaced, broken);

    if ((ret = av_dict_set_int(&frame->metadata, "dv.concealed_macroblocks", concealed, 0)) < 0 ||
        (ret = av_dict_set_int(&frame->metadata, "dv.error_macroblocks", flagged, 0)) < 0)
        return ret;
    return av_dict_set_int(&frame->metadata, "dv.broken_segments", broken, 0);
}
