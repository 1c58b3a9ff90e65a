/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The weighted DCT, rounded to integers, against double precision. ST 314M 5.2.4
 * names four criteria; the limits are this project's own targets.
 */

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "libavcodec/ext/dv314/tables.h"
#include "libavutil/mem_internal.h"
#include "tests/checkasm/checkasm.h"

#include "dv314enc.h"

#define ROUNDS 32

#define MAX_SHARE_ABOVE_1 1e-5
#define MAX_MEAN_SQUARE   0.125
#define MAX_BLOCK_SQUARE  0.33

typedef struct Errors {
    int count, above_1, ac_of_flat_blocks;
    double squares, worst_block;
} Errors;

static double basis(int frequency, int n, int points)
{
    return (frequency ? 0.5 : sqrt(0.125)) * cos(M_PI * frequency * (2 * n + 1) / (2 * points));
}

static void exact_dct(double dst[64], DV314Samples *samples, int lane, int mode, double factors[2][8][8])
{
    for (int h = 0; h < 8; h++) {
        double rows[8] = { 0 };

        for (int y = 0; y < 8; y++)
            for (int x = 0; x < 8; x++)
                rows[y] += (*dv314enc_sample(samples, lane, x, y) - 128) * factors[DV314_DCT_88][h][x];
        for (int v = 0; v < 8; v++) {
            double sum = 0;

            for (int y = 0; y < 8; y++)
                sum += rows[y] * factors[mode][v][y];
            dst[ff_dv314_scan_position[mode][8 * v + h]] = sum * ff_dv314_weight(mode, h, v);
        }
    }
}

static int coded_value(const DV314Spectrum *spectrum, int position, int lane)
{
    int coef = spectrum->coef[position][lane], magnitude = (coef + 64) >> 7;

    return position ? (coef & 1 ? -magnitude : magnitude) : ((int16_t)coef + 64) >> 7;
}

static void compare_block(Errors *errors, const DV314Spectrum *spectrum, int lane, const double exact[64], int is_flat)
{
    double squares = 0;

    for (int position = 0; position < 64; position++) {
        double error = coded_value(spectrum, position, lane) - exact[position];

        squares += error * error;
        errors->above_1 += fabs(error) > 1;
        errors->ac_of_flat_blocks += is_flat && position && spectrum->coef[position][lane];
    }
    errors->count += 64;
    errors->squares += squares;
    errors->worst_block = fmax(errors->worst_block, squares / 64);
}

static Errors measure(const DV314EncDSPContext *dsp)
{
    static DECLARE_ALIGNED(64, DV314Spectrum, spectra)[3]; // in both modes, and weighed
    static DECLARE_ALIGNED(64, DV314Samples, samples);
    double factors[2][8][8], exact[64];
    Errors errors = { 0 };

    for (int i = 0; i < 64; i++) {
        int v = i / 8, y = i % 8;

        factors[DV314_DCT_88][v][y]  = basis(v, y, 8);
        factors[DV314_DCT_248][v][y] = basis(v % 4, y / 2, 4) * (v >= 4 && y % 2 ? -1 : 1);
    }
    for (int round = 0; round < ROUNDS; round++) {
        int is_flat = round < 256 / DV314_LANES;

        dv314enc_make_samples(&samples);
        for (int i = 0; is_flat && i < 64 * DV314_LANES; i++)
            *dv314enc_sample(&samples, i / 64, i % 8, i / 8 % 8) = round * DV314_LANES + i / 64;
        dsp->fdct(spectra, &samples);
        for (int mode = 0; mode < 2; mode++) {
            memset(spectra->is_248, -mode, sizeof(spectra->is_248));
            dsp->weigh(&spectra[2], spectra);
            for (int lane = 0; lane < DV314_LANES; lane++) {
                exact_dct(exact, &samples, lane, mode, factors);
                compare_block(&errors, &spectra[2], lane, exact, is_flat);
            }
        }
    }
    return errors;
}

void dv314enc_check_accuracy(const DV314EncDSPContext *dsp)
{
    if (check_func(dsp->fdct, "dv314enc_fdct_accuracy")) {
        Errors errors = measure(dsp);

        if (errors.above_1 > MAX_SHARE_ABOVE_1 * errors.count || errors.squares > MAX_MEAN_SQUARE * errors.count ||
            errors.worst_block > MAX_BLOCK_SQUARE || errors.ac_of_flat_blocks) {
            fprintf(stderr,
                    "%d of %d errors above 1, mean square %.3f, %.3f in the worst block, %d AC in flat blocks\n",
                    errors.above_1, errors.count, errors.squares / errors.count, errors.worst_block,
                    errors.ac_of_flat_blocks);
            fail();
        }
    }
    report("fdct_accuracy");
}
