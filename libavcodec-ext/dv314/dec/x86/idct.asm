; SPDX-License-Identifier: LGPL-2.1-or-later

; Dequantisation and inverse DCTs, with the arithmetic of ../idct.c, which
; reproduces the rounding of FFmpeg's simple_idct.
;
; A block takes 256 bits of each register, so SSE4.1 does half of one at a time,
; AVX2 one and AVX-512 two. Four registers hold the input pairs (4, 0), (2, 6), (1, 3) and (5, 7) of
; eight transforms, a dword each: first of the rows, then of the columns.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

SECTION_RODATA 64

%define COS1 22725
%define COS2 21407
%define COS3 19266
%define COS4 16383
%define COS5 12873
%define COS6 8867
%define COS7 4520
; Scaled by 8, to end with the same shift as the 8-point columns.
%define COS2_248 2676 * 8
%define COS4_248 2048 * 8
%define COS6_248 1108 * 8

; The high words of two rows of two blocks, as A's rows and then B's.
high_words:
%assign i 0
%rep 32
    dw 1 + 2 * (i & 7) + 32 * (i >> 3 & 1) + 16 * (i >> 4)
    %assign i i + 1
%endrep
low_quarters:  dq 0, 1,  8,  9, 4, 5, 12, 13
high_quarters: dq 2, 3, 10, 11, 6, 7, 14, 15
field_signs:   times 8 dw 1
               times 8 dw -1
               times 8 dw 1
               times 8 dw -1

%macro PAIR 3 ; name, factor of the low word, of the high word
%1: times 16 dw %2, %3
%endmacro

PAIR pw_sum,         COS4,  COS4
PAIR pw_difference, -COS4,  COS4
PAIR pw_outer,       COS2,  COS6
PAIR pw_inner,       COS6, -COS2
PAIR pw_odd0_13,     COS1,  COS3
PAIR pw_odd0_57,     COS5,  COS7
PAIR pw_odd1_13,     COS3, -COS7
PAIR pw_odd1_57,    -COS1, -COS5
PAIR pw_odd2_13,     COS5, -COS1
PAIR pw_odd2_57,     COS7,  COS3
PAIR pw_odd3_13,     COS7, -COS5
PAIR pw_odd3_57,     COS3, -COS1
PAIR pw_sum_248,         COS4_248,  COS4_248
PAIR pw_difference_248, -COS4_248,  COS4_248
PAIR pw_outer_248,       COS2_248,  COS6_248
PAIR pw_inner_248,       COS6_248, -COS2_248
PAIR pw_flat_factor, 0, COS4 ^ 2048
PAIR pw_column_bias, 0, 32
PAIR pw_low_word, -1, 0
pd_3:        times 16 dd 3
pd_row_bias: times 16 dd 1 << 10
pd_248_bias: times 16 dd 1 << 19
rows_of_bytes: dd 0, 4, 1, 5, 2, 6, 3, 7

SECTION .text

; AVX-512 has registers to spare for the constants that every block needs.
%macro CONSTANTS 1-*
%assign %%reg 16
%rep %0
%if mmsize == 64
    mova            m %+ %%reg, [%1]
    %xdefine k_%1   m %+ %%reg
%else
    %xdefine k_%1   [%1]
%endif
    %assign %%reg %%reg + 1
    %rotate 1
%endrep
%endmacro

%macro MADD_ADD 4 ; sum, pairs, factors, temporary
%if mmsize == 64
    vpdpwssd        %1, %2, %3
%else
    pmaddwd         %4, %2, %3
    paddd           %1, %4
%endif
%endmacro

%macro BUTTERFLY 3 ; a -> a + b, b -> a - b, temporary
    psubd           m%3, m%1, m%2
    paddd           m%1, m%2
    SWAP            %2, %3
%endmacro

; In: m0 and m4, the sum and difference of inputs 0 and 4, and the other pairs in m1-m3.
; Out: m0-m7.
%macro TRANSFORM8 0
    pmaddwd         m5, m1, k_pw_outer
    pmaddwd         m1, k_pw_inner
    pmaddwd         m7, m2, k_pw_odd0_13
    pmaddwd         m6, m2, k_pw_odd1_13
    pmaddwd         m8, m2, k_pw_odd2_13
    pmaddwd         m2, k_pw_odd3_13
    MADD_ADD        m7, m3, k_pw_odd0_57, m9
    MADD_ADD        m6, m3, k_pw_odd1_57, m9
    MADD_ADD        m8, m3, k_pw_odd2_57, m9
    MADD_ADD        m2, m3, k_pw_odd3_57, m9
    BUTTERFLY       0, 5, 9 ; even parts 0 and 3
    BUTTERFLY       4, 1, 9 ; 1 and 2
    BUTTERFLY       0, 7, 9
    BUTTERFLY       4, 6, 9
    BUTTERFLY       1, 8, 9
    BUTTERFLY       5, 2, 9
    ; Outputs 1 to 5 are in m4, m1, m5, m2 and m8.
    SWAP            1, 4
    SWAP            2, 4
    SWAP            3, 5
    SWAP            5, 8
%endmacro

; In and out: pairs in m0-m3. SSE4.1 gives two pairs, for columns 0-3 in m0 and m1 and for 4-7 in m4 and m5.
%macro ROWS 1 ; saturate (else wrap)
    ; A row with only its first input x gives 8 x, wrapped: shift it, and use the factor 2^11.
%if mmsize == 64
    pand            m5, m0, [pw_low_word]
    mova            m4, m1
    vpternlogd      m4, m2, m3, 0xfe
    por             m5, m4
    vptestnmd       k1, m5, m5
    vpslld          m0{k1}, m0, 3
    mova            m5, k_pw_sum
    mova            m6, k_pw_difference
    vpxord          m5{k1}, m5, [pw_flat_factor]
    vpxord          m6{k1}, m6, [pw_flat_factor]
    mova            m4, k_pd_row_bias
    mova            m7, k_pd_row_bias
    vpdpwssd        m4, m0, m6
    vpdpwssd        m7, m0, m5
    SWAP            0, 7
%else
    pand            m5, m0, [pw_low_word]
    por             m4, m1, m2
    por             m5, m3
    por             m5, m4
    pxor            m4, m4
    pcmpeqd         m5, m4
%if cpuflag(avx2)
    pand            m4, m5, [pd_3]
    vpsllvd         m0, m0, m4
%else
    pslld           m4, m0, 3
    pxor            m4, m0
    pand            m4, m5
    pxor            m0, m4
%endif
    pand            m5, [pw_flat_factor]
    pxor            m4, m5, k_pw_difference
    pxor            m5, k_pw_sum
    pmaddwd         m4, m0
    pmaddwd         m0, m5
    paddd           m4, k_pd_row_bias
    paddd           m0, k_pd_row_bias
%endif
    TRANSFORM8
%if %1
    REPX {psrad x, 11}, m0, m1, m2, m3, m4, m5, m6, m7
%else
    REPX {pslld x, 5},  m0, m1, m2, m3, m4, m5, m6, m7
    REPX {psrad x, 16}, m0, m1, m2, m3, m4, m5, m6, m7
%endif
    ; Packing puts the rows that pair up side by side. What is left is to transpose dwords.
    packssdw        m0, m1
    packssdw        m2, m3
    packssdw        m4, m5
    packssdw        m6, m7
    shufps          m1, m0, m2, q3131
    shufps          m0, m2, q2020
    shufps          m5, m4, m6, q3131
    shufps          m4, m6, q2020
%if mmsize == 64
    mova            m2, m0
    mova            m3, m1
    vpermt2q        m0, k_low_quarters, m4
    vpermt2q        m1, k_low_quarters, m5
    vpermt2q        m2, k_high_quarters, m4
    vpermt2q        m3, k_high_quarters, m5
%elif mmsize == 32
    vperm2i128      m2, m0, m4, 0x31
    vperm2i128      m3, m1, m5, 0x31
    vinserti128     m0, xm4, 1
    vinserti128     m1, xm5, 1
%endif
%endmacro

%macro COLUMNS_88 0
    paddw           m0, [pw_column_bias]
    pmaddwd         m4, m0, k_pw_difference
    pmaddwd         m0, k_pw_sum
    TRANSFORM8
%endmacro

%macro FIELD_COLUMNS 5 ; pair (2, 0) -> line 0, pair (1, 3) -> line 3, line 1, line 2, temporary
    mova            m%3, [pd_248_bias]
    mova            m%4, m%3
    MADD_ADD        m%3, m%1, [pw_difference_248], m%5
    MADD_ADD        m%4, m%1, [pw_sum_248], m%5
    SWAP            %1, %4
    pmaddwd         m%4, m%2, [pw_inner_248]
    pmaddwd         m%2, [pw_outer_248]
    BUTTERFLY       %1, %2, %5
    BUTTERFLY       %3, %4, %5
%endmacro

%macro COLUMNS_248 0
    SWAP            1, 6
    SWAP            1, 2
    SWAP            3, 7
    FIELD_COLUMNS   0, 6, 2, 4, 8
    FIELD_COLUMNS   1, 7, 3, 5, 8
%endmacro

; The sums are in the low 128 bits of a block and the differences in the high.
%macro SEPARATE_FIELDS 1-*
%rep %0
    vpermq          m4, %1, q1032
    pmullw          %1, [field_signs]
    paddw           %1, m4
    %rotate 1
%endrep
%endmacro

%macro BLOCK_POINTERS 1 ; block
    movzx           srcd, byte [%1 + Block.number]
    movzx           stepd, byte [%1 + Block.value]
    shl             srcd, 7
    shl             stepd, 7
    add             srcq, levelsq
%endmacro

%macro LOAD_ONE 1 ; mode
    BLOCK_POINTERS  nextq
%assign %%pair 0
%rep 4
%if %1 == 248
    ; Pick from each eight levels in turn.
    %assign %%from 0
    %rep 8
    vbroadcasti128  m4, [srcq + 16 * %%from]
    %if %%from
    pshufb          m4, [TABLE(gather_248) + 32 * (8 * %%pair + %%from)]
    por             m %+ %%pair, m4
    %else
    pshufb          m %+ %%pair, m4, [TABLE(gather_248) + 32 * 8 * %%pair]
    %endif
    %assign %%from %%from + 1
    %endrep
%else
    mova            m %+ %%pair, [srcq + 32 * %%pair]
%endif
    pmullw          m %+ %%pair, [dequantq + stepq + Dequant.step + 32 * %%pair]
    pmulhrsw        m %+ %%pair, [dequantq + Dequant.weight + 32 * %%pair]
    %assign %%pair %%pair + 1
%endrep
%endmacro

%macro LOAD_WHOLE 4 ; mode, block, its first half, its second half
    BLOCK_POINTERS  %2
%if %1 == 248
    mova            m6, [srcq]
    mova            %3, [dequantq + Dequant.source]
    mova            %4, [dequantq + Dequant.source + 64]
    vpermi2w        %3, m6, [srcq + 64]
    vpermi2w        %4, m6, [srcq + 64]
%else
    mova            %3, [srcq]
    mova            %4, [srcq + 64]
%endif
    pmullw          %3, [dequantq + stepq + Dequant.step]
    pmullw          %4, [dequantq + stepq + Dequant.step + 64]
    pmulhrsw        %3, [dequantq + Dequant.weight]
    pmulhrsw        %4, [dequantq + Dequant.weight + 64]
%endmacro

; The last of an odd number of blocks is done twice.
%macro SECOND_BLOCK 1 ; first block
    lea             secondq, [%1 + Block_size]
    cmp             secondq, endq
    cmove           secondq, %1
%endmacro

%macro LOAD_TWO 1 ; mode
    SECOND_BLOCK    nextq
    LOAD_WHOLE      %1, nextq, m0, m2
    LOAD_WHOLE      %1, secondq, m4, m5
    vshufi32x4      m1, m0, m4, q3232
    vshufi32x4      m3, m2, m5, q3232
    vinserti32x8    m0, ym4, 1
    vinserti32x8    m2, ym5, 1
%endmacro

%macro STORE_BLOCK 5 ; block, lines 0 and 1, 2 and 3, 4 and 5, 6 and 7
    movzx           strided, byte [%1 + Block.number]
    add             strided, strided
    mov             dstq, [placesq + strideq * 8 + Place.dst]
    mov             strideq, [placesq + strideq * 8 + Place.stride]
    lea             stride3q, [strideq * 3]
    movq            [dstq], %2
    movhps          [dstq + strideq], %2
    movq            [dstq + strideq * 2], %3
    movhps          [dstq + stride3q], %3
    lea             dstq, [dstq + strideq * 4]
    movq            [dstq], %4
    movhps          [dstq + strideq], %4
    movq            [dstq + strideq * 2], %5
    movhps          [dstq + stride3q], %5
%endmacro

%macro STORE_ONE 0
    REPX {psrad x, 20}, m0, m1, m2, m3, m4, m5, m6, m7
    packssdw        m0, m1
    packssdw        m2, m3
    packssdw        m4, m5
    packssdw        m6, m7
    packuswb        m0, m2
    packuswb        m4, m6
    vpermd          m0, m15, m0
    vpermd          m4, m15, m4
    vextracti128    xm2, m0, 1
    vextracti128    xm6, m4, 1
    STORE_BLOCK     blockq, xm0, xm2, xm4, xm6
%endmacro

%macro STORE_TWO 0
    vpermt2w        m0, m15, m2
    vpermt2w        m1, m15, m3
    vpermt2w        m4, m15, m6
    vpermt2w        m5, m15, m7
    REPX {psraw x, 4}, m0, m1, m4, m5
    packuswb        m0, m1
    packuswb        m4, m5
    vextracti32x4   xm1, ym0, 1
    vextracti32x4   xm5, ym4, 1
    STORE_BLOCK     blockq, xm0, xm1, xm4, xm5
    vextracti32x4   xm2, m0, 2
    vextracti32x4   xm3, m0, 3
    vextracti32x4   xm6, m4, 2
    vextracti32x4   xm7, m4, 3
    SECOND_BLOCK    blockq
    STORE_BLOCK     secondq, xm2, xm3, xm6, xm7
%endmacro

%macro FIRST_HALF 1 ; mode
%if mmsize == 64
    LOAD_TWO        %1
%else
    LOAD_ONE        %1
%endif
%if %1 == 248
    SEPARATE_FIELDS m0, m1, m2, m3
%endif
    ROWS            %1 == 88
    add             nextq, Block_size * mmsize / 32
%endmacro

%macro IDCT 1 ; mode
cglobal dv314_idct_%1, 5, 12, mmsize / 2, block, levels, dequant, places, end, next, second, src, step, dst, stride, stride3
    CONSTANTS       pw_sum, pw_difference, pw_outer, pw_inner, pw_odd0_13, pw_odd0_57, pw_odd1_13, pw_odd1_57, \
                    pw_odd2_13, pw_odd2_57, pw_odd3_13, pw_odd3_57, pd_row_bias, low_quarters, high_quarters
%if mmsize == 64
    mova            m15, [high_words]
%else
    mova            m15, [rows_of_bytes]
%endif
    imul            endd, Block_size
    add             endq, blockq
    mov             nextq, blockq
    FIRST_HALF      %1
    mova            m10, m0
    mova            m11, m1
    mova            m12, m2
    mova            m13, m3

    ; One block's chain of dependencies is longer than the CPU looks ahead, so the
    ; rows of the next block come before the columns of this one, which wait in m10-m13.
.loop:
    cmp             nextq, endq
    jae .columns
    FIRST_HALF      %1
.columns:
%assign %%i 0
%rep 4
    %assign %%held %%i + 10
    %assign %%free %%i + 4
    mova            m %+ %%free, m %+ %%held
    mova            m %+ %%held, m %+ %%i
    SWAP            %%i, %%free
    %assign %%i %%i + 1
%endrep
    COLUMNS_%1
%if mmsize == 64
    STORE_TWO
%else
    STORE_ONE
%endif
    add             blockq, Block_size * mmsize / 32
    cmp             blockq, endq
    jb .loop
    RET
%endmacro

%macro LOAD_HALF 3 ; mode, half, first register
%assign %%pair 0
%rep 4
    %assign %%to %3 + %%pair
    %assign %%at 32 * %%pair + 16 * %2
%if %1 == 248
    %assign %%from 0
    %rep 8
    mova            m4, [srcq + 16 * %%from]
    pshufb          m4, [TABLE(gather_248) + 32 * (8 * %%pair + %%from) + 16 * %2]
    %if %%from
    por             m %+ %%to, m4
    %else
    SWAP            %%to, 4
    %endif
    %assign %%from %%from + 1
    %endrep
%else
    mova            m %+ %%to, [srcq + %%at]
%endif
    pmullw          m %+ %%to, [dequantq + stepq + Dequant.step + %%at]
    pmulhrsw        m %+ %%to, [dequantq + Dequant.weight + %%at]
    %assign %%pair %%pair + 1
%endrep
%endmacro

; Out: lines 0-3 of four columns in %2, and lines 4-7 in %3.
%macro HALF_COLUMNS 3 ; mode, two registers
    COLUMNS_%1
    REPX {psrad x, 20}, m0, m1, m2, m3, m4, m5, m6, m7
    packssdw        m0, m1
    packssdw        m2, m3
    packssdw        m4, m5
    packssdw        m6, m7
    packuswb        m0, m2
    packuswb        m4, m6
    SWAP            0, %2
    SWAP            4, %3
%endmacro

%macro IDCT_BY_HALVES 1 ; mode
cglobal dv314_idct_%1, 5, 10, 16, block, levels, dequant, places, count, src, step, dst, stride, stride3
    CONSTANTS       pw_sum, pw_difference, pw_outer, pw_inner, pw_odd0_13, pw_odd0_57, pw_odd1_13, pw_odd1_57, \
                    pw_odd2_13, pw_odd2_57, pw_odd3_13, pw_odd3_57, pd_row_bias
.loop:
    BLOCK_POINTERS  blockq
    LOAD_HALF       %1, 0, 0
    LOAD_HALF       %1, 1, 10
%if %1 == 248
    SUMSUB_BA       w, 10, 0, 4
    SUMSUB_BA       w, 11, 1, 4
    SUMSUB_BA       w, 12, 2, 4
    SUMSUB_BA       w, 13, 3, 4
    PERMUTE         0, 10, 1, 11, 2, 12, 3, 13, 10, 0, 11, 1, 12, 2, 13, 3
%endif
    ROWS            %1 == 88
    PERMUTE         0, 10, 1, 11, 2, 12, 3, 13, 10, 0, 11, 1, 12, 4, 13, 5, 4, 2, 5, 3
    ROWS            %1 == 88
    PERMUTE         0, 10, 1, 11, 2, 0, 3, 1, 14, 4, 15, 5, 10, 2, 11, 3, 4, 14, 5, 15
    HALF_COLUMNS    %1, 10, 11
    PERMUTE         0, 12, 1, 13, 2, 14, 3, 15, 12, 0, 13, 1, 14, 2, 15, 3
    HALF_COLUMNS    %1, 12, 13
    SBUTTERFLY      dq, 10, 12, 0
    SBUTTERFLY      dq, 11, 13, 0
    STORE_BLOCK     blockq, m10, m12, m11, m13
    add             blockq, Block_size
    dec             countd
    jg .loop
    RET
%endmacro

INIT_XMM sse4
IDCT_BY_HALVES 88
IDCT_BY_HALVES 248

INIT_YMM avx2
IDCT 88
IDCT 248

%if HAVE_AVX512ICL_EXTERNAL
INIT_ZMM avx512icl
IDCT 88
IDCT 248
%endif
