; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

%define STRING_SIZE 144
%define HEADER_BITS 12
%define EOB_CODE    6

struc Strings
    .data: resb LANES * STRING_SIZE
    .bits: resw LANES
endstruc

VECTOR words_1,      dw, 1
VECTOR words_2,      dw, 2
VECTOR words_4,      dw, 4
VECTOR token_stride, dw, 132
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
; Scalar code then visits only those.
%define TOKENS 0
%define MAPS   (64 * mmsize)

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
; Each store rewrites the byte in which the code begins.
%macro PUT_CODE 0 ; codeq, of bitsq bits
    shlx      recentq, recentq, bitsq
    or        recentq, codeq
    mov         coded, writtend
    shr         coded, 3
    add      writtend, bitsd
    lea         bitsd, [8 * codeq]
    sub         bitsd, writtend
    shlx        bitsq, recentq, bitsq
    movbe [dstq + codeq], bitsq
%endmacro

%macro WRITE_BLOCKS 0
cglobal dv314enc_write_blocks, 4, 14, 11, mmsize * 68, \
                               dst, levels, spectrum, class, tables, lengths, lanes, lane, tokens, map, recent, written, \
                               code, bits
    lea       tablesq, [dv314enc_tables]
    lea      lengthsq, [dstq + Strings.bits]
    mova           m7, [words_1]
    mova           m8, [words_2]
    mova           m9, [token_stride]
    mov        lanesd, LANES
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
    test         mapq, mapq
    jz .end_of_block
ALIGN 32
.code:
    tzcnt       bitsq, mapq
    shl         bitsd, 5 + mmsize / 64
    movzx       bitsd, word [tokensq + bitsq]
    mov         coded, [tablesq + Tables.code + 4 * bitsq]
    movzx       bitsd, byte [tablesq + Tables.code_bits + bitsq]
    PUT_CODE
    blsr         mapq, mapq
    jnz .code
.end_of_block:
    mov         coded, EOB_CODE
    mov         bitsd, EOB_BITS
    PUT_CODE
    mov [lengthsq + 2 * laneq], writtenw
    add          dstq, STRING_SIZE
    inc         laned
    cmp         laned, mmsize / 2
    jb .block

    add       levelsq, mmsize / 2
    add     spectrumq, mmsize
    add        classq, mmsize / 2
    add      lengthsq, mmsize
    sub        lanesd, mmsize / 2
    jg .lanes
    RET
%endmacro

FOR_EACH_ISA MERGE_LEVELS
FOR_EACH_ISA WRITE_BLOCKS
