/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_COMMON_JSON_H
#define AVFORMAT_EXT_COMMON_JSON_H

#include "libavutil/bprint.h"

/** Append valid UTF-8 text as a JSON string, with its quotes. It never breaks the line. */
void ff_json_string(AVBPrint *bp, const char *text);

#endif /* AVFORMAT_EXT_COMMON_JSON_H */
