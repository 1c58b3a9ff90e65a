/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Frame and slice threads for frames that take a fraction of a millisecond.
 *
 * libavcodec's threads sleep and are woken several times a frame, and a woken
 * thread may be put on a core that is busy. These stay awake while frames keep
 * coming, and the calling thread works with them where it would wait.
 */

#ifndef AVCODEC_EXT_DV314_DEC_WORKERS_H
#define AVCODEC_EXT_DV314_DEC_WORKERS_H

#include "libavcodec/avcodec.h"

typedef struct DV314Workers DV314Workers;

/** @param thread is below AVCodecContext.thread_count, and 0 for the caller */
typedef void DV314Job(void *frame, int job, int thread);

/**
 * For a codec with FF_CODEC_CAP_OWN_THREADS. Settles avctx's thread_count, and
 * its delay: up to delay + 1 frames may have been started and not finished.
 * After a failure too, call ff_dv314_workers_free().
 */
int ff_dv314_workers_init(DV314Workers **workers, AVCodecContext *avctx);

/**
 * Lets the threads begin on a frame's jobs, of which there may be none. Two
 * threads will mostly take one half of the jobs each.
 */
void ff_dv314_workers_start(DV314Workers *workers, DV314Job *run, void *frame, int nb_jobs);

/** Works until the oldest frame that was started is done. */
void ff_dv314_workers_finish(DV314Workers *workers);

/** Every frame must have been finished. */
void ff_dv314_workers_free(DV314Workers **workers);

#endif /* AVCODEC_EXT_DV314_DEC_WORKERS_H */
