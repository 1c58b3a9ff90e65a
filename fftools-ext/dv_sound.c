/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/dv_profile.h"
#include "libavformat/ext/dv/flags.h"
#include "libavformat/ext/dv/sound_options.h"

#include "dv_sound.h"
#include "inputs.h"

static const InputStream *find_frames(const InputFile *file)
{
    for (int i = 0; i < file->nb_streams; i++)
        if (acq_is_tape(file->streams[i]))
            return file->streams[i];
    return NULL;
}

static int has_option(AVFormatContext *ic, const char *name, int64_t value)
{
    int64_t given;

    return av_opt_get_int(ic, name, AV_OPT_SEARCH_CHILDREN, &given) >= 0 && given == value;
}

int acq_dv_make_fitter(AVBSFContext **fitter, const InputStream *ist, const AcqDVNeeds *needs)
{
    const InputStream *video     = find_frames(ist->file);
    const AVCodecParameters *par = ist->par;
    int stretches = !needs->keeps_samples && !has_option(ist->file->ctx, "audio_sync", DV_SYNC_TIMESTAMPS);
    const AVDVProfile *profile;
    int64_t duration;
    int ret;

    *fitter = NULL;
    if (!video || (par->codec_id != AV_CODEC_ID_PCM_S16LE && par->codec_id != AV_CODEC_ID_PCM_S16BE) ||
        par->ch_layout.nb_channels != 2 || par->sample_rate < 32000 || par->sample_rate > 48000 ||
        has_option(ist->file->ctx, "audio_rate", DV_RATE_RECORDED))
        return 0;
    profile = av_dv_codec_profile2(video->par->width, video->par->height, video->par->format,
                                   av_inv_q(video->st->r_frame_rate));
    if (!profile)
        return 0;
    if ((ret = av_bsf_alloc(av_bsf_get_by_name("dv_fit_sound"), fitter)) < 0 ||
        (ret = av_opt_set((*fitter)->priv_data, "frame_rate", profile->dsf ? "25" : "30000/1001", 0)) < 0 ||
        (ret = av_opt_set_int((*fitter)->priv_data, "sample_rate", stretches ? needs->sample_rate : 0, 0)) < 0 ||
        (ret = av_opt_set_int((*fitter)->priv_data, "stretch", stretches, 0)) < 0)
        return ret;
    /* A track's packets need not be the frames', so their lengths foretell nothing. */
    if (!dv_is_frames_sound(ist->st))
        return 0;
    duration = ist->file->ctx->duration;
    if (duration > 0 && ist->file->start_time != AV_NOPTS_VALUE)
        duration = av_sat_sub64(duration, ist->file->start_time);
    duration = FFMIN3(duration, acq_input(ist->file)->duration, needs->duration);
    return av_opt_set_int((*fitter)->priv_data, "duration", FFMAX(duration, 0), 0);
}
