/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"
#include "libavcodec/aarch64/neon.S"

#define COS1       v0.h[0]
#define COS2       v0.h[1]
#define COS3       v0.h[2]
#define COS4       v0.h[3]
#define COS5       v0.h[4]
#define COS6       v0.h[5]
#define COS7       v0.h[6]
#define MINUS_COS1 v0.h[7]
#define MINUS_COS5 v1.h[0]
#define MINUS_COS7 v1.h[1]

const   cosines, align=4
        .short          16069, 15137, 13623, 11585, 9102, 6270, 3196, -16069
        .short          -9102, -3196, 0, 0, 0, 0, 0, 0
endconst

const   inverse_gap, align=4
        .byte           0, 0, 64, 43, 32, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0
endconst

// The transforms hand each result to a macro, with its frequency.

.macro  store_in_column h, n
        str             q\n, [x5, #\h * 8 * 16]
.endm

.macro  store_in_scan   mode, v, n
        ldrb            w8,  [x7, #64 * \mode + 8 * \v]
        add             x8,  x0,  x8,  lsl #7
        str             q\n, [x8, #\mode * SPECTRUM_SIZE]
.endm

.macro  store_88        v, n
        store_in_scan   0,   \v,  \n
.endm

.macro  store_248       v, n
        store_in_scan   1,   \v,  \n
.endm

// v2 and v3 become the outer inputs' products, combined, and the inner ones'.
.macro  combine_products op, outer_factor, inner_factor
        sqrdmulh        v2.8h,  v4.8h,  \outer_factor
        sqrdmulh        v14.8h, v7.8h,  \outer_factor
        sqrdmulh        v3.8h,  v5.8h,  \inner_factor
        sqrdmulh        v15.8h, v6.8h,  \inner_factor
        \op             v2.8h,  v2.8h,  v14.8h
        \op             v3.8h,  v3.8h,  v15.8h
.endm

// Of v4-v7.
.macro  dct4            store, f0, f1, f2, f3
        combine_products add, COS4, COS4
        sqadd           v14.8h, v2.8h,  v3.8h
        sub             v15.8h, v2.8h,  v3.8h
        \store          \f0, 14
        \store          \f2, 15
        combine_products sub, COS2, COS6
        add             v2.8h,  v2.8h,  v3.8h
        \store          \f1, 2
        combine_products sub, COS6, COS2
        sub             v2.8h,  v2.8h,  v3.8h
        \store          \f3, 2
.endm

.macro  dot4            store, frequency, a, b, c, d
        sqrdmulh        v2.8h,  v16.8h, \a
        sqrdmulh        v3.8h,  v17.8h, \b
        sqrdmulh        v4.8h,  v18.8h, \c
        sqrdmulh        v5.8h,  v19.8h, \d
        add             v2.8h,  v2.8h,  v3.8h
        add             v4.8h,  v4.8h,  v5.8h
        add             v2.8h,  v2.8h,  v4.8h
        \store          \frequency, 2
.endm

// Of v16-v23.
.macro  dct8            store
        add             v4.8h,  v16.8h, v23.8h
        add             v5.8h,  v17.8h, v22.8h
        add             v6.8h,  v18.8h, v21.8h
        add             v7.8h,  v19.8h, v20.8h
        sub             v16.8h, v16.8h, v23.8h
        sub             v17.8h, v17.8h, v22.8h
        sub             v18.8h, v18.8h, v21.8h
        sub             v19.8h, v19.8h, v20.8h
        dct4            \store, 0, 2, 4, 6
        dot4            \store, 1, COS1, COS3, COS5, COS7
        dot4            \store, 3, COS3, MINUS_COS7, MINUS_COS1, MINUS_COS5
        dot4            \store, 5, COS5, MINUS_COS1, COS7, COS3
        dot4            \store, 7, COS7, MINUS_COS5, COS3, MINUS_COS1
.endm

// Of v16-v23, which it keeps.
.macro  half_of_dct248  op, f0, f1, f2, f3
        \op             v4.8h,  v16.8h, v17.8h
        \op             v5.8h,  v18.8h, v19.8h
        \op             v6.8h,  v20.8h, v21.8h
        \op             v7.8h,  v22.8h, v23.8h
        dct4            store_248, \f0, \f1, \f2, \f3
.endm

// Of one of the two rows in v24-v31.
.macro  transform_row   widen, size
        \widen          v16.8h, v24.\size, #5
        \widen          v17.8h, v25.\size, #5
        \widen          v18.8h, v26.\size, #5
        \widen          v19.8h, v27.\size, #5
        \widen          v20.8h, v28.\size, #5
        \widen          v21.8h, v29.\size, #5
        \widen          v22.8h, v30.\size, #5
        \widen          v23.8h, v31.\size, #5
        dct8            store_in_column
        add             x5,  x5,  #16
.endm

// The stack holds [h][y] after the horizontal pass.
function ff_dv314enc_fdct_neon, export=1
        stp             d14, d15, [sp, #-16]!
        sub             sp,  sp,  #64 * 16
        movrel          x2,  cosines
        ld1             {v0.8h, v1.8h}, [x2]
        movrel          x6,  X(ff_dv314_scan_position)
        mov             w2,  #LANES
1:
        mov             x5,  sp
        mov             x4,  x1
        mov             w3,  #4
2:
        movi            v2.16b, #128
.irp n, 24, 25, 26, 27, 28, 29, 30, 31
        ldr             q\n, [x4, #(\n - 24) * 4 * ROW]
.endr
.irp n, 24, 25, 26, 27, 28, 29, 30, 31
        eor             v\n\().16b, v\n\().16b, v2.16b
.endr
        transpose_8x16B v24, v25, v26, v27, v28, v29, v30, v31, v2, v3
        transform_row   sshll,  8b
        transform_row   sshll2, 16b
        add             x4,  x4,  #ROW
        subs            w3,  w3,  #1
        b.gt            2b

        mov             x5,  sp
        mov             x7,  x6
        mov             w3,  #8
3:
        ld1             {v16.8h, v17.8h, v18.8h, v19.8h}, [x5], #64
        ld1             {v20.8h, v21.8h, v22.8h, v23.8h}, [x5], #64
        half_of_dct248  add, 0, 1, 2, 3
        half_of_dct248  sub, 4, 5, 6, 7
        dct8            store_88
        add             x7,  x7,  #1
        subs            w3,  w3,  #1
        b.gt            3b

        movi            v2.16b, #0
        movi            v3.16b, #255
        str             q2,  [x0, #SPECTRUM_IS_248]
        str             q3,  [x0, #SPECTRUM_IS_248 + SPECTRUM_SIZE]
        add             x0,  x0,  #16
        add             x1,  x1,  #16
        subs            w2,  w2,  #8
        b.gt            1b
        add             sp,  sp,  #64 * 16
        ldp             d14, d15, [sp], #16
        ret
endfunc

// The first 48 values of apparent_cost().
const   small_costs, align=4
        .byte           0, 1, 6, 11, 16, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
        .byte           32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47
        .byte           48, 49, 50, 51, 52, 53, 54, 54, 54, 55, 55, 55, 55, 56, 56, 56
endconst

.macro  apparent_cost   dst, pointer
        ldp             q2,  q3,  [\pointer, #ROW]!
        abs             v2.8h,  v2.8h
        abs             v3.8h,  v3.8h
        uqshrn          v2.8b,  v2.8h,  #3
        uqshrn2         v2.16b, v3.8h,  #3
        urshr           \dst\().16b, v2.16b, #1
        urhadd          \dst\().16b, \dst\().16b, v19.16b
        tbx             \dst\().16b, {v16.16b, v17.16b, v18.16b}, v2.16b
.endm

function ff_dv314enc_guess_mode_neon, export=1
        movrel          x1,  small_costs
        ld1             {v16.16b, v17.16b, v18.16b}, [x1]
        movi            v19.16b, #56 + 2 * 16           // the knee, and the whole of the steep start
        movi            v21.16b, #1
        mov             x6,  #SPECTRUM_SIZE
        mov             w1,  #LANES
1:
        movi            v20.16b, #5                     // the position's weight
        movi            v6.8h,  #72                     // the bias
        movi            v7.8h,  #72
        mov             x2,  x0
        add             x3,  x0,  x6
        mov             w4,  #7
        mov             w5,  #8
2:
        apparent_cost   v0,  x2
        apparent_cost   v1,  x3
        sub             v0.16b, v0.16b, v1.16b
        smlsl           v6.8h,  v0.8b,  v20.8b
        smlsl2          v7.8h,  v0.16b, v20.16b
        subs            w4,  w4,  #1
        b.gt            2b
        add             v20.16b, v20.16b, v21.16b
        mov             w4,  #8
        subs            w5,  w5,  #1
        b.gt            2b

        cmlt            v6.8h,  v6.8h,  #0
        cmlt            v7.8h,  v7.8h,  #0
        str             q6,  [x0, #SPECTRUM_IS_248]
        str             q7,  [x0, #SPECTRUM_IS_248 + 16]
        add             x0,  x0,  #32
        subs            w1,  w1,  #16
        b.gt            1b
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

// v16-v19 are the position's forward and inverse weights.
.macro  weigh_half      coef, is_248, largest
        by_mode         v3,  v16, v17, \is_248
        by_mode         v4,  v18, v19, \is_248
        abs             v2.8h,  \coef\().8h
        mul_high        v3,  v3,  v2,  v5
        ushr            v3.8h,  v3.8h,  #3
        bic             v3.8h,  #3                      // 4 * whole
        add             v5.8h,  v3.8h,  v25.8h
        sqrdmulh        v5.8h,  v5.8h,  v4.8h           // above
        sqrdmulh        v4.8h,  v3.8h,  v4.8h           // below
        add             v2.8h,  v2.8h,  v2.8h
        sub             v5.8h,  v5.8h,  v4.8h
        mls             v2.8h,  v4.8h,  v27.8h
        shl             v5.8h,  v5.8h,  #8
        tbl             v5.16b, {v24.16b}, v5.16b
        sqrdmulh        v2.8h,  v2.8h,  v5.8h
        ushr            \coef\().8h, \coef\().8h, #15
        mla             v2.8h,  v3.8h,  v26.8h
        smax            \largest\().8h, \largest\().8h, v2.8h
        sli             \coef\().8h, v2.8h, #1
.endm

function ff_dv314enc_weigh_neon, export=1
        find_tables
        movrel          x1,  inverse_gap
        ldr             q24, [x1]
        movi            v25.8h, #4
        movi            v26.8h, #16
        movi            v27.8h, #64
        mov             w1,  #248 * 64 + 31
        dup             v28.8h, w1                      // above this it needs class 3
        movi            v29.8h, #2, lsl #8              // below this it is smooth
        mov             x5,  #WEIGHTS_SIZE
        mov             w1,  #LANES
1:
        ldr             q20, [x0, #SPECTRUM_IS_248]
        ldr             q21, [x0, #SPECTRUM_IS_248 + 16]
        movi            v22.8h, #0
        movi            v23.8h, #0
        mov             x2,  x0
        add             x3,  x15, #TABLES_WEIGHTS + WEIGHTS_SIZE
        mov             w4,  #63
2:
        ldp             q0,  q1,  [x2, #ROW]!
        ld4r            {v16.4s, v17.4s, v18.4s, v19.4s}, [x3], x5
        weigh_half      v0,  v20, v22
        weigh_half      v1,  v21, v23
        stp             q0,  q1,  [x2]
        subs            w4,  w4,  #1
        b.gt            2b

        cmgt            v0.8h,  v22.8h, v28.8h
        cmgt            v1.8h,  v23.8h, v28.8h
        cmgt            v2.8h,  v29.8h, v22.8h
        cmgt            v3.8h,  v29.8h, v23.8h
        str             q0,  [x0, #SPECTRUM_NEEDS_CLASS_3]
        str             q1,  [x0, #SPECTRUM_NEEDS_CLASS_3 + 16]
        str             q2,  [x0, #SPECTRUM_IS_SMOOTH]
        str             q3,  [x0, #SPECTRUM_IS_SMOOTH + 16]
        add             x0,  x0,  #32
        subs            w1,  w1,  #16
        b.gt            1b
        ret
endfunc
