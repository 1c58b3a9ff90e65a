/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <stdio.h>

#include "libavutil/common.h"

#include "camera.h"

/* In each field, all ones means "no information". */

#define LAST_IRIS_STOP 0x3C
#define IRIS_OPEN      0x3D ///< wider than F1.0
#define IRIS_CLOSED    0x3E
#define ZOOM_8_OR_MORE 0x7E

/** Keeps the first error, so that a pack reads as a list of its fields. */
typedef struct CameraTags {
    AVDictionary **tags;
    int error;
} CameraTags;

static void add_word(CameraTags *t, const char *key, const char *word)
{
    if (word && t->error >= 0)
        t->error = av_dict_set(t->tags, key, word, AV_DICT_DONT_OVERWRITE | AV_DICT_MATCH_CASE);
}

/** In integers, so that the locale plays no part. */
static void add_hundredths(CameraTags *t, const char *key, int hundredths)
{
    char text[16];
    int length = snprintf(text, sizeof(text), "%d.%02d", hundredths / 100, FFABS(hundredths % 100));

    text[length - (hundredths % 10 ? 0 : hundredths % 100 ? 1 : 3)] = 0;
    add_word(t, key, text);
}

static void add_number(CameraTags *t, const char *key, int number)
{
    add_hundredths(t, key, 100 * number);
}

static void add_exposure(CameraTags *t, const uint8_t *pack)
{
    static const char *const exposure_modes[16] = { "full_auto", "gain_priority", "shutter_priority", "iris_priority",
                                                    "manual" };
    static const char *const white_modes[8]     = { "auto", "hold", "one_push", "preset" };
    static const char *const lights[32]         = { "other",    "incandescent", "fluorescent", "fluorescent",
                                                    "daylight", "cloudy",       "other" };
    static const int powers_of_ten[4]           = { 1, 10, 100, 1000 };

    int iris = pack[1] & 0x3F, gain = pack[2] & 15, focus = pack[4] & 0x7F;

    if (iris <= LAST_IRIS_STOP)
        add_hundredths(t, "acq.f_number", 10 * (int)lrint(10 * exp2(iris / 8.0)));
    add_word(t, "dv.iris", iris == IRIS_OPEN ? "open" : iris == IRIS_CLOSED ? "closed" : NULL);
    add_word(t, "acq.exposure_mode", exposure_modes[pack[2] >> 4]);
    if (gain != 15) {
        add_number(t, "acq.gain_db", 3 * (gain - 1));
        add_number(t, "dv.gain_code", gain);
    }
    add_word(t, "acq.white_balance_mode", white_modes[pack[3] >> 5]);
    add_word(t, "acq.lighting_preset", lights[pack[3] & 31]);
    if (focus != 0x7F)
        add_hundredths(t, "acq.focus_distance_m", (focus >> 2) * powers_of_ten[focus & 3]);
    if (pack[4] != 0xFF)
        add_word(t, "dv.focus_mode", pack[4] >> 7 ? "manual" : "auto");
}

static void add_lens(CameraTags *t, const uint8_t *pack)
{
    int zoom = pack[4] & 0x7F;

    if (pack[2] != 0xFF)
        add_word(t, "acq.stabilizer", pack[2] >> 7 ? "off" : "on");
    if (pack[3] != 0xFF)
        add_number(t, "acq.focal_length_equiv_mm", (pack[3] >> 1) * (pack[3] & 1 ? 10 : 1));
    if (!(pack[4] >> 7) && zoom < ZOOM_8_OR_MORE && (zoom & 15) < 10)
        add_number(t, "acq.electrical_extender_pct", 100 * (zoom >> 4) + 10 * (zoom & 15));
}

/** The pack counts line periods, which comes within a fraction of the speed that the camera shows. */
static void add_shutter(CameraTags *t, const uint8_t *pack, int line_rate)
{
    int lines = (pack[4] & 0x7F) << 8 | pack[3];
    char text[32];

    if (!lines || lines == 0x7FFF)
        return;
    if (2 * line_rate / lines >= 7)
        snprintf(text, sizeof(text), "1/%d", ROUNDED_DIV(line_rate, lines));
    else
        snprintf(text, sizeof(text), "%d/%d", lines, line_rate);
    add_word(t, "acq.shutter_time_s", text);
    add_number(t, "dv.shutter_lines", lines);
}

/** There is one copy and so no vote. The bits that are always 1 are a check against noise. */
static const uint8_t *find_camera_pack(const uint8_t *frame, const AVDVProfile *profile, int header, int byte, int ones)
{
    for (int s = 0; s < profile->difseg_size; s++) {
        const uint8_t *pack = dif_find_vaux_pack(frame, s, header);

        if (pack && (pack[byte] & ones) == ones)
            return pack;
    }
    return NULL;
}

int ff_dif_add_pack_tags(AVDictionary **tags, const uint8_t *pack, int line_rate)
{
    CameraTags t = { tags, 0 };

    if (pack[0] == DIF_CAMERA_EXPOSURE)
        add_exposure(&t, pack);
    else if (pack[0] == DIF_CAMERA_LENS)
        add_lens(&t, pack);
    else if (pack[0] == DIF_CAMERA_SHUTTER)
        add_shutter(&t, pack, line_rate);
    return t.error;
}

int ff_dif_add_camera_tags(AVDictionary **tags, const uint8_t *frame, const AVDVProfile *profile)
{
    CameraTags t = { tags, 0 };
    const uint8_t *pack;

    if ((pack = find_camera_pack(frame, profile, DIF_CAMERA_EXPOSURE, 1, 0xC0)))
        add_exposure(&t, pack);
    if ((pack = find_camera_pack(frame, profile, DIF_CAMERA_LENS, 1, 0xC0)))
        add_lens(&t, pack);
    if ((pack = find_camera_pack(frame, profile, DIF_CAMERA_SHUTTER, 4, 0x80)))
        add_shutter(&t, pack, profile->dsf ? 15625 : 15734);
    return t.error;
}
