/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "libavutil/attributes.h"
#include "libavutil/cpu.h"
#include "libavutil/x86/cpu.h"

#include "../dsp.h"

/* clang-format off */
#define KERNELS(X, isa)                                                                                               \
    X(isa, void, fdct,          (DV314Spectrum dst[2], const DV314Samples *src))                                      \
    X(isa, void, guess_mode,    (DV314Spectrum both[2]))                                                              \
    X(isa, void, merge_modes,   (DV314Spectrum both[2]))                                                              \
    X(isa, void, weigh,         (DV314Spectrum *spectrum))                                                            \
    X(isa, void, join_areas,    (DV314Survey *dst, const DV314AreaCost *const areas[4], int pattern))                 \
    X(isa, int, survey_area, (DV314AreaCost *dst, const DV314Spectrum *src, int area, int pattern))                   \
    X(isa, void, choose_qno,    (DV314MacroblockChoice *dst, const DV314Survey *surveys, const DV314Exchange *exchange,\
                           int nb_blocks, int nb_modes))                                                              \
    X(isa, void, choose_class,  (DV314BlockChoice *dst, const DV314Survey *surveys, const DV314Exchange *exchange,    \
                           const uint32_t *qno, int nb_modes))                                                        \
    X(isa, void, quantize,      (DV314Levels *dst, const DV314Spectrum *src, const uint8_t *pattern))                 \
    X(isa, void, trellis,       (DV314Levels *dst, const DV314Spectrum *src, const uint8_t *pattern,                  \
                           const DV314TrellisLambda *lambda))                                                         \
    X(isa, void, polish,        (DV314Levels *levels, const DV314Spectrum *src, const uint8_t *pattern, \
                           const int16_t *lambda)) \
    X(isa, void, count_bits,    (uint16_t *bits, const DV314Levels *levels))                                          \
    X(isa, void, measure_error, (uint32_t *error, const DV314Spectrum *src, const uint8_t *pattern,                   \
                           const DV314Levels *levels))                                                                \
    X(isa, void, merge_levels,  (DV314Levels *dst, const DV314Levels *src, const uint8_t *source, int index))         \
    X(isa, void, write_blocks,  (DV314Strings *dst, const DV314Levels *levels, const DV314Spectrum *spectrum,         \
                           const uint8_t *class_number))
/* clang-format on */

#define DECLARE(isa, type, name, parameters) type ff_dv314enc_##name##_##isa parameters;
#define ASSIGN(isa, type, name, parameters)  dsp->name = ff_dv314enc_##name##_##isa;

KERNELS(DECLARE, avx2)
KERNELS(DECLARE, avx512icl)

av_cold void ff_dv314enc_dsp_init_x86(av_unused DV314EncDSPContext *dsp)
{
    av_unused int cpu_flags = av_get_cpu_flags();

#if HAVE_AVX2_EXTERNAL
    if (EXTERNAL_AVX2_FAST(cpu_flags)) {
        KERNELS(ASSIGN, avx2)
    }
#endif
#if HAVE_AVX512ICL_EXTERNAL
    if (EXTERNAL_AVX512ICL(cpu_flags)) {
        KERNELS(ASSIGN, avx512icl)
    }
#endif
}
