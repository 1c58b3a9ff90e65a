/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/mem.h"

#include "scene_list.h"

static int judge_frame(DVSceneList *list)
{
    const DVSceneFrame *frames = list->frames + list->first;
    int count                  = list->end - list->first++;

    if (ff_dv_scene_begins(&list->state, frames, count, list->reasons) || !list->nb_scenes) {
        DVListedScene scene = { .first_frame = list->judged, .time = frames->time };

        scene.info = ff_dv_describe_scene(frames, ff_dv_scene_length(list->state, frames, count, list->reasons));
        if (!av_dynarray2_add((void **)&list->scenes, &list->nb_scenes, sizeof(scene), (uint8_t *)&scene))
            return AVERROR(ENOMEM);
    }
    list->scenes[list->nb_scenes - 1].frames++;
    list->judged++;
    return 0;
}

int ff_dv_list_scenes(DVSceneList *list, const DVSceneFrame *frame)
{
    int ret = 0;

    if (list->end == FF_ARRAY_ELEMS(list->frames)) {
        list->end -= list->first;
        memmove(list->frames, list->frames + list->first, list->end * sizeof(*list->frames));
        list->first = 0;
    }
    if (frame)
        list->frames[list->end++] = *frame;
    while (ret >= 0 && list->end - list->first >= (frame ? DV_SCENE_LOOKAHEAD : 1))
        ret = judge_frame(list);
    return ret;
}
