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
PAIR pw_column_bias, 0, 32
PAIR pw_low_word, -1, 0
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

; In: the sum and the difference of inputs 0 and 4, and the other three pairs. These may be m0, m4 and m1-m3.
; Out: m0-m7.
%macro TRANSFORM8 5
    pmaddwd         m7, %4, k_pw_odd0_13
    pmaddwd         m6, %4, k_pw_odd1_13
    pmaddwd         m8, %4, k_pw_odd2_13
    pmaddwd         m2, %4, k_pw_odd3_13
    MADD_ADD        m7, %5, k_pw_odd0_57, m9
    MADD_ADD        m6, %5, k_pw_odd1_57, m9
    MADD_ADD        m8, %5, k_pw_odd2_57, m9
    MADD_ADD        m2, %5, k_pw_odd3_57, m9
    ; The even parts 0 to 3 go to m0, m4, m1 and m5.
    pmaddwd         m9, %3, k_pw_outer
    pmaddwd         m1, %3, k_pw_inner
    psubd           m5, %1, m9
    paddd           m0, %1, m9
    psubd           m3, %2, m1
    paddd           m4, %2, m1
    SWAP            1, 3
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

; The sum and the difference of the rows' inputs 0 and 4. A row with only its first
; input x gives 8 x, wrapped, which then takes the place of both.
%macro START_ROWS 6 ; sum, difference, the four pairs; destroys m5-m7
%if mmsize == 64
    mova            m5, [pw_low_word]
    vpternlogd      m5, %3, %4, 0xea ; a & b | c
    vpternlogd      m5, %5, %6, 0xfe
    vptestnmd       k1, m5, m5
    pslld           m6, %3, 3
    mova            %1, k_pd_row_bias
    mova            %2, k_pd_row_bias
    vpdpwssd        %1, %3, k_pw_sum
    vpdpwssd        %2, %3, k_pw_difference
    vpsrad          %1{k1}, m6, 5
    vpsrad          %2{k1}, m6, 5
%else
    pand            m5, %3, [pw_low_word]
    por             m6, %4, %5
    por             m5, %6
    por             m5, m6
    pxor            m6, m6
    pcmpeqd         m5, m6
    pand            m6, m5, %3
    pandn           m5, %3
    pslld           m6, 3
    psrad           m6, 5
    paddd           m6, k_pd_row_bias
    pmaddwd         %2, m5, k_pw_difference
    pmaddwd         %1, m5, k_pw_sum
    paddd           %2, m6
    paddd           %1, m6
%endif
%endmacro

; Out: pairs in m0-m3. SSE4.1 gives two pairs, for columns 0-3 in m0 and m1 and for 4-7 in m4 and m5.
%macro FINISH_ROWS 6 ; saturate (else wrap), TRANSFORM8's inputs
    TRANSFORM8      %2, %3, %4, %5, %6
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
    mova            m10, m0
    mova            m11, m1
    mova            m12, m0
    mova            m13, m1
    vpermt2q        m10, k_low_quarters, m4
    vpermt2q        m11, k_low_quarters, m5
    vpermt2q        m12, k_high_quarters, m4
    vpermt2q        m13, k_high_quarters, m5
%elif mmsize == 32
    vinserti128     m10, m0, xm4, 1
    vinserti128     m11, m1, xm5, 1
    vperm2i128      m12, m0, m4, 0x31
    vperm2i128      m13, m1, m5, 0x31
%endif
%endmacro

%macro COLUMNS_88 0
    paddw           m0, [pw_column_bias]
    pmaddwd         m4, m0, k_pw_difference
    pmaddwd         m0, k_pw_sum
    TRANSFORM8      m0, m4, m1, m2, m3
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

%macro PICK_LEVELS 3 ; register, its pair, which eight levels are in m4
%if %3
    pshufb          m5, m4, [TABLE(gather_248) + 32 * (8 * %2 + %3)]
    por             %1, m5
%else
    pshufb          %1, m4, [TABLE(gather_248) + 32 * 8 * %2]
%endif
%endmacro

%macro DEQUANTISE 3 ; mode, register, its pair
%if %1 == 88
    mova            %2, [srcq + 32 * %3]
%endif
    pmullw          %2, [dequantq + stepq + Dequant.step + 32 * %3]
    pmulhrsw        %2, [dequantq + Dequant.weight + 32 * %3]
%endmacro

; The loads give the pairs in m9 and m12-m14.
%macro LOAD_ONE 1 ; mode
    BLOCK_POINTERS  nextq
%if %1 == 248
    ; Pick from each eight levels in turn.
    %assign %%from 0
    %rep 8
    vbroadcasti128  m4, [srcq + 16 * %%from]
    PICK_LEVELS     m9, 0, %%from
    PICK_LEVELS     m12, 1, %%from
    PICK_LEVELS     m13, 2, %%from
    PICK_LEVELS     m14, 3, %%from
    %assign %%from %%from + 1
    %endrep
%endif
    DEQUANTISE      %1, m9, 0
    DEQUANTISE      %1, m12, 1
    DEQUANTISE      %1, m13, 2
    DEQUANTISE      %1, m14, 3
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

; Beyond the end of the list, its last block is taken again.
%macro NEXT_BLOCK 2 ; result, block
    lea             %1, [%2 + Block_size]
    cmp             %1, lastq
    cmova           %1, lastq
%endmacro

%macro LOAD_TWO 1 ; mode
    LOAD_WHOLE      %1, nextq, m7, m8
    NEXT_BLOCK      nextq, nextq
    LOAD_WHOLE      %1, nextq, m4, m5
    vinserti32x8    m9, m7, ym4, 1
    vshufi32x4      m12, m7, m4, q3232
    vinserti32x8    m13, m8, ym5, 1
    vshufi32x4      m14, m8, m5, q3232
%endmacro

%macro FIND_PLACE 1 ; block
    movzx           strided, byte [%1 + Block.number]
    add             strided, strided
    mov             dstq, [placesq + strideq * 8 + Place.dst]
    mov             strideq, [placesq + strideq * 8 + Place.stride]
    lea             stride3q, [strideq * 3]
%endmacro

%macro STORE_BLOCK 5 ; block, lines 0 and 1, 2 and 3, 4 and 5, 6 and 7
    FIND_PLACE      %1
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
    mova            [rsp], m0
    mova            [rsp + 64], m4
%endmacro

; Taking a register apart would cost vector instructions, of which there are enough.
%macro COPY_BLOCK 2 ; block, its offset on the stack
    FIND_PLACE      %1
%assign %%line 0
%rep 2
    mov             srcq, [rsp + %2 + 16 * %%line]
    mov             [dstq], srcq
    mov             srcq, [rsp + %2 + 16 * %%line + 8]
    mov             [dstq + strideq], srcq
    mov             srcq, [rsp + %2 + 16 * %%line + 16]
    mov             [dstq + strideq * 2], srcq
    mov             srcq, [rsp + %2 + 16 * %%line + 24]
    mov             [dstq + stride3q], srcq
    %if %%line == 0
    lea             dstq, [dstq + strideq * 4]
    %endif
    %assign %%line 4
%endrep
%endmacro

; Out: what FINISH_ROWS needs, in m10-m14.
%macro START_BLOCK 1 ; mode
%if mmsize == 64
    LOAD_TWO        %1
%else
    LOAD_ONE        %1
%endif
    NEXT_BLOCK      nextq, nextq
%if %1 == 248
    SEPARATE_FIELDS m9, m12, m13, m14
%endif
    START_ROWS      m10, m11, m9, m12, m13, m14
%endmacro

%macro IDCT 1 ; mode
cglobal dv314_idct_%1, 5, 12, mmsize / 2, 128 * (mmsize / 64), block, levels, dequant, places, last, next, second, src, step, dst, stride, stride3
    CONSTANTS       pw_sum, pw_difference, pw_outer, pw_inner, pw_odd0_13, pw_odd0_57, pw_odd1_13, pw_odd1_57, \
                    pw_odd2_13, pw_odd2_57, pw_odd3_13, pw_odd3_57, pd_row_bias, low_quarters, high_quarters
%if mmsize == 64
    mova            m15, [high_words]
%else
    mova            m15, [rows_of_bytes]
%endif
    dec             lastd
    lea             lastq, [blockq + lastq * Block_size]
    mov             nextq, blockq
    START_BLOCK     %1
    FINISH_ROWS     %1 == 88, m10, m11, m12, m13, m14
    SAVE_MM_PERMUTATION loop_start

    ; One block's chain of dependencies is longer than the CPU looks ahead, so
    ; each turn does the columns of one, the rows of the next, and loads a third.
.loop:
    mova            m0, m10
    mova            m1, m11
    mova            m2, m12
    mova            m3, m13
    START_BLOCK     %1
    COLUMNS_%1
%if mmsize == 64
    STORE_TWO
%else
    STORE_ONE
%endif
    FINISH_ROWS     %1 == 88, m10, m11, m12, m13, m14
    LOAD_MM_PERMUTATION loop_start
%if mmsize == 64
    COPY_BLOCK      blockq, 0
    NEXT_BLOCK      secondq, blockq
    COPY_BLOCK      secondq, 32
%endif
    add             blockq, Block_size * mmsize / 32
    cmp             blockq, lastq
    jbe .loop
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
    START_ROWS      m0, m4, m0, m1, m2, m3
    FINISH_ROWS     %1 == 88, m0, m4, m1, m2, m3
    PERMUTE         0, 10, 1, 11, 2, 12, 3, 13, 10, 0, 11, 1, 12, 4, 13, 5, 4, 2, 5, 3
    START_ROWS      m0, m4, m0, m1, m2, m3
    FINISH_ROWS     %1 == 88, m0, m4, m1, m2, m3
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
