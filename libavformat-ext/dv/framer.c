/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dif/tags.h"
#include "libavutil/mem.h"

#include "framer.h"
#include "repair.h"

/* Enough to see whether a 625/50 frame has a second channel. */
#define LOOKAHEAD   (15 * DIF_SEQUENCE_SIZE)
#define WINDOW_SIZE (DV_MAX_FRAME_SIZE + 2 * LOOKAHEAD)

int ff_dv_is_frame_start(const uint8_t *data, int size)
{
    int visible = FFMIN(dif_visible_sequences(size), DIF_MIN_SEQUENCES);
    int found = 0, fsc = 0, fsp = 0;
    const AVDVProfile *profile;

    for (int s = 0; s < visible; s++) {
        const uint8_t *sequence = data + dif_block_offset(s, 0);

        if (!dif_is_sequence(sequence, s))
            continue;
        found++;
        fsc += dif_id_fsc(sequence + DIF_BLOCK_SIZE);
        fsp += dif_id_fsp(sequence + DIF_BLOCK_SIZE);
    }
    if (!found || found < FFMIN(visible, 2) || 2 * fsc > found)
        return 0;
    if (2 * fsp > found)
        return 1;
    /* FSP is a reserved bit, except in DV100, where this would be the third channel. */
    profile = ff_dif_read_profile(NULL, data, size, NULL);
    return !profile || profile->height != 1080;
}

/** Any sequence tells where its frame starts. @return the first such offset below limit, or limit */
static int find_frame(const uint8_t *data, int size, int limit)
{
    for (int at = 0; at + DIF_ID_SIZE <= FFMIN(size, limit + DIF_MIN_FRAME_SIZE); at++) {
        int sequence = data[at + 1] >> 4, start = at - dif_block_offset(sequence, 2);

        if (dif_id_is(data + at, dif_block_id(2), sequence) && start >= 0 && start < limit &&
            ff_dv_is_frame_start(data + start, size - start))
            return start;
    }
    return limit;
}

static int ends_in_place(const uint8_t *frame, const AVDVProfile *profile)
{
    int last = profile->frame_size / DIF_BLOCK_SIZE - 1;

    return ff_dv_block_index(frame + dif_block_offset(0, last), profile) == last;
}

/** @param is_all the file ends there; otherwise the size is chance, and must not be taken for a frame's */
static const AVDVProfile *read_profile(const DVFramer *f, const uint8_t *data, int size, int is_all)
{
    const AVDVProfile *profile =
        ff_dif_read_profile(f->profile, data, size - (!is_all && size % DIF_SEQUENCE_SIZE == 0), NULL);
    int size_625 = 12 * DIF_SEQUENCE_SIZE;

    /* Some writers leave DSF at 0 in 625/50. */
    if (profile && !profile->dsf && size >= size_625 && dif_is_sequence(data + dif_block_offset(11, 0), 11))
        profile = ff_dif_read_profile(profile, data, size_625, NULL);
    return profile ? profile : f->profile;
}

static void forget(DVFramer *f)
{
    f->start = f->end = 0;
    f->end_pos        = avio_tell(f->s->pb);
    f->has_jumped     = 1;
    f->is_due         = 0;
    f->junk           = 0;
    av_buffer_unref(&f->previous);
}

int ff_dv_framer_init(DVFramer *f, AVFormatContext *s)
{
    f->s       = s;
    f->end_pos = f->first_pos = avio_tell(s->pb);
    f->window                 = av_malloc(WINDOW_SIZE);
    return f->window ? 0 : AVERROR(ENOMEM);
}

void ff_dv_framer_uninit(DVFramer *f)
{
    av_freep(&f->window);
    av_buffer_unref(&f->previous);
    av_buffer_pool_uninit(&f->pool);
}

int ff_dv_framer_seek(DVFramer *f, int64_t pos)
{
    int64_t ret = avio_seek(f->s->pb, pos, SEEK_SET);

    if (ret < 0)
        return (int)ret;
    forget(f);
    return 0;
}

static int64_t position(const DVFramer *f)
{
    return f->end_pos - (f->end - f->start);
}

/** @return how many bytes were read; the end of the file is no error */
static int read_bytes(DVFramer *f, uint8_t *data, int size)
{
    int ret = size > 0 ? avio_read(f->s->pb, data, size) : 0;

    if (ret < 0)
        return ret == AVERROR_EOF ? 0 : ret;
    f->end_pos += ret;
    return ret;
}

/** @return the bytes in the window, fewer than wanted only at the end of the file */
static int fill(DVFramer *f, int wanted)
{
    int size = f->end - f->start, ret;

    if (f->start + wanted > WINDOW_SIZE) {
        memmove(f->window, f->window + f->start, size);
        f->start = 0;
        f->end   = size;
    }
    if ((ret = read_bytes(f, f->window + f->end, wanted - size)) < 0)
        return ret;
    f->end += ret;
    return size + ret;
}

static void put_back(DVFramer *f, const uint8_t *data, int size)
{
    if (f->start < size) {
        memmove(f->window + size, f->window + f->start, f->end - f->start);
        f->end += size - f->start;
        f->start = size;
    }
    f->start -= size;
    memcpy(f->window + f->start, data, size);
}

static int is_first_sequence(const uint8_t *data, int size)
{
    return size >= DV_PROFILE_BYTES && dif_is_sequence(data, 0) && !dif_id_fsc(data) && dif_id_fsp(data);
}

/** Where a frame is due, any of its blocks are proof enough. Part of a block may be left before them. */
static int is_rest_of_frame(const DVFramer *f, const uint8_t *data, int size)
{
    for (int offset = 0; f->is_due && offset < DIF_BLOCK_SIZE; offset++) {
        int index = ff_dv_run_index(data + offset, size - offset, f->profile);

        /* Block 1 may follow a block 0 whose start the frame before has swallowed. */
        if (index >= 0)
            return index > (offset > 0);
    }
    return 0;
}

/** Move to where a frame starts, or to the end of the file. */
static int skip_junk(DVFramer *f)
{
    int size = fill(f, LOOKAHEAD);

    if (size <= 0)
        return size;
    if (ff_dv_is_frame_start(f->window + f->start, size) || is_first_sequence(f->window + f->start, size) ||
        is_rest_of_frame(f, f->window + f->start, size))
        return 0;

    f->is_due = 0;
    /* If the frame before lacked a few bytes, it has swallowed the start of this one. */
    if (f->previous) {
        put_back(f, f->previous->data + f->pool_frame_size - DIF_BLOCK_SIZE, DIF_BLOCK_SIZE);
        av_buffer_unref(&f->previous);
    }
    while ((size = fill(f, 2 * LOOKAHEAD)) > 0) {
        int limit  = size < 2 * LOOKAHEAD ? size : size - LOOKAHEAD;
        int offset = find_frame(f->window + f->start, size, limit);

        f->start += offset;
        if (offset < limit)
            return 0;
    }
    return size;
}

/** @return how many bytes the frame at the window's start takes */
static int measure_frame(DVFramer *f)
{
    int size = fill(f, LOOKAHEAD), wanted = LOOKAHEAD, frame_size;
    const AVDVProfile *profile;

    if (size < 0)
        return size;
    /* The flags of a frame whose blocks are out of place cannot be read yet. */
    profile = f->is_due && !ff_dv_is_frame_start(f->window + f->start, size)
                  ? f->profile
                  : read_profile(f, f->window + f->start, size, size < wanted);
    /* A change of format is confirmed by where the next frame starts, which for two channels is further on. */
    if (profile && profile != f->profile) {
        if ((size = fill(f, wanted *= 2)) < 0)
            return size;
        profile = read_profile(f, f->window + f->start, size, size < wanted);
    }
    if (!(f->profile = profile)) {
        av_log(f->s, f->is_quiet ? AV_LOG_DEBUG : AV_LOG_ERROR,
               "The frame at byte %" PRId64 " is of an unknown DV format.\n", position(f));
        return AVERROR_INVALIDDATA;
    }
    frame_size = f->profile->frame_size;
    if ((size = fill(f, frame_size)) < 0)
        return size;
    if (size >= frame_size && ends_in_place(f->window + f->start, f->profile))
        return frame_size;
    if ((size = fill(f, frame_size + LOOKAHEAD)) < 0)
        return size;
    return ff_dv_measure_frame(f->window + f->start, size, f->profile);
}

static void report_skip(DVFramer *f, int64_t from)
{
    int64_t skipped = position(f) - from;

    if (skipped > 0 && !f->has_jumped)
        f->junk += skipped;
    if (f->is_quiet)
        return;
    if (skipped > 0 && !f->has_jumped)
        av_log(f->s, AV_LOG_WARNING, "Skipped %" PRId64 " bytes at byte %" PRId64 ": %s.\n", skipped, from,
               f->start < f->end ? "junk, or part of a frame" : "the file ends in junk, or the last frame is cut off");
    else if (skipped < 0)
        av_log(f->s, AV_LOG_WARNING, "The frame that ends at byte %" PRId64 " is cut off by %" PRId64 " bytes.\n",
               position(f), -skipped);
}

/** Less than a sequence holds too little to show, unless it is all that the file has. */
static int is_worth_showing(const DVFramer *f, int size)
{
    return size >= DIF_SEQUENCE_SIZE ||
           (size >= DV_PROFILE_BYTES && position(f) == f->first_pos && size == f->end - f->start);
}

int ff_dv_framer_peek(DVFramer *f, const uint8_t **frame, int64_t *pos)
{
    int64_t from = position(f);
    int size;

    for (;;) {
        if ((size = skip_junk(f)) < 0)
            return size;
        if (f->start == f->end) {
            report_skip(f, from);
            return AVERROR_EOF;
        }
        if ((size = measure_frame(f)) < 0)
            return size;
        if (is_worth_showing(f, size))
            break;
        f->start += size;
        av_buffer_unref(&f->previous);
    }

    report_skip(f, from);
    *frame = f->window + f->start;
    *pos   = position(f);
    return size;
}

static int new_packet(DVFramer *f, AVPacket *pkt)
{
    int frame_size = f->profile->frame_size;

    if (!f->pool || f->pool_frame_size != frame_size) {
        av_buffer_unref(&f->previous);
        av_buffer_pool_uninit(&f->pool);
        f->pool            = av_buffer_pool_init(frame_size + AV_INPUT_BUFFER_PADDING_SIZE, NULL);
        f->pool_frame_size = frame_size;
    }
    if (!f->pool || !(pkt->buf = av_buffer_pool_get(f->pool)))
        return AVERROR(ENOMEM);
    pkt->data = pkt->buf->data;
    pkt->size = frame_size;
    pkt->pos  = position(f);
    memset(pkt->data + frame_size, 0, AV_INPUT_BUFFER_PADDING_SIZE);
    return 0;
}

/** Move a frame's size of bytes into the packet. @return how many there were */
static int take(DVFramer *f, AVPacket *pkt)
{
    int buffered = FFMIN(pkt->size, f->end - f->start), ret;

    memcpy(pkt->data, f->window + f->start, buffered);
    f->start += buffered;
    ret = read_bytes(f, pkt->data + buffered, pkt->size - buffered);
    return ret < 0 ? ret : buffered + ret;
}

static int read_irregular(DVFramer *f, AVPacket *pkt)
{
    const uint8_t *frame;
    int64_t pos;
    int size = ff_dv_framer_peek(f, &frame, &pos), ret;

    if (size < 0)
        return size;
    if ((ret = new_packet(f, pkt)) < 0)
        return ret;
    if (size == pkt->size)
        return take(f, pkt);
    f->start += size;
    av_log(f->s, AV_LOG_WARNING, "The %sframe at byte %" PRId64 " %s: it has %d of %d bytes.\n",
           f->start == f->end ? "last " : "", pos, size < pkt->size ? "is cut off" : "holds junk", size, pkt->size);
    ff_dv_repair_frame(pkt->data, frame, size, f->profile, f->previous ? f->previous->data : NULL);
    pkt->flags |= AV_PKT_FLAG_CORRUPT;
    return 0;
}

/** Junk may end the file, so it is the frame before it that tells of it. */
static int tag_junk(DVFramer *f, AVPacket *pkt)
{
    const AVDVProfile *profile = f->profile;
    int ret                    = fill(f, DIF_SEQUENCE_SIZE);
    const uint8_t *next;
    int64_t pos;

    /* An error comes again when the next frame is read. */
    if (ret > 0 && (ret < DIF_SEQUENCE_SIZE || !is_first_sequence(f->window + f->start, ret)))
        ff_dv_framer_peek(f, &next, &pos);
    f->profile = profile;
    if (!f->junk)
        return 0;
    ret     = ff_dif_set_packet_number(pkt, DIF_TAG_JUNK_BYTES, f->junk);
    f->junk = 0;
    return ret;
}

int ff_dv_framer_read(DVFramer *f, AVPacket *pkt)
{
    int size;

    /* A seek by bytes does not pass through the demuxer. */
    if (avio_tell(f->s->pb) != f->end_pos)
        forget(f);

    /* Nearly every frame is like the one before, and goes straight from the file into its packet. */
    if ((size = new_packet(f, pkt)) < 0 || (size = take(f, pkt)) < 0)
        return size;
    if (size < pkt->size || !ends_in_place(pkt->data, f->profile) || !ff_dv_is_frame_start(pkt->data, size) ||
        read_profile(f, pkt->data, size, 0) != f->profile) {
        put_back(f, pkt->data, size);
        av_packet_unref(pkt);
        if ((size = read_irregular(f, pkt)) < 0)
            return size;
    }
    f->has_jumped = 0;
    f->is_due     = 1;
    return (size = av_buffer_replace(&f->previous, pkt->buf)) < 0 ? size : tag_junk(f, pkt);
}
