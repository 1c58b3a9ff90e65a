/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Take back a wrong guess at the order of frames.
 *
 * Where two captures each have frames that the other lacks, their order may have to be guessed. A later capture
 * that has them all then cannot be paired with them all, and the tape gets a frame twice. But a frame is free to
 * pass any that none of its own captures has, so it can still be brought to its twin.
 */

#include "libavutil/common.h"

#include "order.h"

static int may_be_twins(const DVFrameKey *key, const DVFrameKey *other, int likeness)
{
    return dv_has_timecode(key) ? dv_has_timecode(other) && likeness >= DV_SAME_FRAME : likeness >= DV_SAME_CONTENT;
}

/** @return the likeliest twin in a direction, up to the next frame that shares a capture with this one; or -1 */
static int find_twin(const DVKeyList *tape, int i, int step)
{
    const DVFrameKey *key = &tape->keys[i];
    int twin = -1, best = 0, behind = i - step;

    for (int j = i + step; j >= 0 && j < tape->count && FFABS(j - i) <= DV_MAX_LOSS; j += step) {
        const DVFrameKey *other = &tape->keys[j];
        int is_last             = key->captures & other->captures, likeness;

        if (is_last && j == i + step)
            break;
        likeness = other->captures ? ff_dv_likeness(key, other) : 0;
        if (likeness > best && may_be_twins(key, other, likeness)) {
            best = likeness;
            twin = j;
        }
        if (is_last)
            break;
    }
    /* It may as well repeat the frame that it lies beside. */
    if (twin >= 0 && behind >= 0 && behind < tape->count && key->captures & tape->keys[behind].captures &&
        key->captures & tape->keys[twin].captures && ff_dv_likeness(key, &tape->keys[behind]) >= best)
        return -1;
    return twin;
}

/** The frames furthest in the direction go first, which clears the way for the others of their capture. */
static void bring_to_twins(DVKeyList *tape, int *links, int step)
{
    DVFrameKey *keys = tape->keys;

    for (int i = step > 0 ? tape->count - 1 : 0; i >= 0 && i < tape->count; i -= step) {
        int twin = keys[i].captures ? find_twin(tape, i, step) : -1;

        if (twin < 0)
            continue;
        if (keys[i].captures & keys[twin].captures) {
            /* One capture has both. Whether that is a repeat is decided once they are neighbours. */
            for (int j = i; j + step != twin; j += step)
                FFSWAP(DVFrameKey, keys[j], keys[j + step]);
        } else {
            dv_link_frames(links, &keys[twin], &keys[i]);
            keys[i].captures = 0;
        }
    }
    dv_remove_linked_frames(tape);
}

void ff_dv_correct_guesses(DVKeyList *tape, int *links)
{
    bring_to_twins(tape, links, 1);
    bring_to_twins(tape, links, -1);
}
