/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/avcodec.h"
#include "libavcodec/bsf.h"
#include "libavformat/avformat.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "convert.h"

#define IO_BUFFER_SIZE 4096
#define MAX_STREAMS    16

/* A few bytes of a table can stand for hours of frames. */
#define MAX_PACKETS 200
#define MAX_OUTPUT  (2 << 20)

#define MAX_ALLOCATION (64 << 20)

typedef struct File {
    const uint8_t *data; ///< NULL for output, which is dropped
    int64_t size, position;
} File;

typedef struct Job {
    const Conversion *conversion;
    File source, sink;
    AVIOContext *reader, *writer;
    AVFormatContext *in, *out;
    AVCodecContext *decoder, *encoder;
    AVBSFContext *filter;
    AVPacket *packet;
    AVFrame *frame;
    AVStream *targets[MAX_STREAMS];
    int filtered, transcoded; ///< input stream indexes
    int written;
} Job;

static int read_file(void *opaque, uint8_t *buffer, int size)
{
    File *file = opaque;

    if (file->position >= file->size)
        return AVERROR_EOF;
    size = (int)FFMIN(size, file->size - file->position);
    memcpy(buffer, file->data + file->position, size);
    file->position += size;
    return size;
}

static int write_file(void *opaque, av_unused const uint8_t *buffer, int size)
{
    File *file = opaque;

    file->position += size;
    file->size = FFMAX(file->size, file->position);
    return file->size > MAX_OUTPUT ? AVERROR(ENOSPC) : size;
}

static int64_t seek_file(void *opaque, int64_t offset, int whence)
{
    File *file = opaque;

    if (whence == AVSEEK_SIZE)
        return file->size;
    if (whence != SEEK_SET || offset < 0)
        return AVERROR(EINVAL);
    return file->position = offset;
}

static AVIOContext *open_file(File *file, int writing, int seekable)
{
    uint8_t *buffer = av_malloc(IO_BUFFER_SIZE);
    AVIOContext *io = buffer ? avio_alloc_context(buffer, IO_BUFFER_SIZE, writing, file, writing ? NULL : read_file,
                                                  writing ? write_file : NULL, seekable ? seek_file : NULL)
                             : NULL;

    if (!io)
        av_free(buffer);
    return io;
}

static void close_file(AVIOContext **io)
{
    if (*io)
        av_freep(&(*io)->buffer);
    avio_context_free(io);
}

static int open_input(Job *job)
{
    AVDictionary *options = NULL;
    int ret;

    job->reader = open_file(&job->source, 0, !job->conversion->from_pipe);
    if (!job->reader || !(job->in = avformat_alloc_context()))
        return AVERROR(ENOMEM);
    job->in->pb          = job->reader;
    job->in->max_streams = MAX_STREAMS;
    job->in->flags |= AVFMT_FLAG_CUSTOM_IO;
    /* FFmpeg's own decoders are not under test. */
    if (!(job->in->codec_whitelist = av_strdup("dv314")))
        return AVERROR(ENOMEM);
    if ((ret = av_dict_parse_string(&options, job->conversion->demuxer_options, "=", ":", 0)) >= 0)
        ret = avformat_open_input(&job->in, NULL, av_find_input_format(job->conversion->demuxer), &options);
    av_dict_free(&options);
    return ret < 0 ? ret : avformat_find_stream_info(job->in, NULL);
}

static int open_codecs(Job *job, const AVStream *stream)
{
    int ret;

    job->decoder = avcodec_alloc_context3(avcodec_find_decoder_by_name("dv314"));
    job->encoder = avcodec_alloc_context3(avcodec_find_encoder_by_name("dv314"));
    if (!job->decoder || !job->encoder)
        return AVERROR(ENOMEM);
    job->transcoded         = stream->index;
    job->encoder->time_base = av_inv_q(stream->avg_frame_rate);
    if ((ret = avcodec_parameters_to_context(job->encoder, stream->codecpar)) < 0 ||
        (ret = avcodec_open2(job->decoder, NULL, NULL)) < 0)
        return ret;
    return avcodec_open2(job->encoder, NULL, NULL);
}

static int open_filter(Job *job, const AVStream *stream)
{
    int ret;

    if ((ret = av_bsf_alloc(av_bsf_get_by_name(job->conversion->filter), &job->filter)) < 0 ||
        (ret = av_set_options_string(job->filter->priv_data, job->conversion->filter_options, "=", ":")) < 0 ||
        (ret = avcodec_parameters_copy(job->filter->par_in, stream->codecpar)) < 0)
        return ret;
    job->filter->time_base_in = stream->time_base;
    return av_bsf_init(job->filter);
}

static int add_stream(Job *job, const AVStream *stream)
{
    const AVCodecParameters *parameters = stream->codecpar;
    AVStream *target;
    int ret;

    if (stream->index == job->filtered) {
        if ((ret = open_filter(job, stream)) < 0)
            return ret;
        parameters = job->filter->par_out;
    }
    if (job->conversion->transcode && !job->decoder && parameters->codec_id == AV_CODEC_ID_DVVIDEO &&
        (ret = open_codecs(job, stream)) < 0)
        return ret;
    if (!(target = job->targets[stream->index] = avformat_new_stream(job->out, NULL)))
        return AVERROR(ENOMEM);
    target->time_base           = stream->time_base;
    target->avg_frame_rate      = stream->avg_frame_rate;
    ret                         = avcodec_parameters_copy(target->codecpar, parameters);
    target->codecpar->codec_tag = 0;
    /* No decoder has told it, and FFmpeg 9.0's MXF muxer needs one. */
    if (parameters->codec_type == AVMEDIA_TYPE_VIDEO && parameters->format < 0)
        target->codecpar->format = AV_PIX_FMT_YUV420P;
    return ret;
}

static int open_output(Job *job)
{
    AVDictionary *options = NULL;
    int ret               = avformat_alloc_output_context2(&job->out, NULL, job->conversion->muxer, NULL);

    if (ret < 0)
        return ret;
    if (!(job->out->pb = job->writer = open_file(&job->sink, 1, 1)))
        return AVERROR(ENOMEM);
    for (int i = (int)job->in->nb_streams - 1; job->conversion->filter && i >= 0; i--)
        if (job->in->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_DATA || (!i && job->filtered < 0))
            job->filtered = i;
    for (unsigned i = 0; i < job->in->nb_streams; i++) {
        const AVCodecParameters *parameters = job->in->streams[i]->codecpar;

        if (parameters->codec_id && (!job->conversion->data_only || parameters->codec_type == AVMEDIA_TYPE_DATA) &&
            (ret = add_stream(job, job->in->streams[i])) < 0)
            return ret;
    }
    if ((ret = av_dict_parse_string(&options, job->conversion->muxer_options, "=", ":", 0)) >= 0)
        ret = avformat_write_header(job->out, &options);
    av_dict_free(&options);
    return ret;
}

static int transcode(Job *job)
{
    int ret = avcodec_send_packet(job->decoder, job->packet);

    av_packet_unref(job->packet);
    if (ret < 0 || (ret = avcodec_receive_frame(job->decoder, job->frame)) < 0 ||
        (ret = avcodec_send_frame(job->encoder, job->frame)) < 0)
        return ret;
    return avcodec_receive_packet(job->encoder, job->packet);
}

static int write_packet(Job *job, int index)
{
    av_packet_rescale_ts(job->packet, job->in->streams[index]->time_base, job->targets[index]->time_base);
    job->packet->stream_index = job->targets[index]->index;
    job->written++;
    return av_interleaved_write_frame(job->out, job->packet);
}

static int pass_on(Job *job)
{
    int index = job->packet->stream_index, ret = 0;

    if (index >= MAX_STREAMS || !job->targets[index])
        return 0;
    if (index == job->transcoded && (ret = transcode(job)) < 0)
        return ret;
    if (index != job->filtered)
        return write_packet(job, index);
    /* To a filter, a packet with nothing in it means the end. */
    if (job->packet->data || job->packet->side_data_elems)
        ret = av_bsf_send_packet(job->filter, job->packet);
    while (ret >= 0 && (ret = av_bsf_receive_packet(job->filter, job->packet)) >= 0)
        ret = write_packet(job, index);
    return ret == AVERROR(EAGAIN) ? 0 : ret;
}

static int read_all(Job *job)
{
    int ret = 0;

    for (int count = 0; ret >= 0 && count < MAX_PACKETS; count++) {
        if ((ret = av_read_frame(job->in, job->packet)) >= 0)
            ret = pass_on(job);
        av_packet_unref(job->packet);
    }
    return ret == AVERROR_EOF ? 0 : ret;
}

static int run(Job *job)
{
    int ret;

    job->packet = av_packet_alloc();
    job->frame  = av_frame_alloc();
    if (!job->packet || !job->frame)
        return AVERROR(ENOMEM);
    if ((ret = open_input(job)) < 0)
        return ret;
    if ((ret = open_output(job)) >= 0) {
        int read_status = read_all(job);

        ret = av_write_trailer(job->out);
        ret = read_status < 0 ? read_status : ret;
    }
    if (job->conversion->seek &&
        av_seek_frame(job->in, -1, FFMAX(job->in->duration, 0) / 2, AVSEEK_FLAG_BACKWARD) >= 0) {
        memset(job->targets, 0, sizeof(job->targets));
        read_all(job);
    }
    return ret;
}

int convert(const Conversion *conversion, const uint8_t *data, size_t size)
{
    Job job = { .conversion = conversion, .source = { data, (int64_t)size, 0 }, .filtered = -1, .transcoded = -1 };
    int ret = run(&job);

    avformat_close_input(&job.in);
    avformat_free_context(job.out);
    close_file(&job.reader);
    close_file(&job.writer);
    avcodec_free_context(&job.decoder);
    avcodec_free_context(&job.encoder);
    av_bsf_free(&job.filter);
    av_packet_free(&job.packet);
    av_frame_free(&job.frame);
    return ret < 0 ? ret : job.written;
}

void convert_any(const Conversion *conversions, size_t count, const uint8_t *data, size_t size)
{
    int choice            = size ? data[--size] : 0;
    Conversion conversion = conversions[choice / 2 % count];

    conversion.from_pipe = choice & 1;
    conversion.seek      = !conversion.from_pipe;
    av_log_set_level(AV_LOG_QUIET);
    /* FFmpeg's demuxers allocate what a damaged length asks for. */
    av_max_alloc(MAX_ALLOCATION);
    convert(&conversion, data, size);
}
