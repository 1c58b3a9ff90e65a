/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The item table, and the types that read and write its rows. */

#ifndef LIBACQ_RDD18_TABLE_H
#define LIBACQ_RDD18_TABLE_H

#include "acq/rdd18.h"
#include "rdd18_place.h"
#include "rdd18_text.h"

#define RDD18_LABEL_SIZE 16
/* The most that can be edited field by field. */
#define RDD18_MAX_RECORD_SIZE 512

typedef struct Rdd18Row Rdd18Row;

/* A list of these ends with a NULL word. */
typedef struct Rdd18Code {
    uint64_t value; /* for a label, its last 8 bytes */
    const char *word;
    uint8_t version; /* a label's byte 8 */
} Rdd18Code;

/* What other tags of the set say about a value. It is kept in AcqRdd18Value.reserved. */
typedef struct Rdd18Context {
    double unit;  /* a factor, or a sign */
    double scale; /* raw steps a unit; 0 if not given */
} Rdd18Context;

/* A raw value in the making. It is parsed twice: first with out NULL, to check it and learn its size. */
typedef struct Rdd18Draft {
    uint8_t *out;
    size_t size;
    Rdd18Context context;
    uint8_t old[RDD18_MAX_RECORD_SIZE]; /* the start of the present value, if that fits the row */
    size_t old_size;
    /* A second tag that has to be written with it, if companion_size is not 0. */
    unsigned companion_tag;
    uint8_t companion[4];
    size_t companion_size;
} Rdd18Draft;

typedef struct Rdd18Type {
    /* Optional. set is empty if the frame has none yet. */
    Rdd18Context (*context)(const Rdd18Row *row, const AcqKlv *set);
    /* Whether value's bytes fit the row. Corrects kind, count and columns where they are not the usual ones. */
    int (*inspect)(const Rdd18Row *row, AcqRdd18Value *value);
    /* For values with a count. */
    double (*number)(const Rdd18Row *row, const AcqRdd18Value *value, size_t index);
    /* Optional. */
    void (*ratio)(const Rdd18Row *row, const AcqRdd18Value *value, size_t index, int64_t *num, int64_t *den);
    void (*format)(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text);
    int (*parse)(const Rdd18Row *row, const char *text, Rdd18Draft *draft);
    void (*describe)(const Rdd18Row *row, Rdd18Text *text);
} Rdd18Type;

enum Rdd18Flag {
    RDD18_SIGNED     = 1,
    RDD18_FULL_SCALE = 2,       /* one step beyond the largest raw value is written as the largest */
    RDD18_BATCH      = 4,       /* the array starts with a count and an element size */
    RDD18_SIGN_TAG   = 8,       /* the tag before this one holds the sign */
    RDD18_DECIMAL    = 16,      /* a ratio that is shown as a number where that is exact */
    RDD18_FOCAL      = 32,      /* a focal length: in mm, and it may be unknown */
    RDD18_DISTANCE   = 64,      /* a Cooke field in the record's distance unit; an ARRI field that may be infinite */
    RDD18_OPTIONAL   = 1 << 7,  /* a field that may be unset while the others of its record are not */
    RDD18_NOT_ZERO   = 1 << 8,  /* 0 means that it is not known */
    RDD18_ONCE_FLOAT = 1 << 9,  /* a float in ARRI's records before version 3 */
    RDD18_MARKED     = 1 << 10, /* a ratio in which a term with the top bit set is a mark, and no number */
    RDD18_REVERSED   = 1 << 11, /* a ratio with the denominator first */
};

struct Rdd18Row {
    AcqRdd18Item item; /* first, so that an item is its row */
    enum Rdd18Set set;
    const Rdd18Type *type;
    unsigned flags;
    unsigned size;      /* of the raw value or field; of text, the most that is written, or 0 */
    unsigned at;        /* where a field starts in its record */
    unsigned count;     /* of an array's elements; 0 for any */
    double divisor;     /* raw steps a unit */
    uint32_t zero;      /* the raw value of 0 */
    uint32_t max;       /* the largest valid raw value, if the size allows more */
    const char *layout; /* the byte sizes of the integers in an array's element: "4222" */
    const Rdd18Code *codes;
};

/* The first row for a tag, or NULL. The search starts at row hint. */
const Rdd18Row *rdd18_find_row(enum Rdd18Set set, unsigned tag, size_t hint);
/* The next of the makers' rows for an item, or NULL. Start with after NULL. */
const Rdd18Row *rdd18_next_place(const AcqRdd18Item *item, const Rdd18Row *after);
/* The next field of the same tag, or NULL. */
const Rdd18Row *rdd18_next_field(const Rdd18Row *row);

static inline const Rdd18Row *rdd18_row(const AcqRdd18Item *item)
{
    return (const Rdd18Row *)item;
}

Rdd18Context rdd18_context(const AcqRdd18Value *value);
/* Makes value from a tag of a set, apart from its name and offset. Returns whether the bytes fit the row. */
int rdd18_inspect(const Rdd18Row *row, const AcqKlv *set, const AcqKlvItem *item, AcqRdd18Value *value);
void rdd18_format(const AcqRdd18Value *value, Rdd18Text *text);

/* Appends a big-endian integer, or bytes. */
void rdd18_append(Rdd18Draft *draft, uint64_t value, size_t size);
void rdd18_append_bytes(Rdd18Draft *draft, const uint8_t *data, size_t size);

/* "a number from MIN to MAX" */
void rdd18_describe_range(Rdd18Text *text, double min, double max);
/* "a, b, c" */
void rdd18_describe_codes(Rdd18Text *text, const Rdd18Code *codes);
const Rdd18Code *rdd18_find_code(const Rdd18Code *codes, uint64_t value);
const Rdd18Code *rdd18_find_word(const Rdd18Code *codes, const char *text);
/* 0, 1 or ACQ_ERR_SYNTAX */
int rdd18_parse_switch(const char *text);
/* Text as ACQ_RDD18_TEXT has it. */
void rdd18_put_escaped(Rdd18Text *text, const uint8_t *data, size_t size);
void rdd18_append_unescaped(Rdd18Draft *draft, const char *text);
/* The length of text without its NUL padding. */
size_t rdd18_string_length(const uint8_t *data, size_t size);
/* The elements of an array with that element size, or -1 if the bytes are no such array. */
int rdd18_count_elements(const Rdd18Row *row, const AcqRdd18Value *value, size_t element_size);
/* Parses an array's text, calling append_one for each number; columns numbers make an element. */
int rdd18_parse_array(const Rdd18Row *row, const char *text, Rdd18Draft *draft, size_t columns, size_t element_size,
                      int (*append_one)(const Rdd18Row *row, const char **text, size_t column, Rdd18Draft *draft));

/* Returns whether the bytes are a Cooke /i record; if not, they stay as they are. */
int rdd18_blank_cooke_serial(uint8_t *record, size_t size);

/* Whether the lens set's tag 8200h, at this size, is the record of an ALEXA Mini. */
int rdd18_is_arri_record(size_t size);
/* Unsets one field of it, or with NULL all that the table lacks. */
void rdd18_unset_arri_field(const Rdd18Row *row, uint8_t *record, size_t size);

/* Whether item is the sign of a GPS value of its set, which shows it. */
int rdd18_is_gps_sign(const AcqKlv *set, const AcqKlvItem *item);

extern const Rdd18Type rdd18_integer, rdd18_stop, rdd18_distance, rdd18_float, rdd18_switch, rdd18_ratio;
extern const Rdd18Type rdd18_string, rdd18_hex, rdd18_label;
extern const Rdd18Type rdd18_integers, rdd18_halves, rdd18_matrix;
extern const Rdd18Type rdd18_motion, rdd18_axes, rdd18_date_time, rdd18_summer_time;
extern const Rdd18Type rdd18_gps_angle, rdd18_gps_time;
extern const Rdd18Type rdd18_cooke_number, rdd18_cooke_serial;
extern const Rdd18Type rdd18_arri, rdd18_distortion_length, rdd18_distortion_angles, rdd18_slots;

/* The unit is the sign that the tag before the row's gives it. */
Rdd18Context rdd18_gps_context(const Rdd18Row *row, const AcqKlv *set);
void rdd18_set_gps_sign(const Rdd18Row *row, int negative, Rdd18Draft *draft);

#endif /* LIBACQ_RDD18_TABLE_H */
