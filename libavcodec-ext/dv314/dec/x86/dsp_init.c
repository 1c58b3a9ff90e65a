/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <assert.h>
#include <string.h>

#include "config.h"
#include "libavutil/attributes.h"
#include "libavutil/common.h"
#include "libavutil/cpu.h"
#include "libavutil/thread.h"
#include "libavutil/x86/cpu.h"

#include "../../tables.h"
#include "../batch.h"

/* The two steps in which the parsers read a level escape; see structs.asm. */
#define ESCAPE_HEAD 2
#define ESCAPE_REST 14

/**
 * A code word, sign included, plus symbol_base[its length] is its symbol.
 * Symbols 2 i and 2 i + 1 share entry i of the tables: they are one amplitude
 * with both signs, or two runs of zeros whose lengths differ by one.
 */
typedef struct DV314X86Tables {
    DECLARE_ALIGNED(64, uint8_t, advances)[128]; ///< the sum of both symbols' advances, less 1
    uint8_t amps[128];
    int16_t symbol_base[32];
    uint8_t advance_chain[96]; ///< for pshufb, and without the run escapes
    uint8_t base_bytes[32];    ///< the low ones of symbol_base, and 0 for the rest of an escape
    uint8_t slot_chain[64];
    uint8_t gather_248[4][8][32];    ///< pshufb masks for DV314Dequant.source, by target vector and source row
    uint8_t compress[256][16];       ///< pshufb masks that keep the words whose bit is set, and pad with zeros
    uint8_t kept_bytes[64];          ///< by the first of those masks
    int16_t level[1 << ESCAPE_REST]; ///< by code word
} DV314X86Tables;

static_assert(sizeof(DV314Pieces) == 21 * 64 && offsetof(DV314Queue, strings) == 10 * 2304 &&
                  sizeof(DV314Place) == 16 && sizeof(DV314Dequant) == 66 * 128 &&
                  offsetof(DV314Backlog, new_start) == 8 * 1824 + 40 * 128 && offsetof(DV314X86Tables, level) == 5696 &&
                  offsetof(DV314Lists, sizes) == 1536 && DV314_CHAIN_BITS == 96 && DV314_MB_STRING == 80 &&
                  DV314_SEGMENT_STRING == 336,
              "The kernels describe these structs");

DV314X86Tables ff_dv314dec_x86_tables;

DV314Pack ff_dv314_pack_avx512icl;
DV314Unpack ff_dv314_unpack_avx512icl;
DV314Sort ff_dv314_sort_sse4, ff_dv314_sort_avx512icl;
DV314Idct ff_dv314_idct_88_sse4, ff_dv314_idct_88_avx2, ff_dv314_idct_88_avx512icl;
DV314Idct ff_dv314_idct_248_sse4, ff_dv314_idct_248_avx2, ff_dv314_idct_248_avx512icl;

#define READ_LEVELS(isa, pack_kernel, unpack_kernel)     \
    DV314LoadAreas ff_dv314_load_areas_##isa;            \
    DV314Parse ff_dv314_parse_##isa;                     \
    DV314GatherSpare ff_dv314_gather_spare_##isa;        \
    DV314JoinSpare ff_dv314_join_spare_##isa;            \
    DV314LinkBlocks ff_dv314_link_blocks_##isa;          \
    DV314Enqueue ff_dv314_enqueue_##isa;                 \
    DV314LoadChains ff_dv314_load_chains_##isa;          \
    DV314Requeue ff_dv314_requeue_##isa;                 \
    DV314EmptyBacklog ff_dv314_empty_backlog_##isa;      \
                                                         \
    static const DV314LaneKernels lane_kernels_##isa = { \
        .load_areas    = ff_dv314_load_areas_##isa,      \
        .parse         = ff_dv314_parse_##isa,           \
        .gather_spare  = ff_dv314_gather_spare_##isa,    \
        .join_spare    = ff_dv314_join_spare_##isa,      \
        .link_blocks   = ff_dv314_link_blocks_##isa,     \
        .enqueue       = ff_dv314_enqueue_##isa,         \
        .load_chains   = ff_dv314_load_chains_##isa,     \
        .requeue       = ff_dv314_requeue_##isa,         \
        .pack          = (pack_kernel),                  \
        .unpack        = (unpack_kernel),                \
        .empty_backlog = ff_dv314_empty_backlog_##isa,   \
    };                                                   \
                                                         \
    static void read_levels_##isa(DV314Batch *batch)     \
    {                                                    \
        ff_dv314_read_lanes(batch, &lane_kernels_##isa); \
    }

READ_LEVELS(avx2, NULL, NULL)
#if HAVE_AVX512ICL_EXTERNAL
READ_LEVELS(avx512icl, ff_dv314_pack_avx512icl, ff_dv314_unpack_avx512icl)
#endif

static av_cold void xor_with_row_before(uint8_t *table, int size)
{
    for (int i = size - 1; i >= 16; i--)
        table[i] ^= table[i - 16];
}

static av_cold void init_symbols(DV314X86Tables *t)
{
    /* For AVX2 the rest of an escape is symbol 0, with no advance. Its head advances as symbol 2 does. */
    int symbol = 2, window = 0;

    t->symbol_base[ESCAPE_HEAD] = symbol - (DV314_LEVEL_ESCAPE >> (7 - ESCAPE_HEAD));
    for (const DV314Code *code = ff_dv314_codes; code < ff_dv314_codes + DV314_NB_CODES; code++) {
        int length = code->length + !!code->amp, word = window >> (16 - length);

        t->symbol_base[length] = symbol - word;
        t->amps[symbol / 2]    = code->amp;
        if (code->amp) {
            t->level[word]     = code->amp;
            t->level[word + 1] = -code->amp;
        }
        if (code->run == DV314_EOB_RUN)
            t->advances[symbol / 2] = 2 * DV314_EOB_ADVANCE - 1;
        else if (!(symbol & 1))
            t->advances[symbol / 2] = 2 * code->run + 1 + !code->amp;
        symbol += code->amp || code->run == DV314_EOB_RUN ? 2 : 1;
        window += 0x10000 >> code->length;
    }
    for (int length = 0; length < ESCAPE_REST; length++)
        t->base_bytes[length] = t->symbol_base[length];
    t->symbol_base[ESCAPE_REST] = 512 - (1 << ESCAPE_REST);
    memcpy(t->advance_chain, t->advances, symbol / 2);
    xor_with_row_before(t->advance_chain, sizeof(t->advance_chain));

    /* The run escapes follow the last code, and have its length. */
    for (int run = 0; run < 64; run += 2)
        t->advances[(symbol + run) / 2] = 2 * run + 2;
    for (int bits = 0; bits < 512; bits++)
        t->level[(1 << ESCAPE_REST) - 512 + bits] = bits & 1 ? -(bits >> 1) : bits >> 1;
}

static av_cold void init_tables(void)
{
    DV314X86Tables *t = &ff_dv314dec_x86_tables;

    init_symbols(t);
    memcpy(t->slot_chain, ff_dv314_scan_slot, sizeof(t->slot_chain));
    xor_with_row_before(t->slot_chain, sizeof(t->slot_chain));

    memset(t->compress, 0x80, sizeof(t->compress));
    for (int mask = 0; mask < 256; mask++)
        for (int byte = 0, kept = 0; byte < 16; byte++)
            if (mask >> byte / 2 & 1)
                t->compress[mask][kept++] = byte;
    for (int mask = 0; mask < 64; mask++)
        t->kept_bytes[mask] = 2 * av_popcount(mask);

    memset(t->gather_248, 0x80, sizeof(t->gather_248));
    for (int byte = 0; byte < 128; byte++) {
        int source = ff_dv314_dequant[DV314_DCT_248].source[byte / 2];

        t->gather_248[byte / 32][source / 8][byte % 32] = source % 8 * 2 + byte % 2;
    }
}

av_cold void ff_dv314dec_dsp_init_x86(DV314DecDSP *dsp)
{
    static AVOnce once = AV_ONCE_INIT;
    int cpu_flags      = av_get_cpu_flags();

    ff_thread_once(&once, init_tables);

    if (EXTERNAL_SSE4(cpu_flags)) {
        dsp->sort                = ff_dv314_sort_sse4;
        dsp->idct[DV314_DCT_88]  = ff_dv314_idct_88_sse4;
        dsp->idct[DV314_DCT_248] = ff_dv314_idct_248_sse4;
    }
    if (EXTERNAL_AVX2(cpu_flags)) {
        dsp->read_levels         = read_levels_avx2;
        dsp->lane_kernels        = &lane_kernels_avx2;
        dsp->idct[DV314_DCT_88]  = ff_dv314_idct_88_avx2;
        dsp->idct[DV314_DCT_248] = ff_dv314_idct_248_avx2;
    }
#if HAVE_AVX512ICL_EXTERNAL
    if (EXTERNAL_AVX512ICL(cpu_flags)) {
        dsp->read_levels         = read_levels_avx512icl;
        dsp->lane_kernels        = &lane_kernels_avx512icl;
        dsp->sort                = ff_dv314_sort_avx512icl;
        dsp->idct[DV314_DCT_88]  = ff_dv314_idct_88_avx512icl;
        dsp->idct[DV314_DCT_248] = ff_dv314_idct_248_avx512icl;
    }
#endif
}
