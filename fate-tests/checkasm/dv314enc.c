/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each kernel gets what the stages before it make of hard blocks, in buffers that touch guard pages. */

#include <string.h>

#include "libavcodec/ext/dv314/enc/dsp.h"
#include "libavcodec/ext/dv314/enc/enctables.h"
#include "libavcodec/ext/dv314/enc/lambda.h"
#include "libavcodec/ext/dv314/tables.h"
#include "tests/checkasm/checkasm.h"

#include "../harness/guard.h"
#include "dv314enc.h"
#include "tests.h"

#define ROUNDS      16
#define NB_BLOCKS   6
#define MAX_BUFFERS 24

typedef struct Scene {
    const DV314EncDSPContext *dsp;
    enum GuardSide side;
    void *buffers[MAX_BUFFERS];
    size_t sizes[MAX_BUFFERS];
    int nb_buffers;
} Scene;

static void *take(Scene *scene, size_t size)
{
    if (scene->nb_buffers == MAX_BUFFERS)
        abort();
    scene->sizes[scene->nb_buffers]            = size;
    return scene->buffers[scene->nb_buffers++] = guarded_alloc(size, scene->side);
}

#define TAKE(type, count) ((type *)take(scene, sizeof(type) * (count)))

static void *duplicate(Scene *scene, const void *src, size_t size)
{
    return memcpy(take(scene, size), src, size);
}

static void expect_same(const void *a, const void *b, size_t size)
{
    if (memcmp(a, b, size) != 0)
        fail();
}

void dv314enc_make_samples(DV314Samples *samples)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int kind = rnd() % 12, base = rnd() & 255, signs = rnd() & 63, flip = rnd() & 1;

        for (int i = 0; i < 64; i++) {
            int value = kind < 9    ? base + (int)(rnd() % (1 << kind)) - (1 << kind) / 2
                        : kind == 9 ? 255 * (int)(rnd() & 1)
                                    : 255 * (flip ^ av_parity(i & signs));

            *dv314enc_sample(samples, lane, i % 8, i / 8) = av_clip_uint8(value);
        }
    }
}

static DV314Samples *samples(Scene *scene)
{
    DV314Samples *samples = TAKE(DV314Samples, 1);

    dv314enc_make_samples(samples);
    return samples;
}

static DV314Spectrum *both_modes(Scene *scene)
{
    DV314Spectrum *both = TAKE(DV314Spectrum, 2);

    scene->dsp->fdct(both, samples(scene));
    for (int lane = 0; lane < DV314_LANES; lane++)
        both->is_248[lane] = -(rnd() & 1);
    return both;
}

static DV314Spectrum *weighted(Scene *scene)
{
    DV314Spectrum *spectrum = TAKE(DV314Spectrum, 1);

    scene->dsp->weigh(spectrum, both_modes(scene));
    return spectrum;
}

static uint8_t *bytes_below(Scene *scene, int limit)
{
    uint8_t *bytes = TAKE(uint8_t, DV314_LANES);

    for (int lane = 0; lane < DV314_LANES; lane++)
        bytes[lane] = rnd() % limit;
    return bytes;
}

/* Half of the time it is the end of the scan. */
static int any_end(void)
{
    return rnd() & 1 ? 64 : 1 + (int)(rnd() % 63);
}

/* From empty to full, with every length of run and every size of amplitude. */
static DV314Levels *any_levels(Scene *scene)
{
    DV314Levels *levels = TAKE(DV314Levels, 1);
    int end             = any_end();

    for (int lane = 0; lane < DV314_LANES; lane++) {
        int spacing = 1 << rnd() % 7, largest = (2 << rnd() % 8) - 1;

        for (int position = 1; position < end; position++)
            levels->amp[position][lane] = rnd() % spacing ? 0 : 1 + rnd() % largest;
    }
    return levels;
}

/* Some lanes have few different values, so that options tie. */
static DV314Survey *any_surveys(Scene *scene, int count)
{
    DV314Survey *surveys = TAKE(DV314Survey, count);

    for (int i = 0; i < count; i++) {
        for (int lane = 0; lane < DV314_LANES; lane++) {
            for (int pattern = 0; pattern < DV314_NB_PATTERNS; pattern++) {
                surveys[i].error[pattern][lane] = (float)((rnd() & DV314_MAX_ERROR) >> lane % 24);
                surveys[i].bits[pattern][lane]  = (rnd() & 1023) >> lane % 10;
            }
            surveys[i].needs_class_3[lane] = -!(rnd() & 3);
            surveys[i].activity[lane]      = rnd() % (DV314_FULL_ACTIVITY + 1);
        }
    }
    return surveys;
}

static int any_pattern_count(void)
{
    return DV314_NB_PATTERNS - (int)(rnd() % (DV314_NB_PATTERNS - DV314_FINEST_PATTERN));
}

static uint16_t *words_up_to(Scene *scene, int limit)
{
    uint16_t *words = TAKE(uint16_t, DV314_LANES);

    for (int lane = 0; lane < DV314_LANES; lane++)
        words[lane] = rnd() % (limit + 1) >> (lane & 1);
    return words;
}

/* Runs both versions on copies of the first argument, and compares the copies. */
#define COMPARE(first, size, ...)                                                         \
    do {                                                                                  \
        void *want = duplicate(scene, first, size), *got = duplicate(scene, first, size); \
        call_ref(want, __VA_ARGS__);                                                      \
        call_new(got, __VA_ARGS__);                                                       \
        expect_same(want, got, size);                                                     \
        bench_new(got, __VA_ARGS__);                                                      \
    } while (0)

#define COMPARE_OUTPUT(type, count, ...)                     \
    do {                                                     \
        const void *blank = TAKE(type, count);               \
        COMPARE(blank, sizeof(type) * (count), __VA_ARGS__); \
    } while (0)

static void check_fdct(Scene *scene)
{
    const DV314Samples *src = samples(scene);

    declare_func(void, DV314Spectrum *, const DV314Samples *);

    COMPARE_OUTPUT(DV314Spectrum, 2, src);
}

static void check_modes(Scene *scene)
{
    DV314Spectrum *want = both_modes(scene), *got = duplicate(scene, want, 2 * sizeof(*want));

    declare_func(void, DV314Spectrum *);

    call_ref(want);
    call_new(got);
    expect_same(want, got, 2 * sizeof(*want));
    bench_new(got);
}

static void check_weigh(Scene *scene)
{
    const DV314Spectrum *both = both_modes(scene);

    declare_func(void, DV314Spectrum *, const DV314Spectrum *);

    COMPARE_OUTPUT(DV314Spectrum, 1, both);
}

static void check_survey_area(Scene *scene)
{
    DV314AreaCost *want = TAKE(DV314AreaCost, 1), *got = TAKE(DV314AreaCost, 1);
    DV314Spectrum *src = weighted(scene);
    int loud_lane      = rnd() % DV314_LANES;

    declare_func(int, DV314AreaCost *, const DV314Spectrum *, int, int);

    /* The second time round, whether there is any level depends on one lane. */
    for (int i = 0; i < 2 * 4 * DV314_NB_PATTERNS; i++) {
        int area = i % 4, pattern = i / 4 % DV314_NB_PATTERNS, any_level[2];

        for (int j = DV314_LANES; i == 4 * DV314_NB_PATTERNS && j < 64 * DV314_LANES; j++)
            src->coef[j / DV314_LANES][j % DV314_LANES] &= j % DV314_LANES == loud_lane ? 511 : 31;
        any_level[0] = call_ref(want, src, area, pattern);
        any_level[1] = call_new(got, src, area, pattern);
        if (any_level[0] != any_level[1])
            fail();
        expect_same(want, got, sizeof(*want));
    }
    bench_new(got, src, 2, 0);
}

static void check_join_areas(Scene *scene)
{
    const DV314Spectrum *src = weighted(scene);
    int pattern              = rnd() % DV314_NB_PATTERNS;
    const DV314AreaCost *areas[4];

    declare_func(void, DV314Survey *, const DV314AreaCost *const *, int);

    for (int area = 0; area < 4; area++) {
        DV314AreaCost *cost = TAKE(DV314AreaCost, 1);

        scene->dsp->survey_area(cost, src, area, pattern);
        areas[area] = cost;
    }
    COMPARE_OUTPUT(DV314Survey, 1, areas, pattern);
}

static void check_choose_qno(Scene *scene)
{
    int nb_blocks = rnd() & 1 ? 4 : NB_BLOCKS, nb_modes = 1 + (rnd() & 1);
    int nb_patterns            = any_pattern_count();
    const DV314Survey *surveys = any_surveys(scene, 2 * (nb_blocks - 1) + nb_modes);
    const uint16_t *lambda     = words_up_to(scene, DV314_MAX_EXCHANGE_LAMBDA);

    declare_func(void, DV314MacroblockChoice *, const DV314Survey *, const uint16_t *, int, int, int);

    COMPARE_OUTPUT(DV314MacroblockChoice, 1, surveys, lambda, nb_blocks, nb_modes, nb_patterns);
}

static void check_choose_class(Scene *scene)
{
    int nb_modes               = 1 + (rnd() & 1);
    int nb_patterns            = any_pattern_count();
    const DV314Survey *surveys = any_surveys(scene, nb_modes);
    const uint16_t *lambda     = words_up_to(scene, DV314_MAX_EXCHANGE_LAMBDA);
    uint32_t *qno              = TAKE(uint32_t, DV314_LANES);

    declare_func(void, DV314BlockChoice *, const DV314Survey *, const uint16_t *, const uint32_t *, int, int);

    for (int lane = 0; lane < DV314_LANES; lane++)
        qno[lane] = rnd() & 15;
    COMPARE_OUTPUT(DV314BlockChoice, 1, surveys, lambda, qno, nb_modes, nb_patterns);
}

static void check_quantize(Scene *scene)
{
    const DV314Spectrum *src = weighted(scene);
    const uint8_t *pattern   = bytes_below(scene, DV314_NB_PATTERNS);

    declare_func(void, DV314Levels *, const DV314Spectrum *, const uint8_t *);

    COMPARE_OUTPUT(DV314Levels, 1, src, pattern);
}

static void check_prepare_lambda(Scene *scene)
{
    const uint16_t *lambda   = words_up_to(scene, DV314_MAX_TRELLIS_LAMBDA),
                   *activity = words_up_to(scene, DV314_FULL_ACTIVITY);

    declare_func(void, DV314TrellisLambda *, const uint16_t *, const uint16_t *);

    COMPARE_OUTPUT(DV314TrellisLambda, 1, lambda, activity);
}

static void check_trellis(Scene *scene)
{
    DV314Spectrum *src         = weighted(scene);
    const uint8_t *pattern     = bytes_below(scene, DV314_NB_PATTERNS);
    DV314TrellisLambda *lambda = TAKE(DV314TrellisLambda, 1);
    DV314Levels *want = TAKE(DV314Levels, 1), *got = TAKE(DV314Levels, 1);
    uint16_t *want_bits = TAKE(uint16_t, DV314_LANES), *got_bits = TAKE(uint16_t, DV314_LANES);

    declare_func(void, DV314Levels *, uint16_t *, const DV314Spectrum *, const uint8_t *, const DV314TrellisLambda *);

    scene->dsp->prepare_lambda(lambda, words_up_to(scene, DV314_MAX_TRELLIS_LAMBDA),
                               words_up_to(scene, DV314_FULL_ACTIVITY));

    /* Kernels skip the empty end of the scan, so it ends anywhere, with values on either side of half a step. */
    for (int position = any_end(); position < 64; position++) {
        for (int lane = 0; lane < DV314_LANES; lane++)
            src->coef[position][lane] =
                64 * ff_dv314enc_tables.step[dv314_quant_area(position)][pattern[lane]] - (rnd() % 1024 != 0);
    }
    memset(got->amp[1], 0xff, sizeof(*got) - sizeof(got->amp[0]));
    call_ref(want, want_bits, src, pattern, lambda);
    call_new(got, got_bits, src, pattern, lambda);
    expect_same(want, got, sizeof(*want));
    expect_same(want_bits, got_bits, DV314_LANES * sizeof(*want_bits));
    scene->dsp->count_bits(want_bits, got);
    expect_same(want_bits, got_bits, DV314_LANES * sizeof(*want_bits));
    bench_new(got, got_bits, src, pattern, lambda);
}

static void check_polish(Scene *scene)
{
    DV314Spectrum *src     = both_modes(scene);
    const uint8_t *pattern = bytes_below(scene, DV314_NB_PATTERNS);
    DV314Spectrum *weighed = TAKE(DV314Spectrum, 1);
    DV314Levels *levels    = TAKE(DV314Levels, 1);
    int16_t *lambda        = TAKE(int16_t, DV314_LANES);

    declare_func(void, DV314Levels *, const DV314Spectrum *, const uint8_t *, const int16_t *);

    scene->dsp->weigh(weighed, src);
    scene->dsp->merge_modes(src);
    src = duplicate(scene, src, sizeof(*src));
    scene->dsp->quantize(levels, weighed, pattern);
    memset(levels->amp[1 + rnd() % 63], 0, DV314_LANES);
    for (int lane = 0; lane < DV314_LANES; lane++)
        lambda[lane] = av_clip_int16((int)dv314_exp2(32 + rnd() % 220, 4));
    COMPARE(levels, sizeof(*levels), src, pattern, lambda);
}

static void check_count_bits(Scene *scene)
{
    const DV314Levels *levels = any_levels(scene);

    declare_func(void, uint16_t *, const DV314Levels *);

    COMPARE_OUTPUT(uint16_t, DV314_LANES, levels);
}

static void check_measure_error(Scene *scene)
{
    const DV314Spectrum *src = weighted(scene);
    const uint8_t *pattern   = bytes_below(scene, DV314_NB_PATTERNS);
    DV314Levels *levels      = TAKE(DV314Levels, 1);

    declare_func(void, float *, const DV314Spectrum *, const uint8_t *, const DV314Levels *);

    scene->dsp->quantize(levels, src, pattern);
    memset(levels->amp[1 + rnd() % 63], 0, DV314_LANES);
    COMPARE_OUTPUT(float, DV314_LANES, src, pattern, levels);
}

static void check_merge_levels(Scene *scene)
{
    const DV314Levels *dst = any_levels(scene), *src = any_levels(scene);
    const uint8_t *source = bytes_below(scene, 4);
    int index             = rnd() & 3;

    declare_func(void, DV314Levels *, const DV314Levels *, const uint8_t *, int);

    COMPARE(dst, sizeof(*dst), src, source, index);
}

static void check_write_blocks(Scene *scene)
{
    DV314Strings *want = TAKE(DV314Strings, 1), *got = TAKE(DV314Strings, 1);
    const DV314Levels *levels   = any_levels(scene);
    const DV314Spectrum *src    = weighted(scene);
    const uint8_t *class_number = bytes_below(scene, 4);

    declare_func(void, DV314Strings *, const DV314Levels *, const DV314Spectrum *, const uint8_t *);

    memset(got, 0x5a, sizeof(*got));
    call_ref(want, levels, src, class_number);
    call_new(got, levels, src, class_number);
    expect_same(want->bits, got->bits, sizeof(want->bits));
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int whole = want->bits[lane] / 8;

        expect_same(want->data[lane], got->data[lane], whole);
        if ((want->data[lane][whole] ^ got->data[lane][whole]) >> (8 - want->bits[lane] % 8))
            fail();
    }
    bench_new(got, levels, src, class_number);
}

static void repeat(const DV314EncDSPContext *dsp, void (*check)(Scene *scene))
{
    for (int round = 0; round < ROUNDS; round++) {
        Scene scene = { .dsp = dsp, .side = round & 1 ? GUARD_END : GUARD_START };

        check(&scene);
        while (scene.nb_buffers--)
            guarded_free(scene.buffers[scene.nb_buffers], scene.sizes[scene.nb_buffers]);
    }
}

#define CHECK_KERNEL(name, check)                \
    if (check_func(dsp.name, "dv314enc_" #name)) \
        repeat(&dsp, check);                     \
    report(#name)

void checkasm_check_dv314enc(void)
{
    DV314EncDSPContext dsp;

    ff_dv314enc_dsp_init(&dsp);
    CHECK_KERNEL(fdct, check_fdct);
    CHECK_KERNEL(guess_mode, check_modes);
    CHECK_KERNEL(merge_modes, check_modes);
    CHECK_KERNEL(weigh, check_weigh);
    CHECK_KERNEL(survey_area, check_survey_area);
    CHECK_KERNEL(join_areas, check_join_areas);
    CHECK_KERNEL(choose_qno, check_choose_qno);
    CHECK_KERNEL(choose_class, check_choose_class);
    CHECK_KERNEL(quantize, check_quantize);
    CHECK_KERNEL(prepare_lambda, check_prepare_lambda);
    CHECK_KERNEL(trellis, check_trellis);
    CHECK_KERNEL(polish, check_polish);
    CHECK_KERNEL(count_bits, check_count_bits);
    CHECK_KERNEL(measure_error, check_measure_error);
    CHECK_KERNEL(merge_levels, check_merge_levels);
    CHECK_KERNEL(write_blocks, check_write_blocks);
    dv314enc_check_accuracy(&dsp);
}
