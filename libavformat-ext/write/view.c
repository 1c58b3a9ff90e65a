/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/internal.h"
#include "libavutil/mem.h"

#include "view.h"

int ff_acq_view_init(AcqView *view, const AVFormatContext *s)
{
    if (s->nb_programs && !(view->programs = av_calloc(s->nb_programs, sizeof(*view->programs))))
        return AVERROR(ENOMEM);
    view->nb_programs = s->nb_programs;
    return 0;
}

/** Put the view's last stream into the programs that have origin. */
static int join_programs(AcqView *view, const AVFormatContext *s, const AVStream *origin)
{
    for (unsigned i = 0; i < view->nb_programs; i++) {
        AcqViewProgram *program = &view->programs[i];
        unsigned *indexes;

        for (unsigned j = 0; j < s->programs[i]->nb_stream_indexes; j++) {
            if (s->programs[i]->stream_index[j] != (unsigned)origin->index)
                continue;
            indexes = av_realloc_array(program->stream_index, program->nb_stream_indexes + 1, sizeof(*indexes));
            if (!indexes)
                return AVERROR(ENOMEM);
            indexes[program->nb_stream_indexes++] = view->nb_streams - 1;
            program->stream_index                 = indexes;
        }
    }
    return 0;
}

int ff_acq_view_keep(AcqView *view, const AVFormatContext *s, AVStream *st)
{
    AVStream **streams = av_realloc_array(view->streams, view->nb_streams + 1, sizeof(AVStream *));

    if (!streams)
        return AVERROR(ENOMEM);
    streams[view->nb_streams++] = st;
    view->streams               = streams;
    return join_programs(view, s, st);
}

static void swap_streams(AcqView *view, AVFormatContext *s)
{
    FFSWAP(AVStream **, view->streams, s->streams);
    FFSWAP(unsigned, view->nb_streams, s->nb_streams);
}

AVStream *ff_acq_view_add(AcqView *view, AVFormatContext *s, const AVStream *origin, enum AVCodecID codec_id)
{
    AVStream *st;

    swap_streams(view, s);
    st = avformat_new_stream(s, NULL);
    swap_streams(view, s);
    if (!st)
        return NULL;
    if (av_dynarray_add_nofree(&view->added, &view->nb_added, st) < 0) {
        ff_free_stream(&view->streams[--view->nb_streams]);
        return NULL;
    }
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = codec_id;
    st->id                   = origin->id;
    st->disposition          = origin->disposition;
    st->time_base            = origin->time_base;
    if (av_dict_copy(&st->metadata, origin->metadata, 0) < 0 || join_programs(view, s, origin) < 0)
        return NULL;
    return st;
}

void ff_acq_view_swap(AcqView *view, AVFormatContext *s)
{
    swap_streams(view, s);
    for (unsigned i = 0; i < s->nb_streams; i++)
        s->streams[i]->index = i;
    for (unsigned i = 0; i < view->nb_programs; i++) {
        FFSWAP(unsigned *, view->programs[i].stream_index, s->programs[i]->stream_index);
        FFSWAP(unsigned, view->programs[i].nb_stream_indexes, s->programs[i]->nb_stream_indexes);
    }
}

void ff_acq_view_uninit(AcqView *view)
{
    for (int i = 0; i < view->nb_added; i++)
        ff_free_stream(&view->added[i]);
    for (unsigned i = 0; i < view->nb_programs; i++)
        av_free(view->programs[i].stream_index);
    av_freep(&view->added);
    av_freep(&view->programs);
    av_freep(&view->streams);
}
