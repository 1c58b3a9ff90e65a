/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The reader's life, and what it knows of each stream.
 */

#include <string.h>

#include "config_components.h"

#include "libavformat/avio_internal.h"
#include "libavformat/url.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "../common/nut_tags.h"
#include "reader.h"

/* Timestamps are clipped to MAX_TIME (4 years), which leaves room for thousands of jumps back. */
#define MAX_TIME   (INT64_C(1) << 47)
#define EPOCH_STEP (4 * MAX_TIME)
#define MAX_EPOCH  (INT64_MAX / 2)

/* Some encoders send metadata in the pictures' coded order, which is no jump. */
#define MAX_DISORDER (AV_TIME_BASE / 4)

#define SMALL_READ_SIZE 2048

static const FFAcqOptions default_options = { .enabled = 1, .camera = -1 };

/* NUT, HLS, DASH and whatever else has both pictures and one of our streams. */
static const AcqContainer other_container = { .patience = 5 * AV_TIME_BASE / 2, .is_transport = 1 };

int ff_acq_reader_create(AVFormatContext *s, const AcqContainer *container)
{
    FFAcqReader *r = av_mallocz(sizeof(*r));

    if (!r)
        return AVERROR(ENOMEM);
    r->s         = s;
    r->container = container;
    if (!s->iformat->priv_class || !(r->options = ff_acq_option_field(s->priv_data, "acq")))
        r->options = &default_options;

    ffformatcontext(s)->acq_reader = r;
    return ff_acq_update_streams(r);
}

static int may_have_metadata(const AVFormatContext *s)
{
    int has_video = 0, has_data = 0;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        const enum AVCodecID codec_id = s->streams[i]->codecpar->codec_id;

        has_video |= ff_acq_is_picture_stream(s->streams[i]);
        has_data |= ff_acq_codec_kinds(codec_id) || codec_id == AV_CODEC_ID_SMPTE_KLV;
    }
    /* Without pictures, there is still RDD 18 to be told from other KLV. */
    return has_data && (has_video || av_match_name(s->iformat->name, "hls,nut"));
}

static void name_nut_codecs(AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVCodecParameters *par = s->streams[i]->codecpar;

        if (par->codec_type == AVMEDIA_TYPE_DATA && !par->codec_id)
            par->codec_id = ff_codec_get_id(acq_nut_tags, par->codec_tag);
    }
}

int ff_acq_demux_open(AVFormatContext *s)
{
    if (!strcmp(s->iformat->name, "nut"))
        name_nut_codecs(s);
    if (CONFIG_MOV_DEMUXER && av_match_name("mov", s->iformat->name))
        return ff_acq_mov_open(s);
    if (!strcmp(s->iformat->name, "mpegts"))
        return ff_acq_mpegts_open(s);
    /* Each file of a concat list has a reader of its own. */
    if (acq_reader(s) || !strcmp(s->iformat->name, "concat") || !may_have_metadata(s))
        return 0;
    return ff_acq_reader_create(s, &other_container);
}

void ff_acq_demux_close(AVFormatContext *s)
{
    FFAcqReader *r = acq_reader(s);

    if (!r)
        return;
    ff_acq_demux_flush(s);
    if (r->container->close)
        r->container->close(r);
    ff_acq_packets_uninit(&r->packets);
    while (r->programs) {
        AcqProgram *program = r->programs;

        while (program->tracks) {
            AcqTrack *track = program->tracks;

            program->tracks = track->next;
            ff_acq_payload_uninit(&track->payload);
            av_packet_free(&track->probe_frame);
            ff_acq_packets_uninit(&track->timecode_packets);
            av_free(track);
        }
        r->programs = program->next;
        av_free(program);
    }
    for (int i = 0; i < r->nb_streams; i++)
        av_free(r->streams[i]);
    av_free(r->streams);
    av_dict_free(&r->clip.tags);
    av_freep(&ffformatcontext(s)->acq_reader);
}

AcqTrack *ff_acq_add_track(FFAcqReader *r, AcqProgram *program, AVStream *st, enum AVCodecID codec_id)
{
    AcqTrack *track = av_mallocz(sizeof(*track));

    if (!track)
        return NULL;
    track->next           = program->tracks;
    track->program        = program;
    track->st             = st;
    track->codec_id       = codec_id;
    track->complete_until = INT64_MIN;
    program->tracks       = track;
    r->has_tracks         = 1;
    return track;
}

static AcqProgram *get_program(FFAcqReader *r, const AVStream *st)
{
    const AVProgram *id = av_find_program_from_stream(r->s, NULL, st->index);
    AcqProgram *program;

    for (program = r->programs; program; program = program->next)
        if (program->id == id)
            return program;
    if (!(program = av_mallocz(sizeof(*program))))
        return NULL;
    program->next = r->programs;
    program->id   = id;
    program->now  = INT64_MIN;
    r->programs   = program;
    return program;
}

static int add_stream(FFAcqReader *r, AVStream *st)
{
    AcqStream *stream = av_mallocz(sizeof(*stream));

    if (!stream || !(stream->program = get_program(r, st)) ||
        av_dynarray_add_nofree(&r->streams, &r->nb_streams, stream) < 0) {
        av_free(stream);
        return AVERROR(ENOMEM);
    }
    stream->st             = st;
    stream->last_timestamp = stream->last_dts = AV_NOPTS_VALUE;
    return 0;
}

static int update_stream(FFAcqReader *r, AcqStream *stream)
{
    AVStream *st            = stream->st;
    enum AVCodecID codec_id = st->codecpar->codec_id;

    /* A transport stream's packets may come before the table that names their program. */
    if (r->container->is_transport && !stream->program->id && !stream->track) {
        AcqProgram *program = get_program(r, st);

        if (!program)
            return AVERROR(ENOMEM);
        stream->program = program;
    }
    if (!stream->track && ff_acq_codec_kinds(codec_id) &&
        !(stream->track = ff_acq_add_track(r, stream->program, st, codec_id)))
        return AVERROR(ENOMEM);
    if (ff_acq_is_picture_stream(st)) {
        if (!stream->program->video)
            stream->program->video = st;
        stream->program->reads_video |= st->discard < AVDISCARD_ALL;
    }
    return 0;
}

int ff_acq_update_streams(FFAcqReader *r)
{
    int ret;

    while (r->nb_streams < (int)r->s->nb_streams)
        if ((ret = add_stream(r, r->s->streams[r->nb_streams])) < 0)
            return ret;
    for (AcqProgram *program = r->programs; program; program = program->next)
        program->reads_video = 0;
    for (int i = 0; i < r->nb_streams; i++)
        if ((ret = update_stream(r, r->streams[i])) < 0)
            return ret;
    return 0;
}

static int is_rate(AVRational rate)
{
    return rate.num > 0 && rate.den > 0 && av_q2d(rate) >= 0.001 && av_q2d(rate) <= 10000;
}

AVRational ff_acq_frame_rate(const FFAcqReader *r, const AcqProgram *program, const AVStream *st)
{
    const AVStream *timed = program->video ? program->video : st;

    if (!timed)
        return (AVRational){ 0, 1 };
    if (r->container->has_edit_units && is_rate(av_inv_q(timed->time_base)))
        return av_inv_q(timed->time_base);
    if (is_rate(timed->avg_frame_rate))
        return timed->avg_frame_rate;
    return is_rate(timed->r_frame_rate) ? timed->r_frame_rate : (AVRational){ 0, 1 };
}

int64_t ff_acq_frame_duration(const FFAcqReader *r, const AcqProgram *program, const AVStream *st)
{
    const AVRational rate = ff_acq_frame_rate(r, program, st);

    return rate.num ? av_rescale(AV_TIME_BASE, rate.den, rate.num) : 0;
}

static int64_t to_time_base(const AVStream *st, int64_t timestamp)
{
    return av_clip64(av_rescale_q(timestamp, st->time_base, AV_TIME_BASE_Q), -MAX_TIME, MAX_TIME);
}

int64_t ff_acq_time(const AcqStream *stream, int64_t timestamp)
{
    return timestamp == AV_NOPTS_VALUE ? AV_NOPTS_VALUE : stream->epoch + to_time_base(stream->st, timestamp);
}

void ff_acq_follow_clock(FFAcqReader *r, AcqStream *stream, int64_t timestamp)
{
    AcqProgram *program = stream->program;
    int64_t time, step_back;

    if (!r->container->is_transport || timestamp == AV_NOPTS_VALUE)
        return;
    time      = to_time_base(stream->st, timestamp);
    step_back = stream->last_timestamp == AV_NOPTS_VALUE ? 0 : stream->last_timestamp - time;

    if (step_back > MAX_DISORDER) {
        if (stream->epoch == program->epoch && program->epoch < MAX_EPOCH) {
            program->epoch += EPOCH_STEP;
            program->previous_end = stream->last_timestamp;
        }
        stream->epoch = program->epoch;
    } else if (stream->epoch != program->epoch) {
        /* Another stream has jumped. This one may be finishing the old part, or have paused since before it ended. */
        if (stream->last_timestamp == AV_NOPTS_VALUE || time - stream->last_timestamp > MAX_DISORDER ||
            time > program->previous_end + ff_acq_patience(r, program))
            stream->epoch = program->epoch;
    } else if (stream->track) {
        stream->track->disorder = FFMAX(stream->track->disorder, step_back);
    }
    stream->last_timestamp = time;
}

void ff_acq_size_reads(FFAcqReader *r)
{
    AVIOContext *pb = r->s->pb;
    int only_data   = r->has_tracks && !r->container->is_transport;

    for (int i = 0; only_data && i < r->nb_streams; i++)
        only_data = r->streams[i]->track || r->streams[i]->st->discard >= AVDISCARD_ALL;

    /* Left alone, each jump over a picture would read a buffer's worth of it. */
    if (only_data && !r->buffer_size && ff_acq_is_local_file(pb)) {
        r->buffer_size                        = ffiocontext(pb)->orig_buffer_size;
        r->short_seek                         = ffiocontext(pb)->short_seek_threshold;
        ffiocontext(pb)->orig_buffer_size     = SMALL_READ_SIZE;
        ffiocontext(pb)->short_seek_threshold = SMALL_READ_SIZE;
    } else if (!only_data && r->buffer_size) {
        ffiocontext(pb)->orig_buffer_size     = r->buffer_size;
        ffiocontext(pb)->short_seek_threshold = r->short_seek;
        r->buffer_size                        = 0;
    }
}

int ff_acq_is_local_file(AVIOContext *pb)
{
    const URLContext *url = pb && pb->seekable & AVIO_SEEKABLE_NORMAL ? ffio_geturlcontext(pb) : NULL;

    return url && av_match_name(url->prot->name, "file,fd");
}
