/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Macros shared by the encoder's kernels. dsp.h describes the kernels, and the
 * C file of the same name is the reference for each.
 *
 * A vector of bytes covers 16 lanes, as do two vectors of halfwords, called its
 * halves. Macros expect the address of the tables in x15.
 */

#include "libavutil/aarch64/asm.S"

#include "offsets.h"

// The number of positions in each area, a byte each from the lowest.
#define AREA_SIZES_LOW  (5 | 15 << 8)
#define AREA_SIZES_HIGH (22 | 21 << 8)

.macro  find_tables
        movrel          x15, X(ff_dv314enc_tables)
.endm

.macro  save_d8_to_d15
        stp             d8,  d9,  [sp, #-64]!
        stp             d10, d11, [sp, #16]
        stp             d12, d13, [sp, #32]
        stp             d14, d15, [sp, #48]
.endm

.macro  restore_d8_to_d15
        ldp             d14, d15, [sp, #48]
        ldp             d12, d13, [sp, #32]
        ldp             d10, d11, [sp, #16]
        ldp             d8,  d9,  [sp], #64
.endm

.macro  load_area_sizes
        mov             w12, #AREA_SIZES_LOW
        movk            w12, #AREA_SIZES_HIGH, lsl #16
.endm

// Begins a loop over the areas whose sizes are in w12, and within it their positions.
// Put the set-up for an area between this and the label 2. x14 is the tables plus 16 times the area.
.macro  for_areas
        mov             x14, x15
1:
        and             w13, w12, #0xff
.endm

.macro  end_areas
        subs            w13, w13, #1
        b.gt            2b
        add             x14, x14, #16
        lsr             w12, w12, #8
        cbnz            w12, 1b
.endm

// Each lane's entry in a table by area and pattern, as bytes.
.macro  by_pattern      dst, table, patterns
        ldr             q\dst, [x14, #\table]
        tbl             v\dst\().16b, {v\dst\().16b}, \patterns\().16b
.endm

// The value and xor are the two members of a DV314ByMode.
.macro  by_mode         dst, value, xor, is_248
        and             \dst\().16b, \xor\().16b, \is_248\().16b
        eor             \dst\().16b, \dst\().16b, \value\().16b
.endm

// The indices with which tbl takes each lane's value of one member out of a position's mode_weights.
.macro  mode_indices    dst, member, is_248, tmp
        movi            \tmp\().16b, #2
        and             \dst\().16b, \is_248\().16b, \tmp\().16b
        orr             \dst\().8h, #\member
        orr             \dst\().8h, #\member + 1, lsl #8
.endm

// The address of mode_weights for position 1.
.macro  find_mode_weights dst
        mov             \dst, #TABLES_MODE_WEIGHTS + MODE_WEIGHTS_SIZE
        add             \dst, \dst, x15
.endm

// As dv314_block_lambda(), in place of the activities.
.macro  block_lambda    activity, lambda, tmp
        movi            \tmp\().8h, #64
        usra            \activity\().8h, \lambda\().8h, #1
        uqsub           \activity\().8h, \activity\().8h, \tmp\().8h
        umin            \activity\().8h, \activity\().8h, \lambda\().8h
.endm

// The high halves of unsigned products.
.macro  mul_high        dst, a, b, tmp
        umull           \tmp\().4s, \a\().4h, \b\().4h
        umull2          \dst\().4s, \a\().8h, \b\().8h
        uzp2            \dst\().8h, \tmp\().8h, \dst\().8h
.endm

// Branches if any bit of a vector is set. Destroys it and x16.
.macro  branch_if_any   n, label
        umaxp           v\n\().4s, v\n\().4s, v\n\().4s
        fmov            x16, d\n
        cbnz            x16, \label
.endm

// Fills v16-v26 for the macros below. v24 is group_bits, and v25 is 15.
.macro  load_lengths
        ldp             q16, q17, [x15, #TABLES_AMP_GROUP]
        ldr             q18, [x15, #TABLES_RUN_GROUPS]
        ldr             q19, [x15, #TABLES_RUN_START]
        ldp             q20, q21, [x15, #TABLES_RUN_BITS]
        ldp             q22, q23, [x15, #TABLES_RUN_BITS + 32]
        ldr             q24, [x15, #TABLES_GROUP_BITS]
        movi            v25.16b, #15
        movi            v26.16b, #23
.endm

.macro  amp_group       dst, amps
        umin            \dst\().16b, \amps\().16b, v26.16b
        tbl             \dst\().16b, {v16.16b, v17.16b}, \dst\().16b
.endm

// What a run of up to 15 adds to a code. It has no meaning for group 0.
.macro  run_bits        dst, runs, groups, tmp
        tbl             \tmp\().16b, {v18.16b}, \runs\().16b
        tbl             \dst\().16b, {v19.16b}, \runs\().16b
        umin            \tmp\().16b, \tmp\().16b, \groups\().16b
        add             \dst\().16b, \dst\().16b, \tmp\().16b
        tbl             \dst\().16b, {v20.16b, v21.16b, v22.16b, v23.16b}, \dst\().16b
.endm

// In place of load_lengths, fills v16-v23. run_bits then takes amplitudes for groups, and runs of any length.
.macro  load_rows
        ldr             q16, [x15, #TABLES_AMP_SHORTFALL]
        ldr             q17, [x15, #TABLES_AMP_SHORTFALL + 16]
        ldr             q18, [x15, #TABLES_ROW_AMPS]
        ldr             q19, [x15, #TABLES_ROW_START]
        ldr             q20, [x15, #TABLES_ROW_BITS]
        ldr             q21, [x15, #TABLES_ROW_BITS + 16]
        ldr             q22, [x15, #TABLES_ROW_BITS + 32]
        ldr             q23, [x15, #TABLES_ROW_BITS + 48]
.endm

// Adds up the code at one position, if there is one, in two sums of bytes, and counts the runs on.
// Leaves in v1 the lanes without a level. Uses v2 and v3.
.macro  add_code_bits   shortfalls, run_sums, runs, amps
        run_bits        v2,  \runs, \amps, v3
        cmeq            v1.16b, \amps\().16b, #0
        tbl             v3.16b, {v16.16b, v17.16b}, \amps\().16b
        sub             \runs\().16b, \runs\().16b, v1.16b
        bic             v2.16b, v2.16b, v1.16b
        add             \shortfalls\().16b, \shortfalls\().16b, v3.16b
        and             \runs\().16b, \runs\().16b, v1.16b
        add             \run_sums\().16b, \run_sums\().16b, v2.16b
.endm

// The coded DC of eight lanes, from their coefficients.
.macro  coded_dc        dst, coefs, tmp
        srshr           \dst\().8h, \coefs\().8h, #7
        mvni            \tmp\().8h, #254
        smax            \dst\().8h, \dst\().8h, \tmp\().8h
.endm
