/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/fifo.h"
#include "libavutil/mem.h"

#include "inputs.h"

static AcqInput **inputs;
static int nb_inputs;

AcqInput *acq_input(const InputFile *file)
{
    return inputs[file->index];
}

/** -match is an option of the table demuxer, and we take it for any file. */
static int read_match(AcqInput *input, const char *text)
{
    static const char *const names[] = { "auto", "frame", "timecode" };

    for (size_t i = 0; text && i < FF_ARRAY_ELEMS(names); i++) {
        if (!strcmp(text, names[i])) {
            input->match = i;
            return 0;
        }
    }
    if (text)
        av_log(input->file, AV_LOG_ERROR, "-match takes auto, frame or timecode, not '%s'.\n", text);
    return text ? AVERROR(EINVAL) : 0;
}

int acq_open_input(InputFile *file, const OptionsContext *o, int64_t duration, AVFormatContext **s, const char *url,
                   const AVInputFormat *format)
{
    AcqInput *input = allocate_array_elem(&inputs, sizeof(*input), &nb_inputs);
    int ret         = input ? AVERROR(ff_mutex_init(&input->lock, NULL)) : AVERROR(ENOMEM);

    if (ret >= 0) {
        input->file          = file;
        input->duration      = duration;
        input->accurate_seek = o->accurate_seek;
        input->loops         = o->loop;
        ret                  = read_match(input, ff_acq_tag(o->g->format_opts, "match"));
    }
    if (ret < 0) {
        avformat_free_context(*s);
        *s = NULL;
        return ret;
    }
    /* A list of files reads pictures while it is probed, before anybody knows whether their records are wanted. */
    (*s)->flags |= ACQ_FMT_FLAG_RECORDS;
    if ((ret = avformat_open_input(s, url, format, &o->g->format_opts)) < 0)
        return ret;
    /* -fflags replaces all flags. */
    (*s)->flags |= ACQ_FMT_FLAG_RECORDS;
    return av_dict_set(&o->g->format_opts, "match", NULL, 0);
}

int acq_new_input_stream(InputStream *ist, const OptionsContext *o)
{
    AcqInput *input        = acq_input(ist->file);
    AcqInputStream *stream = allocate_array_elem(&input->streams, sizeof(*stream), &input->nb_streams);

    if (!stream)
        return AVERROR(ENOMEM);
    stream->ist          = ist;
    stream->scale        = 1;
    stream->average_rate = ist->st->avg_frame_rate;
    opt_match_per_stream_dbl(ist, &o->ts_scale, ist->file->ctx, ist->st, &stream->scale);
    if (!(stream->scale > 0))
        stream->scale = 1;
    return 0;
}

int acq_kinds(const InputStream *ist)
{
    return avpriv_acq_stream_kinds(ist->file->ctx, ist->st);
}

int acq_has_data(const InputFile *file)
{
    for (int i = 0; i < file->nb_streams; i++)
        if (acq_is_data(file->streams[i]) && file->streams[i]->user_set_discard != AVDISCARD_ALL)
            return 1;
    return 0;
}

AcqInputStream *acq_describe(const InputStream *ist)
{
    const InputFile *file = ist->file;
    AcqInputStream *stream;
    AcqClipInfo info;

    if (avpriv_acq_clip_info(file->ctx, ist->st, file->start_time, &info) < 0)
        return NULL;
    stream       = acq_stream(info.st->index < file->nb_streams ? file->streams[info.st->index] : ist);
    stream->info = info;
    return stream;
}

int acq_check_tables(void)
{
    AVRational rate = { 0, 0 };
    int ret         = 0;

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        const AVRational own = av_guess_frame_rate(ist->file->ctx, ist->st, NULL);

        if (ff_acq_is_picture_stream(ist->st) && ff_acq_is_rate(own) && (!rate.num || av_cmp_q(own, rate) > 0))
            rate = own;
    }
    for (int i = 0; i < nb_inputs && ret >= 0; i++)
        ret = avpriv_acq_check_table(inputs[i]->file->ctx, rate, inputs[i]->match);
    return ret;
}

int acq_only_leads(const InputStream *ist)
{
    return acq_stream(ist)->leads && !acq_stream(ist)->is_copied;
}

int acq_filter_packet(AVBSFContext *bsf, AVPacket *pkt, AcqPackets *out)
{
    const AVPacket source = pkt ? *pkt : (AVPacket){ 0 };
    AVPacket *filtered;
    int ret;

    if (!bsf) {
        if (pkt && !(filtered = ff_acq_packets_grow(out)))
            return AVERROR(ENOMEM);
        if (pkt)
            av_packet_move_ref(filtered, pkt);
        return 0;
    }
    if (pkt)
        av_packet_rescale_ts(pkt, pkt->time_base, bsf->time_base_in);
    for (ret = av_bsf_send_packet(bsf, pkt); ret >= 0;) {
        if (!(filtered = ff_acq_packets_grow(out)))
            return AVERROR(ENOMEM);
        if ((ret = av_bsf_receive_packet(bsf, filtered)) < 0) {
            out->count--;
        } else {
            filtered->stream_index = source.stream_index;
            filtered->opaque       = source.opaque;
            filtered->time_base    = bsf->time_base_out;
        }
    }
    if (pkt)
        av_packet_unref(pkt);
    if (ret == AVERROR(EAGAIN) || ret == AVERROR_EOF)
        return 0;
    av_log(bsf, AV_LOG_ERROR, "Error applying bitstream filters to a packet: %s\n", av_err2str(ret));
    return ret;
}

static void free_input(AcqInput *input)
{
    AVPacket *pkt;

    for (int i = 0; i < input->nb_streams; i++) {
        av_bsf_free(&input->streams[i]->bsf);
        av_free(input->streams[i]->filters);
        av_free(input->streams[i]->histories);
        av_free(input->streams[i]);
    }
    for (int i = 0; i < input->nb_consumers; i++) {
        while (input->consumers[i]->queue && av_fifo_read(input->consumers[i]->queue, &pkt, 1) >= 0)
            av_packet_free(&pkt);
        av_fifo_freep2(&input->consumers[i]->queue);
        av_free(input->consumers[i]);
    }
    ff_mutex_destroy(&input->lock);
    av_free(input->streams);
    av_free(input->consumers);
    av_free(input->codec_ids);
    av_free(input);
}

void acq_free_inputs(void)
{
    while (nb_inputs)
        free_input(inputs[--nb_inputs]);
    av_freep(&inputs);
}
