/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "common.S"

function ff_dv314enc_merge_levels_neon, export=1
        ld1             {v16.16b, v17.16b, v18.16b, v19.16b}, [x2]
        dup             v0.16b, w3
.irp x, v16, v17, v18, v19
        cmeq            \x\().16b, \x\().16b, v0.16b
.endr
        add             x0,  x0,  #LANES
        add             x1,  x1,  #LANES
        mov             w2,  #63
1:
        ld1             {v0.16b, v1.16b, v2.16b, v3.16b}, [x0]
        ld1             {v4.16b, v5.16b, v6.16b, v7.16b}, [x1], #LANES
        bit             v0.16b, v4.16b, v16.16b
        bit             v1.16b, v5.16b, v17.16b
        bit             v2.16b, v6.16b, v18.16b
        bit             v3.16b, v7.16b, v19.16b
        st1             {v0.16b, v1.16b, v2.16b, v3.16b}, [x0], #LANES
        subs            w2,  w2,  #1
        b.gt            1b
        ret
endfunc

// write_blocks has the method that write.c describes. Each widening takes even and odd lanes apart, rather than low
// and high ones, so that a vector of bytes needs only a shift to serve as the counts of ushl.

#define HEADER_BITS 12

// The stack. A slot is its inverted code's low bytes and high bytes, and its bits.
// Slots are by position; that of position 0 is written and never read.
#define PIECES     0
#define OFFSETS    128
#define SLOTS      160
#define SLOT_SIZE  48
#define STACK_SIZE (SLOTS + 65 * SLOT_SIZE)

// Of each lane's string.
const   string_offsets, align=4
.irp lane, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        .short          \lane * STRING_SIZE
.endr
endconst

.macro  write_headers   offset
        ldr             q0,  [x2, #\offset]
        ldr             q1,  [x2, #\offset + SPECTRUM_IS_248]
        ldr             d2,  [x3], #8
        coded_dc        v0,  v0,  v3
        movi            v3.8h,  #15
        uxtl            v2.8h,  v2.8b
        sli             v3.8h,  v2.8h,  #4
        sli             v3.8h,  v1.8h,  #6
        sli             v3.8h,  v0.8h,  #7
        rev16           v3.16b, v3.16b
.irp i, 0, 1, 2, 3, 4, 5, 6, 7
        st1             {v3.h}[\i], [x6], x7
.endr
.endm

.macro  start_strings
        movi            v0.16b, #255
        mov             x6,  x0
        mov             w7,  #16 * STRING_SIZE / 256
1:
.irp i, 0, 1, 2, 3, 4, 5, 6, 7
        stp             q0,  q0,  [x6, #32 * \i]
.endr
        add             x6,  x6,  #256
        subs            w7,  w7,  #1
        b.gt            1b
        mov             x6,  x0
        mov             x7,  #STRING_SIZE
        write_headers   0
        write_headers   16
.endm

// Sets x8 to the levels of the last position worth a slot. That of EOB then completes a group of four.
.macro  find_last
        add             x8,  x1,  #63 * LANES
        add             x6,  x1,  #3 * LANES
2:
        ldr             q0,  [x8]
.irp i, 1, 2, 3
        ldur            q1,  [x8, #-\i * LANES]
        orr             v0.16b, v0.16b, v1.16b
.endr
        branch_if_any   0,   3f
        sub             x8,  x8,  #4 * LANES
        cmp             x8,  x6
        b.hi            2b
3:
.endm

// v8 is the run. v29-v31 are the slot before, which the run may still fill.
.macro  fill_slot
        ldr             q0,  [x6, #LANES]!
        ld2             {v6.16b, v7.16b}, [x7], x10     // the signs are in v6
        tbl             v1.16b, {v16.16b}, v8.16b
        tbl             v2.16b, {v17.16b}, v8.16b
        umin            v3.16b, v0.16b, v28.16b
        cmeq            v4.16b, v0.16b, #0
        cmhi            v1.16b, v0.16b, v1.16b          // the run needs a code of its own
        bic             v2.16b, v2.16b, v4.16b
        bic             v2.16b, v2.16b, v1.16b
        and             v1.16b, v1.16b, v8.16b
        add             v8.16b, v8.16b, v11.16b
        add             v2.16b, v2.16b, v3.16b
        and             v8.16b, v8.16b, v4.16b
        sub             v5.16b, v2.16b, v10.16b
        tbl             v2.16b, {v19.16b, v20.16b, v21.16b, v22.16b}, v2.16b
        umin            v4.16b, v1.16b, v9.16b
        tbx             v2.16b, {v23.16b, v24.16b}, v5.16b

        tbl             v5.16b, {v27.16b}, v4.16b
        tbl             v4.16b, {v26.16b}, v4.16b
        sub             v29.16b, v29.16b, v1.16b
        add             v29.16b, v29.16b, v5.16b
        add             v31.16b, v31.16b, v4.16b
        st1             {v29.16b, v30.16b, v31.16b}, [x9], #SLOT_SIZE

        ushr            v1.16b, v2.16b, #4
        sub             v3.16b, v3.16b, v0.16b          // an escape counts on from the first
        bic             v29.16b, v11.16b, v6.16b
        tbl             v4.16b, {v25.16b}, v1.16b
        tbl             v31.16b, {v18.16b}, v1.16b
        add             v2.16b, v2.16b, v3.16b
        umin            v29.16b, v29.16b, v0.16b
        add             v2.16b, v2.16b, v4.16b
        sli             v29.16b, v2.16b, #1
        ushr            v30.16b, v2.16b, #7
.endm

// Leaves x9 after the last slot.
.macro  fill_slots
        ldr             q16, [x15, #TABLES_JOINT_AMPS]
        ldr             q17, [x15, #TABLES_JOINT_START]
        ldr             q18, [x15, #TABLES_FAMILY_BITS]
        add             x6,  x15, #TABLES_SHORT_CODE
        ld1             {v19.16b, v20.16b, v21.16b, v22.16b}, [x6], #64
        ld1             {v23.16b, v24.16b}, [x6]
        ldr             q25, [x15, #TABLES_FAMILY_BASE]
        ldr             q26, [x15, #TABLES_ZEROS_BITS]
        ldr             q27, [x15, #TABLES_ZEROS_BASE]
        movi            v28.16b, #23
        movi            v8.16b,  #0
        movi            v9.16b,  #7
        movi            v10.16b, #64
        movi            v11.16b, #1
        mov             x6,  x1
        add             x7,  x2,  #ROW
        mov             x10, #ROW
        add             x9,  sp,  #SLOTS
        b               8f                              // their number is odd
4:
        fill_slot
8:
        fill_slot
        cmp             x6,  x8
        b.lo            4b

        st1             {v29.16b, v30.16b, v31.16b}, [x9], #SLOT_SIZE
        movi            v29.16b, #9                     // EOB, inverted
        movi            v30.16b, #0
        movi            v31.16b, #EOB_BITS
        st1             {v29.16b, v30.16b, v31.16b}, [x9], #SLOT_SIZE
.endm

// Joins the next two slots in words, where they meet at bit 16: lanes 0, 4, 8 and 12 in a, and so on.
// Leaves their bits in v2 and v5, and 16 less the second one's in v6.
.macro  join_pair       a, b, c, d
        ld1             {v0.16b, v1.16b, v2.16b}, [x6], #SLOT_SIZE
        ld1             {v3.16b, v4.16b, v5.16b}, [x6], #SLOT_SIZE
        sub             v6.16b, v10.16b, v5.16b
        trn1            v7.16b, v0.16b, v1.16b
        trn2            v1.16b, v0.16b, v1.16b
        trn1            v0.16b, v3.16b, v4.16b
        trn2            v4.16b, v3.16b, v4.16b
        ushr            v3.8h,  v6.8h,  #8
        ushl            v0.8h,  v0.8h,  v6.8h
        ushl            v4.8h,  v4.8h,  v3.8h
        trn1            \a\().8h, v0.8h, v7.8h
        trn2            \c\().8h, v0.8h, v7.8h
        trn1            \b\().8h, v4.8h, v1.8h
        trn2            \d\().8h, v4.8h, v1.8h
.endm

// By the bytes of v6.
.macro  shift_words     a, b, c, d
        ushr            v0.4s,  v6.4s,  #8
        ushr            v1.4s,  v6.4s,  #16
        ushr            v3.4s,  v6.4s,  #24
        ushl            \a\().4s, \a\().4s, v6.4s
        ushl            \b\().4s, \b\().4s, v0.4s
        ushl            \c\().4s, \c\().4s, v1.4s
        ushl            \d\().4s, \d\().4s, v3.4s
.endm

// Makes the pieces of lanes n and n + 8, shifted by the bytes of v24.
.macro  make_pieces     n, trn, first, second
        \trn            v\n\().4s, \second\().4s, \first\().4s
.if \n
        ushr            v25.2d, v24.2d, #8 * \n
        ushl            v\n\().2d, v\n\().2d, v25.2d
.else
        ushl            v\n\().2d, v\n\().2d, v24.2d
.endif
        rev64           v\n\().16b, v\n\().16b
.endm

// 8 * v30 + v31 is the number of bits so far, plus 7.
// The place where two pairs meet decides a piece's shift and address.
.macro  place_slots
        movi            v10.16b, #16
        movrel          x6,  string_offsets
        ld1             {v26.8h, v27.8h}, [x6]
        movi            v30.16b, #(HEADER_BITS + 7) / 8
        movi            v31.16b, #(HEADER_BITS + 7) % 8
        add             x6,  sp,  #SLOTS + SLOT_SIZE
        sub             x7,  x0,  #4
5:
        join_pair       v16, v17, v18, v19
        neg             v6.16b, v6.16b
        add             v31.16b, v31.16b, v2.16b
        shift_words     v16, v17, v18, v19
        add             v31.16b, v31.16b, v5.16b
        usra            v30.16b, v31.16b, #3
        bic             v24.16b, v9.16b,  v31.16b
        and             v31.16b, v31.16b, v9.16b
        uaddw           v28.8h, v26.8h, v30.8b
        uaddw2          v29.8h, v27.8h, v30.16b
        stp             q28, q29, [sp, #OFFSETS]

        join_pair       v20, v21, v22, v23
        sub             v6.16b, v10.16b, v2.16b
        add             v31.16b, v31.16b, v2.16b
        shift_words     v20, v21, v22, v23
        add             v31.16b, v31.16b, v5.16b

        make_pieces     0,   trn1, v16, v20
        make_pieces     1,   trn1, v17, v21
        make_pieces     2,   trn1, v18, v22
        make_pieces     3,   trn1, v19, v23
        make_pieces     4,   trn2, v16, v20
        make_pieces     5,   trn2, v17, v21
        make_pieces     6,   trn2, v18, v22
        make_pieces     7,   trn2, v19, v23
        stp             q0,  q1,  [sp, #PIECES]
        stp             q2,  q3,  [sp, #PIECES + 32]
        stp             q4,  q5,  [sp, #PIECES + 64]
        stp             q6,  q7,  [sp, #PIECES + 96]
.irp lane, 0, 1, 2, 3, 4, 5, 6, 7
        ldrh            w10, [sp, #OFFSETS + 2 * \lane]
        ldrh            w11, [sp, #OFFSETS + 2 * \lane + 16]
        ldp             x12, x13, [sp, #PIECES + 16 * \lane]
        ldr             x16, [x7, x10]
        ldr             x17, [x7, x11]
        eor             x12, x12, x16
        eor             x13, x13, x17
        str             x12, [x7, x10]
        str             x13, [x7, x11]
.endr
        cmp             x6,  x9
        b.lo            5b

        usubl           v0.8h,  v31.8b,  v9.8b
        usubl2          v1.8h,  v31.16b, v9.16b
        movi            v2.16b, #8
        umlal           v0.8h,  v30.8b,  v2.8b
        umlal2          v1.8h,  v30.16b, v2.16b
        stp             q0,  q1,  [x4], #32
.endm

function ff_dv314enc_write_blocks_neon, export=1
        stp             d8,  d9,  [sp, #-32]!
        stp             d10, d11, [sp, #16]
        sub             sp,  sp,  #STACK_SIZE
        find_tables
        mov             x4,  x0
        add             x0,  x0,  #STRINGS_DATA
        mov             w5,  #LANES
0:
        start_strings
        find_last
        fill_slots
        place_slots
        add             x0,  x0,  #16 * STRING_SIZE
        add             x1,  x1,  #16
        add             x2,  x2,  #32
        subs            w5,  w5,  #16
        b.gt            0b
        add             sp,  sp,  #STACK_SIZE
        ldp             d10, d11, [sp, #16]
        ldp             d8,  d9,  [sp], #32
        ret
endfunc
