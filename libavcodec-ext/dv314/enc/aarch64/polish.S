/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

// Everything is in halfwords here. The macros for code lengths work on their low bytes and leave the high ones zero.

// The stack: the residual by sample, and then two vectors for each position. The first is four times the step.
// The second has the next level's group, or 0, in its low bytes, and the zeros before it, up to 15, in its high ones.
#define NOTES      (64 * 16)
#define STACK_SIZE (NOTES + 64 * 32)

#define ROUNDING     125
#define MAX_POLISHED 248

// Through the whole of a group of lanes, v27 is is_248, v28 the error, v29 the run and v30 lambda.
// x5 points to a position's basis, x6 to its weights, x7 to its notes, x8 to its levels and x9 to its coefficients.

// Hands the residual after a change to a macro, four samples at a time in v4-v7, with x10 at their place.
// v8 is the change of the coefficient, in 1/128. Uses v0-v3 and v9-v13.
.macro  for_samples     action
        add             x10, x5,  #BASIS_MIRRORS
        ld4r            {v0.4s, v1.4s, v2.4s, v3.4s}, [x10]
        by_mode         v9,  v0,  v1,  v27
        by_mode         v10, v2,  v3,  v27
        mul             v9.8h,  v9.8h,  v8.8h
        mul             v11.8h, v10.8h, v9.8h
        mul             v10.8h, v10.8h, v8.8h
        mov             x10, sp
        mov             x11, x5
        mov             w13, #16
9:
        ld2r            {v12.4s, v13.4s}, [x11], #8
        ld1             {v4.8h, v5.8h, v6.8h, v7.8h}, [x10]
        by_mode         v13, v12, v13, v27
        sqrdmulh        v0.8h,  v8.8h,  v13.8h
        sqrdmulh        v1.8h,  v9.8h,  v13.8h
        sqrdmulh        v2.8h,  v10.8h, v13.8h
        sqrdmulh        v3.8h,  v11.8h, v13.8h
        add             v4.8h,  v4.8h,  v0.8h
        add             v5.8h,  v5.8h,  v1.8h
        add             v6.8h,  v6.8h,  v2.8h
        add             v7.8h,  v7.8h,  v3.8h
        \action
        subs            w13, w13, #1
        b.gt            9b
.endm

.macro  apply_change
        st1             {v4.8h, v5.8h, v6.8h, v7.8h}, [x10], #64
.endm

.macro  add_error
        sshr            v4.8h,  v4.8h,  #8
        sshr            v5.8h,  v5.8h,  #8
        sshr            v6.8h,  v6.8h,  #8
        sshr            v7.8h,  v7.8h,  #8
        mla             v14.8h, v4.8h,  v4.8h
        mla             v15.8h, v5.8h,  v5.8h
        mla             v14.8h, v6.8h,  v6.8h
        mla             v15.8h, v7.8h,  v7.8h
        add             x10, x10, #64
.endm

// To v14.
.macro  error_after_change
        movi            v14.8h, #0
        movi            v15.8h, #0
        for_samples     add_error
        add             v14.8h, v14.8h, v15.8h
.endm

.macro  first_position
        add             x5,  x15, #TABLES_BASIS
        add             x6,  x15, #TABLES_WEIGHTS + WEIGHTS_INVERSE
        add             x7,  sp,  #NOTES
        mov             x8,  x0
        mov             x9,  x1
        mov             w12, #63
.endm

// v0 becomes the amplitude, v1 the coefficient's magnitude, v2 its sign as a mask,
// v3 the inverse weight, v4 four times the step and v5 the decoded magnitude.
.macro  next_position
        add             x5,  x5,  #BASIS_SIZE
        add             x6,  x6,  #WEIGHTS_SIZE
        ldr             d0,  [x8, #LANES]!
        ldr             q2,  [x9, #ROW]!
        ld2r            {v6.4s, v7.4s}, [x6]
        ldr             q4,  [x7, #32]!
        uxtl            v0.8h,  v0.8b
        abs             v1.8h,  v2.8h
        cmlt            v2.8h,  v2.8h,  #0
        by_mode         v3,  v6,  v7,  v27
        mul             v5.8h,  v0.8h,  v4.8h
        sqrdmulh        v5.8h,  v5.8h,  v3.8h
        shl             v5.8h,  v5.8h,  #5
.endm

// Turns a change of magnitude in v8, in 1/32, into one of the coefficient in 1/128.
.macro  sign_change
        eor             v8.16b, v8.16b, v2.16b
        sub             v8.8h,  v8.8h,  v2.8h
        shl             v8.8h,  v8.8h,  #2
.endm

// Counts a run on past a position, and leaves a mask of the position's zeros.
.macro  advance_run     run, amp, mask
        cmeq            \mask\().8h, \amp\().8h, #0
        sub             \run\().8h, \run\().8h, \mask\().8h
        umin            \run\().16b, \run\().16b, v25.16b
        and             \run\().16b, \run\().16b, \mask\().16b
.endm

// The bits of the codes that depend on an amplitude, less the next level's group_bits.
// v6 is the next level's group and v7 the zeros before it. Uses v1-v4.
.macro  bits_around     dst, amp
        amp_group       v1,  \amp
        run_bits        \dst, v29, v1,  v2
        tbl             v1.16b, {v24.16b}, v1.16b
        cmeq            v2.8h,  \amp\().8h, #0
        add             \dst\().8h, \dst\().8h, v1.8h
        sub             v3.8h,  v29.8h, v2.8h
        bic             \dst\().16b, \dst\().16b, v2.16b
        and             v3.16b, v3.16b, v2.16b
        add             v3.8h,  v3.8h,  v7.8h
        umin            v3.16b, v3.16b, v25.16b
        run_bits        v4,  v3,  v6,  v1
        cmeq            v2.8h,  v6.8h,  #0
        bic             v4.16b, v4.16b, v2.16b
        add             \dst\().8h, \dst\().8h, v4.8h
.endm

.macro  prepare
        ldr             d1,  [x2], #8
        add             x7,  sp,  #NOTES
        load_area_sizes
        for_areas
        by_pattern      0,   TABLES_STEP, v1
        ushll           v0.8h,  v0.8b,  #2
2:
        str             q0,  [x7, #32]!
        end_areas

        movi            v0.8h,  #0                      // the next group
        movi            v1.8h,  #0                      // the zeros before it
        movi            v2.8h,  #ROUNDING
        add             x7,  x7,  #16
        add             x8,  x0,  #63 * LANES
        mov             x10, sp
3:
        sli             v0.8h,  v1.8h,  #8
        str             q0,  [x7], #-32
        str             q2,  [x10], #16
        ldr             d3,  [x8], #-LANES
        uxtl            v3.8h,  v3.8b
        amp_group       v4,  v3
        advance_run     v1,  v3,  v5
        bif             v0.16b, v4.16b, v5.16b
        cmp             x8,  x0
        b.hi            3b
        str             q2,  [x10]
.endm

.macro  decode_block
        first_position
        ldr             q1,  [x1]
        coded_dc        v8,  v1,  v2
        shl             v8.8h,  v8.8h,  #7
        sub             v8.8h,  v8.8h,  v1.8h
        shl             v8.8h,  v8.8h,  #2
        b               5f
4:
        next_position
        sub             v8.8h,  v5.8h,  v1.8h
        sign_change
5:
        for_samples     apply_change
        subs            w12, w12, #1
        b.ge            4b
.endm

.macro  try_levels
        first_position
        movi            v8.8h,  #0
        movi            v29.8h, #0
        error_after_change
        mov             v28.16b, v14.16b
6:
        next_position
        sub             v1.8h,  v1.8h,  v5.8h
        cmlt            v1.8h,  v1.8h,  #0
        orr             v1.8h,  #1
        add             v31.8h, v0.8h,  v1.8h           // the other amplitude
        mul             v8.8h,  v31.8h, v4.8h
        sqrdmulh        v8.8h,  v8.8h,  v3.8h
        shl             v8.8h,  v8.8h,  #5
        sub             v8.8h,  v8.8h,  v5.8h
        sign_change
        error_after_change

        ldr             d0,  [x8]
        ldp             q5,  q6,  [x7]
        uxtl            v0.8h,  v0.8b
        ushr            v7.8h,  v6.8h,  #8
        bic             v6.8h,  #255, lsl #8
        bits_around     v9,  v31
        bits_around     v10, v0
        sub             v9.8h,  v9.8h,  v10.8h
        shl             v9.8h,  v9.8h,  #9
        sqrdmulh        v9.8h,  v9.8h,  v30.8h
        sub             v10.8h, v14.8h, v28.8h
        sqadd           v9.8h,  v9.8h,  v10.8h
        mvni            v10.8h, #0
        cmgt            v9.8h,  v10.8h, v9.8h           // it gains 2 or more
        mul             v5.8h,  v5.8h,  v31.8h
        mov             w10, #4 * MAX_POLISHED
        dup             v10.8h, w10
        cmhs            v5.8h,  v10.8h, v5.8h
        and             v9.16b, v9.16b, v5.16b
        bit             v28.16b, v14.16b, v9.16b
        bit             v0.16b, v31.16b, v9.16b
        and             v8.16b, v8.16b, v9.16b
        advance_run     v29, v0,  v1
        xtn             v0.8b,  v0.8h
        str             d0,  [x8]
        umaxv           h9,  v9.8h
        fmov            w10, s9
        cbz             w10, 7f
        for_samples     apply_change
7:
        subs            w12, w12, #1
        b.gt            6b
.endm

function ff_dv314enc_polish_neon, export=1
        stp             d8,  d9,  [sp, #-64]!
        stp             d10, d11, [sp, #16]
        stp             d12, d13, [sp, #32]
        stp             d14, d15, [sp, #48]
        sub             sp,  sp,  #STACK_SIZE
        find_tables
        load_lengths
        mov             w4,  #LANES
0:
        ldr             q27, [x1, #SPECTRUM_IS_248]
        ldr             q30, [x3], #16
        prepare
        decode_block
        try_levels
        add             x0,  x0,  #8
        add             x1,  x1,  #16
        subs            w4,  w4,  #8
        b.gt            0b
        add             sp,  sp,  #STACK_SIZE
        ldp             d14, d15, [sp, #48]
        ldp             d12, d13, [sp, #32]
        ldp             d10, d11, [sp, #16]
        ldp             d8,  d9,  [sp], #64
        ret
endfunc
