/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A plurality vote among the copies of a value.
 */

#ifndef AVCODEC_EXT_DIF_BALLOT_H
#define AVCODEC_EXT_DIF_BALLOT_H

#include <stdint.h>

#define DIF_MAX_CANDIDATES 16

/** Only nb_candidates needs to be zeroed. */
typedef struct DIFBallot {
    int nb_candidates;
    uint32_t value[DIF_MAX_CANDIDATES];
    int votes[DIF_MAX_CANDIDATES];
} DIFBallot;

static inline void dif_vote(DIFBallot *ballot, uint32_t value)
{
    int weakest = 0;

    for (int i = 0; i < ballot->nb_candidates; i++) {
        if (ballot->value[i] == value) {
            ballot->votes[i]++;
            return;
        }
        if (ballot->votes[i] < ballot->votes[weakest])
            weakest = i;
    }
    if (ballot->nb_candidates < DIF_MAX_CANDIDATES)
        weakest = ballot->nb_candidates++;
    ballot->value[weakest] = value;
    ballot->votes[weakest] = 1;
}

static inline int dif_votes(const DIFBallot *ballot, uint32_t value)
{
    for (int i = 0; i < ballot->nb_candidates; i++)
        if (ballot->value[i] == value)
            return ballot->votes[i];
    return 0;
}

/** The favourite wins a tie that it is part of, and a ballot without votes. */
static inline uint32_t dif_winner(const DIFBallot *ballot, uint32_t favourite)
{
    uint32_t winner = favourite;
    int most        = 0;

    for (int i = 0; i < ballot->nb_candidates; i++) {
        int score = 2 * ballot->votes[i] + (ballot->value[i] == favourite);

        if (score > most) {
            most   = score;
            winner = ballot->value[i];
        }
    }
    return winner;
}

#endif /* AVCODEC_EXT_DIF_BALLOT_H */
