; SPDX-License-Identifier: LGPL-2.1-or-later

; Sorts blocks into their lists, the six of a macro block at once.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

SECTION_RODATA

; The first words of two areas, from the 16 bytes at the first.
headers_01: db  1,  0, 15, 14, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1
headers_23: db -1, -1, -1, -1,  1,  0, 15, 14, -1, -1, -1, -1, -1, -1, -1, -1
headers_45: db -1, -1, -1, -1, -1, -1, -1, -1,  1,  0, 11, 10, -1, -1, -1, -1
qno_bytes:  times 8 db -1, 3
numbers:    dw 0, 1, 2, 3, 4, 5, 6, 7
pw_6:       times 8 dw 6 ; EOB, and the blocks in a macro block
pw_flat:    times 8 dw 0x4f
pw_class:   times 8 dw 0x300
pw_qno:     times 8 dw 0x3c00
pw_dc:      times 8 dw 0xff00
pw_dc_sign: times 8 dw 0x8000

SECTION .text

%macro APPEND 2 ; the list's end, a bit for each area
    movzx           tempd, byte [tablesq + Tables.kept_bytes + %2q]
    shl             %2d, 4
    pshufb          m1, m0, [tablesq + Tables.compress + %2q]
    movu            [%1], m1
    add             %1, tempq
%endmacro

%macro STORE_SIZE 2 ; list, its end
    sub             %2q, listsq
    shr             %2d, 1
    sub             %2d, %1 * LIST_BLOCKS
    mov             [listsq + Lists.sizes + 4 * %1], %2d
%endmacro

INIT_XMM sse4
cglobal dv314_sort, 5, 13, 6, lists, segments, offset, count, areas, tables, temp, is_88, is_248, is_flat, end_88, end_248, end_flat
    lea             tablesq, [dv314dec_x86_tables]
    neg             areasd
    and             areasd, 001010b
    xor             areasd, 111111b
    mov             end_88q, listsq
    lea             end_248q, [listsq + LIST_BLOCKS * Block_size]
    lea             end_flatq, [listsq + 2 * LIST_BLOCKS * Block_size]
    mova            m5, [numbers]
.loop:
    mov             tempq, [segmentsq]
    movu            m2, [tempq + offsetq + 4]
    movu            m1, [tempq + offsetq + 32]
    movu            m3, [tempq + offsetq + 60]
    movd            m4, [tempq + offsetq]
    pshufb          m2, [headers_01]
    pshufb          m1, [headers_23]
    pshufb          m3, [headers_45]
    pshufb          m4, [qno_bytes]
    por             m2, m1
    por             m2, m3
    pand            m0, m2, [pw_flat]
    pcmpeqw         m0, [pw_6]
    psllw           m1, m2, 9
    packsswb        m1, m0
    pmovmskb        is_248d, m1

    psllw           m1, m2, 4
    psllw           m4, 2
    pand            m1, [pw_class]
    pand            m4, [pw_qno]
    por             m4, m1
    pand            m2, [pw_dc]
    pxor            m2, [pw_dc_sign]
    pblendvb        m4, m2, m0
    por             m0, m4, m5
    paddw           m5, [pw_6]

    mov             is_flatd, is_248d
    shr             is_flatd, 8
    and             is_248d, areasd
    and             is_flatd, areasd
    lea             is_88d, [is_248q + is_flatq]
    xor             is_88d, areasd
    APPEND          end_88q, is_88
    APPEND          end_248q, is_248
    APPEND          end_flatq, is_flat
    add             segmentsq, gprsize
    dec             countd
    jg .loop

    STORE_SIZE      0, end_88
    STORE_SIZE      1, end_248
    STORE_SIZE      2, end_flat
    RET
