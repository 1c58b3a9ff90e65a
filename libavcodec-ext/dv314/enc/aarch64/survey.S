/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

const   area_start
        .byte           1, 6, 21, 43, 64
endconst

// Turns the coefficients in v0 and v1 into amplitudes in v0, and the sizes of their errors in v2.
.macro  round
        uqadd           v0.8h,  v0.8h,  v8.8h
        uqadd           v1.8h,  v1.8h,  v8.8h
        ushl            v0.8h,  v0.8h,  v9.8h
        ushl            v1.8h,  v1.8h,  v9.8h
        uzp1            v2.16b, v0.16b, v1.16b
        uqshrn          v0.8b,  v0.8h,  #6
        and             v2.16b, v2.16b, v10.16b
        uqshrn2         v0.16b, v1.8h,  #6
        uabd            v2.16b, v2.16b, v11.16b
.endm

.macro  add_squares
        umlal           v4.8h,  v2.8b,  v2.8b
        umlal2          v5.8h,  v2.16b, v2.16b
.endm

function ff_dv314enc_survey_area_neon, export=1
        stp             d8,  d9,  [sp, #-32]!
        stp             d10, d11, [sp, #16]
        find_tables
        load_lengths
        movrel          x4,  area_start
        add             x4,  x4,  w2,  uxtw
        ldrb            w5,  [x4]
        ldrb            w6,  [x4, #1]
        sub             w6,  w6,  w5                    // the area's size
        add             x1,  x1,  x5,  lsl #7
        sub             x1,  x1,  #ROW

        add             w2,  w3,  w2,  lsl #4
        add             x2,  x15, w2,  uxtw
        ldrb            w3,  [x2, #TABLES_STEP]
        ldrb            w4,  [x2, #TABLES_ROUNDING]
        ldrb            w7,  [x2, #TABLES_AREA_ENERGY]
        dup             v11.16b, w4
        mul             w5,  w3,  w4
        add             w5,  w3,  w5,  lsl #1
        sub             w5,  w5,  #1
        dup             v8.8h,  w5                      // the bias
        clz             w3,  w3                         // 31 - log2(step)
        sub             w4,  w3,  #32
        dup             v9.8h,  w4                      // the shift to 1/64 step
        movi            v10.16b, #63
        mov             w8,  #50
        sub             w8,  w8,  w3,  lsl #1           // 2 log2(step) - 12

        mov             x9,  x0                         // errors
        add             x10, x0,  #AREA_BITS
        mov             w11, #0                         // whether there is any level
        mov             w2,  #LANES
1:
        // v4 and v5 are the halves' squares, v6 and v7 their bits, v27 the run, v28 the first group,
        // v29 the zeros before it, and v30 the lanes that have had no level.
.irp x, v4, v5, v6, v7, v27, v28, v29
        movi            \x\().16b, #0
.endr
        movi            v30.16b, #255

        // At the end of the area, for as long as no lane has a level, only the errors count.
        add             x3,  x1,  x6,  lsl #7
        mov             w4,  w6
2:
        ldp             q0,  q1,  [x3], #-ROW
        round
        branch_if_any   0,   3f
        add_squares
        subs            w4,  w4,  #1
        b.gt            2b
3:
        sub             w3,  w6,  w4
        dup             v31.16b, w3                     // the positions skipped
        cbz             w4,  5f
        mov             x3,  x1
4:
        ldp             q0,  q1,  [x3, #ROW]!
        round
        add_squares
        amp_group       v0,  v0
        add_code_bits   v6,  v7,  v27, v0
        bit             v28.16b, v0.16b, v30.16b
        and             v30.16b, v30.16b, v1.16b
        sub             v29.16b, v29.16b, v30.16b
        subs            w4,  w4,  #1
        b.gt            4b
5:
        add             v27.16b, v27.16b, v31.16b
        and             v31.16b, v31.16b, v30.16b
        umin            v27.16b, v27.16b, v25.16b
        add             v29.16b, v29.16b, v31.16b

        // The first level's run is for join_areas() to count.
        umin            v0.16b, v29.16b, v25.16b
        run_bits        v1,  v0,  v28, v2
        bic             v1.16b, v1.16b, v30.16b
        usubw           v6.8h,  v6.8h,  v1.8b
        usubw2          v7.8h,  v7.8h,  v1.16b
        stp             q6,  q7,  [x10], #32

        dup             v6.8h,  w7
        dup             v7.4s,  w8
        umull           v0.4s,  v4.4h,  v6.4h
        umull2          v1.4s,  v4.8h,  v6.8h
        umull           v2.4s,  v5.4h,  v6.4h
        umull2          v3.4s,  v5.8h,  v6.8h
.irp x, v0, v1, v2, v3
        ushl            \x\().4s, \x\().4s, v7.4s
.endr
        st1             {v0.4s, v1.4s, v2.4s, v3.4s}, [x9], #64

        bit             v27.16b, v29.16b, v30.16b
        add             v29.16b, v29.16b, v30.16b
        str             q28, [x0, #AREA_FIRST_GROUP]
        str             q29, [x0, #AREA_LEADING]
        str             q27, [x0, #AREA_TRAILING]
        umaxv           b28, v28.16b
        fmov            w3,  s28
        orr             w11, w11, w3
        add             x0,  x0,  #16
        add             x1,  x1,  #32
        subs            w2,  w2,  #16
        b.gt            1b

        cmp             w11, #0
        cset            w0,  ne
        ldp             d10, d11, [sp, #16]
        ldp             d8,  d9,  [sp], #32
        ret
endfunc

// Adds an area to the errors in v28-v31 and the bits in v6 and v7. v27 is the run that reaches into it.
.macro  join_area       area
        add             x8,  \area, x7
        ldr             q0,  [x8, #AREA_FIRST_GROUP]
        ldr             q1,  [x8, #AREA_LEADING]
        ldr             q4,  [x8, #AREA_TRAILING]
        add             x8,  x8,  x7
        add             v1.16b, v1.16b, v27.16b
        umin            v1.16b, v1.16b, v25.16b
        run_bits        v2,  v1,  v0,  v3
        cmeq            v0.16b, v0.16b, #0
        bic             v2.16b, v2.16b, v0.16b
        and             v27.16b, v27.16b, v0.16b
        ldp             q0,  q1,  [x8, #AREA_BITS]
        add             x8,  x8,  x7,  lsl #1
        add             v5.16b, v5.16b, v2.16b
        add             v27.16b, v27.16b, v4.16b
        add             v6.8h,  v6.8h,  v0.8h
        add             v7.8h,  v7.8h,  v1.8h
        ld1             {v0.4s, v1.4s, v2.4s, v3.4s}, [x8]
        add             v28.4s, v28.4s, v0.4s
        add             v29.4s, v29.4s, v1.4s
        add             v30.4s, v30.4s, v2.4s
        add             v31.4s, v31.4s, v3.4s
.endm

function ff_dv314enc_join_areas_neon, export=1
        find_tables
        load_lengths
        ldp             x3,  x4,  [x1]
        ldp             x5,  x6,  [x1, #16]
        lsl             w2,  w2,  #7
        add             x1,  x0,  x2
        add             x0,  x1,  x2
        add             x1,  x1,  #SURVEY_BITS
        mov             x7,  #0                         // the lane
1:
        movi            v5.16b, #EOB_BITS               // and what runs add
.irp x, v6, v7, v27, v28, v29, v30, v31
        movi            \x\().16b, #0
.endr
.irp area, x3, x4, x5, x6
        join_area       \area
.endr
        uaddw           v6.8h,  v6.8h,  v5.8b
        uaddw2          v7.8h,  v7.8h,  v5.16b
.irp x, v28, v29, v30, v31
        ucvtf           \x\().4s, \x\().4s
.endr
        stp             q6,  q7,  [x1], #32
        st1             {v28.4s, v29.4s, v30.4s, v31.4s}, [x0], #64
        add             x7,  x7,  #16
        cmp             x7,  #LANES
        b.lo            1b
        ret
endfunc
