/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "others.h"

int ff_dv_others_init(DVOtherPackets *o, AVFormatContext *s, const AVStream *video,
                      int (*pass)(void *opaque, AVPacket *pkt), void *opaque)
{
    *o        = (DVOtherPackets){ .s = s, .video = video, .pass = pass, .opaque = opaque, .last_pos = -1 };
    o->pkt    = av_packet_alloc();
    o->shifts = av_calloc(s->nb_streams, sizeof(*o->shifts));
    return o->pkt && o->shifts ? 0 : AVERROR(ENOMEM);
}

void ff_dv_others_uninit(DVOtherPackets *o)
{
    avpriv_packet_list_free(&o->queue);
    av_packet_free(&o->pkt);
    av_freep(&o->shifts);
}

int ff_dv_others_put(DVOtherPackets *o, const AVPacket *pkt)
{
    int ret = avpriv_packet_list_put(&o->queue, (AVPacket *)pkt, av_packet_ref, 0);

    o->count += ret >= 0;
    return ret;
}

static AVStream *stream_of(const DVOtherPackets *o, const AVPacket *pkt)
{
    return o->s->streams[pkt->stream_index];
}

/** @return the bytes that a sample takes in all channels, or 0 if the stream is not PCM */
static int sample_size(const AVCodecParameters *par)
{
    if (par->codec_type != AVMEDIA_TYPE_AUDIO || par->codec_id >= AV_CODEC_ID_ADPCM_IMA_QT)
        return 0;
    return av_get_exact_bits_per_sample(par->codec_id) / 8 * par->ch_layout.nb_channels;
}

/** AVI, Matroska and MXF keep the packets as they came from the frames. */
static int is_one_frames_sound(const DVOtherPackets *o, const AVPacket *pkt, const AVPacket *frame)
{
    const AVStream *st = stream_of(o, pkt);
    int64_t length     = av_rescale_q(frame->duration, o->video->time_base, st->time_base);

    return sample_size(st->codecpar) &&
           ((pkt->pos >= 0 && pkt->pos == frame->pos) || FFABS(pkt->duration - length) <= length / 16);
}

static int is_divisible(const DVOtherPackets *o, const AVPacket *pkt, const AVPacket *frame)
{
    return sample_size(stream_of(o, pkt)->codecpar) && !is_one_frames_sound(o, pkt, frame);
}

static int goes_before(const DVOtherPackets *o, const AVPacket *pkt, const AVPacket *frame)
{
    const AVStream *st = stream_of(o, pkt);
    int64_t reach      = st->codecpar->codec_type != AVMEDIA_TYPE_AUDIO ? 0
                         : is_divisible(o, pkt, frame)                  ? pkt->duration - 1
                                                                        : pkt->duration / 2;

    if (pkt->pos >= 0 && (pkt->pos == o->last_pos || pkt->pos == frame->pos))
        return pkt->pos != frame->pos;
    return av_compare_ts(av_sat_add64(pkt->dts, reach), st->time_base, frame->dts, o->video->time_base) < 0;
}

/** With -audio_rate recorded, packets announce a new rate. A piece that begins afterwards can state it. */
static void follow_sample_rate(AVCodecParameters *par, const AVPacket *pkt)
{
    size_t size;
    const uint8_t *change = av_packet_get_side_data(pkt, AV_PKT_DATA_PARAM_CHANGE, &size);

    if (!change || size < 8 || AV_RL32(change) != AV_SIDE_DATA_PARAM_CHANGE_SAMPLE_RATE ||
        (int)AV_RL32(change + 4) <= 0)
        return;
    par->sample_rate = (int)AV_RL32(change + 4);
    par->bit_rate    = 8LL * sample_size(par) * par->sample_rate;
}

static int pass_packet(DVOtherPackets *o)
{
    AVPacket *pkt = o->pkt;
    int64_t shift = o->shifts[pkt->stream_index];
    int ret;

    follow_sample_rate(stream_of(o, pkt)->codecpar, pkt);
    if (shift && pkt->pts != AV_NOPTS_VALUE)
        pkt->pts = pkt->dts = av_sat_add64(pkt->pts, shift);
    ret = o->pass(o->opaque, pkt);
    av_packet_unref(pkt);
    return ret;
}

/** Pass on the samples of a packet that come before the frame, and leave it the rest. */
static int divide(DVOtherPackets *o, AVPacket *pkt, const AVPacket *frame)
{
    const AVStream *st = stream_of(o, pkt);
    AVRational period  = { 1, st->codecpar->sample_rate };
    int64_t cut        = av_rescale_q(frame->dts, o->video->time_base, period);
    int size           = sample_size(st->codecpar), ret;
    int samples = (int)av_clip64(av_sat_sub64(cut, av_rescale_q(pkt->dts, st->time_base, period)), 0, pkt->size / size);
    int64_t duration = av_rescale_q(samples, period, st->time_base);

    if (!samples)
        return 0;
    if ((ret = av_packet_ref(o->pkt, pkt)) < 0)
        return ret;
    o->pkt->size     = samples * size;
    o->pkt->duration = duration;
    pkt->data += o->pkt->size;
    pkt->size -= o->pkt->size;
    pkt->duration -= duration;
    pkt->pts = pkt->dts = av_sat_add64(pkt->dts, duration);
    return pass_packet(o);
}

/** The packets of one stream may wait behind another's that reaches past the cut, so the whole queue is gone through.
 */
static int finish_piece(DVOtherPackets *o, const AVPacket *frame)
{
    int ret = 0;

    for (int left = o->count; left && ret >= 0; left--) {
        AVPacket *pkt = &o->queue.head->pkt;
        int is_due    = goes_before(o, pkt, frame);

        if (!is_due && is_divisible(o, pkt, frame) && (ret = divide(o, pkt, frame)) < 0)
            break;
        avpriv_packet_list_get(&o->queue, o->pkt);
        o->count--;
        ret = is_due ? pass_packet(o) : o->pkt->size ? ff_dv_others_put(o, o->pkt) : 0;
        av_packet_unref(o->pkt);
    }
    return ret;
}

int ff_dv_others_pass(DVOtherPackets *o, const AVPacket *frame, int is_cut)
{
    int ret = is_cut ? finish_piece(o, frame) : 0;

    while (ret >= 0 && o->count && (!frame || goes_before(o, &o->queue.head->pkt, frame))) {
        avpriv_packet_list_get(&o->queue, o->pkt);
        o->count--;
        ret = pass_packet(o);
    }
    if (frame)
        o->last_pos = frame->pos;
    return ret;
}

void ff_dv_others_begin_piece(DVOtherPackets *o, const AVPacket *frame, int is_first)
{
    for (unsigned i = 0; i < o->s->nb_streams; i++) {
        const PacketListEntry *first = o->queue.head;
        AVStream *st                 = o->s->streams[i];
        int64_t shift;

        while (first && first->pkt.stream_index != st->index)
            first = first->next;
        o->shifts[i] = 0;
        if (!first || !is_one_frames_sound(o, &first->pkt, frame))
            continue;
        shift = av_sat_sub64(av_rescale_q(frame->dts, o->video->time_base, st->time_base), first->pkt.dts);
        /* Sound that starts later than that is another frame's. */
        if (shift < -first->pkt.duration / 2 && (frame->pos < 0 || first->pkt.pos != frame->pos))
            continue;
        follow_sample_rate(st->codecpar, &first->pkt);
        if (!is_first)
            o->shifts[i] = shift;
    }
}
