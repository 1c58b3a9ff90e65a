/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H
#include "libavformat/mux.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "child.h"

int ff_acq_child_init(AcqChild *child, AVFormatContext *parent)
{
    AVFormatContext *s = child->s = avformat_alloc_context();
    int ret;

    child->parent = parent;
    if (!s)
        return AVERROR(ENOMEM);
    s->oformat    = parent->oformat;
    s->priv_data  = parent->priv_data;
    s->start_time = parent->start_time;
    s->duration   = parent->duration;
    s->bit_rate   = parent->bit_rate;
    if ((ret = av_opt_copy(s, parent)) < 0 || (ret = av_dict_copy(&s->metadata, parent->metadata, 0)) < 0)
        return ret;
    return ff_acq_child_update(child);
}

static AVStream *new_stream(AcqChild *child, AVStream *origin, int is_copy)
{
    AcqChildStream *streams = av_realloc_array(child->streams, child->nb_streams + 1, sizeof(*streams));
    AVStream *st;

    if (!streams)
        return NULL;
    child->streams = streams;
    if (!(st = is_copy ? ff_stream_clone(child->s, origin) : avformat_new_stream(child->s, NULL)))
        return NULL;
    streams[child->nb_streams++] = (AcqChildStream){ .origin = origin };
    return st;
}

AVStream *ff_acq_child_keep(AcqChild *child, AVStream *origin)
{
    AVStream *st = new_stream(child, origin, 1);

    if (!st)
        return NULL;
    child->streams[st->index].unused_par = st->codecpar;
    st->codecpar                         = origin->codecpar;
    return st;
}

AVStream *ff_acq_child_add(AcqChild *child, AVStream *origin, enum AVCodecID codec_id)
{
    AVStream *st = new_stream(child, origin, 0);

    if (!st || av_dict_copy(&st->metadata, origin->metadata, 0) < 0)
        return NULL;
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = codec_id;
    st->id                   = origin->id;
    st->disposition          = origin->disposition;
    st->time_base            = origin->time_base;
    return st;
}

static int copy_program(AcqChild *child, const AVProgram *original)
{
    AVProgram *program = av_new_program(child->s, original->id);

    if (!program)
        return AVERROR(ENOMEM);
    program->program_num = original->program_num;
    program->pmt_pid     = original->pmt_pid;
    for (unsigned i = 0; i < original->nb_stream_indexes; i++)
        for (unsigned j = 0; j < child->nb_streams; j++)
            if ((unsigned)child->streams[j].origin->index == original->stream_index[i])
                av_program_add_stream_index(child->s, program->id, j);
    return av_dict_copy(&program->metadata, original->metadata, 0);
}

/** The copy borrows the group's parameters. */
static int copy_stream_group(AcqChild *child, const AVStreamGroup *original)
{
    AVStreamGroup *group = avformat_stream_group_create(child->s, AV_STREAM_GROUP_PARAMS_TILE_GRID, NULL);
    int ret              = 0;

    if (!group)
        return AVERROR(ENOMEM);
    av_freep(&group->params.tile_grid);
    group->type        = original->type;
    group->params      = original->params;
    group->id          = original->id;
    group->disposition = original->disposition;
    for (unsigned i = 0; i < original->nb_streams; i++)
        for (unsigned j = 0; j < child->nb_streams && ret >= 0; j++)
            if (child->streams[j].origin == original->streams[i])
                ret = avformat_stream_group_add_stream(group, child->s->streams[j]);
    return ret < 0 ? ret : av_dict_copy(&group->metadata, original->metadata, 0);
}

int ff_acq_child_group_streams(AcqChild *child)
{
    int ret = 0;

    for (unsigned i = 0; i < child->parent->nb_programs && ret >= 0; i++)
        ret = copy_program(child, child->parent->programs[i]);
    for (unsigned i = 0; i < child->parent->nb_stream_groups && ret >= 0; i++)
        ret = copy_stream_group(child, child->parent->stream_groups[i]);
    return ret;
}

int ff_acq_child_update(AcqChild *child)
{
    const AVFormatContext *parent = child->parent;
    AVFormatContext *s            = child->s;
    char *url;

    s->pb                 = parent->pb;
    s->opaque             = parent->opaque;
    s->io_open            = parent->io_open;
    s->io_close2          = parent->io_close2;
    s->interrupt_callback = parent->interrupt_callback;
    s->flags              = parent->flags;
    s->chapters           = parent->chapters;
    s->nb_chapters        = parent->nb_chapters;
    if (!parent->url || (s->url && !strcmp(s->url, parent->url)))
        return 0;
    if (!(url = av_strdup(parent->url)))
        return AVERROR(ENOMEM);
    ff_format_set_url(s, url);
    return 0;
}

static int is_kept(const AcqChild *child, unsigned index)
{
    return !!child->streams[index].unused_par;
}

int ff_acq_child_update_tags(AcqChild *child)
{
    int ret = av_dict_copy(&child->s->metadata, child->parent->metadata, 0);

    for (unsigned i = 0; i < child->s->nb_streams && ret >= 0; i++)
        if (is_kept(child, i))
            ret = av_dict_copy(&child->s->streams[i]->metadata, child->streams[i].origin->metadata, 0);
    return ret;
}

static int replace_tags(AVDictionary **tags, const AVDictionary *source)
{
    av_dict_free(tags);
    return av_dict_copy(tags, source, 0);
}

int ff_acq_child_report(AcqChild *child)
{
    int ret = replace_tags(&child->parent->metadata, child->s->metadata);

    child->parent->priv_data = child->s->priv_data;
    if (ret >= 0)
        ret = av_opt_copy(child->parent, child->s);
    for (unsigned i = 0; i < child->s->nb_streams && ret >= 0; i++) {
        const AVStream *st = child->s->streams[i];
        AVStream *origin   = child->streams[i].origin;

        if (!is_kept(child, i))
            continue;
        origin->id            = st->id;
        origin->time_base     = st->time_base;
        origin->pts_wrap_bits = st->pts_wrap_bits;
        ret                   = replace_tags(&origin->metadata, st->metadata);
    }
    return ret;
}

void ff_acq_child_uninit(AcqChild *child)
{
    AVFormatContext *s = child->s;

    if (!s)
        return;
    if (ACQ_MUXER_STATE(s)->initialized && ffofmt(s->oformat)->deinit)
        ffofmt(s->oformat)->deinit(s);
    ACQ_MUXER_STATE(s)->initialized = 0;

    /* The trailer has freed the private data, or else the parent will. */
    child->parent->priv_data = s->priv_data;
    s->priv_data             = NULL;
    s->chapters              = NULL;
    s->nb_chapters           = 0;
    s->nb_streams            = child->nb_streams;
    for (unsigned i = 0; i < child->nb_streams; i++)
        if (is_kept(child, i))
            s->streams[i]->codecpar = child->streams[i].unused_par;
    for (unsigned i = 0; i < s->nb_stream_groups; i++)
        s->stream_groups[i]->type = AV_STREAM_GROUP_PARAMS_NONE;
    avformat_free_context(s);
    av_freep(&child->streams);
    child->s = NULL;
}
