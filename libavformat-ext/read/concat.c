/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The concat demuxer: each file's demuxer attaches the side data, and here the data streams are cut to fit.
 */

#include "hooks.h"
#include "reader.h"

int ff_acq_concat_options(const FFAcqOptions *options, AVDictionary **dict)
{
    int ret = 0;

    if (!options->enabled)
        ret = av_dict_set_int(dict, "acq", 0, AV_DICT_DONT_OVERWRITE);
    if (ret >= 0 && options->camera >= 0)
        ret = av_dict_set_int(dict, "acq_camera", options->camera, AV_DICT_DONT_OVERWRITE);
    if (ret >= 0 && options->float_order)
        ret = av_dict_set_int(dict, "float_order", options->float_order, AV_DICT_DONT_OVERWRITE);
    if (ret >= 0 && options->reorder)
        ret = av_dict_set_int(dict, "acq_reorder", 1, AV_DICT_DONT_OVERWRITE);
    return ret;
}

int ff_acq_concat_keeps(const AVStream *st)
{
    return !!ff_acq_codec_kinds(st->codecpar->codec_id);
}

static const AVCodecParameters *first_metadata(const AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (ff_acq_codec_kinds(s->streams[i]->codecpar->codec_id))
            return s->streams[i]->codecpar;
    return NULL;
}

static int compare_clips(const AVFormatContext *s, FFAcqReader *r, AcqBundle *bundle)
{
    if (!r->is_compared) {
        const AVCodecParameters *first = first_metadata(s), *own = first_metadata(r->s);
        int ret = first && own ? ff_acq_clip_xml_compare(first, own) : 0;

        if (ret < 0)
            return ret;
        r->clip_differences = ret;
        r->is_compared      = 1;
    }
    bundle->clip_differences = r->clip_differences;
    return 0;
}

int ff_acq_concat_read(AVFormatContext *s, AVFormatContext *file, AVPacket *pkt)
{
    uint8_t *bundle;
    int ret;

    file->flags = (file->flags & ~ACQ_FMT_FLAGS) | (s->flags & ACQ_FMT_FLAGS);
    if ((ret = av_read_frame(file, pkt)) >= 0 && acq_reader(file) &&
        (bundle = av_packet_get_side_data(pkt, ACQ_PKT_DATA_BUNDLE, NULL)) &&
        (ret = compare_clips(s, acq_reader(file), (AcqBundle *)bundle)) < 0)
        av_packet_unref(pkt);
    return ret;
}

int ff_acq_concat_adopts(const AVStream *st, const AVStream *source)
{
    return st->codecpar->codec_type == AVMEDIA_TYPE_UNKNOWN &&
           source->codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd') && acq_reader(cffstream(source)->fmtctx);
}

static int is_other_carrier(AVFormatContext *s, AcqTrack *track, const char *url, const AVStream *out)
{
    if (!out || out->codecpar->codec_id == track->codec_id)
        return 0;
    if (!track->warned_of_carrier)
        av_log(s, AV_LOG_WARNING, "The %s stream of '%s' is left out: stream %d is %s, as in an earlier file\n",
               avcodec_get_name(track->codec_id), url, out->index, avcodec_get_name(out->codecpar->codec_id));
    track->warned_of_carrier = 1;
    return 1;
}

int ff_acq_concat_drops(AVFormatContext *s, AVFormatContext *file, const AVPacket *pkt, int out_index, int64_t inpoint,
                        int after_outpoint)
{
    const FFAcqReader *r = acq_reader(file);
    AcqTrack *track      = r && pkt->stream_index < r->nb_streams ? r->streams[pkt->stream_index]->track : NULL;

    if (!track || !(track->announced || track->payload.seen))
        return 0;
    /* Metadata may be stored well ahead of its picture, so it must not end the file. */
    if (after_outpoint || is_other_carrier(s, track, file->url, out_index < 0 ? NULL : s->streams[out_index]))
        return 1;
    /* Before the in point, its times would be those of the previous file's frames. */
    return inpoint != AV_NOPTS_VALUE && pkt->pts != AV_NOPTS_VALUE &&
           pkt->pts < av_rescale_q(inpoint, AV_TIME_BASE_Q, track->st->time_base);
}
