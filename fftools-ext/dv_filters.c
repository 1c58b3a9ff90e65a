/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * DV that is decoded or encoded.
 */

#include "libavcodec/dv_profile.h"
#include "libavformat/ext/dv/flags.h"
#include "libavutil/mem.h"

#include "dv_sound.h"
#include "inputs.h"

/** A graph's sound is fitted only if no output of it is to have every recorded sample. */
static int prepare_sound(InputFilter *filter, const InputStream *ist)
{
    const FilterGraph *graph = filter->graph;
    AcqDVNeeds needs         = { 0 };
    AVBSFContext *fitter;
    int ret;

    for (int i = 0; i < graph->nb_outputs; i++) {
        const OutputFilter *output = graph->outputs[i];

        if (output->type != AVMEDIA_TYPE_AUDIO)
            continue;
        if (!output->dv_needs.fitted_sound)
            return 0;
        needs.fitted_sound = 1;
        needs.keeps_samples |= output->dv_needs.keeps_samples;
        needs.sample_rate = FFMAX(needs.sample_rate, output->dv_needs.sample_rate);
        needs.duration    = FFMAX(needs.duration, output->dv_needs.duration);
    }
    if (!needs.fitted_sound)
        return 0;
    if ((ret = acq_dv_make_fitter(&filter->dv.fitter, ist, &needs)) < 0 || !(fitter = filter->dv.fitter) ||
        (ret = avcodec_parameters_copy(fitter->par_in, ist->par)) < 0)
        return ret;
    fitter->par_in->codec_id = AV_NE(AV_CODEC_ID_PCM_S16BE, AV_CODEC_ID_PCM_S16LE);
    fitter->time_base_in     = (AVRational){ 1, ist->par->sample_rate };
    return av_bsf_init(fitter);
}

/** An encoder takes the stream's field order from the first frame, which may lie before the recording. */
static void prepare_picture(InputFilter *filter, const InputStream *ist)
{
#ifdef FFMPEG_OPT_TOP
    if (ist->top_field_first >= 0)
        return;
#endif
    if (ist->st->event_flags & DV_STREAM_HAS_TAPES_FIELD_ORDER && ist->file->start_time == AV_NOPTS_VALUE)
        filter->dv.field_order = ist->st->codecpar->field_order;
}

int acq_dv_prepare_filters(void)
{
    int ret;

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        for (int i = 0; i < ist->nb_filters; i++) {
            if (acq_is_tape(ist))
                prepare_picture(ist->filters[i], ist);
            else if (ist->par->codec_type == AVMEDIA_TYPE_AUDIO && (ret = prepare_sound(ist->filters[i], ist)) < 0)
                return ret;
        }
    }
    return 0;
}

static int wrap_samples(AVPacket *pkt, const AVFrame *frame, AVRational time_base)
{
    uint8_t *tags;
    size_t size;
    int ret;

    if (!(pkt->buf = av_buffer_ref(frame->buf[0])))
        return AVERROR(ENOMEM);
    pkt->data = frame->data[0];
    pkt->size = 4 * frame->nb_samples;
    pkt->pts  = av_rescale_q_rnd(frame->pts, frame->time_base, time_base, AV_ROUND_NEAR_INF | AV_ROUND_PASS_MINMAX);
    if (!av_dict_count(frame->metadata))
        return 0;
    tags = av_packet_pack_dictionary(frame->metadata, &size);
    ret  = tags ? av_packet_add_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, tags, size) : AVERROR(ENOMEM);
    if (ret < 0)
        av_free(tags);
    return ret;
}

static int fit_sound(AVBSFContext *fitter, AVFrame *frame)
{
    AVPacket *pkt = av_packet_alloc();
    int ret       = pkt ? wrap_samples(pkt, frame, fitter->time_base_in) : AVERROR(ENOMEM);

    if (ret >= 0 && (ret = av_bsf_send_packet(fitter, pkt)) >= 0 && (ret = av_bsf_receive_packet(fitter, pkt)) >= 0) {
        FFSWAP(AVBufferRef *, frame->buf[0], pkt->buf);
        frame->data[0]     = pkt->data;
        frame->linesize[0] = pkt->size;
        frame->duration = frame->nb_samples = pkt->size / 4;
        frame->sample_rate                  = fitter->par_out->sample_rate;
        frame->time_base                    = fitter->time_base_out;
        frame->pts                          = pkt->pts;
    }
    av_packet_free(&pkt);
    return ret;
}

int acq_dv_filter_input(AcqDVInput *input, AVFrame *frame)
{
    enum AVFieldOrder order = input->field_order;

    if (order != AV_FIELD_UNKNOWN) {
        frame->flags &= ~(AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST);
        frame->flags |= order != AV_FIELD_PROGRESSIVE ? AV_FRAME_FLAG_INTERLACED : 0;
        frame->flags |= order == AV_FIELD_TT || order == AV_FIELD_TB ? AV_FRAME_FLAG_TOP_FIELD_FIRST : 0;
#if LIBAVUTIL_VERSION_MAJOR < 60
        /* The buffer source would set the flags again from these. */
        AV_NOWARN_DEPRECATED(frame->interlaced_frame = frame->top_field_first = 0;)
#endif
        input->field_order = AV_FIELD_UNKNOWN;
    }
    if (!input->fitter || frame->format != AV_SAMPLE_FMT_S16 || frame->ch_layout.nb_channels != 2 ||
        frame->sample_rate != input->fitter->par_in->sample_rate || !frame->nb_samples)
        return 0;
    return fit_sound(input->fitter, frame);
}

AVRational acq_dv_frame_rate(const AcqDVNeeds *needs, const AVFrame *frame, AVRational rate)
{
    /* Only 720p has two rates, and 25 and 50 Hz go best into the lower. */
    int is_50_hz               = rate.den && rate.num % (25LL * rate.den) == 0;
    const AVDVProfile *profile = av_dv_codec_profile2(frame->width, frame->height, frame->format,
                                                      is_50_hz ? av_make_q(1, 50) : av_make_q(1001, 60000));

    return needs->dv_rate && profile ? av_inv_q(profile->time_base) : rate;
}
