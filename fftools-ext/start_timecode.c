/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * An output with camera metadata starts at the time code that its first picture had in its input.
 *
 * Each link tells the muxer stage what that would be for its picture: MXF and MP4 can set it late, only MP4 knows which
 * pictures it will hide, and each segment has a first picture of its own. Other formats store a tag in their header,
 * so there the header and all packets wait for the first picture.
 */

#include "libavutil/avstring.h"
#include "libavutil/fifo.h"

#include "clip_span.h"
#include "follow.h"

/* Sound may come this far ahead of the first picture. */
#define MAX_DELAYED_BYTES (256 << 20)

int acq_timecode_is_given(const OptionsContext *o)
{
    for (int i = 0; i < o->metadata.nb_opt; i++) {
        /* By now, the = between key and value has become a NUL. */
        const char *key = (const char *)o->metadata.opt[i].u.str;

        if (!av_strcasecmp(key, "timecode") && key[strlen(key) + 1])
            return 1;
    }
    return 0;
}

static int is_midnight(const AVTimecode *tc)
{
    return !tc->start;
}

/** For a file whose demuxer gives no bundles, such as a proxy. */
static AcqFrameTimecode count_from_tag(const AcqInputPicture *input)
{
    const InputStream *ist = input->ist;
    const AVRational rate  = av_guess_frame_rate(ist->file->ctx, ist->st, NULL);
    AVTimecode tc;

    /* Many converters write 00:00:00:00 for want of a time code. */
    if (input->time == AV_NOPTS_VALUE || !ff_acq_is_rate(rate) || !acq_start_timecode(ist, rate, &tc) ||
        is_midnight(&tc))
        return (AcqFrameTimecode){ 0 };
    return ff_acq_frame_timecode(
        &tc, av_sat_add64(av_rescale_q(input->time, AV_TIME_BASE_Q, av_inv_q(rate)), acq_frames_cut(ist, rate)));
}

/** Beside other ancillary data alone, a file's own time code is left as stock FFmpeg leaves it. */
static int should_set_timecode(const AcqFollow *follow)
{
    return !follow->timecode_is_given &&
           (follow->has_metadata || (!ff_acq_tag(follow->mux->fc->metadata, "timecode") &&
                                     !ff_acq_tag(follow->video->st->metadata, "timecode")));
}

static int has_input_rate(const AcqFollow *follow, const AcqInputPicture *input)
{
    const AVRational rate = av_guess_frame_rate(input->ist->file->ctx, input->ist->st, NULL);

    return acq_is_same_rate(rate, acq_output_rate(follow));
}

void acq_link_timecode(AcqFollow *follow, const AcqPicture *picture, AcqLink *link)
{
    const AcqInputPicture *input = acq_input_picture(picture->opaque), *before = acq_input_picture(follow->previous);
    const AVRational rate = acq_output_rate(follow);
    AcqFrameTimecode own  = { 0 };
    int is_recorded;

    if (input)
        own = input->is_bundled ? input->timecode : count_from_tag(input);
    is_recorded = input && (input->is_bundled || !own.fps);
    for (int i = 0; i < follow->nb_followers && !own.fps && !follow->has_bundled_followers; i++)
        own = acq_separate_timecode(follow, &follow->followers[i], picture);
    if (!own.fps && !picture->number)
        own = follow->foretold;

    /* A copy keeps even the breaks that it finds. After an edit, the time code counts on. */
    follow->is_in_sequence &=
        input && has_input_rate(follow, input) &&
        (!follow->video->enc || !picture->number || input->time == AV_NOPTS_VALUE || acq_is_successor(before, input));
    if (!follow->sets_timecode || !ff_acq_is_rate(rate))
        return;
    link->keeps_timecode = follow->is_in_sequence && is_recorded;
    if (own.fps && (follow->is_in_sequence || !follow->timecode.fps)) {
        follow->timecode      = ff_acq_timecode_from_frame(&own, rate);
        follow->timecode_time = ff_acq_order_span(&follow->order, picture).start;
        link->timecode        = ff_acq_frame_timecode(&follow->timecode, 0);
        link->keeps_timecode &= own.fps == (int)follow->timecode.fps;
    } else if (follow->timecode.fps) {
        int64_t elapsed = av_sat_sub64(ff_acq_order_span(&follow->order, picture).start, follow->timecode_time);

        link->timecode =
            ff_acq_frame_timecode(&follow->timecode, av_rescale_q(elapsed, AV_TIME_BASE_Q, av_inv_q(rate)));
    }
}

/** Set the video's tag, and those that the file and the other streams have. */
static int set_tags(AcqFollow *follow, const char *text)
{
    AVFormatContext *s = follow->mux->fc;
    int ret            = av_dict_set(&follow->video->st->metadata, "timecode", text, 0);

    if (ret >= 0 && follow->delayed)
        ret = av_dict_set(&s->metadata, "timecode", text, 0);
    return ret < 0 ? ret : ff_acq_replace_timecode_tags(s, text);
}

static int set_tags_from_frame(AcqFollow *follow, const AcqFrameTimecode *timecode)
{
    const AVRational rate = acq_output_rate(follow);
    char text[AV_TIMECODE_STR_SIZE];
    AVTimecode tc;

    if (!timecode || !timecode->fps || !ff_acq_is_rate(rate))
        return 0;
    tc = ff_acq_timecode_from_frame(timecode, rate);
    return set_tags(follow, ff_acq_timecode_string(&tc, 0, text));
}

/** @return the time code of an input's start, which tells the muxer at least how to count */
static AcqFrameTimecode foretell(const AcqFollow *follow)
{
    for (int i = -1; i < follow->nb_followers; i++) {
        const InputStream *ist   = i < 0 ? acq_picture_supplier(follow, NULL) : follow->followers[i].ost->ist;
        const InputStream *video = ist ? acq_find_video(ist->file) : NULL;
        AVRational rate          = video ? av_guess_frame_rate(video->file->ctx, video->st, NULL)
                                   : ist ? ist->st->avg_frame_rate
                                         : (AVRational){ 0, 1 };
        AVTimecode tc;

        if (ff_acq_is_rate(rate) && acq_start_timecode(ist, rate, &tc) && (i >= 0 || !is_midnight(&tc)))
            return ff_acq_frame_timecode(&tc, acq_frames_cut(ist, rate));
    }
    return (AcqFrameTimecode){ 0 };
}

int acq_cut_timecode_tags(Muxer *mux)
{
    for (int i = 0; i < mux->of.nb_streams && !mux->acq_timecode_is_given; i++) {
        const InputStream *ist = mux->of.streams[i]->ist;
        char text[AV_TIMECODE_STR_SIZE];
        AVTimecode tc;

        if (!ist || !acq_holds_metadata(ist) || !ff_acq_is_rate(ist->st->avg_frame_rate) ||
            !acq_start_timecode(ist, ist->st->avg_frame_rate, &tc))
            continue;
        ff_acq_timecode_string(&tc, acq_clip_first_frame(&mux->of, ist, tc.rate), text);
        return ff_acq_replace_timecode_tags(mux->fc, text);
    }
    return 0;
}

int acq_follow_before_header(Muxer *mux)
{
    AcqFollow *follow = mux->acq_follow;
    const char *given = ff_acq_tag(mux->fc->metadata, "timecode");
    int ret;

    if (!follow || follow->header_has_waited)
        return 0;
    if (follow->timecode_is_given && given && follow->has_metadata) {
        char text[64];

        av_strlcpy(text, given, sizeof(text));
        return set_tags(follow, text);
    }
    follow->sets_timecode = should_set_timecode(follow);
    if (!follow->sets_timecode || !(follow->foretold = foretell(follow)).fps)
        return 0;
    if (follow->muxer_takes_links && !av_match_name(mux->fc->oformat->name, ACQ_MUX_NUT))
        return set_tags_from_frame(follow, &follow->foretold);
    if (!(follow->delayed = av_fifo_alloc2(64, sizeof(AVPacket *), AV_FIFO_FLAG_AUTO_GROW)))
        return AVERROR(ENOMEM);
    av_fifo_auto_grow_limit(follow->delayed, SIZE_MAX);
    ret = set_tags_from_frame(follow, &follow->foretold);
    return ret < 0 ? ret : 1;
}

int acq_delay_packet(AcqFollow *follow, const OutputStream *ost, AVPacket *pkt)
{
    AVPacket *copy;
    int ret;

    if (!follow->delayed)
        return 0;
    if (follow->delayed_bytes > MAX_DELAYED_BYTES)
        return acq_write_delayed(follow, NULL);
    if (!(copy = av_packet_alloc()))
        return AVERROR(ENOMEM);
    av_packet_move_ref(copy, pkt);
    copy->stream_index = ost->index;
    follow->delayed_bytes += copy->size + sizeof(*copy);
    if ((ret = av_fifo_write(follow->delayed, &copy, 1)) < 0)
        av_packet_free(&copy);
    return ret < 0 ? ret : 1;
}

int acq_write_delayed(AcqFollow *follow, const AcqFrameTimecode *timecode)
{
    AVPacket *pkt;
    int ret;

    if (!follow->delayed)
        return 0;
    follow->header_has_waited = 1;
    if ((ret = set_tags_from_frame(follow, timecode)) >= 0)
        ret = mux_check_init(follow->mux);
    while (ret >= 0 && av_fifo_read(follow->delayed, &pkt, 1) >= 0) {
        ret = follow->write(follow->mux, follow->mux->of.streams[pkt->stream_index], pkt);
        av_packet_free(&pkt);
    }
    acq_forget_delayed(follow);
    return ret;
}

void acq_forget_delayed(AcqFollow *follow)
{
    AVPacket *pkt;

    while (follow->delayed && av_fifo_read(follow->delayed, &pkt, 1) >= 0)
        av_packet_free(&pkt);
    av_fifo_freep2(&follow->delayed);
}
