/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The encoder's kernels.
 *
 * Each works on 64 blocks at once, one to a lane. Arrays are indexed by
 * position in the scan first and by lane last, so a vector holds the same
 * coefficient of many blocks and no kernel needs a horizontal operation.
 * Every array is aligned to 64 bytes.
 */

#ifndef AVCODEC_EXT_DV314_ENC_DSP_H
#define AVCODEC_EXT_DV314_ENC_DSP_H

#include <stdint.h>

#define DV314_LANES 64

/**
 * The 64 pairs of QNO and class give only this many different sets of four steps. The first two are
 * the finest of class 3. The others run from the finest of all to the coarsest.
 */
#define DV314_NB_PATTERNS    13
#define DV314_FINEST_PATTERN 2

#define DV314_EOB_BITS  4
#define DV314_MAX_ERROR 0xffffff

/** Samples, in the order that vector code transposes most cheaply: [lane % 8][y / 2][lane / 8][8 * (y % 2) + x]. */
typedef struct DV314Samples {
    uint8_t rows[8][4][DV314_LANES / 8][16];
} DV314Samples;

typedef struct DV314Spectrum {
    /**
     * From fdct(): orthonormal coefficients in 1/32, signed. weigh() turns the
     * AC ones into twice the weighted magnitude in 1/64, plus 1 if negative.
     */
    uint16_t coef[64][DV314_LANES];
    uint16_t is_248[DV314_LANES];        ///< all bits or none
    uint16_t needs_class_3[DV314_LANES]; ///< all bits or none; set by weigh()
    uint16_t activity[DV314_LANES];      ///< see dv314_block_lambda(); set by weigh()
} DV314Spectrum;

/** Quantised AC magnitudes. Position 0 is not used. */
typedef struct DV314Levels {
    uint8_t amp[64][DV314_LANES];
} DV314Levels;

/** A block is at most 12 + 63 * 16 + 4 bits, and is written and read in steps that go up to 16 bytes further. */
#define DV314_STRING_SIZE 144

/** The blocks as they stand in the stream. What follows a string may be anything. */
typedef struct DV314Strings {
    uint16_t bits[DV314_LANES]; ///< first, since kernels touch a few bytes before each string
    uint8_t data[DV314_LANES][DV314_STRING_SIZE];
} DV314Strings;

/** What one quantiser area costs with one step. */
typedef struct DV314AreaCost {
    uint32_t error[DV314_LANES]; ///< squared and summed, in 1/16
    uint16_t bits[DV314_LANES];  ///< without what its run, which may begin in an earlier area, adds to the first code
    uint8_t first_group[DV314_LANES]; ///< of the first level's amplitude; 0 if there is no level
    uint8_t leading[DV314_LANES];     ///< zeros before the first level; if there is none, one less than all
    uint8_t trailing[DV314_LANES];    ///< zeros after the last level, up to 15; if there is none, all
} DV314AreaCost;

/** What each pattern of steps would cost. */
typedef struct DV314Survey {
    float error[DV314_NB_PATTERNS][DV314_LANES];   ///< squared and summed, in 1/16, up to DV314_MAX_ERROR
    uint16_t bits[DV314_NB_PATTERNS][DV314_LANES]; ///< of the AC codes and EOB
    uint16_t needs_class_3[DV314_LANES];
    uint16_t activity[DV314_LANES]; ///< counts only in the first of a block's surveys
} DV314Survey;

typedef struct DV314MacroblockChoice {
    uint32_t qno[DV314_LANES];
    uint32_t bits[DV314_LANES];
} DV314MacroblockChoice;

typedef struct DV314BlockChoice {
    uint16_t is_second[DV314_LANES]; ///< all bits if the second survey was the better
    uint8_t class_number[DV314_LANES];
    uint8_t pattern[DV314_LANES];
} DV314BlockChoice;

/** Each block's lambda, in the forms that the trellis needs. */
typedef struct DV314TrellisLambda {
    uint16_t inverse_root[DV314_LANES]; ///< 16384 / sqrt(lambda)
    uint16_t always_keep[DV314_LANES];  ///< weighted magnitudes above this, in 1/128, are worth any code
} DV314TrellisLambda;

typedef struct DV314EncDSPContext {
    /** Transform in both modes. dst is indexed by DV314DCTMode. */
    void (*fdct)(DV314Spectrum dst[2], const DV314Samples *src);

    /** Set is_248 of both[0] in the lanes where both[1] looks cheaper to code. */
    void (*guess_mode)(DV314Spectrum both[2]);

    /** Copy the coefficients of both[1] to both[0] in the lanes where is_248 of both[0] is set. */
    void (*merge_modes)(DV314Spectrum both[2]);

    /** Weigh what merge_modes() would give. */
    void (*weigh)(DV314Spectrum *dst, const DV314Spectrum both[2]);

    /**
     * Find the bits and, nearly, the error that quantize() would give in one area.
     * @return whether any lane has a level
     */
    int (*survey_area)(DV314AreaCost *dst, const DV314Spectrum *src, int area, int pattern);

    /** Add up the four areas into one pattern's rows. */
    void (*join_areas)(DV314Survey *dst, const DV314AreaCost *const areas[4], int pattern);

    /**
     * Give each macro block the QNO that costs least if each block then takes its cheapest class and mode.
     * @param surveys [block][2], of which the first nb_modes (1 or 2) count
     * @param lambda  by lane; see lambda.h
     * @param nb_patterns how many have been surveyed, which is more than DV314_FINEST_PATTERN
     */
    void (*choose_qno)(DV314MacroblockChoice *dst, const DV314Survey *surveys, const uint16_t *lambda, int nb_blocks,
                       int nb_modes, int nb_patterns);

    /** Give one block of each macro block the class and mode that choose_qno() counted on. */
    void (*choose_class)(DV314BlockChoice *dst, const DV314Survey *surveys, const uint16_t *lambda, const uint32_t *qno,
                         int nb_modes, int nb_patterns);

    /** Round, with a bias towards zero. */
    void (*quantize)(DV314Levels *dst, const DV314Spectrum *src, const uint8_t *pattern);

    void (*prepare_lambda)(DV314TrellisLambda *dst, const uint16_t *lambda, const uint16_t *activity);

    /** Find the levels with the least error + lambda * bits, and count the bits as count_bits() does. */
    void (*trellis)(DV314Levels *dst, uint16_t *bits, const DV314Spectrum *src, const uint8_t *pattern,
                    const DV314TrellisLambda *lambda);

    /**
     * Move each level by one towards its coefficient if that lowers the error of the decoded samples + lambda * bits.
     * @param src    not weighed
     * @param lambda in 1/64
     */
    void (*polish)(DV314Levels *levels, const DV314Spectrum *src, const uint8_t *pattern, const int16_t *lambda);

    /** Count as in DV314Survey.bits. */
    void (*count_bits)(uint16_t *bits, const DV314Levels *levels);

    /** Measure as in DV314Survey.error. */
    void (*measure_error)(float *error, const DV314Spectrum *src, const uint8_t *pattern, const DV314Levels *levels);

    /** Copy the levels of the lanes whose source is index. */
    void (*merge_levels)(DV314Levels *dst, const DV314Levels *src, const uint8_t *source, int index);

    /** Write each block's header, codes and EOB. */
    void (*write_blocks)(DV314Strings *dst, const DV314Levels *levels, const DV314Spectrum *spectrum,
                         const uint8_t *class_number);

    int is_assembly; ///< whether these are more than the C references
} DV314EncDSPContext;

void ff_dv314enc_dsp_init(DV314EncDSPContext *dsp);

void ff_dv314enc_transform_init(DV314EncDSPContext *dsp);
void ff_dv314enc_quantize_init(DV314EncDSPContext *dsp);
void ff_dv314enc_trellis_init(DV314EncDSPContext *dsp);
void ff_dv314enc_choose_init(DV314EncDSPContext *dsp);
void ff_dv314enc_polish_init(DV314EncDSPContext *dsp);
void ff_dv314enc_write_init(DV314EncDSPContext *dsp);
void ff_dv314enc_dsp_init_aarch64(DV314EncDSPContext *dsp);
void ff_dv314enc_dsp_init_x86(DV314EncDSPContext *dsp);

#endif /* AVCODEC_EXT_DV314_ENC_DSP_H */
