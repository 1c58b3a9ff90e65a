/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

#define TAG_BITS 13

.macro  load_mask       n, base, offset
        ldr             d\n, [\base, #\offset]
        sxtl            v\n\().4s, v\n\().4h
.endm

// Sets v5 to the worth of error in the block whose halfwords are at x7. x2 points to the lanes' lambda.
.macro  load_worth
        ldr             d5,  [x7, #SURVEY_ACTIVITY]
        ldr             d0,  [x2]
        block_lambda    v5,  v0,  v1
        movi            v0.4s,  #(127 + 3) / 2, lsl #24
        shll            v5.4s,  v5.4h,  #16
        shl             v5.4s,  v5.4s,  #23 - 4 - 16
        sub             v5.4s,  v0.4s,  v5.4s
.endm

.macro  load_cost_constants
        movi            v6.4s,  #255, msl #8            // the most that the error counts
        movi            v7.4s,  #1 << (TAG_BITS - 8), lsl #8
.endm

// From errors in v2 and bits in the register n.
// Eight times the bits, shifted by TAG_BITS, is the bits in the high half.
.macro  cost            n
        fmul            v2.4s,  v2.4s,  v5.4s
        zip1            v\n\().8h, v\n\().8h, v\n\().8h
        fcvtzu          v2.4s,  v2.4s
        umin            v2.4s,  v2.4s,  v6.4s
        mla             v\n\().4s, v2.4s, v7.4s
.endm

.macro  pattern_cost    n, pattern, mode
        ldr             q2,  [x6, #\pattern * 4 * LANES + \mode * SURVEY_SIZE]
        ldr             d\n, [x7, #\pattern * ROW + \mode * SURVEY_SIZE + SURVEY_BITS]
        cost            \n
.endm

// Leaves a pattern's cost in class 3 in v0, and that in classes 0 to 2 in low. 0 modes mean that it is not surveyed.
.macro  cost_pattern    nb_modes, pattern, low
.if \nb_modes == 0
        dup             v0.4s,  w11
    .ifnb \low
        dup             \low\().4s, w11
    .endif
.else
        pattern_cost    0,   \pattern, 0
    .ifnb \low
        orr             \low\().16b, v0.16b, v3.16b
    .endif
    .if \nb_modes == 2
        pattern_cost    1,   \pattern, 1
        umin            v0.4s,  v0.4s,  v1.4s
        .ifnb \low
        orr             v1.16b, v1.16b, v4.16b
        umin            \low\().4s, \low\().4s, v1.4s
        .endif
    .endif
.endif
.endm

.macro  least           dst, a, b
        umin            \dst\().4s, \a\().4s, \b\().4s
.endm

.macro  add_least       sum, a, b, c, d
        least           v1,  \a,  \b
.ifnb \c
        least           v1,  v1,  \c
.endif
.ifnb \d
        least           v1,  v1,  \d
.endif
        add             \sum\().4s, \sum\().4s, v1.4s
.endm

// Costs a pattern from 3 on, and adds up the QNOs of which it is the coarsest.
// The comments name the patterns whose least cost in classes 0 to 2 a register then holds.
.macro  take_pattern    nb_modes, pattern
.if \pattern == 3
        cost_pattern    \nb_modes, 3, v9
        least           v14, v8,  v9                    // 2, 3
        add_least       v30, v14, v11
.elseif \pattern == 4
        cost_pattern    \nb_modes, 4, v10
        least           v8,  v8,  v10                   // 2, 4
        add_least       v29, v8,  v12
.elseif \pattern == 5
        cost_pattern    \nb_modes, 5, v11
.elseif \pattern == 6
        cost_pattern    \nb_modes, 6, v12
        add_least       v28, v8,  v0
        add_least       v27, v14, v11, v0
.elseif \pattern == 7
        cost_pattern    \nb_modes, 7, v13
        least           v8,  v8,  v0                    // 2, 4, and 7 in class 3
        add_least       v26, v8,  v11
        add_least       v25, v8,  v12
.elseif \pattern == 8
        cost_pattern    \nb_modes, 8, v14
        least           v15, v11, v12                   // 5, 6
        add_least       v24, v9,  v15, v0
        add_least       v23, v10, v11, v13, v0
.elseif \pattern == 9
        cost_pattern    \nb_modes, 9, v8
        least           v9,  v12, v13                   // 6, 7
        add_least       v22, v10, v9,  v0
        add_least       v21, v15, v14, v0
.elseif \pattern == 10
        cost_pattern    \nb_modes, 10, v10
        least           v15, v13, v14                   // 7, 8
        add_least       v20, v11, v15, v0
        add_least       v19, v9,  v8,  v0
.elseif \pattern == 11
        cost_pattern    \nb_modes, 11
        add_least       v18, v12, v14, v8,  v0
        add_least       v17, v15, v10, v0
.else
        cost_pattern    \nb_modes, 12
        add_least       v16, v13, v8,  v10, v0
.endif
.endm

// At the first pattern that has not been surveyed, whose bit is set in w5, go on at the label 1 and its number.
.macro  take_if_surveyed nb_modes, pattern
        tbnz            w5,  #\pattern, 1\pattern\()f
        take_pattern    \nb_modes, \pattern
.endm

.macro  add_block       nb_modes
        load_mask       3,   x7,  SURVEY_NEEDS_CLASS_3
.if \nb_modes == 2
        load_mask       4,   x7,  (SURVEY_NEEDS_CLASS_3 + SURVEY_SIZE)
.endif
        cost_pattern    \nb_modes, 0
        mov             v11.16b, v0.16b
        cost_pattern    \nb_modes, 1
        mov             v12.16b, v0.16b
        cost_pattern    \nb_modes, 2, v8
        add_least       v31, v8,  v11
.irp p, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12
        take_if_surveyed \nb_modes, \p
.endr
        b               4f
.endm

// v16-v31 are the sums by QNO.
function ff_dv314enc_choose_qno_neon, export=1
        save_d8_to_d15
        mov             w11, #1023                      // the cost of what has not been surveyed
        movk            w11, #0x13000 >> (16 - TAG_BITS), lsl #16
        mov             w6,  #1
        lsl             w5,  w6,  w5
        load_cost_constants
        mov             x10, #2 * SURVEY_SIZE
        mov             x9,  #0                         // the lane
1:
.irp n, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
        movi            v\n\().4s, #0
.endr
        add             x6,  x1,  x9,  lsl #2
        add             x7,  x1,  x9,  lsl #1
        mov             w8,  w3
2:
        load_worth
        tbz             w4,  #0,  3f
        add_block       1
3:
        add_block       2
.irp p, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12
1\p:
        take_pattern    0,   \p
.endr
4:
        add             x6,  x6,  x10
        add             x7,  x7,  x10
        subs            w8,  w8,  #1
        b.gt            2b

        // v16 is the least sum so far, and v0 its QNO.
        movi            v0.4s,  #0
.irp n, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
        movi            v1.4s,  #\n - 16
        cmhs            v2.4s,  v16.4s, v\n\().4s
        umin            v16.4s, v16.4s, v\n\().4s
        bit             v0.16b, v1.16b, v2.16b
.endr
        movi            v1.4s,  #(1 << (TAG_BITS - 8)) - 1, msl #8
        and             v16.16b, v16.16b, v1.16b
        str             q16, [x0, #4 * LANES]
        str             q0,  [x0], #16
        add             x2,  x2,  #8
        add             x9,  x9,  #4
        cmp             x9,  #LANES
        b.lo            1b
        restore_d8_to_d15
        ret
endfunc

// An option is a word of class << 24, mode << 16 and pattern. v16 is the best one, v17 its cost and v18 the next.
function ff_dv314enc_choose_class_neon, export=1
        find_tables
        load_cost_constants
        ldr             q24, [x15, #TABLES_CLASS_3]
        movi            v23.4s, #128, lsl #24
        movi            v25.4s, #1
        movi            v26.4s, #16, lsl #24
        mvni            v27.4s, #255, lsl #24           // makes the low three bytes of a lookup zero
        mov             x10, #SURVEY_SIZE
        mov             x16, #4 * LANES
        mov             x9,  #0                         // the lane
1:
        ldr             q19, [x3], #16
        shl             v19.4s, v19.4s, #24
        orr             v19.16b, v19.16b, v27.16b
        tbl             v16.16b, {v24.16b}, v19.16b
        ushr            v16.4s, v16.4s, #24
        orr             v16.4s, #3, lsl #24
        mov             v17.16b, v23.16b
        movi            v18.4s, #0
        add             x6,  x1,  x9,  lsl #2
        add             x7,  x1,  x9,  lsl #1
        load_worth
        mov             w8,  w4
2:
        load_mask       20,  x7,  SURVEY_NEEDS_CLASS_3
        and             v20.16b, v20.16b, v26.16b
        orr             v20.16b, v20.16b, v19.16b       // the index into a pattern's class_for
        add             x11, x15, #TABLES_CLASS_FOR
        mov             x12, x6
        add             x13, x7,  #SURVEY_BITS
        mov             w14, w5
3:
        ld1             {v2.4s}, [x12], x16
        ldr             d0,  [x13], #ROW
        ld1             {v3.16b, v4.16b}, [x11], #32
        cost            0
        tbl             v1.16b, {v3.16b, v4.16b}, v20.16b
        bit             v0.16b, v1.16b, v23.16b         // too costly if no class has this pattern
        orr             v1.16b, v1.16b, v18.16b
        add             v18.4s, v18.4s, v25.4s
        cmhi            v2.4s,  v17.4s, v0.4s
        umin            v17.4s, v17.4s, v0.4s
        bit             v16.16b, v1.16b, v2.16b
        subs            w14, w14, #1
        b.gt            3b
        movi            v18.4s, #1, lsl #16
        add             x6,  x6,  x10
        add             x7,  x7,  x10
        subs            w8,  w8,  #1
        b.gt            2b

        shrn            v0.4h,  v16.4s, #16
        xtn             v1.4h,  v16.4s
        shrn            v2.8b,  v0.8h,  #8
        xtn             v1.8b,  v1.8h
        shl             v0.4h,  v0.4h,  #15
        cmlt            v0.4h,  v0.4h,  #0
        add             x6,  x0,  x9
        str             d0,  [x6, x9]
        str             s2,  [x6, #2 * LANES]
        str             s1,  [x6, #3 * LANES]
        add             x2,  x2,  #8
        add             x9,  x9,  #4
        cmp             x9,  #LANES
        b.lo            1b
        ret
endfunc
