/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Makes strip= and remove= hold for a whole file.
 *
 * A bitstream filter sees one stream, and a stream specifier easily names the wrong one. So whatever any -bsf of an
 * input or output erases is erased from all of that file's data streams and tags. Where that cannot be done the
 * command fails, or warns if there is no telling whether the values are there.
 */

#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "outputs.h"
#include "strip_request.h"

static int is_data(const InputStream *ist)
{
    return ist && ist->st->codecpar->codec_type == AVMEDIA_TYPE_DATA && !ff_acq_is_timecode_track(ist->st);
}

/** Unless a stream's own filters do all that is asked, put one before them, so that what they set is kept. */
static int extend_filters(void *log, const AcqRequest *request, const char *filters, char **extended)
{
    AcqRequest own = { 0 };
    int ret        = acq_request_add_filters(&own, filters);
    AVBPrint text;

    if (ret >= 0 && !acq_request_covers(&own, request)) {
        av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
        acq_request_print(request, &text);
        av_log(log, AV_LOG_VERBOSE, "Applying %s to this stream too.\n", text.str);
        if (filters && *filters)
            av_bprintf(&text, ",%s", filters);
        if (!av_bprint_is_complete(&text) || !(*extended = av_strdup(text.str)))
            ret = AVERROR(ENOMEM);
        av_bprint_finalize(&text, NULL);
    }
    acq_request_free(&own);
    return ret;
}

static int is_given(const OptionsContext *o, const AVDictionaryEntry *tag)
{
    for (int i = 0; i < o->metadata.nb_opt; i++) {
        /* By now, the = between key and value has become a NUL. */
        const char *key = (const char *)o->metadata.opt[i].u.str;

        if (!av_strcasecmp(key, tag->key) && !strcmp(key + strlen(key) + 1, tag->value))
            return 1;
    }
    return 0;
}

/** What -metadata sets is kept, as a value that the filter sets is. */
static int clean_dictionary(const AcqEdits *edits, const OptionsContext *o, AVDictionary **tags)
{
    AVDictionary *given = NULL;
    int ret             = 0;

    for (const AVDictionaryEntry *tag = NULL; ret >= 0 && (tag = av_dict_iterate(*tags, tag));)
        if (is_given(o, tag))
            ret = av_dict_set(&given, tag->key, tag->value, 0);
    if (ret >= 0 && (ret = ff_acq_edits_apply_tags(edits, tags)) >= 0)
        ret = av_dict_copy(tags, given, 0);
    av_dict_free(&given);
    return ret;
}

static int clean_tags(const AcqEdits *edits, const OptionsContext *o, AVFormatContext *s)
{
    int ret = clean_dictionary(edits, o, &s->metadata);

    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++)
        ret = clean_dictionary(edits, o, &s->streams[i]->metadata);
    for (unsigned i = 0; i < s->nb_chapters && ret >= 0; i++)
        ret = clean_dictionary(edits, o, &s->chapters[i]->metadata);
    for (unsigned i = 0; i < s->nb_programs && ret >= 0; i++)
        ret = clean_dictionary(edits, o, &s->programs[i]->metadata);
    return ret;
}

int acq_add_input_stream(InputStream *ist, const OptionsContext *o, const char **filters)
{
    AcqInput *input    = acq_input(ist->file);
    AcqRequest request = { 0 };
    char **own;
    int ret;

    if ((ret = acq_new_input_stream(ist, o)) < 0)
        return ret;
    own                = &acq_stream(ist)->filters;
    ret                = acq_request_add_options(&request, o);
    input->is_stripped = ff_acq_edits_erase(&request.edits);
    if (ret >= 0 && input->is_stripped && !ist->index)
        ret = clean_tags(&request.edits, o, ist->file->ctx);
    /* The pictures take the values on to filters and encoders. */
    if (ret >= 0 && (is_data(ist) || ff_acq_is_picture_stream(ist->st)))
        ret = extend_filters(ist, &request, *filters, own);
    acq_request_free(&request);
    if (ret >= 0 && !*own && *filters && !(*own = av_strdup(*filters)))
        return AVERROR(ENOMEM);
    *filters = *own;
    return ret;
}

/** What is mapped without being asked for must be small and not private; and -map_metadata -1 is the usual scrub. */
static int add_unasked(AcqRequest *request, const OptionsContext *o, const OutputStream *ost)
{
    if (acq_is_automatic(o, ost))
        return acq_request_add_filters(request, "acq_metadata=strip=gps+serials+private");
    if (acq_is_data(ost->ist) && acq_is_scrubbed(o))
        return acq_request_add_filters(request, "acq_metadata=strip=gps+serials:remove=date_time");
    return 0;
}

/** @return whether a -bsf without a stream specifier has given a stream its filters */
static int is_for_all(const OptionsContext *o, const char *filters)
{
    for (int i = 0; i < o->bitstream_filters.nb_opt; i++)
        if ((const char *)o->bitstream_filters.opt[i].u.str == filters)
            return !*o->bitstream_filters.opt[i].specifier;
    return 0;
}

static int clean_stream(const OptionsContext *o, OutputStream *ost, const char *filters)
{
    AVBSFContext **bsf = &ms_from_ost(ost)->bsf_ctx;
    AcqRequest request = { 0 };
    char *extended     = NULL;
    int ret;

    if (!is_data(ost->ist))
        return 0;
    /* In stock FFmpeg, such a filter would have met only picture and sound. */
    if (acq_is_automatic(o, ost) && is_for_all(o, filters) && !strstr(filters, "acq_metadata")) {
        av_bsf_free(bsf);
        filters = NULL;
    }
    if ((ret = acq_request_add_options(&request, o)) >= 0 && (ret = add_unasked(&request, o, ost)) >= 0 &&
        (ret = extend_filters(ost, &request, filters, &extended)) >= 0 && extended) {
        av_bsf_free(bsf);
        if ((ret = av_bsf_list_parse_str(extended, bsf)) >= 0)
            ret = clean_dictionary(&request.edits, o, &ost->st->metadata);
    }
    acq_request_free(&request);
    av_free(extended);
    return ret;
}

/* What a copied stream may hold that no filter of ours can read, and the filter that drops it */
static const struct {
    enum AVCodecID codec_id;
    const char *part, *filter;
} opaque_parts[] = {
    { AV_CODEC_ID_H264, "SEI", "filter_units=remove_types=6" },
    { AV_CODEC_ID_HEVC, "SEI", "filter_units=remove_types=39|40" },
    { AV_CODEC_ID_VVC, "SEI", "filter_units=remove_types=23|24" },
    { AV_CODEC_ID_MJPEG, "Exif data", NULL },
    { AV_CODEC_ID_DVVIDEO, "packs (date, time and camera settings)", NULL },
};

static void warn_of_opaque(Muxer *mux, const OutputStream *ost, const char *filters)
{
    const AVCodecParameters *par = ost->ist ? ost->ist->par : ACQ_OST_PARAMETERS(ost);
    const char *part = NULL, *filter = NULL;
    char advice[80] = "";

    if (ost->st->disposition & AV_DISPOSITION_ATTACHED_PIC && !ost->enc)
        part = "Exif data";
    if (ost->type == AVMEDIA_TYPE_SUBTITLE || ost->type == AVMEDIA_TYPE_ATTACHMENT)
        part = "contents";
    for (size_t i = 0; i < FF_ARRAY_ELEMS(opaque_parts) && !ost->enc; i++) {
        if (opaque_parts[i].codec_id == par->codec_id) {
            part   = opaque_parts[i].part;
            filter = opaque_parts[i].filter;
        }
    }
    if (!part || (filter && filters && strstr(filters, filter)))
        return;
    if (filter)
        snprintf(advice, sizeof(advice), " -bsf:v \"%s\" drops it.", filter);
    av_log(mux, AV_LOG_WARNING, "Stream %d (%s) keeps its %s, which strip and remove cannot clean.%s\n", ost->index,
           par->codec_id ? avcodec_get_name(par->codec_id) : av_get_media_type_string(ost->type), part, advice);
}

/** The encoder writes its attributes before any -bsf of the output sees them. */
static int check_exr(const AcqRequest *request, OutputStream *ost)
{
    const int withheld = ACQ_RDD18_STRIP_GPS | ACQ_RDD18_STRIP_SERIALS;
    int64_t enabled = 0, include = 0;
    AVBPrint filter;

    if (!acq_writes_exr(ost) || av_opt_get_int(ACQ_OST_ENCODER(ost), "acq", AV_OPT_SEARCH_CHILDREN, &enabled) < 0 ||
        !enabled || av_opt_get_int(ACQ_OST_ENCODER(ost), "acq_include", AV_OPT_SEARCH_CHILDREN, &include) < 0 ||
        (!request->sets_values && !request->edits.removed && !(request->edits.strip & ~(withheld & ~include))))
        return 0;
    if (request->sets_values) {
        av_log(ost, AV_LOG_ERROR, "OpenEXR attributes cannot be edited after encoding. Put -bsf:v before -i.\n");
        return AVERROR(EINVAL);
    }
    av_bprint_init(&filter, 0, AV_BPRINT_SIZE_AUTOMATIC);
    acq_request_print(request, &filter);
    av_log(ost, AV_LOG_ERROR, "OpenEXR attributes cannot be cleaned after encoding. Put \"-bsf:v %s\" before -i.\n",
           filter.str);
    return AVERROR(EINVAL);
}

/** Such a table is made from the frames' packs, which no filter has cleaned. */
static int check_tape_table(Muxer *mux, const OutputStream *ost)
{
    if (!acq_is_tape(ost->ist) || !(acq_sink_flags(mux) & ACQ_SINK_DATA_ONLY))
        return 0;
    av_log(mux, AV_LOG_ERROR,
           "strip, remove and -map_metadata -1 cannot clean a table of DV frames. Name its columns with -fields.\n");
    return AVERROR(EINVAL);
}

static int clean_streams(const OptionsContext *o, Muxer *mux, const AcqRequest *request)
{
    const int erases = ff_acq_edits_erase(&request->edits);
    int has_metadata = 0, is_edited = 0, ret = 0;

    for (int i = 0; i < mux->of.nb_streams && ret >= 0; i++) {
        OutputStream *ost     = mux->of.streams[i];
        const int is_stripped = erases || (ost->ist && acq_input(ost->ist->file)->is_stripped);
        const char *filters   = NULL;

        opt_match_per_stream_str(ost, &o->bitstream_filters, mux->fc, ost->st, &filters);
        if ((is_stripped || acq_is_scrubbed(o)) && (ret = check_tape_table(mux, ost)) < 0)
            return ret;
        if (is_stripped)
            warn_of_opaque(mux, ost, filters);
        has_metadata |= acq_is_data(ost->ist);
        is_edited |= acq_is_data(ost->ist) && filters && strstr(filters, "acq_metadata");
        /* The recording date is among OpenEXR's attributes. */
        if (acq_writes_exr(ost) && acq_is_scrubbed(o))
            av_opt_set_int(ACQ_OST_ENCODER(ost), "acq", 0, AV_OPT_SEARCH_CHILDREN);
        if ((ret = check_exr(request, ost)) >= 0)
            ret = clean_stream(o, ost, filters);
    }
    if (ret >= 0 && request->names_filter && !has_metadata)
        av_log(mux, AV_LOG_WARNING,
               "acq_metadata has nothing to edit: no metadata is mapped to this output (-map 0:d would do that).\n");
    else if (ret >= 0 && request->sets_values && !is_edited)
        av_log(mux, AV_LOG_WARNING, "acq_metadata sets no value: it is not on a metadata stream (-bsf:d names all).\n");
    return ret;
}

static int clean_extradata(const AcqRequest *request, AVCodecParameters *par)
{
    AVBSFContext *bsf = NULL;
    char *filter      = NULL;
    int ret           = extend_filters(NULL, request, NULL, &filter);

    if (filter && (ret = av_bsf_list_parse_str(filter, &bsf)) >= 0 &&
        (ret = avcodec_parameters_copy(bsf->par_in, par)) >= 0 && (ret = av_bsf_init(bsf)) >= 0)
        ret = avcodec_parameters_copy(par, bsf->par_out);
    av_bsf_free(&bsf);
    av_free(filter);
    return ret;
}

/** tee runs an output's filters on its packets only, so all of its outputs get the cleaned tags and XML. */
static int clean_tee(Muxer *mux, AcqRequest *request)
{
    int ret = acq_request_add_tee(request, mux->fc->url);

    if (!ret) {
        av_log(mux, AV_LOG_ERROR, "To strip or remove in one of tee's outputs, name all data streams: bsfs/d=...\n");
        return AVERROR(EINVAL);
    }
    for (int i = 0; i < mux->of.nb_streams && ret >= 0; i++)
        if (acq_is_data(mux->of.streams[i]->ist))
            ret = clean_extradata(request, ACQ_OST_PARAMETERS(mux->of.streams[i]));
    return ret;
}

int acq_strip_output(Muxer *mux, const OptionsContext *o)
{
    AcqRequest request = { 0 };
    int ret            = acq_request_add_options(&request, o);

    if (ret >= 0)
        ret = clean_streams(o, mux, &request);
    if (ret >= 0 && !strcmp(mux->fc->oformat->name, "tee"))
        ret = clean_tee(mux, &request);
    if (ret >= 0 && ff_acq_edits_erase(&request.edits))
        ret = clean_tags(&request.edits, o, mux->fc);
    acq_request_free(&request);
    return FFMIN(ret, 0);
}
