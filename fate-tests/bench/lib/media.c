/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdio.h>
#include <stdlib.h>

#include "libavformat/avformat.h"
#include "libavutil/avstring.h"
#include "libavutil/cpu.h"
#include "libavutil/mem.h"

#include "media.h"

const char *const preset_options[NB_PRESETS] = { "preset=fast", "preset=medium", "preset=slow" };

void must_succeed(int status, const char *what)
{
    if (status < 0) {
        fprintf(stderr, "%s: %s\n", what, av_err2str(status));
        exit(1);
    }
}

void *must_exist(void *pointer, const char *what)
{
    if (!pointer) {
        fprintf(stderr, "could not get %s\n", what);
        exit(1);
    }
    return pointer;
}

const char *samples_folder(void)
{
    const char *folder = getenv("SAMPLES");

    return folder && *folder ? folder : NULL;
}

void clip_read(Clip *clip, const char *name)
{
    char *path            = must_exist(av_append_path_component(samples_folder(), name), "memory");
    AVPacket *packet      = must_exist(av_packet_alloc(), "a packet");
    AVFormatContext *file = NULL;

    must_succeed(avformat_open_input(&file, path, NULL, NULL), path);
    while (clip->count < MAX_CLIP_FRAMES && av_read_frame(file, packet) >= 0) {
        if (file->streams[packet->stream_index]->codecpar->codec_type == AVMEDIA_TYPE_VIDEO)
            clip->packets[clip->count++] = must_exist(av_packet_clone(packet), "a packet");
        av_packet_unref(packet);
    }
    avformat_close_input(&file);
    av_packet_free(&packet);
    av_free(path);
}

void clip_free(Clip *clip)
{
    while (clip->count)
        av_packet_free(&clip->packets[--clip->count]);
}

static AVCodecContext *open_codec(AVCodecContext *context, const char *options, int cpu_flags)
{
    AVDictionary *dictionary = NULL;

    must_succeed(av_dict_parse_string(&dictionary, options, "=", ":", 0), options);
    av_force_cpu_flags(cpu_flags);
    must_succeed(avcodec_open2(context, NULL, &dictionary), "opening a codec");
    av_force_cpu_flags(-1);
    must_succeed(av_dict_count(dictionary) ? AVERROR_OPTION_NOT_FOUND : 0, options);
    return context;
}

static AVCodecContext *new_context(const AVCodec *codec, const char *name)
{
    return must_exist(codec ? avcodec_alloc_context3(codec) : NULL, name);
}

AVCodecContext *open_decoder(const char *name, const char *options, int cpu_flags)
{
    return open_codec(new_context(avcodec_find_decoder_by_name(name), name), options, cpu_flags);
}

AVCodecContext *open_encoder(const char *name, const char *options, int cpu_flags, const AVFrame *model)
{
    AVCodecContext *context = new_context(avcodec_find_encoder_by_name(name), name);

    context->width                  = model->width;
    context->height                 = model->height;
    context->pix_fmt                = model->format;
    context->framerate              = model->height == 480 ? (AVRational){ 30000, 1001 } : (AVRational){ 25, 1 };
    context->chroma_sample_location = AVCHROMA_LOC_TOPLEFT;
    context->time_base              = av_inv_q(context->framerate);
    return open_codec(context, options, cpu_flags);
}

int cpu_flags_up_to_avx2(void)
{
    return av_get_cpu_flags() & ~(AV_CPU_FLAG_AVX512 | AV_CPU_FLAG_AVX512ICL);
}

int cpu_flags_up_to_sse4(void)
{
#ifdef __x86_64__
    return av_get_cpu_flags() & (AV_CPU_FLAG_CMOV | AV_CPU_FLAG_MMX | AV_CPU_FLAG_MMXEXT | AV_CPU_FLAG_SSE |
                                 AV_CPU_FLAG_SSE2 | AV_CPU_FLAG_SSE3 | AV_CPU_FLAG_SSSE3 | AV_CPU_FLAG_SSE4);
#else
    return av_get_cpu_flags();
#endif
}

void clip_encode(Clip *clip, AVCodecContext **encoder, AVFrame *const *frames, int count)
{
    AVPacket *packet = must_exist(av_packet_alloc(), "a packet");

    for (int i = 0; i <= count; i++) {
        must_succeed(avcodec_send_frame(*encoder, i < count ? frames[i] : NULL), "encoding");
        while (clip->count < MAX_CLIP_FRAMES && avcodec_receive_packet(*encoder, packet) >= 0)
            clip->packets[clip->count++] = must_exist(av_packet_clone(packet), "a packet");
    }
    av_packet_free(&packet);
    avcodec_free_context(encoder);
}

AVFrame *decode_one(AVCodecContext *decoder, const AVPacket *packet)
{
    AVFrame *frame = must_exist(av_frame_alloc(), "a frame");

    must_succeed(avcodec_send_packet(decoder, packet), "decoding");
    must_succeed(avcodec_receive_frame(decoder, frame), "decoding");
    return frame;
}

AVFrame *encode_and_decode(AVCodecContext *encoder, const AVFrame *frame)
{
    AVCodecContext *decoder = open_decoder("dvvideo", "", -1);
    AVPacket *packet        = must_exist(av_packet_alloc(), "a packet");
    AVFrame *decoded;

    must_succeed(avcodec_send_frame(encoder, frame), "encoding");
    must_succeed(avcodec_receive_packet(encoder, packet), "encoding");
    decoded = decode_one(decoder, packet);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return decoded;
}
