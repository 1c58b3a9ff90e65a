/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The dv314 encoder beside stock dvvideo with -flags +ildct: speed, and quality as decoded by dvvideo. */

#include <math.h>
#include <stdio.h>

#include "libavutil/cpu.h"

#include "lib/media.h"
#include "lib/pictures.h"
#include "lib/quality.h"
#include "lib/timing.h"

#define NB_PRESETS  3
#define NB_SETS     3 ///< of instructions: all, up to AVX2, and up to SSE4.1
#define GENERATIONS 10

static const char *const presets[NB_PRESETS] = { "fast", "medium", "slow" };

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

    snprintf(encoding.options, sizeof(encoding.options), "preset=%s%s", presets[preset], threads);
    return encoding;
}

static Encoding stock(AVFrame **frames, int cpu_flags)
{
    return (Encoding){ "dvvideo", "flags=+ildct", cpu_flags, frames, NB_PICTURES, NULL };
}

static AVCodecContext *open_encoding(const Encoding *encoding)
{
    return open_encoder(encoding->codec, encoding->options, encoding->cpu_flags, encoding->frames[0]);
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
        encodings[i].encoder = open_encoding(&encodings[i]);
        contenders[i]        = (Contender){ .run = run_encoding, .opaque = &encodings[i] };
    }
    race(contenders, count, budget);
    for (int i = 0; i < count; i++)
        avcodec_free_context(&encodings[i].encoder);
}

static void measure(Quality quality[NB_PICTURES], const Encoding *encoding, int generations)
{
    AVCodecContext *encoder = open_encoding(encoding);

    for (int i = 0; i < NB_PICTURES; i++)
        quality[i] = quality_after(encoder, encoding->frames[i], generations);
    avcodec_free_context(&encoder);
}

static void print_quality(const Encoding *encoding, const Quality base[NB_PICTURES])
{
    double mean = 0, least = INFINITY, least_ssim = INFINITY, loss = -INFINITY;
    Quality first[NB_PICTURES], last[NB_PICTURES];

    measure(first, encoding, 1);
    measure(last, encoding, GENERATIONS);
    for (int i = 0; i < NB_PICTURES; i++) {
        mean += (first[i].psnr - base[i].psnr) / NB_PICTURES;
        least      = fmin(least, first[i].psnr - base[i].psnr);
        least_ssim = fmin(least_ssim, first[i].ssim - base[i].ssim);
        loss       = fmax(loss, first[i].psnr - last[i].psnr);
    }
    printf(" %+10.2f %+10.2f %+11.4f %10.3f\n", mean, least, least_ssim, loss);
}

static void compare_with_stock(const char *title, enum PictureKind kind, enum AVPixelFormat format)
{
    const int cpu_flags[NB_SETS] = { -1, cpu_flags_up_to_avx2(), cpu_flags_up_to_sse4() };
    Encoding encodings[NB_SETS][1 + NB_PRESETS]; // stock comes first
    Contender c[NB_SETS][1 + NB_PRESETS];
    double psnr = 0;
    AVFrame *frames[NB_PICTURES];
    Quality base[NB_PICTURES];

    pictures_make(frames, kind, format);
    for (int set = 0; set < NB_SETS; set++) {
        encodings[set][0] = stock(frames, cpu_flags[set]);
        for (int preset = 0; preset < NB_PRESETS; preset++)
            encodings[set][1 + preset] = ours(frames, preset, cpu_flags[set], "");
        time_encodings(c[set], encodings[set], 1 + NB_PRESETS, 1.5);
    }
    measure(base, &encodings[0][0], 1);
    for (int i = 0; i < NB_PICTURES; i++)
        psnr += base[i].psnr / NB_PICTURES;

    printf("%s, %s: stock has %.0f fps and %.2f dB\n", title, pictures_origin(),
           NB_PICTURES / c[0][0].processor_seconds, psnr);
    for (int preset = 0; preset < NB_PRESETS; preset++) {
        printf("  %-8s", presets[preset]);
        for (int set = 0; set < NB_SETS; set++)
            printf(" %7.2fx", c[set][0].processor_seconds / c[set][1 + preset].processor_seconds);
        print_quality(&encodings[0][1 + preset], base);
    }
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
        printf("%s %-6s on two threads: %.2fx one with frame threads, %.2fx with slice threads\n", title,
               presets[preset], c[1].typical, c[2].typical);
    }
    pictures_free(frames);
}

int main(void)
{
    av_log_set_level(AV_LOG_ERROR);
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("One thread, relative to stock with the same instructions. The last three columns are each for their worst "
           "picture.\n");
    printf("  %-8s %8s %8s %8s %10s %10s %11s %10s\n", "preset", "speed", "AVX2", "SSE4.1", "mean dB", "least dB",
           "least SSIM", "dB lost*");
    compare_with_stock("DV25 stills", PICTURES_STILL, AV_PIX_FMT_YUV411P);
    compare_with_stock("DV25 motion", PICTURES_MOTION, AV_PIX_FMT_YUV411P);
    compare_with_stock("DV50 stills", PICTURES_STILL, AV_PIX_FMT_YUV422P);
    compare_with_stock("DV50 motion", PICTURES_MOTION, AV_PIX_FMT_YUV422P);
    printf("* from generation 1 to generation %d\n", GENERATIONS);
    if (av_cpu_count() > 1) {
        compare_threads("DV25", AV_PIX_FMT_YUV411P);
        compare_threads("DV50", AV_PIX_FMT_YUV422P);
    }
    return 0;
}
