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
VECTOR words_63,   dw, 63
area_start: db 1, 6, 21, 43, 64

SECTION .text

; To 1/64 step.
%macro ROUND_HALF 2 ; dst, address
    paddusw        %1, m5, [%2]
    pmulhuw        %1, m6
%endmacro

%macro ADD_SQUARE 2 ; sum, what ROUND_HALF gave
    pand           m2, %2, [words_63]
    psubw          m2, m7
    pmullw         m2, m2
    paddw          %1, m2
%endmacro

; Takes positions off the end of the area for as long as no lane has a level there, and counts their errors.
%macro SKIP_ZEROS 0
    mov        countd, sized
    imul      offsetd, sized, ROW
%if mmsize < 64                             ; among 64 lanes it is too rare to pay
%%position:
    ROUND_HALF     m0, coefq + offsetq - ROW
    ROUND_HALF     m1, coefq + offsetq - ROW + mmsize
    por            m2, m0, m1
    psrlw          m2, 6
    TEST_ZERO      m2
    jnz .position
%assign %%i 0
%rep 2
    %assign %%sum 11 + %%i
    psubw    m %+ %%i, m7
    pmullw   m %+ %%i, m %+ %%i
    paddw  m %+ %%sum, m %+ %%i
%assign %%i %%i + 1
%endrep
    dec        countd
    sub       offsetd, ROW
    jg %%position
    jmp .finish
%endif
%endmacro

; Scales a half's sums of squares by m0 and shifts them right by xm1.
%macro STORE_ERRORS 2 ; register number, half
    WIDEN           2, 3, %1, wd
    REPX {pmulld x, m0}, m2, m3
    REPX {psrld x, xm1}, m2, m3
    mova [dstq + 4 * laneq + AreaCost.error + (2 * %2 + 0) * mmsize], m2
    mova [dstq + 4 * laneq + AreaCost.error + (2 * %2 + 1) * mmsize], m3
%endmacro

%macro SURVEY_AREA 0
cglobal dv314enc_survey_area, 4, 13, LENGTH_REGS, dst, src, area, pattern, tables, lane, coef, size, count, energy, \
                                                  shift, any, offset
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
    bsf        shiftd, countd
    lea        shiftd, [2 * shiftq - 2]     ; 12 - 2 log2(step)
    shl        countd, 8
    BROADCAST_WORD  6, countd
    lea        countd, [2 * areaq + 1]
    imul     patternd, countd
    dec      patternd
    BROADCAST_WORD  5, patternd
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
    SKIP_ZEROS
.position:
%rep 2
    ROUND_HALF     m0, coefq
    ROUND_HALF     m1, coefq + mmsize
    ADD_SQUARE    m11, m0
    ADD_SQUARE    m12, m1
    REPX {psrlw x, 6}, m0, m1
    packuswb       m0, m1
    AMP_GROUP      m1, m0, m2
    pmaxub        m10, m8
    %if mmsize == 64
    vpmovb2m       k2, m8
    vmovdqu8   m9{k2}, m1
    %else
    psignb         m0, m1, m8
    pminsb         m9, m0                   ; negated until the end
    %endif
    ADD_CODE_BITS m14, m13, m8, m1, m0, m2, m3
    SWAP           14, 15
    add         coefq, ROW
    dec        countd
    jz .finish
%endrep
    jmp .position
.finish:
    shr       offsetd, 7
    mov        countd, sized
    sub        countd, offsetd
    imul       countd, 0x0101
    BROADCAST_WORD  0, countd               ; the positions skipped
    paddsb         m8, m0
    psubb          m0, m8, [bytes_1]
    pmaxub        m10, m0

    movd          xm0, energyd
    movd          xm1, shiftd
    VPBROADCASTD   m0, xm0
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

%if mmsize < 64
    pabsb          m9, m9
%endif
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
    cvtdq2ps       m0, m0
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
