; SPDX-License-Identifier: LGPL-2.1-or-later

; The C structs that the kernels read. dsp_init.c asserts their sizes.

%include "libavutil/x86/x86util.asm"

struc Lanes
    .bits:  resq 32 * 2
    .left:  resw 32
    .pos:   resw 32
    .block: resw 32
endstruc

struc Block
    .dst:       resq 1
    .stride:    resd 1
    .levels:    resw 1
    .quantiser: resw 1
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
