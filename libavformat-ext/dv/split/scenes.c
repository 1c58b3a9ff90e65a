/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "scenes.h"
#include "split.h"

static const int reason_of[DV_NB_PROPERTIES] = {
    [DV_PROPERTY_TIMECODE] = FF_DV_SPLIT_TIMECODE, [DV_PROPERTY_DATE] = FF_DV_SPLIT_DATE,
    [DV_PROPERTY_FORMAT] = FF_DV_SPLIT_PICTURE,    [DV_PROPERTY_ASPECT] = FF_DV_SPLIT_ASPECT,
    [DV_PROPERTY_AUDIO] = FF_DV_SPLIT_AUDIO,
};

static int has_property(const DIFInfo *info, enum DVProperty property)
{
    switch (property) {
    case DV_PROPERTY_TIMECODE:
        return info->timecode_origin == DIF_PRESENT;
    case DV_PROPERTY_DATE:
        return info->date != DIF_NO_INFO && !dif_date_is_placeholder(info->date);
    case DV_PROPERTY_ASPECT:
        return info->picture_origin == DIF_PRESENT;
    case DV_PROPERTY_AUDIO:
        return info->audio_origin == DIF_PRESENT;
    default:
        return 1;
    }
}

static int timecode_goes_on(const DVSceneFrame *from, const DVSceneFrame *to)
{
    const AVDVProfile *profile = to->info.profile;
    int64_t late               = from->info.part == DIF_SECOND_PICTURE ? dif_picture_period(profile) : 0;
    int64_t frames             = (to->time - from->time + late) / dif_frame_period(profile);

    return from->info.profile->dsf == profile->dsf &&
           !dif_timecode_value(profile, to->info.timecode ^ ff_dif_timecode_add(profile, from->info.timecode, frames));
}

/** The clock may tick between any two frames. */
static int clock_goes_on(const DVSceneFrame *from, const DVSceneFrame *to)
{
    int has_times   = from->info.time != DIF_NO_INFO && to->info.time != DIF_NO_INFO;
    int64_t seconds = ff_dif_date_to_seconds(to->info.date, has_times ? to->info.time : DIF_NO_INFO) -
                      ff_dif_date_to_seconds(from->info.date, has_times ? from->info.time : DIF_NO_INFO);

    return seconds >= 0 && seconds <= (to->time - from->time) / DV_TIMESCALE_VIDEO + 1;
}

static int goes_on(const DVSceneFrame *from, const DVSceneFrame *to, enum DVProperty property)
{
    const DIFInfo *a = &from->info, *b = &to->info;

    switch (property) {
    case DV_PROPERTY_TIMECODE:
        return timecode_goes_on(from, to);
    case DV_PROPERTY_DATE:
        return clock_goes_on(from, to);
    case DV_PROPERTY_ASPECT:
        return a->picture.wide == b->picture.wide;
    case DV_PROPERTY_AUDIO:
        return a->audio.sample_rate == b->audio.sample_rate && a->audio.nonlinear == b->audio.nonlinear &&
               a->audio.pairs == b->audio.pairs;
    default:
        return a->profile == b->profile;
    }
}

/** @return the first frame after frames[0] that has the property, or NULL */
static const DVSceneFrame *next_with(const DVSceneFrame *frames, int count, enum DVProperty property)
{
    for (int i = 1; i < count; i++)
        if (has_property(&frames[i].info, property))
            return &frames[i];
    return NULL;
}

static int is_confirmed(const DVSceneFrame *frames, int count, enum DVProperty property)
{
    const DVSceneFrame *next = next_with(frames, count, property);

    return has_property(&frames->info, property) && next && goes_on(frames, next, property);
}

static int changes(const DVSceneFrame *last, const DVSceneFrame *frames, int count, enum DVProperty property)
{
    return last->info.profile && is_confirmed(frames, count, property) && !goes_on(last, frames, property) &&
           !goes_on(last, next_with(frames, count, property), property);
}

/** A mark in a single pack may be noise, unless something else changes with it. */
static int mark_begins(DVScenes *scenes, const DVSceneFrame *frames, int count, int changed)
{
    const DIFInfo *info = &frames->info;
    int was_marked      = scenes->is_marked;

    if (info->mark_copies > 1 || (info->recording_start && (changed || (count > 1 && frames[1].info.recording_start))))
        scenes->is_marked = info->recording_start;
    return scenes->is_marked && !was_marked;
}

int ff_dv_scene_begins(DVScenes *scenes, const DVSceneFrame *frames, int count, int reasons)
{
    int changed = 0, found;

    for (int property = 0; property < DV_NB_PROPERTIES; property++)
        if (changes(&scenes->last[property], frames, count, property))
            changed |= reason_of[property];
    found = changed;
    /* A mark one frame after another sign is the same start. */
    if (mark_begins(scenes, frames, count, changed) && scenes->length > 1)
        found |= FF_DV_SPLIT_START;
    found &= reasons;

    /* What this frame lacks must not begin the scene a second time. */
    if (found)
        memset(scenes->last, 0, sizeof(scenes->last));
    for (int property = 0; property < DV_NB_PROPERTIES; property++) {
        DVSceneFrame *last = &scenes->last[property];

        if (last->info.profile ? changed & reason_of[property] ||
                                     (has_property(&frames->info, property) && goes_on(last, frames, property) &&
                                      is_confirmed(frames, count, property))
                               : is_confirmed(frames, count, property))
            *last = *frames;
    }
    scenes->length = found ? 1 : scenes->length + 1;
    return found;
}

int ff_dv_scene_length(DVScenes scenes, const DVSceneFrame *frames, int count, int reasons)
{
    int length = 1;

    while (length < count && !ff_dv_scene_begins(&scenes, frames + length, count - length, reasons))
        length++;
    return length;
}

/** @return the first frame that can be believed about a property, or NULL */
static const DVSceneFrame *find_witness(const DVSceneFrame *frames, int count, enum DVProperty property)
{
    const DVSceneFrame *unconfirmed = NULL;

    for (int i = 0; i < count; i++) {
        if (i > 1 && frames[i].info.recording_start && frames[i - 1].info.mark_copies &&
            !frames[i - 1].info.recording_start)
            break;
        if (is_confirmed(frames + i, count - i, property))
            return &frames[i];
        if (!unconfirmed && has_property(&frames[i].info, property))
            unconfirmed = &frames[i];
    }
    return unconfirmed;
}

DIFInfo ff_dv_describe_scene(const DVSceneFrame *frames, int count)
{
    DIFInfo info = {
        .profile = find_witness(frames, count, DV_PROPERTY_FORMAT)->info.profile,
        .date    = DIF_NO_INFO,
        .time    = DIF_NO_INFO,
    };
    const DVSceneFrame *witness;

    if ((witness = find_witness(frames, count, DV_PROPERTY_TIMECODE))) {
        info.timecode_origin = DIF_PRESENT;
        info.timecode        = ff_dif_timecode_add(witness->info.profile, witness->info.timecode,
                                                   (frames->time - witness->time) / dif_frame_period(witness->info.profile));
    }
    if ((witness = find_witness(frames, count, DV_PROPERTY_DATE))) {
        info.date = witness->info.date;
        info.time = witness->info.time;
    }
    if ((witness = find_witness(frames, count, DV_PROPERTY_ASPECT))) {
        info.picture_origin = DIF_PRESENT;
        info.picture        = witness->info.picture;
    }
    if ((witness = find_witness(frames, count, DV_PROPERTY_AUDIO))) {
        info.audio_origin = DIF_PRESENT;
        info.audio        = witness->info.audio;
    }
    return info;
}
