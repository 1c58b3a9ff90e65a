; SPDX-License-Identifier: LGPL-2.1-or-later

; Sorts blocks into their lists, the six of a macro block at once. AVX-512 takes four macro blocks.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

SECTION_RODATA 64

four_numbers:
%assign i 0
%rep 32
    dw 6 * (i / 8) + i % 8
    %assign i i + 1
%endrep

; The first words of two areas, from the 16 bytes at the first.
headers_01: db  1,  0, 15, 14, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1
headers_23: db -1, -1, -1, -1,  1,  0, 15, 14, -1, -1, -1, -1, -1, -1, -1, -1
headers_45: db -1, -1, -1, -1, -1, -1, -1, -1,  1,  0, 11, 10, -1, -1, -1, -1
qno_bytes:  times 8 db -1, 3
numbers:    dw 0, 1, 2, 3, 4, 5, 6, 7
; The same from a DIF block's first and last 64 bytes, and then its QNO.
headers:    db 5, 4, 19, 18, 33, 32, 47, 46, 61, 60, 71 + 48, 70 + 48, 3, 3, 3, 3
qno_word:   times 8 db -1, 12
pw_6:       times 8 dw 6 ; EOB, and the blocks in a macro block
pw_24:      times 8 dw 4 * 6
pw_mode:    times 8 dw 0x40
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

; Beyond the last segment, that one is read again.
%macro LOAD_HEADERS 2 ; register, which of the four
    lea             tempq, [segmentsq + gprsize * %2]
    cmp             tempq, lastq
    cmova           tempq, lastq
    mov             tempq, [tempq]
    movu            %1, [tempq + offsetq]
    vpermt2b        %1, m6, [tempq + offsetq + 16]
%endmacro

%macro APPEND_BY_MASK 2 ; the list's end, mask
    vpcompressw     m1{%2}{z}, m0
    kmovd           tempd, %2
    movu            [%1], m1
    popcnt          tempd, tempd
    lea             %1, [%1 + tempq * Block_size]
%endmacro

%if HAVE_AVX512ICL_EXTERNAL
INIT_ZMM avx512icl
cglobal dv314_sort, 5, 10, 16, lists, segments, offset, count, areas, last, temp, end_88, end_248, end_flat
    neg             areasd
    and             areasd, 0x0a0a0a0a
    xor             areasd, 0x3f3f3f3f
    shl             countd, 3 ; the bits of a mask, and the bytes of the pointers
    lea             lastq, [segmentsq + countq - gprsize]
    mov             end_88q, listsq
    lea             end_248q, [listsq + LIST_BLOCKS * Block_size]
    lea             end_flatq, [listsq + 2 * LIST_BLOCKS * Block_size]
    mova            m5, [four_numbers]
    vbroadcasti32x4 m6, [headers]
    vbroadcasti32x4 m7, [qno_word]
    vpbroadcastd    m8, [pw_flat]
    vpbroadcastd    m9, [pw_6]
    vpbroadcastd    m10, [pw_mode]
    vpbroadcastd    m11, [pw_class]
    vpbroadcastd    m12, [pw_qno]
    vpbroadcastd    m13, [pw_dc]
    vpbroadcastd    m14, [pw_dc_sign]
    vpbroadcastd    m15, [pw_24]
.loop:
    LOAD_HEADERS    m0, 0
    LOAD_HEADERS    m1, 1
    LOAD_HEADERS    m2, 2
    LOAD_HEADERS    m3, 3
    vshufi32x4      m0, m0, m1, 0
    vshufi32x4      m2, m2, m3, 0
    vshufi32x4      m2, m0, m2, q2020
    mov             tempd, 32
    cmp             countd, tempd
    cmovb           tempd, countd
    bzhi            tempd, areasd, tempd
    kmovd           k1, tempd
    pand            m0, m2, m8
    vpcmpeqw        k2{k1}, m0, m9
    vptestmw        k3{k1}, m2, m10
    kxord           k1, k1, k2
    kxord           k1, k1, k3

    pshufb          m0, m2, m7
    psllw           m1, m2, 4
    psllw           m0, 2
    pand            m0, m12
    vpternlogd      m0, m1, m11, 0xf8 ; a | b & c
    vpternlogd      m2, m13, m14, 0x6a ; a & b ^ c
    vmovdqu16       m0{k2}, m2
    por             m0, m5
    paddw           m5, m15
    APPEND_BY_MASK  end_88q, k1
    APPEND_BY_MASK  end_248q, k3
    APPEND_BY_MASK  end_flatq, k2
    add             segmentsq, 4 * gprsize
    sub             countd, 32
    jg .loop

    STORE_SIZE      0, end_88
    STORE_SIZE      1, end_248
    STORE_SIZE      2, end_flat
    RET
%endif
