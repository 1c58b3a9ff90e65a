/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * dv314 beside stock dvvideo and libdv, as frames a second and ratios.
 * Usage: bench_dv_decode [SECONDS_A_ROW [FILE_UNDER_SAMPLES]...]
 */

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#if HAVE_LIBDV
#include <libdv/dv.h>
#endif

#include "libavutil/cpu.h"

#include "lib/media.h"
#include "lib/pictures.h"
#include "lib/timing.h"

enum {
    STOCK,
    OURS,
    OURS_AVX2,
    STOCK_SSE4,
    OURS_SSE4,
    STOCK_C,
    OURS_C,
    LIBDV,
    NB_CONTENDERS
};

/* Long enough that filling and draining the threads' pipeline counts for little. */
#define THREADED_FRAMES 200

/* A pass starts with the caches full of another contender. Shorter clips are repeated. */
#define FEWEST_FRAMES 8

typedef struct Run {
    AVCodecContext *decoder;
    AVFrame *frame;
    const Clip *clip;
    int frames;
} Run;

static double budget = 1.5;

static void run_libavcodec(void *opaque)
{
    Run *run     = opaque;
    int received = 0;

    for (int i = 0; i <= run->frames; i++) {
        must_succeed(
            avcodec_send_packet(run->decoder, i < run->frames ? run->clip->packets[i % run->clip->count] : NULL),
            "decoding");
        while (avcodec_receive_frame(run->decoder, run->frame) >= 0)
            received++;
    }
    avcodec_flush_buffers(run->decoder);
    must_succeed(received == run->frames ? 0 : AVERROR_BUG, "counting frames");
}

static Contender enter(Run *run, const Clip *clip, int frames, const char *name, const char *options, int cpu_flags)
{
    *run = (Run){ open_decoder(name, options, cpu_flags), must_exist(av_frame_alloc(), "a frame"), clip, frames };
    return (Contender){ .run = run_libavcodec, .opaque = run };
}

static void leave(Run *runs, int count)
{
    for (int i = 0; i < count; i++) {
        avcodec_free_context(&runs[i].decoder);
        av_frame_free(&runs[i].frame);
    }
}

#if HAVE_LIBDV
static void run_libdv(void *opaque)
{
    static uint8_t picture[2 * 720 * 576];
    static dv_decoder_t *decoder;
    const Clip *clip = opaque;

    if (!decoder) {
        decoder = must_exist(dv_decoder_new(0, 0, 0), "libdv");
        dv_set_quality(decoder, DV_QUALITY_BEST);
        dv_set_error_log(decoder, NULL);
    }
    for (int i = 0; i < FFMAX(clip->count, FEWEST_FRAMES); i++) {
        const uint8_t *frame = clip->packets[i % clip->count]->data;

        must_succeed(dv_parse_header(decoder, frame), "libdv");
        dv_decode_full_frame(decoder, frame, e_dv_color_yuv, (uint8_t *[3]){ picture }, (int[3]){ 2 * 720 });
    }
}
#endif

static double speed(const Contender *c, int ours, int peer)
{
    return c[peer].processor_seconds / c[ours].processor_seconds;
}

static void one_thread(const char *title, Clip *clip)
{
    Contender c[NB_CONTENDERS];
    Run runs[LIBDV];
    int count = LIBDV, frames = FFMAX(clip->count, FEWEST_FRAMES);

    c[STOCK]      = enter(&runs[STOCK], clip, frames, "dvvideo", "", -1);
    c[OURS]       = enter(&runs[OURS], clip, frames, "dv314", "", -1);
    c[OURS_AVX2]  = enter(&runs[OURS_AVX2], clip, frames, "dv314", "", cpu_flags_up_to_avx2());
    c[STOCK_SSE4] = enter(&runs[STOCK_SSE4], clip, frames, "dvvideo", "", cpu_flags_up_to_sse4());
    c[OURS_SSE4]  = enter(&runs[OURS_SSE4], clip, frames, "dv314", "", cpu_flags_up_to_sse4());
    c[STOCK_C]    = enter(&runs[STOCK_C], clip, frames, "dvvideo", "", 0);
    c[OURS_C]     = enter(&runs[OURS_C], clip, frames, "dv314", "", 0);
#if HAVE_LIBDV
    if (clip->packets[0]->size <= 144000)
        c[count++] = (Contender){ .run = run_libdv, .opaque = clip };
#endif
    race(c, count, budget);
    printf("%-34s %6.0f %6.0f %7.2fx %7.2fx %7.2fx %7.2fx", title, frames / c[STOCK].processor_seconds,
           frames / c[OURS].processor_seconds, speed(c, OURS, STOCK), speed(c, OURS_AVX2, STOCK),
           speed(c, OURS_SSE4, STOCK_SSE4), speed(c, OURS_C, STOCK_C));
    if (count > LIBDV)
        printf(" %7.1fx", speed(c, OURS, LIBDV));
    printf("\n");
    leave(runs, LIBDV);
}

static void *run_aside(void *run)
{
    run_libavcodec(run);
    return NULL;
}

/* Two decoders that share nothing show what the machine's second core is worth. */
static void run_pair(void *opaque)
{
    Run *runs = opaque;
    pthread_t other;

    must_succeed(AVERROR(pthread_create(&other, NULL, run_aside, &runs[1])), "starting a thread");
    run_libavcodec(&runs[0]);
    pthread_join(other, NULL);
}

static void two_threads(const char *title, const Clip *clip)
{
    static const char *const options[] = { "", "threads=2:thread_type=frame", "threads=2:thread_type=slice", "", "" };
    Contender c[5];
    Run runs[5];

    for (int i = 0; i < 5; i++)
        c[i] = enter(&runs[i], clip, THREADED_FRAMES / (i < 3 ? 1 : 2), "dv314", options[i], -1);
    c[3].run = run_pair;
    race(c, 4, 4 * budget);
    printf("%-34s", title);
    for (int i = 1; i < 4; i++)
        printf("   %.2fx (%.2fx)", c[i].typical, c[0].seconds / c[i].seconds);
    printf("\n");
    leave(runs, 5);
}

static void from_file(const char *name)
{
    Clip clip = { 0 };

    clip_read(&clip, name);
    one_thread(name, &clip);
    clip_free(&clip);
}

int main(int argc, char **argv)
{
    static const enum AVPixelFormat formats[] = { AV_PIX_FMT_YUV411P, AV_PIX_FMT_YUV422P };
    static const char *const encoders[]       = { "dvvideo", "dv314" };
    static const char *const files[]          = {
                 "dv/sony_good_quality.dv", "dv/sony_perfect.dv",           "dv/sony_head_clog.dv",
                 "dv/pal420_stype1.dv",     "dv/qt_dv-pal-progressive.mov", "dv/qt_dvcpro-pal-interlaced.mov",
    };
    Clip clips[4] = { 0 };
    char titles[4][64];

    av_log_set_level(AV_LOG_FATAL);
    if (argc > 1)
        budget = strtod(argv[1], NULL);
    printf("This CPU has %s. The last columns are dv314's speed over the peer's.\n",
           av_get_cpu_flags() & AV_CPU_FLAG_AVX512ICL ? "AVX-512"
           : av_get_cpu_flags() & AV_CPU_FLAG_AVX2    ? "AVX2 but no AVX-512"
                                                      : "neither AVX2 nor AVX-512");
    printf("%-34s %6s %6s %8s %8s %8s %8s %8s\n", "One thread, frames a second", "stock", "dv314",
           av_get_cpu_flags() & AV_CPU_FLAG_AVX512ICL ? "AVX-512" : "stock", "AVX2", "SSE4.1", "both C", "libdv");
    for (int i = 2; i < argc; i++)
        from_file(argv[i]);
    if (argc > 2)
        return 0;

    for (int i = 0; i < 4; i++) {
        AVFrame *frames[NB_PICTURES];
        AVCodecContext *encoder;

        pictures_make(frames, PICTURES_STILL, formats[i / 2]);
        encoder = open_encoder(encoders[i % 2], "flags=+ildct", -1, frames[0]);
        clip_encode(&clips[i], &encoder, frames, NB_PICTURES);
        pictures_free(frames);
        snprintf(titles[i], sizeof(*titles), "%s DV%d from %s", pictures_origin(), i < 2 ? 25 : 50, encoders[i % 2]);
        one_thread(titles[i], &clips[i]);
    }
    for (size_t i = 0; samples_folder() && i < FF_ARRAY_ELEMS(files); i++)
        from_file(files[i]);

    printf("\nTwo threads over one: the median round (the fastest passes)\n%-34s %15s %15s %15s\n", "", "frame",
           "slice", "two decoders");
    for (int i = 0; i < 4; i++) {
        if (i % 2 == 0)
            two_threads(titles[i], &clips[i]);
        clip_free(&clips[i]);
    }
    if (samples_folder()) {
        clip_read(clips, files[0]);
        two_threads(files[0], clips);
        clip_free(clips);
    }
    return 0;
}
