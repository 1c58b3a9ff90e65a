/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The dv314 decoder: frames, threads and options.
 */

#include "libavcodec/avcodec.h"
#include "libavcodec/codec_internal.h"
#include "libavcodec/decode.h"
#include "libavcodec/progressframe.h"
#include "libavcodec/thread.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "../../dif/info.h"
#include "batch.h"
#include "damage.h"
#include "stock.h"

enum Conceal {
    CONCEAL_NONE,
    CONCEAL_PREVIOUS
};

typedef struct DV314DecContext {
    const AVClass *class;
    int conceal;

    DV314DecDSP dsp;
    DV314Stock stock;
    DIFInfo info;
    ProgressFrame current, previous; ///< kept only for concealment

    void *batch_memory;
    DV314Batch *batches; ///< one for each slice thread
    int nb_threads;

    const DV314Layout *layout;
    int nb_jobs;
    DV314Position positions[DV314_MAX_SEGMENTS][DV314_MBS_PER_SEGMENT];
    DV314SegmentDamage damage[DV314_MAX_SEGMENTS];

    const uint8_t *data;
    const AVFrame *frame;
} DV314DecContext;

static av_cold int dv314_decode_init(AVCodecContext *avctx)
{
    DV314DecContext *s = avctx->priv_data;
    size_t alignment   = _Alignof(DV314Batch);

    avctx->chroma_sample_location = AVCHROMA_LOC_TOPLEFT;
    ff_dv314dec_dsp_init(&s->dsp);

    /* av_malloc() aligns only as far as the build's widest vectors need. */
    s->nb_threads   = avctx->active_thread_type == FF_THREAD_SLICE ? avctx->thread_count : 1;
    s->batch_memory = av_mallocz(s->nb_threads * sizeof(*s->batches) + alignment);
    if (!s->batch_memory)
        return AVERROR(ENOMEM);
    s->batches = (DV314Batch *)((char *)s->batch_memory + -(uintptr_t)s->batch_memory % alignment);
    return 0;
}

static void set_layout(DV314DecContext *s, const DV314Layout *layout)
{
    int fewest_jobs = (layout->segments + DV314_LANES - 1) / DV314_LANES;

    s->layout  = layout;
    s->nb_jobs = (fewest_jobs + s->nb_threads - 1) / s->nb_threads * s->nb_threads;
    s->nb_jobs = FFMIN(s->nb_jobs, 2 * fewest_jobs);
    for (int segment = 0; segment < layout->segments; segment++)
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            s->positions[segment][member] = dv314_mb_position(layout, segment, member);
}

static int decode_batch(AVCodecContext *avctx, av_unused void *arg, int job, int thread)
{
    DV314DecContext *s = avctx->priv_data;
    DV314Batch *batch  = &s->batches[thread];
    int first          = job * s->layout->segments / s->nb_jobs;

    batch->dsp    = &s->dsp;
    batch->layout = s->layout;
    batch->count  = (job + 1) * s->layout->segments / s->nb_jobs - first;
    for (int lane = 0; lane < batch->count; lane++)
        batch->segments[lane] = s->data + dv314_segment_offset(first + lane);

    ff_dv314_read_status(batch, s->damage + first, avctx->error_concealment);
    ff_dv314_read_levels(batch);
    ff_dv314_note_overruns(batch, s->damage + first);
    ff_dv314_reconstruct(batch, (const DV314Position(*)[DV314_MBS_PER_SEGMENT])s->positions + first, s->frame);
    return 0;
}

/* Returns how many macro blocks were replaced. */
static int conceal(DV314DecContext *s, const AVFrame *frame)
{
    const AVFrame *previous = s->previous.f;
    int lost;

    if (!previous || previous->format != frame->format || previous->height != frame->height)
        return 0;
    lost = ff_dv314_count_lost(s->damage, s->layout->segments);
    if (lost) {
        ff_progress_frame_await(&s->previous, INT_MAX);
        ff_dv314_conceal(frame, previous, s->layout, s->damage);
    }
    return lost;
}

static void decode_picture(AVCodecContext *avctx, const AVFrame *frame, const uint8_t *data)
{
    DV314DecContext *s        = avctx->priv_data;
    const DV314Layout *layout = dv314_layout(s->info.format);

    if (layout != s->layout)
        set_layout(s, layout);
    s->data  = data;
    s->frame = frame;
    avctx->execute2(avctx, decode_batch, NULL, NULL, s->nb_jobs);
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

static int get_buffer(AVCodecContext *avctx, AVFrame *frame, int keep)
{
    DV314DecContext *s = avctx->priv_data;
    int ret;

    ff_progress_frame_unref(&s->previous);
    FFSWAP(ProgressFrame, s->previous, s->current);
    if (!keep)
        return ff_thread_get_buffer(avctx, frame, 0);
    if ((ret = ff_progress_frame_get_buffer(avctx, &s->current, AV_GET_BUFFER_FLAG_REF)) < 0)
        return ret;
    if ((ret = av_frame_ref(frame, s->current.f)) < 0)
        ff_progress_frame_unref(&s->current);
    /* The reference has replaced what libavcodec had set for an intra-only codec. */
    frame->pict_type = AV_PICTURE_TYPE_I;
    frame->flags |= AV_FRAME_FLAG_KEY;
    return ret;
}

static int dv314_decode_frame(AVCodecContext *avctx, AVFrame *frame, int *got_frame, AVPacket *packet)
{
    DV314DecContext *s = avctx->priv_data;
    int by_stock, replaced = 0, ret;

    if ((ret = ff_dif_read_info(&s->info, packet->data, packet->size, avctx)) < 0) {
        av_log(avctx, AV_LOG_ERROR,
               "The packet of %d bytes at byte %" PRId64 " is not a whole DV frame of a known format\n", packet->size,
               packet->pos);
        return ret;
    }
    by_stock = s->info.format == DIF_FORMAT_DV100 || ff_dv314_stock_is_wanted(avctx);
    if ((ret = set_stream_properties(avctx, &s->info)) < 0)
        return ret;
    if (avctx->skip_frame >= AVDISCARD_ALL)
        return s->info.profile->frame_size;
    if ((ret = get_buffer(avctx, frame, s->conceal == CONCEAL_PREVIOUS && !by_stock)) < 0)
        return ret;
    ff_thread_finish_setup(avctx);

    if (by_stock) {
        ret = ff_dv314_stock_decode(&s->stock, avctx, frame, packet);
    } else {
        decode_picture(avctx, frame, packet->data);
        replaced = conceal(s, frame);
    }
    if (s->current.f)
        ff_progress_frame_report(&s->current, INT_MAX);

    if (ret < 0 || (ret = ff_dif_export(frame, &s->info, packet->data)) < 0)
        return ret;
    if (!by_stock && (ret = ff_dv314_report_damage(avctx, frame, s->layout, s->damage, replaced)) < 0)
        return ret;
    *got_frame = 1;
    return s->info.profile->frame_size;
}

#if HAVE_THREADS
static int dv314_update_thread_context(AVCodecContext *dst, const AVCodecContext *src)
{
    DV314DecContext *s          = dst->priv_data;
    const DV314DecContext *from = src->priv_data;

    s->info = from->info;
    ff_progress_frame_replace(&s->current, &from->current);
    return 0;
}
#endif

static av_cold void dv314_decode_flush(AVCodecContext *avctx)
{
    DV314DecContext *s = avctx->priv_data;

    dif_info_flush(&s->info);
    ff_progress_frame_unref(&s->current);
    ff_progress_frame_unref(&s->previous);
}

static av_cold int dv314_decode_close(AVCodecContext *avctx)
{
    DV314DecContext *s = avctx->priv_data;

    dv314_decode_flush(avctx);
    ff_dv314_stock_close(&s->stock);
    av_freep(&s->batch_memory);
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
    .caps_internal  = FF_CODEC_CAP_USES_PROGRESSFRAMES | FF_CODEC_CAP_SKIP_FRAME_FILL_PARAM,
    .init           = dv314_decode_init,
    FF_CODEC_DECODE_CB(dv314_decode_frame),
    UPDATE_THREAD_CONTEXT(dv314_update_thread_context),
    .flush = dv314_decode_flush,
    .close = dv314_decode_close,
};
