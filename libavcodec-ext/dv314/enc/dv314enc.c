/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The DV25 and DV50 encoder's interface to libavcodec.
 */

#include "libavutil/mem.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "libavcodec/avcodec.h"
#include "libavcodec/codec_internal.h"
#include "libavcodec/dv_profile.h"
#include "libavcodec/encode.h"
#include "libavcodec/internal.h"

#include "../../compat.h"
#include "../../dif/captions.h"
#include "../../dif/write.h"
#include "batch.h"

extern const FFCodec ff_dvvideo_encoder;

typedef struct DV314EncContext {
    const AVClass *class;
    int preset;
    int quant_deadzone;
    int a53cc;
    int field_order;

    void *dv100; ///< dvvideo's private context, if it does the work

    enum DV314Format format;
    DV314EncSetup setup;
    DV314Plan plan;
    void *batch_memory;
    DV314Batch *batches; ///< one for each slice thread
} DV314EncContext;

/* dvvideo runs on the caller's own context, so that threads, buffers and output are just as they are without us. */
static av_cold int init_dv100(AVCodecContext *avctx)
{
    DV314EncContext *s = avctx->priv_data;
    int ret;

    if (!(s->dv100 = av_mallocz(ff_dvvideo_encoder.priv_data_size)))
        return AVERROR(ENOMEM);
    *(const AVClass **)s->dv100 = ff_dvvideo_encoder.p.priv_class;
    av_opt_set_defaults(s->dv100);
    if ((ret = av_opt_set_int(s->dv100, "quant_deadzone", s->quant_deadzone, 0)) < 0)
        return ret;

    avctx->priv_data = s->dv100;
    ret              = ff_dvvideo_encoder.init(avctx);
    avctx->priv_data = s;
    return ret;
}

static int encode_dv100(AVCodecContext *avctx, AVPacket *pkt, const AVFrame *frame, int *got_packet)
{
    DV314EncContext *s = avctx->priv_data;
    int ret;

    avctx->priv_data = s->dv100;
    ret              = ff_dvvideo_encoder.cb.encode(avctx, pkt, frame, got_packet);
    avctx->priv_data = s;
    return ret;
}

static AVRational frame_rate(const AVCodecContext *avctx)
{
    return avctx->framerate.num > 0 && avctx->framerate.den > 0 ? avctx->framerate : av_inv_q(avctx->time_base);
}

static AVRational dv_rate(int height)
{
    return height == 576 ? av_make_q(25, 1) : av_make_q(30000, 1001);
}

/* Names the filters that lead to the nearest DV format. */
static av_cold int refuse_format(AVCodecContext *avctx)
{
    int is_50_hz = !av_cmp_q(frame_rate(avctx), av_make_q(25, 1)) || !av_cmp_q(frame_rate(avctx), av_make_q(50, 1));
    int is_625   = avctx->height == 576 || (avctx->height != 480 && is_50_hz);
    const char *format = av_get_pix_fmt_name(avctx->pix_fmt);
    AVRational rate    = dv_rate(is_625 ? 576 : 480);
    int height         = is_625 ? 576 : 480;
    char scale[32] = "", fps[32] = "";

    if (av_dv_codec_profile(avctx->width, avctx->height, AV_PIX_FMT_YUV422P) && avctx->height > 576) {
        av_log(avctx, AV_LOG_ERROR, "DV has no %dx%d %s format. Use -vf format=yuv422p for DV100.\n", avctx->width,
               avctx->height, format);
        return AVERROR(EINVAL);
    }
    if (avctx->width != DV314_WIDTH || avctx->height != height)
        snprintf(scale, sizeof(scale), "scale=%d:%d:interl=-1,", DV314_WIDTH, height);
    if (av_cmp_q(frame_rate(avctx), rate))
        snprintf(fps, sizeof(fps), "fps=%s,", is_625 ? "25" : "30000/1001");
    av_log(avctx, AV_LOG_ERROR,
           "DV has no %dx%d %s format. Use -vf %s%sformat=yuv411p for DV25, or the same with yuv422p for DV50.\n",
           avctx->width, avctx->height, format, fps, scale);
    return AVERROR(EINVAL);
}

/* Only a warning, since MOV and AVI can hold DV at any rate. */
static av_cold void warn_of_another_rate(AVCodecContext *avctx)
{
    AVRational rate = frame_rate(avctx), wanted = dv_rate(avctx->height);

    if (rate.den && fabs(av_q2d(rate) - av_q2d(wanted)) > 0.001)
        av_log(avctx, AV_LOG_WARNING,
               "DV of %d lines has %.4g frames a second, not %.4g. Use -vf fps=%d/%d to convert.\n", avctx->height,
               av_q2d(wanted), av_q2d(rate), wanted.num, wanted.den);
}

/* Once for the stream, however many threads it has. */
static av_cold void give_advice(AVCodecContext *avctx)
{
    const DV314EncContext *s = avctx->priv_data;

    warn_of_another_rate(avctx);
    if (!s->setup.dsp.is_assembly)
        av_log(avctx, AV_LOG_INFO,
               "Without SSE4.1 or NEON on a 64-bit processor, this encoder is slow. "
               "-c:v dvvideo is faster, with a somewhat worse picture.\n");
}

static av_cold int dv314_encode_init(AVCodecContext *avctx)
{
    DV314EncContext *s         = avctx->priv_data;
    const AVDVProfile *profile = av_dv_codec_profile2(avctx->width, avctx->height, avctx->pix_fmt, avctx->time_base);
    DV314EncSetup *setup       = &s->setup;
    int nb_threads             = avctx->active_thread_type == FF_THREAD_SLICE ? avctx->thread_count : 1;

    if (!profile)
        return refuse_format(avctx);
    if (s->field_order != AV_FIELD_UNKNOWN)
        avctx->field_order = s->field_order;
    if (profile->height > 576)
        return init_dv100(avctx);
    /* The container must not contradict describe_picture(). */
    if (s->field_order == AV_FIELD_UNKNOWN && avctx->field_order == AV_FIELD_PROGRESSIVE)
        avctx->field_order = AV_FIELD_BT;
    if (avctx->chroma_sample_location != AVCHROMA_LOC_UNSPECIFIED &&
        avctx->chroma_sample_location != AVCHROMA_LOC_TOPLEFT && avctx->strict_std_compliance > FF_COMPLIANCE_NORMAL) {
        av_log(avctx, AV_LOG_ERROR, "DV's chroma is sited top left. Use -vf scale=out_chroma_loc=topleft.\n");
        return AVERROR(EINVAL);
    }

    for (int format = 0; format < DV314_NB_FORMATS; format++)
        if (dv314_layout(format)->height == avctx->height && dv314_layout(format)->pix_fmt == avctx->pix_fmt)
            s->format = format;
    ff_dv314enc_setup(setup, s->format, s->preset);

    /* At this point a frame thread looks like an encoder without threads, so that one speaks with its first frame. */
    if (avctx->active_thread_type & FF_THREAD_FRAME)
        give_advice(avctx);

    /* av_malloc() aligns to 64 only in builds with AVX-512. */
    if (!(s->batch_memory = av_mallocz(nb_threads * sizeof(*s->batches) + 63)))
        return AVERROR(ENOMEM);
    s->batches = (DV314Batch *)((uint8_t *)s->batch_memory + (-(uintptr_t)s->batch_memory & 63));
    return 0;
}

static av_cold int dv314_encode_close(AVCodecContext *avctx)
{
    DV314EncContext *s = avctx->priv_data;

    av_freep(&s->dv100);
    av_freep(&s->batch_memory);
    return 0;
}

/* The picture's width over its height, in tenths; 0 if unknown. */
static int64_t shape_in_tenths(const AVCodecContext *avctx, AVRational sar)
{
    return sar.num > 0 && sar.den > 0 ? 10LL * sar.num * avctx->width / ((int64_t)sar.den * avctx->height) : 0;
}

/* A frame that is 4:3 or 16:9 speaks for itself. Any other shape, such as square samples, leaves it to the stream. */
static int is_wide(const AVCodecContext *avctx, const AVFrame *frame)
{
    int64_t of_frame  = shape_in_tenths(avctx, frame->sample_aspect_ratio);
    int64_t of_stream = shape_in_tenths(avctx, avctx->sample_aspect_ratio);

    return of_frame >= 17 || (of_frame != 13 && of_stream >= 17);
}

/*
 * A frame cannot say that it is progressive: without its flag, it may as well come from a source that does not say,
 * such as a raw capture. It then gets DV's own order, bottom field first, which does a progressive picture no harm.
 */
static DIFPicture describe_picture(const AVCodecContext *avctx, const AVFrame *frame)
{
    const DV314EncContext *s = avctx->priv_data;
    int top_first            = s->field_order == AV_FIELD_UNKNOWN ? !!(frame->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST)
                                                                  : s->field_order == AV_FIELD_TT || s->field_order == AV_FIELD_TB;

    return (DIFPicture){ .wide            = is_wide(avctx, frame),
                         .interlaced      = s->field_order != AV_FIELD_PROGRESSIVE,
                         .top_field_first = top_first };
}

static int encode_job(AVCodecContext *avctx, void *dst, int index, int thread)
{
    const DV314EncContext *s = avctx->priv_data;

    ff_dv314enc_encode_batch(&s->setup, &s->batches[thread], dst, &s->plan, index);
    return 0;
}

static void encode_picture(AVCodecContext *avctx, uint8_t *dst, const AVFrame *frame)
{
    DV314EncContext *s = avctx->priv_data;
    DIFPicture picture = describe_picture(avctx, frame);

    ff_dif_write_frame(dst, s->format, &picture);
    ff_dv314enc_plan(&s->setup, &s->plan, frame);
    avctx->execute2(avctx, encode_job, dst, NULL, s->plan.nb_batches);
}

static int dv314_encode_frame(AVCodecContext *avctx, AVPacket *pkt, const AVFrame *frame, int *got_packet)
{
    DV314EncContext *s        = avctx->priv_data;
    const DV314Layout *layout = s->setup.layout;
    int ret;

    if (s->dv100)
        return encode_dv100(avctx, pkt, frame, got_packet);

    if (!avctx->frame_num && !avctx->internal->frame_thread_encoder)
        give_advice(avctx);
    if (frame->width < avctx->width || frame->height < avctx->height || frame->format != layout->pix_fmt) {
        av_log(avctx, AV_LOG_ERROR, "A %dx%d %s frame was sent to an encoder opened for %dx%d %s.\n", frame->width,
               frame->height, av_get_pix_fmt_name(frame->format), avctx->width, avctx->height,
               av_get_pix_fmt_name(layout->pix_fmt));
        return AVERROR(EINVAL);
    }
    if ((ret = ff_get_encode_buffer(avctx, pkt, layout->frame_size, 0)) < 0)
        return ret;

    encode_picture(avctx, pkt->data, frame);
    if (s->a53cc)
        ff_dif_import_captions(avctx, pkt->data, frame);
    *got_packet = 1;
    return 0;
}

#define OFFSET(member) offsetof(DV314EncContext, member)
#define FLAGS          (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_ENCODING_PARAM)

#define CONSTANT(option, name, value, help)                                                 \
    {                                                                                       \
        name, help, 0, AV_OPT_TYPE_CONST, { .i64 = (value) }, 0, 0, FLAGS, .unit = (option) \
    }
#define PRESET(name, value, help) CONSTANT("preset", name, DV314_PRESET_##value, help)
#define ORDER(name, value, help)  CONSTANT("field_order", name, AV_FIELD_##value, help)

/* clang-format off */
static const AVOption options[] = {
    { "preset", "How hard to search for the best picture", OFFSET(preset), AV_OPT_TYPE_INT,
      { .i64 = DV314_PRESET_MEDIUM }, DV314_PRESET_FAST, DV314_PRESET_SLOW, FLAGS, .unit = "preset" },
    PRESET("fast",      FAST,   "Choose the quantisers by cost"),
    PRESET("medium",    MEDIUM, "Choose the levels by trellis as well"),
    PRESET("slow",      SLOW,   "Run the trellis for both DCT modes and several quantisers"),
    /* dvvideo ignores -preset, so command lines with x264's names have always worked. */
    PRESET("ultrafast", FAST,   "Same as fast"),
    PRESET("superfast", FAST,   "Same as fast"),
    PRESET("veryfast",  FAST,   "Same as fast"),
    PRESET("faster",    FAST,   "Same as fast"),
    PRESET("slower",    SLOW,   "Same as slow"),
    PRESET("veryslow",  SLOW,   "Same as slow"),
    PRESET("placebo",   SLOW,   "Same as slow"),
    /* It takes the place of libavcodec's option, which ffmpeg overwrites with "progressive" if the frames do not say. */
    { "field_order", "How to mark the frames", OFFSET(field_order), AV_OPT_TYPE_INT,
      { .i64 = AV_FIELD_UNKNOWN }, AV_FIELD_UNKNOWN, AV_FIELD_BT, FLAGS, .unit = "field_order" },
    ORDER("unknown",     UNKNOWN,     "Bottom field first, unless a frame says top field first"),
    ORDER("progressive", PROGRESSIVE, "Progressive"),
    ORDER("tt",          TT,          "Top field first"),
    ORDER("bb",          BB,          "Bottom field first"),
    ORDER("tb",          TB,          "Top field first"),
    ORDER("bt",          BT,          "Bottom field first"),
    { "a53cc", "Write a frame's line 21 captions into its VAUX", OFFSET(a53cc), AV_OPT_TYPE_BOOL,
      { .i64 = 1 }, 0, 1, FLAGS, .unit = NULL },
    { "quant_deadzone", "Passed to dvvideo for DV100; no effect on DV25 and DV50", OFFSET(quant_deadzone),
      AV_OPT_TYPE_INT, { .i64 = 7 }, 0, 1024, FLAGS, .unit = NULL },
    { NULL },
};
/* clang-format on */

static const AVClass dv314_encoder_class = {
    .class_name = "dv314 encoder",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

static const enum AVPixelFormat pixel_formats[] = { AV_PIX_FMT_YUV411P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV420P,
                                                    AV_PIX_FMT_NONE };

const FFCodec ff_dv314_encoder = {
    .p.name = "dv314",
    CODEC_LONG_NAME("DV (SMPTE ST 314M)"),
    .p.type         = AVMEDIA_TYPE_VIDEO,
    .p.id           = AV_CODEC_ID_DVVIDEO,
    .p.capabilities = AV_CODEC_CAP_DR1 | AV_CODEC_CAP_FRAME_THREADS | AV_CODEC_CAP_SLICE_THREADS |
                      AV_CODEC_CAP_ENCODER_REORDERED_OPAQUE,
    .p.priv_class   = &dv314_encoder_class,
    .color_ranges   = AVCOL_RANGE_MPEG,
    .caps_internal  = FF_CODEC_CAP_INIT_CLEANUP,
    .priv_data_size = sizeof(DV314EncContext),
    .init           = dv314_encode_init,
    .close          = dv314_encode_close,
    CODEC_PIXFMTS_ARRAY(pixel_formats),
    FF_CODEC_ENCODE_CB(dv314_encode_frame),
};
