/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Tables that the encoder derives from those of the standard.
 */

#ifndef AVCODEC_EXT_DV314_ENC_ENCTABLES_H
#define AVCODEC_EXT_DV314_ENC_ENCTABLES_H

#include <stdint.h>

#include "libavutil/attributes_internal.h"
#include "libavutil/macros.h"

#include "dsp.h"

#define DV314_NB_AMP_GROUPS  14
#define DV314_NB_TOKENS      (256 * 132)
#define DV314_EOB_TOKEN      (2 * 64)
#define DV314_ESCAPED_AMP    23 ///< the least amplitude without a code of its own
#define DV314_NB_SHORT_CODES 96 ///< 84, rounded up to whole vectors
#define DV314_NO_CLASS       0x80

/** A value for each DCT mode. Each stands twice, since x86 broadcasts 32 bits from memory at no cost. */
typedef struct DV314ByMode {
    uint16_t value_88[2];
    uint16_t xor_248[2];
} DV314ByMode;

/** A coefficient's part in the inverse DCT. In both modes, the other quadrants are mirror images but for the sign. */
typedef struct DV314Basis {
    DV314ByMode quadrant[16];       ///< the top left 4x4 samples, in 1/65536, signed
    DV314ByMode mirror_x, mirror_y; ///< 1 or -1
} DV314Basis;

/** x86/common.asm repeats the layout of the members up to basis, and aarch64/offsets.h up to row_bits. */
typedef struct DV314EncTables {
    /* By area and pattern. */
    uint8_t step[4][16];
    uint8_t inverse_step[4][16]; ///< 128 / step
    uint8_t rounding[4][16];     ///< in 1/64 step
    uint8_t area_energy[4][16];  ///< the usual square of the weights' reciprocal, in 1/16

    /* Amplitudes whose codes have the same length after every run form a group. */
    uint8_t amp_group[64];    ///< by amplitude, up to 23
    uint8_t group_bits[16];   ///< of the code after no zeros, with the sign
    uint8_t run_start[16];    ///< by run, up to 15: where its row of run_bits starts
    uint8_t run_groups[16];   ///< by run: the group from which the row's value stays the same
    uint8_t lower_saves[16];  ///< by amplitude: the usual worth of coding one less, in 1/8 bit
    uint8_t run_bits[64];     ///< what a run adds to group_bits
    uint8_t run_bits_xor[64]; ///< run_bits, each sixteen exclusive-ored with the sixteen before
    uint8_t run_cost[16][16]; ///< run_bits by run and group, in 1/8 bit
    uint8_t group_cost[16];   ///< group_bits in 1/8 bit; 255 for an amplitude of 0

    /*
     * The codes, for byte shuffles. A code begins with ones, so inverted and without its sign it fits in a byte.
     * Codes of one length form a family. A short code is 16 times the family, plus the place within it.
     */
    uint8_t joint_amps[16];                       ///< by run, up to 15: amplitudes up to this share one code with it
    uint8_t joint_start[16];                      ///< by run: where its row of short_code starts
    uint8_t family_bits[16];                      ///< with the sign
    uint8_t short_code[DV314_NB_SHORT_CODES];     ///< by row and amplitude; the first row is for a run of 0
    uint8_t short_code_xor[DV314_NB_SHORT_CODES]; ///< as run_bits_xor
    uint8_t family_base[16];                      ///< the inverted code less the short code
    uint8_t zeros_bits[16];                       ///< by run, up to 7: of the code for the zeros alone
    uint8_t zeros_base[16];                       ///< that code inverted, plus the run

    uint8_t class_3_pattern[16];                 ///< by QNO
    uint8_t class_for[DV314_NB_PATTERNS][2][16]; ///< by pattern, whether it must be class 3, and QNO

    /* By position in the scan. */
    struct {
        DV314ByMode forward; ///< the weight, in 1/65536, below 32768
        DV314ByMode inverse; ///< its reciprocal, in 1/8192
        DV314ByMode energy;  ///< the reciprocal's square, in 1/4096, even
    } weights[64];

    DV314Basis basis[64]; ///< by position in the scan

    /* For NEON, whose lookups reach 64 bytes and give 0 beyond a table's end. */
    struct {
        uint16_t forward[2], inverse[2], half_energy[2], unused[2]; ///< by DCT mode
    } mode_weights[64];
    uint8_t amp_shortfall[32]; ///< by amplitude: 16 less the bits of its code after no zeros
    uint8_t row_start[16];     ///< by run: where its row of row_bits starts
    uint8_t row_amps[16];      ///< by run: the amplitude from which the row's value stays the same
    uint8_t row_bits[64];      ///< what a run adds to a code; the first is for all runs from 15 on

    /* By token. */
    uint32_t code[DV314_NB_TOKENS];
    uint8_t code_bits[DV314_NB_TOKENS];

    uint8_t pattern[16][4]; ///< by QNO and class
} DV314EncTables;

extern attribute_visibility_hidden DV314EncTables ff_dv314enc_tables;

static const uint8_t dv314_area_start[5] = { 1, 6, 21, 43, 64 };

void ff_dv314enc_tables_init(void);

/** The number of a positive level's code; add 1 for a negative one. The odd stride spreads them over the cache. */
static inline int dv314_token(int amp, int run)
{
    return 132 * amp + 2 * run;
}

static inline int dv314_code_bits(int amp, int run)
{
    return ff_dv314enc_tables.code_bits[dv314_token(amp, run)];
}

/** @param is_248 all bits or none */
static inline int dv314_by_mode(const DV314ByMode *entry, unsigned is_248)
{
    return entry->value_88[0] ^ (entry->xor_248[0] & is_248);
}

/** -256 is the error code. */
static inline int dv314_coded_dc(int16_t coef)
{
    return FFMAX((coef + 64) >> 7, -255);
}

/** The product of a number and a fraction in 1/32768, rounded. */
static inline int dv314_mul_q15(int number, int fraction)
{
    return (number * fraction + 0x4000) >> 15;
}

#endif /* AVCODEC_EXT_DV314_ENC_ENCTABLES_H */
