/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "strip_request.h"

#define FILTER "acq_metadata"

static int add_removals(AcqRequest *request, char *names)
{
    char *rest = NULL;
    int ret    = 0;

    for (char *name = av_strtok(names, "|+", &rest); name && ret >= 0; name = av_strtok(NULL, "|+", &rest))
        ret = av_dict_set(&request->edits.removed, name, "", 0);
    return ret;
}

/** An item's option removes it if it is empty. */
static int add_option(AcqRequest *request, void *options, const AVOption *option)
{
    uint8_t *text = NULL;
    int ret       = av_opt_get(options, option->name, AV_OPT_ALLOW_NULL, &text);

    if (ret < 0 || !text)
        return ret;
    if (!strcmp(option->name, "remove"))
        ret = add_removals(request, (char *)text);
    else if (!*text && acq_rdd18_find_item(option->name))
        ret = av_dict_set(&request->edits.removed, option->name, "", 0);
    else
        request->sets_values = 1;
    av_free(text);
    return ret;
}

/** The filter's own options read the text, so that it means here what it means there. */
static int add_filter(AcqRequest *request, const char *text, size_t length)
{
    char *copy        = av_strndup(text, length);
    AVBSFContext *bsf = NULL;
    int64_t strip     = 0;
    int ret           = copy ? av_bsf_list_parse_str(copy, &bsf) : AVERROR(ENOMEM);

    av_free(copy);
    request->names_filter = 1;
    if (ret >= 0)
        ret = av_opt_get_int(bsf->priv_data, "strip", 0, &strip);
    request->edits.strip |= strip;
    for (const AVOption *option = NULL; ret >= 0 && (option = av_opt_next(bsf->priv_data, option));)
        if (option->type == AV_OPT_TYPE_STRING)
            ret = add_option(request, bsf->priv_data, option);
    av_bsf_free(&bsf);
    return ret;
}

int acq_request_add_filters(AcqRequest *request, const char *filters)
{
    int ret = 0;

    while (filters && *filters && ret >= 0) {
        const char *start = filters, *text;
        char *filter      = av_get_token(&filters, ",");

        if (!filter)
            return AVERROR(ENOMEM);
        if (av_strstart(filter, FILTER, &text) && (!*text || *text == '='))
            ret = add_filter(request, start, filters - start);
        av_free(filter);
        filters += !!*filters;
    }
    return ret;
}

int acq_request_add_options(AcqRequest *request, const OptionsContext *o)
{
    int ret = 0;

    for (int i = 0; i < o->bitstream_filters.nb_opt && ret >= 0; i++)
        ret = acq_request_add_filters(request, (const char *)o->bitstream_filters.opt[i].u.str);
    return ret;
}

/** @param options what follows the bracket of "[f=mp4:bsfs/d=...]name" */
static int add_tee_output(AcqRequest *request, const char *options, int *is_whole)
{
    int ret = 0;

    while (ret >= 0 && *options && *options != ']') {
        AcqRequest own = { 0 };
        char *key, *value;

        if ((ret = av_opt_get_key_value(&options, "=", ":]", 0, &key, &value)) < 0)
            return ret == AVERROR(ENOMEM) ? ret : 0;
        if (av_strstart(key, "bsfs", NULL) && (ret = acq_request_add_filters(&own, value)) >= 0)
            ret = acq_request_add_filters(request, value);
        *is_whole &= !ff_acq_edits_erase(&own.edits) || av_match_name(key, "bsfs,bsfs/d");
        acq_request_free(&own);
        av_free(key);
        av_free(value);
        options += *options == ':';
    }
    return ret;
}

int acq_request_add_tee(AcqRequest *request, const char *url)
{
    int is_whole = 1, ret = 0;

    while (*url && ret >= 0) {
        char *output = av_get_token(&url, "|");

        if (!output)
            return AVERROR(ENOMEM);
        if (*output == '[')
            ret = add_tee_output(request, output + 1, &is_whole);
        av_free(output);
        url += !!*url;
    }
    return ret < 0 ? ret : is_whole;
}

int acq_request_covers(const AcqRequest *request, const AcqRequest *other)
{
    for (const AVDictionaryEntry *name = NULL; (name = av_dict_iterate(other->edits.removed, name));)
        if (!av_dict_get(request->edits.removed, name->key, NULL, 0))
            return 0;
    return !(other->edits.strip & ~request->edits.strip);
}

void acq_request_print(const AcqRequest *request, AVBPrint *out)
{
    static const char *const kinds[] = { "gps", "serials", "private" };
    const char *before               = "=strip=";

    av_bprintf(out, FILTER);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(kinds); i++) {
        if (request->edits.strip >> i & 1) {
            av_bprintf(out, "%s%s", before, kinds[i]);
            before = "+";
        }
    }
    before = request->edits.strip ? ":remove=" : "=remove=";
    for (const AVDictionaryEntry *name = NULL; (name = av_dict_iterate(request->edits.removed, name)); before = "+")
        av_bprintf(out, "%s%s", before, name->key);
}

void acq_request_free(AcqRequest *request)
{
    av_dict_free(&request->edits.removed);
}
