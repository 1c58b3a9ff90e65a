/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kinds of picture that people encode to DV, in NB_PICTURES variants each. */

#ifndef FATE_TESTS_BENCH_LIB_CORPUS_H
#define FATE_TESTS_BENCH_LIB_CORPUS_H

#include "pictures.h"

#define NO_PICTURE (-1)

enum MaterialGroup {
    GROUP_CLEAN,
    GROUP_NOISY,
    GROUP_EARLIER_DV, ///< goes through dvvideo's DV25 before the filters
    GROUP_GRAPHICS,
    GROUP_EXACT, ///< stock too loses nothing
    NB_GROUPS
};

typedef struct Material {
    const char *name;
    enum MaterialGroup group;
    int kind;            ///< an enum PictureKind, or NO_PICTURE if the filters begin with a source
    const char *filters; ///< applied to that kind of picture, with the variant's value for each $
    int values[NB_PICTURES];
} Material;

/** It ends with a material that has no name. */
extern const Material corpus[];

const Material *corpus_find(const char *name);

/** The encoder's constants are chosen on the even variants, so that the odd ones can judge them. */
AVFrame *corpus_picture(const Material *material, int variant, enum AVPixelFormat format);

#endif /* FATE_TESTS_BENCH_LIB_CORPUS_H */
