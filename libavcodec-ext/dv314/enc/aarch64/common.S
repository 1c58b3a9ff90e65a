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

// Adds the length of the code at one position, if there is one, to two halves, and counts the runs on.
// Leaves in v1 the lanes without a level. Uses v2 and v3.
.macro  add_code_bits   low, high, runs, groups
        run_bits        v2,  \runs, \groups, v3
        cmeq            v1.16b, \groups\().16b, #0
        tbl             v3.16b, {v24.16b}, \groups\().16b
        sub             \runs\().16b, \runs\().16b, v1.16b
        bic             v2.16b, v2.16b, v1.16b
        umin            \runs\().16b, \runs\().16b, v25.16b
        add             v2.16b, v2.16b, v3.16b
        and             \runs\().16b, \runs\().16b, v1.16b
        uaddw           \low\().8h,  \low\().8h,  v2.8b
        uaddw2          \high\().8h, \high\().8h, v2.16b
.endm

// The coded DC of eight lanes, from their coefficients.
.macro  coded_dc        dst, coefs, tmp
        srshr           \dst\().8h, \coefs\().8h, #7
        mvni            \tmp\().8h, #254
        smax            \dst\().8h, \dst\().8h, \tmp\().8h
.endm
