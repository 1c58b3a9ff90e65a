/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Puts a table's rows on frames.
 */

#ifndef AVFORMAT_EXT_TABLES_CSV_TIMING_H
#define AVFORMAT_EXT_TABLES_CSV_TIMING_H

#include "libavutil/timecode.h"

#include "../common/list.h"
#include "csv_table.h"

typedef struct CsvPlace {
    int64_t frame; ///< -1 before the first row
    int64_t pts;
    double time; ///< in seconds
} CsvPlace;

typedef struct CsvTiming {
    int columns[COLUMN_TIMECODE + 1]; ///< by type, or -1
    AVRational rate;
    /** Finer than a frame if the rate is only the default and the rows' times lie between its frames. */
    AVRational time_base;
    int rate_given;
    int lacks_rate;        ///< neither an option nor the times state it
    int is_exported;       ///< each frame has a row with frame, time_s and timecode; the times may be uneven
    int has_only_timecode; ///< the first row has nothing else
    int all_have_timecode;
    int goes_by_timecode;
    int has_start;
    AVTimecode start; ///< of frame 0
} CsvTiming;

/**
 * Work out the rate and the start time code. This reads all rows.
 * @param rate           0/0 if the user gave none
 * @param start_timecode NULL if the user gave none
 */
int ff_csv_timing_init(CsvTiming *timing, CsvTable *t, AVRational rate, const char *start_timecode);

/** Leave frame and time_s no further say. */
int ff_csv_go_by_timecode(CsvTiming *timing, CsvTable *t, const char *start_timecode);

/** Give a table that lacks a rate the video's. */
int ff_csv_set_rate(CsvTiming *timing, CsvTable *t, AVRational rate, const char *start_timecode);

/** Advance place from the row before to the current one. They may fall on the same frame. */
int ff_csv_place_row(const CsvTiming *timing, const CsvTable *t, CsvPlace *place);

#endif /* AVFORMAT_EXT_TABLES_CSV_TIMING_H */
