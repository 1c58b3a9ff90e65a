/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The dv314 encoder's pictures beside those of stock dvvideo with -flags +ildct, as decoded by dvvideo.
 * Usage: bench_dv_quality [tuning]
 * It takes the half of the corpus on which no constant was chosen, or with the argument the other half.
 */

#include <math.h>
#include <stdio.h>

#include "lib/corpus.h"
#include "lib/media.h"
#include "lib/quality.h"

#define GENERATIONS 10

/* Beside stock. All but the mean are for their worst picture. */
typedef struct Score {
    int count;
    double sum, psnr, ssim, flattened;
    double behind_faster; ///< in dB
    double lost;          ///< dB from the first generation to the last, in clean pictures
} Score;

static void add_score(Score *dst, const Score *src)
{
    if (!dst->count) {
        *dst = *src;
        return;
    }
    dst->count += src->count;
    dst->sum += src->sum;
    dst->psnr          = fmin(dst->psnr, src->psnr);
    dst->ssim          = fmin(dst->ssim, src->ssim);
    dst->flattened     = fmax(dst->flattened, src->flattened);
    dst->behind_faster = fmax(dst->behind_faster, src->behind_faster);
    dst->lost          = fmax(dst->lost, src->lost);
}

static void score_picture(Score scores[NB_PRESETS], const AVFrame *frame, int is_clean)
{
    Quality stock = quality_of("dvvideo", "flags=+ildct", frame, 1);
    double best   = 0;

    for (int preset = 0; preset < NB_PRESETS; preset++) {
        Quality ours = quality_of("dv314", preset_options[preset], frame, 1);
        Score score  = { .count = 1, .sum = ours.psnr - stock.psnr, .psnr = ours.psnr - stock.psnr };

        best                = fmax(best, ours.psnr);
        score.ssim          = ours.ssim - stock.ssim;
        score.flattened     = ours.flattened - stock.flattened;
        score.behind_faster = best - ours.psnr;
        if (is_clean)
            score.lost = ours.psnr - quality_of("dv314", preset_options[preset], frame, GENERATIONS).psnr;
        add_score(&scores[preset], &score);
    }
}

static void print_scores(const char *title, const Score scores[NB_PRESETS])
{
    printf("%-14s", title);
    for (const Score *s = scores; s < scores + NB_PRESETS; s++)
        printf(" | %+6.2f %+6.2f %+8.5f %+5.2f %5.2f", s->sum / s->count, s->psnr, s->ssim, 100 * s->flattened,
               s->behind_faster);
    printf("\n");
}

static void score_corpus(const char *title, enum AVPixelFormat format, int first_variant)
{
    static const char *const names[GROUP_EXACT] = { "All clean", "All noisy", "All earlier DV", "All graphics" };
    Score groups[NB_GROUPS][NB_PRESETS]         = { 0 };

    printf("\n%-14s", title);
    for (int preset = 0; preset < NB_PRESETS; preset++)
        printf(" | %6s %6s %8s %5s %5s", "mean", "least", "SSIM", "flat", "order");
    printf("\n");
    for (const Material *material = corpus; material->name; material++) {
        Score scores[NB_PRESETS] = { 0 };

        for (int variant = first_variant; variant < NB_PICTURES; variant += 2) {
            AVFrame *frame = corpus_picture(material, variant, format);

            score_picture(scores, frame, material->group == GROUP_CLEAN);
            av_frame_free(&frame);
        }
        print_scores(material->name, scores);
        for (int preset = 0; preset < NB_PRESETS && material->group != GROUP_EXACT; preset++)
            add_score(&groups[material->group][preset], &scores[preset]);
    }
    for (int group = 0; group < GROUP_EXACT; group++)
        print_scores(names[group], groups[group]);
    printf("Most dB that a clean picture loses from generation 1 to %d:", GENERATIONS);
    for (int preset = 0; preset < NB_PRESETS; preset++)
        printf(" %.3f", groups[GROUP_CLEAN][preset].lost);
    printf("\n");
}

int main(int argc, av_unused char **argv)
{
    av_log_set_level(AV_LOG_FATAL); // stock overflows its segments on noise
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("Fast, medium and slow beside stock, on %s pictures. mean, least: dB of PSNR. For the worst picture:\n"
           "SSIM; flat, the percentage of luma blocks that are flattened; order, the dB behind a faster preset.\n",
           pictures_origin());
    score_corpus("DV25", AV_PIX_FMT_YUV411P, argc < 2);
    score_corpus("DV50", AV_PIX_FMT_YUV422P, argc < 2);
    return 0;
}
