; SPDX-License-Identifier: LGPL-2.1-or-later

; Layouts and macros shared by the encoder's kernels. dsp.h describes the
; kernels, and the C file of the same name is the reference for each.
;
; A vector of bytes covers mmsize lanes, as do two vectors of words, called its
; halves. packuswb leaves the lanes in another order, which punpck undoes: bytes
; stay in that order unless they are a kernel's output.

%include "libavutil/x86/x86util.asm"

%define LANES       64
%define NB_PATTERNS 13
%define ROW         (2 * LANES) ; bytes from one position's words to the next
%define EOB_BITS    4

struc Spectrum
    .coef:          resw 64 * LANES
    .is_248:        resw LANES
    .needs_class_3: resw LANES
    .activity:      resw LANES
endstruc

struc Survey
    .error:         resd NB_PATTERNS * LANES
    .bits:          resw NB_PATTERNS * LANES
    .needs_class_3: resw LANES
    .activity:      resw LANES
endstruc

struc Weights
    .forward: resd 2
    .inverse: resd 2
    .energy:  resd 2
endstruc

struc Basis
    .quadrant: resq 16
    .mirror_x: resq 1
    .mirror_y: resq 1
endstruc

struc Tables
    .step:         resb 4 * 16
    .inverse_step: resb 4 * 16
    .rounding:     resb 4 * 16
    .area_energy:  resb 4 * 16
    .amp_group:    resb 64
    .group_bits:   resb 16
    .run_start:    resb 16
    .run_groups:   resb 16
    .lower_saves:  resb 16
    .run_bits:     resb 64
    .run_bits_xor: resb 64
    .run_cost:     resb 16 * 16
    .group_cost:   resb 16
    .joint_amps:   resb 16
    .joint_start:  resb 16
    .family_bits:  resb 16
    .short_code:   resb 96
    .short_xor:    resb 96
    .family_base:  resb 16
    .zeros_bits:   resb 16
    .zeros_base:   resb 16
    .class_3:      resb 16
    .class_for:    resb NB_PATTERNS * 2 * 16
    .weights:      resb 64 * Weights_size
    .basis:        resb 64 * Basis_size
endstruc

cextern dv314enc_tables

; The number of positions in each area, a byte each from the lowest.
%define AREA_SIZES 5 | 15 << 8 | 22 << 16 | 21 << 24

; A constant as wide as the widest vector.
%macro VECTOR 3 ; name, db/dw/dd, value
    %ifidn %2, db
%1: times 64 db %3
    %elifidn %2, dw
%1: times 32 dw %3
    %else
%1: times 16 dd %3
    %endif
%endmacro

SECTION_RODATA 64

VECTOR zeros,     db, 0
VECTOR bytes_1,   db, 1
VECTOR bytes_8,   db, 8
VECTOR bytes_15,  db, 15
VECTOR bytes_23,  db, 23
VECTOR bytes_0x70, db, 0x70
VECTOR bytes_minus_16, db, -16
VECTOR words_64,  dw, 64
VECTOR words_eob, dw, EOB_BITS
VECTOR low_words, dd, 0xffff
VECTOR words_0x8000, dw, 0x8000
lane_order:      dq 0, 2, 4, 6, 1, 3, 5, 7

; The number of vector registers to declare for a kernel that uses LOAD_LENGTHS. It must begin with a digit:
; x86inc takes anything else for no count, and then saves no vector register on Win64.
%define LENGTH_REGS 16 + 6 * (mmsize / 64)

; Everything below expects the address of the tables in tablesq.

%macro LOOKUP 3 ; dst, offset of 16 bytes in the tables, indices (not dst)
%if mmsize == 16
    movu            %1, [tablesq + %2]
%else
    vbroadcasti128  %1, [tablesq + %2]
%endif
    pshufb          %1, %3
%endmacro

; In a table of which each sixteen bytes are exclusive-ored with the sixteen before.
%macro LONG_LOOKUP 5 ; dst, offset in the tables, size, indices (destroyed), tmp
    LOOKUP          %1, %2, %4
%assign %%i 16
%rep %3 / 16 - 1
    paddb           %4, [bytes_minus_16]
    LOOKUP          %5, %2 + %%i, %4
    pxor            %1, %5
%assign %%i %%i + 16
%endrep
%endmacro

%macro BROADCAST_WORD 2 ; register number, value
    movd          xm%1, %2
    SPLATW         m%1, xm%1
%endmacro

; Each lane's entry in a table by area and pattern, as words. areaq is 16 times the area.
%macro BY_PATTERN 4 ; dst, table, address of the patterns, tmp
    pmovzxbw        %4, [%3]
    por             %4, [words_0x8000]
    LOOKUP          %1, Tables.%2 + areaq, %4
%endmacro

; As dv314_block_lambda().
%macro BLOCK_LAMBDA 3 ; dst, lambda, activity
    psrlw           %1, %2, 1
    paddw           %1, %3
    psubusw         %1, [words_64]
    pminuw          %1, %2
%endmacro

%macro BY_MODE 4 ; dst, address of a DV314ByMode, is_248, tmp
%if mmsize == 64
    vpbroadcastd    %1, [%2 + 4]
    vpternlogd      %1, %3, [%2]{1to16}, 0x6a
%else
    %if mmsize == 32
    vpbroadcastd    %1, [%2 + 4]
    vpbroadcastd    %4, [%2]
    %else
    movq            %4, [%2]
    pshufd          %1, %4, q1111
    pshufd          %4, %4, q0000
    %endif
    pand            %1, %3
    pxor            %1, %4
%endif
%endmacro

%macro SELECT 3 ; dst, the value to take, mask
%if mmsize == 64
    vpternlogd      %1, %3, %2, 0xb8
%elif mmsize == 32
    vpblendvb       %1, %1, %2, %3
%else
    pxor            %1, %2                  ; pblendvb would need its mask in xmm0
    por             %1, %3
    pxor            %1, %3
    pxor            %1, %2
%endif
%endmacro

%macro KEEP_OR_TAKE 3 ; dst, the value to take, mask of the lanes to keep
%if mmsize == 32
    vpblendvb      %1, %2, %1, %3
%else
    pxor           %1, %2
    pand           %1, %3
    pxor           %1, %2
%endif
%endmacro

%macro TO_LANE_ORDER 2 ; packed bytes, tmp
%if mmsize == 64
    mova            %2, [lane_order]
    vpermq          %1, %2, %1
%elif mmsize == 32
    vpermq          %1, %1, q3120
%endif
%endmacro

; Sets the zero flag if no bit is set.
%macro TEST_ZERO 1
%if mmsize == 64
    vptestmd        k1, %1, %1
    kortestw        k1, k1
%else
    ptest           %1, %1
%endif
%endmacro

%macro LOAD_LENGTHS 0
%if mmsize == 64
    mova           m16, [tablesq + Tables.amp_group]
    mova           m17, [tablesq + Tables.run_bits]
    vbroadcasti128 m18, [tablesq + Tables.run_start]
    vbroadcasti128 m19, [tablesq + Tables.run_groups]
    vbroadcasti128 m20, [tablesq + Tables.group_bits]
    mova           m21, [bytes_0x70]
%endif
%endmacro

%macro AMP_GROUP 3 ; dst, amplitudes (not dst), tmp
    pminub          %3, %2, [bytes_23]
%if mmsize == 64
    vpermb          %1, %3, m16
%else
    psubusb         %3, [bytes_8]
    LOOKUP          %1, Tables.amp_group + 8, %3
    pminub          %1, %2
%endif
%endmacro

; What a run adds to a code. The low 4 bits of a run count, and bit 7 makes the
; result 0. It has no meaning for group 0.
%macro RUN_BITS 5 ; dst, runs, groups, tmp, tmp
%if mmsize == 64
    pshufb          %4, m19, %2
    pshufb          %5, m18, %2
    pminub          %4, %3
    paddb           %4, %5
    vpermb          %1, %4, m17
%else
    LOOKUP          %4, Tables.run_groups, %2
    LOOKUP          %5, Tables.run_start, %2
    pminub          %4, %3
    paddb           %4, %5
    LONG_LOOKUP     %1, Tables.run_bits_xor, 64, %4, %5
%endif
%endmacro

; Adds the length of the code at one position, if there is one, to two sums.
; Runs count from 0x70, so that signed saturation stops them at 15.
%macro ADD_CODE_BITS 7 ; sum of group_bits, sum of what runs add, runs (updated), groups, tmp, tmp, tmp
    RUN_BITS        %5, %3, %4, %6, %7
    paddsb          %3, [bytes_1]
%if mmsize == 64
    vptestmb        k1, %4, %4
    pshufb          %6, m20, %4
    vpaddb      %2{k1}, %2, %5
    vmovdqu8    %3{k1}, m21
%else
    LOOKUP          %6, Tables.group_bits, %4
    pcmpeqb         %7, %4, [zeros]
    pand            %3, %7
    pandn           %7, %5
    pmaxub          %3, [bytes_0x70]
    paddb           %2, %7
%endif
    paddb           %1, %6
%endmacro

%macro WIDEN 3-4 bw ; register numbers of the low half, the high half and the source; bw or wd
%if mmsize == 64
    vextracti32x8 ym%2, m%3, 1
    pmovzx%4      m%1, ym%3
    pmovzx%4      m%2, ym%2
%elif mmsize == 32
    vextracti128  xm%2, m%3, 1
    pmovzx%4      m%1, xm%3
    pmovzx%4      m%2, xm%2
%else
    pmovzx%4      m%1, m%3
    punpckh%4     m%2, m%3, [zeros]
%endif
%endmacro

; Begins a loop over the areas and, within it, their positions: put the set-up for an area between this and .position.
%macro FOR_AREAS 0
    mov        sizesd, AREA_SIZES
    FOR_SIZED_AREAS
%endmacro

%macro FOR_SIZED_AREAS 0
    xor         aread, aread
.area:
    movzx      countd, sizesb
%endmacro

%macro END_AREAS 0
    dec        countd
    jg .position
    add         aread, 16
    shr        sizesd, 8
    jnz .area
%endmacro

; Instantiates a file's kernels.
%macro FOR_EACH_ISA 1 ; macro
INIT_XMM sse4
%1
%if HAVE_AVX2_EXTERNAL
INIT_YMM avx2
%1
%endif
%if HAVE_AVX512ICL_EXTERNAL
INIT_ZMM avx512icl
%1
%endif
%endmacro
