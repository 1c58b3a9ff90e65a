; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

cextern dv314_scan_position

VECTOR row_cos1, dw, 8035
VECTOR row_cos2, dw, 7568
VECTOR row_cos3, dw, 6811
VECTOR row_cos4, dw, 5793
VECTOR row_cos5, dw, 4551
VECTOR row_cos6, dw, 3135
VECTOR row_cos7, dw, 1598
VECTOR column_cos1, dw, 32138
VECTOR column_cos2, dw, 30274
VECTOR column_cos3, dw, 27246
VECTOR column_cos4, dw, 23170
VECTOR column_cos5, dw, 18205
VECTOR column_cos6, dw, 12540
VECTOR column_cos7, dw, 6393
VECTOR even_times_32, dw, 32
VECTOR odd_times_32,  dw, 32 << 8

VECTOR knee,         db, 72
VECTOR mode_bias,    dw, 72
VECTOR last_weights, dw, 12 << 8 | (-12 & 255)
VECTOR weights_step, dw, 1 << 8 | (-1 & 255)
steep_start: times 4 db 0, 0, 0, 2, 6, 8, 8, 8, 8, 8, 9, 10, 11, 12, 13, 14

VECTOR words_4,           dw, 4
VECTOR class_3_magnitude, dw, 248 * 64 + 31
VECTOR least_energy,      dw, 10
VECTOR activity_bias,     dw, 8 * 127 - 44
VECTOR least_activity,    dw, 32
inverse_gap: times 4 db 0, 0, 64, 43, 32, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0

SECTION .text

; The transforms hand each result to a macro, with its frequency.

%macro STORE_IN_COLUMN 2 ; h, vector
    mova [rowq + %1 * 8 * mmsize], %2
%endmacro

%macro STORE_IN_SCAN 3 ; mode, v, vector
    movzx     offsetd, byte [scanq + 64 * %1 + 8 * %2]
    shl       offsetd, 7
    mova [dstq + offsetq + %1 * Spectrum_size], %3
%endmacro

%macro STORE_88 2
    STORE_IN_SCAN 0, %1, %2
%endmacro

%macro STORE_248 2
    STORE_IN_SCAN 1, %1, %2
%endmacro

; Uses m14 and m15.
%macro ROTATE 7 ; store, a and b (destroyed), cosine, sine, 2 frequencies
    pmulhrsw      m14, %2, [%4]
    pmulhrsw      m15, %3, [%5]
    pmulhrsw       %2, [%5]
    pmulhrsw       %3, [%4]
    paddw         m14, m15
    psubw          %2, %3
    %1             %6, m14
    %1             %7, %2
%endmacro

; Of m8-m11, which it destroys. Uses m12-m15.
%macro DCT4 6 ; store, row or column, 4 frequencies
    paddw         m12, m8, m11
    paddw         m13, m9, m10
    psubw          m8, m11
    psubw          m9, m10
%ifidn %2, row
    paddw         m10, m12, m13
    psubw         m12, m13
    psubw         m10, [words_0x8000]       ; eight times mid grey
    REPX {pmulhrsw x, [row_cos4]}, m10, m12
%else
    REPX {pmulhrsw x, [column_cos4]}, m12, m13
    paddsw        m10, m12, m13
    psubw         m12, m13
%endif
    %1             %3, m10
    %1             %5, m12
    ROTATE         %1, m8, m9, %2_cos2, %2_cos6, %4, %6
%endmacro

; Of m0-m7.
%macro DCT8 2 ; store, row or column
    paddw          m8, m0, m7
    paddw          m9, m1, m6
    paddw         m10, m2, m5
    paddw         m11, m3, m4
    psubw          m0, m7
    psubw          m1, m6
    psubw          m2, m5
    psubw          m3, m4
    paddw          m4, m1, m2
    psubw          m1, m2
    REPX {pmulhrsw x, [column_cos4]}, m4, m1
    DCT4           %1, %2, 0, 2, 4, 6
    paddw          m5, m0, m4
    paddw          m6, m3, m1
    psubw          m0, m4
    psubw          m3, m1
    ROTATE         %1, m5, m6, %2_cos1, %2_cos7, 1, 7
    ROTATE         %1, m0, m3, %2_cos5, %2_cos3, 5, 3
%endmacro

; Of m0-m7, which it keeps.
%macro HALF_OF_DCT248 5 ; paddw or psubw, 4 frequencies
    %1             m8, m0, m1
    %1             m9, m2, m3
    %1            m10, m4, m5
    %1            m11, m6, m7
    DCT4    STORE_248, column, %2, %3, %4, %5
%endmacro

%macro FDCT 0
; The stack holds [h][y] after the horizontal pass, and then the transposed samples, two to a word.
cglobal dv314enc_fdct, 2, 8, 16, 96 * mmsize, dst, src, lanes, count, row, pairs, scan, offset
    mov        lanesd, LANES
.lanes:
    lea        pairsq, [rsp + 64 * mmsize]
    xor        countd, countd
.transpose:
%assign i 0
%rep 8
    mova       m %+ i, [srcq + countq + i * 4 * ROW]
%assign i i + 1
%endrep
    TRANSPOSE8x8W 0, 1, 2, 3, 4, 5, 6, 7, 8
%assign i 0
%rep 8
    mova [pairsq + i * mmsize], m %+ i
%assign i i + 1
%endrep
    add        pairsq, 8 * mmsize
    add        countd, ROW
    cmp        countd, 4 * ROW
    jb .transpose

    lea        pairsq, [rsp + 64 * mmsize]
    mov          rowq, rsp
    mov        countd, 8
.row:
%assign i 0
%rep 4
    %assign j 2 * i
    %assign k 2 * i + 1
    mova       m %+ k, [pairsq + i * mmsize]
    pmaddubsw  m %+ j, m %+ k, [even_times_32]
    pmaddubsw  m %+ k, [odd_times_32]
%assign i i + 1
%endrep
    DCT8 STORE_IN_COLUMN, row
    add        pairsq, 4 * mmsize
    add          rowq, mmsize
    dec        countd
    jg .row

    lea         scanq, [dv314_scan_position]
    mov          rowq, rsp
    mov        countd, 8
.column:
%assign i 0
%rep 8
    mova       m %+ i, [rowq + i * mmsize]
%assign i i + 1
%endrep
    HALF_OF_DCT248 paddw, 0, 1, 2, 3
    HALF_OF_DCT248 psubw, 4, 5, 6, 7
    DCT8     STORE_88, column
    add          rowq, 8 * mmsize
    inc         scanq
    dec        countd
    jg .column

    pxor           m0, m0
    psubb          m1, m0, [bytes_1]
    mova [dstq + Spectrum.is_248], m0
    mova [dstq + Spectrum.is_248 + Spectrum_size], m1
    add          dstq, mmsize
    add          srcq, mmsize
    sub        lanesd, mmsize / 2
    jg .lanes
    RET
%endmacro

%macro APPARENT_COST 2 ; dst, address
    pabsw          %1, [%2]
    pabsw          m2, [%2 + mmsize]
    REPX {psrlw x, 3}, %1, m2
    packuswb       %1, m2
    pminub         m3, %1, m6
    pavgb          m2, %1, m7
    pavgb          m2, m8
    pminub         %1, m2
    pshufb         m2, m9, m3
    paddb          %1, m2
%endmacro

%macro GUESS_MODE 0
cglobal dv314enc_guess_mode, 1, 3, 11, both, lanes, offset
    mova           m6, [bytes_15]
    pxor           m7, m7
    mova           m8, [knee]
    mova           m9, [steep_start]
    mov        lanesd, LANES
.lanes:
    mova           m4, [mode_bias]
    mova           m5, m4
    mova          m10, [last_weights]       ; negative for 8-8, and positive for 2-4-8
    mov       offsetd, 63 * ROW
.position:
    APPARENT_COST  m0, bothq + offsetq
    APPARENT_COST  m1, bothq + offsetq + Spectrum_size
    SBUTTERFLY     bw, 0, 1, 2
    REPX {pmaddubsw x, m10}, m0, m1
    paddw          m4, m0
    paddw          m5, m1
    test      offsetd, 7 * ROW
    jnz .same_weights
    psubb         m10, [weights_step]
.same_weights:
    sub       offsetd, ROW
    jg .position
    REPX {psraw x, 15}, m4, m5
    mova [bothq + Spectrum.is_248], m4
    mova [bothq + Spectrum.is_248 + mmsize], m5
    add         bothq, 2 * mmsize
    sub        lanesd, mmsize
    jg .lanes
    RET
%endmacro

%macro MERGE_MODES 0
cglobal dv314enc_merge_modes, 1, 3, 2, both, lanes, offset
    mov        lanesd, LANES
.lanes:
    mova           m1, [bothq + Spectrum.is_248]
    mov       offsetd, 63 * ROW
.position:
    mova           m0, [bothq + offsetq]
    SELECT         m0, [bothq + offsetq + Spectrum_size], m1
    mova [bothq + offsetq], m0
    sub       offsetd, ROW
    jge .position
    add         bothq, mmsize
    sub        lanesd, mmsize / 2
    jg .lanes
    RET
%endmacro

%macro WEIGH 0
cglobal dv314enc_weigh, 2, 5, 11, dst, both, lanes, offset, weights
    mova           m9, [inverse_gap]
    mova          m10, [words_4]
    mov        lanesd, LANES
.lanes:
    mova           m7, [bothq + Spectrum.is_248]
    pxor           m8, m8                   ; the largest magnitude
    pxor           m6, m6                   ; the energy
    lea      weightsq, [dv314enc_tables + Tables.weights + 63 * Weights_size]
    mov       offsetd, 63 * ROW
.position:
    mova           m0, [bothq + offsetq]
    SELECT         m0, [bothq + offsetq + Spectrum_size], m7
    BY_MODE        m2, weightsq + Weights.forward, m7, m4
    BY_MODE        m3, weightsq + Weights.inverse, m7, m4
    pabsw          m1, m0
    pmulhuw        m2, m1
    psrlw          m2, 5
    psllw          m2, 2                    ; 4 * whole
    paddw          m4, m2, m10
    pmulhrsw       m4, m3                   ; above
    pmulhrsw       m3, m2                   ; below
    psubw          m4, m3
    psllw          m4, 8
    pshufb         m5, m9, m4
    psllw          m3, 5
    psubw          m1, m3
    paddw          m1, m1
    pmulhrsw       m1, m5
    psllw          m2, 4
    paddw          m1, m2
    pmaxsw         m8, m1
    paddsw         m2, m1, m1
    paddsw         m2, m2
    pmulhrsw       m2, m2
    paddusw        m6, m2
%if mmsize == 64
    vpshldw        m1, m1, m0, 1
%else
    psrlw          m0, 15
    paddw          m1, m1
    por            m1, m0
%endif
    mova [dstq + offsetq], m1
    sub      weightsq, Weights_size
    sub       offsetd, ROW
    jg .position
    mova           m0, [bothq]
    SELECT         m0, [bothq + Spectrum_size], m7
    mova       [dstq], m0
    mova [dstq + Spectrum.is_248], m7
    mova           m0, [class_3_magnitude]
    psubw          m0, m8
    psraw          m0, 15
    mova [dstq + Spectrum.needs_class_3], m0
    psubusw        m6, [least_energy]
    punpcklwd      m0, m6, [zeros]
    punpckhwd      m6, [zeros]
    REPX {cvtdq2ps x, x}, m0, m6
    REPX {psrld x, 20}, m0, m6
    packusdw       m0, m6
    psubw          m0, [activity_bias]
    pmaxsw         m0, [least_activity]
    mova [dstq + Spectrum.activity], m0
    add          dstq, mmsize
    add         bothq, mmsize
    sub        lanesd, mmsize / 2
    jg .lanes
    RET
%endmacro

FOR_EACH_ISA FDCT
FOR_EACH_ISA GUESS_MODE
FOR_EACH_ISA MERGE_MODES
FOR_EACH_ISA WEIGH
