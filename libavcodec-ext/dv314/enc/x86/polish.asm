; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

VECTOR words_1,      dw, 1
VECTOR words_15,     dw, 15
VECTOR rounding,     dw, 125
VECTOR to_dc,        dw, 32768 >> 7
VECTOR least_dc,     dw, -255
VECTOR past_largest, dw, 4 * 248 + 1

SECTION .text

; Everything is in words here. The macros for code lengths work on their low bytes and leave the high ones zero.
; The stack, in vectors.
%define RESIDUAL   0   ; by sample
%define STEP       64  ; the rest by position. Four times the step
%define NEXT_GROUP 128 ; of the next level, or 0
%define NEXT_RUN   192 ; the zeros between, up to 15
%define STACK_SIZE 256

%define is_248 m15
%define error  m14
%define run    m13

; Hands the residual after a change to a macro, sample by sample. m0 is the change of the coefficient, in 1/128.
; Uses m2-m4 and m6-m8.
%macro FOR_SAMPLES 1 ; macro, given a register and its address in the residual
    BY_MODE        m6, basisq + Basis.mirror_x, is_248, m2
    BY_MODE        m7, basisq + Basis.mirror_y, is_248, m2
    pmullw         m6, m0
    pmullw         m8, m7, m6
    pmullw         m7, m0
    lea       sampleq, [rsp + RESIDUAL * mmsize]
    xor        countd, countd
%%eight:
%assign %%i 0
%rep 2
    BY_MODE        m4, basisq + Basis.quadrant + countq + 8 * %%i, is_248, m2
    CHANGE_SAMPLE  %1, m2, m0, sampleq + (4 * %%i + 0) * mmsize
    CHANGE_SAMPLE  %1, m3, m6, sampleq + (4 * %%i + 1) * mmsize
    CHANGE_SAMPLE  %1, m2, m7, sampleq + (4 * %%i + 2) * mmsize
    CHANGE_SAMPLE  %1, m3, m8, sampleq + (4 * %%i + 3) * mmsize
%assign %%i %%i + 1
%endrep
    add       sampleq, 8 * mmsize
    add        countd, 2 * 8
    cmp        countd, 16 * 8
    jb %%eight
%endmacro

%macro CHANGE_SAMPLE 4 ; macro, dst, signed change, address
    pmulhrsw       %2, %3, m4
    paddw          %2, [%4]
    %1             %2, %4
%endmacro

%macro APPLY_CHANGE 2
    mova         [%2], %1
%endmacro

; m1 and m12 take turns, which halves the chain of additions.
%macro ADD_ERROR 2
    psraw          %1, 8
    pmullw         %1, %1
    paddw          m1, %1
    SWAP            1, 12
%endmacro

; To m1.
%macro ERROR_AFTER_CHANGE 0
    pxor           m1, m1
    pxor          m12, m12
    FOR_SAMPLES ADD_ERROR
    paddw          m1, m12
%endmacro

%macro SET_POSITION 1
    mov     positiond, %1
    lea        basisq, [tablesq + Tables.basis + %1 * Basis_size]
    lea      weightsq, [tablesq + Tables.weights + %1 * Weights_size]
    lea         slotq, [rsp + %1 * mmsize]
%endmacro

%macro NEXT_POSITION 0
    add        basisq, Basis_size
    add      weightsq, Weights_size
    add         slotq, mmsize
    inc     positiond
%endmacro

; m5 becomes the amplitude, m6 the coefficient's magnitude, m7 its sign as a mask,
; m8 the inverse weight and m9 the decoded magnitude.
%macro LOAD_POSITION 0
    imul      sampled, positiond, LANES
    pmovzxbw       m5, [levelsq + sampleq]
    mova           m7, [srcq + 2 * sampleq]
    pabsw          m6, m7
    psraw          m7, 15
    BY_MODE        m8, weightsq + Weights.inverse, is_248, m9
    pmullw         m9, m5, [slotq + STEP * mmsize]
    pmulhrsw       m9, m8
    psllw          m9, 5
%endmacro

; Turns a change of magnitude in m0, in 1/32, into one of the coefficient in 1/128.
%macro SIGN_CHANGE 0
    pxor           m0, m7
    psubw          m0, m7
    psllw          m0, 2
%endmacro

; A mask of the words that are not 0, which must be positive.
%macro NOT_ZERO 2
    pxor           %1, %1
    psubw          %1, %2
    psraw          %1, 15
%endmacro

; The bits of the codes that depend on an amplitude, less the next level's group_bits. Uses m2-m4, m6 and m7.
%macro BITS_AROUND 2 ; dst, amplitude
    AMP_GROUP      m6, %2, m2
    NOT_ZERO       m7, %2
    RUN_BITS       %1, run, m6, m2, m3
    LOOKUP         m2, Tables.group_bits, m6
    paddw          %1, m2
    pand           %1, m7
    paddw          m4, run, [words_1]
    pandn          m7, m4
    paddw          m7, [slotq + NEXT_RUN * mmsize]
    pminuw         m7, [words_15]
    mova           m6, [slotq + NEXT_GROUP * mmsize]
    RUN_BITS       m4, m7, m6, m2, m3
    NOT_ZERO       m2, m6
    pand           m4, m2
    paddw          %1, m4
%endmacro

; Counts a run on past a position.
%macro ADVANCE_RUN 3 ; run, amplitude, mask of its levels (set)
    NOT_ZERO       %3, %2
    paddw          %1, [words_1]
    pminuw         %1, [words_15]
    por            %1, %3
    pxor           %1, %3
%endmacro

%macro PREPARE 0
    lea         slotq, [rsp + mmsize]
    FOR_AREAS
    BY_PATTERN     m0, step, patternq, m1
    psllw          m0, 2
.position:
    mova [slotq + STEP * mmsize], m0
    add         slotq, mmsize
    END_AREAS

    pxor           m0, m0
    pxor           m1, m1
    mova           m2, [rounding]
    mov       sampled, 63 * LANES
.look_ahead:
    sub         slotq, mmsize
    mova [slotq + RESIDUAL * mmsize], m2
    mova [slotq + NEXT_GROUP * mmsize], m0
    mova [slotq + NEXT_RUN * mmsize], m1
    pmovzxbw       m3, [levelsq + sampleq]
    AMP_GROUP      m4, m3, m5
    ADVANCE_RUN    m1, m3, m5
    SELECT         m0, m4, m5
    sub       sampled, LANES
    jg .look_ahead
    mova [rsp + RESIDUAL * mmsize], m2
%endmacro

%macro POLISH 0
cglobal dv314enc_polish, 4, 14, LENGTH_REGS, mmsize * STACK_SIZE, levels, src, pattern, lambda, tables, lanes, \
                                             position, basis, weights, slot, sample, area, sizes, count
    lea       tablesq, [dv314enc_tables]
    LOAD_LENGTHS
    mov        lanesd, LANES
.lanes:
    mova       is_248, [srcq + Spectrum.is_248]
    PREPARE

    SET_POSITION    0
    mova           m1, [srcq]
    pmulhrsw       m0, m1, [to_dc]
    pmaxsw         m0, [least_dc]
    psllw          m0, 7
    psubw          m0, m1
    psllw          m0, 2
    jmp .decode
.next_coefficient:
    LOAD_POSITION
    psubw          m0, m9, m6
    SIGN_CHANGE
.decode:
    FOR_SAMPLES APPLY_CHANGE
    NEXT_POSITION
    cmp     positiond, 64
    jb .next_coefficient

    SET_POSITION    1
    pxor           m0, m0
    pxor          run, run
    ERROR_AFTER_CHANGE
    mova        error, m1
.try:
    LOAD_POSITION
    psubw          m6, m9
    psraw          m6, 15
    por            m6, [words_1]
    paddw         m10, m5, m6               ; the other amplitude
    pmullw         m0, m10, [slotq + STEP * mmsize]
    psubw         m11, m0, [past_largest]   ; negative where it is allowed
    pmulhrsw       m0, m8
    psllw          m0, 5
    psubw          m0, m9
    SIGN_CHANGE
    ERROR_AFTER_CHANGE
    BITS_AROUND    m8, m10
    BITS_AROUND    m9, m5
    psubw          m8, m9
    psllw          m8, 9
    pmulhrsw       m8, [lambdaq]
    psubw          m9, m1, error
    paddsw         m8, m9
    paddsw         m8, [words_1]            ; a gain of 1 is too small
    pand           m8, m11
    psraw          m8, 15                   ; where it is better
    SELECT      error, m1, m8
    SELECT         m5, m10, m8
    ADVANCE_RUN   run, m5, m2
    pand           m0, m8
    imul      sampled, positiond, LANES
%if mmsize == 64
    vpmovwb [levelsq + sampleq], m5
%elif mmsize == 32
    vextracti128  xm2, m5, 1
    packuswb      xm5, xm2
    mova [levelsq + sampleq], xm5
%else
    packuswb       m5, m5
    movq [levelsq + sampleq], m5
%endif
    TEST_ZERO      m8
    jz .unchanged
    FOR_SAMPLES APPLY_CHANGE
.unchanged:
    NEXT_POSITION
    cmp     positiond, 64
    jb .try

    add       levelsq, mmsize / 2
    add          srcq, mmsize
    add      patternq, mmsize / 2
    add       lambdaq, mmsize
    sub        lanesd, mmsize / 2
    jg .lanes
    RET
%endmacro

FOR_EACH_ISA POLISH
