/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finds the clips in a folder, or those that a pattern names.
 */

#ifndef AVFORMAT_EXT_CARD_SEARCH_H
#define AVFORMAT_EXT_CARD_SEARCH_H

#define CARD_MAX_CLIPS 1000000
#define CARD_MAX_DEPTH 32

typedef struct CardEntry {
    char *path;
    int error; ///< why it cannot be looked at; then it may be a folder
} CardEntry;

/** Zero it before use. */
typedef struct CardList {
    CardEntry *entries; ///< sorted by path
    int count;
} CardList;

/** Fails with a message if there is no clip. Call ff_card_list_free() in any case. */
int ff_card_search(CardList *list, const char *place, void *log);
void ff_card_list_free(CardList *list);

#endif /* AVFORMAT_EXT_CARD_SEARCH_H */
