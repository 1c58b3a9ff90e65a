/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "rdd18_codes.h"
#include "rdd18_table.h"

/* clang-format off */
#define IS(usual_kind, of) .item.kind = ACQ_RDD18_##usual_kind, .type = &rdd18_##of

#define UINT(bytes, steps)   IS(NUMBER, integer), .size = (bytes), .divisor = (steps)
#define INT(bytes, steps)    UINT(bytes, steps), .flags = RDD18_SIGNED
#define UINT15               UINT(2, 1), .max = 0x7fff
#define RING                 UINT(2, 655.36), .flags = RDD18_FULL_SCALE
#define CODE(list)           IS(WORD, integer), .size = 1, .divisor = 1, .codes = (list)
#define STOP                 IS(NUMBER, stop)
#define DISTANCE             IS(NUMBER, distance)
#define FOCAL_LENGTH         DISTANCE, .flags = RDD18_FOCAL
#define FLOAT                IS(NUMBER, float)
#define SWITCH               IS(WORD, switch)
#define RATIO(with)          IS(RATIO, ratio), .flags = (with)
#define DECIMAL(with)        IS(NUMBER, ratio), .flags = RDD18_DECIMAL | (with)
#define LABEL(list)          IS(WORD, label), .codes = (list)
#define STRING(most)         IS(TEXT, string), .size = (most)
#define HEX(bytes)           IS(HEX, hex), .size = (bytes)
#define UINTS(bytes, n)      IS(ARRAY, integers), .layout = (bytes), .count = (n)
#define SAMPLES(bytes)       IS(ARRAY, integers), .layout = (bytes), .flags = RDD18_SIGNED | RDD18_BATCH
#define HALVES(n)            IS(ARRAY, halves), .count = (n), .flags = RDD18_BATCH
#define MATRIX               IS(ARRAY, matrix), .count = 9, .flags = RDD18_SIGNED | RDD18_BATCH
#define MOTION               IS(ARRAY, motion), .flags = RDD18_BATCH
#define GPS_ANGLE(most)      IS(NUMBER, gps_angle), .max = (most), .flags = RDD18_SIGN_TAG
#define COOKE(i, steps, and) IS(NUMBER, cooke_number), .at = (i), .size = 2, .divisor = (steps), .flags = (and)
#define COOKE_DISTANCE(i)    IS(NUMBER, cooke_number), .at = (i), .size = 4, .divisor = 1000, .flags = RDD18_DISTANCE
#define SLOTS                IS(ARRAY, slots), .layout = "2", .flags = RDD18_BATCH
#define DISTORTION(i)        IS(NUMBER, distortion_length), .at = (i)
#define ANGLES               IS(ARRAY, distortion_angles), .flags = RDD18_BATCH
#define CANON_UINT(n, steps) UINT(n, steps), .max = (UINT64_C(1) << 8 * (n)) - 2
#define CANON_LEVEL          CANON_UINT(2, 10), .zero = 0x8000
#define ARRI(kind, i, steps, and) IS(kind, arri), .at = (i), .divisor = (steps), .flags = RDD18_OPTIONAL | (and)
#define TEXT(of)             IS(TEXT, of)
#define WORD(of)             IS(WORD, of)

enum {
#define ITEM(in, number, id, coding, text) INDEX_##id,
#include "rdd18_items.h"
#undef ITEM
    ROW_COUNT
};

/* Both tables end with a row that has no type. */
static const Rdd18Row rows[ROW_COUNT + 1] = {
#define ITEM(in, number, id, coding, text)                                                  \
    { .item.name = #id, .item.description = (text), .item.set = #in, .item.tag = (number), \
      .item.index = INDEX_##id, .set = RDD18_SET_##in, coding },
#include "rdd18_items.h"
#undef ITEM
};

static const Rdd18Row makers_rows[] = {
#define ALSO(in, number, id, coding)                                                     \
    { .item.name = #id, .item.description = "", .item.set = #in, .item.tag = (number), \
      .item.index = INDEX_##id, .set = RDD18_SET_##in, coding },
#include "rdd18_makers.h"
#undef ALSO
    { .type = NULL },
};
/* clang-format on */

const AcqRdd18Item *acq_rdd18_item(size_t index)
{
    return index < ROW_COUNT ? &rows[index].item : NULL;
}

const AcqRdd18Item *acq_rdd18_find_item(const char *name)
{
    for (size_t i = 0; i < ROW_COUNT; i++)
        if (rows[i].item.name[0] == name[0] && !strcmp(rows[i].item.name, name))
            return &rows[i].item;
    return NULL;
}

static size_t first_row_of(enum Rdd18Set set)
{
    size_t low = 0, high = ROW_COUNT;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (rows[middle].set < set)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static const Rdd18Row *search_from(size_t index, enum Rdd18Set set, unsigned tag)
{
    for (; index < ROW_COUNT && rows[index].set == set; index++)
        if (rows[index].item.tag == tag)
            return &rows[index];
    return NULL;
}

const Rdd18Row *rdd18_find_row(enum Rdd18Set set, unsigned tag, size_t hint)
{
    const Rdd18Row *row = rows[hint].item.tag != tag ? search_from(hint, set, tag) : NULL;

    if (!row)
        row = search_from(first_row_of(set), set, tag);
    for (const Rdd18Row *other = makers_rows; !row && other->type; other++)
        if (other->item.tag == tag && other->set == set)
            row = other;
    return row;
}

const Rdd18Row *rdd18_next_place(const AcqRdd18Item *item, const Rdd18Row *after)
{
    for (const Rdd18Row *row = after ? after + 1 : makers_rows; row->type; row++)
        if (row->item.index == item->index)
            return row;
    return NULL;
}

const Rdd18Row *rdd18_next_field(const Rdd18Row *row)
{
    const Rdd18Row *next = row + 1;

    return next->type && next->set == row->set && next->item.tag == row->item.tag ? next : NULL;
}

int acq_rdd18_is_name(const char *name)
{
    Rdd18Place place;
    unsigned tag;

    return acq_rdd18_find_item(name) || rdd18_parse_name(name, &place, &tag);
}

int acq_rdd18_describe(const char *name, char *out, size_t capacity)
{
    const Rdd18Row *row = rdd18_row(acq_rdd18_find_item(name));
    Rdd18Text text      = { .out = out, .capacity = capacity };

    if (!acq_rdd18_is_name(name))
        return ACQ_ERR_NOT_FOUND;
    (row ? row->type : &rdd18_hex)->describe(row, &text);
    return rdd18_finish(&text);
}

const Rdd18Code *rdd18_find_code(const Rdd18Code *codes, uint64_t value)
{
    for (; codes && codes->word; codes++)
        if (codes->value == value)
            return codes;
    return NULL;
}

const Rdd18Code *rdd18_find_word(const Rdd18Code *codes, const char *text)
{
    for (; codes && codes->word; codes++)
        if (rdd18_is_word(text, codes->word))
            return codes;
    return NULL;
}

void rdd18_describe_codes(Rdd18Text *text, const Rdd18Code *codes)
{
    for (const Rdd18Code *first = codes; codes->word; codes++) {
        if (rdd18_find_code(first, codes->value) != codes)
            continue;
        rdd18_put_string(text, codes == first ? "" : ", ");
        rdd18_put_string(text, codes->word);
    }
}
