/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The assembly kernels. Every instruction set has all of them, named after the members of DV314EncDSPContext.
 */

#ifndef AVCODEC_EXT_DV314_ENC_KERNELS_H
#define AVCODEC_EXT_DV314_ENC_KERNELS_H

#include "dsp.h"

#define KERNELS(X, isa)                                                                                       \
    X(isa, void, fdct, (DV314Spectrum *, const DV314Samples *))                                               \
    X(isa, void, guess_mode, (DV314Spectrum *))                                                               \
    X(isa, void, merge_modes, (DV314Spectrum *))                                                              \
    X(isa, void, weigh, (DV314Spectrum *, const DV314Spectrum *))                                             \
    X(isa, int, survey_area, (DV314AreaCost *, const DV314Spectrum *, int, int))                              \
    X(isa, void, join_areas, (DV314Survey *, const DV314AreaCost *const *, int))                              \
    X(isa, void, choose_qno, (DV314MacroblockChoice *, const DV314Survey *, const uint16_t *, int, int, int)) \
    X(isa, void, choose_class,                                                                                \
      (DV314BlockChoice *, const DV314Survey *, const uint16_t *, const uint32_t *, int, int))                \
    X(isa, void, quantize, (DV314Levels *, const DV314Spectrum *, const uint8_t *))                           \
    X(isa, void, prepare_lambda, (DV314TrellisLambda *, const uint16_t *, const uint16_t *))                  \
    X(isa, void, trellis,                                                                                     \
      (DV314Levels *, uint16_t *, const DV314Spectrum *, const uint8_t *, const DV314TrellisLambda *))        \
    X(isa, void, polish, (DV314Levels *, const DV314Spectrum *, const uint8_t *, const int16_t *))            \
    X(isa, void, count_bits, (uint16_t *, const DV314Levels *))                                               \
    X(isa, void, measure_error, (float *, const DV314Spectrum *, const uint8_t *, const DV314Levels *))       \
    X(isa, void, merge_levels, (DV314Levels *, const DV314Levels *, const uint8_t *, int))                    \
    X(isa, void, write_blocks, (DV314Strings *, const DV314Levels *, const DV314Spectrum *, const uint8_t *))

#define DECLARE(isa, type, name, parameters) type ff_dv314enc_##name##_##isa parameters;
#define ASSIGN(isa, type, name, parameters)  dsp->name = ff_dv314enc_##name##_##isa;

#endif /* AVCODEC_EXT_DV314_ENC_KERNELS_H */
