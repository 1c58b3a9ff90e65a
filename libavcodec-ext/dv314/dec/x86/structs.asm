; SPDX-License-Identifier: LGPL-2.1-or-later

; The C structs that the kernels read. dsp_init.c asserts their sizes.

%include "libavutil/x86/x86util.asm"

struc Lanes
    .bits:  resq 32 * 2
    .left:  resw 32
    .pos:   resw 32
    .block: resw 32
    .ended:   resd 1
    .overrun: resd 1
endstruc

%define LIST_BYTES 1280 * 2

struc Backlog
    .lists:   resb 2 * 2 * LIST_BYTES
    .size:    resd 1
    .current: resd 1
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
    .advance_chain: resb 96
    .symbol_base:   resb 32
    .slot_chain:    resb 64
    .gather_248:    resb 4 * 8 * 32
    .compress:      resb 256 * 16
    .kept_bytes:    resb 64
    .level:         resw 1 << 14
endstruc

cextern dv314dec_x86_tables
%define TABLE(field) dv314dec_x86_tables + Tables. %+ field

; Both parsers take a code's length, sign included, from its first byte b: the
; larger of length_by_nibble[b >> 4] and length_of_long[max(b - 0xef, 0) & 15].
;
; A word cannot be shifted by 16, so the level escape is read in two steps, of 2
; bits and of 14. The first changes nothing that the caller sees.
%define ESCAPE_HEAD 2
%define ESCAPE_REST 14

%macro LENGTH_TABLES 0
length_by_nibble: db 3, 3, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 8, 9, ESCAPE_HEAD
length_of_long:   db 0, 10, 10, 10, 10, 10, 10, 10, 10, 11, 11, 12, 13, 13, 13, ESCAPE_HEAD
%endmacro

; The parsers append to one list of the backlog at newq while they store the other,
; from oldq to old_endq. A list ends in 16 addresses of 0, the scratch block.
; Each parser defines STORE_LEVEL offset.

%macro OPEN_BACKLOG 0
    mov             oldd, [backlogq + Backlog.current]
    mov             newd, oldd
    xor             newd, 2 * LIST_BYTES
    mov             [backlogq + Backlog.current], newd
    mov             old_endd, [backlogq + Backlog.size]
    add             oldq, backlogq
    add             newq, backlogq
    add             old_endq, oldq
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

%macro CLOSE_BACKLOG 1 ; a register of zeros
    movu            [newq], %1
    sub             newq, backlogq
    sub             newd, [backlogq + Backlog.current]
    mov             [backlogq + Backlog.size], newd
    jmp %%test
%%store:
    STORE_16_LEVELS
%%test:
    cmp             oldq, old_endq
    jb %%store
%endmacro
