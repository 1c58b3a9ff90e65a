/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

const   area_start
        .byte           1, 6, 21, 43, 64
endconst

// Turns the coefficients in v0 and v1 into amplitudes in v0, and the sizes of their errors in v2.
// A step of 0 stands for any above 2.
.macro  round           step
        uqadd           v0.8h,  v0.8h,  v8.8h
        uqadd           v1.8h,  v1.8h,  v8.8h
.if \step == 1
        shrn            v2.8b,  v0.8h,  #1
        shrn2           v2.16b, v1.8h,  #1
        uqshrn          v0.8b,  v0.8h,  #7
        uqshrn2         v0.16b, v1.8h,  #7
        and             v2.16b, v2.16b, v10.16b
.else
    .if \step == 0
        ushl            v0.8h,  v0.8h,  v9.8h
        ushl            v1.8h,  v1.8h,  v9.8h
    .endif
        uzp1            v2.16b, v0.16b, v1.16b
        uzp2            v0.16b, v0.16b, v1.16b
        ushr            v2.16b, v2.16b, #2
.endif
        uabd            v2.16b, v2.16b, v11.16b
.endm

.macro  add_squares
        umlal           v4.8h,  v2.8b,  v2.8b
        umlal2          v5.8h,  v2.16b, v2.16b
.endm

.macro  survey_position step, shortfalls
        ldp             q0,  q1,  [x3, #ROW]!
        round           \step
        add_squares
        add_code_bits   \shortfalls, v24, v27, v0
        bit             v28.16b, v0.16b, v30.16b
        and             v30.16b, v30.16b, v1.16b
        sub             v29.16b, v29.16b, v30.16b
.endm

// v4 and v5 are the halves' squares. v6 and v7 take turns at summing shortfalls, so that neither overflows, and v24
// sums what runs add. v27 is the run, v28 the first amplitude, v29 the zeros before it, and v30 the lanes that have
// had no level. Leaves in w5 the number of positions up to the last with a level.
.macro  survey_16_lanes step
        // At the end of the area, for as long as no lane has a level, only the errors count.
        add             x3,  x1,  x6,  lsl #7
        mov             w5,  w6
2:
        ldp             q0,  q1,  [x3], #-ROW
        round           \step
        branch_if_any   0,   3f
        add_squares
        subs            w5,  w5,  #1
        b.gt            2b
        b               6f
3:
        mov             x3,  x1
        mov             w4,  w5
        tbnz            w4,  #0,  5f
4:
        survey_position \step, v6
5:
        survey_position \step, v7
        subs            w4,  w4,  #2
        b.gt            4b
.endm

function ff_dv314enc_survey_area_neon, export=1
        save_d8_to_d15
        find_tables
        load_rows
        ldp             q14, q15, [x15, #TABLES_AMP_GROUP]
        movrel          x4,  area_start
        add             x4,  x4,  w2,  uxtw
        ldrb            w5,  [x4]
        ldrb            w6,  [x4, #1]
        sub             w6,  w6,  w5                    // the area's size
        add             x1,  x1,  x5,  lsl #7
        sub             x1,  x1,  #ROW

        add             w2,  w3,  w2,  lsl #4
        add             x2,  x15, w2,  uxtw
        ldrb            w11, [x2, #TABLES_STEP]
        ldrb            w4,  [x2, #TABLES_ROUNDING]
        ldrb            w7,  [x2, #TABLES_AREA_ENERGY]
        dup             v11.16b, w4
        mul             w5,  w11, w4
        add             w5,  w11, w5,  lsl #1
        sub             w5,  w5,  #1
        dup             v8.8h,  w5                      // the bias
        clz             w3,  w11                        // 31 - log2(step)
        sub             w4,  w3,  #30
        dup             v9.8h,  w4                      // the shift to 1/256 step
        movi            v10.16b, #63
        mov             w8,  #50
        sub             w8,  w8,  w3,  lsl #1           // 2 log2(step) - 12
        dup             v12.8h, w7
        dup             v13.4s, w8
        movi            v25.16b, #15
        movi            v26.16b, #23
        movi            v31.16b, #0                     // whether there is any level

        mov             x9,  x0                         // errors
        add             x10, x0,  #AREA_BITS
        mov             w2,  #LANES
1:
.irp x, v4, v5, v6, v7, v24, v27, v28, v29
        movi            \x\().16b, #0
.endr
        movi            v30.16b, #255
        tbnz            w11, #0,  7f
        tbnz            w11, #1,  8f
        survey_16_lanes 0
        b               6f
7:
        survey_16_lanes 1
        b               6f
8:
        survey_16_lanes 2
6:
        sub             w3,  w6,  w5
        dup             v0.16b, w3                      // the positions skipped
        add             v27.16b, v27.16b, v0.16b
        and             v0.16b, v0.16b, v30.16b
        umin            v27.16b, v27.16b, v25.16b
        add             v29.16b, v29.16b, v0.16b

        // The first level's run is for join_areas() to count.
        run_bits        v1,  v29, v28, v2
        lsl             w3,  w5,  #4
        dup             v0.8h,  w3
        bic             v1.16b, v1.16b, v30.16b
        sub             v24.16b, v24.16b, v1.16b
        usubl           v2.8h,  v24.8b,  v6.8b
        usubl2          v3.8h,  v24.16b, v6.16b
        usubw           v2.8h,  v2.8h,  v7.8b
        usubw2          v3.8h,  v3.8h,  v7.16b
        add             v2.8h,  v2.8h,  v0.8h
        add             v3.8h,  v3.8h,  v0.8h
        stp             q2,  q3,  [x10], #32

        umull           v0.4s,  v4.4h,  v12.4h
        umull2          v1.4s,  v4.8h,  v12.8h
        umull           v2.4s,  v5.4h,  v12.4h
        umull2          v3.4s,  v5.8h,  v12.8h
.irp x, v0, v1, v2, v3
        ushl            \x\().4s, \x\().4s, v13.4s
.endr
        st1             {v0.4s, v1.4s, v2.4s, v3.4s}, [x9], #64

        umin            v28.16b, v28.16b, v26.16b
        tbl             v28.16b, {v14.16b, v15.16b}, v28.16b
        bit             v27.16b, v29.16b, v30.16b
        add             v29.16b, v29.16b, v30.16b
        orr             v31.16b, v31.16b, v28.16b
        str             q28, [x0, #AREA_FIRST_GROUP]
        str             q29, [x0, #AREA_LEADING]
        str             q27, [x0, #AREA_TRAILING]
        add             x0,  x0,  #16
        add             x1,  x1,  #32
        subs            w2,  w2,  #16
        b.gt            1b

        umaxp           v31.4s, v31.4s, v31.4s
        fmov            x0,  d31
        cmp             x0,  #0
        cset            w0,  ne
        restore_d8_to_d15
        ret
endfunc

// Adds an area to the errors in v28-v31, the bits in v6 and v7, and what runs add in v5; the first area sets them.
// v27 is the run that reaches into it. The pointers are to the lanes' errors, bits and first groups, and move on.
.macro  join_area       index, errors, bits, groups
        ldr             q1,  [\groups, #AREA_LEADING - AREA_FIRST_GROUP]
.if \index == 0
        ldr             q27, [\groups, #AREA_TRAILING - AREA_FIRST_GROUP]
.else
        add             v1.16b, v1.16b, v27.16b
    .if \index < 3
        ldr             q4,  [\groups, #AREA_TRAILING - AREA_FIRST_GROUP]
    .endif
.endif
        ldr             q0,  [\groups], #16
        umin            v1.16b, v1.16b, v25.16b
        run_bits        v2,  v1,  v0,  v3
        cmeq            v0.16b, v0.16b, #0
        bic             v2.16b, v2.16b, v0.16b
.if \index == 0
        add             v5.16b, v2.16b, v24.16b
        ldp             q6,  q7,  [\bits], #32
        ld1             {v28.4s, v29.4s, v30.4s, v31.4s}, [\errors], #64
.else
        add             v5.16b, v5.16b, v2.16b
    .if \index < 3
        and             v27.16b, v27.16b, v0.16b
        add             v27.16b, v27.16b, v4.16b
    .endif
        ldp             q0,  q1,  [\bits], #32
        add             v6.8h,  v6.8h,  v0.8h
        add             v7.8h,  v7.8h,  v1.8h
        ld1             {v0.4s, v1.4s, v2.4s, v3.4s}, [\errors], #64
        add             v28.4s, v28.4s, v0.4s
        add             v29.4s, v29.4s, v1.4s
        add             v30.4s, v30.4s, v2.4s
        add             v31.4s, v31.4s, v3.4s
.endif
.endm

.macro  point_into_area errors, bits, groups
        add             \bits,   \errors, #AREA_BITS
        add             \groups, \errors, #AREA_FIRST_GROUP
.endm

function ff_dv314enc_join_areas_neon, export=1
        find_tables
        load_lengths
        movi            v24.16b, #EOB_BITS
        ldp             x3,  x4,  [x1]
        ldp             x5,  x6,  [x1, #16]
        point_into_area x3,  x7,  x11
        point_into_area x4,  x8,  x12
        point_into_area x5,  x9,  x13
        point_into_area x6,  x10, x14
        lsl             w2,  w2,  #7
        add             x1,  x0,  x2
        add             x0,  x1,  x2
        add             x1,  x1,  #SURVEY_BITS
        mov             w2,  #LANES
1:
        join_area       0,   x3,  x7,  x11
        join_area       1,   x4,  x8,  x12
        join_area       2,   x5,  x9,  x13
        join_area       3,   x6,  x10, x14
        uaddw           v6.8h,  v6.8h,  v5.8b
        uaddw2          v7.8h,  v7.8h,  v5.16b
.irp x, v28, v29, v30, v31
        ucvtf           \x\().4s, \x\().4s
.endr
        stp             q6,  q7,  [x1], #32
        st1             {v28.4s, v29.4s, v30.4s, v31.4s}, [x0], #64
        subs            w2,  w2,  #16
        b.gt            1b
        ret
endfunc
