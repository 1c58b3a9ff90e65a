/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A table of a tape's scenes, made as its frames go by.
 */

#ifndef AVFORMAT_EXT_DV_SPLIT_SCENE_LIST_H
#define AVFORMAT_EXT_DV_SPLIT_SCENE_LIST_H

#include "scenes.h"

typedef struct DVListedScene {
    int64_t first_frame, frames;
    int64_t time; ///< of the first frame
    DIFInfo info; ///< see ff_dv_describe_scene()
} DVListedScene;

/** Zero it and set reasons before use, and av_free() scenes afterwards. */
typedef struct DVSceneList {
    int reasons; ///< a sum of FF_DV_SPLIT_*
    DVListedScene *scenes;
    int nb_scenes;

    DVScenes state;
    /* Twice the look-ahead, so that they are moved up only now and then. */
    DVSceneFrame frames[2 * DV_SCENE_LOOKAHEAD];
    int first, end;
    int64_t judged; ///< frames
} DVSceneList;

/** @param frame NULL after the last */
int ff_dv_list_scenes(DVSceneList *list, const DVSceneFrame *frame);

#endif /* AVFORMAT_EXT_DV_SPLIT_SCENE_LIST_H */
