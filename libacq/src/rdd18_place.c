/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "bigendian.h"
#include "rdd18_frame.h"
#include "rdd18_place.h"
#include "rdd18_text.h"

enum {
    KIND_LENS   = 1,
    KIND_CAMERA = 2,
    KIND_USER   = 0x7f
};

/* Bytes 11 and 12 of the look set's identifier differ from camera to camera. */
#define LOOK_MODEL_AT 10

/* clang-format off */
#define SONY_ID(a, b, c, d) { 0x96, 0x69, 0x08, 0x00, 0x46, 0x78, 0x03, 0x1c, a, b, c, d, 0xf0, 0xc0, 0x11, 0x81 }
#define CANON_ID(n)         { 0x06, 0x0e, 0x2b, 0x34, 0x04, 0x01, 0x01, 0x0d, 0x0e, 0x15, 0x00, 0x04, n, 0, 0, 0 }

static const struct {
    const char *name;
    uint8_t id[RDD18_ID_SIZE];
} sets[] = {
    [RDD18_SET_lens]       = { .name = "lens" },
    [RDD18_SET_camera]     = { .name = "camera" },
    [RDD18_SET_RESERVED]   = { .name = "set" },
    /* A random UUID of our own, for GPS items that are added to a frame without any. */
    [RDD18_SET_gps]        = { "gps",        { 0x9b, 0x52, 0x6e, 0x0d, 0xc4, 0x37, 0xa1, 0x8f,
                                               0x5d, 0xe3, 0x7a, 0x21, 0x08, 0xb6, 0x4c, 0x94 } },
    [RDD18_SET_camcorder]  = { "camcorder",  SONY_ID(0x20, 0x51, 0, 0) },
    [RDD18_SET_look]       = { "look",       SONY_ID(0x20, 0x50, 0, 0) },
    [RDD18_SET_cooke]      = { "cooke",      SONY_ID(0x20, 0x4f, 0, 1) },
    [RDD18_SET_imager]     = { "imager",     SONY_ID(0x20, 0x52, 0, 0) },
    [RDD18_SET_oss]        = { "oss",        SONY_ID(0x20, 0x52, 0, 1) },
    [RDD18_SET_distortion] = { "distortion", SONY_ID(0x20, 0x52, 0, 2) },
    [RDD18_SET_gyro]       = { "gyro",       SONY_ID(0x20, 0x52, 0, 3) },
    [RDD18_SET_accel]      = { "accel",      SONY_ID(0x20, 0x52, 0, 4) },
    [RDD18_SET_posture]    = { "posture",    { 0x85, 0x10, 0x08, 0x00, 0x46, 0x78, 0x03, 0x1c,
                                               0x51, 0x5e, 0x1a, 0x19, 0x33, 0xf9, 0x11, 0xe0 } },
    [RDD18_SET_breathing_lens]  = { "breathing_lens",  SONY_ID(0x20, 0x54, 0, 0) },
    [RDD18_SET_breathing_frame] = { "breathing_frame", SONY_ID(0x20, 0x54, 0, 1) },
    [RDD18_SET_breathing]       = { "breathing",       SONY_ID(0x20, 0x54, 0, 2) },
    [RDD18_SET_canon_lens]      = { "canon_lens",      CANON_ID(1) },
    [RDD18_SET_canon_camera]    = { "canon_camera",    CANON_ID(2) },
    [RDD18_SET_canon_cooke]     = { "canon_cooke",     CANON_ID(4) },
    /* Another UUID of our own. */
    [RDD18_SET_slate]      = { "slate",      { 0x8e, 0x41, 0xd7, 0x5a, 0x2c, 0x93, 0x6f, 0xb0,
                                               0x17, 0xc8, 0x45, 0xe9, 0xa3, 0x7d, 0x4b, 0x62 } },
    [RDD18_SET_USER]       = { .name = "user_" },
    [RDD18_SET_ANONYMOUS]  = { .name = "user" },
    [RDD18_SET_FOREIGN]    = { .name = "klv_" },
};
/* clang-format on */

int rdd18_find_tag(const AcqKlv *set, unsigned tag, AcqKlvItem *item)
{
    size_t offset = 0;

    while (acq_klv_next_item(set->value, set->length, &offset, item) > 0)
        if (item->tag == tag)
            return 1;
    return 0;
}

int rdd18_has_gps_tag(const AcqKlv *set)
{
    size_t offset = 0;
    AcqKlvItem item;

    while (acq_klv_next_item(set->value, set->length, &offset, &item) > 0)
        if (rdd18_is_gps_tag(item.tag))
            return 1;
    return 0;
}

/* Canon names its sets with labels, whose version byte does not count. */
static enum Rdd18Set find_label(const uint8_t *label, enum Rdd18Set otherwise)
{
    for (int set = RDD18_SET_canon_lens; set <= RDD18_SET_canon_cooke; set++)
        if (acq_klv_key_matches(label, sets[set].id, RDD18_ID_SIZE))
            return set;
    return otherwise;
}

static enum Rdd18Set find_id(const uint8_t *id)
{
    const uint8_t *look = sets[RDD18_SET_look].id;
    const size_t rest   = LOOK_MODEL_AT + 2;

    if (!memcmp(id, look, LOOK_MODEL_AT) && !memcmp(id + rest, look + rest, RDD18_ID_SIZE - rest))
        return RDD18_SET_look;
    for (int set = RDD18_SET_gps; set < RDD18_SET_USER; set++)
        if (!memcmp(id, sets[set].id, RDD18_ID_SIZE))
            return set;
    return find_label(id, RDD18_SET_USER);
}

static Rdd18Place identify_user_set(const AcqKlv *set)
{
    Rdd18Place place = { .set = RDD18_SET_ANONYMOUS };
    AcqKlvItem id;

    if (rdd18_find_tag(set, RDD18_TAG_ID, &id) && id.length == RDD18_ID_SIZE)
        place.set = find_id(id.value);
    if (place.set >= RDD18_SET_USER && rdd18_has_gps_tag(set))
        place.set = RDD18_SET_gps;
    if (place.set == RDD18_SET_USER)
        memcpy(place.id, id.value, RDD18_ID_SIZE);
    return place;
}

Rdd18Place rdd18_identify(const AcqKlv *set)
{
    Rdd18Place place = { .set = RDD18_SET_FOREIGN };

    if (!acq_rdd18_is_set(set->key, set->size)) {
        /* It is not known whether Canon's label is the set's key or its identifier. */
        if ((place.set = find_label(set->key, RDD18_SET_FOREIGN)) == RDD18_SET_FOREIGN)
            memcpy(place.id, set->key, ACQ_KLV_KEY_SIZE);
        return place;
    }
    switch (set->key[RDD18_KIND_BYTE]) {
    case KIND_LENS:
        return (Rdd18Place){ .set = RDD18_SET_lens };
    case KIND_CAMERA:
        return (Rdd18Place){ .set = RDD18_SET_camera };
    case KIND_USER:
        return identify_user_set(set);
    default:
        return (Rdd18Place){ RDD18_SET_RESERVED, { set->key[RDD18_KIND_BYTE] } };
    }
}

size_t rdd18_write_empty_set(uint8_t *out, const Rdd18Place *place)
{
    uint8_t key[ACQ_KLV_KEY_SIZE] = { [RDD18_KIND_BYTE] = KIND_USER, 1 };
    size_t length                 = 0;

    memcpy(key, rdd18_key_prefix, sizeof(rdd18_key_prefix));
    if (place->set == RDD18_SET_FOREIGN)
        memcpy(key, place->id, sizeof(key));
    else if (place->set == RDD18_SET_RESERVED)
        key[RDD18_KIND_BYTE] = place->id[0];
    else if (!rdd18_is_user_set(place->set))
        key[RDD18_KIND_BYTE] = place->set == RDD18_SET_lens ? KIND_LENS : KIND_CAMERA;
    else if (place->set != RDD18_SET_ANONYMOUS)
        length = acq_klv_write_item(out + ACQ_KLV_HEADER_SIZE, 4 + RDD18_ID_SIZE, RDD18_TAG_ID,
                                    place->set == RDD18_SET_USER ? place->id : sets[place->set].id, RDD18_ID_SIZE);
    return acq_klv_write_header(out, ACQ_KLV_HEADER_SIZE, key, length) + length;
}

/* How many bytes of the id follow the set's name. */
static size_t named_id_size(enum Rdd18Set set)
{
    return set == RDD18_SET_USER || set == RDD18_SET_FOREIGN ? RDD18_ID_SIZE : set == RDD18_SET_RESERVED;
}

void rdd18_make_name(const Rdd18Place *place, unsigned tag, char name[ACQ_RDD18_NAME_SIZE])
{
    Rdd18Text text = { .out = name, .capacity = ACQ_RDD18_NAME_SIZE };

    rdd18_put_string(&text, sets[place->set].name);
    rdd18_put_hex(&text, place->id, named_id_size(place->set));
    if (place->set != RDD18_SET_FOREIGN) {
        rdd18_put_string(&text, "_");
        if (tag == RDD18_TAG_UID)
            rdd18_put_string(&text, "uid");
        else if (tag == RDD18_TAG_VERSION && rdd18_is_user_set(place->set))
            rdd18_put_string(&text, "version");
        else
            rdd18_put_hex(&text, (const uint8_t[]){ tag >> 8, tag & 0xff }, 2);
    }
    rdd18_finish(&text);
}

static int parse_tag(const char *text, unsigned *tag)
{
    uint8_t bytes[2];

    if (!strcmp(text, "_uid"))
        *tag = RDD18_TAG_UID;
    else if (!strcmp(text, "_version"))
        *tag = RDD18_TAG_VERSION;
    else if (rdd18_skip(&text, "_") && !rdd18_scan_hex(&text, bytes, sizeof(bytes)) && !*text)
        *tag = be_read(bytes, sizeof(bytes));
    else
        return 0;
    return 1;
}

/* Whether a set that is made for the place would be found again. */
static int is_possible(const Rdd18Place *place)
{
    uint8_t bytes[RDD18_EMPTY_SET_SIZE];
    size_t size = rdd18_write_empty_set(bytes, place), offset = 0;
    AcqKlv set;

    return acq_klv_next(bytes, size, &offset, &set) > 0 && rdd18_identify(&set).set == place->set;
}

int rdd18_parse_name(const char *name, Rdd18Place *place, unsigned *tag)
{
    for (int set = 0; set <= RDD18_SET_FOREIGN; set++) {
        const char *rest = name;

        *place = (Rdd18Place){ .set = set };
        *tag   = 0;
        if (!rdd18_skip(&rest, sets[set].name) || rdd18_scan_hex(&rest, place->id, named_id_size(set)) < 0)
            continue;
        if (set == RDD18_SET_FOREIGN ? *rest : !parse_tag(rest, tag))
            continue;
        /* Older tables have such names for the sets that have got their own since. */
        if (set == RDD18_SET_USER && find_id(place->id) >= RDD18_SET_breathing_lens &&
            find_id(place->id) < RDD18_SET_USER)
            *place = (Rdd18Place){ .set = find_id(place->id) };
        return is_possible(place);
    }
    return 0;
}
