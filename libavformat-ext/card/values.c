/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "libavcodec/ext/acq/values.h"

#include "values.h"

int ff_card_values_reset(CardValues *values)
{
    while (acq_rdd18_item(values->nb_items))
        values->nb_items++;
    if (!values->ranges && !(values->ranges = av_calloc(values->nb_items + ACQ_ST315_ID_COUNT, sizeof(CardRange))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < values->nb_items + ACQ_ST315_ID_COUNT; i++)
        values->ranges[i].is_set = 0;
    values->sets.size = values->poses.size = 0;
    values->camera                         = ACQ_ST315_ANY_CAMERA;
    return 0;
}

void ff_card_values_free(CardValues *values)
{
    av_freep(&values->sets.data);
    av_freep(&values->poses.data);
    av_freep(&values->ranges);
}

static int is_beyond(const CardRange *range, double number)
{
    return !range->is_set || number < range->min.number || number > range->max.number;
}

static void widen(CardRange *range, const CardBound *bound)
{
    if (!range->is_set || bound->number < range->min.number)
        range->min = *bound;
    if (!range->is_set || bound->number > range->max.number)
        range->max = *bound;
    range->is_set = 1;
}

/** A focus pull that ends at infinity has that for its greatest distance. Other words have no order. */
static void add_value(CardRange *range, const AcqRdd18Value *value)
{
    CardBound bound;

    if (value->kind <= ACQ_RDD18_RATIO && value->item->kind <= ACQ_RDD18_RATIO) {
        if (acq_rdd18_number(value, 0, &bound.number) >= 0 && is_beyond(range, bound.number) &&
            acq_rdd18_format(value, bound.text, sizeof(bound.text)) >= 0)
            widen(range, &bound);
    } else if (value->kind == ACQ_RDD18_WORD && value->item->kind == ACQ_RDD18_NUMBER &&
               acq_rdd18_format(value, bound.text, sizeof(bound.text)) >= 0 && !strcmp(bound.text, "infinity")) {
        bound.number = INFINITY;
        widen(range, &bound);
    }
}

static void add_pose(CardRange *ranges, const AcqSt315Pose *pose)
{
    for (int id = 0; id < ACQ_ST315_ID_COUNT; id++) {
        CardBound bound = { .number = pose->value[id] };
        char text[ACQ_ST315_TEXT_SIZE];

        if (pose->present[id] && id != ACQ_ST315_TIMECODE && is_beyond(&ranges[id], bound.number) &&
            acq_st315_format(id, bound.number, text) >= 0) {
            av_strlcpy(bound.text, text, sizeof(bound.text));
            widen(&ranges[id], &bound);
        }
    }
}

static int keep_earliest(AcqBuffer *kept, int64_t *kept_frame, AcqBytes bytes, int64_t frame)
{
    if (!bytes.size || (kept->size && *kept_frame <= frame))
        return 0;
    *kept_frame = frame;
    kept->size  = 0;
    return ff_acq_buffer_append(kept, bytes);
}

int ff_card_values_add(CardValues *values, const AcqFrame *frame)
{
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    AcqSt315Pose pose;
    int ret;

    acq_rdd18_reader_init(&reader, frame->sets.data, frame->sets.size);
    while ((ret = acq_rdd18_next(&reader, &value)))
        if (ret > 0 && value.item)
            add_value(&values->ranges[value.item->index], &value);
    if (frame->poses.size && acq_st315_find_pose(frame->poses.data, frame->poses.size, values->camera, &pose) >= 0) {
        values->camera = pose.value[ACQ_ST315_CAMERA_ID];
        add_pose(values->ranges + values->nb_items, &pose);
        ret = keep_earliest(&values->poses, &values->poses_frame, frame->poses, frame->number);
    }
    return ret < 0 ? ret : keep_earliest(&values->sets, &values->sets_frame, frame->sets, frame->number);
}

static void put_cell(const CardValues *values, AVBPrint *row, AcqCell cell)
{
    const CardRange *range = &values->ranges[cell.rank];

    if (range->is_set && (range->min.number < range->max.number || strcmp(range->min.text, cell.text) != 0)) {
        cell.min = range->min.text;
        cell.max = range->max.text;
    }
    if (*cell.text || cell.min)
        ff_acq_put_cell(row, &cell);
}

/** A sensor's samples, and bytes that nobody understands, say nothing of a clip. */
static int print_first_sets(const CardValues *values, AVBPrint *row, uint8_t *printed)
{
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    AVBPrint text;
    int count = 0, ret = 0, found;

    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    acq_rdd18_reader_init(&reader, values->sets.data, values->sets.size);
    while (ret >= 0 && count < FF_ACQ_MAX_VALUES && (found = acq_rdd18_next(&reader, &value))) {
        av_bprint_clear(&text);
        if (found < 0 || (value.item && printed[value.item->index]) || (ret = ff_acq_print_value(&text, &value)) < 0)
            continue;
        count++;
        if (value.item) {
            printed[value.item->index] = 1;
            put_cell(values, row,
                     (AcqCell){ value.name, value.kind, value.kind == ACQ_RDD18_ARRAY && value.columns,
                                value.item->index, .text = text.str });
        } else {
            ff_acq_put_cell(row, &(AcqCell){ value.name, value.kind, 1, UINT16_MAX, .text = text.str });
        }
    }
    av_bprint_finalize(&text, NULL);
    return ret;
}

static void print_pose(const CardValues *values, AVBPrint *row)
{
    AcqSt315Pose pose;

    if (!values->poses.size || acq_st315_find_pose(values->poses.data, values->poses.size, values->camera, &pose) < 0)
        return;
    for (int i = 0, id; (id = acq_st315_id_at(i)) >= 0; i++) {
        char name[FF_ACQ_KEY_SIZE], text[ACQ_ST315_TEXT_SIZE];

        if (!pose.present[id] || acq_st315_format(id, pose.value[id], text) < 0)
            *text = 0;
        snprintf(name, sizeof(name), "campos_%s", acq_st315_name(id));
        put_cell(values, row,
                 (AcqCell){ name, id == ACQ_ST315_TIMECODE ? ACQ_RDD18_WORD : ACQ_RDD18_NUMBER, 0,
                            values->nb_items + id, .text = text });
    }
}

int ff_card_values_print(const CardValues *values, AVBPrint *row)
{
    uint8_t *printed = av_mallocz(values->nb_items);
    int ret          = printed ? print_first_sets(values, row, printed) : AVERROR(ENOMEM);

    /* A value that starts later has only its range. */
    for (int i = 0; i < values->nb_items && ret >= 0; i++)
        if (!printed[i])
            put_cell(values, row, (AcqCell){ acq_rdd18_item(i)->name, acq_rdd18_item(i)->kind, 0, i, .text = "" });
    print_pose(values, row);
    av_free(printed);
    return ret;
}
