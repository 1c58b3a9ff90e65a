/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Gives a demuxer its reader, and takes it away.
 */

#include <string.h>

#include "config_components.h"

#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "../common/nut_tags.h"
#include "reader.h"
#include "separate.h"

/* NUT, HLS, DASH and whatever else has both pictures and one of our streams. */
static const AcqContainer other_container = { .max_delay = 5 * AV_TIME_BASE / 2, .is_transport = 1 };
static const AcqContainer playlist        = { .is_playlist = 1 };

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
    if (!may_have_metadata(s))
        return 0;
    return ff_acq_reader_create(s, strcmp(s->iformat->name, "concat") ? &other_container : &playlist);
}

void ff_acq_demux_close(AVFormatContext *s)
{
    FFAcqReader *r = acq_reader(s);

    if (!r)
        return;
    ff_acq_demux_flush(s);
    if (r->container->close)
        r->container->close(r);
    ff_acq_frame_uninit(&r->frame);
    ff_acq_frame_uninit(&r->values);
    while (r->programs) {
        AcqProgram *program = r->programs;

        while (program->tracks) {
            AcqTrack *track = program->tracks;

            program->tracks = track->next;
            av_packet_free(&track->probe_frame);
            ff_acq_packets_uninit(&track->timecode_packets);
            av_free(track);
        }
        r->programs = program->next;
        av_free(program);
    }
    for (int i = 0; i < r->nb_streams; i++) {
        ff_acq_separate_free(&r->streams[i]->separate);
        av_free(r->streams[i]->shown);
        av_free(r->streams[i]->avchd);
        av_free(r->streams[i]->tape);
        av_free(r->streams[i]);
    }
    av_free(r->streams);
    av_dict_free(&r->clip.tags);
    av_freep(&ffformatcontext(s)->acq_reader);
}
