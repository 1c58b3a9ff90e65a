/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "picture.h"

/*
 * The even DIF sequences come first, then the odd ones. They fill alternate
 * rows of super blocks, so the two halves of the jobs share no cache line.
 */
static void order_segments(DV314Picture *p)
{
    int half = p->layout->segments / 2;

    for (int i = 0; i < p->layout->segments; i++) {
        int sequence = i % half / DV314_SEGMENTS_PER_SEQUENCE * 2 + i / half;

        p->segments[i] = sequence * DV314_SEGMENTS_PER_SEQUENCE + i % DV314_SEGMENTS_PER_SEQUENCE;
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            p->positions[i][member] = dv314_mb_position(p->layout, p->segments[i], member);
    }
}

void ff_dv314_plan_jobs(DV314Picture *p, int nb_threads)
{
    int fewest;

    if (p->by_stock) {
        p->nb_jobs = 1;
        return;
    }
    if (p->layout != dv314_layout(p->info.format)) {
        p->layout = dv314_layout(p->info.format);
        order_segments(p);
    }
    fewest     = (p->layout->segments + DV314_LANES - 1) / DV314_LANES;
    p->nb_jobs = FFMIN((fewest + nb_threads - 1) / nb_threads * nb_threads, 2 * fewest);
}

/* The thread's next job is likely to be the one that follows. */
static av_always_inline void prefetch_segments(const DV314Picture *p, int first, int end)
{
#ifdef __GNUC__
    for (int i = first; i < end; i++) {
        const uint8_t *segment = p->packet->data + dv314_segment_offset(p->segments[i]);

        for (int at = 0; at < DV314_SEGMENT_SIZE; at += 64)
            __builtin_prefetch(segment + at, 0, 2);
    }
#endif
}

static void decode_batch(DV314Picture *p, DV314Batch *batch, int first, int end)
{
    DV314SegmentDamage damage[DV314_LANES];

    batch->dsp    = p->dsp;
    batch->layout = p->layout;
    batch->count  = end - first;
    for (int lane = 0; lane < batch->count; lane++)
        batch->segments[lane] = p->packet->data + dv314_segment_offset(p->segments[first + lane]);

    ff_dv314_read_status(batch, damage, p->distrust_splices);
    p->dsp->read_levels(batch);
    ff_dv314_note_overruns(batch, damage);
    prefetch_segments(p, end, FFMIN(end + batch->count, p->layout->segments));
    ff_dv314_reconstruct(batch, (const DV314Position(*)[DV314_MBS_PER_SEGMENT])p->positions + first, p->frame);

    for (int lane = 0; lane < batch->count; lane++)
        p->damage[p->segments[first + lane]] = damage[lane];
}

void ff_dv314_decode_job(void *opaque, int job, int thread)
{
    DV314Picture *p = opaque;

    if (p->by_stock)
        p->stock_error = ff_dv314_stock_decode(&p->stock, p->frame, p->packet);
    else
        decode_batch(p, &p->batches[thread], job * p->layout->segments / p->nb_jobs,
                     (job + 1) * p->layout->segments / p->nb_jobs);
}
