/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdatomic.h>

#include "config.h"
#include "libavcodec/pthread_internal.h"
#include "libavutil/common.h"
#include "libavutil/cpu.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"
#include "libavutil/thread.h"
#include "libavutil/time.h"

#include "workers.h"

/* In microseconds. A thread polls for as long as two of its jobs take before it sleeps, within these bounds. */
#define MIN_PATIENCE 60
#define MAX_PATIENCE 400

/* Half.state is the number of jobs that nobody has taken, plus this until the first is. */
#define UNTOUCHED (1 << 16)

/* Half of a frame's jobs. Whoever is in it stays until it is empty. */
typedef struct Half {
    atomic_int state;
    int end; ///< the job after its last
    struct Task *task;
} Half;

typedef struct Task {
    Half halves[2];
    atomic_int unfinished;
    DV314Job *run;
    void *frame;
} Task;

typedef struct Thread {
    DV314Workers *workers;
    int index;
    Half *half;
    int64_t patience;
#if HAVE_THREADS
    pthread_t handle;
#endif
} Thread;

struct DV314Workers {
    Task *tasks; ///< a ring
    int nb_tasks, next;
    atomic_int oldest;

    Thread *threads; ///< the first is the caller
    int nb_threads;
    int may_poll; ///< there is a core for each thread, so one that polls keeps no other from working

    /* Only for sleeping and waking. Jobs are taken without it, since a contended mutex sleeps. */
    AVMutex mutex;
    AVCond started, finished;
    unsigned pthread_init_cnt;
    int closing;
};

/* Between two polls: leaves the core's resources to its other hardware thread, and saves power. */
static av_always_inline void pause_briefly(void)
{
#if HAVE_INLINE_ASM && ARCH_X86
    __asm__ volatile("pause");
#elif HAVE_INLINE_ASM && ARCH_AARCH64
    __asm__ volatile("yield");
#endif
}

/*
 * The oldest half that nobody is in, or else the oldest that has jobs. A thread
 * tries the same half of each frame first, which its cache may still hold.
 */
static Half *choose_half(const Thread *thread)
{
    DV314Workers *w = thread->workers;
    int oldest      = atomic_load_explicit(&w->oldest, memory_order_relaxed);
    Half *shared    = NULL;

    for (int i = 0; i < 2 * w->nb_tasks; i++) {
        Half *half = &w->tasks[(oldest + i / 2) % w->nb_tasks].halves[(i + thread->index) % 2];
        int state  = atomic_load_explicit(&half->state, memory_order_relaxed);

        if (state & UNTOUCHED)
            return half;
        if (state && !shared)
            shared = half;
    }
    return shared;
}

/* Returns -1 if there is none. Another frame may have taken the half's place meanwhile, which does no harm. */
static int take_job(Thread *thread)
{
    Half *half = thread->half;
    int state  = atomic_load_explicit(&half->state, memory_order_relaxed);

    /* A half that is untouched again belongs to the newest frame. */
    if (state & UNTOUCHED)
        state = 0;
    while (!state || !atomic_compare_exchange_strong(&half->state, &state, state % UNTOUCHED - 1)) {
        if (!(half = choose_half(thread)))
            return -1;
        state = atomic_load_explicit(&half->state, memory_order_relaxed);
    }
    thread->half = half;
    return half->end - state % UNTOUCHED;
}

static int run_job(Thread *thread)
{
    DV314Workers *w = thread->workers;
    int job         = take_job(thread);
    Task *task      = thread->half->task;
    int64_t began   = av_gettime_relative();

    if (job < 0)
        return 0;
    task->run(task->frame, job, thread->index);
    if (w->may_poll)
        thread->patience = av_clip64(2 * (av_gettime_relative() - began), MIN_PATIENCE, MAX_PATIENCE);
    if (atomic_fetch_sub(&task->unfinished, 1) == 1 && thread->index) {
        ff_mutex_lock(&w->mutex);
        ff_cond_signal(&w->finished);
        ff_mutex_unlock(&w->mutex);
    }
    return 1;
}

static void offer(Half *half, int first, int end)
{
    half->end = end;
    atomic_store(&half->state, first < end ? UNTOUCHED + end - first : 0);
}

void ff_dv314_workers_start(DV314Workers *w, DV314Job *run, void *frame, int nb_jobs)
{
    Task *task = &w->tasks[w->next];
    /* A frame has a thread to itself, or all of them if it is the only frame. */
    int to_wake = FFMIN(nb_jobs, w->nb_tasks > 1 ? 1 : w->nb_threads - 1);

    w->next     = (w->next + 1) % w->nb_tasks;
    task->run   = run;
    task->frame = frame;
    atomic_store(&task->unfinished, nb_jobs);
    /* The second half first, or a thread that is polling would take the caller's. */
    offer(&task->halves[1], (nb_jobs + 1) / 2, nb_jobs);
    offer(&task->halves[0], 0, (nb_jobs + 1) / 2);
    if (to_wake) {
        ff_mutex_lock(&w->mutex);
        while (to_wake--)
            ff_cond_signal(&w->started);
        ff_mutex_unlock(&w->mutex);
    }
}

static void wait_for(DV314Workers *w, Task *task)
{
    int64_t until = av_gettime_relative() + w->threads->patience;

    for (; av_gettime_relative() < until; pause_briefly())
        if (!atomic_load(&task->unfinished))
            return;
    ff_mutex_lock(&w->mutex);
    while (atomic_load(&task->unfinished))
        ff_cond_wait(&w->finished, &w->mutex);
    ff_mutex_unlock(&w->mutex);
}

void ff_dv314_workers_finish(DV314Workers *w)
{
    int oldest = atomic_load_explicit(&w->oldest, memory_order_relaxed);
    Task *task = &w->tasks[oldest];

    while (atomic_load(&task->unfinished))
        if (!run_job(w->threads))
            wait_for(w, task);
    atomic_store_explicit(&w->oldest, (oldest + 1) % w->nb_tasks, memory_order_relaxed);
}

#if HAVE_THREADS
DEFINE_OFFSET_ARRAY(DV314Workers, workers, pthread_init_cnt, (offsetof(DV314Workers, mutex)),
                    (offsetof(DV314Workers, started), offsetof(DV314Workers, finished)));

/* Returns 0 when it is time to end. */
static int wait_for_jobs(const Thread *thread, int64_t poll_until)
{
    DV314Workers *w = thread->workers;
    int closing;

    for (; av_gettime_relative() < poll_until; pause_briefly())
        if (choose_half(thread))
            return 1;
    ff_mutex_lock(&w->mutex);
    while (!(closing = w->closing) && !choose_half(thread))
        ff_cond_wait(&w->started, &w->mutex);
    ff_mutex_unlock(&w->mutex);
    return !closing;
}

static attribute_align_arg void *work(void *arg)
{
    Thread *thread = arg;
    int64_t waited = INT64_MAX;

    ff_thread_setname("av:dv314");
    for (;;) {
        int64_t idle_since = av_gettime_relative();

        /* Polling would be wasted while the frames come slowly, as in playback. */
        if (!wait_for_jobs(thread, waited < 2 * thread->patience ? idle_since + thread->patience : 0))
            return NULL;
        waited = av_gettime_relative() - idle_since;
        while (run_job(thread))
            ;
    }
}

static av_cold int start_threads(DV314Workers *w, int count)
{
    int ret = ff_pthread_init(w, workers_offsets);

    while (!ret && w->nb_threads < count) {
        Thread *thread = &w->threads[w->nb_threads];

        ret = AVERROR(pthread_create(&thread->handle, NULL, work, thread));
        w->nb_threads += !ret;
    }
    return ret;
}

static av_cold void stop_threads(DV314Workers *w)
{
    if (w->nb_threads > 1) {
        ff_mutex_lock(&w->mutex);
        w->closing = 1;
        ff_cond_broadcast(&w->started);
        ff_mutex_unlock(&w->mutex);
    }
    for (int i = 1; i < w->nb_threads; i++)
        pthread_join(w->threads[i].handle, NULL);
    ff_pthread_free(w, workers_offsets);
}
#else
#define start_threads(w, count) 0
#define stop_threads(w)         ((void)0)
#endif

av_cold int ff_dv314_workers_init(DV314Workers **workers, AVCodecContext *avctx)
{
    DV314Workers *w = *workers = av_mallocz(sizeof(*w));

    if (!w)
        return AVERROR(ENOMEM);
    if (!avctx->thread_count)
        avctx->thread_count = FFMIN(av_cpu_count(), MAX_AUTO_THREADS);
    if (avctx->thread_count <= 1 || !avctx->active_thread_type) {
        avctx->thread_count       = 1;
        avctx->active_thread_type = 0;
    }
    w->may_poll  = avctx->thread_count <= av_cpu_count();
    w->nb_tasks  = avctx->active_thread_type == FF_THREAD_FRAME ? avctx->thread_count : 1;
    avctx->delay = w->nb_tasks - 1;

    w->tasks   = av_calloc(w->nb_tasks, sizeof(*w->tasks));
    w->threads = av_calloc(avctx->thread_count, sizeof(*w->threads));
    if (!w->tasks || !w->threads)
        return AVERROR(ENOMEM);
    atomic_init(&w->oldest, 0);
    for (Task *task = w->tasks; task < w->tasks + w->nb_tasks; task++) {
        atomic_init(&task->unfinished, 0);
        for (int i = 0; i < 2; i++) {
            atomic_init(&task->halves[i].state, 0);
            task->halves[i].task = task;
        }
    }
    for (int i = 0; i < avctx->thread_count; i++)
        w->threads[i] = (Thread){ .workers = w, .index = i, .half = w->tasks->halves };
    w->nb_threads = 1;
    return start_threads(w, avctx->thread_count);
}

av_cold void ff_dv314_workers_free(DV314Workers **workers)
{
    DV314Workers *w = *workers;

    if (!w)
        return;
    stop_threads(w);
    av_free(w->tasks);
    av_free(w->threads);
    av_freep(workers);
}
