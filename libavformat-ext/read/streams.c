/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the reader knows of each stream, and which of them the demuxer reads.
 */

#include "libavformat/avio_internal.h"
#include "libavformat/url.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "reader.h"

#define SMALL_READ_SIZE 2048

static const FFAcqOptions default_options = { .enabled = 1, .camera = -1 };
static const AcqContainer plain_container = { 0 };

int ff_acq_reader_create(AVFormatContext *s, const AcqContainer *container)
{
    FFAcqReader *r = acq_reader(s);

    if (r)
        return ff_acq_update_streams(r);
    if (!(r = av_mallocz(sizeof(*r))))
        return AVERROR(ENOMEM);
    r->s         = s;
    r->container = container ? container : &plain_container;
    if (!s->iformat->priv_class || !(r->options = ff_acq_option_field(s->priv_data, "acq")))
        r->options = &default_options;

    ffformatcontext(s)->acq_reader = r;
    return ff_acq_update_streams(r);
}

AcqTrack *ff_acq_add_track(FFAcqReader *r, AcqProgram *program, AVStream *st, enum AVCodecID codec_id)
{
    AcqTrack *track = av_mallocz(sizeof(*track)), **end = &program->tracks;

    if (!track)
        return NULL;
    while (*end)
        end = &(*end)->next;
    track->program        = program;
    track->st             = st;
    track->codec_id       = codec_id;
    track->complete_until = INT64_MIN;
    *end                  = track;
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
    stream->last_timestamp = stream->last_dts = stream->last_time = AV_NOPTS_VALUE;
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

/** @return the video that has a track's place among its program's tracks of the same codec, if they are as many */
static const AVStream *video_by_order(const FFAcqReader *r, const AcqTrack *track)
{
    const AVStream *video = NULL;
    int place = 0, count = 0;

    for (const AcqTrack *other = track->program->tracks; other; other = other->next) {
        place += other->codec_id == track->codec_id && other->st && other->st->index < track->st->index;
        count += other->codec_id == track->codec_id;
    }
    for (int i = 0; i < r->nb_streams; i++) {
        if (r->streams[i]->program != track->program || !ff_acq_is_picture_stream(r->streams[i]->st))
            continue;
        count--;
        if (!place--)
            video = r->streams[i]->st;
    }
    return count ? NULL : video;
}

int ff_acq_pair_track(const FFAcqReader *r, AcqTrack *track)
{
    int nb_videos = 0;

    if (!ff_acq_nth_video(r->s, 1))
        return av_dict_set(&track->st->metadata, ACQ_TAG_VIDEO, NULL, 0);
    for (int i = 0; i < r->nb_streams; i++)
        nb_videos += r->streams[i]->program == track->program && ff_acq_is_picture_stream(r->streams[i]->st);
    if (!track->video)
        track->video = nb_videos == 1 ? track->program->video : ff_acq_tagged_video(r->s, track->st);
    if (!track->video)
        track->video = video_by_order(r, track);
    return track->video
               ? av_dict_set_int(&track->st->metadata, ACQ_TAG_VIDEO, ff_acq_video_number(r->s, track->video), 0)
               : 0;
}

/** Read no more than needed while all picture and sound is discarded. */
static void size_reads(FFAcqReader *r)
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

static int may_hold_metadata(const AcqStream *stream)
{
    return stream->track || (stream->st->codecpar->codec_id == AV_CODEC_ID_SMPTE_KLV && !stream->foreign);
}

int ff_acq_read_demuxer(FFAcqReader *r, AVPacket *pkt, FFAcqReadFunc *read)
{
    const int nb_streams = r->nb_streams, joins = r->options->enabled || acq_gives_records(r);
    int ret;

    for (int i = 0; i < nb_streams; i++) {
        AcqStream *stream = r->streams[i];

        stream->own_discard = stream->st->discard;
        if (stream->is_listed)
            stream->st->discard = AVDISCARD_ALL;
        else if (joins && stream->program->reads_video && may_hold_metadata(stream))
            stream->st->discard = AVDISCARD_DEFAULT;
    }
    size_reads(r);
    ret = read(r->s, pkt);
    for (int i = 0; i < nb_streams; i++)
        r->streams[i]->st->discard = r->streams[i]->own_discard;
    return ret;
}

AcqWaiting *ff_acq_queue_append(FFAcqReader *r, AcqStream *stream, AVPacket *pkt)
{
    AcqWaiting *w = av_mallocz(sizeof(*w));

    if (!w || !(w->pkt = av_packet_alloc())) {
        av_free(w);
        return NULL;
    }
    av_packet_move_ref(w->pkt, pkt);
    w->stream     = stream;
    w->span.start = w->decoded = AV_NOPTS_VALUE;

    if (r->last)
        r->last->next = w;
    else
        r->first = w;
    r->last = w;
    r->nb_waiting++;
    r->waiting_bytes += w->counted_size = w->pkt->size;
    return w;
}

int ff_acq_is_local_file(AVIOContext *pb)
{
    const URLContext *url = pb && pb->seekable & AVIO_SEEKABLE_NORMAL ? ffio_geturlcontext(pb) : NULL;

    return url && av_match_name(url->prot->name, "file,fd");
}
