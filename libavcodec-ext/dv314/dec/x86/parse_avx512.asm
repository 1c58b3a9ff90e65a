; SPDX-License-Identifier: LGPL-2.1-or-later

; The parser for AVX-512. Each of the 32 lanes is one word of every register,
; and each turn of the loop reads one code in all of them.
;
; A lane that has stopped goes on reading nonsense, but its bit count only falls
; and its position only rises, so it never looks alive again.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

SECTION_RODATA 64

; Word %1 of the bit strings of eight lanes. Byte 8 of a lane is padding.
%macro WORD_OF_8_LANES 2 ; low byte, high byte
    %assign %%lane 0
    %rep 8
        db 16 * %%lane + %1, 16 * %%lane + %2
        %assign %%lane %%lane + 1
    %endrep
%endmacro

words_0_to_3: WORD_OF_8_LANES  6,  7
              WORD_OF_8_LANES  4,  5
              WORD_OF_8_LANES  2,  3
              WORD_OF_8_LANES 15,  1
words_4_to_6: WORD_OF_8_LANES 13, 14
              WORD_OF_8_LANES 11, 12
              WORD_OF_8_LANES  9, 10
              WORD_OF_8_LANES  8,  8
LENGTH_TABLES

pw_1:           times 2 dw 1
pw_63:          times 2 dw 63
pw_ff:          times 2 dw 0xff
pw_ef:          times 2 dw 0xef
pw_80:          times 2 dw 0x80
pw_800:         times 2 dw 0x800
pw_escape_head: times 2 dw ESCAPE_HEAD
pw_escape_rest: times 2 dw ESCAPE_REST

cextern dv314_scan_slot

SECTION .text

%macro STORE_LEVEL 1
    movzx           addrd, word [oldq + %1]
    movzx           leveld, word [oldq + %1 + LIST_BYTES]
    mov             [levelsq + addrq * 2], levelw
%endmacro

; Transposes the 128-bit quarters of four registers.
%macro TRANSPOSE_QUARTERS 6 ; four registers, two temporaries
    vshufi32x4 m%5, m%1, m%2, q1010
    vshufi32x4 m%2, m%1, m%2, q3232
    vshufi32x4 m%6, m%3, m%4, q1010
    vshufi32x4 m%4, m%3, m%4, q3232
    vshufi32x4 m%3, m%2, m%4, q2020
    vshufi32x4 m%4, m%2, m%4, q3131
    vshufi32x4 m%1, m%5, m%6, q2020
    vshufi32x4 m%2, m%5, m%6, q3131
%endmacro

%if HAVE_AVX512ICL_EXTERNAL
INIT_ZMM avx512icl
cglobal dv314_parse, 3, 8, 32, lanes, levels, backlog, addr, level, new, old, old_end
    ; m0-m6: the bit strings, 16 bits to a register
    %define remaining  m7
    %define pos        m8
    %define final_left m9
    %define final_pos  m10
    %define length     m11
    %define code       m12
    %define symbol     m13
    %define advance    m14
    %define amp        m15
    %define temp       m16
    %define block      m17
    %define by_nibble  m18
    %define of_long    m19
    %define base       m20
    %define advance_lo m21
    %define amp_lo     m22
    %define slots      m23
    %define one        m24
    %define last_pos   m25
    %define low_byte   m26
    %define first_long m27
    %define fill_8     m28
    %define fill_12    m29
    %define head       m30
    %define zero       m31
    %define alive      k1 ; had not stopped before this code
    %define whole      k2 ; this is not the head of an escape
    %define in_escape  k3 ; this is the rest of one
    %define commit     k4
    %define negative   k5
    %define low_bytes  k6

    mova            m8, [words_0_to_3]
    mova            m9, [words_4_to_6]
%assign i 0
%rep 4
    %assign j i + 4
    mova        m %+ i, [lanesq + Lanes.bits + 128 * i]
    mova           m10, [lanesq + Lanes.bits + 128 * i + 64]
    mova        m %+ j, m %+ i
    vpermt2b    m %+ i, m8, m10
    vpermt2b    m %+ j, m9, m10
    %assign i i + 1
%endrep
    TRANSPOSE_QUARTERS 0, 1, 2, 3, 8, 9
    TRANSPOSE_QUARTERS 4, 5, 6, 7, 8, 9

    mova            remaining, [lanesq + Lanes.left]
    mova            pos, [lanesq + Lanes.pos]
    mova            block, [lanesq + Lanes.block]
    mova            final_left, remaining
    mova            final_pos, pos
    vbroadcasti32x4 by_nibble, [length_by_nibble]
    vbroadcasti32x4 of_long, [length_of_long]
    vbroadcasti32x4 base, [TABLE(symbol_base)]
    movu            advance_lo, [TABLE(advances)]
    movu            amp_lo, [TABLE(amps)]
    movu            slots, [dv314_scan_slot]
    vpbroadcastd    one, [pw_1]
    vpbroadcastd    last_pos, [pw_63]
    vpbroadcastd    low_byte, [pw_ff]
    vpbroadcastd    first_long, [pw_ef]
    vpbroadcastd    fill_8, [pw_80]
    vpbroadcastd    fill_12, [pw_800]
    vpbroadcastd    head, [pw_escape_head]
    pxor            zero, zero
    vptestmb        low_bytes, one, one
    kxnord          alive, k0, k0
    kxnord          whole, k0, k0
    OPEN_BACKLOG

.step:
    ; The fill sets the top bit of each high byte, for which pshufb gives 0.
    vpshrdw         temp, m0, fill_12, 12
    vpshrdw         code, m0, fill_8, 8
    psubusb         code, first_long
    pshufb          temp, by_nibble, temp
    pshufb          code, of_long, code
    vpbroadcastd    length, [pw_escape_rest]
    vpmaxuw         length{whole}, temp, code

    mova            code, zero
    vpshldvw        code, m0, length
    vpshldvw        m0, m1, length
    vpshldvw        m1, m2, length
    vpshldvw        m2, m3, length
    vpshldvw        m3, m4, length
    vpshldvw        m4, m5, length
    vpshldvw        m5, m6, length
    vpsllvw         m6, m6, length

    ; The code is canonical, so one addition numbers its words. Half of that
    ; number is the table index; the rest of an escape advances as index 1 does.
    pshufb          symbol, base, length
    vpaddb          symbol{low_bytes}{z}, symbol, code
    mova            advance, one
    vpsrlw          advance{whole}, symbol, 1
    mova            amp, advance
    vpermi2b        advance, advance_lo, [TABLE(advances) + 64]
    vpermi2b        amp, amp_lo, [TABLE(amps) + 64]
    pand            symbol, one
    pavgw           advance, symbol
    knotd           in_escape, whole
    vptestmw        negative, code, one
    vpsrlw          amp{in_escape}, code, 1
    pand            amp, low_byte
    vpsubw          amp{negative}, zero, amp

    vpcmpw          whole, length, head, 4 ; !=
    psubw           remaining, length
    paddw           pos, advance
    kandd           commit, alive, whole
    vpcmpw          commit{commit}, remaining, zero, 5 ; >=
    vmovdqu16       final_left{commit}, remaining
    vmovdqu16       final_pos{commit}, pos
    psubw           temp, last_pos, pos
    por             temp, remaining
    vpcmpw          alive, temp, zero, 5
    kandd           commit, alive, whole

    ; Append the levels and their addresses to the lists.
    vpermb          temp{low_bytes}{z}, pos, slots
    por             temp, block
    vpcompressw     temp{commit}{z}, temp
    vpcompressw     amp{commit}{z}, amp
    movu            [newq], temp
    movu            [newq + LIST_BYTES], amp
    kmovd           addrd, commit
    popcnt          addrd, addrd
    lea             newq, [newq + addrq * 2]
    STORE_SOME_LEVELS
    kortestd        alive, alive
    jnz .step

    mova            [lanesq + Lanes.left], final_left
    mova            [lanesq + Lanes.pos], final_pos
    vpcmpw          k1, final_pos, last_pos, 6 ; >
    psubw           final_pos, last_pos
    vpcmpw          k2{k1}, final_pos, last_pos, 2 ; <=
    kmovd           [lanesq + Lanes.ended], k1
    kmovd           [lanesq + Lanes.overrun], k2
    CLOSE_BACKLOG   zero
    RET
%endif
