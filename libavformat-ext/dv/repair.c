/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dif/audio.h"

#include "repair.h"

#define RUN_BLOCKS 3
/* A step back by up to a few FireWire packets is taken for a repeat, and not for the next frame. */
#define MAX_REPEATED_BLOCKS 30
#define MAX_BLOCKS          (DV_MAX_FRAME_SIZE / DIF_BLOCK_SIZE)

int ff_dv_block_index(const uint8_t *block, const AVDVProfile *profile)
{
    int channel  = dif_id_fsc(block) + 2 * (profile->n_difchan > 2 && !dif_id_fsp(block));
    int sequence = block[1] >> 4, number = block[2], position;

    switch (block[0] >> 5) {
    case DIF_SCT_VIDEO:
        position = dif_video_block_offset(0, number) / DIF_BLOCK_SIZE;
        break;
    case DIF_SCT_AUDIO:
        position = dif_aaux_pack_offset(0, number) / DIF_BLOCK_SIZE;
        break;
    case DIF_SCT_VAUX:
        position = 3 + number;
        break;
    default:
        position = (block[0] >> 5) + number;
    }
    if (position >= DIF_BLOCKS || sequence >= profile->difseg_size || channel >= profile->n_difchan ||
        !dif_id_is(block, dif_block_id(position), sequence))
        return -1;
    return (channel * profile->difseg_size + sequence) * DIF_BLOCKS + position;
}

int ff_dv_run_index(const uint8_t *data, int size, const AVDVProfile *profile)
{
    int index = size < RUN_BLOCKS * DIF_BLOCK_SIZE ? -1 : ff_dv_block_index(data, profile);

    for (int i = 1; index >= 0 && i < RUN_BLOCKS; i++)
        if (ff_dv_block_index(data + dif_block_offset(0, i), profile) != index + i)
            return -1;
    return index;
}

/**
 * @param sources receives for each block of the frame its offset in data, or -1
 * @return how many bytes belong to the frame
 */
static int locate_blocks(int *sources, const uint8_t *data, int size, const AVDVProfile *profile)
{
    int blocks = profile->frame_size / DIF_BLOCK_SIZE, next = 0, at = 0;

    memset(sources, -1, blocks * sizeof(*sources));
    while (next < blocks) {
        int run = next ? at - DIF_BLOCK_SIZE + 1 : 0, index = -1, end;

        if (at + DIF_BLOCK_SIZE <= size && ff_dv_block_index(data + at, profile) == next) {
            sources[next++] = at;
            at += DIF_BLOCK_SIZE;
            continue;
        }
        while (run < size && (index = ff_dv_run_index(data + run, size - run, profile)) < 0)
            run++;
        /* A run that begins within the last block shows that this one is not whole. */
        if (run < at && index >= 0) {
            sources[next - 1] = -1;
            at                = run;
        }

        /* The frame that a run belongs to may have begun before it, with damaged IDs. */
        end = index >= 0 && index < next && run - index * DIF_BLOCK_SIZE >= at ? run - index * DIF_BLOCK_SIZE : run;
        if (index >= next && run - at == (index - next) * DIF_BLOCK_SIZE) {
            for (; next < index; at += DIF_BLOCK_SIZE)
                sources[next++] = at;
        } else if (index >= next || (index > 0 && index >= next - MAX_REPEATED_BLOCKS)) {
            next = index;
            at   = run;
        } else if (end - at >= (blocks - next) * DIF_BLOCK_SIZE) {
            for (; next < blocks; at += DIF_BLOCK_SIZE)
                sources[next++] = at;
        } else {
            return end;
        }
    }
    return at;
}

int ff_dv_measure_frame(const uint8_t *data, int size, const AVDVProfile *profile)
{
    int sources[MAX_BLOCKS];

    return locate_blocks(sources, data, size, profile);
}

static void fill_video(uint8_t *block, const AVDVProfile *profile, const uint8_t *before)
{
    int offset = DIF_ID_SIZE + 1;

    if (before) {
        memcpy(block + DIF_ID_SIZE, before + DIF_ID_SIZE, DIF_BLOCK_SIZE - DIF_ID_SIZE);
        block[DIF_ID_SIZE] = DIF_STA_PREVIOUS_FRAME << 4 | (block[DIF_ID_SIZE] & 15);
        return;
    }
    /* Grey: a DC of 0, then EOB. */
    block[DIF_ID_SIZE] = DIF_STA_CONCEALED << 4;
    memset(block + offset, 0, DIF_BLOCK_SIZE - offset);
    for (int area = 0; area < profile->bpm; area++) {
        block[offset + 1] = 0x06;
        offset += profile->block_sizes[area] / 8;
    }
}

static void fill_audio(uint8_t *data, int nonlinear)
{
    static const uint8_t error_codes[2][3] = { { 0x80, 0x00 }, { 0x80, 0x80, 0x00 } };

    for (int i = 0; i < DIF_AUDIO_DATA_SIZE; i++)
        data[i] = error_codes[nonlinear][i % (2 + nonlinear)];
}

/** The packs are left empty, as a deck leaves them in a dropout. */
static void fill_block(uint8_t *frame, int sequence, int position, const AVDVProfile *profile, const uint8_t *before,
                       const uint8_t *header)
{
    int offset     = dif_block_offset(sequence, position);
    uint8_t *block = frame + offset;

    memset(block, 0xFF, DIF_BLOCK_SIZE);
    dif_write_id(block, profile, sequence, position);
    if (!position && header)
        memcpy(block + DIF_ID_SIZE, header + DIF_ID_SIZE, DIF_BLOCK_SIZE - DIF_ID_SIZE);
    else if (dif_block_id(position).section == DIF_SCT_VIDEO)
        fill_video(block, profile, before ? before + offset : NULL);
}

void ff_dv_repair_frame(uint8_t *frame, const uint8_t *data, int size, const AVDVProfile *profile,
                        const uint8_t *before)
{
    const uint8_t *header = before;
    DIFInfo info          = { 0 };
    int sources[MAX_BLOCKS];

    locate_blocks(sources, data, size, profile);
    for (int s = dif_sequences(profile) - 1; s >= 0; s--)
        if (sources[s * DIF_BLOCKS] >= 0)
            header = data + sources[s * DIF_BLOCKS];
    for (int block = 0; block < profile->frame_size / DIF_BLOCK_SIZE; block++) {
        if (sources[block] < 0)
            fill_block(frame, block / DIF_BLOCKS, block % DIF_BLOCKS, profile, before, header);
        else
            memcpy(frame + dif_block_offset(0, block), data + sources[block], DIF_BLOCK_SIZE);
    }

    ff_dif_read_packs(&info, frame, profile);
    for (int s = 0; s < dif_sequences(profile); s++)
        for (int i = 0; i < DIF_AUDIO_BLOCKS; i++)
            if (sources[dif_audio_data_offset(s, i) / DIF_BLOCK_SIZE] < 0)
                fill_audio(frame + dif_audio_data_offset(s, i), info.audio.nonlinear);
}

int ff_dv_repair_packet(AVPacket *pkt, const AVDVProfile *profile)
{
    AVBufferRef *frame = av_buffer_allocz(profile->frame_size + AV_INPUT_BUFFER_PADDING_SIZE);

    if (!frame)
        return AVERROR(ENOMEM);
    ff_dv_repair_frame(frame->data, pkt->data, pkt->size, profile, NULL);
    av_buffer_unref(&pkt->buf);
    pkt->buf  = frame;
    pkt->data = frame->data;
    pkt->size = profile->frame_size;
    pkt->flags |= AV_PKT_FLAG_CORRUPT;
    return 0;
}
