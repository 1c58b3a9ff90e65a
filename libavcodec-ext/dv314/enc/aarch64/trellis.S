/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

// The stack has three vectors for each position: the candidate, then its gain and nothing.
// The search replaces the last two with the run and the bits on the best path to the candidate.
#define NODE       48
#define STACK_SIZE (64 * NODE)

// Takes positions off the end of an area for as long as no lane has a candidate there. x7 is the last position.
.macro  skip_zeros      area, first
        add             x14, x15, #16 * \area
        by_pattern      3,   TABLES_STEP, v30
        ushll           v2.8h,  v3.8b,  #6
        ushll2          v3.8h,  v3.16b, #6
3:
        add             x8,  x2,  x7,  lsl #7
        ldp             q0,  q1,  [x8]
        cmhs            v0.8h,  v0.8h,  v2.8h
        cmhs            v1.8h,  v1.8h,  v3.8h
        orr             v0.16b, v0.16b, v1.16b
        branch_if_any   0,   4f
        add             x8,  x0,  x7,  lsl #6
        stp             xzr, xzr, [x8]
        mov             w8,  #1 << (8 * \area)
        sub             w12, w12, w8
        sub             x7,  x7,  #1
        cmp             x7,  #\first
        b.hs            3b
.endm

// From the half's steps in v0. The worth is less 32768.
.macro  prepare_half    shift, worth, always_keep, offset
        ldr             q1,  [x4, #\offset]
        ldr             q2,  [x4, #\offset + ROW]
        clz             v3.8h,  v0.8h
        movi            v4.8h,  #16
        sub             \shift\().8h, v3.8h, v4.8h      // to 1/64 step
        movi            v4.8h,  #95
        ushl            v2.8h,  v2.8h,  \shift\().8h
        umax            \always_keep\().8h, v2.8h, v4.8h
        movi            v4.8h,  #15
        movi            v5.16b, #255
        sub             v3.8h,  v3.8h,  v4.8h
        ushl            v5.8h,  v5.8h,  v3.8h           // the greatest root that the step leaves room for
        umin            v1.8h,  v1.8h,  v5.8h
        mul             v1.8h,  v1.8h,  v0.8h
        mul_high        \worth, v1, v1, v2
        eor             \worth\().16b, \worth\().16b, v24.16b
.endm

// With a less 32768 and b halved, the high half of an unsigned product is a signed one plus the halved b.
.macro  mul_high_biased dst, biased_a, half_b
        sqdmulh         \dst\().8h, \biased_a\().8h, \half_b\().8h
        add             \dst\().8h, \dst\().8h, \half_b\().8h
.endm

// gain and loss come in as half of their factors. v28 is the position's mode_weights.
// A worth above 32767 makes a loss that is not 0 negative, which narrows to 255. Only small ones matter.
.macro  weigh_half      gain, loss, steps, step_worth, always_keep, indices
        tbl             v6.16b, {v28.16b}, \indices\().16b
        cmhi            \steps\().8h, \steps\().8h, \always_keep\().8h
        mul_high_biased v7,  \step_worth, v6
        sqdmulh         \loss\().8h, \loss\().8h, v7.8h
        eor             v7.16b, v7.16b, v24.16b
        mul_high_biased v6,  v7,  \gain
        orr             \gain\().16b, v6.16b, \steps\().16b
.endm

.macro  narrow          low, high
        uqxtn           \low\().8b,  \low\().8h
        uqxtn2          \low\().16b, \high\().8h
.endm

.macro  find_candidates
        ldr             q22, [x2, #SPECTRUM_IS_248]
        ldr             q23, [x2, #SPECTRUM_IS_248 + 16]
        mode_indices    v22, MODE_HALF_ENERGY, v22, v0
        mode_indices    v23, MODE_HALF_ENERGY, v23, v0
        movi            v24.8h,  #128, lsl #8
        movi            v25.16b, #5
        movi            v26.16b, #128
        ldr             q27, [x15, #TABLES_LOWER_SAVES]
        mov             x8,  x2
        mov             x9,  sp
        find_mode_weights x10
        for_areas
        by_pattern      6,   TABLES_STEP, v30
        uxtl            v0.8h,  v6.8b
        prepare_half    v16, v18, v20, 0
        uxtl2           v0.8h,  v6.16b
        prepare_half    v17, v19, v21, 16
2:
        ldp             q0,  q1,  [x8, #ROW]!
        ldr             q28, [x10], #MODE_WEIGHTS_SIZE
        ushl            v0.8h,  v0.8h,  v16.8h          // in 1/64 step
        ushl            v1.8h,  v1.8h,  v17.8h
        uqrshrn         v29.8b,  v0.8h, #6              // the nearest level
        uqrshrn2        v29.16b, v1.8h, #6
        uzp1            v5.16b, v0.16b, v1.16b
        umin            v7.16b, v29.16b, v25.16b
        shl             v5.16b, v5.16b, #2              // the way from it, signed
        shl             v7.16b, v7.16b, #5
        sshr            v6.16b, v5.16b, #2
        eor             v5.16b, v5.16b, v26.16b         // twice the excess
        add             v6.16b, v6.16b, v7.16b
        ushll           v4.8h,  v5.8b,  #3
        ushll2          v5.8h,  v5.16b, #3
        umull           v2.8h,  v6.8b,  v7.8b
        umull2          v3.8h,  v6.16b, v7.16b
        weigh_half      v2,  v4,  v0,  v18, v20, v22
        weigh_half      v3,  v5,  v1,  v19, v21, v23
        narrow          v4,  v5
        narrow          v2,  v3
        tbl             v1.16b, {v27.16b}, v29.16b
        cmhi            v1.16b, v1.16b, v4.16b          // one less is better
        and             v4.16b, v4.16b, v1.16b
        add             v0.16b, v29.16b, v1.16b
        uqsub           v2.16b, v2.16b, v4.16b
        stp             q0,  q2,  [x9, #NODE]!
        end_areas
.endm

// v29 and v30 are how far behind the paths with runs of 0 and 1 are, and v31 is the best path's run.
.macro  search_paths
        load_rows
        shl             v20.16b, v20.16b, #3            // to 1/8 bit
        shl             v21.16b, v21.16b, #3
        shl             v22.16b, v22.16b, #3
        shl             v23.16b, v23.16b, #3
        // By amplitude, v16 and v17 become the cost of its code, and v26 and v27 what a run of 1 adds.
        ldp             q0,  q1,  [x15, #TABLES_AMP_GROUP]
        ldr             q2,  [x15, #TABLES_GROUP_COST]
        ldr             q3,  [x15, #TABLES_RUN_COST + 16]
        tbl             v16.16b, {v2.16b}, v0.16b
        tbl             v17.16b, {v2.16b}, v1.16b
        tbl             v26.16b, {v3.16b}, v0.16b
        tbl             v27.16b, {v3.16b}, v1.16b
        movi            v25.16b, #23
        movi            v28.16b, #1
        movi            v29.16b, #0
        movi            v30.16b, #255
        movi            v31.16b, #0
        mov             x9,  sp
        mov             w8,  w7
5:
        ldp             q0,  q1,  [x9, #NODE]!
        run_bits        v3,  v31, v0,  v4               // what the best path's run adds
        umin            v0.16b, v0.16b, v25.16b
        tbl             v4.16b, {v26.16b, v27.16b}, v0.16b
        tbl             v0.16b, {v16.16b, v17.16b}, v0.16b
        uqadd           v5.16b, v4.16b, v30.16b
        cmhs            v6.16b, v29.16b, v3.16b         // the run of 0 is no better
        umin            v7.16b, v29.16b, v3.16b
        and             v2.16b, v31.16b, v6.16b
        and             v3.16b, v3.16b, v6.16b
        cmhi            v6.16b, v7.16b, v5.16b          // the run of 1 is better
        umin            v7.16b, v7.16b, v5.16b
        bit             v2.16b, v28.16b, v6.16b
        bit             v3.16b, v4.16b, v6.16b
        uqadd           v7.16b, v7.16b, v0.16b          // the cost of the cheapest way to the candidate
        add             v3.16b, v3.16b, v0.16b
        uqsub           v4.16b, v1.16b, v7.16b          // the lead that it takes
        cmhs            v5.16b, v7.16b, v1.16b
        add             v31.16b, v31.16b, v28.16b
        stp             q2,  q3,  [x9, #16]
        uqadd           v30.16b, v29.16b, v4.16b
        uqsub           v29.16b, v7.16b, v1.16b
        and             v31.16b, v31.16b, v5.16b
        subs            w8,  w8,  #1
        b.gt            5b
.endm

// v31 counts down the zeros to the path's next level. v6 and v7 sum the bits, in 1/8.
.macro  follow_best_path
        movi            v6.8h,  #8 * EOB_BITS
        movi            v7.8h,  #8 * EOB_BITS
        add             x8,  x0,  x7,  lsl #6
        mov             x10, #-NODE
6:
        ld1             {v0.16b, v1.16b, v2.16b}, [x9], x10
        cmeq            v3.16b, v31.16b, #0
        sub             v31.16b, v31.16b, v28.16b
        and             v0.16b, v0.16b, v3.16b
        and             v2.16b, v2.16b, v3.16b
        bit             v31.16b, v1.16b, v3.16b
        str             q0,  [x8], #-LANES
        uaddw           v6.8h,  v6.8h,  v2.8b
        uaddw2          v7.8h,  v7.8h,  v2.16b
        cmp             x8,  x0
        b.hi            6b
        ushr            v6.8h,  v6.8h,  #3
        ushr            v7.8h,  v7.8h,  #3
        stp             q6,  q7,  [x1], #32
.endm

function ff_dv314enc_trellis_neon, export=1
        sub             sp,  sp,  #STACK_SIZE
        find_tables
        mov             w5,  #LANES
0:
        ldr             q30, [x3], #16
        load_area_sizes
        mov             x7,  #63
        skip_zeros      3,   43
        skip_zeros      2,   21
4:
        find_candidates
        search_paths
        follow_best_path
        add             x0,  x0,  #16
        add             x2,  x2,  #32
        add             x4,  x4,  #32
        subs            w5,  w5,  #16
        b.gt            0b
        add             sp,  sp,  #STACK_SIZE
        ret
endfunc
