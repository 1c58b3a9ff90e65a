/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Usage: options codecs|formats|bitstream-filters SOURCE
 *
 * Prints a man page section on the components and options that we add, from the
 * libraries' own AVOption tables. SOURCE is the text of our code, which tells
 * ours from FFmpeg's.
 */

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include <libavcodec/avcodec.h>
#include <libavcodec/bsf.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libavutil/file.h>
#include <libavutil/opt.h>

/* Enough of a help text to identify it, yet unlikely to reach a macro within it. */
#define HELP_PREFIX 24

static char *source;

static void print_text(const char *text)
{
    for (; text && *text; text++) {
        if (*text == '\\')
            printf("\\e");
        else if (*text == '-')
            printf("\\-");
        else
            putchar(*text == '\n' ? ' ' : *text);
    }
}

static void print_entry(const char *dash, const char *name, const char *argument, const char *help)
{
    printf(".TP 4\n\\fB%s", dash);
    print_text(name);
    /* The padding keeps a short name on a line of its own. */
    printf("\\fR\\ \\fI%s\\fR\\ \\ \n\\&", argument);
    print_text(help);
    printf("\n");
}

static int is_our_option(const AVOption *option)
{
    char name[128], help[HELP_PREFIX + 2];

    if (!option->help)
        return 0;
    snprintf(name, sizeof(name), "\"%s\"", option->name);
    snprintf(help, sizeof(help), "\"%.*s", (int)strcspn(option->help, "\"\\\n"), option->help);
    return strstr(source, name) && strstr(source, help);
}

static const AVOption *next_constant(const AVClass *class, const AVOption *option, const AVOption *constant)
{
    while (option->unit && (constant = av_opt_next(&class, constant)))
        if (constant->type == AV_OPT_TYPE_CONST && constant->unit && !strcmp(constant->unit, option->unit))
            return constant;
    return NULL;
}

static void print_integer_default(const AVClass *class, const AVOption *option)
{
    int64_t value = option->default_val.i64;
    int names     = 0;

    for (const AVOption *constant = NULL; (constant = next_constant(class, option, constant));) {
        int64_t bits = constant->default_val.i64;
        if (option->type == AV_OPT_TYPE_FLAGS ? bits && (value & bits) == bits : value == bits && !names) {
            printf("%s", names++ ? "+" : "Default: ");
            print_text(constant->name);
        }
    }
    if (names)
        printf(".\n");
    else if (option->type == AV_OPT_TYPE_BOOL && value < 0)
        printf("Default: auto.\n");
    else if (!option->unit)
        printf("Default: %" PRId64 ".\n", value);
}

static void print_default(const AVClass *class, const AVOption *option)
{
    printf(".br\n");
    switch (option->type) {
    case AV_OPT_TYPE_BOOL:
    case AV_OPT_TYPE_FLAGS:
    case AV_OPT_TYPE_INT:
    case AV_OPT_TYPE_INT64:
    case AV_OPT_TYPE_UINT:
        print_integer_default(class, option);
        break;
    case AV_OPT_TYPE_DOUBLE:
    case AV_OPT_TYPE_FLOAT:
    case AV_OPT_TYPE_RATIONAL:
        printf("Default: %g.\n", option->default_val.dbl);
        break;
    case AV_OPT_TYPE_STRING:
    case AV_OPT_TYPE_VIDEO_RATE:
    case AV_OPT_TYPE_IMAGE_SIZE:
        if (option->default_val.str && *option->default_val.str) {
            printf("Default: ");
            print_text(option->default_val.str);
            printf(".\n");
        }
        break;
    default:
        break;
    }
}

static const char *argument_name(const AVOption *option)
{
    switch (option->type) {
    case AV_OPT_TYPE_BOOL:
        return "0|1";
    case AV_OPT_TYPE_FLAGS:
        return "flag[+flag...]";
    case AV_OPT_TYPE_STRING:
        return "text";
    case AV_OPT_TYPE_VIDEO_RATE:
        return "rate";
    default:
        return "value";
    }
}

static void print_option(const AVClass *class, const AVOption *option, const char *dash)
{
    print_entry(dash, option->name, argument_name(option), option->help);
    print_default(class, option);
    printf(".RS 4\n");
    for (const AVOption *constant = NULL; (constant = next_constant(class, option, constant));)
        print_entry("", constant->name, "", constant->help);
    printf(".RE\n");
}

static void print_heading(const char *name, const char *kind, const char *summary)
{
    printf(".SS \"");
    print_text(name);
    printf(" %s\"\n\\&", kind);
    print_text(summary);
    printf("\n");
}

/* Prints all of a component that is ours, and our options of one that is FFmpeg's. */
static void print_component(const char *name, const char *kind, const char *long_name, const AVClass *class)
{
    char definition[128];
    int ours, options = 0;

    snprintf(definition, sizeof(definition), " ff_%s_%s = {", name, kind);
    ours = !!strstr(source, definition);
    if (ours)
        print_heading(name, kind, long_name);
    for (const AVOption *option = NULL; class && (option = av_opt_next(&class, option));) {
        if (option->type == AV_OPT_TYPE_CONST || !(ours || is_our_option(option)))
            continue;
        if (!ours && !options++)
            print_heading(name, kind, "In addition to FFmpeg's own options:");
        print_option(class, option, strcmp(kind, "bsf") ? "\\-" : "");
    }
}

static void print_codecs(void)
{
    const AVCodecDescriptor *descriptor = NULL;
    const AVCodec *codec;
    void *state = NULL;

    printf(".SH \"CODECS ADDED BY FFMPEG\\-ACQ\"\n");
    print_component("Every", "codec", NULL, avcodec_get_class());
    while ((codec = av_codec_iterate(&state)))
        print_component(codec->name, av_codec_is_encoder(codec) ? "encoder" : "decoder", codec->long_name,
                        codec->priv_class);
    print_heading("Data", "codecs", "Streams of these are copied or converted by bitstream filters, not decoded.");
    while ((descriptor = avcodec_descriptor_next(descriptor)))
        if (descriptor->id >= AV_CODEC_ID_SMPTE_436M_ANC && descriptor->id < AV_CODEC_ID_PROBE)
            print_entry("", descriptor->name, "", descriptor->long_name);
}

static void print_formats(void)
{
    const AVInputFormat *demuxer;
    const AVOutputFormat *muxer;
    void *state = NULL;

    printf(".SH \"FORMATS AND OPTIONS ADDED BY FFMPEG\\-ACQ\"\n");
    print_component("Every", "format", NULL, avformat_get_class());
    while ((demuxer = av_demuxer_iterate(&state)))
        print_component(demuxer->name, "demuxer", demuxer->long_name, demuxer->priv_class);
    state = NULL;
    while ((muxer = av_muxer_iterate(&state)))
        print_component(muxer->name, "muxer", muxer->long_name, muxer->priv_class);
}

static void print_filters(void)
{
    const AVBitStreamFilter *filter;
    void *state = NULL;

    printf(".SH \"BITSTREAM FILTERS ADDED BY FFMPEG\\-ACQ\"\n");
    while ((filter = av_bsf_iterate(&state)))
        print_component(filter->name, "bsf", NULL, filter->priv_class);
}

int main(int argc, char **argv)
{
    uint8_t *text;
    size_t size;

    if (argc != 3 || av_file_map(argv[2], &text, &size, 0, NULL) < 0) {
        fprintf(stderr, "usage: options codecs|formats|bitstream-filters SOURCE\n");
        return 1;
    }
    source = av_strndup((const char *)text, size);
    av_file_unmap(text, size);
    if (!source)
        return 1;

    if (!strcmp(argv[1], "codecs"))
        print_codecs();
    else if (!strcmp(argv[1], "formats"))
        print_formats();
    else
        print_filters();
    av_free(source);
    return fflush(stdout) || ferror(stdout);
}
