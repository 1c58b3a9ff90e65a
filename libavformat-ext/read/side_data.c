/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A picture's values as side data.
 */

#include <string.h>

#include "acq/st315.h"

#include "reader.h"

static int is_pose_of(const AcqEntry *entry, int camera)
{
    AcqSt315Pose pose;

    return camera < 0 || acq_st315_find_pose(entry->pkt->data, entry->pkt->size, camera, &pose) >= 0;
}

/**
 * Copy the picture's poses of one camera, or those of all the others.
 *
 * @param out NULL to measure
 */
static size_t copy_poses(const AcqTimeline *t, AcqSpan picture, int camera, int others, uint8_t *out)
{
    size_t size = 0;

    for (const AcqEntry *entry = NULL; (entry = ff_acq_timeline_next(t, entry, FF_ACQ_ST315, picture));) {
        if (is_pose_of(entry, camera) == others)
            continue;
        if (out)
            memcpy(out + size, entry->pkt->data, entry->pkt->size);
        size += entry->pkt->size;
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

int ff_acq_attach_values(FFAcqReader *r, const AcqWaiting *picture)
{
    const AcqTimeline *t = &picture->stream->program->timeline;
    const AcqEntry *sets = ff_acq_timeline_find(t, -1, FF_ACQ_RDD18, picture->span);

    if (sets) {
        uint8_t *out = av_packet_new_side_data(picture->pkt, AV_PKT_DATA_RDD18, sets->pkt->size);

        if (!out)
            return AVERROR(ENOMEM);
        memcpy(out, sets->pkt->data, sets->pkt->size);
    }
    return attach_poses(t, picture->span, r->options->camera, picture->pkt);
}
