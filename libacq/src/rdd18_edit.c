/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Setting and removing values in place. */

#include <string.h>

#include "bigendian.h"
#include "rdd18_frame.h"
#include "rdd18_table.h"

#define ITEM_HEADER_SIZE 4
#define USUAL_BER_SIZE   4
#define MAX_BER_SIZE     127

typedef struct Frame {
    uint8_t *data;
    size_t size;
} Frame;

/* What a name stands for. */
typedef struct Target {
    const Rdd18Row *row; /* NULL for bytes under a made name */
    Rdd18Place place;
    unsigned tag;
} Target;

/* Where a tag is, or would go. */
typedef struct Spot {
    AcqKlv set;      /* key is NULL if the set is missing */
    AcqKlvItem item; /* value is NULL if the item is missing */
    size_t offset;   /* of the item, or of the missing set */
} Spot;

void rdd18_append(Rdd18Draft *draft, uint64_t value, size_t size)
{
    if (draft->out)
        be_write(draft->out + draft->size, size, value);
    draft->size += size;
}

void rdd18_append_bytes(Rdd18Draft *draft, const uint8_t *data, size_t size)
{
    if (draft->out)
        memcpy(draft->out + draft->size, data, size);
    draft->size += size;
}

static Target target_of(const Rdd18Row *row)
{
    return (Target){ row, { .set = row->set }, row->item.tag };
}

static int resolve(const char *name, Target *target)
{
    const Rdd18Row *row = rdd18_row(acq_rdd18_find_item(name));

    *target = row ? target_of(row) : (Target){ 0 };
    return row || rdd18_parse_name(name, &target->place, &target->tag) ? 0 : ACQ_ERR_NOT_FOUND;
}

static int is_same_place(const Rdd18Place *a, const Rdd18Place *b)
{
    return a->set == b->set && !memcmp(a->id, b->id, sizeof(a->id));
}

static int may_hold(const Rdd18Place *place, const Target *target)
{
    return is_same_place(place, &target->place) ||
           (target->place.set == RDD18_SET_gps && rdd18_set_of_tag(place->set, target->tag) == RDD18_SET_gps);
}

/* The order of a set's tags; 0 for one that has no place in it. */
static size_t rank_of(enum Rdd18Set set, unsigned tag)
{
    const Rdd18Row *row, *signed_row;

    if (tag == RDD18_TAG_UID || tag == RDD18_TAG_ID || tag == RDD18_TAG_VERSION)
        return tag == RDD18_TAG_UID ? 1 : tag == RDD18_TAG_ID ? 2 : 3;
    if ((row = rdd18_find_row(set, tag, 0)))
        return row->flags & RDD18_OPTIONAL ? 0 : 5 + 2 * row->item.index;
    signed_row = rdd18_find_row(set, tag + 1, 0);
    return signed_row && signed_row->flags & RDD18_SIGN_TAG ? 4 + 2 * signed_row->item.index : 0;
}

static const uint8_t *find_room(const AcqKlv *set, const Target *target)
{
    size_t rank = rank_of(target->place.set, target->tag), offset = 0;
    AcqKlvItem item;

    while (rank && acq_klv_next_item(set->value, set->length, &offset, &item) > 0)
        if (rank_of(target->place.set, item.tag) > rank)
            return item.value - ITEM_HEADER_SIZE;
    return set->value + set->length;
}

static int find_target(const AcqKlv *set, const Target *target, AcqKlvItem *item)
{
    if (target->place.set != RDD18_SET_FOREIGN)
        return rdd18_find_tag(set, target->tag, item);
    *item = (AcqKlvItem){ .value = set->value, .length = set->length };
    return 1;
}

static Spot locate(const Frame *frame, const Target *target)
{
    Spot spot   = { 0 };
    size_t next = 0;
    int placed  = 0, ret;
    AcqKlv set;

    while ((ret = acq_rdd18_next_set(frame->data, frame->size, &next, &set))) {
        Rdd18Place place;
        AcqKlvItem item;

        if (ret < 0)
            continue;
        place = rdd18_identify(&set);
        if (may_hold(&place, target) && find_target(&set, target, &item))
            return (Spot){ set, item, item.value - ITEM_HEADER_SIZE - frame->data };
        if (!spot.set.key && may_hold(&place, target) && (place.set == target->place.set || rdd18_has_gps_tag(&set)))
            spot.set = set;
        /* A new set never follows broken bytes directly, whose length could swallow it. */
        placed |= place.set > target->place.set;
        if (!placed)
            spot.offset = next;
    }
    if (spot.set.key)
        spot.offset = find_room(&spot.set, target) - frame->data;
    return spot;
}

static void resize(Frame *frame, size_t offset, size_t old_size, size_t new_size)
{
    if (old_size != new_size)
        memmove(frame->data + offset + new_size, frame->data + offset + old_size, frame->size - offset - old_size);
    frame->size = frame->size - old_size + new_size;
}

static size_t ber_size_of(const AcqKlv *set)
{
    return set->size - set->length - ACQ_KLV_KEY_SIZE;
}

/* A length keeps its form for as long as it fits. */
static size_t ber_size_for(const AcqKlv *set, size_t length)
{
    uint8_t scratch[USUAL_BER_SIZE];
    size_t size = ber_size_of(set);

    return size < USUAL_BER_SIZE && acq_klv_write_length(scratch, size, length) < 0 ? USUAL_BER_SIZE : size;
}

/* Returns by how much the set's value has moved. */
static size_t write_set_length(Frame *frame, const AcqKlv *set, size_t length)
{
    size_t offset = set->key - frame->data + ACQ_KLV_KEY_SIZE, ber_size = ber_size_for(set, length);

    resize(frame, offset, ber_size_of(set), ber_size);
    acq_klv_write_length(frame->data + offset, ber_size, length);
    return ber_size - ber_size_of(set);
}

/* Makes room for a raw value, with all lengths right, or fails and changes nothing. */
static int make_room(Frame *frame, size_t capacity, const Target *target, size_t length, uint8_t **value)
{
    uint8_t empty_set[RDD18_EMPTY_SET_SIZE];
    Spot spot     = locate(frame, target);
    size_t header = target->place.set == RDD18_SET_FOREIGN ? 0 : ITEM_HEADER_SIZE;
    size_t added  = 0, old_size, set_length, new_size;

    if (!spot.set.key) {
        size_t start = 0;

        added = rdd18_write_empty_set(empty_set, &target->place);
        acq_klv_next(empty_set, added, &start, &spot.set);
        if (!find_target(&spot.set, target, &spot.item))
            spot.item.value = NULL;
    }
    old_size   = spot.item.value ? header + spot.item.length : 0;
    set_length = spot.set.length - old_size + header + length;
    new_size =
        frame->size + added - spot.set.size + ACQ_KLV_KEY_SIZE + ber_size_for(&spot.set, set_length) + set_length;
    if (new_size > ACQ_MAX_FRAME_SIZE || (header && length > UINT16_MAX))
        return ACQ_ERR_TOO_LARGE;
    if (new_size > capacity || frame->size + added > capacity)
        return ACQ_ERR_NO_SPACE;

    if (added) {
        size_t start = spot.offset;

        resize(frame, start, 0, added);
        memcpy(frame->data + start, empty_set, added);
        spot.offset += (spot.item.value ? spot.item.value - header : find_room(&spot.set, target)) - empty_set;
        acq_klv_next(frame->data, frame->size, &start, &spot.set);
    } else if (!header) {
        spot.offset = spot.set.value - frame->data;
    }
    resize(frame, spot.offset, old_size, header + length);
    *value = frame->data + spot.offset + write_set_length(frame, &spot.set, set_length) + header;
    if (header)
        be_write(*value - header, header, (uint64_t)target->tag << 16 | length);
    return 0;
}

/* Fills in what the frame tells about the value. Returns whether that reads as text already. */
static int start_draft(const Frame *frame, const Target *target, const char *text, Rdd18Draft *draft)
{
    const Rdd18Row *row = target->row;
    Spot spot           = locate(frame, target);
    Rdd18Text present   = { .expected = text, .capacity = strlen(text) };
    AcqRdd18Value value;

    *draft = (Rdd18Draft){ 0 };
    if (row && row->type->context)
        draft->context = row->type->context(row, &spot.set);
    /* A record is kept if its first field fits. */
    if (!row || !spot.item.value ||
        (!rdd18_inspect(rdd18_find_row(row->set, target->tag, row->item.index), &spot.set, &spot.item, &value) &&
         !(row->flags & RDD18_OPTIONAL)))
        return 0;
    draft->old_size = value.size;
    memcpy(draft->old, value.data, value.size < sizeof(draft->old) ? value.size : sizeof(draft->old));
    if (!rdd18_inspect(row, &spot.set, &spot.item, &value))
        return 0;
    rdd18_format(&value, &present);
    return !present.differs && present.length == present.capacity;
}

static int write_companion(Frame *frame, size_t capacity, const Target *target, const Rdd18Draft *draft)
{
    /* Both items must fit before either is written. */
    size_t most = frame->size + RDD18_EMPTY_SET_SIZE + USUAL_BER_SIZE + (size_t)2 * ITEM_HEADER_SIZE +
                  draft->companion_size + draft->size;
    Target companion = { .place = target->place, .tag = draft->companion_tag };
    uint8_t *value;
    int ret;

    if (most > ACQ_MAX_FRAME_SIZE || draft->size > UINT16_MAX)
        return ACQ_ERR_TOO_LARGE;
    if (most > capacity)
        return ACQ_ERR_NO_SPACE;
    if ((ret = make_room(frame, capacity, &companion, draft->companion_size, &value)) < 0)
        return ret;
    memcpy(value, draft->companion, draft->companion_size);
    return 0;
}

/* Moves one more byte into the window. Returns whether a set's key may now start there. */
static int completes_key(uint8_t window[ACQ_KLV_KEY_SIZE], uint8_t byte)
{
    memmove(window, window + 1, RDD18_KIND_BYTE - 1);
    window[RDD18_KIND_BYTE - 1] = byte;
    return acq_rdd18_is_set(window, ACQ_KLV_KEY_SIZE);
}

/*
 * Readers take a set's key for a sign of damage where an item starts, and
 * anywhere in another KLV packet. Bytes under a made name could spell one.
 */
static int spells_key(const Frame *frame, const Target *target, const char *hex, size_t length)
{
    uint8_t window[ACQ_KLV_KEY_SIZE] = { 0 }, head[ACQ_KLV_KEY_SIZE + MAX_BER_SIZE], byte;
    size_t head_size = ITEM_HEADER_SIZE, reach = RDD18_KIND_BYTE - ITEM_HEADER_SIZE;
    int found = 0;

    be_write(head, ITEM_HEADER_SIZE, (uint64_t)target->tag << 16 | (length & UINT16_MAX));
    if (target->place.set == RDD18_SET_FOREIGN) {
        Spot spot       = locate(frame, target);
        size_t ber_size = spot.set.key ? ber_size_for(&spot.set, length) : USUAL_BER_SIZE;

        memcpy(head, target->place.id, ACQ_KLV_KEY_SIZE);
        if (acq_klv_write_length(head + ACQ_KLV_KEY_SIZE, ber_size, length) < 0)
            return 0;
        head_size = ACQ_KLV_KEY_SIZE + ber_size;
        reach     = length;
    }
    for (size_t i = 0; i < head_size; i++)
        found |= completes_key(window, head[i]);
    rdd18_skip_spaces(&hex);
    for (hex += strlen("0x"); reach-- && !rdd18_scan_hex(&hex, &byte, 1);)
        found |= completes_key(window, byte);
    return found;
}

static int set_target(Frame *frame, size_t capacity, const Target *target, const char *text, int only_checks)
{
    const Rdd18Type *type = target->row ? target->row->type : &rdd18_hex;
    Rdd18Draft trial, draft;
    int ret;

    if (start_draft(frame, target, text, &draft))
        return 0;
    trial = draft;
    if ((ret = type->parse(target->row, text, &trial)) < 0)
        return ret;
    if (!target->row && spells_key(frame, target, text, trial.size))
        return ACQ_ERR_RANGE;
    if (only_checks || (trial.companion_size && (ret = write_companion(frame, capacity, target, &trial)) < 0) ||
        (ret = make_room(frame, capacity, target, trial.size, &draft.out)) < 0)
        return ret;
    return type->parse(target->row, text, &draft);
}

static int is_there(const Frame *frame, const Target *target)
{
    const Spot spot = locate(frame, target);

    return spot.item.value && (target->row->type != &rdd18_arri || rdd18_is_arri_record(spot.item.length));
}

/* Sets a value wherever a maker has put it. Returns in how many places, or an error. */
static int set_makers(Frame *frame, size_t capacity, const Target *own, const char *text, int only_checks)
{
    int count = 0, ret;

    for (const Rdd18Row *row = NULL; own->row && (row = rdd18_next_place(&own->row->item, row));) {
        const Target target = target_of(row);

        if (!is_there(frame, &target))
            continue;
        if ((ret = set_target(frame, capacity, &target, text, only_checks)) < 0)
            return ret;
        count++;
    }
    return count;
}

int acq_rdd18_set(uint8_t *data, size_t size, size_t capacity, const char *name, const char *text)
{
    Frame frame = { data, size };
    Target target;
    int nb_others, ret;

    if (size > ACQ_MAX_FRAME_SIZE)
        return ACQ_ERR_TOO_LARGE;
    if ((ret = resolve(name, &target)) < 0 || (ret = nb_others = set_makers(&frame, capacity, &target, text, 1)) < 0)
        return ret;
    /* Text may grow in two places, and both must fit before either is written. */
    if (nb_others && target.row->item.kind == ACQ_RDD18_TEXT && size + 2 * strlen(text) + 128 > capacity)
        return ACQ_ERR_NO_SPACE;
    if (((!nb_others || is_there(&frame, &target)) && (ret = set_target(&frame, capacity, &target, text, 0)) < 0) ||
        (nb_others && (ret = set_makers(&frame, capacity, &target, text, 0)) < 0))
        return ret;
    return (int)frame.size;
}

size_t rdd18_filter_set(uint8_t *data, size_t size, const AcqKlv *set, size_t *next, Rdd18Keep keep, const void *opaque)
{
    Frame frame      = { data, size };
    Rdd18Place place = rdd18_identify(set);
    size_t start = set->key - data, body = set->value - data, offset = 0, length = 0;
    int has_value = 0;
    AcqKlvItem item;

    while (acq_klv_next_item(set->value, set->length, &offset, &item) > 0) {
        uint8_t *value = data + body + offset - item.length;

        if (!keep(place.set, item.tag, value, item.length, opaque))
            continue;
        memmove(data + body + length, value - ITEM_HEADER_SIZE, ITEM_HEADER_SIZE + item.length);
        length += ITEM_HEADER_SIZE + item.length;
        has_value |= item.tag != RDD18_TAG_ID || !rdd18_is_user_set(place.set);
    }
    if (length < set->length && !has_value) {
        resize(&frame, start, set->size, 0);
        *next = start;
    } else {
        resize(&frame, body, set->length, length);
        write_set_length(&frame, set, length);
        *next = body + length;
    }
    return frame.size;
}

static int keep_others(enum Rdd18Set set, unsigned tag, uint8_t *value, size_t length, const void *opaque)
{
    const Target *target = opaque;
    const Rdd18Row *row  = target->row;

    (void)set;
    if (tag != target->tag)
        return !(row && row->flags & RDD18_SIGN_TAG && tag == target->tag - 1);
    if (row && row->type == &rdd18_arri) {
        if (rdd18_is_arri_record(length))
            rdd18_unset_arri_field(row, value, length);
        return 1;
    }
    return row && row->type == &rdd18_cooke_serial && rdd18_blank_cooke_serial(value, length);
}

static void remove_target(Frame *frame, const Target *target)
{
    size_t next = 0;
    AcqKlv set;
    int ret;

    while ((ret = acq_rdd18_next_set(frame->data, frame->size, &next, &set))) {
        Rdd18Place place;

        if (ret < 0)
            continue;
        place = rdd18_identify(&set);
        if (!may_hold(&place, target))
            continue;
        if (place.set == RDD18_SET_FOREIGN) {
            next -= set.size;
            resize(frame, next, set.size, 0);
        } else {
            frame->size = rdd18_filter_set(frame->data, frame->size, &set, &next, keep_others, target);
        }
    }
}

int acq_rdd18_remove(uint8_t *data, size_t size, const char *name)
{
    Frame frame = { data, size };
    Target target;
    int ret;

    if (size > ACQ_MAX_FRAME_SIZE)
        return ACQ_ERR_TOO_LARGE;
    if ((ret = resolve(name, &target)) < 0)
        return ret;
    remove_target(&frame, &target);
    for (const Rdd18Row *row = NULL; target.row && (row = rdd18_next_place(&target.row->item, row));) {
        const Target other = target_of(row);

        remove_target(&frame, &other);
    }
    return (int)frame.size;
}
