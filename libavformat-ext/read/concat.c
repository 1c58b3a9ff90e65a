/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The concat demuxer. Each file's reader makes the records, and here they are fitted to the list's streams, which are
 * those of the first file.
 */

#include "libavcodec/ext/bsf/anc_codec.h"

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

int ff_acq_concat_adopts(const AVStream *st, const AVStream *source)
{
    return st->codecpar->codec_type == AVMEDIA_TYPE_UNKNOWN && ff_acq_is_timecode_track(source) &&
           acq_reader(cffstream(source)->fmtctx);
}

static int is_alike(const AVStream *a, const AVStream *b)
{
    return a->codecpar->codec_type == b->codecpar->codec_type &&
           (a->codecpar->codec_type != AVMEDIA_TYPE_DATA || a->codecpar->codec_id == b->codecpar->codec_id);
}

/** @return the stream of another file that has the same place among its like, or NULL */
static const AVStream *find_counterpart(const AVFormatContext *own, const AVStream *st, const AVFormatContext *other)
{
    int place = 0;

    for (int i = 0; i < st->index; i++)
        place += is_alike(own->streams[i], st);
    for (unsigned i = 0; i < other->nb_streams; i++)
        if (is_alike(other->streams[i], st) && !place--)
            return other->streams[i];
    return NULL;
}

static const AVCodecParameters *first_metadata(const AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (ff_acq_concat_keeps(s->streams[i]))
            return s->streams[i]->codecpar;
    return NULL;
}

int ff_acq_concat_match(AVFormatContext *s, const AVFormatContext *file, int index, int is_first)
{
    const AVStream *st = file->streams[index], *found = find_counterpart(file, st, s);

    /* MXF has its time code on the file, and the list takes over only the streams' tags. */
    if (is_first && ff_acq_concat_keeps(st) && ff_acq_tag(file->metadata, "timecode"))
        av_dict_set(&s->metadata, "timecode", ff_acq_tag(file->metadata, "timecode"), 0);
    if (is_first || (!first_metadata(s) && !first_metadata(file)))
        return index;
    /* Metadata in another carrier is converted. */
    for (unsigned i = 0; !found && i < s->nb_streams; i++)
        if (ff_acq_codec_kinds(s->streams[i]->codecpar->codec_id) & ff_acq_codec_kinds(st->codecpar->codec_id) &&
            !find_counterpart(s, s->streams[i], file))
            found = s->streams[i];
    return found ? found->index : -1;
}

static int make_packet(AcqTrack *track, const AcqFrame *frame, enum AVCodecID codec_id, AVPacket *out)
{
    const AcqRtmdTimecode timecode = ff_acq_rtmd_timecode(&frame->timecode);
    const AcqBytes bytes           = codec_id == AV_CODEC_ID_ST315 ? frame->poses : frame->sets;
    int ret;

    if (ff_anc_framing(codec_id) >= 0)
        return ff_acq_build_ancillary(&track->converter, frame, ff_anc_framing(codec_id), ACQ_ANC_SETS_ADD, out);
    ff_acq_warn_of_ancillary(&track->converter, frame, "the first file of the list has no ancillary data");
    if ((ret = av_new_packet(out, bytes.size + (codec_id == AV_CODEC_ID_RTMD ? ACQ_RTMD_OVERHEAD : 0))) < 0)
        return ret;
    if (codec_id == AV_CODEC_ID_RTMD)
        return acq_rtmd_build(out->data, out->size, bytes.data, bytes.size, &timecode) < 0 ? AVERROR_INVALIDDATA : 0;
    if (bytes.size)
        memcpy(out->data, bytes.data, bytes.size);
    return 0;
}

/** Put a packet of a track in another codec. */
static int convert(FFAcqReader *r, AcqTrack *track, AVPacket *pkt, enum AVCodecID codec_id, AcqFrameTimecode timecode)
{
    AcqFrame frame = { .timecode = timecode };
    AVPacket *out  = av_packet_alloc();
    int ret        = out ? ff_acq_frame_add_packet(&frame, track->codec_id, pkt) : AVERROR(ENOMEM);

    track->converter.log     = r->s;
    track->converter.picture = ff_acq_track_clock(track);
    if (ret >= 0 &&
        (ret = ff_acq_part_read(frame.parts, &(AcqParser){ .float_order = r->options->float_order }, 0)) >= 0 &&
        (ret = ff_acq_frame_merge(&frame, r->s, &r->warned_of_merge)) >= 0 &&
        (ret = make_packet(track, &frame, codec_id, out)) >= 0 && (ret = av_packet_copy_props(out, pkt)) >= 0)
        FFSWAP(AVPacket, *pkt, *out);
    av_packet_free(&out);
    ff_acq_frame_uninit(&frame);
    return ret;
}

static int move_part(const AVFormatContext *s, FFAcqReader *r, const AcqFrame *frame, AcqPart *part, int index)
{
    AcqTrack *track = r->streams[part->pkt->stream_index]->track;
    int ret         = 0;

    if (index < 0 || index >= (int)s->nb_streams) {
        if (first_metadata(s))
            av_log_once(r->s, AV_LOG_WARNING, AV_LOG_TRACE, &track->warned_of_no_stream,
                        "The %s stream of '%s' is left out: the first file of the list has none for it.\n",
                        avcodec_get_name(track->codec_id), r->s->url);
        part->pkt->opaque = NULL;
        return 0;
    }
    if (s->streams[index]->codecpar->codec_id != part->codec_id) {
        part->codec_id = s->streams[index]->codecpar->codec_id;
        part->sets = part->poses = (AcqBytes){ 0 };
        ret                      = convert(r, track, part->pkt, part->codec_id, frame->timecode);
    }
    part->pkt->stream_index = index;
    part->pkt->opaque       = s->streams[index];
    return ret;
}

static int fit_record(const AVFormatContext *s, FFAcqReader *r, AcqFrame *frame, FFAcqOutIndexFunc *out_index)
{
    int ret = 0;

    if (!r->is_compared && first_metadata(s) && first_metadata(r->s) &&
        (r->clip_differences = ff_acq_clip_xml_compare(first_metadata(s), first_metadata(r->s))) < 0)
        return r->clip_differences;
    r->is_compared          = 1;
    frame->clip_differences = r->clip_differences;
    for (int i = 0; i < frame->nb_parts && ret >= 0; i++)
        if (frame->parts[i].pkt->opaque)
            ret = move_part(s, r, frame, &frame->parts[i], out_index(s, frame->parts[i].pkt->stream_index));
    return ret;
}

int ff_acq_concat_read(AVFormatContext *s, AVFormatContext *file, AVPacket *pkt)
{
    const int ours = ACQ_FMT_FLAG_RECORDS | ACQ_FMT_FLAG_NO_VALUES;
    int ret        = s->flags & ACQ_FMT_FLAG_RECORDS && !acq_reader(file) ? ff_acq_reader_create(file, NULL) : 0;

    file->flags = (file->flags & ~ours) | (s->flags & ours);
    return ret < 0 ? ret : av_read_frame(file, pkt);
}

int ff_acq_concat_fit(AVFormatContext *s, AVFormatContext *file, AVPacket *pkt, FFAcqOutIndexFunc *out_index,
                      int64_t inpoint, int after_outpoint)
{
    FFAcqReader *r      = acq_reader(file);
    const AVStream *st  = file->streams[pkt->stream_index];
    AcqTrack *track     = r && st->index < r->nb_streams ? r->streams[st->index]->track : NULL;
    const int index     = out_index(s, st->index);
    const int is_before = inpoint != AV_NOPTS_VALUE && pkt->pts != AV_NOPTS_VALUE &&
                          pkt->pts < av_rescale_q(inpoint, AV_TIME_BASE_Q, st->time_base);

    if (r && pkt->flags & FF_ACQ_PKT_FLAG_RECORD) {
        ff_acq_frame(pkt->opaque_ref)->is_before_inpoint = is_before;
        return fit_record(s, r, ff_acq_frame(pkt->opaque_ref), out_index);
    }
    if (!track || index < 0)
        return 0;
    /*
     * Metadata may be stored well ahead of its picture, so it must not end the file. Before the in point, its times
     * would be those of the previous file's frames.
     */
    if (after_outpoint || is_before)
        return 1;
    if (s->streams[index]->codecpar->codec_id == track->codec_id || !ff_acq_concat_keeps(s->streams[index]))
        return 0;
    return convert(r, track, pkt, s->streams[index]->codecpar->codec_id, (AcqFrameTimecode){ 0 });
}
