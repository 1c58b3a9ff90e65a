; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

struc MacroblockChoice
    .qno:  resd LANES
    .bits: resd LANES
endstruc

struc BlockChoice
    .is_second:    resw LANES
    .class_number: resb LANES
    .pattern:      resb LANES
endstruc

%define TAG_BITS 13

VECTOR dwords_1,     dd, 1
VECTOR first_worth,  dd, (127 + 3) * 16
VECTOR most_error,   dd, 65535.0
VECTOR unsurveyed,   dd, 0x13000 << TAG_BITS | 1023
VECTOR class_3,      dd, 3 << 24
VECTOR second_mode,  dd, 1 << 16
VECTOR tag_mask,     dd, (1 << TAG_BITS) - 1
VECTOR top_byte_only, dd, 0x808080
; Puts each of the first words of a vector in both halves of a dword.
twice_words:
%assign i 0
%rep 16
    dw i, i
%assign i i + 1
%endrep
twice_bytes:
%assign i 0
%rep 8
    db 2 * i, 2 * i + 1, 2 * i, 2 * i + 1
%assign i i + 1
%endrep

SECTION .text

; Sets m12, m14 and m15 for COST, for the block at bitsq.
%macro LOAD_WORTH 0
    pmovzxwd      m11, [lambdaq + 2 * laneq]
    pmovzxwd      m12, [bitsq + Survey.activity]
    BLOCK_LAMBDA  m14, m11, m12
    mova          m12, [first_worth]
    psubd         m12, m14
    pslld         m12, 23 - 4
    mova          m14, [most_error]
%if mmsize == 64
    mova          m15, [twice_words]
%elif mmsize == 32
    mova          m15, [twice_bytes]
%endif
%endmacro

; Eight times the bits, shifted by TAG_BITS, is the bits in the high word. Uses m11.
%macro COST 3 ; dst, address of the errors, of the bits
    mulps          %1, m12, [%2]
    minps          %1, m14
    cvttps2dq      %1, %1
    pslld          %1, TAG_BITS
%if mmsize == 64
    mova         ym11, [%3]
    vpermw        m11, m15, m11
%elif mmsize == 32
    vbroadcasti128 m11, [%3]
    pshufb        m11, m15
%else
    movq          m11, [%3]
    punpcklwd     m11, m11
%endif
    paddd          %1, m11
%endmacro

; The stack of choose_qno, in vectors.
%define SUMS    0
%define LOW     16                  ; by pattern: the cost in classes 0 to 2
%define CLASS_3 (LOW + NB_PATTERNS)

%define IS_LOW(pattern)     (pattern >= 2 && pattern <= 10)
%define IS_CLASS_3(pattern) (pattern < 2 || pattern >= 6)

%macro COST_PATTERNS 1 ; number of modes
    pmovsxwd       m8, [bitsq + Survey.needs_class_3]
%if %1 == 2
    pmovsxwd       m9, [bitsq + Survey.needs_class_3 + Survey_size]
%endif
%assign %%p 0
%rep NB_PATTERNS
    %if %%p > 2
    cmp     patternsd, %%p
    je .add
    %endif
    COST           m0, errorq + %%p * 4 * LANES, bitsq + Survey.bits + %%p * ROW
    %if %1 == 2
    COST           m1, errorq + %%p * 4 * LANES + Survey_size, bitsq + Survey.bits + %%p * ROW + Survey_size
    %endif
    %if IS_LOW(%%p)
    por            m2, m0, m8
        %if %1 == 2
    por            m3, m1, m9
    pminud         m2, m3
        %endif
    mova [rsp + (LOW + %%p) * mmsize], m2
    %endif
    %if IS_CLASS_3(%%p)
        %if %1 == 2
    pminud         m0, m1
        %endif
    mova [rsp + (CLASS_3 + %%p) * mmsize], m0
    %endif
%assign %%p %%p + 1
%endrep
%endmacro

; With the costs of patterns 2 to 10 in m2-m10.
%macro ADD_LEAST 5 ; QNO, the patterns of its classes
    pminud         m0, m%2, [rsp + (CLASS_3 + %5) * mmsize]
%if %3 != %2
    pminud         m0, m%3
%endif
%if %4 != %3
    pminud         m0, m%4
%endif
%if mmsize == 64
    %assign %%sum 16 + %1
    paddd  m %+ %%sum, m0
%else
    paddd          m0, [rsp + (SUMS + %1) * mmsize]
    mova [rsp + (SUMS + %1) * mmsize], m0
%endif
%endmacro

%macro CHOOSE_QNO 0
cglobal dv314enc_choose_qno, 6, 10, 16 + 16 * (mmsize / 64), mmsize * (CLASS_3 + NB_PATTERNS), \
                             dst, surveys, lambda, blocks, modes, patterns, lane, count, error, bits
    mova           m0, [unsurveyed]
%assign i 3
%rep NB_PATTERNS - 3
    mova [rsp + (LOW + i) * mmsize], m0
    mova [rsp + (CLASS_3 + i) * mmsize], m0
%assign i i + 1
%endrep
    xor         laned, laned
.lanes:
    pxor           m0, m0
%assign i 0
%rep 16
    %if mmsize == 64
    %assign j 16 + i
    mova       m %+ j, m0
    %else
    mova [rsp + (SUMS + i) * mmsize], m0
    %endif
%assign i i + 1
%endrep
    lea        errorq, [surveysq + 4 * laneq + Survey.error]
    lea         bitsq, [surveysq + 2 * laneq]
    mov        countd, blocksd
.block:
    LOAD_WORTH
    cmp        modesd, 1
    jne .two_modes
    COST_PATTERNS   1
    jmp .add
.two_modes:
    COST_PATTERNS   2
.add:
%assign i 2
%rep 9
    mova       m %+ i, [rsp + (LOW + i) * mmsize]
%assign i i + 1
%endrep
    ADD_LEAST       0,  7,  9, 10, 12
    ADD_LEAST       1,  7,  8, 10, 11
    ADD_LEAST       2,  6,  8,  9, 11
    ADD_LEAST       3,  6,  7,  9, 10
    ADD_LEAST       4,  5,  7,  8, 10
    ADD_LEAST       5,  5,  6,  8,  9
    ADD_LEAST       6,  4,  6,  7,  9
    ADD_LEAST       7,  4,  5,  7,  8
    ADD_LEAST       8,  3,  5,  6,  8
    ADD_LEAST       9,  2,  4,  6,  7
    ADD_LEAST      10,  2,  4,  5,  7
    ADD_LEAST      11,  2,  3,  5,  6
    ADD_LEAST      12,  2,  2,  4,  6
    ADD_LEAST      13,  2,  2,  4,  1
    ADD_LEAST      14,  2,  2,  3,  0
    ADD_LEAST      15,  2,  2,  2,  0
    add        errorq, 2 * Survey_size
    add         bitsq, 2 * Survey_size
    dec        countd
    jg .block

    ; m0 is the least sum so far, m1 its QNO, and m2 the QNO in turn.
    pxor           m1, m1
    pxor           m2, m2
    psubd          m0, m1, [dwords_1]
%assign i 0
%rep 16
    %if mmsize == 64
    %assign j 16 + i
    pminud         m0, m %+ j
    vpcmpeqd       k1, m0, m %+ j
    vmovdqa32  m1{k1}, m2
    %else
    pminud         m0, [rsp + (SUMS + i) * mmsize]
    pcmpeqd        m3, m0, [rsp + (SUMS + i) * mmsize]
    pand           m3, m2
    pmaxsd         m1, m3
    %endif
    paddd          m2, [dwords_1]
%assign i i + 1
%endrep
    pand           m0, [tag_mask]
    mova [dstq + 4 * laneq + MacroblockChoice.qno], m1
    mova [dstq + 4 * laneq + MacroblockChoice.bits], m0
    add         laned, mmsize / 4
    cmp         laned, LANES
    jb .lanes
    RET
%endmacro

%macro STORE_DWORDS_AS 3 ; b or w, address, register number (destroyed)
%if mmsize == 64
    vpmovd%1     [%2], m%3
%elif mmsize == 32
    vextracti128  xm0, m%3, 1
    packssdw     xm%3, xm0
    %ifidn %1, w
    mova         [%2], xm%3
    %else
    packuswb     xm%3, xm%3
    movq         [%2], xm%3
    %endif
%else
    packssdw      m%3, m%3
    %ifidn %1, w
    movq         [%2], m%3
    %else
    packuswb      m%3, m%3
    movd         [%2], m%3
    %endif
%endif
%endmacro

%macro CHOOSE_CLASS 0
; An option is a dword of class << 24, mode << 16 and pattern. m4 is the best one, m5 its cost and m6 the next.
cglobal dv314enc_choose_class, 6, 12, 16, dst, surveys, lambda, qno, modes, patterns, tables, lane, count, error, \
                                          bits, pattern
    shl     patternsd, 5
    lea       tablesq, [dv314enc_tables]
    xor         laned, laned
.lanes:
    mova           m7, [qnoq + 4 * laneq]
    pslld          m7, 24
    por            m7, [top_byte_only]
    LOOKUP         m4, Tables.class_3, m7
    psrld          m4, 24
    por            m4, [class_3]
    pxor           m6, m6
    psubd          m5, m6, [dwords_1]
    lea        errorq, [surveysq + 4 * laneq + Survey.error]
    lea         bitsq, [surveysq + 2 * laneq]
    mov        countd, modesd
    LOAD_WORTH
.mode:
    pmovsxwd       m8, [bitsq + Survey.needs_class_3]
    xor      patternd, patternd
.pattern:
    COST           m0, errorq + 8 * patternq, bitsq + Survey.bits + 4 * patternq
    LOOKUP         m1, Tables.class_for + patternq, m7
    LOOKUP         m2, Tables.class_for + patternq + 16, m7
    pand           m2, m8                   ; class 3 or none, either of which is the greater
    pmaxub         m1, m2
    psrad          m2, m1, 31
    por            m0, m2
    por            m1, m6
%if mmsize == 64
    vpcmpud        k1, m0, m5, 1            ; <
    pminud         m5, m0
    vmovdqa32  m4{k1}, m1
%else
    pminud         m0, m5
    pcmpeqd        m2, m0, m5
    mova           m5, m0
    KEEP_OR_TAKE   m4, m1, m2
%endif
    paddd          m6, [dwords_1]
    add      patternd, 32
    cmp      patternd, patternsd
    jb .pattern
    mova           m6, [second_mode]
    add        errorq, Survey_size
    add         bitsq, Survey_size
    dec        countd
    jg .mode

    pslld          m1, m4, 15
    psrad          m1, 31
    psrld          m2, m4, 24
    pand           m4, [low_words]
    STORE_DWORDS_AS w, dstq + 2 * laneq + BlockChoice.is_second, 1
    STORE_DWORDS_AS b, dstq + laneq + BlockChoice.class_number, 2
    STORE_DWORDS_AS b, dstq + laneq + BlockChoice.pattern, 4
    add         laned, mmsize / 4
    cmp         laned, LANES
    jb .lanes
    RET
%endmacro

FOR_EACH_ISA CHOOSE_QNO
FOR_EACH_ISA CHOOSE_CLASS
