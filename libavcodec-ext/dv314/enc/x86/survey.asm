; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

VECTOR bytes_0x80, db, 0x80
area_start: db 1, 6, 21, 43, 64

SECTION .text

; The stack, in vectors. For each position: both halves' magnitudes, then their inverse weights.
%define MAGNITUDES 0
%define QUANTISER  (64 * 4)
%define ROUNDING   (QUANTISER + 0)
%define DEAD_ZONE  (QUANTISER + 1)
%define STEP_MASK  (QUANTISER + 2)
%define TO_AMP     (QUANTISER + 3)
%define AREAS      (QUANTISER + 4)

; For each area and step.
%define ERRORS      0 ; four sums
%define BITS        4 ; two halves; without what its run adds to the first code
%define FIRST_GROUP 6
%define LEADING     7 ; zeros before the first level
%define TRAILING    8 ; zeros after the last
%define IS_EMPTY    9
%define AREA_SIZE   10

%macro STEP_CONSTANT 2 ; slot, register
    movd          xm0, %2
    vpbroadcastw   m0, xm0
%if mmsize == 64
    %assign %%reg 21 + %1 - QUANTISER
    mova   m %+ %%reg, m0
%else
    mova [rsp + %1 * mmsize], m0
%endif
%endmacro

%macro ROUND_HALF 4 ; amplitudes, half, pair sums, even sums
    mova           m2, [positionq + %2 * mmsize]
%if mmsize == 64
    vpcmpgtw       k1, m2, m22
    vpaddw  %1{k1}{z}, m2, m21
    pand           %1, m23
    psubw          m2, %1
    pmulhuw        %1, m24
%else
    pcmpgtw        m3, m2, [rsp + DEAD_ZONE * mmsize]
    paddw          %1, m2, [rsp + ROUNDING * mmsize]
    pand           m3, m6
    pand           %1, m3
    psubw          m2, %1
    pmulhuw        %1, m5
%endif
    pmulhrsw       m2, [positionq + (2 + %2) * mmsize]
    ADD_SQUARES    %3, %4, m2, m3
%endmacro

; Fills the record at resultq for area areaq with the step, whose log2 is in shiftd, of pattern patternq.
%macro SURVEY_AREA 0
    imul         tmpd, aread, 16
    add          tmpq, patternq
    movzx        endd, byte [tablesq + Tables.rounding + tmpq]
    shlx         endd, endd, shiftd
    STEP_CONSTANT ROUNDING, endd
    movzx        endd, byte [tablesq + Tables.dead_zone + tmpq]
    shlx         endd, endd, shiftd
    dec          endd
    STEP_CONSTANT DEAD_ZONE, endd
    mov          endd, -64
    shlx         endd, endd, shiftd
    STEP_CONSTANT STEP_MASK, endd
    mov          endd, 1024
    shrx         endd, endd, shiftd
    STEP_CONSTANT TO_AMP, endd
%if mmsize == 32
    mova           m5, [rsp + TO_AMP * mmsize]
    mova           m6, [rsp + STEP_MASK * mmsize]
%endif

    lea          tmpq, [area_start]
    movzx   positiond, byte [tmpq + areaq]
    movzx        endd, byte [tmpq + areaq + 1]
    imul    positiond, 4 * mmsize
    imul         endd, 4 * mmsize
    add     positionq, rsp
    add          endq, rsp

    ; Until a lane's first level its run counts from 0x80, which RUN_BITS takes as free.
    mova           m7, [bytes_0x80]
    REPX  {pxor x, x}, m8, m9, m10, m11, m12, m13, m14, m15
%%position:
    ROUND_HALF     m0, 0, m10, m11
    ROUND_HALF     m1, 1, m12, m13
    packuswb       m0, m1
    AMP_GROUP      m1, m0, m2
    pmaxub         m9, m7
%if mmsize == 64
    vpmovb2m       k2, m7
    vmovdqu8   m8{k2}, m1
%else
    vpblendvb      m8, m8, m1, m7
%endif
    CODE_BITS      m0, m7, m1, m2, m3
    ADD_BYTES_TO_WORDS m14, m15, m0, m2
    add     positionq, 4 * mmsize
    cmp     positionq, endq
    jb %%position

%assign %%i 10
%rep 6
    mova [resultq + (%%i - 10) * mmsize], m %+ %%i
%assign %%i %%i + 1
%endrep
    pxor           m9, [bytes_0x80]
    pminub         m0, m8, [bytes_1]
    psubb          m0, [bytes_1]
    pandn          m1, m0, [bytes_0x70]
    por            m1, [bytes_0x80]
    pandn          m1, m7
    mova [resultq + FIRST_GROUP * mmsize], m8
    mova [resultq + LEADING * mmsize], m9
    mova [resultq + TRAILING * mmsize], m1
    mova [resultq + IS_EMPTY * mmsize], m0
%endmacro

; Sets shiftd and resultq for area areaq of pattern patternq, and tmpd to a number for the pair of area and step.
%macro FIND_RESULT 0
    imul         tmpd, aread, 16
    add          tmpq, patternq
    movzx      shiftd, byte [tablesq + Tables.step + tmpq]
    tzcnt      shiftd, shiftd
    imul         tmpd, aread, 6
    add          tmpd, shiftd
    imul      resultd, tmpd, AREA_SIZE * mmsize
    lea       resultq, [rsp + resultq + AREAS * mmsize]
%endmacro

%macro SURVEY 0
cglobal dv314enc_survey, 2, 12, 16 + 9 * (mmsize / 64), mmsize * (AREAS + 24 * AREA_SIZE), \
                         dst, src, tables, lane, pattern, area, shift, position, end, result, done, tmp
    lea       tablesq, [dv314enc_tables]
    LOAD_LENGTHS
    xor         laned, laned
.lanes:
    lea     positionq, [rsp + (MAGNITUDES + 4) * mmsize]
    lea          tmpq, [srcq + 2 * laneq + ROW]
    lea       resultq, [tablesq + Tables.weights + Weights_size + Weights.inverse]
    mova           m6, [srcq + 2 * laneq + Spectrum.is_248]
    mova           m7, [srcq + 2 * laneq + Spectrum.is_248 + mmsize]
    mov          endd, 63
.prepare:
    mova           m0, [tmpq]
    mova           m1, [tmpq + mmsize]
    psrlw          m0, 1
    psrlw          m1, 1
    BY_MODE        m2, resultq, m6, m4
    BY_MODE        m3, resultq, m7, m4
    mova [positionq + 0 * mmsize], m0
    mova [positionq + 1 * mmsize], m1
    mova [positionq + 2 * mmsize], m2
    mova [positionq + 3 * mmsize], m3
    add     positionq, 4 * mmsize
    add          tmpq, ROW
    add       resultq, Weights_size
    dec          endd
    jg .prepare

    xor         doned, doned
    xor      patternd, patternd
.survey_pattern:
    xor         aread, aread
.survey_area:
    FIND_RESULT
    bts         doned, tmpd
    jc .known
    SURVEY_AREA
.known:
    inc         aread
    cmp         aread, 4
    jb .survey_area
    inc      patternd
    cmp      patternd, NB_PATTERNS
    jb .survey_pattern

    xor      patternd, patternd
.join_pattern:
    xor         aread, aread
    ; m7 is the run that reaches into the area, m8 the sum of what such runs add.
    REPX  {pxor x, x}, m7, m8, m10, m11, m12, m13
    mova          m14, [words_eob]
    mova          m15, m14
.join_area:
    FIND_RESULT
    paddd         m10, [resultq + (ERRORS + 0) * mmsize]
    paddd         m11, [resultq + (ERRORS + 1) * mmsize]
    paddd         m12, [resultq + (ERRORS + 2) * mmsize]
    paddd         m13, [resultq + (ERRORS + 3) * mmsize]
    paddw         m14, [resultq + (BITS + 0) * mmsize]
    paddw         m15, [resultq + (BITS + 1) * mmsize]
    paddb          m1, m7, [resultq + LEADING * mmsize]
    pminub         m1, [bytes_15]
    mova           m4, [resultq + FIRST_GROUP * mmsize]
    mova           m5, [resultq + IS_EMPTY * mmsize]
    RUN_BITS       m0, m1, m4, m2, m3
    pandn          m0, m5, m0
    paddb          m8, m0
    pand           m7, m5
    paddb          m7, [resultq + TRAILING * mmsize]
    inc         aread
    cmp         aread, 4
    jb .join_area

    imul         tmpd, patternd, LANES
    add          tmpd, laned
    ADD_BYTES_TO_WORDS m14, m15, m8, m0
    mova [dstq + 2 * tmpq + Survey.bits], m14
    mova [dstq + 2 * tmpq + Survey.bits + mmsize], m15
    STORE_ERRORS dstq + 4 * tmpq + Survey.error, m10, m11, m0
    STORE_ERRORS dstq + 4 * tmpq + Survey.error + 2 * mmsize, m12, m13, m0
    inc      patternd
    cmp      patternd, NB_PATTERNS
    jb .join_pattern

    mova           m0, [srcq + 2 * laneq + Spectrum.needs_class_3]
    mova           m1, [srcq + 2 * laneq + Spectrum.needs_class_3 + mmsize]
    mova [dstq + 2 * laneq + Survey.needs_class_3], m0
    mova [dstq + 2 * laneq + Survey.needs_class_3 + mmsize], m1
    add         laned, mmsize
    cmp         laned, LANES
    jb .lanes
    RET
%endmacro

FOR_EACH_ISA SURVEY
