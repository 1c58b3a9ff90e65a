; SPDX-License-Identifier: LGPL-2.1-or-later

; The parser for AVX-512. Each of the 32 lanes is one word of every register,
; and each turn of the loop reads one code in all of them.
;
; A lane that has stopped goes on reading nonsense, but its bit count only falls
; and its position only rises, so it never looks alive again.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

%define POS_BIAS 0x8000 - 64 ; makes the positions beyond 63 negative

SECTION_RODATA 16

LENGTH_TABLES

pw_1:           times 2 dw 1
pw_pos_bias:    times 2 dw POS_BIAS
pw_63:          times 2 dw 63
pw_ef:          times 2 dw 0xef
pw_escape_head: times 2 dw ESCAPE_HEAD
pw_escape_rest: times 2 dw ESCAPE_REST

cextern dv314_scan_slot

SECTION .text

%macro STORE_LEVEL 1
    movzx           indexd, word [oldq + %1]
    movzx           leveld, word [oldq + %1 + LIST_BYTES]
    mov             [levelsq + indexq * 2], levelw
%endmacro

%macro FIND_LENGTH 0
    psrlw           temp, m0, 8
    psrlw           advance, m0, 12
    psubusb         temp, first_long
    pshufb          advance, by_nibble, advance
    pshufb          temp, of_long, temp
    mova            next_length, rest
    vpmaxub         next_length{next_listed}, temp, advance
%endmacro

%macro STEP 1 ; words to shift
    ; The CPU serves the oldest instruction first, so what the next step waits for comes first.
    mova            length, next_length
    mova            amp, m0
    vpshldvw        m0, m1, length
    kmovq           listed, next_listed
    vpcmpub         next_listed{low_bytes}, length, head, 4 ; !=
    FIND_LENGTH

    pxor            code, code
    vpshldvw        code, amp, length
%assign %%word 1
%rep %1 - 2
    %assign %%next %%word + 1
    vpshldvw        m %+ %%word, m %+ %%next, length
    %assign %%word %%next
%endrep
    vpsllvw         m %+ %%word, m %+ %%word, length

    ; The code is canonical, so one addition numbers its words. Half of that
    ; number is the tables' index, or for the rest of an escape, the amplitude.
    vpermw          advance, length, base
    paddw           advance, code
    psrlw           advance, 1
    mova            amp, advance
    vpermi2b        advance, advance_lo, advance_hi
    vpermi2b        amp{listed}, amp_lo, amp_hi
    vptestmw        negative, code, one
    pand            code, one
    vpavgb          advance{listed}{z}, advance, code
    vpsubw          amp{negative}, zero, amp

    pshufb          temp, counted, length
    psubw           left, temp
    paddw           pos, advance
    vpcmpw          fits{alive}, left, zero, 5 ; >=
    vmovdqu16       final_left{fits}, left
    vmovdqu16       final_pos{fits}, pos
    por             temp, left, pos
    vpcmpw          alive, temp, zero, 5

    ; Append the levels and their indices to the list.
    kmovd           keptd, alive
    vpermb          temp{low_bytes}{z}, pos, slots
    por             temp, block
    vpcompressw     temp{alive}{z}, temp
    vpcompressw     amp{alive}{z}, amp
    STORE_SOME_LEVELS
    movu            [newq], temp
    movu            [newq + LIST_BYTES], amp
    popcnt          keptd, keptd
    lea             newq, [newq + keptq * 2]
    jz .done
%endmacro

%if HAVE_AVX512ICL_EXTERNAL
INIT_ZMM avx512icl
cglobal dv314_empty_backlog, 2, 7, 1, backlog, levels, index, level, new, old, old_end
    EMPTY_BACKLOG
    RET

; The registers of `pieces` and `count` soon serve as temporaries.
cglobal dv314_parse, 6, 10, 32, level, progress, backlog, index, levels, bits, new, old, old_end, kept
    ; m0-m6: the bit strings, 16 bits to a register
    %define left        m7
    %define pos         m8 ; plus POS_BIAS
    %define length      m9
    %define code        m10
    %define advance     m11
    %define amp         m12
    %define temp        m13
    %define block       m14
    %define by_nibble   m15
    %define of_long     m16
    %define counted     m17
    %define base        m18
    %define advance_lo  m19
    %define advance_hi  m20
    %define amp_lo      m21
    %define amp_hi      m22
    %define slots       m23
    %define one         m24
    %define final_pos   m25
    %define next_length m26
    %define first_long  m27
    %define head        m28
    %define rest        m29
    %define zero        m30
    %define final_left  m31
    %define alive       k1
    %define fits        k2
    %define negative    k3
    %define low_bytes   k4
    %define listed      k5 ; the low bytes, unless this is the rest of an escape
    %define next_listed k6

%assign i 0
%rep 7
    mova            m %+ i, [r0 + Pieces.words + ROW * i]
    %assign i i + 1
%endrep
    mova            block, [r0 + Pieces.levels]
    mova            left, [progressq + Progress.left]
    vpbroadcastd    pos, [pw_pos_bias]
    paddw           pos, [progressq + Progress.pos]
    mova            final_left, left
    mova            final_pos, pos
    vpbroadcastd    one, [pw_1]
    vpbroadcastd    first_long, [pw_ef]
    vbroadcasti32x4 by_nibble, [length_by_nibble]
    vbroadcasti32x4 of_long, [length_of_long]
    vpbroadcastd    rest, [pw_escape_rest]
    vpbroadcastd    head, [pw_escape_head]
    vbroadcasti32x4 counted, [counted_length]
    mova            base, [TABLE(symbol_base)]
    mova            advance_lo, [TABLE(advances)]
    mova            advance_hi, [TABLE(advances) + 64]
    mova            amp_lo, [TABLE(amps)]
    mova            amp_hi, [TABLE(amps) + 64]
    movu            slots, [dv314_scan_slot]
    pxor            zero, zero
    vptestmb        low_bytes, one, one
    vptestmb        next_listed, one, one
    kxnord          alive, k0, k0
    OPEN_BACKLOG

    FIND_LENGTH
    STEPS           7, 6, 5, 4, 3
.done:
    vpbroadcastd    pos, [pw_pos_bias]
    vpbroadcastd    temp, [pw_63]
    vpmovw2m        k1, final_pos
    psubw           final_pos, pos
    mova            [progressq + Progress.left], final_left
    mova            [progressq + Progress.pos], final_pos
    psubw           final_pos, temp
    vpcmpw          k2{k1}, final_pos, temp, 2 ; <=
    kunpckdq        k1, k2, k1
    SWAP_LISTS_IF_FULL index
    CLOSE_BACKLOG
    kmovq           rax, k1
    RET
%endif
