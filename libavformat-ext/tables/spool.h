/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_TABLES_SPOOL_H
#define AVFORMAT_EXT_TABLES_SPOOL_H

#include <stdio.h>

/** Open a file with no name under TMPDIR, for what has to be read twice and may not fit in memory. */
int ff_spool_open(void *log, FILE **spool);

/** Report the failure of the last stdio call. @return its AVERROR */
int ff_spool_error(void *log);

#endif /* AVFORMAT_EXT_TABLES_SPOOL_H */
