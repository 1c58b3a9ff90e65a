; SPDX-License-Identifier: LGPL-2.1-or-later

; Passes 2 and 3: builds the chains, queues them, and gives the parser their pieces.
; lanes.h describes the functions.

%include "libavcodec/ext/dv314/dec/x86/words.asm"

%define PIECE_BITS    96
%define MEMBER_BLOCKS (32 * AREAS_PER_MB)

align 64

halves_apart: dq 0, 4, 1, 5, 2, 6, 3, 7

WORDS pw_7, 7
WORDS pw_31, 31
WORDS pw_32, 32
WORDS pw_piece_bits, PIECE_BITS
WORDS pw_one_group, 1 << 10
WORDS pw_next_group, 31 << 10
WORDS pw_by_member, 0x10000 / MEMBER_BLOCKS + 1
WORDS pw_member_step, 64 * (1 + MEMBER_BLOCKS - AREAS_PER_MB)
pd_low_word: dd 0xffff

SECTION .text

%macro JOIN_SPARE 0
cglobal dv314_join_spare, 5, 11, 16, chains, strings, mbs, mb_strings, lanes, temp, from, to, shift, bits, givers
    xor             giversd, giversd
%assign %%at ROW
%rep ROW / mmsize
    %assign %%at %%at - mmsize
    pxor            m0, m0
    psubw           m0, [mbsq + Chains.size + %%at]
    SIGN_BITS       tempd, 0
    shl             giversd, 16
    or              giversd, tempd
%endrep
    and             lanesd, giversd
    jz .done
.lane:
    tzcnt           tod, lanesd
    movzx           shiftd, word [chainsq + Chains.size + toq * 2]
    movzx           tempd, word [mbsq + Chains.size + toq * 2]
    add             tempd, shiftd
    mov             [chainsq + Chains.size + toq * 2], tempw
    imul            fromd, tod, MB_STRING
    imul            tod, SEGMENT_STRING
    mov             tempd, shiftd
    shr             tempd, 3
    add             tod, tempd
    and             shiftd, 7

    ; As much as a macro block can have, since a loop of the right length would be mispredicted.
    movzx           tempd, byte [stringsq + toq]
    shlx            bitsq, [mb_stringsq + fromq], shiftq
    bzhi            tempd, tempd, shiftd
    or              bitsq, tempq
    mov             [stringsq + toq], bitsq
    movd            xm2, shiftd
    neg             shiftd
    add             shiftd, 64
    movd            xm3, shiftd
%assign %%at 8
%rep 64 / mmsize
    movu            m0, [mb_stringsq + fromq + %%at]
    movu            m1, [mb_stringsq + fromq + %%at - 8]
    psllq           m0, xm2
    psrlq           m1, xm3
    por             m0, m1
    movu            [stringsq + toq + %%at], m0
    %assign %%at %%at + mmsize
%endrep
    blsr            lanesd, lanesd
    jnz .lane
.done:
    RET
%endmacro

%macro LINK_BLOCKS 0
cglobal dv314_link_blocks, 5, 6, 16, chains, links, mbs, groups, first, temp
    imul            tempd, firstd, Progress_size
    add             groupsq, tempq
    imul            tempd, firstd, 2 * ROW
    add             linksq, tempq
    add             firstd, AREAS_PER_MB
    shl             firstd, 10
    movd            xm9, firstd
    vpbroadcastw    m9, xm9
    vpbroadcastd    m8, [pw_one_group]
%if mmsize == 64
    mova            m10, [halves_apart]
%endif
%assign %%at 0
%rep ROW / mmsize
    mova            m7, m9
    mova            m6, [chainsq + Chains.head + %%at]
    mova            m5, [mbsq + Chains.first_open + %%at]
    psllw           m5, 10
    %assign %%area AREAS_PER_MB
    %rep AREAS_PER_MB
    %assign %%area %%area - 1
    psubw           m7, m8
    mova            m0, [groupsq + Progress_size * %%area + Progress.pos + %%at]
    mova            m1, [groupsq + Progress_size * %%area + Progress.left + %%at]
    vpbroadcastd    m4, [pw_63]
    psubw           m4, m0
    psubw           m2, m7, m5
    por             m4, m2
    psraw           m4, 15 ; finished, in either pass
    psllw           m1, 6
    por             m0, m1
    por             m0, m6
    mova            m2, m7
    SELECT          m2, m6, m4
    SWAP            2, 6
    %if mmsize == 64
    vpermq          m0, m10, m0
    vpermq          m1, m10, [groupsq + Progress_size * %%area + Progress.tail + %%at]
    %else
    vpermq          m0, m0, q3120
    vpermq          m1, [groupsq + Progress_size * %%area + Progress.tail + %%at], q3120
    %endif
    punpcklwd       m2, m1, m0
    punpckhwd       m1, m0
    mova            [linksq + 2 * (ROW * %%area + %%at)], m2
    mova            [linksq + 2 * (ROW * %%area + %%at) + mmsize], m1
    %endrep
    mova            [chainsq + Chains.head + %%at], m6
    %assign %%at %%at + mmsize
%endrep
    RET
%endmacro

%macro STRING_OFFSET 1
    movzx           tempd, word [piecesq + Pieces.scratch + 2 * (%1)]
%endmacro

%macro GATHER_DWORDS 3 ; result, blocks as dwords, temporary
    pxor            %1, %1
%if mmsize == 64
    kxnorw          k1, k0, k0
    vpgatherdd      %1{k1}, [linksq + %2 * 4]
%else
    pcmpeqd         %3, %3
    vpgatherdd      %1, [linksq + %2 * 4], %3
%endif
%endmacro

; Out: the tails in m0, and the states in m2.
%macro GATHER_LINKS 1 ; blocks; destroys m0-m4
    pxor            m1, m1
    punpcklwd       m0, %1, m1
    punpckhwd       m1, %1, m1
    GATHER_DWORDS   m2, m0, m4
    GATHER_DWORDS   m3, m1, m4
    vpbroadcastd    m1, [pd_low_word]
    pand            m0, m2, m1
    pand            m1, m3
    psrld           m2, 16
    psrld           m3, 16
    packusdw        m0, m1
    packusdw        m2, m3
%endmacro

%macro LOAD_CHAINS 0
cglobal dv314_load_chains, 5, 9, 16, pieces, progress, queue, count, links, temp, valid, head, strings
    mov             headd, [queueq + Queue.head]
    lea             headq, [queueq + headq * 2]
    mov             stringsq, [queueq + Queue.strings]
    lea             validq, [first_lanes + ROW]
    add             countd, countd
    sub             validq, countq
%assign %%at 0
%rep ROW / mmsize
    ; The tail will take the place of bits above the string.
    movu            m0, [validq + %%at]
    pand            m9, m0, [headq + Queue.state + %%at]
    pand            m11, m0, [headq + Queue.size + %%at]
    pand            m0, [headq + Queue.string + %%at]
    vpbroadcastw    m1, [queueq + Queue.stride]
    psrlw           m10, m9, 6
    WITH            pand, m10, pw_15
    pmullw          m0, m1
    paddw           m11, m10
    vpbroadcastd    m2, [pw_7]
    paddw           m1, m11, m2
    pandn           m12, m1, m2 ; the bits to skip in the first byte
    psrlw           m1, 3
    paddw           m0, m1
    mova            [piecesq + Pieces.scratch + %%at], m0
    LOAD_LANES      STRING_OFFSET, stringsq, %%at / 2
    TRANSPOSE8x8W   0, 1, 2, 3, 4, 5, 6, 7, 8
    PREPARE_SHIFT   m12
    %assign %%word 7
    %rep PIECE_BITS / 16
    %assign %%next %%word - 1
    SHIFT_IN        m %+ %%word, m %+ %%next, m12
    %if %%word < 7
    mova            [piecesq + Pieces.words + ROW * (7 - %%word) + %%at], m %+ %%word
    %endif
    %assign %%word %%next
    %endrep
%if mmsize == 64
    vpsllvw         m7, m7, m10
    movu            m0, [headq + Queue.tail + %%at]
    vpshrdvw        m7, m0, m10
%else
    WITH            pxor, m10, pw_15
    POWERS          m10
    paddw           m10, m10
    pcmpeqw         m0, m0
    paddw           m0, m10
    pmullw          m10, [headq + Queue.tail + %%at]
    pand            m7, m0
    por             m7, m10
%endif
    mova            [piecesq + Pieces.words + %%at], m7

    vpbroadcastd    m0, [pw_piece_bits]
    pminsw          m0, m11
    psubw           m11, m0
    mova            [progressq + Progress.left + %%at], m0
    mova            [piecesq + Pieces.beyond + %%at], m11
    vpbroadcastd    m0, [pw_63]
    pand            m0, m9
    mova            [progressq + Progress.pos + %%at], m0

    ; From the block's number to dv314_levels_index().
    movu            m0, [headq + Queue.block + %%at]
    vpbroadcastd    m1, [pw_31]
    pandn           m2, m1, m0
    pand            m1, m0
    paddw           m0, m2, m2
    WITH            psubw, m2, pw_32
    WITH            pmulhuw, m2, pw_by_member
    WITH            pmullw, m2, pw_member_step
    paddw           m0, m2
    vpbroadcastd    m2, [pw_lane_step]
    pmullw          m2, m1
    paddw           m0, m2
    mova            [piecesq + Pieces.levels + %%at], m0

    WITH            pand, m9, pw_next_group
    psrlw           m9, 5
    por             m9, m1
    mova            [piecesq + Pieces.next_block + %%at], m9
    GATHER_LINKS    m9
    mova            [piecesq + Pieces.next_tail + %%at], m0
    mova            [piecesq + Pieces.next_state + %%at], m2
    %assign %%at %%at + mmsize
%endrep
    RET
%endmacro

%macro APPEND_FIELD 2 ; field, register
%if mmsize == 64
    vpcompressw     %2{k1}{z}, %2
    movu            [endq + Queue.%1], %2
%else
    pshufb          m15, %2, m6
    movu            [endq + Queue.%1], xm15
    vextracti128    [secondq + Queue.%1], m15, 1
%endif
%endmacro

; Appends the lanes in keptd.
%macro APPEND_CHAINS 5 ; string, size, block, tail, state; destroys m6 and m15
%if mmsize == 64
    kmovd           k1, keptd
%else
    movzx           secondd, keptb
    rorx            tempd, keptd, 8
    movzx           tempd, tempb
    add             secondd, secondd
    add             tempd, tempd
    mova            xm6, [masksq + secondq * 8]
    vinserti128     m6, [masksq + tempq * 8], 1
    popcnt          secondd, secondd
    lea             secondq, [endq + secondq * 2]
%endif
    APPEND_FIELD    string, %1
    APPEND_FIELD    size, %2
    APPEND_FIELD    block, %3
    APPEND_FIELD    tail, %4
    APPEND_FIELD    state, %5
    popcnt          tempd, keptd
    lea             endq, [endq + tempq * 2]
%endmacro

%macro OPEN_QUEUE 0
    mov             endd, [queueq + Queue.end]
    lea             endq, [queueq + endq * 2]
    lea             masksq, [TABLE(compress)]
%endmacro

%macro CLOSE_QUEUE 0
    sub             endq, queueq
    shr             endd, 1
    mov             [queueq + Queue.end], endd
%endmacro

%macro ENQUEUE 0
cglobal dv314_enqueue, 5, 10, 16, queue, chains, links, lanes, first, end, kept, temp, second, masks
    OPEN_QUEUE
    movd            xm9, firstd
    vpbroadcastw    m9, xm9
%assign %%at 0
%rep ROW / mmsize
    mova            m7, [chainsq + Chains.head + %%at]
    mova            m8, [chainsq + Chains.size + %%at]
    pminuw          m1, m7, m8
    pxor            m0, m0
    psubw           m0, m1
    SIGN_BITS       keptd, 0
    and             keptd, lanesd
    shr             lanesd, 16
    psrlw           m7, 5
    por             m7, [lane_numbers + %%at]
    GATHER_LINKS    m7
    paddw           m1, m9, [lane_numbers + %%at]
    APPEND_CHAINS   m1, m8, m7, m0, m2
    %assign %%at %%at + mmsize
%endrep
    CLOSE_QUEUE
    RET
%endmacro

%macro REQUEUE 0
cglobal dv314_requeue, 4, 11, 16, pieces, progress, queue, drop, head, end, all_kept, kept, temp, second, masks
    mov             headd, [queueq + Queue.head]
    lea             headq, [queueq + headq * 2]
    OPEN_QUEUE
    vpbroadcastd    m8, [pw_next_group]
%assign %%at 0
%rep ROW / mmsize
    mova            m0, [progressq + Progress.pos + %%at]
    mova            m1, [piecesq + Pieces.beyond + %%at]
    pand            m2, m8, [headq + Queue.state + %%at]
    ENDED           m5, m0
    por             m0, m2
    paddw           m3, m1, [progressq + Progress.left + %%at]
    ; A chain goes on if it has another block, or else more bits.
    SELECT          m1, m2, m5
    pxor            m6, m6
    psubw           m6, m1
    SIGN_BITS       keptd, 6
    andn            keptd, dropd, keptd
    movu            m1, [headq + Queue.block + %%at]
    movu            m2, [headq + Queue.string + %%at]
    mova            m4, [piecesq + Pieces.next_state + %%at]
    SELECT          m0, m4, m5
    mova            m4, [piecesq + Pieces.next_block + %%at]
    SELECT          m1, m4, m5
    mova            m4, [piecesq + Pieces.next_tail + %%at]
    APPEND_CHAINS   m2, m3, m1, m4, m0
%if %%at
    shl             keptd, 16
    or              all_keptd, keptd
%else
    mov             all_keptd, keptd
    shr             dropd, 16
%endif
    %assign %%at %%at + mmsize
%endrep
    CLOSE_QUEUE
    mov             eax, all_keptd
    RET
%endmacro

INIT_YMM avx2
JOIN_SPARE
LINK_BLOCKS
ENQUEUE
LOAD_CHAINS
REQUEUE

%if HAVE_AVX512ICL_EXTERNAL
INIT_ZMM avx512icl
JOIN_SPARE
LINK_BLOCKS
ENQUEUE
LOAD_CHAINS
REQUEUE
%endif
