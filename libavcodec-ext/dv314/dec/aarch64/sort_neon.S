/* SPDX-License-Identifier: LGPL-2.1-or-later */

// Sorts blocks into their lists, the six of a macro block at once.

#include "libavutil/aarch64/asm.S"

// The size of one of DV314Lists.blocks. dsp_init.c asserts it.
#define LIST_BYTES 512

const sort_constants, align=4
        // The areas' first words, and QNO's byte, in bytes 0-47 and 60-75 of a DIF block.
        .byte           5, 4, 19, 18, 33, 32, 47, 46, 49, 48, 59, 58, 255, 255, 255, 3
        .short          0, 1, 2, 3, 4, 5, 6, 7
        // Each area's bit, without and with extra areas.
        .short          1, 2, 4, 8, 16, 32, 0, 0
        .short          1, 0, 4, 0, 16, 32, 0, 0
endconst

// For each set of areas, the bytes of their words. The last byte says how many those are.
const sort_compress, align=4
.set areas, 0
.rept 64
  .set kept, 0
  .irp area, 0, 1, 2, 3, 4, 5
    .if (areas >> \area) & 1
        .byte           2 * \area, 2 * \area + 1
        .set kept, kept + 2
    .endif
  .endr
        .fill           16 - kept, 1, kept
  .set areas, areas + 1
.endr
endconst

.macro append end, areas
        ldr             q1,  [x5, \areas, lsl #4]
        umov            w12, v1.b[15]
        tbl             v1.16b, {v0.16b}, v1.16b
        st1             {v1.16b}, [\end], x12
.endm

.macro store_size list, end
        sub             \end, \end, x0
        lsr             x12, \end, #1
        sub             w12, w12, #\list * LIST_BYTES / 2
        str             w12, [x0, #3 * LIST_BYTES + 4 * \list]
.endm

function ff_dv314_sort_neon, export=1
        movrel          x5,  sort_constants
        ld1             {v16.16b, v17.16b}, [x5], #32
        ldr             q18, [x5, w4, uxtw #4]
        movrel          x5,  sort_compress
        addv            h0,  v18.8h
        fmov            w4,  s0
        shl             v19.8h, v18.8h, #8
        movi            v20.8h, #0x4f
        movi            v21.8h, #0x40
        movi            v22.8h, #6               // EOB, and the blocks in a macro block
        movi            v23.8h, #0x80, lsl #8
        movi            v24.8h, #0x3c, lsl #8
        movi            v25.8h, #0xff, lsl #8
        mov             x6,  x0
        add             x7,  x0,  #LIST_BYTES
        add             x8,  x0,  #2 * LIST_BYTES
1:
        ldr             x9,  [x1], #8
        add             x9,  x9,  x2
        ld1             {v0.16b, v1.16b, v2.16b}, [x9]
        ldur            q3,  [x9, #60]
        tbl             v0.16b, {v0.16b, v1.16b, v2.16b, v3.16b}, v16.16b
        and             v1.16b, v0.16b, v20.16b
        cmtst           v2.8h,  v0.8h,  v21.8h
        cmeq            v1.8h,  v1.8h,  v22.8h
        and             v2.16b, v2.16b, v18.16b
        bit             v2.16b, v19.16b, v1.16b  // a flat block has no bit in the low byte
        addv            h2,  v2.8h
        umov            w10, v2.b[0]
        umov            w11, v2.b[1]

        dup             v3.8h,  v0.h[7]
        shl             v2.8h,  v0.8h,  #4
        shl             v3.8h,  v3.8h,  #2
        bic             v2.8h,  #0xfc, lsl #8
        bit             v2.16b, v3.16b, v24.16b
        eor             v0.16b, v0.16b, v23.16b
        bif             v0.16b, v2.16b, v1.16b
        bif             v0.16b, v17.16b, v25.16b
        add             v17.8h, v17.8h, v22.8h

        orr             w9,  w10, w11
        eor             w9,  w9,  w4
        append          x6,  x9
        append          x7,  x10
        append          x8,  x11
        subs            w3,  w3,  #1
        b.gt            1b

        store_size      0,   x6
        store_size      1,   x7
        store_size      2,   x8
        ret
endfunc
