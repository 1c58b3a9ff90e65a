/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <assert.h>

#include "libavutil/aarch64/cpu.h"
#include "libavutil/attributes.h"

#include "../dsp.h"

static_assert(offsetof(DV314Dequant, source) == 128 && offsetof(DV314Dequant, step) == 256 && sizeof(DV314Block) == 2 &&
                  sizeof(DV314Place) == 16 && offsetof(DV314Lists, sizes) == 3 * 512,
              "The kernels describe these structs");

DV314Sort ff_dv314_sort_neon;
DV314Idct ff_dv314_idct_88_neon, ff_dv314_idct_248_neon;

av_cold void ff_dv314dec_dsp_init_aarch64(DV314DecDSP *dsp)
{
    if (have_neon(av_get_cpu_flags())) {
        dsp->sort                = ff_dv314_sort_neon;
        dsp->idct[DV314_DCT_88]  = ff_dv314_idct_88_neon;
        dsp->idct[DV314_DCT_248] = ff_dv314_idct_248_neon;
    }
}
