/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_TABLES_SPOOL_H
#define AVFORMAT_EXT_TABLES_SPOOL_H

#include <stdio.h>

#include "libavformat/avio.h"

/** Open a file with no name under TMPDIR, for what has to be read twice and may not fit in memory. */
int ff_spool_open(void *log, FILE **spool);

/** @return the file that an output writes to, for reading; NULL unless it is a regular one and still empty */
FILE *ff_spool_reopen(AVIOContext *pb);

/** Report the failure of the last stdio call. @return its AVERROR */
int ff_spool_error(void *log);

#endif /* AVFORMAT_EXT_TABLES_SPOOL_H */
