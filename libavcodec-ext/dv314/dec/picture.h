/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One frame on its way from packet to picture, and its division into jobs.
 */

#ifndef AVCODEC_EXT_DV314_DEC_PICTURE_H
#define AVCODEC_EXT_DV314_DEC_PICTURE_H

#include "../../dif/info.h"
#include "batch.h"
#include "damage.h"
#include "stock.h"

typedef struct DV314Picture {
    AVPacket *packet;
    AVFrame *frame; ///< without buffers if the packet gives none
    DIFInfo info;
    AVRational sample_aspect_ratio; ///< the stream's, as of this frame
    int error;

    int by_stock;
    int stock_error;
    DV314Stock stock;

    const DV314DecDSP *dsp;
    DV314Batch *batches; ///< one for each thread
    int distrust_splices;

    const DV314Layout *layout;
    int nb_jobs;
    /* In the order of decoding. */
    uint16_t segments[DV314_MAX_SEGMENTS];
    DV314Position positions[DV314_MAX_SEGMENTS][DV314_MBS_PER_SEGMENT];

    DV314SegmentDamage damage[DV314_MAX_SEGMENTS];
} DV314Picture;

/**
 * Sets layout and nb_jobs by info and by_stock.
 *
 * @param nb_threads how many must share this picture evenly
 */
void ff_dv314_plan_jobs(DV314Picture *picture, int nb_threads);

/** A DV314Job, which decodes a part of a DV314Picture's packet into its frame. */
void ff_dv314_decode_job(void *opaque, int job, int thread);

#endif /* AVCODEC_EXT_DV314_DEC_PICTURE_H */
