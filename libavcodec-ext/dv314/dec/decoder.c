/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The dv314 decoder: its options, and the queue of frames that are being decoded.
 */

#include "libavcodec/avcodec.h"
#include "libavcodec/codec_internal.h"
#include "libavcodec/decode.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "picture.h"
#include "workers.h"

enum Conceal {
    CONCEAL_NONE,
    CONCEAL_PREVIOUS
};

typedef struct DV314DecContext {
    const AVClass *class;
    int conceal;

    DV314DecDSP dsp;
    DV314Workers *workers;
    void *batch_memory;

    DV314Picture *queue; ///< a ring
    int capacity, oldest, length;

    DIFInfo info;      ///< of the newest frame
    AVFrame *previous; ///< the last one returned, kept only for concealment
} DV314DecContext;

static av_cold int dv314_decode_init(AVCodecContext *avctx)
{
    DV314DecContext *s = avctx->priv_data;
    size_t alignment   = _Alignof(DV314Batch);
    int ret;

    avctx->chroma_sample_location = AVCHROMA_LOC_TOPLEFT;
    ff_dv314dec_dsp_init(&s->dsp);
    if ((ret = ff_dv314_workers_init(&s->workers, avctx)) < 0)
        return ret;

    /* av_malloc() aligns only as far as the build's widest vectors need. */
    s->batch_memory = av_mallocz(avctx->thread_count * sizeof(DV314Batch) + alignment);
    s->queue        = av_calloc(avctx->delay + 1, sizeof(*s->queue));
    s->previous     = av_frame_alloc();
    if (!s->batch_memory || !s->queue || !s->previous)
        return AVERROR(ENOMEM);

    s->capacity = avctx->delay + 1;
    for (DV314Picture *p = s->queue; p < s->queue + s->capacity; p++) {
        p->dsp     = &s->dsp;
        p->batches = (DV314Batch *)((char *)s->batch_memory + -(uintptr_t)s->batch_memory % alignment);
        p->packet  = av_packet_alloc();
        p->frame   = av_frame_alloc();
        if (!p->packet || !p->frame)
            return AVERROR(ENOMEM);
    }
    return 0;
}

static int set_stream_properties(AVCodecContext *avctx, const DIFInfo *info)
{
    const AVDVProfile *profile = info->profile;
    int ret                    = ff_set_dimensions(avctx, profile->width, profile->height);

    avctx->pix_fmt   = profile->pix_fmt;
    avctx->framerate = av_inv_q(profile->time_base);
    avctx->bit_rate  = av_rescale(8LL * profile->frame_size, avctx->framerate.num, avctx->framerate.den);
    if (ret < 0 || info->picture_origin == DIF_ABSENT)
        return ret;
    if (avctx->field_order == AV_FIELD_UNKNOWN)
        avctx->field_order = dif_field_order(&info->picture);
    return ff_set_sar(avctx, profile->sar[info->picture.wide]);
}

/* Everything that must precede the jobs. */
static int prepare_picture(AVCodecContext *avctx, DV314Picture *p)
{
    DV314DecContext *s = avctx->priv_data;
    int ret;

    if ((ret = ff_dif_read_info(&s->info, p->packet->data, p->packet->size, avctx)) < 0) {
        av_log(avctx, AV_LOG_ERROR,
               "The packet of %d bytes at byte %" PRId64 " is not a whole DV frame of a known format\n",
               p->packet->size, p->packet->pos);
        return ret;
    }
    if ((ret = set_stream_properties(avctx, &s->info)) < 0 || avctx->skip_frame >= AVDISCARD_ALL)
        return ret;

    p->info                = s->info;
    p->sample_aspect_ratio = avctx->sample_aspect_ratio;
    p->distrust_splices    = avctx->error_concealment;
    p->by_stock            = s->info.format == DIF_FORMAT_DV100 || ff_dv314_stock_is_wanted(avctx);
    if (p->by_stock && (ret = ff_dv314_stock_open(&p->stock, avctx)) < 0)
        return ret;

    p->frame->pict_type = AV_PICTURE_TYPE_I;
    p->frame->flags |= AV_FRAME_FLAG_KEY;
    if ((ret = ff_get_buffer(avctx, p->frame, s->conceal == CONCEAL_PREVIOUS ? AV_GET_BUFFER_FLAG_REF : 0)) < 0)
        return ret;
    p->frame->pkt_dts = p->packet->dts;
    ff_dv314_plan_jobs(p, s->capacity > 1 ? 2 : avctx->thread_count);
    return 0;
}

/* A packet that gives no picture queues too, so that errors come in order and the delay is constant. */
static int enqueue(AVCodecContext *avctx)
{
    DV314DecContext *s = avctx->priv_data;
    DV314Picture *p    = &s->queue[(s->oldest + s->length) % s->capacity];
    int ret            = ff_decode_get_packet(avctx, p->packet);

    if (ret < 0)
        return ret;
    s->length++;
    p->nb_jobs = 0;
    p->error   = p->packet->size ? prepare_picture(avctx, p) : 0;
    ff_dv314_workers_start(s->workers, ff_dv314_decode_job, p, p->nb_jobs);
    if (p->nb_jobs)
        p->error = ff_dif_export(p->frame, &p->info, p->packet->data);
    return 0;
}

static DV314Picture *dequeue(DV314DecContext *s)
{
    DV314Picture *p = &s->queue[s->oldest];

    ff_dv314_workers_finish(s->workers);
    av_packet_unref(p->packet);
    s->oldest = (s->oldest + 1) % s->capacity;
    s->length--;
    return p;
}

/* Everything that depends on the frames before. */
static int complete_picture(AVCodecContext *avctx, DV314Picture *p)
{
    DV314DecContext *s = avctx->priv_data;
    int conceal = s->conceal == CONCEAL_PREVIOUS && !p->by_stock, replaced = 0, ret;

    /* Applications expect the context to describe the frame that they get, not a later one. */
    if ((ret = set_stream_properties(avctx, &p->info)) < 0)
        return ret;
    avctx->sample_aspect_ratio = p->sample_aspect_ratio;

    if (conceal && s->previous->format == p->frame->format && s->previous->height == p->frame->height)
        replaced = ff_dv314_conceal(p->frame, s->previous, p->layout, p->damage);
    av_frame_unref(s->previous);
    if (conceal && (ret = av_frame_ref(s->previous, p->frame)) < 0)
        return ret;
    return p->by_stock ? p->stock_error : ff_dv314_report_damage(avctx, p->frame, p->layout, p->damage, replaced);
}

static int dv314_receive_frame(AVCodecContext *avctx, AVFrame *frame)
{
    DV314DecContext *s = avctx->priv_data;

    for (;;) {
        DV314Picture *p;
        int ret = 0;

        while (ret >= 0 && s->length < s->capacity)
            ret = enqueue(avctx);
        if (ret < 0 && (ret != AVERROR_EOF || !s->length))
            return ret;

        p   = dequeue(s);
        ret = p->nb_jobs && p->error >= 0 ? complete_picture(avctx, p) : p->error;
        if (p->nb_jobs && ret >= 0) {
            av_frame_move_ref(frame, p->frame);
            return 0;
        }
        av_frame_unref(p->frame);
        if (ret < 0)
            return ret;
    }
}

static av_cold void dv314_decode_flush(AVCodecContext *avctx)
{
    DV314DecContext *s = avctx->priv_data;

    while (s->length)
        av_frame_unref(dequeue(s)->frame);
    dif_info_flush(&s->info);
    av_frame_unref(s->previous);
}

static av_cold int dv314_decode_close(AVCodecContext *avctx)
{
    DV314DecContext *s = avctx->priv_data;

    dv314_decode_flush(avctx);
    ff_dv314_workers_free(&s->workers);
    for (int i = 0; i < s->capacity; i++) {
        av_packet_free(&s->queue[i].packet);
        av_frame_free(&s->queue[i].frame);
        ff_dv314_stock_close(&s->queue[i].stock);
    }
    av_freep(&s->queue);
    av_freep(&s->batch_memory);
    av_frame_free(&s->previous);
    return 0;
}

#define FLAGS (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_DECODING_PARAM)
/* clang-format off */
static const AVOption options[] = {
    { "conceal", "what replaces macro blocks that are flagged as errors or do not parse",
      offsetof(DV314DecContext, conceal), AV_OPT_TYPE_INT, { .i64 = CONCEAL_NONE }, CONCEAL_NONE, CONCEAL_PREVIOUS, FLAGS, .unit = "conceal" },
    { "none",     "nothing: show what was decoded", 0, AV_OPT_TYPE_CONST, { .i64 = CONCEAL_NONE },     0, 0, FLAGS, .unit = "conceal" },
    { "previous", "those of the previous frame",    0, AV_OPT_TYPE_CONST, { .i64 = CONCEAL_PREVIOUS }, 0, 0, FLAGS, .unit = "conceal" },
    { 0 }
};
/* clang-format on */

static const AVClass dv314_decoder_class = {
    .class_name = "dv314 decoder",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFCodec ff_dv314_decoder = {
    .p.name = "dv314",
    CODEC_LONG_NAME("DV (SMPTE ST 314M, IEC 61834)"),
    .p.type         = AVMEDIA_TYPE_VIDEO,
    .p.id           = AV_CODEC_ID_DVVIDEO,
    .p.capabilities = AV_CODEC_CAP_DR1 | AV_CODEC_CAP_FRAME_THREADS | AV_CODEC_CAP_SLICE_THREADS,
    .p.max_lowres   = 3,
    .p.priv_class   = &dv314_decoder_class,
    .priv_data_size = sizeof(DV314DecContext),
    .caps_internal  = FF_CODEC_CAP_INIT_CLEANUP | FF_CODEC_CAP_OWN_THREADS | FF_CODEC_CAP_SKIP_FRAME_FILL_PARAM,
    .init           = dv314_decode_init,
    FF_CODEC_RECEIVE_FRAME_CB(dv314_receive_frame),
    .flush = dv314_decode_flush,
    .close = dv314_decode_close,
};
