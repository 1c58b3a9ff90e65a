/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The columns that a table can have, and their names as people type them.
 */

#ifndef AVFORMAT_EXT_TABLES_NAMES_H
#define AVFORMAT_EXT_TABLES_NAMES_H

#include "acq/rdd18.h"

/** The most columns in one table. */
#define TABLE_MAX_COLUMNS 4096

/** In the order of an exported table. */
enum ColumnType {
    COLUMN_FRAME,
    COLUMN_TIME,
    COLUMN_TIMECODE,
    COLUMN_ITEM,    ///< a row of the RDD 18 item table
    COLUMN_CAMPOS,  ///< an ST 315 parameter
    COLUMN_DV,      ///< a dv. tag, which is only written
    COLUMN_UNKNOWN, ///< an RDD 18 value that is known only by its place
    COLUMN_RAW,
    COLUMN_CAMPOS_RAW,
    COLUMN_SKIPPED,
};

typedef struct ColumnName {
    enum ColumnType type;
    int id; ///< the item's index or the parameter's ID
    char name[ACQ_RDD18_NAME_SIZE];
} ColumnName;

/** Walk through all columns but the unknown ones, in order. Start with *iterator = 0. @return whether there is one */
int ff_column_iterate(int *iterator, ColumnName *column);

/** Find a column whatever the letter case, spaces and punctuation. @return whether there is one */
int ff_column_find(const char *text, ColumnName *column);

/** Find the column that was most likely meant. */
void ff_column_nearest(const char *text, ColumnName *column);

/** @return whether an unknown name is likely a slip for a known one, which is then in column */
int ff_column_is_near_miss(const char *text, ColumnName *column);

/** @return the usual kind of a column's values; ACQ_RDD18_HEX also for time codes and for what is not read */
enum AcqRdd18Kind ff_column_kind(const ColumnName *column);

/** @return whether two names differ only in letter case, spaces and punctuation */
int ff_column_names_match(const char *a, const char *b);

#endif /* AVFORMAT_EXT_TABLES_NAMES_H */
