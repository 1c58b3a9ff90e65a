/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A shared libavformat cannot call libavcodec's internal functions, so it has its own copy. */

// NOLINTBEGIN(bugprone-suspicious-include)
#include "libavcodec/ext/dif/audio.c"
#include "libavcodec/ext/dif/camera.c"
#include "libavcodec/ext/dif/captions.c"
#include "libavcodec/ext/dif/export.c"
#include "libavcodec/ext/dif/info.c"
#include "libavcodec/ext/dif/packs.c"
#include "libavcodec/ext/dif/resample.c"
#include "libavcodec/ext/dif/tags.c"
#include "libavcodec/ext/dif/write.c"
// NOLINTEND(bugprone-suspicious-include)
