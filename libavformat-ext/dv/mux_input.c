/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/ext/dif/resample.h"
#include "libavutil/intreadwrite.h"

#include "mux_input.h"

#define MAX_QUEUED_SECONDS 100

static int is_mono(const DVPairSource *source)
{
    return source->streams[0] != source->streams[1];
}

static int64_t max_queued(const DVPairSource *source)
{
    return (int64_t)MAX_QUEUED_SECONDS * source->streams[0]->codecpar->sample_rate;
}

int ff_dv_source_init(DVPairSource *source)
{
    source->queue    = av_fifo_alloc2(8 * DV_MAX_SAMPLES, DV_SAMPLE_SIZE, AV_FIFO_FLAG_AUTO_GROW);
    source->unpaired = av_fifo_alloc2(DV_MAX_SAMPLES, sizeof(int16_t), AV_FIFO_FLAG_AUTO_GROW);
    if (!source->queue || !source->unpaired)
        return AVERROR(ENOMEM);
    av_fifo_auto_grow_limit(source->queue, max_queued(source));
    av_fifo_auto_grow_limit(source->unpaired, max_queued(source));
    return 0;
}

void ff_dv_source_uninit(DVPairSource *source)
{
    av_fifo_freep2(&source->queue);
    av_fifo_freep2(&source->unpaired);
}

/** A sample whose partner has been queued without it is dropped. */
static int put_mono(DVPairSource *source, int side, int16_t sample)
{
    int16_t pair[2];

    if (source->received[side]++ < source->paired)
        return 0;
    if (source->ahead == side || av_fifo_read(source->unpaired, &pair[!side], 1) < 0) {
        source->ahead = side;
        return av_fifo_write(source->unpaired, &sample, 1);
    }
    pair[side] = sample;
    source->paired++;
    return av_fifo_write(source->queue, pair, 1);
}

int ff_dv_source_flush(DVPairSource *source)
{
    int16_t pair[2] = { 0 };
    int ret         = 0;

    for (; ret >= 0 && av_fifo_read(source->unpaired, &pair[source->ahead], 1) >= 0; source->paired++)
        ret = av_fifo_write(source->queue, pair, 1);
    return ret;
}

/** The second of two mono streams may start later than the first. */
static int begin(DVPairSource *source, int side, const AVPacket *pkt, int samples)
{
    const AVStream *st = source->streams[side];
    int64_t pts        = av_rescale_q_rnd(pkt->pts, st->time_base, (AVRational){ 1, st->codecpar->sample_rate },
                                          AV_ROUND_NEAR_INF | AV_ROUND_PASS_MINMAX);
    int ret            = 0;

    source->has_begun[side] = 1;
    if (!source->has_begun[!side]) {
        source->first_pts     = pts;
        source->first_pos     = pkt->pos;
        source->first_size    = pkt->size;
        source->first_samples = samples;
    } else if (pts != AV_NOPTS_VALUE && source->first_pts != AV_NOPTS_VALUE) {
        int64_t lead = FFMIN(av_sat_sub64(pts, source->first_pts), source->paired + max_queued(source) / 2);

        source->received[side] = av_clip64(lead, 0, source->paired);
        while (ret >= 0 && source->received[side] < lead)
            ret = put_mono(source, side, 0);
    }
    return ret;
}

int ff_dv_source_put(DVPairSource *source, void *log, const AVPacket *pkt)
{
    int side                     = pkt->stream_index != source->streams[0]->index;
    const AVCodecParameters *par = source->streams[side]->codecpar;
    int stride = 2 * par->ch_layout.nb_channels, samples = pkt->size / stride, ret = 0;
    int channels = is_mono(source) ? 1 : 2, is_big_endian = par->codec_id == AV_CODEC_ID_PCM_S16BE;
    const uint8_t *data = pkt->data + 2 * source->first_channel;

    if (pkt->stream_index != source->streams[side]->index)
        return 0;
    /* A file that is cut off may end within a sample. */
    if (pkt->size % stride && !(pkt->flags & AV_PKT_FLAG_CORRUPT)) {
        av_log(log, AV_LOG_ERROR, "A packet of stream %d has %d bytes, which is not a whole number of samples.\n",
               pkt->stream_index, pkt->size);
        return AVERROR_INVALIDDATA;
    }
    if (!source->has_begun[side] && (ret = begin(source, side, pkt, samples)) < 0)
        return ret;
    if ((int64_t)(av_fifo_can_read(source->queue) + av_fifo_can_read(source->unpaired)) + samples >
        max_queued(source)) {
        av_log(log, AV_LOG_ERROR, "Stream %d runs more than %d s past the video; use -shortest.\n", pkt->stream_index,
               MAX_QUEUED_SECONDS);
        return AVERROR(EINVAL);
    }

    while (samples && ret >= 0) {
        int16_t pcm[2 * DV_MAX_SAMPLES];
        int count = FFMIN(samples, DV_MAX_SAMPLES);

        for (int t = 0; t < count; t++, data += stride)
            for (int c = 0; c < channels; c++)
                pcm[2 * t + c] = (int16_t)(is_big_endian ? AV_RB16(data + 2 * c) : AV_RL16(data + 2 * c));
        if (channels == 2)
            ret = av_fifo_write(source->queue, pcm, count);
        for (int t = 0; channels == 1 && t < count && ret >= 0; t++)
            ret = put_mono(source, side, pcm[2 * t]);
        samples -= count;
    }
    return ret;
}
