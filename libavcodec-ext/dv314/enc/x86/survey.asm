; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

struc AreaCost
    .error:       resd LANES
    .bits:        resw LANES
    .first_group: resb LANES
    .leading:     resb LANES
    .trailing:    resb LANES
endstruc

VECTOR bytes_0x80, db, 0x80
area_start: db 1, 6, 21, 43, 64

SECTION .text

%macro BROADCAST_WORD 2 ; register number, value
    movd         xm%1, %2
    vpbroadcastw  m%1, xm%1
%endmacro

%macro ROUND_HALF 3 ; amplitudes, half, sum of squares
    paddusw        m2, m5, [coefq + %2 * mmsize]
    pmulhuw        %1, m2, m6
    pmullw         m2, m6
    psrlw          m2, 2
    psubw          m2, m7
    pmulhrsw       m2, m2
    paddusw        %3, m2
%endmacro

; Scales a half's sums of squares by m0 and shifts them right by xm1.
%macro STORE_ERRORS 2 ; register number, half
%if mmsize == 64
    vextracti32x8 ym3, m%1, 1
    pmovzxwd       m2, ym%1
    pmovzxwd       m3, ym3
%else
    vextracti128  xm3, m%1, 1
    pmovzxwd       m2, xm%1
    pmovzxwd       m3, xm3
%endif
    REPX {pmulld x, m0}, m2, m3
    REPX {psrld x, xm1}, m2, m3
    mova [dstq + 4 * laneq + AreaCost.error + (2 * %2 + 0) * mmsize], m2
    mova [dstq + 4 * laneq + AreaCost.error + (2 * %2 + 1) * mmsize], m3
%endmacro

%macro SURVEY_AREA 0
cglobal dv314enc_survey_area, 4, 12, LENGTH_REGS, dst, src, area, pattern, tables, lane, coef, size, count, energy, \
                                                  shift, any
    lea       tablesq, [dv314enc_tables]
    LOAD_LENGTHS
    mov         aread, aread
    lea         coefq, [area_start]
    movzx      countd, byte [coefq + areaq]
    movzx       sized, byte [coefq + areaq + 1]
    sub         sized, countd
    shl        countd, 7
    add          srcq, countq

    shl         aread, 4
    add         aread, patternd
    movzx     energyd, byte [tablesq + Tables.area_energy + areaq]
    movzx      countd, byte [tablesq + Tables.inverse_step + areaq]
    movzx    patternd, byte [tablesq + Tables.step + areaq]
    movzx       aread, byte [tablesq + Tables.rounding + areaq]
    tzcnt      shiftd, countd
    lea        shiftd, [2 * shiftq - 1]     ; 13 - 2 log2(step)
    shl        countd, 2
    BROADCAST_WORD  6, countd
    imul     patternd, aread
    add      patternd, patternd
    BROADCAST_WORD  5, patternd
    shl         aread, 8
    BROADCAST_WORD  7, aread

    xor          anyd, anyd
    xor         laned, laned
.lanes:
    ; m8 is the run. Until a lane's first level it counts from 0x80, which RUN_BITS takes as free.
    ; m9 is the first group, m10 the run before it, m11 and m12 the halves' squares, m13 what runs add.
    ; m14 and m15 take turns at summing group_bits, so that neither overflows.
    mova           m8, [bytes_0x80]
    REPX  {pxor x, x}, m9, m10, m11, m12, m13, m14, m15
    lea         coefq, [srcq + 2 * laneq]
    mov        countd, sized
.position:
%rep 2
    ROUND_HALF     m0, 0, m11
    ROUND_HALF     m1, 1, m12
    packuswb       m0, m1
    AMP_GROUP      m1, m0, m2
    pmaxub        m10, m8
    %if mmsize == 64
    vpmovb2m       k2, m8
    vmovdqu8   m9{k2}, m1
    %else
    vpblendvb      m9, m9, m1, m8
    %endif
    ADD_CODE_BITS m14, m13, m8, m1, m0, m2, m3
    SWAP           14, 15
    add         coefq, ROW
    dec        countd
    jz .finish
%endrep
    jmp .position
.finish:
    movd          xm0, energyd
    movd          xm1, shiftd
    vpbroadcastd   m0, xm0
    STORE_ERRORS   11, 0
    STORE_ERRORS   12, 1

    pxor           m4, m4
    punpcklbw      m0, m13, m4
    punpcklbw      m1, m14, m4
    punpcklbw      m2, m15, m4
    REPX {punpckhbw x, m4}, m13, m14, m15
    paddw          m0, m1
    paddw         m13, m14
    paddw          m0, m2
    paddw         m13, m15
    mova [dstq + 2 * laneq + AreaCost.bits], m0
    mova [dstq + 2 * laneq + AreaCost.bits + mmsize], m13

    pxor          m10, [bytes_0x80]
    pminub         m0, m9, [bytes_1]
    psubb          m4, m0                   ; has a level
%if mmsize == 64
    vpmovb2m       k1, m4
    kmovq      countq, k1
%else
    pmovmskb   countd, m4
%endif
    or           anyq, countq
    pand           m4, [bytes_0x70]
    por            m4, [bytes_0x80]
    pandn          m4, m8
    REPX {TO_LANE_ORDER x, m0}, m9, m10, m4
    mova [dstq + laneq + AreaCost.first_group], m9
    mova [dstq + laneq + AreaCost.leading], m10
    mova [dstq + laneq + AreaCost.trailing], m4
    add         laned, mmsize
    cmp         laned, LANES
    jb .lanes

    test         anyq, anyq
    setnz          al
    movzx         eax, al
    RET
%endmacro

%macro SUM_AREAS 3 ; paddw or paddd, offset in AreaCost, register
    mova           %3, [area0q + %2]
    %1             %3, [area1q + %2]
    %1             %3, [area2q + %2]
    %1             %3, [area3q + %2]
%endmacro

; m6 is the run that reaches into the area, and m7 the sum of what such runs add.
%macro JOIN_RUN 1 ; area
    mova           m4, [%1 + laneq + AreaCost.first_group]
    paddb          m1, m6, [%1 + laneq + AreaCost.leading]
    pminub         m1, [bytes_15]
    RUN_BITS       m0, m1, m4, m2, m3
    pminub         m4, [bytes_1]
    psubb          m4, [bytes_1]            ; is empty
    pand           m6, m4
    pandn          m4, m0
    paddb          m7, m4
    paddb          m6, [%1 + laneq + AreaCost.trailing]
%endmacro

%macro JOIN_AREAS 0
cglobal dv314enc_join_areas, 3, 8, LENGTH_REGS, dst, area3, bits, area0, area1, area2, tables, lane
    lea       tablesq, [dv314enc_tables]
    LOAD_LENGTHS
    mov        area0q, [area3q]
    mov        area1q, [area3q + 8]
    mov        area2q, [area3q + 16]
    mov        area3q, [area3q + 24]
    imul        laned, bitsd, ROW
    lea         bitsq, [dstq + laneq + Survey.bits]
    lea          dstq, [dstq + 2 * laneq + Survey.error]
    xor         laned, laned
.lanes:
    pxor           m6, m6
    pxor           m7, m7
    REPX {JOIN_RUN x}, area0q, area1q, area2q, area3q
    WIDEN           0, 1, 7
%assign i 0
%rep 2
    SUM_AREAS   paddw, 2 * laneq + AreaCost.bits + i * mmsize, m2
    paddw      m %+ i, [words_eob]
    paddw          m2, m %+ i
    mova [bitsq + 2 * laneq + i * mmsize], m2
%assign i i + 1
%endrep
%assign i 0
%rep 4
    SUM_AREAS   paddd, 4 * laneq + AreaCost.error + i * mmsize, m0
    mova [dstq + 4 * laneq + i * mmsize], m0
%assign i i + 1
%endrep
    add         laned, mmsize
    cmp         laned, LANES
    jb .lanes
    RET
%endmacro

FOR_EACH_ISA SURVEY_AREA
FOR_EACH_ISA JOIN_AREAS
