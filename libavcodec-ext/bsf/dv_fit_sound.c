/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Fit the sound that came out of DV frames to a container that cannot follow timestamps, or that needs another rate.
 *
 * A packet that lasts about a frame is taken for one frame's sound, and is resampled by itself just as the demuxer
 * would. So the .dv muxer still knows it for the frames' own.
 */

#include <string.h>

#include "libavcodec/bsf.h"
#include "libavcodec/bsf_internal.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/opt.h"

#include "../dif/resample.h"
#include "../dif/tags.h"

#define SAMPLE_SIZE 4
/* Unlocked sound wanders by a millisecond or so. Only well beyond that does it show where it is going. */
#define TELLING_DRIFT_MS 8
/* A longer gap in the timestamps is not filled with silence. */
#define MAX_GAP_SECONDS 60

typedef struct DVFitContext {
    const AVClass *class;
    AVRational frame_rate;
    int64_t duration;
    int sample_rate, stretches, little_endian;

    DVResampler resampler;
    int64_t converted; ///< input samples in all
    int is_fitting;

    /* The present run of frames without a gap. Times are in output samples. */
    int64_t start, frames, samples;
    int64_t next_time; ///< at which the next packet would come if the timestamps did not jump
} DVFitContext;

static int dv_fit_init(AVBSFContext *ctx)
{
    DVFitContext *c = ctx->priv_data;
    int rate        = ctx->par_in->sample_rate;

    if (!c->sample_rate)
        c->sample_rate = rate;
    if (ctx->par_in->ch_layout.nb_channels != 2 || rate < 32000 || rate > c->sample_rate || rate > 48000) {
        av_log(ctx, AV_LOG_ERROR, "The sound must be stereo at 32 to 48 kHz, and its rate can only be raised.\n");
        return AVERROR(EINVAL);
    }
    if (c->little_endian && ctx->par_in->codec_id != AV_CODEC_ID_PCM_S16LE) {
        ctx->par_out->codec_id  = AV_CODEC_ID_PCM_S16LE;
        ctx->par_out->codec_tag = 0;
    }
    if (c->sample_rate != rate) {
        av_log(ctx, AV_LOG_INFO, "Converting the sound from %d Hz to %d Hz.\n", rate, c->sample_rate);
        ctx->par_out->sample_rate = c->sample_rate;
        ctx->par_out->bit_rate    = 8LL * SAMPLE_SIZE * c->sample_rate;
        ctx->time_base_out        = (AVRational){ 1, c->sample_rate };
    }
    return 0;
}

static int64_t samples_in_frames(const DVFitContext *c, int64_t frames)
{
    return av_rescale_q(frames, av_inv_q(c->frame_rate), (AVRational){ 1, c->sample_rate });
}

/** How many output samples there are up to an input sample, as ff_dv_convert() counts them. */
static int64_t output_position(const AVBSFContext *ctx, int64_t position)
{
    return av_rescale_rnd(position, ctx->par_out->sample_rate, ctx->par_in->sample_rate, AV_ROUND_UP);
}

static int will_drift_by_a_frame(const DVFitContext *c, int64_t excess)
{
    double frames = (double)c->duration / AV_TIME_BASE * av_q2d(c->frame_rate);

    return FFABS(excess) > c->sample_rate * TELLING_DRIFT_MS / 1000 &&
           (double)FFABS(excess) * frames / (double)(c->frames + 1) >= (double)samples_in_frames(c, 1);
}

/** @return by how many samples a frame's sound is to be made longer */
static int stretch(AVBSFContext *ctx, int64_t time, int samples)
{
    DVFitContext *c = ctx->priv_data;
    int64_t length  = samples_in_frames(c, 1);
    int64_t excess  = c->samples + samples - samples_in_frames(c, c->frames + 1);
    /* In proportion to the clock's error, so that catching up with a whole frame does not bend the pitch audibly. */
    int64_t limit = FFMIN(2 + 3 * FFABS(samples - length), DV_MAX_CORRECTION);

    if (!c->is_fitting && c->frames && (FFABS(time - c->next_time) > length / 2 || will_drift_by_a_frame(c, excess))) {
        av_log(ctx, c->stretches ? AV_LOG_INFO : AV_LOG_DEBUG,
               "The sound is not locked to the picture; resampling it from %.3f s to keep sync.\n",
               (double)time / c->sample_rate);
        c->is_fitting = 1;
    }
    return c->is_fitting && c->stretches ? (int)av_clip64(-excess / DV_CORRECTION_FRAMES, -limit, limit) : 0;
}

static void resample_packet(AVBSFContext *ctx, uint8_t *to, int samples, const AVPacket *in, int is_frame)
{
    DVFitContext *c = ctx->priv_data;
    int rate = ctx->par_in->sample_rate, is_be = ctx->par_in->codec_id == AV_CODEC_ID_PCM_S16BE;
    int16_t given[2 * DV_MAX_SAMPLES], made[2 * DV_MAX_SAMPLES];
    const uint8_t *from = in->data;

    for (int done = 0, total = in->size / SAMPLE_SIZE, count; done < total; done += count) {
        int64_t position = output_position(ctx, c->converted + done);
        int length       = samples;

        count = is_frame ? total : FFMIN(total - done, DV_MAX_SAMPLES / 2);
        for (int i = 0; i < 2 * count; i++, from += 2)
            given[i] = (int16_t)(is_be ? AV_RB16(from) : AV_RL16(from));
        if (is_frame && !given[0] && !memcmp(given, given + 1, count * SAMPLE_SIZE - sizeof(*given))) {
            /* The silence of a frame that has lost its sound must not get the tail of the frame before. */
            memset(made, 0, sizeof(made));
            memset(c->resampler.history, 0, sizeof(c->resampler.history));
        } else if (is_frame) {
            ff_dv_resample(&c->resampler, made, length, c->sample_rate, given, count, rate);
        } else {
            length = (int)(output_position(ctx, c->converted + done + count) - position);
            ff_dv_convert(&c->resampler, made, position, length, c->sample_rate, given, rate);
        }
        for (int i = 0; i < 2 * length; i++, to += 2)
            AV_WL16(to, is_be ? av_bswap16(made[i]) : made[i]);
    }
}

/** A jump that only brings slow sound back to its picture is no gap. @return the silence that fills one, in samples */
static int64_t measure_gap(const DVFitContext *c, int64_t time)
{
    int64_t length = samples_in_frames(c, 1), gap = time - c->start - c->samples;

    if (!c->converted || time - c->next_time < 7 * length / 8 || gap > (int64_t)MAX_GAP_SECONDS * c->sample_rate ||
        (c->frames && time - c->start - samples_in_frames(c, c->frames) < length / 2))
        return 0;
    return FFMAX(gap, 0);
}

static int fit_packet(AVBSFContext *ctx, AVPacket *out, AVPacket *in)
{
    DVFitContext *c   = ctx->priv_data;
    AVRational period = { 1, c->sample_rate };
    int is_converted = c->sample_rate != ctx->par_in->sample_rate, given = in->size / SAMPLE_SIZE;
    int64_t exact  = output_position(ctx, c->converted + given) - output_position(ctx, c->converted);
    int64_t length = samples_in_frames(c, 1), time = c->next_time, samples = exact, gap, ret;
    int is_frame = FFABS(exact - length) <= length / 50;

    if (in->pts != AV_NOPTS_VALUE)
        time = av_clip64(av_rescale_q(in->pts, ctx->time_base_in, period), INT64_MIN / 4, INT64_MAX / 4);
    gap = measure_gap(c, time);
    if (gap || !c->frames || !is_frame || FFABS(time - c->start - samples_in_frames(c, c->frames)) > 3 * length / 2) {
        c->start  = time;
        c->frames = c->samples = 0;
    }
    /* What the demuxer has converted keeps time already, and would not be known again after a second resampling. */
    if ((ret = ff_dif_get_packet_number(in, DIF_TAG_RECORDED_RATE)) < 0)
        return (int)ret;
    if (is_frame && !ret)
        samples += stretch(ctx, time, (int)exact);

    if (samples == exact && !is_converted && !gap) {
        av_packet_move_ref(out, in);
    } else {
        if (gap + samples > INT_MAX / SAMPLE_SIZE)
            return AVERROR(ERANGE);
        if ((ret = av_new_packet(out, (int)(gap + samples) * SAMPLE_SIZE)) < 0 ||
            (ret = av_packet_copy_props(out, in)) < 0)
            return (int)ret;
        memset(out->data, 0, gap * SAMPLE_SIZE);
        if (samples == exact && !is_converted)
            memcpy(out->data + gap * SAMPLE_SIZE, in->data, samples * SAMPLE_SIZE);
        else
            resample_packet(ctx, out->data + gap * SAMPLE_SIZE, (int)samples, in, is_frame);
    }
    if (c->is_fitting || is_converted || gap) {
        out->pts = out->dts = av_rescale_q(c->start + c->samples - gap, period, ctx->time_base_out);
        out->duration       = av_rescale_q(gap + samples, period, ctx->time_base_out);
    }
    c->converted += given;
    c->next_time = time + exact;
    c->samples += samples;
    c->frames += is_frame;
    return 0;
}

static int swap_bytes(AVPacket *pkt)
{
    int ret = av_packet_make_writable(pkt);

    for (int i = 0; ret >= 0 && i + 1 < pkt->size; i += 2)
        AV_WL16(pkt->data + i, AV_RB16(pkt->data + i));
    return ret;
}

static int dv_fit_filter(AVBSFContext *ctx, AVPacket *out)
{
    AVPacket *in;
    int ret = ff_bsf_get_packet(ctx, &in);

    if (ret < 0)
        return ret;
    if ((ret = fit_packet(ctx, out, in)) >= 0 && ctx->par_out->codec_id != ctx->par_in->codec_id)
        ret = swap_bytes(out);
    if (ret < 0)
        av_packet_unref(out);
    av_packet_free(&in);
    return ret;
}

#define OFFSET(field) offsetof(DVFitContext, field)
#define FLAGS         (AV_OPT_FLAG_AUDIO_PARAM | AV_OPT_FLAG_BSF_PARAM)

/* clang-format off */
static const AVOption options[] = {
    { "frame_rate", "of the DV frames, 25 or 30000/1001", OFFSET(frame_rate), AV_OPT_TYPE_RATIONAL, { .dbl = 25 },
      25, 30, .flags = FLAGS },
    { "duration", "of the sound, by which its drift is foreseen; without it, fitting starts when the timestamps jump",
      OFFSET(duration), AV_OPT_TYPE_DURATION, .max = (double)INT64_MAX, .flags = FLAGS },
    { "sample_rate", "a higher rate to convert to", OFFSET(sample_rate), AV_OPT_TYPE_INT, .max = 48000, .flags = FLAGS },
    { "stretch", "resample to keep sync; otherwise only the timestamps are made to count every sample",
      OFFSET(stretches), AV_OPT_TYPE_BOOL, { .i64 = 1 }, 0, 1, .flags = FLAGS },
    { "little_endian", "give little-endian samples whatever comes in", OFFSET(little_endian), AV_OPT_TYPE_BOOL,
      .max = 1, .flags = FLAGS },
    { NULL },
};
/* clang-format on */

static const AVClass dv_fit_class = {
    .class_name = "dv_fit_sound",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFBitStreamFilter ff_dv_fit_sound_bsf = {
    .p.name         = "dv_fit_sound",
    .p.codec_ids    = (const enum AVCodecID[]){ AV_CODEC_ID_PCM_S16LE, AV_CODEC_ID_PCM_S16BE, AV_CODEC_ID_NONE },
    .p.priv_class   = &dv_fit_class,
    .priv_data_size = sizeof(DVFitContext),
    .init           = dv_fit_init,
    .filter         = dv_fit_filter,
};
