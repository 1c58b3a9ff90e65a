/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Work out the tape's order of frames from the keys of its captures.
 *
 * The first capture is taken for the tape. Each further one is laid against it as diff lays two texts: runs of
 * frames that are found in both are chained in order, and what lies between them is paired by likeness or
 * inserted. Frames that turn out to be one are linked, and keep one key.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_ORDER_H
#define AVFORMAT_EXT_DV_MERGE_ORDER_H

#include "libavutil/mem.h"

#include "key.h"

/* Time codes this close are taken to be of one recording. */
#define DV_MAX_LOSS 64

typedef struct DVKeyList {
    DVFrameKey *keys;
    int count;
} DVKeyList;

static inline void dv_free_keys(DVKeyList *list)
{
    av_freep(&list->keys);
    list->count = 0;
}

static inline uint32_t dv_timecode_at(const DVKeyList *list, int i)
{
    return i >= 0 && i < list->count ? list->keys[i].counter[DV_TIMECODE_COUNT] : DV_UNKNOWN;
}

/** @return the nearest frame in a direction that has a time code, or the place beyond the list's end */
static inline int dv_next_numbered(const DVKeyList *list, int i, int step)
{
    do
        i += step;
    while (i >= 0 && i < list->count && dv_timecode_at(list, i) == DV_UNKNOWN);
    return i;
}

/** @param links for each id, that of a frame which is the same, or its own */
static inline void dv_link_frames(int *links, DVFrameKey *kept, const DVFrameKey *other)
{
    ff_dv_join_keys(kept, other);
    links[other->id] = kept->id;
}

/** Close up over the keys that were linked to others and have had their captures cleared. */
static inline void dv_remove_linked_frames(DVKeyList *list)
{
    int count = 0;

    for (int i = 0; i < list->count; i++)
        if (list->keys[i].captures)
            list->keys[count++] = list->keys[i];
    list->count = count;
}

/** Link the frames of a capture that show by their bytes that they are repeats, with or without time code. */
void ff_dv_fold_duplicates(DVKeyList *list, int *links);

/** Sort passages that were played again into their place, link repeats, and forget time codes that cannot be. */
int ff_dv_fold_repeats(DVKeyList *list, int *links);

/** Link the repeats that have lost their time code. They show only once the tape has all its frames. */
void ff_dv_fold_unnumbered_repeats(DVKeyList *tape, int *links);

/** Link the frames that the tape has twice because an earlier capture was inserted in the wrong order. */
void ff_dv_correct_guesses(DVKeyList *tape, int *links);

/** They do on a tape that was recorded from its start without gaps, but not in a file that was joined from pieces. */
int ff_dv_tracks_ascend(const DVKeyList *list);

/** @return 1 if the capture has been added to the tape, 0 if they share no frame, or an error */
int ff_dv_add_capture(DVKeyList *tape, const DVKeyList *capture, int *links);

#endif /* AVFORMAT_EXT_DV_MERGE_ORDER_H */
