/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Sees a picture's record through an encoder, and tells the OpenEXR encoder the time code, which a frame does not have.
 */

#include "libavutil/fifo.h"

#include "libavcodec/ext/exr/tags.h"

#include "outputs.h"

/* No encoder holds more; what is older has been dropped. */
#define MAX_ENCODING 1024

typedef struct Encoding {
    int64_t pts;
    AVBufferRef *record;
} Encoding;

static int tag_timecode(const OutputStream *ost, AVFrame *frame, const AcqFrame *record)
{
    const AcqOutput *output = acq_output(ost->file);
    char text[AV_TIMECODE_STR_SIZE];
    AcqFrameTimecode timecode;
    AVTimecode given;
    int ret;

    if (!record ||
        (!av_frame_get_side_data(frame, AV_FRAME_DATA_RDD18) && !av_frame_get_side_data(frame, AV_FRAME_DATA_ST315)))
        return 0;
    given = ff_acq_timecode_from_tag(output->given_timecode, ACQ_OST_ENCODER(ost)->framerate);
    timecode =
        output->timecode_is_given ? ff_acq_frame_timecode(&given, ACQ_OST_FRAMES_ENCODED(ost)) : record->timecode;
    if (!timecode.fps)
        return 0;
    ret = av_dict_set(&frame->metadata, FF_ACQ_TAG_TIMECODE, ff_acq_frame_timecode_string(&timecode, text), 0);
    return ret < 0 ? ret : av_dict_set_int(&frame->metadata, FF_ACQ_TAG_TIMECODE_RATE, timecode.fps, 0);
}

/** @return the video, if its encoder gives packets no more of their frames than the pts */
static AcqVideo *needs_help(const OutputStream *ost)
{
    return ACQ_OST_ENCODER(ost)->flags & AV_CODEC_FLAG_COPY_OPAQUE || acq_writes_exr(ost) ? NULL : acq_video(ost);
}

int acq_picture_to_encoder(OutputStream *ost, AVFrame *frame, const FrameData *fd)
{
    AcqVideo *video = needs_help(ost);
    Encoding entry  = { .pts = frame->pts }, oldest;

    if (!video || !fd->acq_record)
        return acq_writes_exr(ost) ? tag_timecode(ost, frame, ff_acq_frame(fd->acq_record)) : 0;
    if (!video->encoding && !(video->encoding = av_fifo_alloc2(MAX_ENCODING, sizeof(entry), 0)))
        return AVERROR(ENOMEM);
    if (!av_fifo_can_write(video->encoding) && av_fifo_read(video->encoding, &oldest, 1) >= 0)
        av_buffer_unref(&oldest.record);
    if (!(entry.record = av_buffer_ref(fd->acq_record)))
        return AVERROR(ENOMEM);
    return av_fifo_write(video->encoding, &entry, 1);
}

int acq_picture_from_encoder(OutputStream *ost, const AVPacket *pkt, FrameData *fd)
{
    AcqVideo *video = needs_help(ost);
    Encoding entry;

    if (!video || !video->encoding)
        return 0;
    /* A picture before the dts has left, or never will. */
    while (av_fifo_peek(video->encoding, &entry, 1, 0) >= 0 && entry.pts < FFMIN(pkt->pts, pkt->dts)) {
        av_fifo_drain2(video->encoding, 1);
        av_buffer_unref(&entry.record);
    }
    for (size_t i = 0; av_fifo_peek(video->encoding, &entry, 1, i) >= 0; i++)
        if (entry.pts == pkt->pts)
            return av_buffer_replace(&fd->acq_record, entry.record);
    return 0;
}

void acq_free_encoding(AcqVideo *video)
{
    Encoding entry;

    while (video->encoding && av_fifo_read(video->encoding, &entry, 1) >= 0)
        av_buffer_unref(&entry.record);
    av_fifo_freep2(&video->encoding);
}
