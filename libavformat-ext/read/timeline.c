/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "acq/st315.h"

#include "timeline.h"

/* Reached only where no picture comes to claim the metadata. */
#define MAX_ENTRIES 16384
#define MAX_BYTES   (128 << 20)

struct AcqEntry {
    AcqEntry *next;
    AcqSpan span;
    int source;
    enum FFAcqKind kind;
    int size;
    uint8_t data[];
};

static void drop_first(AcqTimeline *t)
{
    AcqEntry *entry = t->first;

    t->first = entry->next;
    if (!t->first)
        t->last = NULL;
    t->count--;
    t->bytes -= entry->size;
    av_free(entry);
}

int ff_acq_timeline_add(AcqTimeline *t, AcqSpan span, int source, enum FFAcqKind kind, const uint8_t *data, int size)
{
    AcqEntry *entry = av_malloc(sizeof(*entry) + size);

    if (!entry)
        return AVERROR(ENOMEM);
    *entry = (AcqEntry){ .span = span, .source = source, .kind = kind, .size = size };
    memcpy(entry->data, data, size);

    while (t->first && (t->count >= MAX_ENTRIES || t->bytes > MAX_BYTES))
        drop_first(t);
    if (t->last)
        t->last->next = entry;
    else
        t->first = entry;
    t->last = entry;
    t->count++;
    t->bytes += size;
    return 0;
}

void ff_acq_timeline_forget(AcqTimeline *t, int64_t time)
{
    while (t->first && t->first->span.start + t->first->span.duration < time)
        drop_first(t);
}

/** The window opens early to allow for rounding, and takes in the second field. */
static int starts_with(const AcqEntry *entry, AcqSpan picture)
{
    const int64_t delay = entry->span.start - picture.start + picture.duration / 4;

    return entry->span.preroll == picture.preroll && delay >= 0 && delay < picture.duration;
}

/** Metadata at a lower rate than the pictures stays in force for its duration. */
static int lasts_into(const AcqEntry *entry, AcqSpan picture)
{
    return entry->span.preroll == picture.preroll && entry->span.start < picture.start &&
           entry->span.start + entry->span.duration > picture.start + picture.duration * 3 / 4;
}

static const AcqEntry *find_sets(const AcqTimeline *t, AcqSpan picture)
{
    const AcqEntry *own = NULL, *in_force = NULL;

    for (const AcqEntry *entry = t->first; entry; entry = entry->next) {
        if (entry->kind != FF_ACQ_RDD18)
            continue;
        if (starts_with(entry, picture)) {
            if (!own || entry->source > own->source)
                own = entry;
        } else if (lasts_into(entry, picture)) {
            in_force = entry;
        }
    }
    return own ? own : in_force;
}

static int is_pose_of(const AcqEntry *entry, int camera)
{
    AcqSt315Pose pose;

    return camera < 0 || acq_st315_find_pose(entry->data, entry->size, camera, &pose) >= 0;
}

/**
 * Copy the picture's poses of one camera, or those of all the others.
 *
 * @param out NULL to measure
 */
static size_t copy_poses(const AcqTimeline *t, AcqSpan picture, int camera, int others, uint8_t *out)
{
    size_t size = 0;

    for (const AcqEntry *entry = t->first; entry; entry = entry->next) {
        if (entry->kind != FF_ACQ_ST315 || !starts_with(entry, picture) || is_pose_of(entry, camera) == others)
            continue;
        if (out)
            memcpy(out + size, entry->data, entry->size);
        size += entry->size;
    }
    return size;
}

static int attach_poses(const AcqTimeline *t, AcqSpan picture, int camera, AVPacket *pkt)
{
    const size_t total = copy_poses(t, picture, -1, 0, NULL);
    uint8_t stand_in[64];
    int stand_in_size = 0;
    uint8_t *out;

    if (!total)
        return 0;
    /* An empty pose of the chosen camera keeps another's values out of the tags. */
    if (camera >= 0 && !copy_poses(t, picture, camera, 0, NULL)) {
        stand_in_size = acq_st315_set(stand_in, 0, sizeof(stand_in), camera, ACQ_ST315_CAMERA_ID, camera);
        if (stand_in_size < 0)
            return AVERROR_BUG;
    }
    if (!(out = av_packet_new_side_data(pkt, AV_PKT_DATA_ST315, stand_in_size + total)))
        return AVERROR(ENOMEM);
    memcpy(out, stand_in, stand_in_size);
    out += stand_in_size;
    out += copy_poses(t, picture, camera, 0, out);
    copy_poses(t, picture, camera, 1, out);
    return 0;
}

int ff_acq_timeline_attach(const AcqTimeline *t, AcqSpan picture, int camera, AVPacket *pkt)
{
    const AcqEntry *sets = find_sets(t, picture);

    if (sets) {
        uint8_t *out = av_packet_new_side_data(pkt, AV_PKT_DATA_RDD18, sets->size);

        if (!out)
            return AVERROR(ENOMEM);
        memcpy(out, sets->data, sets->size);
    }
    return attach_poses(t, picture, camera, pkt);
}
