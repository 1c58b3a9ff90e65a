; SPDX-License-Identifier: LGPL-2.1-or-later

; The parser for AVX2. Each turn of the loop reads one code in all 32 lanes.
;
; The bit strings are words, in two sets of registers: A for lanes 0-15 and B for
; 16-31. All else is bytes, in the order that packing A with B gives. A lane that
; has stopped goes on reading nonsense, but its bit count only falls and its
; position only rises, so it never looks alive again.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

SECTION_RODATA 32

%macro BYTES 2 ; name, value
%1: times 32 db %2
%endmacro

BYTES pb_1, 1
BYTES pb_15, 15
BYTES pb_16, 16
BYTES pb_64, 64
BYTES pb_127, 127
BYTES pb_ef, 0xef
BYTES pb_escape_head, ESCAPE_HEAD
BYTES pb_escape_rest, ESCAPE_REST
BYTES pb_last_listed, 173 ; symbols above it are run escapes
BYTES pb_after_listed, 87 ; the table index that follows it
pw_ff:        times 16 dw 0xff
bytes_to_words: db 6, 7, 4, 5, 2, 3, 15, 1, 13, 14, 11, 12, 9, 10, 8, 8
power_low:      db 1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0
power_high:     db 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128
LENGTH_TABLES

SECTION .text

%define words_a    rsp            ; words 1 to 6 of the bit strings
%define words_b    rsp + 6 * 32
%define block_low  rsp + 12 * 32
%define block_high rsp + 13 * 32
%define final_left rsp + 14 * 32

%define first_a    m15 ; word 0 of the bit strings
%define first_b    m14
%define remaining  m13
%define pos        m12
%define sixteen    m11
%define final_pos  m10
%define stopped    m9  ; in the sign bit
%define in_escape  m8
%define length     m7
%define code_a     m6
%define code_b     m5

%macro LOAD_WORDS 3 ; first lane, words on the stack, register for word 0
    vbroadcasti128  m8, [bytes_to_words]
%assign %%i 0
%rep 8
    mova            xm %+ %%i, [lanesq + Lanes.bits + 16 * (%1 + %%i)]
    vinserti128     m %+ %%i, [lanesq + Lanes.bits + 16 * (%1 + %%i + 8)], 1
    pshufb          m %+ %%i, m8
    %assign %%i %%i + 1
%endrep
    TRANSPOSE8x8W   0, 1, 2, 3, 4, 5, 6, 7, 8
    mova            %3, m0
%assign %%i 1
%rep 6
    mova            [%2 + 32 * (%%i - 1)], m %+ %%i
    %assign %%i %%i + 1
%endrep
%endmacro

%macro LOOKUP 3 ; result, table of 16 bytes, index
    vbroadcasti128  %1, [%2]
    pshufb          %1, %3
%endmacro

; A longer table is stored as the XOR of each 16 bytes with those before. An index
; that has gone negative gives 0, so the XOR of all lookups is the entry.
%macro CHAIN_LOOKUP 5 ; result, table, its rows, index (destroyed), temporary
    LOOKUP          %1, %2, %4
%assign %%row 1
%rep %3 - 1
    psubb           %4, sixteen
    LOOKUP          %5, %2 + 16 * %%row, %4
    pxor            %1, %5
    %assign %%row %%row + 1
%endrep
%endmacro

; Multiplying by 2^n shifts a word left, and the high half is what falls out.
%macro SHIFT_WORDS 4 ; how many, word 0, the other words, 2^n
    pmullw          %2, %4
%assign %%word 1
%rep %1 - 1
    mova            m0, [%3 + 32 * (%%word - 1)]
    pmulhuw         m4, m0, %4
%if %%word == 1
    por             %2, m4
%else
    por             m4, m1
    mova            [%3 + 32 * (%%word - 2)], m4
%endif
    pmullw          m1, m0, %4
    %assign %%word %%word + 1
%endrep
    mova            [%3 + 32 * (%1 - 2)], m1
%endmacro

; The backlog's values are code words.
%macro STORE_LEVEL 1
    movzx           coded, word [oldq + %1 + LIST_BYTES]
    movzx           addrd, word [oldq + %1]
    movzx           coded, word [tablesq + Tables.level + codeq * 2]
    mov             [levelsq + addrq * 2], codew
%endmacro

; Appends those of 16 lanes that have a level. Bytes 0 and 2 of keptd say which.
%macro APPEND 3 ; addresses, code words, temporary
    movzx           addrd, keptb
    rorx            coded, keptd, 16
    movzx           coded, codeb
    add             addrd, addrd
    add             coded, coded
    mova            xm%3, [tablesq + Tables.compress + addrq * 8]
    vinserti128     m%3, [tablesq + Tables.compress + codeq * 8], 1
    pshufb          m%1, m%3
    pshufb          m%2, m%3
    popcnt          addrd, addrd
    popcnt          coded, coded
    movu            [newq], xm%1
    movu            [newq + LIST_BYTES], xm%2
    lea             newq, [newq + addrq * 2]
    vextracti128    [newq], m%1, 1
    vextracti128    [newq + LIST_BYTES], m%2, 1
    lea             newq, [newq + codeq * 2]
%endmacro

%macro STEP 1 ; words to shift
    psrlw           m0, first_a, 8
    psrlw           m1, first_b, 8
    packuswb        m0, m1
    psrlw           m1, m0, 4
    psubusb         m0, [pb_ef]
    pand            m1, [pb_15]
    pand            m2, in_escape, [pb_escape_rest]
    LOOKUP          m3, length_of_long, m0
    LOOKUP          length, length_by_nibble, m1
    pmaxub          m3, m2
    pmaxub          length, m3
    LOOKUP          m0, power_low, length
    LOOKUP          m1, power_high, length
    punpcklbw       m2, m0, m1
    punpckhbw       m3, m0, m1
    pmulhuw         code_a, first_a, m2
    pmulhuw         code_b, first_b, m3
    SHIFT_WORDS     %1, first_a, words_a, m2
    cmp             countd, 16
    jle %%shifted
    SHIFT_WORDS     %1, first_b, words_b, m3
%%shifted:
    STORE_SOME_LEVELS

    ; The code is canonical, so one addition numbers its words.
    mova            m1, [pw_ff]
    pand            m0, code_a, m1
    pand            m1, code_b
    packuswb        m0, m1
    LOOKUP          m1, TABLE(symbol_base), length
    paddb           m0, m1
    pandn           m0, in_escape, m0
    psrlw           m1, m0, 1
    pand            m1, [pb_127]
    pminub          m1, [pb_after_listed]
    CHAIN_LOOKUP    m2, TABLE(advance_chain), 6, m1, m3
    pand            m1, m0, [pb_1]
    psubusb         m0, [pb_last_listed]
    pavgb           m2, m1
    psubb           m0, in_escape ; the rest of an escape advances by 1
    pmaxub          m2, m0

    psubsb          remaining, length
    paddusb         pos, m2
    pcmpeqb         in_escape, length, [pb_escape_head]
    por             m0, remaining, in_escape
    por             m0, stopped
    vpblendvb       m1, remaining, [final_left], m0
    mova            [final_left], m1
    vpblendvb       final_pos, pos, final_pos, m0
    paddusb         stopped, pos, [pb_64]
    por             stopped, remaining
    por             m4, stopped, in_escape
    pmovmskb        keptd, m4
    not             keptd
    mova            m1, pos
    CHAIN_LOOKUP    m2, TABLE(slot_chain), 4, m1, m3
    por             m2, [block_low]
    punpcklbw       m0, m2, [block_high]
    punpckhbw       m2, [block_high]
    APPEND          0, 6, 1
    shr             keptd, 8
    APPEND          2, 5, 1
    pmovmskb        coded, stopped
    inc             coded
    jz .done
%endmacro

%macro STEPS 2 ; words to shift, for as long as more than this many can hold bits
%if %2
    cmp             most_leftd, 16 * %2
    jle %%next
%endif
%%step:
    STEP            %1
%if %2
    sub             most_leftd, 3
    cmp             most_leftd, 16 * %2
    jg %%step
%else
    jmp %%step
%endif
%%next:
%endmacro

INIT_YMM avx2
cglobal dv314_parse, 4, 12, 16, 15 * 32, lanes, levels, backlog, count, tables, addr, code, kept, new, old, old_end, most_left
    LOAD_WORDS       0, words_a, first_a
    LOAD_WORDS      16, words_b, first_b
    mova            remaining, [lanesq + Lanes.left]
    packuswb        remaining, [lanesq + Lanes.left + 32]
    mova            pos, [lanesq + Lanes.pos]
    packuswb        pos, [lanesq + Lanes.pos + 32]
    mova            [final_left], remaining
    mova            sixteen, [pb_16]
    mova            final_pos, pos
    mova            m0, [lanesq + Lanes.block]
    mova            m1, [lanesq + Lanes.block + 32]
    pand            m2, m0, [pw_ff]
    pand            m3, m1, [pw_ff]
    psrlw           m0, 8
    psrlw           m1, 8
    packuswb        m2, m3
    packuswb        m0, m1
    mova            [block_low], m2
    mova            [block_high], m0
    pxor            stopped, stopped
    pxor            in_escape, in_escape
    lea             tablesq, [dv314dec_x86_tables]
    OPEN_BACKLOG

    ; Every code takes 3 bits or more, so fewer words need shifting as the steps go by.
    vextracti128    xm0, remaining, 1
    pmaxub          xm0, xm13
    psrlw           xm1, xm0, 8
    pmaxub          xm0, xm1
    pandn           xm0, [pw_ff]
    phminposuw      xm0, xm0
    movd            most_leftd, xm0
    not             most_leftd
    movzx           most_leftd, most_leftb
    inc             most_leftd ; the head of an escape is shorter
    STEPS           7, 5
    STEPS           5, 3
    STEPS           3, 0
.done:
    pxor            m0, m0
    mova            m3, [final_left]
    punpcklbw       m1, m3, m0
    punpckhbw       m3, m0
    punpcklbw       m2, final_pos, m0
    punpckhbw       m4, final_pos, m0
    mova            [lanesq + Lanes.left], m1
    mova            [lanesq + Lanes.left + 32], m3
    mova            [lanesq + Lanes.pos], m2
    mova            [lanesq + Lanes.pos + 32], m4
    vpermq          m1, final_pos, q3120
    paddusb         m2, m1, [pb_64]
    paddusb         m1, [pb_1]
    pandn           m1, m2
    pmovmskb        addrd, m2
    pmovmskb        coded, m1
    mov             [lanesq + Lanes.ended], addrd
    mov             [lanesq + Lanes.overrun], coded
    CLOSE_BACKLOG   m0
    RET
