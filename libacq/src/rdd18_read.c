/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The walk through a frame's values. */

#include <assert.h>
#include <string.h>

#include "rdd18_table.h"

typedef struct Walk {
    const uint8_t *frame;
    size_t size;
    size_t next_set;
    AcqKlv set;
    Rdd18Place place;
    size_t next_item;
    AcqKlvItem item;
    const Rdd18Row *next_field; /* of item */
    size_t hint;                /* items mostly come in the table's order */
} Walk;

static_assert(sizeof(Walk) <= sizeof(AcqRdd18Reader), "the reader holds a Walk");
static_assert(sizeof(Rdd18Context) <= sizeof(((AcqRdd18Value *)0)->reserved), "a value holds its context");

static const uint8_t fill_key[] = { 0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01, 0x02, 0x03, 0x01, 0x02, 0x10, 0x01 };

Rdd18Context rdd18_context(const AcqRdd18Value *value)
{
    Rdd18Context context;

    memcpy(&context, value->reserved, sizeof(context));
    return context;
}

int rdd18_inspect(const Rdd18Row *row, const AcqKlv *set, const AcqKlvItem *item, AcqRdd18Value *value)
{
    value->item    = &row->item;
    value->kind    = row->item.kind;
    value->data    = item->value;
    value->size    = item->length;
    value->count   = value->kind == ACQ_RDD18_NUMBER || value->kind == ACQ_RDD18_RATIO;
    value->columns = 0;
    if (row->type->context) {
        Rdd18Context context = row->type->context(row, set);

        memcpy(value->reserved, &context, sizeof(context));
    }
    return row->type->inspect(row, value);
}

static int make_known(Walk *walk, const Rdd18Row *row, AcqRdd18Value *value)
{
    while (!rdd18_inspect(row, &walk->set, &walk->item, value))
        if (!(row->flags & RDD18_OPTIONAL) || !(row = rdd18_next_field(row)))
            return 0;
    memcpy(value->name, row->item.name, strlen(row->item.name) + 1);
    walk->next_field = rdd18_next_field(row);
    walk->hint       = row->item.index;
    return 1;
}

static void make_unknown(const Rdd18Place *place, const AcqKlvItem *item, AcqRdd18Value *value)
{
    rdd18_make_name(place, item->tag, value->name);
    value->item  = NULL;
    value->kind  = ACQ_RDD18_HEX;
    value->data  = item->value;
    value->size  = item->length;
    value->count = value->columns = 0;
}

/* An identifier goes without saying where the names of the set's other values tell it. */
static int is_implied_id(const Walk *walk)
{
    return walk->item.tag == RDD18_TAG_ID && rdd18_is_user_set(walk->place.set) && walk->item.length == RDD18_ID_SIZE &&
           walk->set.length > 4 + RDD18_ID_SIZE;
}

/* Returns whether the walk's item is a value of its own. */
static int make_value(Walk *walk, AcqRdd18Value *value)
{
    enum Rdd18Set set   = rdd18_set_of_tag(walk->place.set, walk->item.tag);
    const Rdd18Row *row = rdd18_find_row(set, walk->item.tag, walk->hint);

    if (row && make_known(walk, row, value))
        return 1;
    if (is_implied_id(walk) || (set == RDD18_SET_gps && rdd18_is_gps_sign(&walk->set, &walk->item)))
        return 0;
    make_unknown(set == walk->place.set ? &walk->place : &(Rdd18Place){ .set = set }, &walk->item, value);
    return 1;
}

static int next_in_set(Walk *walk, AcqRdd18Value *value)
{
    int found = walk->next_field && make_known(walk, walk->next_field, value);

    if (!found)
        walk->next_field = NULL;
    while (!found && acq_klv_next_item(walk->set.value, walk->set.length, &walk->next_item, &walk->item) > 0)
        found = make_value(walk, value);
    if (found)
        value->offset = walk->item.value - 4 - walk->frame;
    return found;
}

static int next_value(Walk *walk, AcqRdd18Value *value)
{
    while (!next_in_set(walk, value)) {
        int ret = acq_rdd18_next_set(walk->frame, walk->size, &walk->next_set, &walk->set);

        if (ret <= 0) {
            walk->set.length = 0;
            *value = (AcqRdd18Value){ .kind = ACQ_RDD18_HEX, .offset = ret ? walk->set.key - walk->frame : 0 };
            return ret;
        }
        walk->place     = rdd18_identify(&walk->set);
        walk->next_item = 0;
        if (walk->place.set == RDD18_SET_FOREIGN) {
            walk->next_item = walk->set.length;
            if (acq_klv_key_matches(walk->set.key, fill_key, sizeof(fill_key)))
                continue;
            make_unknown(&walk->place, &(AcqKlvItem){ .value = walk->set.value, .length = walk->set.length }, value);
            value->offset = walk->set.key - walk->frame;
            break;
        }
    }
    return 1;
}

void acq_rdd18_reader_init(AcqRdd18Reader *reader, const uint8_t *frame, size_t size)
{
    Walk walk = { .frame = frame, .size = size };

    memcpy(reader, &walk, sizeof(walk));
}

int acq_rdd18_next(AcqRdd18Reader *reader, AcqRdd18Value *value)
{
    Walk walk;
    int ret;

    memcpy(&walk, reader, sizeof(walk));
    ret = next_value(&walk, value);
    memcpy(reader, &walk, sizeof(walk));
    return ret;
}

int acq_rdd18_get(const uint8_t *frame, size_t size, const char *name, AcqRdd18Value *value)
{
    Walk walk = { .frame = frame, .size = size };
    AcqRdd18Value found;
    int ret;

    /* name may be value->name. */
    while ((ret = next_value(&walk, &found))) {
        if (ret > 0 && !strcmp(found.name, name)) {
            *value = found;
            return 0;
        }
    }
    return ACQ_ERR_NOT_FOUND;
}

int acq_rdd18_number(const AcqRdd18Value *value, size_t index, double *number)
{
    const Rdd18Row *row = rdd18_row(value->item);

    if (index >= value->count)
        return ACQ_ERR_NOT_FOUND;
    *number = row->type->number(row, value, index);
    return 0;
}

int acq_rdd18_ratio(const AcqRdd18Value *value, size_t index, int64_t *num, int64_t *den)
{
    const Rdd18Row *row = rdd18_row(value->item);

    if (index >= value->count || !row->type->ratio || (row->flags & RDD18_OPTIONAL && value->kind != ACQ_RDD18_RATIO))
        return ACQ_ERR_NOT_FOUND;
    row->type->ratio(row, value, index, num, den);
    return 0;
}

size_t acq_rdd18_text_size(const AcqRdd18Value *value)
{
    /* An escape is 4 characters a byte; the constant covers words and single numbers. */
    return 4 * value->size + RDD18_NUMBER_SIZE * value->count + 64;
}

void rdd18_format(const AcqRdd18Value *value, Rdd18Text *text)
{
    const Rdd18Row *row = rdd18_row(value->item);

    (value->kind == ACQ_RDD18_HEX ? &rdd18_hex : row->type)->format(row, value, text);
}

int acq_rdd18_format(const AcqRdd18Value *value, char *out, size_t capacity)
{
    Rdd18Text text = { .out = out, .capacity = capacity };

    rdd18_format(value, &text);
    return rdd18_finish(&text);
}
