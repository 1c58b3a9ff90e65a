/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The dv_check muxer's -report has the name of the programs' own option, which takes no argument.
 */

#ifndef FFTOOLS_EXT_DV_REPORT_H
#define FFTOOLS_EXT_DV_REPORT_H

#include <string.h>

/** @return whether argv[index] is the muxer's -report */
static inline int acq_is_dv_report(int argc, char **argv, int index)
{
    if (index + 1 >= argc || strcmp(argv[index], "-report") != 0 ||
        (strcmp(argv[index + 1], "json") != 0 && strcmp(argv[index + 1], "text") != 0))
        return 0;
    for (int i = 1; i < argc; i++)
        if (!strcmp(argv[i], "dv_check"))
            return 1;
    return 0;
}

#endif /* FFTOOLS_EXT_DV_REPORT_H */
