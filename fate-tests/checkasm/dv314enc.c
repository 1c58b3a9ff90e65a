/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/mem.h"
#include "libavutil/mem_internal.h"

#include "libavcodec/ext/dv314/enc/dsp.h"
#include "libavcodec/ext/dv314/enc/enctables.h"
#include "tests/checkasm/checkasm.h"

#include "tests.h"

#define ROUNDS 24

/* Blocks from flat to full-range noise, and the patterns that drive one coefficient to its limit. */
static void make_samples(DV314Samples *samples)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int kind = rnd() % 12, base = rnd() & 255, x_mask = rnd() & 7, y_mask = rnd() & 7, flip = rnd() & 1;

        for (int y = 0; y < 8; y++) {
            for (int x = 0; x < 8; x++) {
                int value = kind < 9    ? base + (int)(rnd() % (1 << kind)) - (1 << kind) / 2
                            : kind == 9 ? 255 * (rnd() & 1)
                                        : 255 * (flip ^ av_parity((x & x_mask) << 3 | (y & y_mask)));

                samples->rows[lane % 8][y / 2][lane / 8][8 * (y % 2) + x] = av_clip_uint8(value);
            }
        }
    }
}

static void check_fdct(const DV314EncDSPContext *dsp)
{
    static DECLARE_ALIGNED(64, DV314Samples, samples);
    static DECLARE_ALIGNED(64, DV314Spectrum, out)[2][2];

    declare_func(void, DV314Spectrum *, const DV314Samples *);

    if (!check_func(dsp->fdct, "dv314enc_fdct"))
        return;
    for (int round = 0; round < ROUNDS; round++) {
        make_samples(&samples);
        call_ref(out[0], &samples);
        call_new(out[1], &samples);
        if (memcmp(out[0], out[1], sizeof(out[0])))
            fail();
    }
    bench_new(out[1], &samples);
}

void checkasm_check_dv314enc(void)
{
    DV314EncDSPContext dsp;

    ff_dv314enc_dsp_init(&dsp);
    check_fdct(&dsp);
    report("fdct");
}
