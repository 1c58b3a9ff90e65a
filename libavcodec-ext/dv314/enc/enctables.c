/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <string.h>

#include "libavutil/avassert.h"
#include "libavutil/common.h"
#include "libavutil/mem_internal.h"
#include "libavutil/thread.h"

#include "../tables.h"
#include "enctables.h"

DECLARE_ALIGNED(64, DV314EncTables, ff_dv314enc_tables);

/* clang-format off */
/* log2 of the steps. Classes 0 to 2 use patterns 2 to 10, and class 3 the first two and the last seven. */
static const uint8_t pattern_steps[DV314_NB_PATTERNS][4] = {
    { 1, 1, 1, 1 }, { 1, 1, 1, 2 },
    { 0, 0, 0, 0 }, { 0, 0, 0, 1 }, { 0, 0, 1, 1 }, { 0, 1, 1, 2 },
    { 1, 1, 2, 2 }, { 1, 2, 2, 3 }, { 2, 2, 3, 3 }, { 2, 3, 3, 4 }, { 3, 3, 4, 4 },
    { 3, 4, 4, 5 }, { 4, 4, 5, 5 },
};

/* By area and log2 of the step, in 1/64 step. The finest step is used only where bits are plentiful. */
static const uint8_t rounding[4][6] = {
    { 30, 27, 25, 25, 25, 25 },
    { 30, 24, 25, 25, 25, 25 },
    { 30, 23, 26, 26, 26, 26 },
    { 30, 25, 26, 26, 26, 26 },
};

static const uint8_t area_energy[4] = { 78, 86, 112, 160 };

static const uint8_t lower_saves[16] = { 0, 0, 11, 12, 1, 9, 1, 8, 0, 8, 0, 0, 8, 0, 0, 0 };

static const uint8_t group_start[DV314_NB_AMP_GROUPS] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 15, 18, 23 };
/* clang-format on */

static av_cold void init_patterns(DV314EncTables *t)
{
    for (int pattern = 0; pattern < DV314_NB_PATTERNS; pattern++) {
        for (int area = 0; area < 4; area++) {
            int step_log2 = pattern_steps[pattern][area];

            t->step[area][pattern]         = 1 << step_log2;
            t->inverse_step[area][pattern] = 128 >> step_log2;
            t->rounding[area][pattern]     = rounding[area][step_log2];
            t->area_energy[area][pattern]  = area_energy[area];
        }
    }
    memset(t->class_for, DV314_NO_CLASS, sizeof(t->class_for));
    for (int qno = 0; qno < 16; qno++) {
        for (int class_number = 3; class_number >= 0; class_number--) {
            uint8_t steps[4];
            int pattern = 0;

            for (int area = 0; area < 4; area++)
                steps[area] = ff_dv314_step_log2(qno, class_number, area) + (class_number == 3);
            while (pattern < DV314_NB_PATTERNS && memcmp(steps, pattern_steps[pattern], sizeof(steps)) != 0)
                pattern++;
            av_assert0(pattern < DV314_NB_PATTERNS);
            t->pattern[qno][class_number] = pattern;
            t->class_for[pattern][0][qno] = class_number;
            if (class_number == 3) {
                t->class_for[pattern][1][qno] = class_number;
                t->class_3_pattern[qno]       = pattern;
            }
        }
    }
}

/* The code is given without its sign bit. */
static av_cold void set_code(DV314EncTables *t, int amp, int run, uint32_t code, int bits)
{
    for (int sign = 0; sign < 2; sign++) {
        t->code[dv314_token(amp, run) + sign]      = amp ? code << 1 | sign : code;
        t->code_bits[dv314_token(amp, run) + sign] = bits + !!amp;
    }
}

static av_cold void init_codes(DV314EncTables *t)
{
    uint32_t next = 0; // left-aligned

    for (int run = 0; run < 62; run++)
        set_code(t, 0, run, DV314_RUN_ESCAPE << 6 | run, 13);
    for (int amp = 1; amp < 256; amp++)
        set_code(t, amp, 0, DV314_LEVEL_ESCAPE << 8 | amp, 15);

    for (int i = 0; i < DV314_NB_CODES; i++) {
        const DV314Code *code = &ff_dv314_codes[i];
        int run               = code->run == DV314_EOB_RUN ? DV314_EOB_TOKEN / 2 : code->run;

        set_code(t, code->amp, run, next >> (32 - code->length), code->length);
        next += 1U << (32 - code->length);
    }

    /* A pair with no code of its own is sent as the zeros, then the amplitude. */
    for (int amp = 1; amp < 256; amp++) {
        for (int run = 1; run < 63; run++) {
            int zeros = dv314_token(0, run - 1), level = dv314_token(amp, 0);

            if (!dv314_code_bits(amp, run))
                set_code(t, amp, run, (t->code[zeros] << t->code_bits[level] | t->code[level]) >> 1,
                         t->code_bits[zeros] + t->code_bits[level] - 1);
        }
    }
}

/* Packs the lengths of all codes into tables small enough for byte shuffles. */
static av_cold void init_lengths(DV314EncTables *t)
{
    int used = 0;

    t->group_cost[0] = 255;
    for (int group = 1; group < DV314_NB_AMP_GROUPS; group++) {
        int amp = group_start[group];

        memset(t->amp_group + amp, group, sizeof(t->amp_group) - amp);
        t->group_bits[group] = dv314_code_bits(amp, 0);
        t->group_cost[group] = 8 * dv314_code_bits(amp, 0);
        for (int run = 0; run < 16; run++)
            t->run_cost[run][group] = 8 * (dv314_code_bits(amp, run) - dv314_code_bits(amp, 0));
    }

    for (int run = 0; run < 16; run++) {
        const uint8_t *cost = t->run_cost[run];
        int groups          = DV314_NB_AMP_GROUPS - 1;

        while (groups && cost[groups - 1] == cost[groups])
            groups--;
        t->run_groups[run] = groups;
        if (run && !memcmp(cost, t->run_cost[run - 1], DV314_NB_AMP_GROUPS)) {
            t->run_start[run] = t->run_start[run - 1];
            continue;
        }
        t->run_start[run] = used;
        for (int group = 1; group <= groups; group++)
            t->run_bits[++used] = cost[group] / 8;
    }

    for (int i = 0; i < 64; i++)
        t->run_bits_xor[i] = t->run_bits[i] ^ (i < 16 ? 0 : t->run_bits[i - 16]);
    memcpy(t->lower_saves, lower_saves, sizeof(lower_saves));
}

/* The same by amplitude in place of group. */
static av_cold void init_rows(DV314EncTables *t)
{
    int used = 1;

    for (int amp = 0; amp < (int)sizeof(t->amp_shortfall); amp++)
        t->amp_shortfall[amp] = 16 - t->group_bits[t->amp_group[amp]];

    t->row_bits[0]  = t->run_cost[15][1] / 8;
    t->row_start[0] = used;
    for (int run = 1; run < 15; run++) {
        t->row_amps[run] = group_start[t->run_groups[run]];
        if (t->run_start[run] == t->run_start[run - 1] && run > 1) {
            t->row_start[run] = t->row_start[run - 1];
            continue;
        }
        t->row_start[run] = used;
        for (int amp = 1; amp <= t->row_amps[run]; amp++)
            t->row_bits[++used] = t->run_cost[run][t->amp_group[amp]] / 8;
    }
}

/* The code of a level, without its sign, or of a run of zeros; with every bit inverted. */
static av_cold int inverted_code(const DV314EncTables *t, int amp, int run)
{
    return (int)(av_zero_extend(~t->code[dv314_token(amp, run)], dv314_code_bits(amp, run)) >> !!amp);
}

static av_cold void init_short_codes(DV314EncTables *t)
{
    int used = DV314_ESCAPED_AMP + 1;

    for (int i = 0; i < DV314_NB_CODES; i++)
        if (ff_dv314_codes[i].amp && ff_dv314_codes[i].run)
            t->joint_amps[ff_dv314_codes[i].run] = ff_dv314_codes[i].amp;

    for (int run = 0; run < 16; run++) {
        t->joint_start[run] = run ? used - 1 : 0;
        used += t->joint_amps[run];

        for (int amp = 1; amp <= (run ? t->joint_amps[run] : DV314_ESCAPED_AMP); amp++) {
            int bits = dv314_code_bits(amp, run), family = FFMIN(bits, 15), code = inverted_code(t, amp, run);

            /* A family's codes are consecutive, so their low four bits tell them apart. */
            t->short_code[t->joint_start[run] + amp] = 16 * family + (code & 15);
            if (!t->family_bits[family] || code < t->family_base[family])
                t->family_base[family] = code;
            t->family_bits[family] = bits;
        }
    }
    for (int i = 1; i < used; i++) {
        int family = t->short_code[i] >> 4;

        t->short_code[i] = 16 * family + ((t->short_code[i] - t->family_base[family]) & 15);
    }
    for (int family = 0; family < 16; family++)
        t->family_base[family] -= 16 * family;
    for (int i = 0; i < DV314_NB_SHORT_CODES; i++)
        t->short_code_xor[i] = t->short_code[i] ^ (i < 16 ? 0 : t->short_code[i - 16]);

    for (int run = 1; run < 8; run++) {
        t->zeros_bits[run] = dv314_code_bits(0, run - 1);
        t->zeros_base[run] = inverted_code(t, 0, run - 1) + run;
    }
}

/* 8-8 must be set first. */
static av_cold void set_by_mode(DV314ByMode *entry, enum DV314DCTMode mode, double value)
{
    if (mode == DV314_DCT_88)
        entry->value_88[0] = entry->value_88[1] = lrint(value);
    else
        entry->xor_248[0] = entry->xor_248[1] = lrint(value) ^ entry->value_88[0];
}

static av_cold void init_weights(DV314EncTables *t)
{
    for (int mode = DV314_DCT_88; mode <= DV314_DCT_248; mode++) {
        for (int i = 1; i < 64; i++) {
            int position  = ff_dv314_scan_position[mode][i];
            double weight = ff_dv314_weight(mode, i % 8, i / 8);

            /* NEON's short multiplications are signed. */
            t->mode_weights[position].forward[mode]     = FFMIN(lrint(65536 * weight), INT16_MAX);
            t->mode_weights[position].inverse[mode]     = lrint(8192 / weight);
            t->mode_weights[position].half_energy[mode] = lrint(2048 / (weight * weight));

            set_by_mode(&t->weights[position].forward, mode, t->mode_weights[position].forward[mode]);
            set_by_mode(&t->weights[position].inverse, mode, t->mode_weights[position].inverse[mode]);
            set_by_mode(&t->weights[position].energy, mode, 2 * t->mode_weights[position].half_energy[mode]);
        }
    }
}

/* c(k) cos(k angle pi / 16), from a list so that every machine has the same. */
static av_cold double dct_factor(int k, int angle)
{
    static const double cosine[9] = { 1.0,          0.9807852804, 0.9238795325, 0.8314696123, 0.7071067812,
                                      0.5555702330, 0.3826834324, 0.1950903220, 0.0 };
    int turn                      = FFABS((k * angle + 16) % 32 - 16);

    return (!k ? cosine[4] : turn <= 8 ? cosine[turn] : -cosine[16 - turn]) / 2;
}

static av_cold void init_basis(DV314EncTables *t)
{
    for (int mode = DV314_DCT_88; mode <= DV314_DCT_248; mode++) {
        for (int i = 0; i < 64; i++) {
            DV314Basis *basis = &t->basis[ff_dv314_scan_position[mode][i]];
            int h = i % 8, v = i / 8, is_difference = mode == DV314_DCT_248 && v >= 4;

            for (int sample = 0; sample < 16; sample++) {
                int x = sample % 4, y = sample / 4;
                double vertical = mode == DV314_DCT_88 ? dct_factor(v, 2 * y + 1) : dct_factor(v % 4, 2 * (y | 1));

                set_by_mode(&basis->quadrant[sample], mode,
                            (is_difference && y % 2 ? -65536 : 65536) * dct_factor(h, 2 * x + 1) * vertical);
            }
            set_by_mode(&basis->mirror_x, mode, h % 2 ? -1 : 1);
            set_by_mode(&basis->mirror_y, mode, v % 2 != is_difference ? -1 : 1);
        }
    }
}

static av_cold void init_tables(void)
{
    init_patterns(&ff_dv314enc_tables);
    init_codes(&ff_dv314enc_tables);
    init_lengths(&ff_dv314enc_tables);
    init_rows(&ff_dv314enc_tables);
    init_short_codes(&ff_dv314enc_tables);
    init_weights(&ff_dv314enc_tables);
    init_basis(&ff_dv314enc_tables);
}

av_cold void ff_dv314enc_tables_init(void)
{
    static AVOnce once = AV_ONCE_INIT;

    ff_thread_once(&once, init_tables);
}
