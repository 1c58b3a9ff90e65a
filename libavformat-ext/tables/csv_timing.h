/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Puts a table's rows on frames.
 */

#ifndef AVFORMAT_EXT_TABLES_CSV_TIMING_H
#define AVFORMAT_EXT_TABLES_CSV_TIMING_H

#include "libavutil/timecode.h"

#include "csv_table.h"

typedef struct CsvPlace {
    int64_t frame; ///< -1 before the first row
    int64_t pts;
    double time; ///< in seconds
} CsvPlace;

enum CsvMatch {
    CSV_MATCH_AUTO,
    CSV_MATCH_FRAME,
    CSV_MATCH_TIMECODE,
};

typedef struct CsvTiming {
    int match;                        ///< enum CsvMatch; set by the caller
    int columns[COLUMN_TIMECODE + 1]; ///< by type, or -1
    AVRational rate;
    /** Finer than a frame if the rate is only the default and the rows' times lie between its frames. */
    AVRational time_base;
    int rate_given;
    int rate_stated;       ///< by frame and time_s together
    const char *placed_by; ///< the column that says where the rows after frame 0 go, or NULL
    int has_start;
    AVTimecode start; ///< of frame 0
} CsvTiming;

/**
 * Work out the rate and the start time code. This reads all rows.
 * @param rate           0/0 if the user gave none
 * @param start_timecode NULL if the user gave none
 */
int ff_csv_timing_init(CsvTiming *timing, CsvTable *t, AVRational rate, const char *start_timecode);

/** Advance place from the row before to the current one. They may fall on the same frame. */
int ff_csv_place_row(const CsvTiming *timing, const CsvTable *t, CsvPlace *place);

#endif /* AVFORMAT_EXT_TABLES_CSV_TIMING_H */
