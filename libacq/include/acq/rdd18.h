/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Camera and lens metadata (SMPTE RDD 18), with the user-defined sets of Sony, Canon and Cooke, and ARRI's record.
 *
 * A "frame" is one picture's sets, back to back. Every value in it has a name. Those that the item table
 * lacks, or whose bytes do not fit their item, are hex under a name made from their place:
 *
 *     lens_8200                  tag 8200h of a known set (lens, camera, look, cooke, gyro, ...)
 *     lens_uid, look_version     its instance UID (3C0Ah), and a user-defined set's version (E010h)
 *     user_<32 digits>_e001      tag E001h of the user-defined set with that identifier
 *     user_e001                  ... of one that has no identifier
 *     set03_8000                 tag 8000h of the reserved set kind 03h
 *     klv_<32 digits>            the value of a KLV packet with that key, which is no RDD 18 set
 */

#ifndef ACQ_RDD18_H
#define ACQ_RDD18_H

#include <stddef.h>
#include <stdint.h>

#include "error.h"
#include "klv.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The most metadata that one frame may have, in any carrier. */
#define ACQ_MAX_FRAME_SIZE (1 << 20)

/** Room for any value's name and its NUL. */
#define ACQ_RDD18_NAME_SIZE 48

/** What a value is, and how acq_rdd18_format() writes it. */
enum AcqRdd18Kind {
    ACQ_RDD18_NUMBER, /**< a decimal number, valid in JSON too: -3, 5.6 */
    ACQ_RDD18_RATIO,  /**< two integers as recorded, the second never 0: 1/50 */
    ACQ_RDD18_WORD,   /**< a lower-case word for a code: manual, on, unknown, infinity */
    /**
     * Valid UTF-8, without the padding. A byte that is invalid, or a control other than tab, LF and CR,
     * stands as \\xNN, and so does a backslash that would otherwise read as the start of one.
     */
    ACQ_RDD18_TEXT,
    ACQ_RDD18_ARRAY, /**< numbers or ratios with one space between them; may be empty */
    ACQ_RDD18_HEX,   /**< 0x and two digits a byte */
};

/** A row of the item table. The library owns it and may add fields at the end. */
typedef struct AcqRdd18Item {
    const char *name;
    const char *description;
    const char *set; /**< the name of the set that holds it */
    unsigned tag;    /**< several items may be fields of one tag */
    /** The usual kind. A value may differ: a focal length can be the word "unknown", a label can be hex. */
    enum AcqRdd18Kind kind;
    size_t index; /**< for acq_rdd18_item(); holds only for this version of the library */
} AcqRdd18Item;

/** One value of a frame. It may be copied, and is valid as long as the frame's bytes stay as they are. */
typedef struct AcqRdd18Value {
    char name[ACQ_RDD18_NAME_SIZE];
    /** NULL if the table has no such item. Where a maker has its own place for one, only name and index are the
     * table's. */
    const AcqRdd18Item *item;
    enum AcqRdd18Kind kind;
    const uint8_t *data; /**< the tag's raw value, within the frame */
    size_t size;
    size_t offset;  /**< of the tag within the frame; after an error, of the fault */
    size_t count;   /**< the numbers in it: 1 for a number or a ratio, any for an array, else 0 */
    size_t columns; /**< how many of an array's numbers make one sample (3 for x, y, z); 0 for a plain list */
    uint64_t reserved[8];
} AcqRdd18Value;

/** The state of a walk through a frame's values. Its contents are private. */
typedef struct AcqRdd18Reader {
    uint64_t reserved[24];
} AcqRdd18Reader;

/** What acq_rdd18_strip() removes. */
enum AcqRdd18Strip {
    ACQ_RDD18_STRIP_GPS     = 1, /**< all GPS items */
    ACQ_RDD18_STRIP_SERIALS = 2, /**< serial numbers of camera and lens, and records that may hold them */
    ACQ_RDD18_STRIP_PRIVATE = 4, /**< everything but the registered items of the lens and camera sets */
};

/**
 * @return row index of the table, or NULL beyond its end. A value that depends on another (gyro samples on
 *         their scale) comes after it, so set values in this order.
 */
const AcqRdd18Item *acq_rdd18_item(size_t index);

/** @return the row with exactly this name, or NULL */
const AcqRdd18Item *acq_rdd18_find_item(const char *name);

/** @return whether name is an item's, or a well-formed name of an unknown value */
int acq_rdd18_is_name(const char *name);

/**
 * Say what acq_rdd18_set() takes for a name, as a phrase for messages: "a number from -327.68 to 327.67".
 * 2048 bytes are enough.
 * @return its length, ACQ_ERR_NOT_FOUND or ACQ_ERR_NO_SPACE
 */
int acq_rdd18_describe(const char *name, char *out, size_t capacity);

/** @return whether data starts with the key of an RDD 18 set, of any kind and version */
int acq_rdd18_is_set(const uint8_t *data, size_t size);

/**
 * Read the set, or other KLV packet, at *offset of a frame and step over it. A set's items are checked.
 * @return 1; 0 at the end; or a negative AcqError if what lies at *offset is broken. Then set->key and
 *         set->size span the broken bytes, and *offset moves to the next set's key, so the walk can go on.
 */
int acq_rdd18_next_set(const uint8_t *frame, size_t size, size_t *offset, AcqKlv *set);

/**
 * Look for broken sets.
 * @param offset receives the start of the first one; may be NULL
 * @return 0, or the first one's AcqError
 */
int acq_rdd18_check(const uint8_t *frame, size_t size, size_t *offset);

/** Start a walk through a frame's values, in the order recorded. */
void acq_rdd18_reader_init(AcqRdd18Reader *reader, const uint8_t *frame, size_t size);

/**
 * Read the next value. A name comes twice only if the frame repeats a set or a tag; the first one counts.
 * @return 1; 0 at the end; or a negative AcqError for a broken set, whose start is in value->offset.
 *         Call again to go on with the next set.
 */
int acq_rdd18_next(AcqRdd18Reader *reader, AcqRdd18Value *value);

/** Find a value by name, passing over broken sets. @return 0 or ACQ_ERR_NOT_FOUND */
int acq_rdd18_get(const uint8_t *frame, size_t size, const char *name, AcqRdd18Value *value);

/**
 * Get number index of a number, ratio or array, in the unit of its name. It is always finite.
 * @return 0, or ACQ_ERR_NOT_FOUND if index is not below value->count
 */
int acq_rdd18_number(const AcqRdd18Value *value, size_t index, double *number);

/** Get a ratio, or one of an array of ratios, as recorded. @return 0 or ACQ_ERR_NOT_FOUND */
int acq_rdd18_ratio(const AcqRdd18Value *value, size_t index, int64_t *num, int64_t *den);

/** @return a capacity that is enough for acq_rdd18_format() */
size_t acq_rdd18_text_size(const AcqRdd18Value *value);

/**
 * Write a value as short, NUL-terminated text that acq_rdd18_set() reads back to the same raw value or to
 * an equal one. The locale plays no part.
 * @return the text's length, or ACQ_ERR_NO_SPACE
 */
int acq_rdd18_format(const AcqRdd18Value *value, char *out, size_t capacity);

/**
 * Give a value to a name, in place. A missing item is added in the register's order, and a missing set too;
 * size may be 0. All other bytes but the set's length stay as they are, and if the value reads as text
 * already, nothing changes. Where Canon or ARRI has put the value in a place of its own, it is set there. On failure
 * nothing changes either.
 *
 * @param capacity the room at frame; size + 4 * strlen(text) + 256 is always enough
 * @param text     as acq_rdd18_format() writes it. A number is rounded to the nearest raw value and may have
 *                 an exponent or be n/d; a ratio may be a number; words are read in any letter case.
 * @return the frame's new size; ACQ_ERR_NOT_FOUND for the name; ACQ_ERR_SYNTAX or ACQ_ERR_RANGE for the text;
 *         ACQ_ERR_NO_SPACE; or ACQ_ERR_TOO_LARGE beyond ACQ_MAX_FRAME_SIZE
 */
int acq_rdd18_set(uint8_t *frame, size_t size, size_t capacity, const char *name, const char *text);

/**
 * Remove a value in place, if it is there, and its set if that leaves it empty. A field of a record (Cooke /i,
 * the clock) takes the whole record with it, except cooke_serial, which is blanked.
 * @return the frame's new size, ACQ_ERR_NOT_FOUND for a name that acq_rdd18_is_name() refuses, or
 *         ACQ_ERR_TOO_LARGE
 */
int acq_rdd18_remove(uint8_t *frame, size_t size, const char *name);

/**
 * Clean a frame for sharing, in place. Broken sets go too, since nobody can tell what they hold.
 * @param what a sum of AcqRdd18Strip
 * @return the frame's new size, or ACQ_ERR_TOO_LARGE
 */
int acq_rdd18_strip(uint8_t *frame, size_t size, unsigned what);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_RDD18_H */
