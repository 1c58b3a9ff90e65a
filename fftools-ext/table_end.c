/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Tells a table that is an output where its clip ends. MXF and MPEG-TS have no packet for a picture without metadata,
 * so the muxer cannot see that, and an import would hold the last row's values over such pictures.
 * An ST 2110-40 flow is told too, since it owes them empty payloads.
 */

#include "libavutil/opt.h"

#include "fftools/ffmpeg.h"
#include "fftools/ffmpeg_mux.h"

#include "clip_span.h"
#include "hooks.h"
#include "inputs.h"

/* The picture that is shown last is among so many that are stored last. */
#define REORDER_FRAMES 16

/** Seek to a time and read on. @return where the last whole picture ends, or AV_NOPTS_VALUE if there is none */
static int64_t read_to_end(const InputStream *video, int64_t from, int64_t until, int64_t frame_length)
{
    AVFormatContext *ic = video->file->ctx;
    AVPacket *pkt       = av_packet_alloc();
    int64_t end         = AV_NOPTS_VALUE;

    if (pkt && avformat_seek_file(ic, video->index, INT64_MIN, from, from, 0) >= 0) {
        for (; end < until && av_read_frame(ic, pkt) >= 0; av_packet_unref(pkt)) {
            const int64_t time = pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts;

            if (pkt->stream_index == video->index && time != AV_NOPTS_VALUE && !(pkt->flags & AV_PKT_FLAG_CORRUPT))
                end = FFMAX(end, av_sat_add64(time, frame_length));
        }
    }
    av_packet_free(&pkt);
    return end;
}

/**
 * A file that was cut off has fewer pictures than its header states, so read the last ones.
 *
 * @param known the frames before this one are known to be there
 * @return the frame after the last picture, or span.end if the file cannot be read again
 */
static int64_t find_real_end(const InputFile *file, AcqClipSpan span, int64_t known, AVRational rate)
{
    const InputStream *video = acq_find_video(file);
    const AVRational period = av_inv_q(rate), time_base = video->st->time_base;
    const int64_t start  = video->st->start_time != AV_NOPTS_VALUE ? video->st->start_time : 0;
    const int64_t length = av_rescale_q(1, period, time_base);
    const int64_t until  = av_sat_add64(start, av_rescale_q(span.end - span.origin, period, time_base));
    const int64_t from   = av_sat_add64(start, av_rescale_q(FFMAX(known - 1 - span.origin, 0), period, time_base));
    int64_t end;

    if (!file->ctx->pb || !(file->ctx->pb->seekable & AVIO_SEEKABLE_NORMAL) || acq_input_timing(video).looped)
        return span.end;
    /* Without an index, the MXF demuxer would guess a place from the bit rate, and number the pictures wrongly. */
    file->ctx->bit_rate = 0;
    video->st->discard  = AVDISCARD_DEFAULT;
    end                 = read_to_end(video, FFMAX(av_sat_sub64(until, REORDER_FRAMES * length), from), until, length);
    if (end == AV_NOPTS_VALUE)
        end = read_to_end(video, from, until, length);
    if (end == AV_NOPTS_VALUE)
        return known;
    return FFMIN(span.end, av_sat_add64(span.origin, av_rescale_q(av_sat_sub64(end, start), time_base, period)));
}

/** @return the frame after the last for which a packet was written */
static int64_t rows_written(const Muxer *mux, AVRational rate)
{
    int64_t rows = 0;

    for (int i = 0; i < mux->of.nb_streams; i++) {
        const int64_t dts = ms_from_ost(mux->of.streams[i])->last_mux_dts;

        if (dts != AV_NOPTS_VALUE)
            rows = FFMAX(rows, ff_acq_frame_at(dts * av_q2d(mux->fc->streams[i]->time_base), rate) + 1);
    }
    return rows;
}

/** @return the frame after the clip's last */
static int64_t rows_wanted(const Muxer *mux, AVRational rate)
{
    const int64_t written = rows_written(mux, rate);
    int64_t rows          = written;

    for (int i = 0; i < mux->of.nb_streams; i++) {
        const InputStream *ist = mux->of.streams[i]->ist;
        AcqClipSpan span;

        if (!ist || ist->par->codec_type != AVMEDIA_TYPE_DATA)
            continue;
        span = acq_clip_span(&mux->of, ist, rate);
        if (span.end > FFMAX(span.start, rows)) {
            const int64_t end = find_real_end(ist->file, span, written, rate);

            rows = FFMAX(rows, end);
        }
    }
    return rows;
}

static int64_t limit_to_frames_option(const Muxer *mux, int64_t rows)
{
    for (int i = 0; i < mux->of.nb_streams; i++)
        rows = FFMIN(rows, ms_from_ost(mux->of.streams[i])->max_frames);
    return rows;
}

static void complete_table(const Muxer *mux, AVRational rate)
{
    const int64_t offset = av_rescale_q(mux->fc->output_ts_offset, AV_TIME_BASE_Q, av_inv_q(rate));
    const int64_t rows   = limit_to_frames_option(mux, av_sat_add64(rows_wanted(mux, rate), offset));

    av_opt_set_int(mux->fc, "min_rows", av_clip64(rows, 0, INT_MAX), AV_OPT_SEARCH_CHILDREN);
}

static const AVStream *first_metadata_stream(const AVFormatContext *oc)
{
    for (unsigned i = 0; i < oc->nb_streams; i++)
        if (ff_acq_codec_kinds(oc->streams[i]->codecpar->codec_id))
            return oc->streams[i];
    return NULL;
}

/** Given the last frame, the sender fills in those before it. */
static void complete_flow(Muxer *mux)
{
    const AVStream *st = first_metadata_stream(mux->fc);
    AVPacket *pkt;
    int64_t rows;
    int ret;

    if (!st || !ff_acq_is_rate(st->avg_frame_rate))
        return;
    rows = limit_to_frames_option(mux, rows_wanted(mux, st->avg_frame_rate));
    if (rows <= rows_written(mux, st->avg_frame_rate))
        return;
    if ((pkt = av_packet_alloc())) {
        pkt->stream_index = st->index;
        pkt->pts = pkt->dts = av_rescale_q(rows - 1, av_inv_q(st->avg_frame_rate), st->time_base);
    }
    if ((ret = pkt ? av_interleaved_write_frame(mux->fc, pkt) : AVERROR(ENOMEM)) < 0)
        av_log(mux, AV_LOG_WARNING, "The last frames, which have no data, are not sent: %s.\n", av_err2str(ret));
    av_packet_free(&pkt);
}

void acq_complete_tables(void)
{
    for (int i = 0; i < nb_output_files; i++) {
        Muxer *mux = (Muxer *)output_files[i];

        if (mux->limit_filesize != INT64_MAX || (mux->sq_mux && mux->of.nb_streams > 1))
            continue;
        if (av_opt_is_set_to_default_by_name(mux->fc, "min_rows", AV_OPT_SEARCH_CHILDREN) > 0 &&
            ff_acq_is_rate(mux->fc->streams[0]->avg_frame_rate))
            complete_table(mux, mux->fc->streams[0]->avg_frame_rate);
        else if (av_match_name(mux->fc->oformat->name, ACQ_MUX_RTP) && ff_acq_has_only_data(mux->fc) &&
                 mux->header_written)
            complete_flow(mux);
    }
}
