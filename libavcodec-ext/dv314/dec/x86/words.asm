; SPDX-License-Identifier: LGPL-2.1-or-later

; What areas.asm and chains.asm share. A lane is a word, so AVX2 does the lanes in two
; halves; %%at is a half's offset in a row.

%include "libavcodec/ext/dv314/dec/x86/structs.asm"

SECTION_RODATA 64

lane_numbers:
%assign i 0
%rep 32
    dw i
    %assign i i + 1
%endrep
first_lanes: times 32 dw -1
             times 32 dw 0
powers:      db 1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0

%macro WORDS 2 ; name, value
%1: times 2 dw %2
%endmacro

WORDS pw_15, 15
WORDS pw_63, 63
WORDS pw_800, 0x800
WORDS pw_lane_step, 64 * AREAS_PER_MB

%macro WITH 3 ; instruction, register, constant; destroys m15
    vpbroadcastd    m15, [%3]
    %1              %2, m15
%endmacro

%macro SIGN_BITS 2 ; general register, vector of words; destroys m15
%if mmsize == 64
    vpmovw2m        k1, m%2
    kmovd           %1, k1
%else
    vextracti128    xm15, m%2, 1
    packsswb        xm15, xm%2, xm15
    pmovmskb        %1, xm15
%endif
%endmacro

%macro SELECT 3 ; a -> mask ? b : a, b, mask
%if mmsize == 64
    vpternlogd      %1, %2, %3, 0xd8
%else
    vpblendvb       %1, %1, %2, %3
%endif
%endmacro

; Loads 16 bytes for each lane into m0-m7, as TRANSPOSE8x8W needs them.
%macro LOAD_LANES 3 ; macro that puts a lane's number into tempq, base address, first lane
%assign %%lane 0
%rep mmsize / 2
    %assign %%reg %%lane % 8
    %1              %3 + %%lane
%if %%lane < 8
    movu            xm %+ %%reg, [%2 + tempq - 16]
%elif mmsize == 64
    vinserti32x4    m %+ %%reg, [%2 + tempq - 16], %%lane / 8
%else
    vinserti128     m %+ %%reg, [%2 + tempq - 16], 1
%endif
    %assign %%lane %%lane + 1
%endrep
%endmacro

; All ones in the lanes whose block has ended.
%macro ENDED 2 ; result, positions
    vpbroadcastd    %1, [pw_63]
    psubw           %1, %2
    psraw           %1, 15
%endmacro

; 2 to the power of each word, which is at most 15.
%macro POWERS 1 ; destroys m15
    psllw           m15, %1, 8
    por             %1, m15
    WITH            psubb, %1, pw_800
    vbroadcasti128  m15, [powers]
    pshufb          %1, m15, %1
%endmacro

; Makes shift counts what SHIFT_IN needs.
%macro PREPARE_SHIFT 1 ; destroys m15
%if mmsize == 32
    POWERS          %1
%endif
%endmacro

%macro SHIFT_IN 3 ; word, the less significant word, by how much; destroys m15
%if mmsize == 64
    vpshldvw        %1, %2, %3
%else
    pmulhuw         m15, %2, %3
    pmullw          %1, %3
    por             %1, m15
%endif
%endmacro
