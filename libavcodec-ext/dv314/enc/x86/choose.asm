; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

struc MacroblockChoice
    .qno:  resd LANES
    .bits: resd LANES
endstruc

struc BlockChoice
    .is_248:       resw LANES
    .class_number: resb LANES
    .pattern:      resb LANES
endstruc

%define TAG_BITS 13

VECTOR dwords_1,     dd, 1
VECTOR dwords_5,     dd, 5
VECTOR low_byte_only, dd, 0x80808000
VECTOR low_nibble,   dd, 0x8080800f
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

; Sets m12-m15 for COST, for the block at bitsq.
%macro LOAD_EXCHANGE 0
    pmovzxbd      m13, [exchangeq + laneq]
    pmovzxbd      m12, [exchangeq + laneq + LANES]
    pmovsxwd      m14, [bitsq + Survey.is_smooth]
    SELECT        m13, m12, m14
    por           m14, m13, [low_byte_only]
    pand          m14, [low_nibble]
    LOOKUP        m12, Tables.error_scale, m14
    psrld         m13, 4
    paddd         m13, [dwords_5]
    mova          m14, [low_words]
%if mmsize == 64
    mova          m15, [twice_words]
%else
    mova          m15, [twice_bytes]
%endif
%endmacro

; Eight times the bits, shifted by TAG_BITS, is the bits in the high word. Uses m11.
%macro COST 3 ; dst, address of the errors, of the bits
    pmulld         %1, m12, [%2]
    vpsrlvd        %1, %1, m13
    pminud         %1, m14
    pslld          %1, TAG_BITS
%if mmsize == 64
    mova         ym11, [%3]
    vpermw        m11, m15, m11
%else
    vbroadcasti128 m11, [%3]
    pshufb        m11, m15
%endif
    paddd          %1, m11
%endmacro

; The stack of choose_qno, in vectors.
%define SUMS    0
%define LOW     16                  ; by pattern: the cost in classes 0 to 2
%define CLASS_3 (LOW + NB_PATTERNS)

; Classes 0 to 2 use patterns 0 to 8, and class 3 patterns 4 to 12.
%macro COST_PATTERNS 1 ; number of modes
    pmovsxwd       m8, [bitsq + Survey.needs_class_3]
%if %1 == 2
    pmovsxwd       m9, [bitsq + Survey.needs_class_3 + Survey_size]
%endif
%assign %%p 0
%rep NB_PATTERNS
    COST           m0, errorq + %%p * 4 * LANES, bitsq + Survey.bits + %%p * ROW
    %if %1 == 2
    COST           m1, errorq + %%p * 4 * LANES + Survey_size, bitsq + Survey.bits + %%p * ROW + Survey_size
    %endif
    %if %%p <= 8
    por            m2, m0, m8
        %if %1 == 2
    por            m3, m1, m9
    pminud         m2, m3
        %endif
    mova [rsp + (LOW + %%p) * mmsize], m2
    %endif
    %if %%p >= 4
        %if %1 == 2
    pminud         m0, m1
        %endif
    mova [rsp + (CLASS_3 + %%p) * mmsize], m0
    %endif
%assign %%p %%p + 1
%endrep
%endmacro

; With the costs of patterns 0 to 8 in m0-m8.
%macro ADD_LEAST 5 ; QNO, the patterns of its classes
    pminud         m9, m%2, [rsp + (CLASS_3 + %5) * mmsize]
%if %3 != %2
    pminud         m9, m%3
%endif
%if %4 != %3
    pminud         m9, m%4
%endif
%if mmsize == 64
    %assign %%sum 16 + %1
    paddd  m %+ %%sum, m9
%else
    paddd          m9, [rsp + (SUMS + %1) * mmsize]
    mova [rsp + (SUMS + %1) * mmsize], m9
%endif
%endmacro

%macro CHOOSE_QNO 0
cglobal dv314enc_choose_qno, 5, 10, mmsize / 2, mmsize * (CLASS_3 + NB_PATTERNS), \
                             dst, surveys, exchange, blocks, modes, lane, count, error, bits, tables
    lea       tablesq, [dv314enc_tables]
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
    LOAD_EXCHANGE
    cmp        modesd, 1
    jne .two_modes
    COST_PATTERNS   1
    jmp .add
.two_modes:
    COST_PATTERNS   2
.add:
%assign i 0
%rep 9
    mova       m %+ i, [rsp + (LOW + i) * mmsize]
%assign i i + 1
%endrep
    ADD_LEAST       0, 5, 7, 8, 12
    ADD_LEAST       1, 5, 6, 8, 11
    ADD_LEAST       2, 4, 6, 7, 11
    ADD_LEAST       3, 4, 5, 7, 8
    ADD_LEAST       4, 3, 5, 6, 8
    ADD_LEAST       5, 3, 4, 6, 7
    ADD_LEAST       6, 2, 4, 5, 7
    ADD_LEAST       7, 2, 3, 5, 6
    ADD_LEAST       8, 1, 3, 4, 6
    ADD_LEAST       9, 0, 2, 4, 5
    ADD_LEAST      10, 0, 2, 3, 5
    ADD_LEAST      11, 0, 1, 3, 4
    ADD_LEAST      12, 0, 0, 2, 4
    ADD_LEAST      13, 0, 0, 2, 10
    ADD_LEAST      14, 0, 0, 1, 9
    ADD_LEAST      15, 0, 0, 0, 9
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
    vpblendvb      m1, m1, m2, m3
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
%else
    vextracti128  xm0, m%3, 1
    packssdw     xm%3, xm0
    %ifidn %1, w
    mova         [%2], xm%3
    %else
    packuswb     xm%3, xm%3
    movq         [%2], xm%3
    %endif
%endif
%endmacro

%macro CHOOSE_CLASS 0
; An option is a dword of class << 24, mode << 16 and pattern. m4 is the best one, m5 its cost and m6 the next.
cglobal dv314enc_choose_class, 5, 11, 16, dst, surveys, exchange, qno, modes, tables, lane, count, error, bits, pattern
    lea       tablesq, [dv314enc_tables]
    xor         laned, laned
.lanes:
    mova           m7, [qnoq + 4 * laneq]
    pslld          m7, 24
    por            m7, [top_byte_only]
    pxor           m4, m4
    pxor           m6, m6
    psubd          m5, m6, [dwords_1]
    lea        errorq, [surveysq + 4 * laneq + Survey.error]
    lea         bitsq, [surveysq + 2 * laneq]
    mov        countd, modesd
    LOAD_EXCHANGE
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
    vpblendvb      m4, m1, m4, m2
%endif
    paddd          m6, [dwords_1]
    add      patternd, 32
    cmp      patternd, 32 * NB_PATTERNS
    jb .pattern
    paddd          m6, m14, [dwords_1]
    add        errorq, Survey_size
    add         bitsq, Survey_size
    dec        countd
    jg .mode

    pslld          m1, m4, 15
    psrad          m1, 31
    psrld          m2, m4, 24
    pand           m4, m14
    STORE_DWORDS_AS w, dstq + 2 * laneq + BlockChoice.is_248, 1
    STORE_DWORDS_AS b, dstq + laneq + BlockChoice.class_number, 2
    STORE_DWORDS_AS b, dstq + laneq + BlockChoice.pattern, 4
    add         laned, mmsize / 4
    cmp         laned, LANES
    jb .lanes
    RET
%endmacro

FOR_EACH_ISA CHOOSE_QNO
FOR_EACH_ISA CHOOSE_CLASS
