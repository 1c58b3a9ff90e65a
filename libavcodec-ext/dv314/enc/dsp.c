/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "libavutil/attributes.h"

#include "dsp.h"
#include "enctables.h"

av_cold void ff_dv314enc_dsp_init(DV314EncDSPContext *dsp)
{
    ff_dv314enc_tables_init();
    ff_dv314enc_transform_init(dsp);
    ff_dv314enc_quantize_init(dsp);
    ff_dv314enc_trellis_init(dsp);
    ff_dv314enc_choose_init(dsp);
    ff_dv314enc_polish_init(dsp);
    ff_dv314enc_write_init(dsp);
    dsp->is_assembly = 0;
#if ARCH_AARCH64 && HAVE_NEON
    ff_dv314enc_dsp_init_aarch64(dsp);
#elif ARCH_X86_64 && HAVE_X86ASM
    ff_dv314enc_dsp_init_x86(dsp);
#endif
}
