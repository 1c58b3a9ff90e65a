/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"
#include "libavcodec/aarch64/neon.S"

// For the rows in v0, and for the columns in v1.
const   cosines, align=4
        .short          0, 8035, 7568, 6811, 5793, 4551, 3135, 1598
        .short          0, 32138, 30274, 27246, 23170, 18205, 12540, 6393
endconst

const   inverse_gap, align=4
        .byte           0, 0, 64, 43, 32, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0
endconst

// The transforms hand each result to a macro, with its place: the frequency in a row, or the position in the scan.

.macro  store_in_column h, n
        str             q\n, [x5, #\h * 8 * 16]
.endm

.macro  store_88        position, n
        str             q\n, [x0, #\position * ROW]
.endm

.macro  store_248       position, n
        str             q\n, [x0, #\position * ROW + SPECTRUM_SIZE]
.endm

// By the angle n pi / 16, where m is 8 - n. Destroys a and b.
.macro  rotate          store, place_n, place_m, a, b, cosines, n, m
        sqrdmulh        v2.8h,  v\a\().8h, \cosines\().h[\n]
        sqrdmulh        v3.8h,  v\b\().8h, \cosines\().h[\m]
        sqrdmulh        v\a\().8h, v\a\().8h, \cosines\().h[\m]
        sqrdmulh        v\b\().8h, v\b\().8h, \cosines\().h[\n]
        add             v2.8h,  v2.8h,  v3.8h
        sub             v\a\().8h, v\a\().8h, v\b\().8h
        \store          \place_n, 2
        \store          \place_m, \a
.endm

// From v4-v7 to sums in v2 and v3, and differences in v4 and v5.
.macro  fold_even_half
        add             v2.8h,  v4.8h,  v7.8h
        add             v3.8h,  v5.8h,  v6.8h
        sub             v4.8h,  v4.8h,  v7.8h
        sub             v5.8h,  v5.8h,  v6.8h
.endm

// Of v4-v7.
.macro  column_dct4     store, f0, f1, f2, f3
        fold_even_half
        sqrdmulh        v2.8h,  v2.8h,  v1.h[4]
        sqrdmulh        v3.8h,  v3.8h,  v1.h[4]
        sqadd           v6.8h,  v2.8h,  v3.8h
        sub             v7.8h,  v2.8h,  v3.8h
        \store          \f0, 6
        \store          \f2, 7
        rotate          \store, \f1, \f3, 4, 5, v1, 2, 6
.endm

// Of the differences in v16-v19.
.macro  odd_half        store, cosines, f1, f3, f5, f7
        add             v20.8h, v17.8h, v18.8h
        sub             v21.8h, v17.8h, v18.8h
        sqrdmulh        v20.8h, v20.8h, v1.h[4]
        sqrdmulh        v21.8h, v21.8h, v1.h[4]
        add             v17.8h, v16.8h, v20.8h
        add             v18.8h, v19.8h, v21.8h
        sub             v16.8h, v16.8h, v20.8h
        sub             v19.8h, v19.8h, v21.8h
        rotate          \store, \f1, \f7, 17, 18, \cosines, 1, 7
        rotate          \store, \f5, \f3, 16, 19, \cosines, 5, 3
.endm

// Of v16-v23, which it keeps.
.macro  half_of_dct248  op, f0, f1, f2, f3
        \op             v4.8h,  v16.8h, v17.8h
        \op             v5.8h,  v18.8h, v19.8h
        \op             v6.8h,  v20.8h, v21.8h
        \op             v7.8h,  v22.8h, v23.8h
        column_dct4     store_248, \f0, \f1, \f2, \f3
.endm

.macro  to_32nds        a, b, c, d
        shl             \a\().8h, \a\().8h, #5
        shl             \b\().8h, \b\().8h, #5
        shl             \c\().8h, \c\().8h, #5
        shl             \d\().8h, \d\().8h, #5
.endm

// Of one of the two rows in v24-v31. v23 is eight times mid grey.
.macro  transform_row   sum, difference, size
        \sum            v4.8h,  v24.\size, v31.\size
        \sum            v5.8h,  v25.\size, v30.\size
        \sum            v6.8h,  v26.\size, v29.\size
        \sum            v7.8h,  v27.\size, v28.\size
        \difference     v16.8h, v24.\size, v31.\size
        \difference     v17.8h, v25.\size, v30.\size
        \difference     v18.8h, v26.\size, v29.\size
        \difference     v19.8h, v27.\size, v28.\size
        to_32nds        v4,  v5,  v6,  v7
        to_32nds        v16, v17, v18, v19
        fold_even_half
        add             v6.8h,  v2.8h,  v3.8h
        sub             v7.8h,  v2.8h,  v3.8h
        sub             v6.8h,  v6.8h,  v23.8h
        sqrdmulh        v7.8h,  v7.8h,  v0.h[4]
        sqrdmulh        v6.8h,  v6.8h,  v0.h[4]
        store_in_column 4,   7
        store_in_column 0,   6
        rotate          store_in_column, 2, 6, 4, 5, v0, 2, 6
        odd_half        store_in_column, v0, 1, 3, 5, 7
        add             x5,  x5,  #16
.endm

// With the column of ff_dv314_scan_position in 8-8, then in 2-4-8.
.macro  transform_column a0, a1, a2, a3, a4, a5, a6, a7, b0, b1, b2, b3, b4, b5, b6, b7
        ld1             {v16.8h, v17.8h, v18.8h, v19.8h}, [x5], #64
        ld1             {v20.8h, v21.8h, v22.8h, v23.8h}, [x5], #64
        half_of_dct248  add, \b0, \b1, \b2, \b3
        half_of_dct248  sub, \b4, \b5, \b6, \b7
        add             v4.8h,  v16.8h, v23.8h
        add             v5.8h,  v17.8h, v22.8h
        add             v6.8h,  v18.8h, v21.8h
        add             v7.8h,  v19.8h, v20.8h
        sub             v16.8h, v16.8h, v23.8h
        sub             v17.8h, v17.8h, v22.8h
        sub             v18.8h, v18.8h, v21.8h
        sub             v19.8h, v19.8h, v20.8h
        column_dct4     store_88, \a0, \a2, \a4, \a6
        odd_half        store_88, v1, \a1, \a3, \a5, \a7
.endm

// The stack holds [h][y] after the horizontal pass.
function ff_dv314enc_fdct_neon, export=1
        sub             sp,  sp,  #64 * 16
        movrel          x2,  cosines
        ld1             {v0.8h, v1.8h}, [x2]
        mov             w2,  #LANES
1:
        mov             x5,  sp
        mov             x4,  x1
        mov             w3,  #4
        movi            v23.8h, #128, lsl #8
2:
.irp n, 24, 25, 26, 27, 28, 29, 30, 31
        ldr             q\n, [x4, #(\n - 24) * 4 * ROW]
.endr
        transpose_8x16B v24, v25, v26, v27, v28, v29, v30, v31, v2, v3
        transform_row   uaddl,  usubl,  8b
        transform_row   uaddl2, usubl2, 16b
        add             x4,  x4,  #ROW
        subs            w3,  w3,  #1
        b.gt            2b

        mov             x5,  sp
        transform_column  0,  2,  3,  9, 10, 20, 21, 35,    0,  4, 10, 12,  1,  5, 11, 13
        transform_column  1,  4,  8, 11, 19, 22, 34, 36,    2,  8, 14, 26,  3,  9, 15, 27
        transform_column  5,  7, 12, 18, 23, 33, 37, 48,    6, 16, 24, 28,  7, 17, 25, 29
        transform_column  6, 13, 17, 24, 32, 38, 47, 49,   18, 22, 30, 42, 19, 23, 31, 43
        transform_column 14, 16, 25, 31, 39, 46, 50, 57,   20, 32, 40, 44, 21, 33, 41, 45
        transform_column 15, 26, 30, 40, 45, 51, 56, 58,   34, 38, 46, 56, 35, 39, 47, 57
        transform_column 27, 29, 41, 44, 52, 55, 59, 62,   36, 48, 54, 58, 37, 49, 55, 59
        transform_column 28, 42, 43, 53, 54, 60, 61, 63,   50, 52, 60, 62, 51, 53, 61, 63

        movi            v2.16b, #0
        movi            v3.16b, #255
        str             q2,  [x0, #SPECTRUM_IS_248]
        str             q3,  [x0, #SPECTRUM_IS_248 + SPECTRUM_SIZE]
        add             x0,  x0,  #16
        add             x1,  x1,  #16
        subs            w2,  w2,  #8
        b.gt            1b
        add             sp,  sp,  #64 * 16
        ret
endfunc

// The first 48 values of apparent_cost().
const   small_costs, align=4
        .byte           0, 1, 2, 5, 10, 13, 14, 15, 16, 17, 19, 21, 23, 25, 27, 29
        .byte           30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45
        .byte           46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61
endconst

.macro  apparent_cost   dst, low, high
        abs             \low\().8h,  \low\().8h
        abs             \high\().8h, \high\().8h
        uqshrn          \low\().8b,  \low\().8h,  #3
        uqshrn2         \low\().16b, \high\().8h, #3
        urshr           \dst\().16b, \low\().16b, #1
        urhadd          \dst\().16b, \dst\().16b, v19.16b
        tbx             \dst\().16b, {v16.16b, v17.16b, v18.16b}, \low\().16b
.endm

// From the coefficients of both modes, in halves.
.macro  add_saving      sum0, sum1, a0, a1, b0, b1
        apparent_cost   v22, \a0, \a1
        apparent_cost   v23, \b0, \b1
        sub             v22.16b, v22.16b, v23.16b
        smlsl           \sum0\().8h, v22.8b,  v20.8b
        smlsl2          \sum1\().8h, v22.16b, v20.16b
.endm

.macro  add_32_savings  sum0, sum1, sum2, sum3
        ld1             {v0.8h, v1.8h, v2.8h, v3.8h}, [x2], #64
        ld1             {v4.8h, v5.8h, v6.8h, v7.8h}, [x3], #64
        add_saving      \sum0, \sum1, v0, v1, v4, v5
        add_saving      \sum2, \sum3, v2, v3, v6, v7
.endm

function ff_dv314enc_guess_mode_neon, export=1
        movrel          x1,  small_costs
        ld1             {v16.16b, v17.16b, v18.16b}, [x1]
        movi            v19.16b, #72 + 2 * 14           // the knee, and the whole of the steep start
        movi            v20.16b, #5                     // the position's weight
        movi            v21.16b, #1
.irp n, 24, 25, 26, 27, 28, 29, 30, 31
        movi            v\n\().8h, #72                  // the bias
.endr
        mov             x3,  #SPECTRUM_SIZE
        add             x2,  x0,  #ROW
        add             x3,  x3,  x2
        mov             w4,  #7
        mov             w5,  #8
1:
        add_32_savings  v24, v25, v26, v27
        add_32_savings  v28, v29, v30, v31
        subs            w4,  w4,  #1
        b.gt            1b
        add             v20.16b, v20.16b, v21.16b
        mov             w4,  #8
        subs            w5,  w5,  #1
        b.gt            1b

.irp n, 24, 25, 26, 27, 28, 29, 30, 31
        cmlt            v\n\().8h, v\n\().8h, #0
        str             q\n, [x0, #SPECTRUM_IS_248 + 16 * (\n - 24)]
.endr
        ret
endfunc

function ff_dv314enc_merge_modes_neon, export=1
        add             x1,  x0,  #SPECTRUM_IS_248
        ld1             {v16.8h, v17.8h, v18.8h, v19.8h}, [x1], #64
        ld1             {v20.8h, v21.8h, v22.8h, v23.8h}, [x1]
        mov             x1,  #SPECTRUM_SIZE
        add             x1,  x0,  x1
        mov             w2,  #64
1:
.macro  merge_32_lanes  a, b, c, d
        ld1             {v0.8h, v1.8h, v2.8h, v3.8h}, [x0]
        ld1             {v4.8h, v5.8h, v6.8h, v7.8h}, [x1], #64
        bit             v0.16b, v4.16b, \a\().16b
        bit             v1.16b, v5.16b, \b\().16b
        bit             v2.16b, v6.16b, \c\().16b
        bit             v3.16b, v7.16b, \d\().16b
        st1             {v0.8h, v1.8h, v2.8h, v3.8h}, [x0], #64
.endm
        merge_32_lanes  v16, v17, v18, v19
        merge_32_lanes  v20, v21, v22, v23
        subs            w2,  w2,  #1
        b.gt            1b
        ret
endfunc

// v27 is the position's mode_weights.
.macro  weigh_8_lanes   coef, forward_indices, inverse_indices, largest, energy
        tbl             v5.16b, {v27.16b}, \forward_indices\().16b
        abs             v4.8h,  \coef\().8h
        tbl             v6.16b, {v27.16b}, \inverse_indices\().16b
        sqdmulh         v5.8h,  v5.8h,  v4.8h
        ushr            \coef\().8h, \coef\().8h, #15
        bic             v5.8h,  #63                     // 64 * whole
        ushr            v7.8h,  v5.8h,  #4
        movi            v8.8h,  #4
        add             v8.8h,  v8.8h,  v7.8h
        sqrdmulh        v7.8h,  v7.8h,  v6.8h           // below
        sqrdmulh        v8.8h,  v8.8h,  v6.8h           // above
        mls             v4.8h,  v7.8h,  v26.8h
        sub             v8.8h,  v8.8h,  v7.8h
        tbl             v8.16b, {v25.16b}, v8.16b
        mul             v4.8h,  v4.8h,  v8.8h
        srsra           v5.8h,  v4.8h,  #6
        smax            \largest\().8h, \largest\().8h, v5.8h
        sqshl           v4.8h,  v5.8h,  #2
        sqrdmulh        v4.8h,  v4.8h,  v4.8h
        uqadd           \energy\().8h, \energy\().8h, v4.8h
        sli             \coef\().8h, v5.8h, #1
.endm

.macro  start_8_lanes   n, is_248, forward_indices, inverse_indices, largest, energy
        ldr             q0,  [x9, #SPECTRUM_IS_248 + 16 * \n]
        str             q0,  [x0, #SPECTRUM_IS_248 + 16 * \n]
        mov             \is_248\().16b, v0.16b
        mode_indices    \forward_indices, MODE_FORWARD, v0, v1
        mode_indices    \inverse_indices, MODE_INVERSE, v0, v1
        movi            \largest\().8h, #0
        movi            \energy\().8h, #0
.endm

.macro  finish_8_lanes  n, largest, energy
        uqsub           v1.8h,  \energy\().8h, v5.8h
        cmgt            v0.8h,  \largest\().8h, v4.8h
        uxtl2           v2.4s,  v1.8h
        uxtl            v1.4s,  v1.4h
        ucvtf           v2.4s,  v2.4s
        ucvtf           v1.4s,  v1.4s
        uzp2            v1.8h,  v1.8h,  v2.8h
        ushr            v1.8h,  v1.8h,  #20 - 16
        sub             v1.8h,  v1.8h,  v6.8h
        smax            v1.8h,  v1.8h,  v7.8h
        str             q0,  [x0, #SPECTRUM_NEEDS_CLASS_3 + 16 * \n]
        str             q1,  [x0, #SPECTRUM_ACTIVITY + 16 * \n]
.endm

.macro  load_32_lanes
        ld1             {v0.8h, v1.8h, v2.8h, v3.8h}, [x2], x5
        ld1             {v4.8h, v5.8h, v6.8h, v7.8h}, [x10], x5
        bit             v0.16b, v4.16b, v13.16b
        bit             v1.16b, v5.16b, v14.16b
        bit             v2.16b, v6.16b, v15.16b
        bit             v3.16b, v7.16b, v24.16b
.endm

function ff_dv314enc_weigh_neon, export=1
        save_d8_to_d15
        find_tables
        mov             x9,  x1
        movrel          x1,  inverse_gap
        ldr             q25, [x1]
        movi            v26.8h, #32
        mov             x5,  #ROW
        mov             w6,  #248 * 64 + 31             // above this it needs class 3
        mov             w8,  #8 * 127 - 44              // a float's bias, less the first activity
        mov             w1,  #LANES
1:
        start_8_lanes   0,   v13, v16, v20, v28, v9
        start_8_lanes   1,   v14, v17, v21, v29, v10
        start_8_lanes   2,   v15, v18, v22, v30, v11
        start_8_lanes   3,   v24, v19, v23, v31, v12
        mov             x2,  x9
        mov             x10, #SPECTRUM_SIZE
        add             x10, x10, x9
        mov             x7,  x0
        load_32_lanes
        st1             {v0.8h, v1.8h, v2.8h, v3.8h}, [x7], x5
        find_mode_weights x3
        mov             w4,  #63
2:
        load_32_lanes
        ldr             q27, [x3], #MODE_WEIGHTS_SIZE
        weigh_8_lanes   v0,  v16, v20, v28, v9
        weigh_8_lanes   v1,  v17, v21, v29, v10
        weigh_8_lanes   v2,  v18, v22, v30, v11
        weigh_8_lanes   v3,  v19, v23, v31, v12
        st1             {v0.8h, v1.8h, v2.8h, v3.8h}, [x7], x5
        subs            w4,  w4,  #1
        b.gt            2b

        dup             v4.8h,  w6
        movi            v5.8h,  #10                     // the least energy
        dup             v6.8h,  w8
        movi            v7.8h,  #32                     // the least activity
        finish_8_lanes  0,   v28, v9
        finish_8_lanes  1,   v29, v10
        finish_8_lanes  2,   v30, v11
        finish_8_lanes  3,   v31, v12
        add             x0,  x0,  #64
        add             x9,  x9,  #64
        subs            w1,  w1,  #32
        b.gt            1b
        restore_d8_to_d15
        ret
endfunc
