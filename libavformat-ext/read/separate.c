/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/mem.h"

#include "display_order.h"
#include "separate.h"

/* To go further ahead than this, a seek is quicker than reading. */
#define MIN_SEEK (10LL * AV_TIME_BASE)

static int64_t frames_time(const AcqSeparate *sep, double frames)
{
    return llrint(av_clipd(frames * AV_TIME_BASE / av_q2d(sep->file.info.rate), -1e15, 1e15));
}

double ff_acq_timecode_place(const AVTimecode *count, const AcqFrameTimecode *timecode)
{
    /* People leave out the mark of drop frame, so it is the digits that count. */
    FFTimecodeLabel second = timecode->label;

    second.frames = 0;
    return ff_acq_timecode_distance(count, count->start, ff_acq_timecode_count(count, second)) +
           (double)timecode->label.frames * count->fps / timecode->fps;
}

/** @param count see AcqSeparate; the file's own pictures go by its own @return where a picture lies, without a shift */
static AcqSpan picture_span(const AcqSeparate *sep, const AVTimecode *count, const AcqFrame *frame)
{
    if (sep->rule == ACQ_BY_COUNT)
        return (AcqSpan){ frames_time(sep, frame->number), .duration = frames_time(sep, 1) };
    if (sep->rule == ACQ_BY_TIMECODE && frame->timecode.fps)
        return (AcqSpan){ frames_time(sep, ff_acq_timecode_place(count, &frame->timecode)),
                          .duration = frames_time(sep, (double)count->fps / frame->timecode.fps) };
    return (AcqSpan){ frame->time, .duration = frame->duration };
}

static AcqSpan stretch(const AcqSeparate *sep, AcqSpan span)
{
    return (AcqSpan){ llrint(av_clipd(span.start * sep->file.scale, -1e15, 1e15)) + sep->looped,
                      .duration = llrint(av_clipd(span.duration * sep->file.scale, 0, 1e15)) };
}

static int add_part(AcqSeparate *sep, AcqSpan span, AcqPart *part, AcqFrameTimecode timecode)
{
    AcqJoin *join = &sep->streams[part->pkt->stream_index].join;
    int ret       = 0;

    part->pkt->stream_index += sep->first_index;
    if (span.start + span.duration / 2 < sep->first && !(part->pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED))
        ff_acq_part_unref(part);
    else if ((ret = ff_acq_join_add(join, span, part)) >= 0)
        join->last->timecode = timecode;
    return ret;
}

static int is_wanted(const AcqSeparate *sep, int index)
{
    return index >= 0 && index < sep->file.nb_streams && sep->file.codec_ids[index];
}

static int add_record(AcqSeparate *sep, const AcqFrame *frame, AcqSpan span)
{
    AcqPart part;
    int ret = 0;

    for (int i = 0; i < frame->nb_parts && ret >= 0; i++)
        if (is_wanted(sep, frame->parts[i].pkt->stream_index) && (ret = ff_acq_part_ref(&part, &frame->parts[i])) >= 0)
            ret = add_part(sep, span, &part, frame->timecode);
    return ret;
}

static int add_packet(AcqSeparate *sep, AVPacket *pkt, AcqSpan span, int reads)
{
    AcqPart part;
    int ret;

    pkt->opaque = sep->file.s->streams[pkt->stream_index];
    if (!pkt->size || (ret = ff_acq_part_init(&part, sep->file.codec_ids[pkt->stream_index], pkt)) < 0)
        return pkt->size ? ret : 0;
    if (reads &&
        (ret = ff_acq_part_read(&part, &sep->streams[pkt->stream_index].parser,
                                av_rescale_q(span.start, AV_TIME_BASE_Q, av_inv_q(sep->file.info.rate)))) < 0) {
        ff_acq_part_unref(&part);
        return ret;
    }
    return add_part(sep, span, &part, (AcqFrameTimecode){ 0 });
}

static int seek(AcqSeparate *sep, int64_t place)
{
    const int64_t time = av_sat_add64(sep->file.info.start, llrint(FFMAX(place, 0) / sep->file.scale));

    return avformat_seek_file(sep->file.s, -1, INT64_MIN, time, time, 0);
}

static int end_pass(AcqSeparate *sep)
{
    sep->has_ended = !sep->file.loops || sep->file.is_shared || sep->read_until <= sep->looped || seek(sep, 0) < 0;
    if (!sep->has_ended) {
        sep->file.loops -= sep->file.loops > 0;
        sep->looped = sep->read_until;
    }
    return 0;
}

/** @param span receives the place of the frame that is read, if one is */
static int read_packet(AcqSeparate *sep, int reads, AcqSpan *span)
{
    const AcqClipInfo *info = &sep->file.info;
    const int has_pictures  = ff_acq_is_picture_stream(info->st);
    AVPacket *pkt           = sep->pkt;
    int ret                 = sep->file.read(sep->file.opaque, pkt);
    const AcqFrame *frame   = ret >= 0 && pkt->flags & FF_ACQ_PKT_FLAG_RECORD ? ff_acq_frame(pkt->opaque_ref) : NULL;

    if (ret < 0)
        return ret == AVERROR_EOF ? end_pass(sep) : ret;
    if (has_pictures ? frame && pkt->stream_index == info->st->index && frame->time != AV_NOPTS_VALUE
                     : is_wanted(sep, pkt->stream_index) && pkt->pts != AV_NOPTS_VALUE) {
        const AVRational time_base = sep->file.s->streams[pkt->stream_index]->time_base;

        *span = stretch(
            sep, frame
                     ? picture_span(sep, &info->count, frame)
                     : (AcqSpan){ av_sat_sub64(av_rescale_q(pkt->pts, time_base, AV_TIME_BASE_Q), info->start),
                                  .duration = pkt->duration > 0 ? av_rescale_q(pkt->duration, time_base, AV_TIME_BASE_Q)
                                                                : frames_time(sep, 1) });
        sep->read_until = FFMAX(sep->read_until, span->start + span->duration);
        if (span->start + span->duration / 4 >= sep->end)
            sep->has_ended = !has_pictures || !info->st->codecpar->video_delay || span->start > sep->end + AV_TIME_BASE;
        else if (!(pkt->flags & AV_PKT_FLAG_DISCARD))
            ret = frame ? add_record(sep, frame, *span) : add_packet(sep, pkt, *span, reads);
    }
    av_packet_unref(pkt);
    return ret;
}

static void forget(AcqSeparate *sep, int64_t time)
{
    for (int i = 0; i < sep->file.nb_streams; i++)
        ff_acq_join_forget(&sep->streams[i].join, time);
}

/** Where times are uneven or time codes have breaks, a seek may land too late. Then only the start is sought. */
static int go_to(AcqSeparate *sep, int64_t place, int reads)
{
    AcqSpan first = { .start = AV_NOPTS_VALUE };
    int ret       = 0;

    if (seek(sep, sep->seeks_miss ? 0 : place) < 0) {
        sep->seeks_miss = 1;
        return 0;
    }
    forget(sep, INT64_MAX);
    sep->kept_from  = place;
    sep->read_until = INT64_MIN;
    sep->has_ended  = 0;
    while (ret >= 0 && first.start == AV_NOPTS_VALUE && !sep->has_ended)
        ret = read_packet(sep, reads, &first);
    if (ret < 0 || sep->seeks_miss || place <= 0 || (first.start != AV_NOPTS_VALUE && first.start <= place))
        return ret;
    sep->seeks_miss = 1;
    return go_to(sep, place, reads);
}

static int collect(AcqSeparate *sep, AcqFrame *frame, int reads)
{
    const int reorders   = ff_acq_is_picture_stream(sep->file.info.st) && sep->file.info.st->codecpar->video_delay;
    const int64_t period = llrint(frames_time(sep, 1) * sep->file.scale);
    AcqSpan span         = picture_span(sep, &sep->count, frame), ignored;
    /* The pictures come in coding order, and the file's may too. */
    const int64_t margin = ACQ_MAX_REORDER * FFMAX(span.duration, period);
    const int64_t start  = (span.start = av_sat_add64(span.start, sep->shift)) - margin;
    const int64_t end    = span.start + span.duration + (reorders ? margin : period / 2);
    int ret              = 0;

    if (!sep->file.is_shared && !sep->file.loops && !sep->looped &&
        (span.start < sep->kept_from ||
         (!sep->has_ended && !sep->seeks_miss && start - MIN_SEEK > FFMAX(sep->read_until, sep->first))))
        ret = go_to(sep, start, reads);
    sep->kept_from = FFMAX(sep->kept_from, start);
    while (ret >= 0 && !sep->has_ended && sep->read_until < end) {
        ret = read_packet(sep, reads, &ignored);
        forget(sep, start);
    }
    if (sep->gives_timecode)
        frame->timecode = (AcqFrameTimecode){ 0 };
    for (int i = 0; i < sep->file.nb_streams && ret >= 0; i++) {
        const AcqFrameTimecode own = frame->timecode;

        ret = ff_acq_join_collect(&sep->streams[i].join, 0, span, frame);
        if (!sep->gives_timecode)
            frame->timecode = own;
    }
    if (sep->gives_timecode && !frame->timecode.fps)
        frame->timecode = ff_acq_frame_timecode(
            &sep->file.info.count, ff_acq_frame_at(span.start / 1e6 / sep->file.scale, sep->file.info.rate));
    return ret;
}

int ff_acq_separate_collect(AcqSeparate *sep, AcqFrame *frame, int reads)
{
    int ret = 0;

    for (; sep && frame->time != AV_NOPTS_VALUE && ret >= 0; sep = sep->next)
        ret = collect(sep, frame, reads);
    return ret;
}

void ff_acq_separate_free(AcqSeparate **list)
{
    while (*list) {
        AcqSeparate *sep = *list;

        *list = sep->next;
        if (sep->streams)
            forget(sep, INT64_MAX);
        av_packet_free(&sep->pkt);
        av_free(sep->streams);
        av_free(sep);
    }
}
