; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

SECTION .text

%macro ROUND 5 ; dst, address, inverse step, rounding, dead zone
    pmulhuw        %1, %3, [%2]
%if mmsize == 64
    vpcmpw         k1, %5, %1, 2            ; <=
    vpaddw  %1{k1}{z}, %1, %4
%else
    pcmpgtw        m2, %5, %1
    paddw          %1, %4
    pandn          %1, m2, %1
%endif
    psrlw          %1, 6
%endmacro

%macro QUANTIZE 0
cglobal dv314enc_quantize, 3, 9, 10, dst, src, pattern, tables, lanes, offset, area, sizes, count
    lea       tablesq, [dv314enc_tables]
    mov        lanesd, LANES
.lanes:
    mov       offsetd, LANES
    FOR_AREAS
    BY_PATTERN     m4, inverse_step, patternq, m0
    BY_PATTERN     m5, rounding, patternq, m0
    BY_PATTERN     m6, dead_zone, patternq, m0
    BY_PATTERN     m7, inverse_step, patternq + mmsize / 2, m0
    BY_PATTERN     m8, rounding, patternq + mmsize / 2, m0
    BY_PATTERN     m9, dead_zone, patternq + mmsize / 2, m0
    psllw          m4, 8
    psllw          m7, 8
.position:
    ROUND          m0, srcq + 2 * offsetq, m4, m5, m6
    ROUND          m1, srcq + 2 * offsetq + mmsize, m7, m8, m9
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
    CODE_BITS      m0, m4, m1, m2, m3
    paddb          m5, m0
%assign i i + 1
%endrep
%if mmsize == 64
    vextracti32x8 ym1, m5, 1
    pmovzxbw       m0, ym5
    pmovzxbw       m1, ym1
%else
    vextracti128  xm1, m5, 1
    pmovzxbw       m0, xm5
    pmovzxbw       m1, xm1
%endif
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
