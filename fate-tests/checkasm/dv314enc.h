/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_CHECKASM_DV314ENC_H
#define FATE_TESTS_CHECKASM_DV314ENC_H

#include "libavcodec/ext/dv314/enc/dsp.h"

static inline uint8_t *dv314enc_sample(DV314Samples *samples, int lane, int x, int y)
{
    return &samples->rows[lane % 8][y / 2][lane / 8][8 * (y % 2) + x];
}

/** Blocks from flat to full-range noise, and the patterns that drive one coefficient to its limit. */
void dv314enc_make_samples(DV314Samples *samples);

void dv314enc_check_accuracy(const DV314EncDSPContext *dsp);

#endif /* FATE_TESTS_CHECKASM_DV314ENC_H */
