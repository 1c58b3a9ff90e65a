/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What an output needs of the DV that goes into it.
 */

#include <string.h>
#include <sys/stat.h>

#include "fftools/ffmpeg.h"
#include "fftools/ffmpeg_mux.h"
#include "libavcodec/ext/compat.h"
#include "libavcodec/ext/dif/tags.h"
#include "libavformat/ext/dv/flags.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "dv_sound.h"
#include "outputs.h"

#define MXF_MUXERS "mxf,mxf_d10"
/* These count a track's samples, and have no place for its timestamps. */
#define COUNTING_MUXERS "mov,mp4,ipod,3gp,3g2,psp,ismv,f4v,avi," MXF_MUXERS

typedef struct DVOutput {
    Muxer *mux;
    const OptionsContext *o;
    const char *format; ///< of the files that are written
    int has_video;
    OutputStream *frames; ///< a copy of DV video, or NULL
    int is_muted;         ///< by dv_metadata
} DVOutput;

static const char *written_format(const Muxer *mux)
{
    const AVDictionaryEntry *name = av_dict_get(mux->opts, "segment_format", NULL, 0);
    const AVOutputFormat *format  = mux->fc->oformat;

    if (av_match_name("segment", format->name) || av_match_name("stream_segment", format->name))
        format = av_guess_format(name ? name->value : NULL, mux->fc->url, NULL);
    return format ? format->name : "";
}

static const char *stream_option(const DVOutput *out, OutputStream *ost, const SpecifierOptList *list)
{
    const char *value = NULL;

    opt_match_per_stream_str(ost, list, out->mux->fc, ost->st, &value);
    return value ? value : "";
}

static int is_filtered(const DVOutput *out, OutputStream *ost)
{
#ifdef FFMPEG_OPT_FILTER_SCRIPT
    if (*stream_option(out, ost, &out->o->filter_scripts))
        return 1;
#endif
    return ost->filter && (!ost->ist || *stream_option(out, ost, &out->o->filters));
}

/** Put a bitstream filter, which is taken over, before those that the stream has. */
static int prepend_filter(OutputStream *ost, AVBSFContext *filter)
{
    MuxStream *ms   = ms_from_ost(ost);
    AVBSFList *list = av_bsf_list_alloc();
    int ret         = list ? av_bsf_list_append(list, filter) : AVERROR(ENOMEM);

    if (ret < 0)
        av_bsf_free(&filter);
    if (ret >= 0 && ms->bsf_ctx && (ret = av_bsf_list_append(list, ms->bsf_ctx)) >= 0)
        ms->bsf_ctx = NULL;
    if (ret >= 0)
        ret = av_bsf_list_finalize(&list, &ms->bsf_ctx);
    av_bsf_list_free(&list);
    return ret;
}

static int prepend_named_filter(OutputStream *ost, const char *text)
{
    AVBSFContext *filter;
    int ret = av_bsf_list_parse_str(text, &filter);

    return ret < 0 ? ret : prepend_filter(ost, filter);
}

/** Stock FFmpeg writes a .dv file's date from the tags, so there -map_metadata -1 removes it. */
static int drops_date(const DVOutput *out)
{
    return !strcmp(out->format, "dv") && !ff_acq_tag(out->mux->fc->metadata, "creation_time") &&
           acq_is_scrubbed(out->o);
}

/** These tags tell the DV muxer and a split what the input's were. In a file they would give away the date. */
static void drop_notes(const DVOutput *out, OutputStream *ost)
{
    static const char *const keys[] = { DIF_TAG_FIRST_TIMECODE, DIF_TAG_FIRST_DATE, DIF_TAG_CONTAINER_TIMECODE,
                                        DIF_TAG_CONTAINER_DATE };

    if (!strcmp(out->format, "dv") || (!ost->enc && acq_sink_flags(out->mux) & ACQ_SINK_WRAPS))
        return;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(keys); i++)
        av_dict_set(&ost->st->metadata, keys[i], NULL, 0);
}

/** The first piece of a split is to have its own aspect and field order, where the stream has the whole tape's. */
static void leave_picture_to_split(OutputStream *ost)
{
    AVCodecParameters *par = ACQ_OST_PARAMETERS(ost);
    const AVStream *source = ost->ist->st;

    if (source->event_flags & DV_STREAM_HAS_TAPES_ASPECT && !ost->frame_aspect_ratio.num)
        ost->st->sample_aspect_ratio = par->sample_aspect_ratio = (AVRational){ 0, 1 };
    if (source->event_flags & DV_STREAM_HAS_TAPES_FIELD_ORDER && par->field_order == source->codecpar->field_order)
        par->field_order = AV_FIELD_UNKNOWN;
}

static int prepare_sound(const DVOutput *out, OutputStream *ost)
{
    int is_beside_frames = out->frames && ost->ist && ost->ist->file == out->frames->ist->file;
    int is_raw           = !strcmp(out->format, "dv"), ret;
    AcqDVNeeds needs     = {
            .fitted_sound = is_raw ? !out->frames || is_filtered(out, ost)
                                   : out->has_video && av_match_name(out->format, COUNTING_MUXERS),
            /* The .dv muxer puts filtered sound into its frames in their own lengths. */
            .keeps_samples = is_raw && out->frames,
            .sample_rate   = av_match_name(out->format, MXF_MUXERS) ? 48000 : 0,
            .duration      = out->mux->of.recording_time,
    };
    AVBSFContext *fitter;

    /* The muxer would put the sound that was muted back into the frames. */
    if (is_raw && out->is_muted && is_beside_frames && !is_filtered(out, ost))
        return prepend_named_filter(ost, "noise=drop=1");
    if (ost->filter)
        ost->filter->dv_needs = needs;
    if (ost->filter || !needs.fitted_sound)
        return 0;
    /* A copy is resampled only where the frames keep what was recorded. */
    needs.keeps_samples = !is_beside_frames || out->is_muted;
    if ((ret = acq_dv_make_fitter(&fitter, ost->ist, &needs)) < 0 ||
        (fitter &&
         (ret = av_opt_set_int(fitter->priv_data, "little_endian", av_match_name(out->format, MXF_MUXERS), 0)) < 0))
        av_bsf_free(&fitter);
    return fitter ? prepend_filter(ost, fitter) : ret;
}

int acq_dv_prepare_output(Muxer *mux, const OptionsContext *o)
{
    DVOutput out           = { .mux = mux, .o = o, .format = written_format(mux) };
    int has_filtered_sound = 0, ret;

    acq_output(&mux->of)->is_raw_dv   = !strcmp(out.format, "dv");
    acq_output(&mux->of)->splits_tape = !!ff_acq_tag(mux->opts, "dv_split");
    for (int i = 0; i < mux->of.nb_streams; i++) {
        OutputStream *ost = mux->of.streams[i];

        drop_notes(&out, ost);
        out.has_video |= ost->type == AVMEDIA_TYPE_VIDEO;
        if (ost->type == AVMEDIA_TYPE_VIDEO && ost->filter)
            ost->filter->dv_needs = (AcqDVNeeds){ .dv_rate    = !strcmp(out.format, "dv"),
                                                  .encodes_dv = ACQ_OST_ENCODER(ost)->codec_id == AV_CODEC_ID_DVVIDEO };
        else if (!out.frames && acq_is_tape(ost->ist))
            out.frames = ost;
    }
    out.is_muted = out.frames && strstr(stream_option(&out, out.frames, &o->bitstream_filters), "sound=mute");
    for (int i = 0; i < mux->of.nb_streams; i++) {
        OutputStream *ost = mux->of.streams[i];

        if (ost->type != AVMEDIA_TYPE_AUDIO)
            continue;
        has_filtered_sound |= is_filtered(&out, ost);
        if ((ret = prepare_sound(&out, ost)) < 0)
            return ret;
    }
    if (!out.frames)
        return 0;

    if (has_filtered_sound && !out.is_muted && out.frames->ist->st->event_flags & DV_STREAM_HAS_SOUND &&
        !av_match_name(out.format, "dv,null"))
        av_log(mux, AV_LOG_WARNING,
               "The sound is filtered, but the copied DV frames still hold the original. "
               "-bsf:v dv_metadata=sound=mute would silence that.\n");
    if (av_dict_get(mux->opts, "dv_split", NULL, 0))
        leave_picture_to_split(out.frames);
    return drops_date(&out) ? prepend_named_filter(out.frames, "dv_metadata=date=none") : 0;
}

/** Windows has no numbers for files, so there only the names are compared. */
static int is_same_file(const char *a, const char *b)
{
    struct stat first, second;

    av_strstart(a, "file:", &a);
    av_strstart(b, "file:", &b);
    return !stat(a, &first) && !stat(b, &second) &&
           (first.st_ino ? first.st_ino == second.st_ino && first.st_dev == second.st_dev : !av_strcasecmp(a, b));
}

int acq_dv_check_overwrite(const char *url)
{
    int ret = 0;

    for (int i = 0; i < nb_input_files && ret >= 0; i++) {
        const AVFormatContext *s = input_files[i]->ctx;
        char *list, *rest = NULL;

        if (strcmp(s->iformat->name, "dv_merge") != 0)
            continue;
        if (!(list = av_strdup(s->url)))
            return AVERROR(ENOMEM);
        for (char *name = av_strtok(list, "|", &rest); name && ret >= 0; name = av_strtok(NULL, "|", &rest)) {
            if (is_same_file(name, url)) {
                av_log(NULL, AV_LOG_FATAL, "Output %s would destroy the capture %s. Give it another name.\n", url,
                       name);
                ret = AVERROR(EINVAL);
            }
        }
        av_free(list);
    }
    return ret;
}
