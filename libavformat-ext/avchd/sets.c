/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Turns the packs into RDD 18 items, so that every output takes them like any other camera's.
 */

#include "config.h"

#include <math.h>

#include "libavcodec/ext/dif/camera.h"
#include "libavutil/intreadwrite.h"

#include "acq/rdd18.h"

#include "mdpm.h"

enum {
    PACK_DATE      = 0x18,
    PACK_TIME      = 0x19,
    PACK_EXPOSURE  = 0xa0,
    PACK_F_NUMBER  = 0xa1,
    PACK_LATITUDE  = 0xb1, ///< the sign, and then degrees, minutes and seconds
    PACK_LONGITUDE = 0xb5,
    PACK_ALTITUDE  = 0xb9, ///< the sign, and then metres
    PACK_GPS_TIME  = 0xbb,
    PACK_STATUS    = 0xbe,
    PACK_MAKER     = 0xe0,
    PACK_MODEL     = 0xe4
};

#define SONY 0x0108

typedef struct Sets {
    const MdpmPacks *packs;
    uint8_t *data;
    int size;
} Sets;

static void set(Sets *sets, const char *name, const char *text)
{
    const int size = acq_rdd18_set(sets->data, sets->size, MDPM_MAX_SETS_SIZE, name, text);

    sets->size = size < 0 ? sets->size : size;
}

/** @return the number that a pack holds as a ratio, or NAN */
static double number_of(const Sets *sets, int id)
{
    const uint8_t *pack = sets->packs->pack[id];

    return pack[0] && AV_RB16(pack + 3) && AV_RB32(pack + 1) != UINT32_MAX
               ? (double)AV_RB16(pack + 1) / AV_RB16(pack + 3)
               : NAN;
}

static void set_ratio(Sets *sets, const char *name, int id, int is_negative)
{
    const uint8_t *pack = sets->packs->pack[id];
    char text[32];

    snprintf(text, sizeof(text), "%s%d/%d", is_negative ? "-" : "", AV_RB16(pack + 1), AV_RB16(pack + 3));
    if (!isnan(number_of(sets, id)))
        set(sets, name, text);
}

static void set_letter(Sets *sets, const char *name, int id)
{
    const uint8_t *pack = sets->packs->pack[id];

    if (pack[0] && av_isgraph(pack[1]))
        set(sets, name, (const char[]){ pack[1], 0 });
}

/** @return the seconds in three packs of degrees or hours, minutes and seconds; or NAN */
static double seconds_of(const Sets *sets, int id)
{
    return 3600 * number_of(sets, id) + 60 * number_of(sets, id + 1) + number_of(sets, id + 2);
}

static void set_angle(Sets *sets, const char *name, int id, int negative)
{
    const double seconds = seconds_of(sets, id + 1);
    char text[48];

    if (isnan(seconds) || !sets->packs->pack[id][0])
        return;
    snprintf(text, sizeof(text), "%s%llde-9", sets->packs->pack[id][1] == negative ? "-" : "",
             llrint(seconds / 3600 * 1e9));
    set(sets, name, text);
}

static void set_gps(Sets *sets)
{
    const double time = seconds_of(sets, PACK_GPS_TIME);
    char text[32];

    set_angle(sets, "gps_latitude_deg", PACK_LATITUDE, 'S');
    set_angle(sets, "gps_longitude_deg", PACK_LONGITUDE, 'W');
    set_ratio(sets, "gps_altitude_m", PACK_ALTITUDE + 1, sets->packs->pack[PACK_ALTITUDE][1]);
    if (time < 24 * 3600) {
        const int ms = time * 1000;

        snprintf(text, sizeof(text), "%02d:%02d:%02d.%03d", ms / 3600000, ms / 60000 % 60, ms / 1000 % 60, ms % 1000);
        set(sets, "gps_time", text);
    }
    set_letter(sets, "gps_status", PACK_STATUS);
    set_letter(sets, "gps_mode", PACK_STATUS + 1);
    set_ratio(sets, "gps_dop", PACK_STATUS + 2, 0);
    set_letter(sets, "gps_speed_unit", PACK_STATUS + 3);
    set_ratio(sets, "gps_speed", PACK_STATUS + 4, 0);
    set_letter(sets, "gps_track_north", PACK_STATUS + 5);
    set_ratio(sets, "gps_track_deg", PACK_STATUS + 6, 0);
}

/** The two packs are the bytes of Sony's clock item, but for a top bit that has no meaning. */
static void set_clock(Sets *sets)
{
    const uint8_t *date = sets->packs->pack[PACK_DATE], *time = sets->packs->pack[PACK_TIME];
    AcqRdd18Value value;
    char text[32];

    if (!date[0] || !time[0])
        return;
    snprintf(text, sizeof(text), "0x%08" PRIx32 "%08" PRIx32, AV_RB32(date + 1) & INT32_MAX, AV_RB32(time + 1));
    set(sets, "camcorder_e304", text);
    if (acq_rdd18_get(sets->data, sets->size, "date_time", &value) < 0)
        sets->size = acq_rdd18_remove(sets->data, sets->size, "camcorder_e304");
}

/** Only Sony spells out the model. */
static void set_camera(Sets *sets)
{
    const int maker = AV_RB16(sets->packs->pack[PACK_MAKER] + 1);
    char model[13]  = "";

    for (int i = 0; i < 12 && maker == SONY && av_isgraph(sets->packs->pack[PACK_MODEL + i / 4][1 + i % 4]); i++)
        model[i] = sets->packs->pack[PACK_MODEL + i / 4][1 + i % 4];
    if (maker == SONY)
        set(sets, "camera", *model ? model : "Sony");
    else if (maker == 0x0103 || maker == 0x1011 || maker == 0x1104)
        set(sets, "camera", maker == 0x0103 ? "Panasonic" : maker == 0x1011 ? "Canon" : "JVC");
}

int ff_mdpm_make_sets(const MdpmPacks *packs, AVRational rate, uint8_t out[MDPM_MAX_SETS_SIZE])
{
    static const uint8_t dv_packs[] = { DIF_CAMERA_EXPOSURE, DIF_CAMERA_LENS, DIF_CAMERA_SHUTTER };
    const int line_rate             = rate.den && rate.num % rate.den ? 33716 : 28125;
    Sets sets                       = { packs, out, 0 };
    AVDictionary *tags              = NULL;
    int ret                         = 0;

    for (size_t i = 0; CONFIG_DVPROFILE && i < sizeof(dv_packs) && ret >= 0; i++)
        ret = ff_dif_add_pack_tags(&tags, packs->pack[dv_packs[i]], line_rate);
    for (const AVDictionaryEntry *tag = NULL; (tag = av_dict_get(tags, "acq.", tag, AV_DICT_IGNORE_SUFFIX));)
        set(&sets, tag->key + strlen("acq."), tag->value);
    av_dict_free(&tags);
    /* These are more exact than DV's. */
    if (number_of(&sets, PACK_EXPOSURE) > 0)
        set_ratio(&sets, "shutter_time_s", PACK_EXPOSURE, 0);
    set_ratio(&sets, "f_number", PACK_F_NUMBER, 0);
    set_camera(&sets);
    set_clock(&sets);
    set_gps(&sets);
    return ret < 0 ? ret : sets.size;
}
