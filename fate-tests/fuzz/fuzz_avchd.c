/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* AVCHD's camera packs. The input is an H.264 access unit. */

#include "lib/target.h"

/* The libraries export none of this. */
// NOLINTBEGIN(bugprone-suspicious-include)
#include "../../libavcodec-ext/dif/camera.c"
#include "../../libavformat-ext/avchd/mdpm.c"
#include "../../libavformat-ext/avchd/sets.c"
// NOLINTEND(bugprone-suspicious-include)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const AVRational rate = size & 1 ? (AVRational){ 25, 1 } : (AVRational){ 60000, 1001 };
    uint8_t sets[MDPM_MAX_SETS_SIZE];
    MdpmPacks packs = { 0 };
    int sets_size;

    ff_mdpm_read(&packs, data, size);
    REQUIRE(ff_mdpm_timecode(&packs, rate).label.hours < 24);
    sets_size = ff_mdpm_make_sets(&packs, rate, sets);
    REQUIRE(sets_size >= 0 && acq_rdd18_check(sets, sets_size, NULL) == 0);
    return 0;
}
