/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which set a value lives in, and the names that are made from that. */

#ifndef LIBACQ_RDD18_PLACE_H
#define LIBACQ_RDD18_PLACE_H

#include "acq/rdd18.h"

#define RDD18_TAG_UID     0x3c0a
#define RDD18_TAG_ID      0xe000
#define RDD18_TAG_VERSION 0xe010
#define RDD18_ID_SIZE     16
/* A key, a length and an identifier. */
#define RDD18_EMPTY_SET_SIZE (ACQ_KLV_HEADER_SIZE + 4 + RDD18_ID_SIZE)

/* In the order in which cameras write them. */
enum Rdd18Set {
    RDD18_SET_lens,
    RDD18_SET_camera,
    RDD18_SET_RESERVED, /* id[0] is the kind */
    RDD18_SET_gps,
    RDD18_SET_camcorder,
    RDD18_SET_look,
    RDD18_SET_cooke,
    RDD18_SET_imager,
    RDD18_SET_oss,
    RDD18_SET_distortion,
    RDD18_SET_gyro,
    RDD18_SET_accel,
    RDD18_SET_posture,
    RDD18_SET_breathing_lens,
    RDD18_SET_breathing_frame,
    RDD18_SET_breathing,
    RDD18_SET_canon_lens,
    RDD18_SET_canon_camera,
    RDD18_SET_canon_cooke,
    RDD18_SET_slate,
    RDD18_SET_USER, /* id is the identifier */
    RDD18_SET_ANONYMOUS,
    RDD18_SET_FOREIGN, /* no RDD 18 set; id is the key */
};

typedef struct Rdd18Place {
    enum Rdd18Set set;
    uint8_t id[RDD18_ID_SIZE]; /* zero where set says all */
} Rdd18Place;

static inline int rdd18_is_user_set(enum Rdd18Set set)
{
    return set >= RDD18_SET_gps && set <= RDD18_SET_ANONYMOUS;
}

static inline int rdd18_is_gps_tag(unsigned tag)
{
    return tag >> 8 == 0x85;
}

/* The identifier of Sony's GPS set is not known, so its tags count in every user-defined set. */
static inline enum Rdd18Set rdd18_set_of_tag(enum Rdd18Set set, unsigned tag)
{
    return rdd18_is_user_set(set) && rdd18_is_gps_tag(tag) ? RDD18_SET_gps : set;
}

/* Finds the first item with a tag. Returns whether there is one. */
int rdd18_find_tag(const AcqKlv *set, unsigned tag, AcqKlvItem *item);
int rdd18_has_gps_tag(const AcqKlv *set);

Rdd18Place rdd18_identify(const AcqKlv *set);
/* Writes a set with no values: at most RDD18_EMPTY_SET_SIZE bytes. Returns its size. */
size_t rdd18_write_empty_set(uint8_t *out, const Rdd18Place *place);

/* The name of a value that the table lacks, and back; the latter returns whether the name is well formed. */
void rdd18_make_name(const Rdd18Place *place, unsigned tag, char name[ACQ_RDD18_NAME_SIZE]);
int rdd18_parse_name(const char *name, Rdd18Place *place, unsigned *tag);

#endif /* LIBACQ_RDD18_PLACE_H */
