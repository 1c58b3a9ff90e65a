/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

// As dv314_exp2(), from exponents in 1/32 that have the bias of a float.
.macro  exp2            n
        shl             v\n\().8h, v\n\().8h, #23 - 5 - 16
        shll            v2.4s,  v\n\().4h, #16
        shll2           v3.4s,  v\n\().8h, #16
        fcvtzu          v2.4s,  v2.4s
        fcvtzu          v3.4s,  v3.4s
        uqxtn           v\n\().4h, v2.4s
        uqxtn2          v\n\().8h, v3.4s
.endm

function ff_dv314enc_prepare_lambda_neon, export=1
        mov             w3,  #(127 + 16) * 32
        mov             w4,  #(127 + 6) * 32 + 16
        dup             v4.8h,  w3
        dup             v5.8h,  w4
        mov             w3,  #LANES
1:
        ldr             q1,  [x1], #16
        ldr             q0,  [x2], #16
        block_lambda    v0,  v1,  v2
        add             v1.8h,  v5.8h,  v0.8h
        sub             v0.8h,  v4.8h,  v0.8h
        exp2            1
        exp2            0
        str             q1,  [x0, #ROW]
        str             q0,  [x0], #16
        subs            w3,  w3,  #8
        b.gt            1b
        ret
endfunc

// The stack has three vectors for each position: the candidate, and the run and the bits on the best path to it.
#define NODE       48
#define STACK_SIZE (64 * NODE)

// Takes positions off the end of an area for as long as no lane has a candidate there. x7 is the last position.
.macro  skip_zeros      area, first
        add             x14, x15, #16 * \area
        by_pattern      3,   TABLES_STEP, v15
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
        movi            v4.8h,  #128, lsl #8
        eor             \worth\().16b, \worth\().16b, v4.16b
.endm

// With a less 32768 and b halved, the high half of an unsigned product is a signed one plus the halved b.
.macro  mul_high_biased dst, biased_a, half_b
        sqdmulh         \dst\().8h, \biased_a\().8h, \half_b\().8h
        add             \dst\().8h, \dst\().8h, \half_b\().8h
.endm

.macro  narrow          low, high
        uqxtn           \low\().8b,  \low\().8h
        uqxtn2          \low\().16b, \high\().8h
.endm

// Leaves the amplitudes in v0 and their gains in v15. There are no registers left for its constants.
.macro  find_candidate
        ldr             q0,  [x10], #MODE_WEIGHTS_SIZE
        ldp             q2,  q3,  [x8, #ROW]!
        tbl             v1.16b, {v0.16b}, v24.16b
        tbl             v0.16b, {v0.16b}, v25.16b
        ushl            v2.8h,  v2.8h,  v8.8h           // in 1/64 step
        ushl            v3.8h,  v3.8h,  v9.8h
        mul_high_biased v6,  v10, v1                    // the worth of a step
        mul_high_biased v7,  v11, v0
        uqrshrn         v0.8b,  v2.8h,  #6              // the nearest level
        uqrshrn2        v0.16b, v3.8h,  #6
        uzp1            v5.16b, v2.16b, v3.16b
        cmhi            v2.8h,  v2.8h,  v12.8h
        cmhi            v3.8h,  v3.8h,  v13.8h
        shl             v5.16b, v5.16b, #2              // the way from that level, signed
        uzp1            v15.16b, v2.16b, v3.16b         // always keep it

        // A worth above 32767 makes a loss that is not 0 negative, which narrows to 255. Only small ones matter.
        movi            v3.16b, #128
        eor             v3.16b, v3.16b, v5.16b          // twice the excess
        ushll           v4.8h,  v3.8b,  #3
        ushll2          v3.8h,  v3.16b, #3
        sqdmulh         v4.8h,  v4.8h,  v6.8h
        sqdmulh         v3.8h,  v3.8h,  v7.8h
        narrow          v4,  v3                         // the loss

        movi            v3.16b, #5
        movi            v2.8h,  #128, lsl #8
        umin            v3.16b, v3.16b, v0.16b
        sshr            v5.16b, v5.16b, #2
        shl             v3.16b, v3.16b, #5
        eor             v6.16b, v6.16b, v2.16b
        eor             v7.16b, v7.16b, v2.16b
        add             v5.16b, v5.16b, v3.16b
        umull           v2.8h,  v5.8b,  v3.8b
        umull2          v3.8h,  v5.16b, v3.16b
        mul_high_biased v1,  v6,  v2
        mul_high_biased v5,  v7,  v3
        narrow          v1,  v5

        tbl             v2.16b, {v14.16b}, v0.16b
        orr             v1.16b, v1.16b, v15.16b
        cmhi            v2.16b, v2.16b, v4.16b          // one less is better
        and             v4.16b, v4.16b, v2.16b
        add             v0.16b, v0.16b, v2.16b
        uqsub           v15.16b, v1.16b, v4.16b
.endm

// v29 and v30 are how far behind the paths with runs of 0 and 1 are, and v31 is the best path's run.
.macro  extend_paths
        run_bits        v2,  v31, v0,  v4               // what the best path's run adds
        umin            v3.16b, v0.16b, v28.16b
        tbl             v4.16b, {v26.16b, v27.16b}, v3.16b
        tbl             v3.16b, {v16.16b, v17.16b}, v3.16b
        uqadd           v5.16b, v4.16b, v30.16b
        cmhs            v6.16b, v29.16b, v2.16b         // the run of 0 is no better
        umin            v7.16b, v29.16b, v2.16b
        and             v1.16b, v31.16b, v6.16b
        and             v2.16b, v2.16b, v6.16b
        cmhi            v6.16b, v7.16b, v5.16b          // the run of 1 is better
        umin            v7.16b, v7.16b, v5.16b
        ushr            v5.16b, v6.16b, #7
        bit             v2.16b, v4.16b, v6.16b
        bit             v1.16b, v5.16b, v6.16b
        uqadd           v7.16b, v7.16b, v3.16b          // the cost of the cheapest way to the candidate
        add             v2.16b, v2.16b, v3.16b
        uqsub           v4.16b, v15.16b, v7.16b         // the lead that it takes
        cmhs            v5.16b, v7.16b, v15.16b
        st1             {v0.16b, v1.16b, v2.16b}, [x9], #NODE
        sub             v31.16b, v31.16b, v5.16b
        uqadd           v30.16b, v29.16b, v4.16b
        uqsub           v29.16b, v7.16b, v15.16b
        and             v31.16b, v31.16b, v5.16b
.endm

// By amplitude, v16 and v17 become the cost of its code, and v26 and v27 what a run of 1 adds.
.macro  load_costs
        load_rows
        shl             v20.16b, v20.16b, #3            // to 1/8 bit
        shl             v21.16b, v21.16b, #3
        shl             v22.16b, v22.16b, #3
        shl             v23.16b, v23.16b, #3
        ldp             q0,  q1,  [x15, #TABLES_AMP_GROUP]
        ldr             q2,  [x15, #TABLES_GROUP_COST]
        ldr             q3,  [x15, #TABLES_RUN_COST + 16]
        tbl             v16.16b, {v2.16b}, v0.16b
        tbl             v17.16b, {v2.16b}, v1.16b
        tbl             v26.16b, {v3.16b}, v0.16b
        tbl             v27.16b, {v3.16b}, v1.16b
        ldr             q14, [x15, #TABLES_LOWER_SAVES]
        movi            v28.16b, #23
.endm

// Each position's paths wait for those of the one before, and the next candidate is found meanwhile.
.macro  search_paths
        ldr             q24, [x2, #SPECTRUM_IS_248]
        ldr             q25, [x2, #SPECTRUM_IS_248 + 16]
        mode_indices    v24, MODE_HALF_ENERGY, v24, v0
        mode_indices    v25, MODE_HALF_ENERGY, v25, v0
        movi            v29.16b, #0
        movi            v30.16b, #255
        movi            v31.16b, #0
        mov             x8,  x2
        mov             x9,  sp
        find_mode_weights x10
        for_areas
        ldr             q15, [x3]
        by_pattern      6,   TABLES_STEP, v15
        uxtl            v0.8h,  v6.8b
        prepare_half    v8,  v10, v12, 0
        uxtl2           v0.8h,  v6.16b
        prepare_half    v9,  v11, v13, 16
2:
        find_candidate
        extend_paths
        end_areas
.endm

// v31 counts down the zeros to the path's next level. v6 and v7 sum the bits, in 1/8.
.macro  step_back
        ld1             {v0.16b, v1.16b, v2.16b}, [x9], x10
        cmeq            v3.16b, v31.16b, #0
        sub             v31.16b, v31.16b, v5.16b
        and             v0.16b, v0.16b, v3.16b
        and             v2.16b, v2.16b, v3.16b
        bit             v31.16b, v1.16b, v3.16b
        str             q0,  [x8], #-LANES
        uaddw           v6.8h,  v6.8h,  v2.8b
        uaddw2          v7.8h,  v7.8h,  v2.16b
.endm

.macro  follow_best_path
        movi            v6.8h,  #8 * EOB_BITS
        movi            v7.8h,  #8 * EOB_BITS
        movi            v5.16b, #1
        add             x8,  x0,  x7,  lsl #6
        sub             x9,  x9,  #NODE
        mov             x10, #-NODE
        tbnz            w7,  #0,  7f
6:
        step_back
7:
        step_back
        cmp             x8,  x0
        b.hi            6b
        ushr            v6.8h,  v6.8h,  #3
        ushr            v7.8h,  v7.8h,  #3
        stp             q6,  q7,  [x1], #32
.endm

function ff_dv314enc_trellis_neon, export=1
        save_d8_to_d15
        sub             sp,  sp,  #STACK_SIZE
        find_tables
        load_costs
        mov             w5,  #LANES
0:
        ldr             q15, [x3]
        load_area_sizes
        mov             x7,  #63
        skip_zeros      3,   43
        skip_zeros      2,   21
4:
        search_paths
        follow_best_path
        add             x0,  x0,  #16
        add             x2,  x2,  #32
        add             x3,  x3,  #16
        add             x4,  x4,  #32
        subs            w5,  w5,  #16
        b.gt            0b
        add             sp,  sp,  #STACK_SIZE
        restore_d8_to_d15
        ret
endfunc
