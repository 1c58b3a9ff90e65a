/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

// Sets the bias and the shift to whole steps, in two halves each.
.macro  prepare_rounding patterns, bias0, bias1, shift0, shift1
        by_pattern      0,   TABLES_STEP, \patterns
        by_pattern      1,   TABLES_ROUNDING, \patterns
        add             v1.16b, v1.16b, v1.16b
        usubl           \bias0\().8h, v0.8b,  v7.8b
        usubl2          \bias1\().8h, v0.16b, v7.16b
        umlal           \bias0\().8h, v0.8b,  v1.8b
        umlal2          \bias1\().8h, v0.16b, v1.16b
        clz             v0.16b, v0.16b
        usubl           \shift0\().8h, v0.8b,  v6.8b
        usubl2          \shift1\().8h, v0.16b, v6.16b
.endm

.macro  round_16_lanes  dst, offset, bias0, bias1, shift0, shift1
        ldp             q4,  q5,  [x1, #\offset]
        uqadd           v4.8h,  v4.8h,  \bias0\().8h
        uqadd           v5.8h,  v5.8h,  \bias1\().8h
        ushl            v4.8h,  v4.8h,  \shift0\().8h
        ushl            v5.8h,  v5.8h,  \shift1\().8h
        uqxtn           \dst\().8b,  v4.8h
        uqxtn2          \dst\().16b, v5.8h
.endm

function ff_dv314enc_quantize_neon, export=1
        find_tables
        movi            v6.16b, #14
        movi            v7.16b, #1
        add             x0,  x0,  #LANES
        load_area_sizes
        for_areas
        ldp             q2,  q3,  [x2]
        ldp             q4,  q5,  [x2, #32]
        prepare_rounding v2, v16, v17, v18, v19
        prepare_rounding v3, v20, v21, v22, v23
        prepare_rounding v4, v24, v25, v26, v27
        prepare_rounding v5, v28, v29, v30, v31
2:
        add             x1,  x1,  #ROW
        round_16_lanes  v0,  0,   v16, v17, v18, v19
        round_16_lanes  v1,  32,  v20, v21, v22, v23
        round_16_lanes  v2,  64,  v24, v25, v26, v27
        round_16_lanes  v3,  96,  v28, v29, v30, v31
        st1             {v0.16b, v1.16b, v2.16b, v3.16b}, [x0], #LANES
        end_areas
        ret
endfunc

function ff_dv314enc_count_bits_neon, export=1
        find_tables
        load_rows
        mov             w2,  #63 * 16 + EOB_BITS
        dup             v24.8h, w2
        mov             w2,  #LANES
1:
        movi            v5.16b, #0
        mov             v6.16b, v24.16b
        mov             v7.16b, v24.16b
        mov             x3,  x1
        mov             w4,  #9
2:
        // Seven codes cannot overflow a byte.
        movi            v4.16b,  #0
        movi            v25.16b, #0
.rept 7
        ldr             q0,  [x3, #LANES]!
        add_code_bits   v4,  v25, v5,  v0
.endr
        sub             v4.16b, v25.16b, v4.16b
        saddw           v6.8h,  v6.8h,  v4.8b
        saddw2          v7.8h,  v7.8h,  v4.16b
        subs            w4,  w4,  #1
        b.gt            2b
        stp             q6,  q7,  [x0], #32
        add             x1,  x1,  #16
        subs            w2,  w2,  #16
        b.gt            1b
        ret
endfunc

// v6 and v7 are the position's inverse weight.
.macro  add_squares     low, high, coef, decoded, is_248
        by_mode         v5,  v6,  v7,  \is_248
        ushr            \coef\().8h, \coef\().8h, #1
        mls             \coef\().8h, \decoded\().8h, v21.8h
        sqrdmulh        \coef\().8h, \coef\().8h, v5.8h
        smlal           \low\().4s,  \coef\().4h, \coef\().4h
        smlal2          \high\().4s, \coef\().8h, \coef\().8h
.endm

function ff_dv314enc_measure_error_neon, export=1
        find_tables
        mvni            v20.4s, #255, lsl #24           // the greatest error
        movi            v21.8h, #64
        mov             x8,  #WEIGHTS_SIZE
        mov             w4,  #LANES
0:
        ldr             q16, [x2], #16
        ldr             q18, [x1, #SPECTRUM_IS_248]
        ldr             q19, [x1, #SPECTRUM_IS_248 + 16]
.irp x, v28, v29, v30, v31
        movi            \x\().4s, #0
.endr
        mov             x5,  x1
        mov             x6,  x3
        add             x7,  x15, #TABLES_WEIGHTS + WEIGHTS_SIZE + WEIGHTS_INVERSE
        load_area_sizes
        for_areas
        by_pattern      17,  TABLES_STEP, v16
2:
        ldp             q0,  q1,  [x5, #ROW]!
        ldr             q3,  [x6, #LANES]!
        ld2r            {v6.4s, v7.4s}, [x7], x8
        umull           v2.8h,  v3.8b,  v17.8b
        umull2          v3.8h,  v3.16b, v17.16b
        add_squares     v28, v29, v0,  v2,  v18
        add_squares     v30, v31, v1,  v3,  v19
        end_areas
.irp x, v28, v29, v30, v31
        ushr            \x\().4s, \x\().4s, #4
        umin            \x\().4s, \x\().4s, v20.4s
        ucvtf           \x\().4s, \x\().4s
.endr
        st1             {v28.4s, v29.4s, v30.4s, v31.4s}, [x0], #64
        add             x1,  x1,  #32
        add             x3,  x3,  #16
        subs            w4,  w4,  #16
        b.gt            0b
        ret
endfunc
