/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <string.h>

#include "acq/rdd18.h"
#include "acq/st12.h"
#include "libavcodec/ext/acq/timecode.h"
#include "libavformat/internal.h"
#include "libavutil/mem.h"

#include "../common/flags.h"
#include "../common/part.h"
#include "flow.h"

#define MAX_LOGGED_FAULTS 20
#define TIMECODE_FRAMES   4
#define SURE_TIMESTAMPS   16

/* Frames of more than 30 a second have no fields. */
#define MIN_INTERLACED_TICKS 2900

static const AVRational clock_base = { 1, RFC8331_CLOCK };

int ff_anc_flow_fault(AncFlow *flow, int64_t pos, const char *format, ...)
{
    const int fatal = flow->s->error_recognition & AV_EF_EXPLODE;
    char cause[256] = "";
    va_list args;

    if (flow->is_quiet || (++flow->faults > MAX_LOGGED_FAULTS && !fatal && av_log_get_level() < AV_LOG_VERBOSE))
        return 0;
    if (flow->s->nb_streams > 1)
        snprintf(cause, sizeof(cause), "stream %d: ", flow->st->index);
    va_start(args, format);
    vsnprintf(cause + strlen(cause), sizeof(cause) - strlen(cause), format, args);
    va_end(args);
    return ff_acq_report_fault(flow->s, flow->s->error_recognition, flow->frame.number, pos, cause);
}

int64_t ff_anc_flow_time(const AncFlow *flow, int64_t number)
{
    return av_rescale_q_rnd(number, av_inv_q(flow->st->avg_frame_rate), clock_base, AV_ROUND_DOWN);
}

/* Above 30 frames a second LTC counts pairs of frames, so only a change of its digits tells which frame this is. */
static int find_timecode(AncFlow *flow)
{
    const AncFrame *frame = &flow->frame;
    AVTimecode tc         = ff_acq_timecode_counting(flow->st->avg_frame_rate, 0);
    const int has_pairs   = tc.fps > 30;
    char text[AV_TIMECODE_STR_SIZE];
    AcqSt12Time time;
    int64_t count;

    if (tc.fps > 60 || acq_anc_read_st12(ACQ_FRAMING_RFC8331, frame->data, frame->size, tc.fps, &time) < 0)
        return 0;
    tc    = ff_acq_timecode_counting(tc.rate, time.drop_frame);
    count = ff_acq_timecode_count(
        &tc, (FFTimecodeLabel){ time.hours, time.minutes, time.seconds, time.frames << has_pairs });
    if (has_pairs && time.second < 0) {
        const int follows = flow->last_ltc >= 0 && flow->last_ltc_frame == frame->number - 1;

        time.second          = count == flow->last_ltc;
        flow->last_ltc       = count;
        flow->last_ltc_frame = frame->number;
        if (!follows)
            return 0;
    }
    flow->has_timecode = 1;
    count += (has_pairs && time.second) - (frame->number - flow->first_frame);
    return av_dict_set(&flow->st->metadata, "timecode", ff_acq_timecode_string(&tc, count, text), 0);
}

static int close_frame(AncFlow *flow)
{
    AncFrame *frame = &flow->frame;
    AVPacket pkt    = { 0 };
    int ret;

    if (!frame->is_open)
        return 0;
    frame->is_open = 0;
    if (flow->nb_frames++ < TIMECODE_FRAMES && !flow->has_timecode && (ret = find_timecode(flow)) < 0)
        return ret;
    if ((ret = av_new_packet(&pkt, frame->size)) < 0)
        return ret;
    if (frame->size)
        memcpy(pkt.data, frame->data, frame->size);
    pkt.stream_index = flow->st->index;
    pkt.pos          = frame->pos;
    pkt.pts = pkt.dts = ff_anc_flow_time(flow, frame->number);
    pkt.duration      = ff_anc_flow_time(flow, frame->number + 1) - pkt.pts;
    pkt.flags         = AV_PKT_FLAG_KEY | (frame->is_damaged ? FF_ACQ_PKT_FLAG_REPORTED : 0);
    pkt.flags |= flow->is_live ? ACQ_PKT_FLAG_WHOLE_FRAME : 0;
    flow->origin = frame->start - (uint32_t)pkt.pts;
    frame->size  = 0;
    if ((ret = avpriv_packet_list_put(flow->out, &pkt, NULL, 0)) < 0)
        av_packet_unref(&pkt);
    return ret;
}

static int is_second_field(const AncFlow *flow, const AncDatagram *d)
{
    return flow->frame_ticks >= MIN_INTERLACED_TICKS && ff_anc_datagram_is_second(d);
}

static int belongs_to_frame(const AncFlow *flow, const AncDatagram *d)
{
    const int32_t offset = (int32_t)(d->timestamp - flow->frame.start);
    const int field      = ff_rfc8331_field(d->payload);

    if (!flow->has_started || d->timestamp == flow->last_timestamp)
        return flow->has_started;
    if (offset < 0 || offset >= 0.75 * flow->frame_ticks)
        return 0;
    /* What was taken for a first field, because it said nothing, may have been a second. */
    if (field == RFC8331_FIRST_FIELD)
        return offset < 0.25 * flow->frame_ticks;
    return field || flow->frame.has_packets || !d->payload[RFC8331_COUNT] || is_second_field(flow, d);
}

static int start_frame(AncFlow *flow, const AncDatagram *d)
{
    AncFrame *frame      = &flow->frame;
    const uint32_t start = d->timestamp - (is_second_field(flow, d) ? lrint(flow->frame_ticks / 2) : 0);
    const int32_t step   = (int32_t)(start - frame->start);
    const int jumps      = flow->has_started && (step < 0 || step > ANC_MAX_PAUSE);
    int64_t number       = flow->first_frame;
    int ret              = close_frame(flow);

    /* Half a frame more comes of a second field that had the first one's timestamp. */
    if (flow->has_started)
        number = frame->number + (jumps ? 1 : FFMAX((int64_t)(step / flow->frame_ticks + 0.4), 1));
    *frame = (AncFrame){ .data = frame->data, .capacity = frame->capacity, .number = number, .start = start };
    flow->has_started = 1;
    if (ret >= 0 && jumps)
        ret = ff_anc_flow_fault(flow, d->pos, "the timestamp jumps by %.3f s, and is taken for the next frame's",
                                (double)step / RFC8331_CLOCK);
    return ret;
}

/* last_marker is -1 if there is nothing to compare with. */
static int check_header(AncFlow *flow, const AncDatagram *d, int64_t lost)
{
    const int field = ff_rfc8331_field(d->payload);
    const int same  = d->timestamp == flow->last_timestamp;

    if (flow->last_marker < 0)
        return 0;
    if (same && flow->last_marker && !(field == RFC8331_SECOND_FIELD && flow->last_field == RFC8331_FIRST_FIELD)) {
        flow->distrusts_markers = 1;
        return ff_anc_flow_fault(flow, d->pos, "datagram %d follows a marker, with the same timestamp", d->sequence);
    }
    if (!same && !flow->last_marker && !lost)
        return ff_anc_flow_fault(flow, d->pos, "the datagram before %d ends a field or frame without a marker",
                                 d->sequence);
    if (same && !field != !flow->last_field)
        return ff_anc_flow_fault(flow, d->pos, "datagram %d has other field bits than the one before it", d->sequence);
    return 0;
}

/* Returns the first RDD 18 packet's sequence count, 0 if there is none, or an AVERROR. */
static int check_packets(AncFlow *flow, const AncDatagram *d, const uint8_t *payload, int size)
{
    AcqSt291Packet packet;
    AcqAncReader reader;
    int first_count = 0, ret;

    acq_anc_reader_init(&reader, ACQ_FRAMING_RFC8331, payload, size);
    while (acq_anc_read(&reader, &packet) > 0) {
        if ((ret = acq_st291_check(&packet)) < 0) {
            flow->frame.is_damaged = 1;
            if ((ret = ff_anc_flow_fault(flow, d->pos, "the ANC packet on line %d in datagram %d: %s", packet.line,
                                         d->sequence, acq_strerror(ret))) < 0)
                return ret;
        } else if (acq_st291_is_rdd18(&packet)) {
            flow->frame.rdd18_count = packet.words[ACQ_ST291_DATA] & 0xff;
            first_count             = first_count ? first_count : flow->frame.rdd18_count;
        }
    }
    return first_count;
}

/* Append the datagram's whole packets, under a header that tells the truth about them. */
static int append_payload(AncFlow *flow, const AncDatagram *d, int follows_lost_field)
{
    AncFrame *frame      = &flow->frame;
    const int last_count = frame->rdd18_count;
    int size = RFC8331_HEADER_SIZE, count = 0, ret;
    uint8_t *out;

    for (; count < d->payload[RFC8331_COUNT] && (ret = ff_rfc8331_packet_size(d->payload + size, d->size - size));
         count++)
        size += ret;
    if (size > FFMIN(ACQ_MAX_FRAME_SIZE - frame->size, UINT16_MAX))
        return ff_anc_flow_fault(flow, d->pos, "datagram %d is refused: the limit is 1 MiB a frame", d->sequence);
    if (!(out = av_fast_realloc(frame->data, &frame->capacity, frame->size + size)))
        return AVERROR(ENOMEM);
    frame->data = out;
    out         = memcpy(out + frame->size, d->payload, size);
    AV_WB16(out + RFC8331_LENGTH, size - RFC8331_HEADER_SIZE);
    out[RFC8331_COUNT] = count;

    if ((ret = check_packets(flow, d, out, size)) < 0)
        return ret;
    /* With the end of one field's sets and the start of the other's lost, the counts may fit by chance. */
    if (follows_lost_field && last_count && ret == last_count + 1)
        return ff_anc_flow_fault(flow, d->pos, "datagram %d is left out: its RDD 18 may be of either field",
                                 d->sequence);
    frame->size += size;
    frame->has_packets |= count > 0;

    if (count < d->payload[RFC8331_COUNT])
        return ff_anc_flow_fault(flow, d->pos, "datagram %d is cut %s: %d of its %d ANC packets are missing",
                                 d->sequence, d->is_cut ? "off in the capture" : "short",
                                 d->payload[RFC8331_COUNT] - count, d->payload[RFC8331_COUNT]);
    if (AV_RB16(d->payload + RFC8331_LENGTH) != size - RFC8331_HEADER_SIZE)
        return ff_anc_flow_fault(flow, d->pos, "datagram %d states %d bytes, but its ANC packets have %d", d->sequence,
                                 AV_RB16(d->payload + RFC8331_LENGTH), size - RFC8331_HEADER_SIZE);
    return 0;
}

static int add_to_frame(AncFlow *flow, const AncDatagram *d, int64_t lost)
{
    AncFrame *frame       = &flow->frame;
    const int field       = ff_rfc8331_field(d->payload);
    const int is_later    = (int32_t)(d->timestamp - frame->start) >= 0.25 * flow->frame_ticks;
    const int is_second   = is_later || field == RFC8331_SECOND_FIELD;
    const int field_start = is_second && !frame->has_second_field;
    int ret;

    if (!frame->is_open)
        frame->pos = d->pos;
    flow->has_fields |= is_later && (frame->size || frame->has_packets);
    frame->is_open = 1;
    frame->has_second_field |= is_second;
    if (field == RFC8331_INVALID_FIELD)
        ret = ff_anc_flow_fault(flow, d->pos, "datagram %d is left out: its field bits are invalid", d->sequence);
    else
        ret = append_payload(flow, d, lost && field_start);
    if (ret >= 0 && d->marker && flow->is_live && !flow->distrusts_markers &&
        (frame->has_second_field || (!flow->has_fields && field != RFC8331_FIRST_FIELD)))
        ret = close_frame(flow);
    return ret;
}

static int choose_rate(AncFlow *flow, AVRational rate)
{
    int has_fields;
    const AVRational found = ff_anc_survey_rate(&flow->survey, &has_fields);

    if (!rate.num)
        rate = found;
    if (!ff_acq_is_rate(rate)) {
        av_log(flow->s, AV_LOG_WARNING, "Stream %d: the timestamps do not tell the frame rate; 25 is assumed.\n",
               flow->st->index);
        rate = (AVRational){ 25, 1 };
    }
    flow->st->avg_frame_rate = flow->st->r_frame_rate = rate;
    flow->frame_ticks                                 = RFC8331_CLOCK / av_q2d(rate);
    flow->has_fields                                  = has_fields && flow->frame_ticks >= MIN_INTERLACED_TICKS;
    flow->first_frame                                 = llrint(flow->start_ticks / flow->frame_ticks);
    flow->reorder.is_paused                           = 0;
    return found.num ? av_dict_set(&flow->st->metadata, "scan", flow->has_fields ? "interlaced" : "progressive", 0) : 0;
}

static int take_datagram(void *opaque, const AncDatagram *d, int64_t lost)
{
    AncFlow *flow = opaque;
    int ret       = flow->frame_ticks ? 0 : choose_rate(flow, (AVRational){ 0, 1 });

    /* The empty rest of a frame that began before the flow did is no frame. */
    if (ret < 0 || (!flow->has_started && !d->payload[RFC8331_COUNT] && is_second_field(flow, d)))
        return ret;
    if (!belongs_to_frame(flow, d) && (ret = start_frame(flow, d)) < 0)
        return ret;
    if (lost && (ret = ff_anc_flow_fault(flow, d->pos, "%" PRId64 " lost before datagram %d", lost, d->sequence)) < 0)
        return ret;
    if ((ret = check_header(flow, d, lost)) < 0)
        return ret;
    flow->last_timestamp = d->timestamp;
    flow->last_field     = ff_rfc8331_field(d->payload);
    flow->last_marker    = d->marker;
    return add_to_frame(flow, d, lost);
}

void ff_anc_flow_restart(AncFlow *flow)
{
    const int64_t max_delay = flow->s->max_delay < 0 ? AV_TIME_BASE / 10 : flow->s->max_delay;

    ff_anc_reorder_uninit(&flow->reorder);
    flow->reorder = (AncReorder){
        .deliver        = take_datagram,
        .opaque         = flow,
        .max_delay      = av_rescale_q(max_delay, AV_TIME_BASE_Q, clock_base),
        .waits_at_start = !flow->is_live,
        .is_paused      = !flow->frame_ticks,
    };
    flow->frame       = (AncFrame){ .data = flow->frame.data, .capacity = flow->frame.capacity };
    flow->has_started = 0;
    flow->faults      = 0;
    flow->last_marker = -1;
    flow->last_ltc    = -1;
}

void ff_anc_flow_init(AncFlow *flow, AVFormatContext *s, AVStream *st, PacketList *out, int is_live)
{
    flow->s       = s;
    flow->st      = st;
    flow->out     = out;
    flow->is_live = is_live;
    /* Two steps tell 119.88 from 120. A capture can wait for more, which outvote jitter. */
    flow->timestamps_for_rate = is_live ? 3 : SURE_TIMESTAMPS;
    ff_anc_flow_restart(flow);

    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = AV_CODEC_ID_RFC8331;
    avpriv_set_pts_info(st, 64, 1, RFC8331_CLOCK);
}

int ff_anc_flow_set_rate(AncFlow *flow, AVRational rate)
{
    int ret = choose_rate(flow, rate);

    flow->is_rate_unchecked = flow->is_live && rate.num;
    return ret < 0 ? ret : ff_anc_reorder_drain(&flow->reorder, 0);
}

/* A slower flow may only be leaving frames out. A faster one, or one whose fields are taken for frames, is misread. */
static void check_stated_rate(const AncFlow *flow)
{
    int has_fields;
    const AVRational found = ff_anc_survey_rate(&flow->survey, &has_fields), stated = flow->st->avg_frame_rate;
    const double ratio = av_q2d(found) / av_q2d(stated);

    if (has_fields ? fabs(ratio - 1) > 0.02 : ratio > 1.02)
        av_log(flow->s, AV_LOG_WARNING,
               "Stream %d: the timestamps show %d/%d frames a second, but exactframerate says %d/%d and is used.\n",
               flow->st->index, found.num, found.den, stated.num, stated.den);
}

int ff_anc_flow_add(AncFlow *flow, const AncDatagram *d)
{
    int ret;

    if (!flow->frame_ticks || flow->is_rate_unchecked)
        ff_anc_survey_add(&flow->survey, d);
    if (flow->is_rate_unchecked && flow->survey.count == SURE_TIMESTAMPS) {
        flow->is_rate_unchecked = 0;
        check_stated_rate(flow);
    }
    if ((ret = ff_anc_reorder_add(&flow->reorder, d)) < 0)
        return ret;
    if (!flow->frame_ticks && flow->survey.count >= flow->timestamps_for_rate)
        return ff_anc_flow_set_rate(flow, (AVRational){ 0, 1 });
    return 0;
}

int ff_anc_flow_is_described(const AncFlow *flow)
{
    const int may_wait = !flow->is_live || (flow->last_ltc >= 0 && !flow->has_timecode);

    return flow->nb_frames >= (may_wait ? TIMECODE_FRAMES : 1);
}

int ff_anc_flow_finish(AncFlow *flow)
{
    int ret = ff_anc_reorder_drain(&flow->reorder, 1);

    return ret < 0 ? ret : close_frame(flow);
}

void ff_anc_flow_uninit(AncFlow *flow)
{
    const AncReorder *r = &flow->reorder;
    const int is_clean  = !(r->lost || r->repeated || r->reordered || r->foreign || flow->faults);

    if (r->received)
        av_log(flow->s, is_clean ? AV_LOG_VERBOSE : AV_LOG_WARNING,
               "Stream %d: %" PRId64 " datagrams: %" PRId64 " lost, %" PRId64 " repeated, %" PRId64
               " reordered (%" PRId64 " too late), %" PRId64 " from another source; %" PRId64 " faults%s\n",
               flow->st->index, r->received, r->lost, r->repeated, r->reordered, r->late, r->foreign, flow->faults,
               flow->faults > MAX_LOGGED_FAULTS ? ", all of which -v verbose shows" : "");
    ff_anc_reorder_uninit(&flow->reorder);
    av_freep(&flow->frame.data);
}
