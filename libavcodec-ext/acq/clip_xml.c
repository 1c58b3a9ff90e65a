/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the clip's XML says.
 */

#include <stdlib.h>

#include "libavutil/eval.h"

#include "clip_xml.h"
#include "decimal.h"
#include "xml_scan.h"

#define LTC_DROP_FRAME 0x40 ///< in the frames byte
#define LTC_LATER_HALF 0x80 ///< in the seconds byte

enum Field {
    CAMERA,
    DEVICE,
    LENS,
    DATE,
    REEL,
    SCENE,
    SHOT,
    TAKE,
    GAMMA,
    LATITUDE,
    LATITUDE_SIGN,
    LONGITUDE,
    LONGITUDE_SIGN,
    ALTITUDE,
    ALTITUDE_SIGN,
    DURATION,
    LTC_FPS,
    LTC_HALF_STEP,
    LTC,
    NB_FIELDS
};

/* The first element that fits and has a value counts, and so does the first field that gives a tag. */
static const struct {
    const char *element, *name, *attribute, *tag;
} fields[NB_FIELDS] = {
    /* With both, the device is a recorder. */
    [CAMERA]         = { "Camera", NULL, "modelName", "acq.camera" },
    [DEVICE]         = { "Device", NULL, "modelName", "acq.camera" },
    [LENS]           = { "Lens", NULL, "modelName", "acq.lens" },
    [DATE]           = { "CreationDate", NULL, "value", "acq.date_time" },
    [REEL]           = { "Meta", "Reel", "content", "acq.reel" },
    [SCENE]          = { "Meta", "Scene", "content", "acq.scene" },
    [SHOT]           = { "Meta", "Shot", "content", "acq.shot" },
    [TAKE]           = { "Meta", "Take", "content", "acq.take" },
    [GAMMA]          = { "Item", "CaptureGammaEquation", "value", "acq.gamma" },
    [LATITUDE]       = { "Item", "Latitude", "value", NULL },
    [LATITUDE_SIGN]  = { "Item", "LatitudeRef", "value", NULL },
    [LONGITUDE]      = { "Item", "Longitude", "value", NULL },
    [LONGITUDE_SIGN] = { "Item", "LongitudeRef", "value", NULL },
    [ALTITUDE]       = { "Item", "Altitude", "value", NULL },
    [ALTITUDE_SIGN]  = { "Item", "AltitudeRef", "value", NULL },
    [DURATION]       = { "Duration", NULL, "value", NULL },
    [LTC_FPS]        = { "LtcChangeTable", NULL, "tcFps", NULL },
    [LTC_HALF_STEP]  = { "LtcChangeTable", NULL, "halfStep", NULL },
    [LTC]            = { "LtcChange", NULL, "value", NULL },
};

typedef char FieldText[FF_ACQ_MAX_CLIP_TAG_SIZE + 1];

static int holds_field(const FFXmlTag *tag, enum Field field)
{
    return ff_acq_xml_starts(tag, fields[field].element) &&
           (!fields[field].name || ff_acq_xml_is(ff_acq_xml_attribute(tag, "name"), fields[field].name));
}

static void take_fields(FieldText *texts, const FFXmlTag *tag)
{
    for (int i = 0; i < NB_FIELDS; i++) {
        AVBPrint text;

        if (*texts[i] || !holds_field(tag, i))
            continue;
        av_bprint_init_for_buffer(&text, texts[i], sizeof(FieldText));
        ff_acq_xml_unescape(&text, ff_acq_xml_attribute(tag, fields[i].attribute));
        if (!av_bprint_is_complete(&text))
            *texts[i] = 0;
    }
}

/** @return the number that is all of text, or -1 */
static int64_t whole_number(const char *text, int base, size_t max_digits)
{
    size_t digits = strspn(text, base == 16 ? "0123456789abcdefABCDEF" : "0123456789");

    return digits && digits <= max_digits && !text[digits] ? strtoll(text, NULL, base) : -1;
}

/** A decimal number, or degrees, minutes and seconds. Cameras part them with colons or semicolons. */
static double read_sexagesimal(const char *text)
{
    double sum = 0;

    for (int divisor = 1; divisor <= 3600; divisor *= 60) {
        size_t length = strspn(text, "0123456789.");
        char *end;

        sum += av_strtod(text, &end) / divisor;
        if (!length || end != text + length)
            break;
        if (!*end)
            return sum;
        if (*end != ':' && *end != ';')
            break;
        text = end + 1;
    }
    return NAN;
}

/** Printed from integers, as the locale must play no part. */
static int set_coordinate(AVDictionary **tags, const char *key, const char *text, int is_negative, double limit)
{
    const double value = read_sexagesimal(text + (*text == '-'));
    char number[32];
    int64_t units;

    if (!(value <= limit))
        return 0;
    units = llrint(value * 1e7);
    snprintf(number, sizeof(number), "%s%d.%07d", units && (is_negative || *text == '-') ? "-" : "",
             (int)(units / 10000000), (int)(units % 10000000));
    ff_decimal_trim(number);
    return av_dict_set(tags, key, number, 0);
}

static int set_tags(AVDictionary **tags, FieldText *texts)
{
    int ret = 0;

    for (int i = 0; i < NB_FIELDS && ret >= 0; i++)
        if (fields[i].tag && *texts[i])
            ret = av_dict_set(tags, fields[i].tag, texts[i], AV_DICT_DONT_OVERWRITE);
    if (ret >= 0)
        ret = set_coordinate(tags, "acq.gps_latitude_deg", texts[LATITUDE], *texts[LATITUDE_SIGN] == 'S', 90);
    if (ret >= 0)
        ret = set_coordinate(tags, "acq.gps_longitude_deg", texts[LONGITUDE], *texts[LONGITUDE_SIGN] == 'W', 180);
    if (ret >= 0)
        ret = set_coordinate(tags, "acq.gps_altitude_m", texts[ALTITUDE], *texts[ALTITUDE_SIGN] == '1', 1e8);
    return ret;
}

static int from_bcd(int byte)
{
    return (byte >> 4) * 10 + (byte & 15);
}

/** The value is FFSSMMHH. */
static void read_ltc(FFClipXml *clip, FieldText *texts)
{
    const int64_t fps = whole_number(texts[LTC_FPS], 10, 3), value = whole_number(texts[LTC], 16, 8);

    if (fps <= 0 || value < 0 || strlen(texts[LTC]) != 8)
        return;
    clip->ltc = (FFTimecodeLabel){ from_bcd(value & 0x3f), from_bcd(value >> 8 & 0x7f), from_bcd(value >> 16 & 0x7f),
                                   from_bcd(value >> 24 & 0x3f) };
    /* FFFFFFFF stands for none. */
    if (clip->ltc.hours > 23 || clip->ltc.minutes > 59 || clip->ltc.seconds > 59)
        return;
    clip->ltc_fps       = fps;
    clip->drop_frame    = value >> 24 & LTC_DROP_FRAME && !(fps % 30);
    clip->counts_halves = !strcmp(texts[LTC_HALF_STEP], "true");
    clip->is_later_half = !!(value >> 16 & LTC_LATER_HALF);
}

int ff_acq_clip_xml_read(FFClipXml *clip, const uint8_t *xml, int size)
{
    FFXmlScanner scanner       = ff_acq_xml_scanner(xml, size);
    FieldText texts[NB_FIELDS] = { "" };
    FFXmlTag tag;
    int ret;

    *clip = (FFClipXml){ 0 };
    while ((ret = ff_acq_xml_next_tag(&scanner, &tag)) > 0) {
        clip->is_clip |= !tag.depth && ff_acq_xml_starts(&tag, "NonRealTimeMeta");
        take_fields(texts, &tag);
    }
    clip->fault_offset = ret < 0 ? scanner.rest.start - (const char *)xml : -1;
    clip->duration     = whole_number(texts[DURATION], 10, 12);
    read_ltc(clip, texts);
    if ((ret = set_tags(&clip->tags, texts)) < 0)
        av_dict_free(&clip->tags);
    return ret;
}

static const char *tag_text(const FFClipXml *clip, enum Field field)
{
    const AVDictionaryEntry *tag = av_dict_get(clip->tags, fields[field].tag, NULL, 0);

    return tag ? tag->value : "";
}

int ff_acq_clip_xml_compare(const AVCodecParameters *a, const AVCodecParameters *b)
{
    FFClipXml first = { 0 }, second = { 0 };
    int ret = ff_acq_has_clip_xml(a) ? ff_acq_clip_xml_read(&first, a->extradata, a->extradata_size) : 0;

    if (ret >= 0 && ff_acq_has_clip_xml(b))
        ret = ff_acq_clip_xml_read(&second, b->extradata, b->extradata_size);
    /* The date and the place are those of the start, and stay true of a join. */
    for (int i = 0; i < NB_FIELDS && ret >= 0; i++)
        if (fields[i].tag && i != DATE && strcmp(tag_text(&first, i), tag_text(&second, i)) != 0)
            ret |= 1 << i;
    av_dict_free(&first.tags);
    av_dict_free(&second.tags);
    return ret;
}

int ff_acq_clip_xml_differs(const FFXmlTag *tag, int differences)
{
    for (int i = 0; i < NB_FIELDS; i++)
        if (differences >> i & 1 && holds_field(tag, i))
            return 1;
    return 0;
}

void ff_acq_clip_xml_name_differences(AVBPrint *out, int differences)
{
    const char *before = "";

    for (int i = 0; i < NB_FIELDS; i++) {
        if (differences >> i & 1 && i != DEVICE) {
            av_bprintf(out, "%s%s", before, fields[i].tag + strlen("acq."));
            before = ", ";
        }
    }
}
