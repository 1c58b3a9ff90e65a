; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

VECTOR words_1,   dw, 1
VECTOR max_error, dd, 0xffffff
interleave_low:  dq 0, 1, 8, 9, 2, 3, 10, 11
interleave_high: dq 4, 5, 12, 13, 6, 7, 14, 15

SECTION .text

%macro PREPARE_ROUNDING 3 ; bias, reciprocal of the step, half
    BY_PATTERN     %1, rounding, patternq + %3 * mmsize / 2, m0
    BY_PATTERN     %2, inverse_step, patternq + %3 * mmsize / 2, m0
    BY_PATTERN     m1, step, patternq + %3 * mmsize / 2, m0
    paddw          %1, %1
    pmullw         %1, m1
    paddw          %1, m1
    psubw          %1, [words_1]
    psllw          %2, 2
%endmacro

%macro QUANTIZE 0
cglobal dv314enc_quantize, 3, 9, 6, dst, src, pattern, tables, lanes, offset, area, sizes, count
    lea       tablesq, [dv314enc_tables]
    mov        lanesd, LANES
.lanes:
    mov       offsetd, LANES
    FOR_AREAS
    PREPARE_ROUNDING m2, m3, 0
    PREPARE_ROUNDING m4, m5, 1
.position:
    paddusw        m0, m2, [srcq + 2 * offsetq]
    paddusw        m1, m4, [srcq + 2 * offsetq + mmsize]
    pmulhuw        m0, m3
    pmulhuw        m1, m5
    packuswb       m0, m1
    TO_LANE_ORDER  m0, m1
    mova [dstq + offsetq], m0
    add       offsetd, LANES
    END_AREAS
    add          dstq, mmsize
    add          srcq, 2 * mmsize
    add      patternq, mmsize
    sub        lanesd, mmsize
    jg .lanes
    RET
%endmacro

%macro COUNT_BITS 0
cglobal dv314enc_count_bits, 2, 5, LENGTH_REGS, bits, levels, tables, lanes, offset
    lea       tablesq, [dv314enc_tables]
    LOAD_LENGTHS
    mov        lanesd, LANES
.lanes:
    mova           m4, [bytes_0x70]
    mova           m6, [words_eob]
    mova           m7, m6
    mov       offsetd, LANES
.seven:
    ; Seven codes cannot overflow a byte.
    pxor           m5, m5
%assign i 0
%rep 7
    mova           m0, [levelsq + offsetq + i * LANES]
    AMP_GROUP      m1, m0, m2
    ADD_CODE_BITS  m5, m5, m4, m1, m0, m2, m3
%assign i i + 1
%endrep
    WIDEN           0, 1, 5
    paddw          m6, m0
    paddw          m7, m1
    add       offsetd, 7 * LANES
    cmp       offsetd, 64 * LANES
    jb .seven
    mova      [bitsq], m6
    mova [bitsq + mmsize], m7
    add         bitsq, 2 * mmsize
    add       levelsq, mmsize
    sub        lanesd, mmsize
    jg .lanes
    RET
%endmacro

; Squares are summed in dwords: once for pairs of lanes, and once for the even lane of each pair.
%macro ADD_SQUARES 4 ; pair sums, even sums, words (destroyed), tmp
    pand            %4, %3, [low_words]
%if mmsize == 64
    vpdpwssd        %1, %3, %3
    vpdpwssd        %2, %4, %4
%else
    pmaddwd         %3, %3
    pmaddwd         %4, %4
    paddd           %1, %3
    paddd           %2, %4
%endif
%endmacro

%macro STORE_ERRORS 4 ; address, pair sums, even sums, tmp (all destroyed)
    psubd           %2, %3
    psrld           %2, 4
    psrld           %3, 4
    pminud          %2, [max_error]
    pminud          %3, [max_error]
    cvtdq2ps        %2, %2
    cvtdq2ps        %3, %3
    punpckhdq       %4, %3, %2
    punpckldq       %3, %2
%if mmsize == 64
    mova            %2, [interleave_low]
    vpermi2q        %2, %3, %4
    mova          [%1], %2
    mova            %2, [interleave_high]
    vpermi2q        %2, %3, %4
%elif mmsize == 32
    vperm2i128      %2, %3, %4, 0x20
    mova          [%1], %2
    vperm2i128      %2, %3, %4, 0x31
%else
    mova          [%1], %3
    mova            %2, %4
%endif
    mova [%1 + mmsize], %2
%endmacro

%macro MEASURE_ERROR 0
cglobal dv314enc_measure_error, 4, 11, 8, error, src, pattern, levels, tables, lanes, offset, area, sizes, count, weights
    lea       tablesq, [dv314enc_tables]
    mov        lanesd, LANES
.lanes:
    mova           m5, [srcq + Spectrum.is_248]
    pxor           m6, m6
    pxor           m7, m7
    lea      weightsq, [tablesq + Tables.weights + Weights_size]
    mov       offsetd, LANES
    FOR_AREAS
    BY_PATTERN     m4, step, patternq, m0
    psllw          m4, 6
.position:
    mova           m0, [srcq + 2 * offsetq]
    pmovzxbw       m1, [levelsq + offsetq]
    BY_MODE        m2, weightsq + Weights.inverse, m5, m3
    psrlw          m0, 1
    pmullw         m1, m4
    psubw          m0, m1
    pmulhrsw       m0, m2
    ADD_SQUARES    m6, m7, m0, m1
    add       offsetd, LANES
    add      weightsq, Weights_size
    END_AREAS
    STORE_ERRORS errorq, m6, m7, m0
    add        errorq, 2 * mmsize
    add          srcq, mmsize
    add      patternq, mmsize / 2
    add       levelsq, mmsize / 2
    sub        lanesd, mmsize / 2
    jg .lanes
    RET
%endmacro

FOR_EACH_ISA QUANTIZE
FOR_EACH_ISA COUNT_BITS
FOR_EACH_ISA MEASURE_ERROR
