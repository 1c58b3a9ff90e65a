/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reference kernels from levels to codes.
 *
 * The assembly has no branch that depends on one block. Up to the last position
 * at which any lane has a level, it gives every position a slot of 0 to 16 bits.
 * A level that shares no code with its run has a zero before it, whose slot
 * takes the code for the run. EOB has the slot after the last position.
 *
 * Codes begin with ones, so inverted, all but the last 9 bits of a slot are zero.
 * Four slots, shifted to the bytes of their string, then fit in a piece of 64
 * bits. Strings start as all ones, and scalar code exclusive-ors each piece in.
 */

#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "../layout.h"
#include "dsp.h"
#include "enctables.h"

typedef struct Writer {
    uint8_t *dst;
    uint64_t recent; ///< the last bits written
    unsigned written, flushed;
} Writer;

static void merge_levels_c(DV314Levels *dst, const DV314Levels *src, const uint8_t *source, int index)
{
    for (int position = 1; position < 64; position++)
        for (int lane = 0; lane < DV314_LANES; lane++)
            dst->amp[position][lane] = (source[lane] == index ? src : dst)->amp[position][lane];
}

static av_always_inline void put_code(Writer *writer, uint32_t code, int bits)
{
    writer->recent = writer->recent << bits | code;
    writer->written += bits;
    AV_WB64(writer->dst + writer->flushed / 8, writer->recent << (64 - (writer->written - writer->flushed)));
    writer->flushed = writer->written & ~7;
}

static void write_blocks_c(DV314Strings *dst, const DV314Levels *levels, const DV314Spectrum *spectrum,
                           const uint8_t *class_number)
{
    const DV314EncTables *t = &ff_dv314enc_tables;

    for (int lane = 0; lane < DV314_LANES; lane++) {
        int dc        = dv314_coded_dc(spectrum->coef[0][lane]);
        Writer writer = { .dst = dst->data[lane] };
        int run       = 0;

        put_code(&writer, (dc & 511) << 3 | (spectrum->is_248[lane] & 4) | class_number[lane], DV314_BLOCK_HEADER_BITS);
        for (int position = 1; position < 64; position++) {
            int amp   = levels->amp[position][lane];
            int token = dv314_token(amp, run++) + (spectrum->coef[position][lane] & 1);

            if (amp) {
                put_code(&writer, t->code[token], t->code_bits[token]);
                run = 0;
            }
        }
        put_code(&writer, t->code[DV314_EOB_TOKEN], DV314_EOB_BITS);
        dst->bits[lane] = writer.written;
    }
}

av_cold void ff_dv314enc_write_init(DV314EncDSPContext *dsp)
{
    dsp->merge_levels = merge_levels_c;
    dsp->write_blocks = write_blocks_c;
}
