; SPDX-License-Identifier: LGPL-2.1-or-later

; The parser for AVX2. Each turn of its first loop reads one code in all 32 lanes,
; and each turn of the second lists their levels. One loop for both would be longer
; than the CPU looks ahead.
;
; Strings and codes are words, in two sets of registers: A for lanes 0-15 and B for
; 16-31. All else is bytes, in the order that packing A with B gives. A lane that
; has stopped goes on reading nonsense, but its bit count stays negative.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

SECTION_RODATA 32

%macro BYTES 2 ; name, value
%1: times 32 db %2
%endmacro

BYTES pb_1, 1
BYTES pb_16, 16
BYTES pb_64, 64
BYTES pb_127, 127
BYTES pb_last_overrun, 64 + 126
BYTES pb_ef, 0xef
BYTES pb_escape_head, ESCAPE_HEAD
BYTES pb_escape_rest, ESCAPE_REST
BYTES pb_last_listed, 173 ; symbols above it are run escapes
pw_ff:          times 16 dw 0xff
power_low:      db 1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0
power_high:     db 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128
LENGTH_TABLES

; What the first loop leaves to the second, in Backlog.scratch.
struc Codes
    .a:      resb 32
    .b:      resb 32
    .pos:    resb 32
    .kept:   resb 32 ; a bit for each lane that has a level
endstruc

SECTION .text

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
%macro SHIFT_FIRST_WORD 4 ; what falls out, word 0, all words in memory, 2^n
    pmulhuw         m0, %4, [%3 + ROW]
    pmulhuw         %1, %2, %4
    pmullw          %2, %4
    por             %2, m0
%endmacro

%macro SHIFT_OTHER_WORDS 3 ; how many in all, all words in memory, 2^n
    pmullw          m1, %3, [%2 + ROW]
%assign %%word 2
%rep %1 - 2
    mova            m0, [%2 + ROW * %%word]
    pmulhuw         m4, m0, %3
    por             m4, m1
    mova            [%2 + ROW * (%%word - 1)], m4
    pmullw          m1, m0, %3
    %assign %%word %%word + 1
%endrep
    mova            [%2 + ROW * (%1 - 1)], m1
%endmacro

; The backlog's values are code words.
%macro STORE_LEVEL 1
    movzx           coded, word [oldq + %1 + LIST_BYTES]
    movzx           indexd, word [oldq + %1]
    movzx           coded, word [tablesq + Tables.level + codeq * 2]
    mov             [levelsq + indexq * 2], codew
%endmacro

; Appends those of 16 lanes that have a level. Bytes 0 and 2 of keptd say which.
%macro APPEND 3 ; indices, code words, temporary
    movzx           indexd, keptb
    rorx            coded, keptd, 16
    movzx           coded, codeb
    add             indexd, indexd
    add             coded, coded
    mova            xm%3, [tablesq + Tables.compress + indexq * 8]
    vinserti128     m%3, [tablesq + Tables.compress + codeq * 8], 1
    pshufb          m%1, m%3
    pshufb          m%2, m%3
    popcnt          indexd, indexd
    popcnt          coded, coded
    movu            [newq], xm%1
    movu            [newq + LIST_BYTES], xm%2
    lea             newq, [newq + indexq * 2]
    vextracti128    [newq], m%1, 1
    vextracti128    [newq + LIST_BYTES], m%2, 1
    lea             newq, [newq + codeq * 2]
%endmacro

%macro FIND_LENGTH 0
    psrlw           m0, first_a, 8
    psrlw           m1, first_b, 8
    psrlw           m4, first_a, 12
    psrlw           next_length, first_b, 12
    packuswb        m0, m1
    packuswb        m4, next_length
    psubusb         m0, [pb_ef]
    LOOKUP          m1, length_by_nibble, m4
    LOOKUP          next_length, length_of_long, m0
    pand            m0, in_escape, [pb_escape_rest]
    pmaxub          m1, m0
    pmaxub          next_length, m1
    LOOKUP          m0, power_low, next_length
    LOOKUP          m1, power_high, next_length
    punpcklbw       power_a, m0, m1
    punpckhbw       power_b, m0, m1
%endmacro

%macro STEP 1 ; words to shift
    ; The CPU serves the oldest instruction first, so what the next step waits for comes early.
    SHIFT_FIRST_WORD m5, first_a, piecesq + Pieces.words, power_a
    SHIFT_FIRST_WORD m6, first_b, piecesq + Pieces.words + 32, power_b
    SHIFT_OTHER_WORDS %1, piecesq + Pieces.words, power_a
    cmp             countd, 16
    jle %%shifted
    SHIFT_OTHER_WORDS %1, piecesq + Pieces.words + 32, power_b
%%shifted:
    mova            [codesq + Codes.a], m5
    mova            [codesq + Codes.b], m6
    pand            m5, [pw_ff]
    pand            m6, [pw_ff]
    packuswb        m5, m6
    mova            m6, in_escape
    mova            length, next_length
    pcmpeqb         in_escape, length, [pb_escape_head]
    FIND_LENGTH

    ; The code is canonical, so one addition numbers its words.
    LOOKUP          m1, TABLE(base_bytes), length
    paddb           m5, m1
    pandn           m0, m6, m5
    psrlw           m1, m0, 1
    pand            m1, [pb_127]
    CHAIN_LOOKUP    m4, TABLE(advance_chain), 6, m1, m5
    pand            m1, m0, [pb_1]
    psubusb         m0, [pb_last_listed]
    pavgb           m4, m1
    pmaxub          m4, m0 ; beyond the table, a run escape advances further than what the lookup gives

    LOOKUP          m0, counted_length, length
    psubsb          left, m0
    pminub          final_left, left
    paddb           m4, pos
    vpblendvb       pos, m4, pos, left
    vpblendvb       left, left, pos, pos
    mova            [codesq + Codes.pos], pos
    pmovmskb        keptd, left
    STORE_SOME_LEVELS
    inc             keptd
    jz .list
    neg             keptd
    mov             [codesq + Codes.kept], keptd
    add             codesq, Codes_size
%endmacro

%macro LOAD_BYTES 2 ; register, row of words
    mova            %1, [%2]
    packuswb        %1, [%2 + 32]
%endmacro

%macro STORE_WORDS 3 ; row of words, register, register of zeros
    punpcklbw       m1, %2, %3
    punpckhbw       m2, %2, %3
    mova            [%1], m1
    mova            [%1 + 32], m2
%endmacro

INIT_YMM avx2
cglobal dv314_empty_backlog, 2, 8, 1, backlog, levels, tables, index, code, new, old, old_end
    lea             tablesq, [dv314dec_x86_tables]
    EMPTY_BACKLOG
    RET

cglobal dv314_parse, 6, 14, 16, pieces, progress, backlog, count, levels, bits, tables, index, code, kept, new, old, \
                                old_end, codes
    %define first_a     m15 ; word 0 of the bit strings
    %define first_b     m14
    %define left        m13
    %define final_left  m12
    %define pos         m11 ; plus 64, so that its sign ends the block
    %define sixteen     m10
    %define in_escape   m9
    %define length      m8
    %define next_length m7
    %define power_a     m3
    %define power_b     m2

    mova            first_a, [piecesq + Pieces.words]
    mova            first_b, [piecesq + Pieces.words + 32]
    LOAD_BYTES      left, progressq + Progress.left
    LOAD_BYTES      pos, progressq + Progress.pos
    paddb           pos, [pb_64]
    mova            final_left, left
    mova            sixteen, [pb_16]
    pxor            in_escape, in_escape
    lea             tablesq, [dv314dec_x86_tables]
    lea             codesq, [backlogq + Backlog.scratch]
    OPEN_BACKLOG

    FIND_LENGTH
    STEPS           7, 6, 5, 3
.list:
    DEFINE_ARGS pieces, progress, backlog, ended, levels, codes, tables, index, code, kept, new, old, old_end, codes_end
    %define index_low   m15
    %define index_high  m14

    pxor            m0, m0
    vpermq          m3, pos, q3120
    psubb           pos, [pb_64]
    STORE_WORDS     progressq + Progress.left, final_left, m0
    STORE_WORDS     progressq + Progress.pos, pos, m0
    pcmpgtb         m1, m3, [pb_last_overrun]
    pandn           m1, m3
    pmovmskb        endedd, m3
    pmovmskb        keptd, m1
    shl             keptq, 32
    or              endedq, keptq

    mova            m0, [piecesq + Pieces.levels]
    mova            m1, [piecesq + Pieces.levels + 32]
    pand            index_low, m0, [pw_ff]
    pand            m2, m1, [pw_ff]
    psrlw           index_high, m0, 8
    psrlw           m1, 8
    packuswb        index_low, m2
    packuswb        index_high, m1
    lea             codesq, [backlogq + Backlog.scratch]
    jmp .test
.code:
    mova            m1, [codesq + Codes.pos]
    mova            m5, [codesq + Codes.a]
    mova            m6, [codesq + Codes.b]
    mov             keptd, [codesq + Codes.kept]
    psubb           m1, [pb_64]
    CHAIN_LOOKUP    m2, TABLE(slot_chain), 4, m1, m3
    por             m2, index_low
    punpcklbw       m0, m2, index_high
    punpckhbw       m2, index_high
    APPEND          0, 5, 1
    shr             keptd, 8
    APPEND          2, 6, 1
    add             codesq, Codes_size
.test:
    cmp             codesq, codes_endq
    jb .code

    SWAP_LISTS_IF_FULL index
    CLOSE_BACKLOG
    mov             rax, endedq
    RET
