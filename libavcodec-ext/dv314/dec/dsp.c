/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "config.h"
#include "libavutil/attributes.h"
#include "libavutil/thread.h"

#include "../tables.h"
#include "dsp.h"

DV314Dequant ff_dv314_dequant[2];
uint8_t ff_dv314_scan_slot[64];

static av_cold void init_coefficient(enum DV314DCTMode mode, int h, int v)
{
    static const uint8_t row_in_248[8] = { 0, 2, 4, 6, 3, 5, 1, 7 };

    DV314Dequant *dequant = &ff_dv314_dequant[mode];
    int position          = ff_dv314_scan_position[mode][8 * v + h];
    int row               = mode == DV314_DCT_248 ? row_in_248[v] : v;
    int slot              = DV314_SLOT(h, row);

    dequant->source[slot] = ff_dv314_scan_slot[position];
    /* The weight carries 1 / (2 W) and the step the other factor of 4, so that both fit 16 bits. */
    dequant->weight[slot] = position ? lrint(8192 / ff_dv314_weight(mode, h, v)) : 16384;
    for (int quantiser = 0; quantiser < 64; quantiser++) {
        int qno = quantiser >> 2, class_number = quantiser & 3;
        int shift = ff_dv314_step_log2(qno, class_number, dv314_quant_area(position)) + (class_number == 3);

        dequant->step[quantiser][slot] = position ? 4 << shift : 8;
    }
}

static av_cold void init_tables(void)
{
    for (int i = 0; i < 64; i++)
        ff_dv314_scan_slot[ff_dv314_scan_position[DV314_DCT_88][i]] = DV314_SLOT(i & 7, i >> 3);
    for (int i = 0; i < 64; i++) {
        init_coefficient(DV314_DCT_88, i & 7, i >> 3);
        init_coefficient(DV314_DCT_248, i & 7, i >> 3);
    }
    ff_dv314_init_code_tables();
}

av_cold void ff_dv314dec_dsp_init(DV314DecDSP *dsp)
{
    static AVOnce once = AV_ONCE_INIT;

    ff_thread_once(&once, init_tables);

    dsp->read_levels         = ff_dv314_read_levels_c;
    dsp->lane_kernels        = NULL;
    dsp->sort                = ff_dv314_sort_c;
    dsp->idct[DV314_DCT_88]  = ff_dv314_idct_88_c;
    dsp->idct[DV314_DCT_248] = ff_dv314_idct_248_c;
#if ARCH_X86_64 && HAVE_X86ASM
    ff_dv314dec_dsp_init_x86(dsp);
#elif ARCH_AARCH64 && HAVE_NEON
    ff_dv314dec_dsp_init_aarch64(dsp);
#endif
}
