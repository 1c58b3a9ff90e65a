/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * -metadata reel=, scene=, shot= and take= become values of every frame, as if acq_metadata had set them.
 */

#include "libavcodec/ext/acq/slate.h"

#include "outputs.h"

/** By now, the = between key and value has become a NUL. The input's own tags are no request. */
static int collect(const OptionsContext *o, AVDictionary **values)
{
    static const char *const names[] = { "reel", "scene", "shot", "take" };
    AVDictionary *given              = NULL;
    int ret                          = 0;

    for (int i = 0; i < o->metadata.nb_opt && ret >= 0; i++) {
        const char *key = (const char *)o->metadata.opt[i].u.str;

        if (strchr("g", *o->metadata.opt[i].specifier))
            ret = av_dict_set(&given, key, key + strlen(key) + 1, 0);
    }
    for (size_t i = 0; i < FF_ARRAY_ELEMS(names) && ret >= 0; i++) {
        const char *text = ff_acq_slate_tag(given, names[i]);

        if (text && *text)
            ret = av_dict_set(values, names[i], text, 0);
    }
    av_dict_free(&given);
    return ret;
}

/** The filter comes last, so that no strip takes the values out again. */
static int add_filter(AVBSFContext **filters, const AVDictionary *values)
{
    AVBSFList *list       = av_bsf_list_alloc();
    AVDictionary *options = NULL;
    int ret               = list ? av_dict_copy(&options, values, 0) : AVERROR(ENOMEM);

    if (ret >= 0 && *filters && (ret = av_bsf_list_append(list, *filters)) >= 0)
        *filters = NULL;
    if (ret >= 0 && (ret = av_bsf_list_append2(list, "acq_metadata", &options)) >= 0)
        ret = av_bsf_list_finalize(&list, filters);
    av_bsf_list_free(&list);
    av_dict_free(&options);
    return ret;
}

int acq_set_slate(Muxer *mux, const OptionsContext *o)
{
    AVDictionary *values = NULL;
    int ret              = collect(o, &values);

    for (int i = 0; i < mux->of.nb_streams && values && ret >= 0; i++) {
        OutputStream *ost = mux->of.streams[i];

        /* From here MOV takes it for the time code track. */
        if (ff_acq_is_picture_stream(ost->st) && ff_acq_tag(values, "reel"))
            ret = av_dict_set(&ost->st->metadata, "reel_name", ff_acq_tag(values, "reel"), 0);
        else if (acq_is_data(ost->ist) && acq_kinds(ost->ist) & FF_ACQ_RDD18 && av_bsf_get_by_name("acq_metadata"))
            ret = add_filter(&ms_from_ost(ost)->bsf_ctx, values);
    }
    av_dict_free(&values);
    return ret;
}
