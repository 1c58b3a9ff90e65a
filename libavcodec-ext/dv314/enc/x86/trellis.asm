; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

struc Lambda
    .inverse_root: resw LANES
    .always_keep:  resw LANES
endstruc

VECTOR bytes_2,    db, 2
VECTOR words_1,    dw, 1
VECTOR words_5,    dw, 5
VECTOR words_32,   dw, 32
VECTOR words_95,   dw, 95
VECTOR words_255,  dw, 255
VECTOR words_2048, dw, 2048
VECTOR fraction,   dw, 63 << 6

SECTION .text

; The stack, in vectors. For each position: the candidate, and the run before it on the best path to it.
%define PATH         0
%define INVERSE_STEP (2 * 64) ; these three have two halves each
%define STEP_WORTH   (INVERSE_STEP + 2)
%define ALWAYS_KEEP  (STEP_WORTH + 2)
%define STACK_SIZE   (ALWAYS_KEEP + 2)

%macro PREPARE_AREA 1 ; half
    BY_PATTERN     m1, inverse_step, patternq + %1 * mmsize / 2, m0
    BY_PATTERN     m2, step, patternq + %1 * mmsize / 2, m0
    psllw          m1, 8
    mova [rsp + (INVERSE_STEP + %1) * mmsize], m1
    pmulhuw        m0, m1, [lambdaq + Lambda.always_keep + %1 * mmsize]
    pmaxuw         m0, [words_95]
    mova [rsp + (ALWAYS_KEEP + %1) * mmsize], m0
    paddw          m1, m1
    psubw          m1, [words_1]
    pminuw         m1, [lambdaq + Lambda.inverse_root + %1 * mmsize]
    pmullw         m1, m2
    pmulhuw        m1, m1
    mova [rsp + (STEP_WORTH + %1) * mmsize], m1
%endmacro

; Uses m6-m9.
%macro WEIGH_CANDIDATE 4 ; nearest, gain, loss, half
    mova           m6, [srcq + 2 * offsetq + %4 * mmsize]
    mova           m8, [srcq + Spectrum.is_248 + %4 * mmsize]
    pmulhuw        m6, [rsp + (INVERSE_STEP + %4) * mmsize]
    BY_MODE        m7, weightsq + Weights.energy, m8, m9
    pmulhuw        m7, [rsp + (STEP_WORTH + %4) * mmsize]
    paddw          %1, m6, [words_32]
    psllw          m8, %1, 6
    psrlw          %1, 6
    pand           m8, [fraction]           ; 32 * excess
    pmulhuw        %3, m7, m8
    pminuw         m9, %1, [words_5]
    psllw          %2, m9, 11
    psubw          m8, [words_2048]
    paddw          %2, m8
    pmullw         %2, m9
    pmulhuw        %2, m7
%if mmsize == 64
    vpcmpgtw       k1, m6, [rsp + (ALWAYS_KEEP + %4) * mmsize]
    pminuw         %2, m22
    vmovdqu16  %2{k1}, m22
%else
    pcmpgtw        m6, [rsp + (ALWAYS_KEEP + %4) * mmsize]
    por            %2, m6
    pminuw         %2, [words_255]
%endif
%endmacro

; Leaves the amplitudes in m0 and their gains in m1.
%macro FIND_CANDIDATE 0
    WEIGH_CANDIDATE m0, m1, m2, 0
    WEIGH_CANDIDATE m3, m4, m5, 1
    packuswb       m0, m3
    packuswb       m1, m4
    packuswb       m2, m5
    pminub         m3, m0, [bytes_15]
    LOOKUP         m4, Tables.lower_saves, m3
%if mmsize == 64
    vpcmpub        k1, m2, m4, 1            ; <
    vpsubb     m0{k1}, m0, m23
    vpsubusb   m1{k1}, m1, m2
%else
    psubusb        m4, m2
    pcmpgtb        m4, [zeros]
    paddb          m0, m4
    pand           m2, m4
    psubusb        m1, m2
%endif
%endmacro

; The cheapest way to the candidate costs m3 and has the run m4.
%macro TRY_PATH 2 ; its cost, its run
%if mmsize == 64
    vpcmpub        k1, %1, m3, 1            ; <
    pminub         m3, %1
    vmovdqu8   m4{k1}, [%2]
%else
    pminub         m6, m3, %1
    pcmpeqb        m7, m6, m3
    mova           m3, m6
    mova           m6, [%2]
    vpblendvb      m4, m6, m4, m7
%endif
%endmacro

%macro TRELLIS 0
; m12-m14 are how far behind the paths with runs of 0 to 2 are, and m15 is the best path's run.
cglobal dv314enc_trellis, 4, 12, 16 + 8 * (mmsize / 64), mmsize * STACK_SIZE, \
                          dst, src, pattern, lambda, tables, lanes, offset, area, sizes, count, weights, path
    lea       tablesq, [dv314enc_tables]
    LOAD_LENGTHS
%if mmsize == 64
    mova          m22, [words_255]
    mova          m23, [bytes_1]
%endif
    mov        lanesd, LANES
.lanes:
    pxor          m12, m12
    pxor          m15, m15
    psubb         m13, m12, [bytes_1]
    mova          m14, m13
    lea      weightsq, [tablesq + Tables.weights + Weights_size]
    lea         pathq, [rsp + PATH * mmsize]
    mov       offsetd, LANES
    FOR_AREAS
    PREPARE_AREA    0
    PREPARE_AREA    1
.position:
    FIND_CANDIDATE
    AMP_GROUP      m2, m0, m3
    pminub         m4, m15, [bytes_15]
    RUN_BITS       m3, m4, m2, m5, m6
    psllw          m3, 3
    mova           m4, m15
    TRY_PATH      m12, zeros
    LOOKUP         m5, Tables.run_cost + 16, m2
    paddusb        m5, m13
    TRY_PATH       m5, bytes_1
    LOOKUP         m5, Tables.run_cost + 32, m2
    paddusb        m5, m14
    TRY_PATH       m5, bytes_2
    LOOKUP         m5, Tables.group_cost, m2
    paddusb        m3, m5
    mova      [pathq], m0
    mova [pathq + mmsize], m4

    psubusb        m5, m1, m3               ; the lead that the candidate takes
    paddusb       m14, m13, m5
    paddusb       m13, m12, m5
    psubusb       m12, m3, m1
%if mmsize == 64
    vpcmpub        k1, m1, m3, 2            ; <=
    vpaddb m15{k1}{z}, m15, m23
%else
    pcmpeqb        m5, [zeros]
    psubb         m15, m5
    pand          m15, m5
%endif
    add       offsetd, LANES
    add      weightsq, Weights_size
    add         pathq, 2 * mmsize
    END_AREAS

    ; m15 counts down the zeros to the path's next level.
.back:
    sub       offsetd, LANES
    sub         pathq, 2 * mmsize
%if mmsize == 64
    vptestnmb      k1, m15, m15
    psubb         m15, m23
    vmovdqu8 m0{k1}{z}, [pathq]
    vmovdqu8  m15{k1}, [pathq + mmsize]
%else
    pcmpeqb        m1, m15, [zeros]
    psubb         m15, [bytes_1]
    pand           m0, m1, [pathq]
    vpblendvb     m15, m15, [pathq + mmsize], m1
%endif
    TO_LANE_ORDER  m0, m1
    mova [dstq + offsetq], m0
    cmp       offsetd, LANES
    jg .back

    add          dstq, mmsize
    add          srcq, 2 * mmsize
    add      patternq, mmsize
    add       lambdaq, 2 * mmsize
    sub        lanesd, mmsize
    jg .lanes
    RET
%endmacro

FOR_EACH_ISA TRELLIS
