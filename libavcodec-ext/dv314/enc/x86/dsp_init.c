/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "libavutil/attributes.h"
#include "libavutil/cpu.h"
#include "libavutil/x86/cpu.h"

#include "../kernels.h"

KERNELS(DECLARE, sse4)
KERNELS(DECLARE, avx2)
KERNELS(DECLARE, avx512icl)

av_cold void ff_dv314enc_dsp_init_x86(DV314EncDSPContext *dsp)
{
    int cpu_flags = av_get_cpu_flags();

    if (EXTERNAL_SSE4(cpu_flags)) {
        KERNELS(ASSIGN, sse4)
        dsp->is_assembly = 1;
    }
#if HAVE_AVX2_EXTERNAL
    if (EXTERNAL_AVX2_FAST(cpu_flags)) {
        KERNELS(ASSIGN, avx2)
        dsp->is_assembly = 1;
    }
#endif
#if HAVE_AVX512ICL_EXTERNAL
    if (EXTERNAL_AVX512ICL(cpu_flags)) {
        KERNELS(ASSIGN, avx512icl)
        dsp->is_assembly = 1;
    }
#endif
}
