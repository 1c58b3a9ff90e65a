/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The report of a card, for acq_csv and acq_jsonl. A value that changes in the last clip gives every row two more
 * columns, so the rows wait in a temporary file until the end.
 */

#ifndef AVFORMAT_EXT_TABLES_CARD_TABLE_H
#define AVFORMAT_EXT_TABLES_CARD_TABLE_H

#include "../common/clip_row.h"

typedef struct CardTable CardTable;

/** Write a row. Of each cell the name, kind and text count, and the text is NULL if it has no value. */
typedef int CardPrintFunc(AVFormatContext *s, const AcqCell *cells, int count, int is_first);

/** @param fields the columns, or NULL for the usual ones. Call ff_card_table_free() in any case. */
int ff_card_table_init(CardTable **table, AVFormatContext *s, const char *fields);
void ff_card_table_free(CardTable **table);

int ff_card_table_add(CardTable *table, const AVPacket *pkt);

/** Write all rows. @return an error too if a clip could not be read */
int ff_card_table_finish(CardTable *table, CardPrintFunc *print);

/** @return an error, with a message, unless all of an output's streams are cards */
int ff_card_check_streams(AVFormatContext *s);

/** @return an error, with a message, if clips could not be read or there were none */
int ff_card_verdict(AVFormatContext *s, int64_t nb_failed, int64_t nb_clips);

#endif /* AVFORMAT_EXT_TABLES_CARD_TABLE_H */
