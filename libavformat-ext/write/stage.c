/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/internal.h"
#include "libavformat/mux.h"
#include "libavutil/fifo.h"
#include "libavutil/mem.h"

#include "hooks.h"
#include "stage.h"

static AcqMux *change_sides(AVFormatContext *s)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;

    ff_acq_view_swap(&mux->view, s);
    mux->is_inside = !mux->is_inside;
    return mux;
}

int ff_acq_mux_intercepts(AVFormatContext *s)
{
    const AcqMux *mux = ffformatcontext(s)->acq_mux;

    return mux && !mux->is_inside;
}

int ff_acq_mux_init_output(AVFormatContext *s, AVDictionary **options)
{
    AcqMux *mux;
    int ret, started;

    ff_acq_mux_free(s);
    if (!(mux = ffformatcontext(s)->acq_mux = av_mallocz(sizeof(*mux))))
        return AVERROR(ENOMEM);
    if ((ret = ff_acq_mux_plan(mux, s, options ? *options : NULL)) >= 0) {
        change_sides(s);
        ret = avformat_init_output(s, options);
        if (ret >= 0 && mux->target->start && (started = mux->target->start(mux)) < 0)
            ret = started;
        change_sides(s);
    }
    if (ret < 0)
        ff_acq_mux_free(s);
    return ret;
}

int ff_acq_mux_write_header(AVFormatContext *s)
{
    int ret;

    change_sides(s);
    ret = avformat_write_header(s, NULL);
    change_sides(s);
    return ret;
}

int ff_acq_mux_write_frame(AVFormatContext *s, AVPacket *pkt, int interleaved)
{
    AcqMux *mux = change_sides(s);
    int ret;

    if (pkt) {
        /* Pictures that are held back need the muxer's own interleaving. */
        mux->is_interleaved = interleaved || mux->target->write_picture;
        if ((ret = av_packet_ref(mux->in, pkt)) >= 0)
            ret = ff_acq_mux_route(mux, mux->in);
        av_packet_unref(mux->in);
        av_packet_unref(mux->out);
        if (interleaved)
            av_packet_unref(pkt);
    } else if (!interleaved) {
        ret = av_write_frame(s, NULL);
    } else if ((ret = ff_acq_mux_flush(mux)) >= 0) {
        ret = av_interleaved_write_frame(s, NULL);
    }
    change_sides(s);
    return ret;
}

int ff_acq_mux_write_trailer(AVFormatContext *s)
{
    int flushed = ff_acq_mux_flush(change_sides(s));
    int ret     = av_write_trailer(s);

    change_sides(s);
    ff_acq_mux_free(s);
    return flushed < 0 ? flushed : ret;
}

void ff_acq_mux_free(AVFormatContext *s)
{
    FFFormatContext *si = ffformatcontext(s);
    AcqMux *mux         = si->acq_mux;

    if (!mux)
        return;
    if (si->initialized && ffofmt(s->oformat)->deinit) {
        change_sides(s);
        ffofmt(s->oformat)->deinit(s);
        change_sides(s);
    }
    si->initialized = 0;
    if (mux->priv && mux->target->uninit)
        mux->target->uninit(mux);
    for (int i = 0; i < mux->nb_routes; i++)
        ff_acq_source_uninit(&mux->routes[i].source);
    for (int i = 0; i < mux->nb_groups; i++) {
        AcqGroup *group = mux->groups[i];

        av_fifo_freep2(&group->unwritten);
        av_free(group->sources);
        av_free(group->order.slots);
        ff_acq_merge_uninit(&group->merged);
        av_free(group);
    }
    ff_acq_view_uninit(&mux->view);
    av_packet_free(&mux->in);
    av_packet_free(&mux->out);
    av_free(mux->groups);
    av_free(mux->routes);
    av_free(mux->priv);
    av_freep(&si->acq_mux);
}
