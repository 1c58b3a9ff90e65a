/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The public muxing functions, for a context that has a child.
 */

#include "libavformat/internal.h"
#include "libavutil/fifo.h"
#include "libavutil/mem.h"

#include "hooks.h"
#include "stage.h"

int ff_acq_mux_intercepts(AVFormatContext *s)
{
    const AcqMux *mux = ffformatcontext(s)->acq_mux;

    return mux && mux->s == s;
}

static int init_child(AcqMux *mux, AVDictionary **options)
{
    int ret, reported;

    ffformatcontext(mux->child.s)->acq_mux = mux;

    ret = mux->streams_are_initialized = avformat_init_output(mux->child.s, options);
    reported                           = ff_acq_child_report(&mux->child);
    if (ret < 0 || reported < 0)
        return ret < 0 ? ret : reported;
    return mux->target->start ? mux->target->start(mux) : 0;
}

int ff_acq_mux_init_output(AVFormatContext *s, AVDictionary **options)
{
    AcqMux *mux;
    int ret;

    ff_acq_mux_free(s);
    if (!(mux = ffformatcontext(s)->acq_mux = av_mallocz(sizeof(*mux))))
        return AVERROR(ENOMEM);
    if ((ret = ff_acq_mux_set_up(mux, s, options ? *options : NULL)) >= 0 && (ret = init_child(mux, options)) >= 0)
        return mux->streams_are_initialized;
    ff_acq_mux_free(s);
    return ret;
}

int ff_acq_mux_write_header(AVFormatContext *s, AVDictionary **options)
{
    const AcqMux *earlier = ffformatcontext(s)->acq_mux;
    int ret               = earlier ? 0 : ff_acq_mux_init_output(s, options);
    AcqMux *mux           = ffformatcontext(s)->acq_mux;

    if (ret < 0)
        return ret;
    if ((ret = ff_acq_child_update(&mux->child)) < 0 || (ret = ff_acq_child_update_tags(&mux->child)) < 0 ||
        (ret = avformat_write_header(mux->child.s, NULL)) < 0 || (ret = ff_acq_child_report(&mux->child)) < 0) {
        ff_acq_mux_free(s);
        return ret;
    }
    return earlier ? mux->streams_are_initialized : AVSTREAM_INIT_IN_WRITE_HEADER;
}

static void report_frame_counts(AcqMux *mux)
{
    for (const AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++)
        if (mapping->kept)
            mapping->st->nb_frames = mapping->kept->nb_frames;
}

static int write_packet(AcqMux *mux, AVPacket *pkt, int interleaved)
{
    int ret = 0;

    /* Pictures that are held back need the muxer's own interleaving. */
    mux->is_interleaved = interleaved || mux->target->queues_pictures;
    if (interleaved && pkt->buf)
        av_packet_move_ref(mux->in, pkt);
    else
        ret = av_packet_ref(mux->in, pkt);
    if (ret >= 0)
        ret = ff_acq_mux_dispatch(mux, mux->in);
    av_packet_unref(mux->in);
    av_packet_unref(mux->out);
    return ret;
}

static int flush(AcqMux *mux, int interleaved)
{
    int ret = ff_acq_mux_flush(mux, 0);

    if (ret >= 0 && (interleaved || mux->target->queues_pictures))
        ret = av_interleaved_write_frame(mux->child.s, NULL);
    if (ret < 0 || interleaved)
        return ret;
    ret = av_write_frame(mux->child.s, NULL);
    return ret > 0 && mux->pictures.head ? 0 : ret;
}

int ff_acq_mux_write_frame(AVFormatContext *s, AVPacket *pkt, int interleaved)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;
    int ret     = ff_acq_child_update(&mux->child);

    if (ret >= 0)
        ret = pkt ? write_packet(mux, pkt, interleaved) : flush(mux, interleaved);
    if (pkt && interleaved)
        av_packet_unref(pkt);
    report_frame_counts(mux);
    return ret;
}

int ff_acq_mux_write_trailer(AVFormatContext *s)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;
    int ret     = ff_acq_child_update(&mux->child), step;

    /* Whatever has failed, what was written is worth a trailer. */
    if ((step = ff_acq_child_update_tags(&mux->child)) < 0 && ret >= 0)
        ret = step;
    if ((step = ff_acq_mux_flush(mux, 1)) < 0 && ret >= 0)
        ret = step;
    if (mux->target->finish && (step = mux->target->finish(mux)) < 0 && ret >= 0)
        ret = step;
    step = av_write_trailer(mux->child.s);
    report_frame_counts(mux);
    ff_acq_mux_free(s);
    return ret < 0 ? ret : step;
}

void ff_acq_mux_free(AVFormatContext *s)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;

    if (!ff_acq_mux_intercepts(s))
        return;
    if (mux->child.s)
        mux->child.s->pb = s->pb;
    ff_acq_child_uninit(&mux->child);
    if (mux->priv && mux->target->uninit)
        mux->target->uninit(mux);
    for (int i = 0; i < mux->nb_mappings; i++)
        ff_acq_data_stream_uninit(&mux->mappings[i].data);
    for (int i = 0; i < mux->nb_groups; i++) {
        AcqGroup *group = mux->groups[i];

        av_fifo_freep2(&group->unwritten);
        av_free(group->streams);
        ff_acq_order_uninit(&group->own_order);
        ff_acq_merge_uninit(&group->merged);
        av_free(group);
    }
    ff_acq_clip_xml_uninit(&mux->xml);
    ff_acq_order_uninit(&mux->order);
    avpriv_packet_list_free(&mux->pictures);
    av_packet_free(&mux->in);
    av_packet_free(&mux->out);
    av_free(mux->groups);
    av_free(mux->mappings);
    av_free(mux->priv);
    av_freep(&ffformatcontext(s)->acq_mux);
}
