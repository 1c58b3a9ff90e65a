/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

function ff_dv314enc_quantize_neon, export=1
        find_tables
        movi            v17.16b, #14
        movi            v18.16b, #1
        mov             w3,  #LANES
0:
        ldr             q16, [x2], #16
        mov             x4,  x0
        mov             x5,  x1
        load_area_sizes
        for_areas
        by_pattern      0,   TABLES_STEP, v16
        by_pattern      1,   TABLES_ROUNDING, v16
        add             v1.16b, v1.16b, v1.16b
        usubl           v4.8h,  v0.8b,  v18.8b
        usubl2          v5.8h,  v0.16b, v18.16b
        umlal           v4.8h,  v0.8b,  v1.8b           // the bias
        umlal2          v5.8h,  v0.16b, v1.16b
        clz             v0.16b, v0.16b
        usubl           v6.8h,  v0.8b,  v17.8b          // the shift to whole steps
        usubl2          v7.8h,  v0.16b, v17.16b
2:
        ldp             q0,  q1,  [x5, #ROW]!
        uqadd           v0.8h,  v0.8h,  v4.8h
        uqadd           v1.8h,  v1.8h,  v5.8h
        ushl            v0.8h,  v0.8h,  v6.8h
        ushl            v1.8h,  v1.8h,  v7.8h
        uqxtn           v0.8b,  v0.8h
        uqxtn2          v0.16b, v1.8h
        str             q0,  [x4, #LANES]!
        end_areas
        add             x0,  x0,  #16
        add             x1,  x1,  #32
        subs            w3,  w3,  #16
        b.gt            0b
        ret
endfunc

function ff_dv314enc_count_bits_neon, export=1
        find_tables
        load_lengths
        mov             w2,  #LANES
1:
        movi            v5.16b, #0
        movi            v6.8h,  #EOB_BITS
        movi            v7.8h,  #EOB_BITS
        mov             x3,  x1
        mov             w4,  #63
2:
        ldr             q0,  [x3, #LANES]!
        amp_group       v0,  v0
        add_code_bits   v6,  v7,  v5,  v0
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
