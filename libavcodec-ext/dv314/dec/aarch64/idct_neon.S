/* SPDX-License-Identifier: LGPL-2.1-or-later */

// Dequantisation and inverse DCTs, with the arithmetic of ../idct.c, which
// reproduces the rounding of FFmpeg's simple_idct.
//
// v16-v23 hold the horizontal frequencies 4 0 2 6 1 3 5 7, with the rows in the
// same order in their lanes. v0 holds the cosines, and v24-v31 the weights.

#include "libavutil/aarch64/asm.S"

// Offsets in DV314Dequant. dsp_init.c asserts them.
#define DEQUANT_SOURCE 128
#define DEQUANT_STEP   256

#define COS1 v0.h[1]
#define COS2 v0.h[2]
#define COS3 v0.h[3]
#define COS4 v0.h[4]
#define COS5 v0.h[5]
#define COS6 v0.h[6]
#define COS7 v0.h[7]

#define COS2_248 v1.h[0]
#define COS4_248 v1.h[1]
#define COS6_248 v1.h[2]

const idct_constants, align=4
        .short          0, 22725, 21407, 19266, 16383, 12873, 8867, 4520
        // Scaled by 8, to end with the same shift as the 8-point columns.
        .short          2676 * 8, 2048 * 8, 1108 * 8, 0, 0, 0, 0, 0
        .short          1, 1, 1, 1, -1, -1, -1, -1
endconst

// A widening multiplication of the low (1) or high (2) half of a register.
.macro wide op, half, dst, src, factor
.if \half == 1
        \op             \dst\().4s, \src\().4h, \factor
.else
        \op\()2         \dst\().4s, \src\().8h, \factor
.endif
.endm

// A narrowing shift into that half.
.macro narrow op, half, dst, src, shift
.if \half == 1
        \op             \dst\().4h, \src\().4s, #\shift
.else
        \op\()2         \dst\().8h, \src\().4s, #\shift
.endif
.endm

// In: input 0's term in v6. Out: the even parts of outputs 0-3 in v2-v5.
.macro even_parts half, in4, in2, in6
        wide            smull, \half, v7, \in4, COS4
        wide            smull, \half, v5, \in2, COS2
        wide            smull, \half, v4, \in2, COS6
        wide            smlal, \half, v5, \in6, COS6
        wide            smlsl, \half, v4, \in6, COS2
        add             v3.4s,  v6.4s,  v7.4s
        sub             v6.4s,  v6.4s,  v7.4s
        add             v2.4s,  v3.4s,  v5.4s
        sub             v5.4s,  v3.4s,  v5.4s
        add             v3.4s,  v6.4s,  v4.4s
        sub             v4.4s,  v6.4s,  v4.4s
.endm

// Out: the odd part of output k in v6.
.macro odd_part k, half, in1, in3, in5, in7
.if \k == 0
        wide            smull, \half, v6, \in1, COS1
        wide            smlal, \half, v6, \in3, COS3
        wide            smlal, \half, v6, \in5, COS5
        wide            smlal, \half, v6, \in7, COS7
.elseif \k == 1
        wide            smull, \half, v6, \in1, COS3
        wide            smlsl, \half, v6, \in3, COS7
        wide            smlsl, \half, v6, \in5, COS1
        wide            smlsl, \half, v6, \in7, COS5
.elseif \k == 2
        wide            smull, \half, v6, \in1, COS5
        wide            smlsl, \half, v6, \in3, COS1
        wide            smlal, \half, v6, \in5, COS7
        wide            smlal, \half, v6, \in7, COS3
.else
        wide            smull, \half, v6, \in1, COS7
        wide            smlsl, \half, v6, \in3, COS5
        wide            smlal, \half, v6, \in5, COS3
        wide            smlsl, \half, v6, \in7, COS1
.endif
.endm

.macro row_outputs shift, half, k, even, first, last
        odd_part        \k, \half, v20, v21, v22, v23
        add             v7.4s,  \even\().4s, v6.4s
        sub             v6.4s,  \even\().4s, v6.4s
        narrow          \shift, \half, \first, v7, 11
        narrow          \shift, \half, \last,  v6, 11
.endm

.macro four_rows shift, half
        movi            v6.4s,  #4, lsl #8
.if \half == 1
        smlal           v6.4s,  v17.4h, v1.4h
.else
        smlal2          v6.4s,  v17.8h, v1.8h
.endif
        even_parts      \half, v16, v18, v19
        row_outputs     \shift, \half, 0, v2, v8,  v15
        row_outputs     \shift, \half, 1, v3, v9,  v14
        row_outputs     \shift, \half, 2, v4, v10, v13
        row_outputs     \shift, \half, 3, v5, v11, v12
.endm

// Transposes the low halves of four registers, and the high ones.
.macro transpose_halves r0, r1, r2, r3
        trn1            v2.8h,  \r0\().8h, \r1\().8h
        trn2            v3.8h,  \r0\().8h, \r1\().8h
        trn1            v4.8h,  \r2\().8h, \r3\().8h
        trn2            v5.8h,  \r2\().8h, \r3\().8h
        trn1            \r0\().4s, v2.4s, v4.4s
        trn1            \r1\().4s, v3.4s, v5.4s
        trn2            \r2\().4s, v2.4s, v4.4s
        trn2            \r3\().4s, v3.4s, v5.4s
.endm

// Out: columns 0-3 in v8-v11 and 4-7 in v12-v15, each with the first four rows
// in the low halves and the others in the high.
.macro rows shift
        // A row with only its first input x gives 8 x, wrapped: shift it, and use the factor 2^11.
        orr             v2.16b, v16.16b, v18.16b
        orr             v3.16b, v19.16b, v20.16b
        orr             v4.16b, v21.16b, v22.16b
        orr             v2.16b, v2.16b,  v23.16b
        orr             v3.16b, v3.16b,  v4.16b
        orr             v2.16b, v2.16b,  v3.16b
        shl             v3.8h,  v17.8h,  #3
        cmeq            v2.8h,  v2.8h,   #0
        mvni            v1.8h,  #0xc0, lsl #8
        movi            v4.8h,  #8, lsl #8
        bit             v17.16b, v3.16b, v2.16b
        bit             v1.16b,  v4.16b, v2.16b
        four_rows       \shift, 1
        four_rows       \shift, 2
        transpose_halves v8,  v9,  v10, v11
        transpose_halves v12, v13, v14, v15
.endm

// The high words of a + b and of a - b, into one half of two lines.
.macro two_lines half, first, last, a, b
.if \half == 1
        addhn           \first\().4h, \a\().4s, \b\().4s
        subhn           \last\().4h,  \a\().4s, \b\().4s
.else
        addhn2          \first\().8h, \a\().4s, \b\().4s
        subhn2          \last\().8h,  \a\().4s, \b\().4s
.endif
.endm

.macro four_columns_88 half, r0, r1, r2, r3
        add             \r1\().8h, \r1\().8h, v1.8h
        wide            smull, 1, v6, \r1, COS4
        even_parts      1, \r0, \r2, \r3
        odd_part        0, 2, \r0, \r1, \r2, \r3
        two_lines       \half, v16, v23, v2, v6
        odd_part        1, 2, \r0, \r1, \r2, \r3
        two_lines       \half, v17, v22, v3, v6
        odd_part        2, 2, \r0, \r1, \r2, \r3
        two_lines       \half, v18, v21, v4, v6
        odd_part        3, 2, \r0, \r1, \r2, \r3
        two_lines       \half, v19, v20, v5, v6
.endm

// The rows of a field are in the order 2 0 1 3.
.macro field_columns half, field, in2, in0, in1, in3, line0, line1, line2, line3
        movi            v6.4s,  #8, lsl #16
        wide            smlal, \field, v6, \in0, COS4_248
        wide            smull, \field, v7, \in2, COS4_248
        wide            smull, \field, v4, \in1, COS2_248
        wide            smull, \field, v5, \in1, COS6_248
        wide            smlal, \field, v4, \in3, COS6_248
        wide            smlsl, \field, v5, \in3, COS2_248
        add             v2.4s,  v6.4s,  v7.4s
        sub             v3.4s,  v6.4s,  v7.4s
        two_lines       \half, \line0, \line3, v2, v4
        two_lines       \half, \line1, \line2, v3, v5
.endm

.macro four_columns_248 half, r0, r1, r2, r3
        field_columns   \half, 1, \r0, \r1, \r2, \r3, v16, v18, v20, v22
        field_columns   \half, 2, \r0, \r1, \r2, \r3, v17, v19, v21, v23
.endm

// Out: the block's levels at x5, its steps at x6, and its place in x7 and x8.
.macro next_block
        ldrb            w6,  [x0, #1]
        ldrb            w5,  [x0], #2
        add             x6,  x2,  x6,  lsl #7
        add             x7,  x3,  x5,  lsl #4
        add             x5,  x1,  x5,  lsl #7
        ldp             x7,  x8,  [x7]
.endm

.macro dequantise a, b, weight_a, weight_b
        ld2             {v2.8h, v3.8h}, [x6], #32
        mul             \a\().8h, \a\().8h, v2.8h
        mul             \b\().8h, \b\().8h, v3.8h
        sqrdmulh        \a\().8h, \a\().8h, \weight_a\().8h
        sqrdmulh        \b\().8h, \b\().8h, \weight_b\().8h
.endm

.macro dequantise_block
        dequantise      v16, v17, v24, v25
        dequantise      v18, v19, v26, v27
        dequantise      v20, v21, v28, v29
        dequantise      v22, v23, v30, v31
.endm

.macro store_line line
        sqshrun         \line\().8b, \line\().8h, #4
        st1             {\line\().8b}, [x7], x8
.endm

.macro store_block
.irp line, v16, v17, v18, v19, v20, v21, v22, v23
        store_line      \line
.endr
.endm

// Out: the constants at x9, the steps at x2, and the sources before them.
.macro prologue
        stp             d8,  d9,  [sp, #-64]!
        stp             d10, d11, [sp, #16]
        stp             d12, d13, [sp, #32]
        stp             d14, d15, [sp, #48]
        movrel          x9,  idct_constants
        ld1             {v0.8h}, [x9]
        ld2             {v24.8h, v25.8h}, [x2], #32
        ld2             {v26.8h, v27.8h}, [x2], #32
        ld2             {v28.8h, v29.8h}, [x2], #32
        ld2             {v30.8h, v31.8h}, [x2], #32
        add             x2,  x2,  #DEQUANT_STEP - DEQUANT_SOURCE
.endm

.macro epilogue
        ldp             d10, d11, [sp, #16]
        ldp             d12, d13, [sp, #32]
        ldp             d14, d15, [sp, #48]
        ldp             d8,  d9,  [sp], #64
        ret
.endm

function ff_dv314_idct_88_neon, export=1
        prologue
1:
        next_block
        ld2             {v16.8h, v17.8h}, [x5], #32
        ld2             {v18.8h, v19.8h}, [x5], #32
        ld2             {v20.8h, v21.8h}, [x5], #32
        ld2             {v22.8h, v23.8h}, [x5]
        dequantise_block
        rows            sqshrn
        movi            v1.4h,  #32
        four_columns_88 1, v8,  v9,  v10, v11
        four_columns_88 2, v12, v13, v14, v15
        subs            w4,  w4,  #1
        store_block
        b.gt            1b
        epilogue
endfunc

// Picks the words of v8-v15 that `words` numbers.
.macro pick dst, words
        mul             \words\().8h, \words\().8h, v4.8h
        orr             \words\().8h, #1, lsl #8
        tbl             \dst\().16b, {v8.16b, v9.16b, v10.16b, v11.16b}, \words\().16b
        sub             \words\().16b, \words\().16b, v5.16b
        tbx             \dst\().16b, {v12.16b, v13.16b, v14.16b, v15.16b}, \words\().16b
.endm

.macro pick_pair a, b
        ld2             {v2.8h, v3.8h}, [x5], #32
        pick            \a, v2
        pick            \b, v3
.endm

// From sums in the low half and differences in the high. v1 holds the signs.
.macro separate_fields r
        mul             v2.8h,  \r\().8h, v1.8h
        ext             \r\().16b, \r\().16b, \r\().16b, #8
        add             \r\().8h, \r\().8h, v2.8h
.endm

function ff_dv314_idct_248_neon, export=1
        prologue
1:
        next_block
        ld1             {v8.8h, v9.8h, v10.8h, v11.8h}, [x5], #64
        ld1             {v12.8h, v13.8h, v14.8h, v15.8h}, [x5]
        sub             x5,  x2,  #DEQUANT_STEP - DEQUANT_SOURCE
        movi            v4.16b, #2
        movi            v5.16b, #64
        pick_pair       v16, v17
        pick_pair       v18, v19
        pick_pair       v20, v21
        pick_pair       v22, v23
        dequantise_block
        ldr             q1,  [x9, #32]
.irp r, v16, v17, v18, v19, v20, v21, v22, v23
        separate_fields \r
.endr
        rows            shrn
        ldr             q1,  [x9, #16]
        four_columns_248 1, v8,  v9,  v10, v11
        four_columns_248 2, v12, v13, v14, v15
        subs            w4,  w4,  #1
        store_block
        b.gt            1b
        epilogue
endfunc
