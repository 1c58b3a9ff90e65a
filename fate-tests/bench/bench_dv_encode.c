/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The dv314 encoder beside stock dvvideo with -flags +ildct, by speed. bench_dv_quality.c compares their pictures. */

#include <stdio.h>

#include "libavutil/cpu.h"

#include "lib/corpus.h"
#include "lib/media.h"
#include "lib/timing.h"

#define NB_SETS 3 ///< of instructions: all, up to AVX2, and up to SSE4.1

typedef struct Encoding {
    const char *codec;
    char options[64];
    int cpu_flags;
    AVFrame **frames;
    int nb_frames; ///< in one timed pass
    AVCodecContext *encoder;
} Encoding;

static Encoding ours(AVFrame **frames, int preset, int cpu_flags, const char *threads)
{
    Encoding encoding = { .codec = "dv314", .cpu_flags = cpu_flags, .frames = frames, .nb_frames = NB_PICTURES };

    snprintf(encoding.options, sizeof(encoding.options), "%s%s", preset_options[preset], threads);
    return encoding;
}

static Encoding stock(AVFrame **frames, int cpu_flags)
{
    return (Encoding){ "dvvideo", "flags=+ildct", cpu_flags, frames, NB_PICTURES, NULL };
}

/* Frame threads keep a few frames from one pass to the next, so that every pass does the same amount of work. */
static void run_encoding(void *opaque)
{
    Encoding *encoding = opaque;
    AVPacket *packet   = must_exist(av_packet_alloc(), "a packet");

    for (int i = 0; i < encoding->nb_frames; i++) {
        must_succeed(avcodec_send_frame(encoding->encoder, encoding->frames[i % NB_PICTURES]), "encoding");
        while (avcodec_receive_packet(encoding->encoder, packet) >= 0)
            ;
    }
    av_packet_free(&packet);
}

static void time_encodings(Contender *contenders, Encoding *encodings, int count, double budget)
{
    for (int i = 0; i < count; i++) {
        encodings[i].encoder =
            open_encoder(encodings[i].codec, encodings[i].options, encodings[i].cpu_flags, encodings[i].frames[0]);
        contenders[i] = (Contender){ .run = run_encoding, .opaque = &encodings[i] };
    }
    race(contenders, count, budget);
    for (int i = 0; i < count; i++)
        avcodec_free_context(&encodings[i].encoder);
}

static void compare_with_stock(const char *name, enum AVPixelFormat format)
{
    const int cpu_flags[NB_SETS] = { -1, cpu_flags_up_to_avx2(), cpu_flags_up_to_sse4() };
    Contender c[NB_SETS][1 + NB_PRESETS]; // stock comes first
    AVFrame *frames[NB_PICTURES];

    for (int i = 0; i < NB_PICTURES; i++)
        frames[i] = corpus_picture(corpus_find(name), i, format);
    for (int set = 0; set < NB_SETS; set++) {
        Encoding encodings[1 + NB_PRESETS] = { stock(frames, cpu_flags[set]) };

        for (int preset = 0; preset < NB_PRESETS; preset++)
            encodings[1 + preset] = ours(frames, preset, cpu_flags[set], "");
        time_encodings(c[set], encodings, 1 + NB_PRESETS, 1);
    }
    printf("DV%d %-12s %6.0f", format == AV_PIX_FMT_YUV422P ? 50 : 25, name, NB_PICTURES / c[0][0].processor_seconds);
    for (int preset = 0; preset < NB_PRESETS; preset++) {
        printf(" |");
        for (int set = 0; set < NB_SETS; set++)
            printf(" %6.2fx", c[set][0].processor_seconds / c[set][1 + preset].processor_seconds);
    }
    printf("\n");
    pictures_free(frames);
}

static void compare_threads(const char *title, enum AVPixelFormat format)
{
    static const char *const threads[3] = { "", ":threads=2:thread_type=frame", ":threads=2:thread_type=slice" };
    AVFrame *frames[NB_PICTURES];

    pictures_make(frames, PICTURES_STILL, format);
    for (int preset = 0; preset < NB_PRESETS; preset++) {
        Encoding encodings[3];
        Contender c[3];

        for (int i = 0; i < 3; i++) {
            encodings[i]           = ours(frames, preset, -1, threads[i]);
            encodings[i].nb_frames = (preset == NB_PRESETS - 1 ? 2 : 8) * NB_PICTURES;
        }
        time_encodings(c, encodings, 3, 3);
        printf("%s %-13s on two threads: %.2fx one with frame threads, %.2fx with slice threads\n", title,
               preset_options[preset], c[1].typical, c[2].typical);
    }
    pictures_free(frames);
}

int main(void)
{
    static const char *const names[] = { "stills", "motion", "luma grain", "DV again",
                                         "titles", "bars",   "testsrc2",   "black" };

    av_log_set_level(AV_LOG_FATAL); // stock overflows its segments on noise
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("Fast, medium and slow on one thread, beside stock with the same instructions, on %s pictures.\n%24s",
           pictures_origin(), "stock's fps");
    for (int preset = 0; preset < NB_PRESETS; preset++)
        printf(" | %7s %7s %7s", "all", "AVX2", "SSE4.1");
    printf("\n");
    for (size_t i = 0; i < 2 * FF_ARRAY_ELEMS(names); i++)
        compare_with_stock(names[i % FF_ARRAY_ELEMS(names)],
                           i < FF_ARRAY_ELEMS(names) ? AV_PIX_FMT_YUV411P : AV_PIX_FMT_YUV422P);
    if (av_cpu_count() > 1) {
        compare_threads("DV25", AV_PIX_FMT_YUV411P);
        compare_threads("DV50", AV_PIX_FMT_YUV422P);
    }
    return 0;
}
