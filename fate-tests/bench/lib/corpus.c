/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdio.h>
#include <string.h>

#include "libavfilter/buffersink.h"
#include "libavfilter/buffersrc.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/pixdesc.h"

#include "corpus.h"
#include "media.h"

/* clang-format off */
const Material corpus[] = {
    { "stills", GROUP_CLEAN, PICTURES_STILL,  "null", { 0 } },
    { "motion", GROUP_CLEAN, PICTURES_MOTION, "null", { 0 } },

    { "luma grain",    GROUP_NOISY, PICTURES_STILL,  "noise=c0s=$:c0_seed=$",   { 30, 10, 12, 40, 4, 3, 7, 20 } },
    { "colour grain",  GROUP_NOISY, PICTURES_MOTION, "noise=alls=$:all_seed=$", { 3, 25, 40, 6, 15, 12, 9, 4 } },
    { "grain on grey", GROUP_NOISY, NO_PICTURE,
      "color=gray:s=720x480,format=yuv444p,noise=c0s=$:c0f=t", { 3, 5, 9, 12, 15, 22, 30, 40 } },
    { "dark", GROUP_NOISY, PICTURES_STILL,
      "geq=lum=12+p(X\\,Y)/4:cb=96+p(X\\,Y)/4:cr=96+p(X\\,Y)/4,noise=alls=$:all_seed=$",
      { 8, 10, 4, 6, 20, 16, 12, 3 } },
    { "analogue tape", GROUP_NOISY, PICTURES_MOTION,
      "scale=360:480,noise=alls=$:all_seed=$,scale=720:480", { 5, 8, 11, 15, 20, 4, 30, 24 } },

    { "DV again",     GROUP_EARLIER_DV, PICTURES_MOTION, "null", { 0 } },
    { "DV, reframed", GROUP_EARLIER_DV, PICTURES_STILL,  "crop=708:472:$:2,pad=720:480", { 1, 2, 3, 4, 5, 6, 7, 9 } },

    { "titles", GROUP_GRAPHICS, PICTURES_TITLES, "null", { 0 } },
    { "bars", GROUP_GRAPHICS, NO_PICTURE,
      "smptebars=s=$x480,scale=720:480", { 704, 720, 640, 768, 1440, 1280, 360, 1920 } },
    { "testsrc2", GROUP_GRAPHICS, NO_PICTURE,
      "testsrc2=s=720x480:r=1,trim=start_frame=$", { 1, 0, 2, 3, 4, 5, 6, 7 } },
    { "gradients", GROUP_GRAPHICS, PICTURES_STILL,
      "geq=lum=16+hypot(X-$\\,Y)*$/4000:cb=90+Y*$/5000:cr=170-X*$/7000", { 60, 100, 180, 260, 400, 550, 700, 900 } },
    { "zone plate", GROUP_GRAPHICS, PICTURES_STILL,
      "geq=lum=126+100*cos((pow(X-360\\,2)+pow(Y-240\\,2))/$):cb=128:cr=128",
      { 200, 230, 300, 400, 600, 800, 1200, 2000 } },
    { "black", GROUP_EXACT, NO_PICTURE, "color=black:s=720x480", { 0 } },
    { 0 },
};
/* clang-format on */

const Material *corpus_find(const char *name)
{
    const Material *material = corpus;

    while (strcmp(must_exist((void *)material->name, name), name) != 0)
        material++;
    return material;
}

/* Takes the frame, which is NULL if the filters begin with a source. */
static AVFrame *filter(AVFrame *frame, const char *filters, enum AVPixelFormat format)
{
    AVFilterGraph *graph = must_exist(avfilter_graph_alloc(), "a filter graph");
    AVFrame *result      = must_exist(av_frame_alloc(), "a frame");
    char text[512]       = "sws_flags=bicubic+accurate_rnd+bitexact;";

    if (frame)
        av_strlcatf(text, sizeof(text), "buffer@in=video_size=720x480:pix_fmt=%d:time_base=1,", frame->format);
    av_strlcatf(text, sizeof(text), "%s,format=%s,buffersink@out", filters, av_get_pix_fmt_name(format));
    graph->nb_threads = 1;
    must_succeed(avfilter_graph_parse_ptr(graph, text, NULL, NULL, NULL), text);
    must_succeed(avfilter_graph_config(graph, NULL), text);
    if (frame)
        must_succeed(av_buffersrc_add_frame(avfilter_graph_get_filter(graph, "buffer@in"), frame), text);
    must_succeed(av_buffersink_get_frame(avfilter_graph_get_filter(graph, "buffersink@out"), result), text);
    avfilter_graph_free(&graph);
    av_frame_free(&frame);
    return result;
}

static AVFrame *through_stock_dv25(AVFrame *frame)
{
    AVCodecContext *encoder = open_encoder("dvvideo", "flags=+ildct", -1, frame);
    AVFrame *decoded        = encode_and_decode(encoder, frame);

    avcodec_free_context(&encoder);
    av_frame_free(&frame);
    return decoded;
}

AVFrame *corpus_picture(const Material *material, int variant, enum AVPixelFormat format)
{
    AVFrame *frame = NULL;
    char value[16], *filters;

    if (material->group == GROUP_EARLIER_DV)
        frame = through_stock_dv25(picture_make(material->kind, variant, AV_PIX_FMT_YUV411P));
    else if (material->kind != NO_PICTURE)
        frame = picture_make(material->kind, variant, AV_PIX_FMT_YUV444P);
    snprintf(value, sizeof(value), "%d", material->values[variant]);
    filters = must_exist(av_strireplace(material->filters, "$", value), "memory");
    frame   = filter(frame, filters, format);
    av_free(filters);
    return frame;
}
