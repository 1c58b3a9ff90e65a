/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Tells the OpenEXR encoder each picture's time code, which a decoded frame does not have.
 */

#include "libavutil/opt.h"

#include "libavcodec/ext/exr/tags.h"

#include "follow.h"

static int writes_exr(const OutputStream *ost)
{
    return ost->enc && ACQ_OST_ENCODER(ost)->codec_id == AV_CODEC_ID_EXR;
}

void acq_exr_start(void)
{
    int is_wanted = 0;

    for (OutputStream *ost = ost_iter(NULL); ost; ost = ost_iter(ost))
        is_wanted |= writes_exr(ost);
    for (InputStream *ist = ist_iter(NULL); ist && is_wanted; ist = ist_iter(ist)) {
        int64_t enabled = 0;

        if (!acq_holds_metadata(ist) || ist->user_set_discard == AVDISCARD_ALL ||
            av_opt_get_int(ist->file->ctx, "acq", AV_OPT_SEARCH_CHILDREN, &enabled) < 0 || !enabled)
            continue;
        if (ist->acq_bsf && acq_find_video(ist->file) && !acq_find_video(ist->file)->acq_bsf)
            av_log(ist, AV_LOG_WARNING, "-bsf:d does not reach OpenEXR's attributes. Use -bsf:v before -i.\n");
        /* The time code comes with the bundle, and that with a stream which is read. */
        ist->st->discard = AVDISCARD_DEFAULT;
        ist->file->ctx->flags |= ACQ_FMT_FLAG_BUNDLE;
        ist->file->acq_is_followed = 1;
    }
}

int acq_exr_tag_frame(const OutputStream *ost, AVFrame *frame, const AcqInputPicture *picture)
{
    const char *given = ff_acq_tag(((const Muxer *)ost->file)->fc->metadata, "timecode");
    char text[AV_TIMECODE_STR_SIZE];
    AcqFrameTimecode timecode;
    int ret;

    if (!writes_exr(ost) || !picture || !picture->is_bundled)
        return 0;
    timecode = picture->timecode;
    if (((const Muxer *)ost->file)->acq_timecode_is_given)
        timecode = ff_acq_frame_timecode_from_tag(given, ACQ_OST_ENCODER(ost)->framerate, ACQ_OST_FRAMES_ENCODED(ost));
    if (!timecode.fps)
        return 0;
    snprintf(text, sizeof(text), "%02d:%02d:%02d%c%02d", timecode.label.hours, timecode.label.minutes,
             timecode.label.seconds, timecode.drop_frame ? ';' : ':', timecode.label.frames);
    ret = av_dict_set(&frame->metadata, FF_ACQ_TAG_TIMECODE, text, 0);
    return ret < 0 ? ret : av_dict_set_int(&frame->metadata, FF_ACQ_TAG_TIMECODE_RATE, timecode.fps, 0);
}
