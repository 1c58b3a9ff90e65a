/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Find where one scene of a tape ends and the next begins.
 *
 * A frame's word alone is not taken for a change, since it may be damaged: the next frame that has the same
 * property must go on from it, rather than from the frames before.
 */

#ifndef AVFORMAT_EXT_DV_SPLIT_SCENES_H
#define AVFORMAT_EXT_DV_SPLIT_SCENES_H

#include "libavcodec/ext/dif/info.h"

/** A change is still found if the subcode is lost for this many frames after it. */
#define DV_SCENE_LOOKAHEAD 32

enum DVProperty {
    DV_PROPERTY_TIMECODE,
    DV_PROPERTY_DATE,
    DV_PROPERTY_FORMAT,
    DV_PROPERTY_ASPECT,
    DV_PROPERTY_AUDIO,
    DV_NB_PROPERTIES
};

typedef struct DVSceneFrame {
    DIFInfo info;
    int64_t time; ///< in DV_TIMESCALE_VIDEO, the length of the frames before it
} DVSceneFrame;

typedef struct DVScenes {
    DVSceneFrame last[DV_NB_PROPERTIES]; ///< that was believed about each; without a profile if there is none
    int is_marked;                       ///< the start mark may stand for several frames
    int64_t length;                      ///< of the scene so far, in frames
} DVScenes;

/**
 * @param frames  the next frame and some that follow it
 * @param reasons a sum of FF_DV_SPLIT_*
 * @return those of the reasons for which a scene begins at frames[0]; never any for the tape's first frame
 */
int ff_dv_scene_begins(DVScenes *scenes, const DVSceneFrame *frames, int count, int reasons);

/** @return how many of the frames belong to the scene that ff_dv_scene_begins() has just been asked about */
int ff_dv_scene_length(DVScenes scenes, const DVSceneFrame *frames, int count, int reasons);

/**
 * Describe the start of the scene that frames[0] begins. Format, picture, sound, time code and date each come from the
 * first frame that can be believed about them, and are absent if there is none.
 */
DIFInfo ff_dv_describe_scene(const DVSceneFrame *frames, int count);

#endif /* AVFORMAT_EXT_DV_SPLIT_SCENES_H */
