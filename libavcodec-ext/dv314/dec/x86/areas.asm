; SPDX-License-Identifier: LGPL-2.1-or-later

; Pass 1: gives the parser its pieces, and gathers the spare bits. lanes.h describes the functions.

%include "libavcodec/ext/dv314/dec/x86/words.asm"

%define DC_SLOT 3

align 64

dc_only:      times DC_SLOT dw 0
              dw -1
              times 31 - DC_SLOT dw 0
; An area's words from the 16 bytes that end with it. Word 7 repeats its last.
luma_words:   db 3, 2, 5, 4,  7,  6,  9,  8, 11, 10, 13, 12, 15, 14, 15, 14
chroma_words: db 7, 6, 9, 8, 11, 10, 13, 12, 15, 14, -1, -1, -1, -1, 15, 14

WORDS pw_eob, 6
WORDS pw_eob_bits, 4
WORDS pw_eob_advance, 128
WORDS pw_flat, 0x4f
WORDS pw_dc_sign, 256
WORDS pw_mb_string, MB_STRING

SECTION .text

%macro SEGMENT_ADDRESS 1
    mov             tempq, [segmentsq + gprsize * (%1)]
%endmacro

%macro LOAD_AREAS 0
cglobal dv314_load_areas, 8, 12, 16, pieces, progress, segments, count, end, bits, levels, first, temp, coded, valid, area
    lea             validq, [luma_words]
    lea             tempq, [chroma_words]
    cmp             bitsd, 5 * 16
    cmovb           validq, tempq
    lea             areaq, [piecesq + Pieces.area]
    lea             tempq, [areaq + 2 * ROW]
    cmovb           areaq, tempq
%if mmsize == 64
    vbroadcasti32x4 m9, [validq]
%else
    vbroadcasti128  m9, [validq]
%endif
    movd            xm10, bitsd
    movd            xm11, firstd
    vpbroadcastw    m10, xm10
    vpbroadcastw    m11, xm11
    mov             endd, endd
    lea             validq, [first_lanes + ROW]
    lea             tempd, [countq * 2]
    sub             validq, tempq
%assign %%at 0
%rep ROW / mmsize
    LOAD_LANES      SEGMENT_ADDRESS, endq, %%at / 2
    REPX {pshufb x, m9}, m0, m1, m2, m3, m4, m5, m6, m7
    TRANSPOSE8x8W   0, 1, 2, 3, 4, 5, 6, 7, 8
    mova            [progressq + Progress.tail + %%at], m7
    pxor            m12, m12
    psrlw           m7, m0, 7
    WITH            pxor, m7, pw_dc_sign
    mova            [piecesq + Pieces.scratch + %%at], m7
    mova            m7, m0
    WITH            pand, m7, pw_flat
    WITH            pxor, m7, pw_eob
    psubw           m7, m12, m7
%if %%at
    SIGN_BITS       tempd, 7
    shl             tempd, 16
    or              codedd, tempd
%else
    SIGN_BITS       codedd, 7
%endif
    %assign %%word 0
    %rep 7
    %assign %%next %%word + 1
    %if %%word
    mova            [areaq + ROW * (%%word - 1) + %%at], m %+ %%word
    %endif
    %if %%word == 6
    psllw           m6, 12
    %elif mmsize == 64
    vpshldw         m %+ %%word, m %+ %%word, m %+ %%next, 12
    %else
    psrlw           m7, m %+ %%next, 4
    psllw           m %+ %%word, 12
    por             m %+ %%word, m7
    %endif
    mova            [piecesq + Pieces.words + ROW * %%word + %%at], m %+ %%word
    %assign %%word %%next
    %endrep
    pand            m0, m10, [validq + %%at]
    vpbroadcastd    m1, [pw_lane_step]
    pmullw          m1, [lane_numbers + %%at]
    paddw           m1, m11
    mova            [progressq + Progress.left + %%at], m0
    mova            [progressq + Progress.pos + %%at], m12
    mova            [piecesq + Pieces.levels + %%at], m1
    %assign %%at %%at + mmsize
%endrep

    bzhi            codedd, codedd, countd
    jz .all_flat
    mov             validd, codedd
    mov             firstd, firstd
    lea             levelsq, [levelsq + firstq * 2]
    mova            m1, [dc_only]
.clear:
    tzcnt           tempd, validd
    vpbroadcastw    m0, [piecesq + Pieces.scratch + tempq * 2]
    imul            tempd, 128 * AREAS_PER_MB
    pand            m0, m1
    mova            [levelsq + tempq], m0
%assign %%at mmsize
%rep 128 / mmsize - 1
    mova            [levelsq + tempq + %%at], m12
    %assign %%at %%at + mmsize
%endrep
    blsr            validd, validd
    jnz .clear
    mov             eax, codedd
    RET

.all_flat:
    WITH            psubw, m10, pw_eob_bits
    vpbroadcastd    m0, [pw_eob_advance]
%assign %%at 0
%rep ROW / mmsize
    mova            [progressq + Progress.left + %%at], m10
    mova            [progressq + Progress.pos + %%at], m0
    %assign %%at %%at + mmsize
%endrep
    xor             eax, eax
    RET
%endmacro

; All ones in the lanes that have a bit set.
%macro SPREAD_BIT 3 ; result, words, bit
    psllw           %1, %2, 15 - %3
    psraw           %1, 15
%endmacro

%macro GATHER_SPARE 0
cglobal dv314_gather_spare, 4, 5, 16, chains, strings, pieces, progress, temp
%assign %%at 0
%rep ROW / mmsize
    mova            m10, [chainsq + Chains.size + %%at]
    vpbroadcastd    m0, [pw_mb_string]
    pmullw          m0, [lane_numbers + %%at]
    psrlw           m1, m10, 4
    paddw           m1, m1
    paddw           m0, m1
    mova            [piecesq + Pieces.scratch + %%at], m0
    ENDED           m11, [progressq + Progress.pos + %%at]
    pand            m11, [progressq + Progress.left + %%at]
    paddw           m0, m10, m11
    mova            [chainsq + Chains.size + %%at], m0
    WITH            pand, m10, pw_15
    paddw           m11, m10

    ; The area's words from its last on, shifted to continue the string's incomplete word.
    PREPARE_SHIFT   m10
    %assign %%word 0
    %rep 6
    mova            m %+ %%word, [piecesq + Pieces.area + ROW * (5 - %%word) + %%at]
    %assign %%word %%word + 1
    %endrep
    pxor            m6, m6
    %rep 6
    %assign %%below %%word - 1
    SHIFT_IN        m %+ %%word, m %+ %%below, m10
    %assign %%word %%below
    %endrep
    mova            m7, [first_lanes]
%if mmsize == 64
    vpsllvw         m0, m0, m10
    vpsllvw         m7, m7, m10
%else
    pmullw          m0, m10
    pmullw          m7, m10
%endif
    pandn           m7, [chainsq + Chains.top + %%at]
    por             m0, m7

    ; The word in which the spare bits end is the next incomplete one.
    SPREAD_BIT      m10, m11, 4
    mova            m7, m0
    mova            m8, m2
    mova            m9, m4
    SELECT          m7, m1, m10
    SELECT          m8, m3, m10
    SELECT          m9, m5, m10
    SPREAD_BIT      m10, m11, 5
    SELECT          m7, m8, m10
    SELECT          m9, m6, m10
    SPREAD_BIT      m10, m11, 6
    SELECT          m7, m9, m10
    mova            [chainsq + Chains.top + %%at], m7

    TRANSPOSE8x8W   0, 1, 2, 3, 4, 5, 6, 7, 8
    %assign %%lane 0
    %rep mmsize / 2
    %assign %%reg %%lane % 8
    movzx           tempd, word [piecesq + Pieces.scratch + %%at + 2 * %%lane]
    %if %%lane < 8
    movu            [stringsq + tempq], xm %+ %%reg
    %elif mmsize == 64
    vextracti32x4   [stringsq + tempq], m %+ %%reg, %%lane / 8
    %else
    vextracti128    [stringsq + tempq], m %+ %%reg, 1
    %endif
    %assign %%lane %%lane + 1
    %endrep
    %assign %%at %%at + mmsize
%endrep
    RET
%endmacro

INIT_YMM avx2
LOAD_AREAS
GATHER_SPARE

%if HAVE_AVX512ICL_EXTERNAL
INIT_ZMM avx512icl
LOAD_AREAS
GATHER_SPARE

%macro PACK_ROW 2 ; to, from
    vmovdqu16       m1{k3}{z}, [%1]
    vpermw          m1{k2}, m0, [%2]
    mova            [%1], m1
%endmacro

cglobal dv314_pack, 6, 7, 2, packed, packed_progress, pieces, progress, lanes, at, mask
    kmovd           k1, lanesd
    mov             maskd, -1
    shlx            maskd, maskd, atd
    popcnt          lanesd, lanesd
    mov             atd, -1
    bzhi            atd, atd, lanesd
    pdep            atd, atd, maskd
    not             maskd
    kmovd           k2, atd   ; the new lanes
    kmovd           k3, maskd ; those before them
    mova            m0, [lane_numbers]
    vpcompressw     m0{k1}{z}, m0
    vpexpandw       m0{k2}{z}, m0
%assign i 0
%rep 7
    PACK_ROW        packedq + Pieces.words + ROW * i, piecesq + Pieces.words + ROW * i
    %assign i i + 1
%endrep
    PACK_ROW        packedq + Pieces.levels, piecesq + Pieces.levels
    PACK_ROW        packed_progressq + Progress.left, progressq + Progress.left
    pxor            m0, m0
    mova            [packed_progressq + Progress.pos], m0
    RET

cglobal dv314_unpack, 4, 4, 16, progress, packed, lanes, at
    kmovd           k1, lanesd
    mov             atd, atd
    mova            m0, [progressq + Progress.left]
    WITH            psubusw, m0, pw_eob_bits
    vpbroadcastd    m1, [pw_eob_advance]
    movu            m2, [packedq + Progress.left + atq * 2]
    movu            m3, [packedq + Progress.pos + atq * 2]
    vpexpandw       m0{k1}, m2
    vpexpandw       m1{k1}, m3
    mova            [progressq + Progress.left], m0
    mova            [progressq + Progress.pos], m1
    vpbroadcastd    m2, [pw_63]
    vpcmpw          k1, m1, m2, 6 ; >
    psubw           m1, m2
    vpcmpw          k2{k1}, m1, m2, 2 ; <=
    kunpckdq        k1, k2, k1
    kmovq           rax, k1
    RET
%endif
