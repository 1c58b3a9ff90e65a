/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The time code and date that a DV frame has in its own packs, whichever container holds it.
 */

#include "config.h"

#include "libavcodec/ext/dif/info.h"
#include "libavcodec/ext/dif/tags.h"
#include "libavutil/mem.h"

#include "reader.h"

typedef struct AcqTape {
    DIFInfo info;
    enum {
        UNDECIDED,
        FRAMES_COUNT,
        CONTAINER_COUNTS
    } verdict;
} AcqTape;

/** A finished programme has a start of its own, and its frames have those of the tapes that they were cut from. */
static int container_differs(const FFAcqReader *r, const AVStream *st, const AcqFrame *frame, int64_t elapsed)
{
    const AVTimecode stated = ff_acq_timecode_from_tag(ff_acq_start_timecode_tag(r->s, st), frame->rate);
    const AVTimecode own    = ff_acq_timecode_from_frame(&frame->timecode, frame->rate);

    return !ff_acq_tag(st->metadata, DIF_TAG_FIRST_TIMECODE) && stated.start &&
           ff_acq_timecode_wrap(&stated, stated.start + elapsed) != own.start;
}

int ff_acq_read_tape(const FFAcqReader *r, const AcqWaiting *picture, AcqFrame *frame, int64_t elapsed)
{
    AcqTape *tape = picture->stream->tape;
    char text[AV_TIMECODE_STR_SIZE];
    AVTimecode own;
    DIFInfo *info;

    if (!tape && !(tape = picture->stream->tape = av_mallocz(sizeof(*tape))))
        return AVERROR(ENOMEM);
    info = &tape->info;
    if (!CONFIG_DVPROFILE || ff_dif_read_info(info, picture->pkt->data, picture->pkt->size, NULL) < 0)
        return 0;
    if (info->date != DIF_NO_INFO && !dif_date_is_placeholder(info->date))
        frame->date = ff_dif_date_to_seconds(info->date, info->time);
    /* In 720p a time code names two pictures, so those are counted from the file's tag. */
    if (tape->verdict == CONTAINER_COUNTS || !dif_states_timecode(info) || info->part != DIF_WHOLE_FRAME)
        return 0;
    own = ff_acq_timecode_from_tag(ff_dif_timecode_string(text, info->profile, info->timecode), frame->rate);
    /* Encoders and editing systems leave the same time code, mostly zero, in every frame. */
    if (!own.fps || (!own.start && elapsed && tape->verdict == UNDECIDED))
        return 0;
    frame->timecode = ff_acq_frame_timecode(&own, 0);
    if (tape->verdict == UNDECIDED)
        tape->verdict = container_differs(r, picture->stream->st, frame, elapsed) ? CONTAINER_COUNTS : FRAMES_COUNT;
    if (tape->verdict == CONTAINER_COUNTS)
        frame->timecode.fps = 0;
    return 0;
}
