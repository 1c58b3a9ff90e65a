; SPDX-License-Identifier: LGPL-2.1-or-later

%include "libavcodec/ext/dv314/enc/x86/common.asm"

%define STRING_SIZE 144
%define HEADER_BITS 12

struc Strings
    .bits: resw LANES
    .data: resb LANES * STRING_SIZE
endstruc

VECTOR bytes_7,      db, 7
VECTOR bytes_16,     db, 16
VECTOR bytes_31,     db, 31
VECTOR inverted_eob, db, 9
VECTOR eob_bits,     db, EOB_BITS
VECTOR first_byte,   db, (HEADER_BITS + 7) / 8
VECTOR first_rest,   db, (HEADER_BITS + 7) % 8
VECTOR words_1,      dw, 1
VECTOR words_4,      dw, 4
VECTOR words_7,      dw, 7
VECTOR words_15,     dw, 15
VECTOR twice_and_once, dw, 0x0102
VECTOR to_dc,        dw, 32768 >> 7
VECTOR least_dc,     dw, -255
swap_words:  times 4 db 1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14
swap_qwords: times 4 db 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8

; Shuffles that widen the bytes of each 128 bits: four to dwords, then eight to qwords.
to_dwords:
%assign i 0
%rep 4
    times 4 dd 0x80808000 + i, 0x80808001 + i, 0x80808002 + i, 0x80808003 + i
%assign i i + 4
%endrep
to_qwords:
%assign i 0
%rep 8
    times 4 dd 0x80808000 + i, 0x80808080, 0x80808001 + i, 0x80808080
%assign i i + 2
%endrep

; The bytes of 2^n, and 2^(7 - n).
low_powers:     times 2 db 1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0
high_powers:    times 2 db 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128
falling_powers: db 128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0

SECTION .text

%macro MERGE_LEVELS 0
cglobal dv314enc_merge_levels, 4, 6, 3, dst, src, source, index, lanes, offset
    movd          xm2, indexd
%if mmsize == 16
    pshufb         m2, [zeros]
%else
    vpbroadcastb   m2, xm2
%endif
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
    SELECT         m0, [srcq + offsetq], m1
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

; write_blocks has the method that write.c describes.

; A slot's inverted bits are twice .code plus .low.
%define SLOT_CODE   0
%define SLOT_LOW    mmsize
%define SLOT_BITS   (2 * mmsize)
%define SLOT_SIZE   (3 * mmsize)

; The stack. The slots are by position; that of position 0 is written and never read.
%define PIECES     0               ; one for each lane
%define OFFSETS    (8 * mmsize)    ; of the pieces in their strings
%define SLOTS      (9 * mmsize)
%define NB_VECTORS (9 + 65 * 3)

%macro START_STRINGS 0
    pxor           m0, m0
    psubb          m0, [bytes_1]
    mov       offsetd, (STRING_SIZE - 8) * mmsize
%%fill:
%assign %%i 0
%rep 8
    mova [dstq + offsetq + %%i * mmsize], m0
%assign %%i %%i + 1
%endrep
    sub       offsetd, 8 * mmsize
    jge %%fill

%assign %%i 0
%rep 2
    mova           m0, [spectrumq + %%i * mmsize]
    mova           m1, [spectrumq + Spectrum.is_248 + %%i * mmsize]
    pmovzxbw       m2, [classq + %%i * mmsize / 2]
    pmulhrsw       m0, [to_dc]
    pmaxsw         m0, [least_dc]
    psllw          m0, 3
    pand           m1, [words_4]
    por            m0, m1
    por            m0, m2
    psllw          m0, 16 - HEADER_BITS
    por            m0, [words_15]
    pshufb         m0, [swap_words]
    mova [rsp + PIECES + %%i * mmsize], m0
%assign %%i %%i + 1
%endrep
%assign %%i 0
%rep mmsize
    movzx      pieced, word [rsp + PIECES + 2 * %%i]
    mov [dstq + %%i * STRING_SIZE], piecew
%assign %%i %%i + 1
%endrep
%endmacro

; Sets lastd to the offset of the last position worth a slot. That of EOB then completes a group of four.
%macro FIND_LAST 0
    mov         lastd, 63 * LANES
%%four:
    mova           m0, [levelsq + lastq]
    REPX {por m0, [levelsq + lastq - x * LANES]}, 1, 2, 3
    TEST_ZERO      m0
    jnz %%found
    sub         lastd, 4 * LANES
    cmp         lastd, 3 * LANES
    ja %%four
%%found:
%endmacro

; m8 is the run. m9 and m10 are the low part and the bits of the slot before, which the run may still fill.
%macro FILL_SLOTS 0
    REPX  {pxor x, x}, m8, m9, m10, m11
    mova          m12, [words_1]
    lea         slotq, [rsp + SLOTS]
    mov       offsetd, LANES
%%position:
    mova           m0, [levelsq + offsetq]
    pminub         m1, m8, [bytes_15]
    LOOKUP         m2, Tables.joint_amps, m1
    LOOKUP         m3, Tables.joint_start, m1
    pminub         m4, m0, [bytes_23]
%if mmsize == 64
    vptestnmb      k1, m0, m0
    vpcmpub        k2, m0, m2, 6            ; >: the run needs a code of its own
    vmovdqu8 m2{k2}{z}, m8
    vpaddb  m8{k1}{z}, m8, [bytes_1]
    paddb          m3, m4
    korq           k1, k1, k2
    vmovdqu8   m3{k1}, m4
    mova           m1, [tablesq + Tables.short_code]
    vpermt2b       m1, m3, [tablesq + Tables.short_code + 64]
%else
    pmaxub         m5, m0, m2
    pcmpeqb        m2, m5                   ; the run needs no code of its own
    pand           m3, m2
    pandn          m2, m8
    pcmpeqb        m5, m0, m11
    psubb          m8, m5
    pand           m8, m5
    psignb         m3, m4
    paddb          m3, m4
    LONG_LOOKUP    m1, Tables.short_xor, 96, m3, m5
%endif

    pminub         m3, m2, [bytes_7]
    LOOKUP         m5, Tables.zeros_base, m3
    LOOKUP         m6, Tables.zeros_bits, m3
    psubb          m9, m2
    paddb          m9, m5
    paddb         m10, m6
    mova [slotq + SLOT_LOW], m9
    mova [slotq + SLOT_BITS], m10
    add         slotq, SLOT_SIZE

    psrlw          m2, m1, 4
    pand           m2, [bytes_15]
    LOOKUP        m10, Tables.family_bits, m2
    LOOKUP         m3, Tables.family_base, m2
    psubb          m4, m0                   ; an escape counts on from the first
    paddb          m1, m3
    paddb          m1, m4
    mova [slotq + SLOT_CODE], m1

    pand           m9, m12, [spectrumq + 2 * offsetq]
    pand           m2, m12, [spectrumq + 2 * offsetq + mmsize]
    packuswb       m9, m2
    TO_LANE_ORDER  m9, m2
    pxor           m9, [bytes_1]
    pminub         m9, m0
    add       offsetd, LANES
    cmp       offsetd, lastd
    jbe %%position

    mova           m0, [inverted_eob]
    mova           m1, [eob_bits]
    mova [slotq + SLOT_LOW], m9
    mova [slotq + SLOT_BITS], m10
    mova [slotq + SLOT_SIZE + SLOT_CODE], m11
    mova [slotq + SLOT_SIZE + SLOT_LOW], m0
    mova [slotq + SLOT_SIZE + SLOT_BITS], m1
%endmacro

%macro SLOT_WORDS 3 ; low half, high half, slot
    mova           %2, [slotq + %3 * SLOT_SIZE + SLOT_CODE]
    punpcklbw      %1, %2, [slotq + %3 * SLOT_SIZE + SLOT_LOW]
    punpckhbw      %2, [slotq + %3 * SLOT_SIZE + SLOT_LOW]
    pmaddubsw      %1, [twice_and_once]
    pmaddubsw      %2, [twice_and_once]
%endmacro

; 8 * m14 + m15 is the number of bits so far, plus 7. This carries from m15 to m14.
%macro CARRY 1 ; tmp
    psrlw          %1, m15, 3
    pand           %1, [bytes_31]
    pand          m15, [bytes_7]
    paddb         m14, %1
%endmacro

; Joins two slots in dwords, where they meet at bit 16. m12 is 16 less the second one's bits.
%macro JOIN_PAIR 5 ; four dsts, the first slot
    SLOT_WORDS     %1, %3, (%5 + 1)
%if mmsize == 64
    punpcklbw      m8, m12, m11
    punpckhbw      m9, m12, m11
    vpsllvw        %1, %1, m8
    vpsllvw        %3, %3, m9
%else
    mova           m9, [low_powers]
    mova          m10, [high_powers]
    pshufb         m9, m12
    pshufb        m10, m12
    punpcklbw      m8, m9, m10
    punpckhbw      m9, m10
    pmullw         %1, m8
    pmullw         %3, m9
%endif
    SLOT_WORDS     m8, m9, %5
    punpckhwd      %2, %1, m8
    punpcklwd      %1, m8
    punpckhwd      %4, %3, m9
    punpcklwd      %3, m9
%endmacro

%macro SHIFT_DWORDS 5 ; instruction, four vectors; by the bytes of m12
%assign %%i 0
%xdefine %%shift %1
%rep 4
    %rotate 1
    pshufb         m8, m12, [to_dwords + 64 * %%i]
    %%shift        %1, %1, m8
%assign %%i %%i + 1
%endrep
%endmacro

; Shifts by the bytes of m12. Pieces 2n and 2n + 1 of each 128 bits are in vector n.
%macro STORE_QWORDS 4 ; punpckldq or punpckhdq, the first pairs, the second pairs, n
    %1             m8, %3, %2
    pshufb         m9, m12, [to_qwords + 64 * %4]
    vpsllvq        m8, m8, m9
    pshufb         m8, [swap_qwords]
    mova [rsp + PIECES + %4 * mmsize], m8
%endmacro

; The place where the two pairs meet decides the qword's shift and address.
%macro PLACE_FOUR_SLOTS 0
    mova           m0, [slotq + 0 * SLOT_SIZE + SLOT_BITS]
    mova          m13, [slotq + 2 * SLOT_SIZE + SLOT_BITS]
    paddb          m0, [slotq + 1 * SLOT_SIZE + SLOT_BITS]
    paddb         m13, [slotq + 3 * SLOT_SIZE + SLOT_BITS]
    paddb         m15, m0
    CARRY          m0
    mova [rsp + OFFSETS], m14

    mova          m12, [bytes_16]
    psubb         m12, [slotq + 1 * SLOT_SIZE + SLOT_BITS]
    JOIN_PAIR      m0, m1, m2, m3, 0
    SHIFT_DWORDS vpsrlvd, m0, m1, m2, m3
    mova          m12, [bytes_16]
    psubb         m12, [slotq + 3 * SLOT_SIZE + SLOT_BITS]
    JOIN_PAIR      m4, m5, m6, m7, 2
    mova          m12, [bytes_16]
    psubb         m12, [slotq + 2 * SLOT_SIZE + SLOT_BITS]
    SHIFT_DWORDS vpsllvd, m4, m5, m6, m7

    pxor          m12, m15, [bytes_7]
    paddb         m15, m13
%assign %%i 0
%rep 4
    %assign %%j %%i + 4
    STORE_QWORDS punpckldq, m %+ %%i, m %+ %%j, (2 * %%i)
    STORE_QWORDS punpckhdq, m %+ %%i, m %+ %%j, (2 * %%i + 1)
%assign %%i %%i + 1
%endrep

%assign %%i 0
%rep mmsize
    movzx     offsetd, byte [rsp + OFFSETS + %%i]
    mov        pieceq, [rsp + PIECES + (%%i & 15) / 2 * mmsize + %%i / 16 * 16 + (%%i & 1) * 8]
    xor [dstq + offsetq + %%i * STRING_SIZE - 4], pieceq
%assign %%i %%i + 1
%endrep
    add         slotq, 4 * SLOT_SIZE
%endmacro

; Without variable shifts, each slot goes its own way, as a word that ends with the slot's last byte.
%macro PLACE_ONE_SLOT 0
    paddb         m15, [slotq + SLOT_BITS]
    CARRY          m0
    mova [rsp + OFFSETS], m14
    SLOT_WORDS     m0, m1, 0
    mova           m3, [falling_powers]
    pshufb         m3, m15
    punpcklbw      m2, m3, m11
    punpckhbw      m3, m11
    pmullw         m0, m2
    pmullw         m1, m3
    REPX {pshufb x, [swap_words]}, m0, m1
    mova [rsp + PIECES], m0
    mova [rsp + PIECES + mmsize], m1
%assign %%i 0
%rep mmsize
    movzx     offsetd, byte [rsp + OFFSETS + %%i]
    movzx      pieced, word [rsp + PIECES + 2 * %%i]
    xor [dstq + offsetq + %%i * STRING_SIZE - 2], piecew
%assign %%i %%i + 1
%endrep
    add         slotq, SLOT_SIZE
%endmacro

%macro WRITE_BLOCKS 0
cglobal dv314enc_write_blocks, 4, 11, 16, mmsize * NB_VECTORS, dst, levels, spectrum, class, tables, lengths, \
                                                      lanes, slot, offset, piece, last
    lea       tablesq, [dv314enc_tables]
    lea      lengthsq, [dstq + Strings.bits]
    add          dstq, Strings.data
    mov        lanesd, LANES
.lanes:
    START_STRINGS
    FIND_LAST
    FILL_SLOTS
    lea         lastq, [slotq + SLOT_SIZE]

    mova          m14, [first_byte]
    mova          m15, [first_rest]
    lea         slotq, [rsp + SLOTS + SLOT_SIZE]
.place:
%if mmsize == 16
    PLACE_ONE_SLOT
%else
    PLACE_FOUR_SLOTS
%endif
    cmp         slotq, lastq
    jbe .place

    WIDEN           0, 1, 14
    WIDEN           2, 3, 15
    REPX {psllw x, 3}, m0, m1
    paddw          m0, m2
    paddw          m1, m3
    REPX {psubw x, [words_7]}, m0, m1
    mova   [lengthsq], m0
    mova [lengthsq + mmsize], m1

    add          dstq, mmsize * STRING_SIZE
    add       levelsq, mmsize
    add     spectrumq, 2 * mmsize
    add        classq, mmsize
    add      lengthsq, 2 * mmsize
    sub        lanesd, mmsize
    jg .lanes
    RET
%endmacro

FOR_EACH_ISA MERGE_LEVELS
FOR_EACH_ISA WRITE_BLOCKS
