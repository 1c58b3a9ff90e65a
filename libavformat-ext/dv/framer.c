/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/mem.h"

#include "framer.h"

/* Enough to see whether a 625/50 frame has a second channel. */
#define LOOKAHEAD   (15 * DIF_SEQUENCE_SIZE)
#define WINDOW_SIZE (DV_MAX_FRAME_SIZE + 2 * LOOKAHEAD)

/* A frame is found if one of its first sequences is whole, so many of them. */
#define LEADING_SEQUENCES 3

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

/** @return the first offset below limit at which a frame starts, or limit */
static int find_frame(const uint8_t *data, int size, int from, int limit)
{
    for (int offset = from; offset < limit; offset++) {
        int visible = FFMIN(dif_visible_sequences(size - offset), LEADING_SEQUENCES);

        for (int s = 0; s < visible; s++)
            if (dif_id_is(data + offset + dif_block_offset(s, 2), dif_block_id(2), s) &&
                ff_dv_is_frame_start(data + offset, size - offset))
                return offset;
    }
    return limit;
}

static int ends_in_place(const uint8_t *frame, const AVDVProfile *profile)
{
    return dif_id_is(frame + profile->frame_size - DIF_BLOCK_SIZE, dif_block_id(DIF_BLOCKS - 1),
                     profile->difseg_size - 1);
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

/** Move to where a frame starts, or to the end of the file. */
static int skip_junk(DVFramer *f)
{
    int size = fill(f, LOOKAHEAD);

    if (size <= 0)
        return size;
    /* Where a frame is due, its first sequence is proof enough. */
    if (ff_dv_is_frame_start(f->window + f->start, size) ||
        (size >= DV_PROFILE_BYTES && dif_is_sequence(f->window + f->start, 0) && !dif_id_fsc(f->window + f->start) &&
         dif_id_fsp(f->window + f->start)))
        return 0;

    /* If the frame before lacked a few bytes, it has swallowed the start of this one. */
    if (f->previous) {
        put_back(f, f->previous->data + f->pool_frame_size - DIF_BLOCK_SIZE, DIF_BLOCK_SIZE);
        av_buffer_unref(&f->previous);
    }
    while ((size = fill(f, 2 * LOOKAHEAD)) > 0) {
        int limit  = size < 2 * LOOKAHEAD ? size : size - LOOKAHEAD;
        int offset = find_frame(f->window + f->start, size, 0, limit);

        f->start += offset;
        if (offset < limit)
            return 0;
    }
    return size;
}

/** @return how many bytes of the frame at the window's start there are, up to the next frame */
static int measure_frame(DVFramer *f)
{
    int size = fill(f, LOOKAHEAD), wanted = LOOKAHEAD, frame_size;
    const AVDVProfile *profile;

    if (size < 0)
        return size;
    profile = read_profile(f, f->window + f->start, size, size < wanted);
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
    return find_frame(f->window + f->start, size, 1, FFMIN(size, frame_size));
}

static void report_skip(const DVFramer *f, int64_t from)
{
    int64_t skipped = position(f) - from;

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

/** Move up to size bytes into a new packet of the frame's size. @return how many there were */
static int take(DVFramer *f, AVPacket *pkt, int size)
{
    int frame_size = f->profile->frame_size, buffered = FFMIN(size, f->end - f->start), ret;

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

    memcpy(pkt->data, f->window + f->start, buffered);
    f->start += buffered;
    ret = read_bytes(f, pkt->data + buffered, size - buffered);
    return ret < 0 ? ret : buffered + ret;
}

static int read_irregular(DVFramer *f, AVPacket *pkt)
{
    const uint8_t *frame;
    int64_t pos;
    int size = ff_dv_framer_peek(f, &frame, &pos);

    if (size < 0 || (size = take(f, pkt, size)) < 0)
        return size;
    if (size < pkt->size) {
        av_log(f->s, AV_LOG_WARNING, "The %sframe at byte %" PRId64 " is cut off: it has %d of %d bytes.\n",
               f->start == f->end ? "last " : "", pkt->pos, size, pkt->size);
        ff_dv_repair_frame(pkt->data, size, f->profile, f->previous ? f->previous->data : NULL);
        pkt->flags |= AV_PKT_FLAG_CORRUPT;
    }
    return 0;
}

int ff_dv_framer_read(DVFramer *f, AVPacket *pkt)
{
    int size;

    /* A seek by bytes does not pass through the demuxer. */
    if (avio_tell(f->s->pb) != f->end_pos)
        forget(f);

    /* Nearly every frame is like the one before, and goes straight from the file into its packet. */
    if ((size = take(f, pkt, f->profile->frame_size)) < 0)
        return size;
    if (size < pkt->size || !ends_in_place(pkt->data, f->profile) || !ff_dv_is_frame_start(pkt->data, size) ||
        read_profile(f, pkt->data, size, 0) != f->profile) {
        put_back(f, pkt->data, size);
        av_packet_unref(pkt);
        if ((size = read_irregular(f, pkt)) < 0)
            return size;
    }
    f->has_jumped = 0;
    return av_buffer_replace(&f->previous, pkt->buf);
}
