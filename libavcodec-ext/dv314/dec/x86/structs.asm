; SPDX-License-Identifier: LGPL-2.1-or-later

; The C structs that the kernels read. dsp_init.c asserts their sizes.

%include "libavutil/x86/x86util.asm"

%define ROW 64 ; a word for each lane

struc Progress
    .left: resb ROW
    .pos:  resb ROW
    .tail: resb ROW
endstruc

struc Pieces
    .words:      resb 7 * ROW
    .levels:     resb ROW
    .scratch:    resb ROW
    .area:       resb 8 * ROW
    .beyond:     resb ROW
    .next_block: resb ROW
    .next_tail:  resb ROW
    .next_state: resb ROW
endstruc

struc Chains
    .head:       resb ROW
    .size:       resb ROW
    .top:        resb ROW
    .first_open: resb ROW
endstruc

%define AREAS_PER_MB   6
%define MB_STRING      80
%define SEGMENT_STRING 336

%define QUEUE_SIZE 2304

struc Queue
    .string:  resw QUEUE_SIZE
    .size:    resw QUEUE_SIZE
    .block:   resw QUEUE_SIZE
    .tail:    resw QUEUE_SIZE
    .state:   resw QUEUE_SIZE
    .strings: resq 1
    .stride:  resd 1
    .head:    resd 1
    .end:     resd 1
endstruc

%define LIST_BYTES 1824 * 2
%define FULL_LIST  512 * 2

struc Backlog
    .lists:     resb 2 * 2 * LIST_BYTES
    .scratch:   resb 40 * 4 * 32
    .new_start: resd 1
    .new_end:   resd 1
    .old_start: resd 1
    .old_end:   resd 1
endstruc

struc Block
    .number: resb 1
    .value:  resb 1
endstruc

%define LIST_BLOCKS 256

struc Lists
    .blocks: resb 3 * LIST_BLOCKS * Block_size
    .sizes:  resd 3
endstruc

struc Place
    .dst:    resq 1
    .stride: resq 1
endstruc

struc Dequant
    .weight: resw 64
    .source: resw 64
    .step:   resw 64 * 64
endstruc

struc Tables
    .advances:      resb 128
    .amps:          resb 128
    .symbol_base:   resw 32
    .advance_chain: resb 96
    .base_bytes:    resb 32
    .slot_chain:    resb 64
    .gather_248:    resb 4 * 8 * 32
    .compress:      resb 256 * 16
    .kept_bytes:    resb 64
    .level:         resw 1 << 14
endstruc

cextern dv314dec_x86_tables
%define TABLE(field) dv314dec_x86_tables + Tables. %+ field

; A word cannot be shifted by 16, so the level escape is read in two steps, of 2
; bits and of 14. The first counts as the whole code, with a wrong level. The
; second counts as nothing, and gives the right level for the same position.
%define ESCAPE_HEAD 2
%define ESCAPE_REST 14

%macro LENGTH_TABLES 0
; A code's length, sign included, comes from its first byte b: it is the larger
; of length_by_nibble[b >> 4] and length_of_long[max(b - 0xef, 0) & 15].
length_by_nibble: db 3, 3, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 8, 9, ESCAPE_HEAD
length_of_long:   db 0, 10, 10, 10, 10, 10, 10, 10, 10, 11, 11, 12, 13, 13, 13, ESCAPE_HEAD
counted_length:   db 0, 1, 16, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 0, 15
%endmacro

; Repeats a parser's STEP, which shifts so many words. Every code takes
; 3 or more of the bitsd bits, so fewer words need shifting as the steps go by.
%macro STEPS 2-* ; numbers of words, falling
    inc             bitsd ; the head of an escape is shorter
%rep %0 - 1
    STEPS_ABOVE     %1, %2
    %rotate 1
%endrep
%%step:
    STEP            %1
    jmp %%step
%endmacro

%macro STEPS_ABOVE 2 ; words to shift, for as long as more than this many can hold bits
    cmp             bitsd, 16 * %2
    jle %%done
%%step:
    STEP            %1
    sub             bitsd, 3
    cmp             bitsd, 16 * %2
    jg %%step
%%done:
%endmacro

; The parsers append to one list of the backlog at newq while they store the other,
; from oldq to old_endq. That one ends in 16 indices of 0, the scratch block.
; Each parser defines STORE_LEVEL offset.

%macro OPEN_BACKLOG 0
    mov             newd, [backlogq + Backlog.new_end]
    mov             oldd, [backlogq + Backlog.old_start]
    mov             old_endd, [backlogq + Backlog.old_end]
    REPX {add x, backlogq}, newq, oldq, old_endq
%endmacro

%macro CLOSE_BACKLOG 0
    REPX {sub x, backlogq}, newq, oldq, old_endq
    mov             [backlogq + Backlog.new_end], newd
    mov             [backlogq + Backlog.old_start], oldd
    mov             [backlogq + Backlog.old_end], old_endd
%endmacro

%macro STORE_16_LEVELS 0
%assign %%at 0
%rep 16
    STORE_LEVEL     %%at
    %assign %%at %%at + 2
%endrep
    add             oldq, 32
%endmacro

%macro STORE_SOME_LEVELS 0
    cmp             oldq, old_endq
    jae %%done
    STORE_16_LEVELS
%%done:
%endmacro

%macro SWAP_LISTS 0
    pxor            xm0, xm0
    movu            [newq], ym0
    jmp %%test
%%store:
    STORE_16_LEVELS
%%test:
    cmp             oldq, old_endq
    jb %%store
    mov             old_endq, newq
    mov             oldd, [backlogq + Backlog.new_start]
    mov             newd, oldd
    xor             newd, 2 * LIST_BYTES
    mov             [backlogq + Backlog.new_start], newd
    add             oldq, backlogq
    add             newq, backlogq
%endmacro

; Each swap costs a mispredicted branch, so short lists are left to grow.
%macro SWAP_LISTS_IF_FULL 1 ; temporary
    mov             %1d, [backlogq + Backlog.new_start]
    lea             %1q, [backlogq + %1q + FULL_LIST]
    cmp             newq, %1q
    jb %%done
    SWAP_LISTS
%%done:
%endmacro

%macro EMPTY_BACKLOG 0
    OPEN_BACKLOG
    SWAP_LISTS
    SWAP_LISTS
    CLOSE_BACKLOG
%endmacro
