; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

%define STRING_SIZE 144
%define HEADER_BITS 12
%define LONGEST     29

struc Strings
    .data: resb LANES * STRING_SIZE
    .bits: resw LANES
endstruc

VECTOR words_1,      dw, 1
VECTOR words_2,      dw, 2
VECTOR words_4,      dw, 4
VECTOR token_stride, dw, 132
VECTOR eob_token,    dw, 2 * 64
VECTOR empty_token,  dw, 2 * 65
VECTOR to_dc,        dw, 32768 >> 7
VECTOR least_dc,     dw, -255

SECTION .text

%macro MERGE_LEVELS 0
cglobal dv314enc_merge_levels, 4, 6, 3, dst, src, source, index, lanes, offset
    movd          xm2, indexd
    vpbroadcastb   m2, xm2
    mov        lanesd, LANES
.lanes:
%if mmsize == 64
    vpcmpeqb       k1, m2, [sourceq]
%else
    pcmpeqb        m1, m2, [sourceq]
%endif
    mov       offsetd, 63 * LANES
.position:
    mova           m0, [dstq + offsetq]
%if mmsize == 64
    vmovdqu8   m0{k1}, [srcq + offsetq]
%else
    vpblendvb      m0, m0, [srcq + offsetq], m1
%endif
    mova [dstq + offsetq], m0
    sub       offsetd, LANES
    jg .position
    add          dstq, mmsize
    add          srcq, mmsize
    add       sourceq, mmsize
    sub        lanesd, mmsize
    jg .lanes
    RET
%endmacro

; The stack of write_blocks. Vectors turn a vector's worth of lanes into tokens, with
; the header in place of position 0, and into maps of the positions that have a level.
; Scalar code then visits only those, two at a time. Position 64 holds EOB, and 65 a
; code of no bits, which is where an exhausted map leads.
%define TOKENS 0
%define MAPS   (66 * mmsize)
%define LEFT   (70 * mmsize) ; lanes

; Leaves the flags of sixteen positions in a register. m6 is twice the run.
%macro TOKENISE 2 ; register, first position
    pxor          m%1, m%1
%assign %%i %2 + (%2 == 0)
%rep 16 - (%2 == 0)
    pmovzxbw       m4, [levelsq + %%i * LANES]
    pand           m5, m7, [spectrumq + %%i * ROW]
    paddw          m5, m6
%if mmsize == 64
    vptestnmw      k1, m4, m4
    vpaddw  m6{k1}{z}, m6, m8
    pminuw        m10, m4, m7
    vpshrdw       m%1, m%1, m10, 1
%else
    pcmpeqw       m10, m4, [zeros]
    paddw          m6, m8
    pand           m6, m10
    pandn         m10, [words_0x8000]
    psrlw         m%1, 1
    por           m%1, m10
%endif
    pmullw         m4, m9
    paddw          m4, m5
    mova [rsp + TOKENS + %%i * mmsize], m4
%assign %%i %%i + 1
%endrep
%endmacro

; Each 128 bits of the register hold two lanes' maps, eight lanes from those of the next.
%macro STORE_MAPS 2 ; register, pair of lanes
    mova [rsp + MAPS + 16 * %2], xm%1
%assign %%i 1
%rep mmsize / 16 - 1
    vextracti128 [rsp + MAPS + 16 * %2 + 64 * %%i], m%1, %%i
%assign %%i %%i + 1
%endrep
%endmacro

; recentq holds the last bits written, and writtenq their number since the string began.
%macro NEXT_CODE 0
    tzcnt       bitsq, mapq
    shl         bitsd, 5 + mmsize / 64
    movzx       bitsd, word [tokensq + bitsq + mmsize]
    mov         coded, [tablesq + Tables.code + 4 * bitsq]
    movzx       bitsd, byte [tablesq + Tables.code_bits + bitsq]
    shlx      recentq, recentq, bitsq
    or        recentq, codeq
    add      writtend, bitsd
%endmacro

; Stores from the first byte that is not yet complete.
%macro FLUSH 0
    lea         bitsd, [8 * completeq]
    sub         bitsd, writtend
    shlx        bitsq, recentq, bitsq
    movbe [dstq + completeq], bitsq
    mov     completed, writtend
    shr     completed, 3
%endmacro

%macro WRITE_BLOCKS 0
cglobal dv314enc_write_blocks, 4, 14, 11, mmsize * 71, \
                               dst, levels, spectrum, class, tables, lengths, lane, tokens, map, recent, written, \
                               complete, code, bits
    lea       tablesq, [dv314enc_tables]
    lea      lengthsq, [dstq + Strings.bits]
    mova           m7, [words_1]
    mova           m8, [words_2]
    mova           m9, [token_stride]
    mova           m0, [eob_token]
    mova           m1, [empty_token]
    mova [rsp + TOKENS + 64 * mmsize], m0
    mova [rsp + TOKENS + 65 * mmsize], m1
    mov dword [rsp + LEFT], LANES
.lanes:
    mova           m0, [spectrumq]
    mova           m1, [spectrumq + Spectrum.is_248]
    pmovzxbw       m2, [classq]
    pmulhrsw       m0, [to_dc]
    pmaxsw         m0, [least_dc]
    psllw          m0, 3
    pand           m1, [words_4]
    por            m0, m1
    por            m0, m2
    mova [rsp + TOKENS], m0

    pxor           m6, m6
    TOKENISE        0, 0
    TOKENISE        1, 16
    TOKENISE        2, 32
    TOKENISE        3, 48
    SBUTTERFLY     wd, 0, 1, 4
    SBUTTERFLY     wd, 2, 3, 4
    SBUTTERFLY     dq, 0, 2, 4
    SBUTTERFLY     dq, 1, 3, 4
    STORE_MAPS      0, 0
    STORE_MAPS      2, 1
    STORE_MAPS      1, 2
    STORE_MAPS      3, 3

    pxor          xm0, xm0
    xor         laned, laned
.block:
    mov          mapq, [rsp + MAPS + 8 * laneq]
    lea       tokensq, [rsp + TOKENS + 2 * laneq]
    mova       [dstq], xm0
    movzx     recentd, word [tokensq]
    mov      writtend, HEADER_BITS
    rorx        coded, recentd, 4
    mov        [dstq], codeb
    mov     completed, 1
    or           mapq, 1
    ror          mapq, 1
ALIGN 32
.pair:
    NEXT_CODE
    cmp         bitsd, LONGEST
    je .longest
.second:
    blsr         mapq, mapq
    NEXT_CODE
    FLUSH
    blsr         mapq, mapq
    jnz .pair
    mov [lengthsq + 2 * laneq], writtenw
    add          dstq, STRING_SIZE
    inc         laned
    cmp         laned, mmsize / 2
    jb .block

    add       levelsq, mmsize / 2
    add     spectrumq, mmsize
    add        classq, mmsize / 2
    add      lengthsq, mmsize
    sub dword [rsp + LEFT], mmsize / 2
    jg .lanes
    RET

    ; Two of the longest codes and seven bits before them would not fit in recentq.
.longest:
    FLUSH
    jmp .second
%endmacro

FOR_EACH_ISA MERGE_LEVELS
FOR_EACH_ISA WRITE_BLOCKS
