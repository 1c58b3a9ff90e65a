; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

struc Lambda
    .inverse_root: resw LANES
    .always_keep:  resw LANES
endstruc

VECTOR words_1,    dw, 1
VECTOR words_5,    dw, 5
VECTOR words_32,   dw, 32
VECTOR words_95,   dw, 95
VECTOR words_255,  dw, 255
VECTOR words_2048, dw, 2048
VECTOR first_root, dw, (127 + 16) * 32
VECTOR first_keep, dw, (127 + 6) * 32 + 16
VECTOR fraction,   dw, 63 << 6

SECTION .text

; As dv314_exp2(), from exponents in 1/32 that have the bias of a float.
%macro STORE_EXP2 2 ; member, exponents (destroyed)
    punpcklwd      m3, %2, [zeros]
    punpckhwd      %2, [zeros]
    REPX {pslld x, 23 - 5}, m3, %2
    REPX {cvttps2dq x, x}, m3, %2
    packusdw       m3, %2
    mova [dstq + offsetq + %1], m3
%endmacro

%macro PREPARE_LAMBDA 0
cglobal dv314enc_prepare_lambda, 3, 4, 4, dst, lambda, activity, offset
    mov       offsetd, ROW - mmsize
.lanes:
    mova           m1, [lambdaq + offsetq]
    BLOCK_LAMBDA   m0, m1, [activityq + offsetq]
    mova           m1, [first_root]
    psubw          m1, m0
    paddw          m0, [first_keep]
    STORE_EXP2 Lambda.inverse_root, m1
    STORE_EXP2 Lambda.always_keep, m0
    sub       offsetd, mmsize
    jge .lanes
    RET
%endmacro

; The stack, in vectors. For each position: the candidate and, on the best path to it, its run and its bits.
%define PATH         0
%define INVERSE_STEP (3 * 64) ; these three have two halves each
%define STEP_WORTH   (INVERSE_STEP + 2)
%define ALWAYS_KEEP  (STEP_WORTH + 2)
%define STACK_SIZE   (ALWAYS_KEEP + 2)

%define ones m14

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
    vpsubb     m0{k1}, m0, ones
    vpsubusb   m1{k1}, m1, m2
%else
    psubusb        m4, m2
    pcmpgtb        m4, [zeros]
    paddb          m0, m4
    pand           m2, m4
    psubusb        m1, m2
%endif
%endmacro

; The cheapest way to the candidate costs m3. Its run is m4, which adds m7 to the code.
%macro TRY_PATHS 0
    LOOKUP         m8, Tables.run_cost + 16, m2
    paddusb        m5, m8, m13
%if mmsize == 64
    vpcmpub        k1, m12, m7, 5           ; >=
    pminub         m3, m7, m12
    vpcmpub        k2, m5, m3, 1            ; <
    pminub         m3, m5
    vmovdqu8 m4{k1}{z}, m15
    vmovdqu8 m7{k1}{z}, m7
    vmovdqu8   m4{k2}, ones
    vmovdqu8   m7{k2}, m8
%else
    pminub         m6, m7, m12
    pminub         m3, m6, m5
    pcmpeqb        m4, m6, m7               ; the run of 0 is no better
    pcmpeqb        m6, m3                   ; nor is the run of 1
    pand           m7, m4
    pand           m4, m15
    KEEP_OR_TAKE   m4, ones, m6
    KEEP_OR_TAKE   m7, m8, m6
%endif
%endmacro

; By the candidate at pathq, whose gain and group give way to its run and its bits.
%macro EXTEND_PATHS 0
    mova           m1, [pathq + mmsize]
    mova           m2, [pathq + 2 * mmsize]
    pminub         m4, m11, [bytes_15]
%if mmsize == 64
    RUN_BITS m7{k3}{z}, m4, m2, m5, m6
%else
    RUN_BITS       m7, m4, m2, m5, m6
    psllw          m7, 3
    pand           m7, m10
%endif
    TRY_PATHS
    LOOKUP         m5, Tables.group_cost, m2
    paddusb        m3, m5
    paddb          m7, m5
    mova [pathq + mmsize], m4
    mova [pathq + 2 * mmsize], m7

    psubusb        m5, m1, m3               ; the lead that the candidate takes
    paddusb       m13, m12, m5
    psubusb       m12, m3, m1
    paddb         m11, m15, ones
%if mmsize == 64
    vpcmpub        k3, m1, m3, 2            ; <=
    vmovdqu8 m15{k3}{z}, m11
%else
    pcmpeqb       m10, m5, [zeros]
    pand          m15, m11, m10
%endif
%endmacro

; Takes positions off the end of an area for as long as no lane has a candidate there. m12 is zero.
%macro SKIP_ZEROS 2 ; area, its first position
    mov         aread, 16 * %1
    BY_PATTERN     m2, step, patternq, m0
    BY_PATTERN     m3, step, patternq + mmsize / 2, m0
    REPX {psllw x, 6}, m2, m3
    REPX {psubw x, [words_1]}, m2, m3
%%position:
    mova           m0, [srcq + 2 * offsetq]
    mova           m1, [srcq + 2 * offsetq + mmsize]
    psubusw        m0, m2
    psubusw        m1, m3
    por            m0, m1
    TEST_ZERO      m0
    jnz .search
    mova [dstq + offsetq], m12
    sub        sizesd, 1 << 8 * %1
    sub       offsetd, LANES
    cmp       offsetd, %2 * LANES
    jae %%position
%endmacro

%macro TRELLIS 0
; m12 and m13 are how far behind the paths with runs of 0 and 1 are, and m15 is the best path's run.
; That run is m11 where the last position took no lead, and otherwise 0. The lookups use m11, which is known a
; position earlier. The mask is k3 or m10.
cglobal dv314enc_trellis, 5, 13, 16 + 8 * (mmsize / 64), mmsize * STACK_SIZE, \
                          dst, bits, src, pattern, lambda, tables, lanes, offset, area, sizes, count, weights, path
    lea       tablesq, [dv314enc_tables]
    LOAD_LENGTHS
%if mmsize == 64
    mova          m22, [words_255]
    psllw         m17, 3                    ; what runs add, in 1/8 bit
%endif
    mova         ones, [bytes_1]
    mov        lanesd, LANES
.lanes:
    pxor          m12, m12
    mov        sizesd, AREA_SIZES
    mov       offsetd, 63 * LANES
    SKIP_ZEROS      3, 43
    SKIP_ZEROS      2, 21
.search:
    REPX  {pxor x, x}, m10, m11, m15
    psubb         m12, ones
    mova          m13, m12
    ; The paths are extended one position behind the candidates, which take long to find.
    ; Position 0 has a gain with which every path begins there.
    mova [rsp + (PATH + 1) * mmsize], m12
    mova [rsp + (PATH + 2) * mmsize], ones
    lea      weightsq, [tablesq + Tables.weights + Weights_size]
    lea         pathq, [rsp + PATH * mmsize]
    mov       offsetd, LANES
    FOR_SIZED_AREAS
    PREPARE_AREA    0
    PREPARE_AREA    1
.position:
    FIND_CANDIDATE
    AMP_GROUP      m2, m0, m3
    mova [pathq + 3 * mmsize], m0
    mova [pathq + 4 * mmsize], m1
    mova [pathq + 5 * mmsize], m2
    EXTEND_PATHS
    add       offsetd, LANES
    add      weightsq, Weights_size
    add         pathq, 3 * mmsize
    END_AREAS
    EXTEND_PATHS
    add         pathq, 3 * mmsize

    ; m15 counts down the zeros to the path's next level. m2 sums the bits as words, and m3 those of the odd bytes.
    pxor           m2, m2
    pxor           m3, m3
%if mmsize == 64
    vptestnmb      k1, m15, m15
%endif
.back:
    sub       offsetd, LANES
    sub         pathq, 3 * mmsize
%if mmsize == 64
    mova           m1, [pathq + mmsize]
    vpcmpeqb       k2, m15, ones            ; these two make the next k1 without waiting for the next m15
    vptestnmb      k3, m1, m1
    psubb         m15, ones
    vmovdqu8 m0{k1}{z}, [pathq]
    vmovdqu8  m15{k1}, m1
    vmovdqu8 m4{k1}{z}, [pathq + 2 * mmsize]
    kandq          k1, k1, k3
    korq           k1, k1, k2
%else
    pcmpeqb        m1, m15, [zeros]
    psubusb       m15, ones
    pand           m0, m1, [pathq]
    pand           m4, m1, [pathq + 2 * mmsize]
    pand           m1, [pathq + mmsize]
    por           m15, m1
%endif
    paddw          m2, m4
    psrlw          m4, 8
    paddw          m3, m4
    TO_LANE_ORDER  m0, m1
    mova [dstq + offsetq], m0
    cmp       offsetd, LANES
    jg .back

    psllw          m0, m3, 8
    psubw          m2, m0
    SBUTTERFLY     wd, 2, 3, 0
    REPX {psrlw x, 3}, m2, m3
    REPX {paddw x, [words_eob]}, m2, m3
    mova      [bitsq], m2
    mova [bitsq + mmsize], m3

    add         bitsq, 2 * mmsize
    add          dstq, mmsize
    add          srcq, 2 * mmsize
    add      patternq, mmsize
    add       lambdaq, 2 * mmsize
    sub        lanesd, mmsize
    jg .lanes
    RET
%endmacro

FOR_EACH_ISA PREPARE_LAMBDA
FOR_EACH_ISA TRELLIS
