/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A quick test of whether a segment's codes break any rule, a byte at a time.
 */

#ifndef AVFORMAT_EXT_DV_CHECK_AUTOMATON_H
#define AVFORMAT_EXT_DV_CHECK_AUTOMATON_H

#include <stdint.h>

#define DV_ESCAPE_BITS     7
#define DV_EXTRA_AREA_CODE 0x8006
#define DV_DC_ERROR_CODE   0x100

#define DV_AUTOMATON_STATES 192

typedef struct DVAutomaton {
    uint32_t steps[DV_AUTOMATON_STATES * 256]; ///< by 256 * state + byte
} DVAutomaton;

static inline int dv_run_needs_escape(int run)
{
    return run >= 6 && run <= 61;
}

static inline int dv_amp_needs_escape(int amp)
{
    return amp >= 23;
}

void ff_dv_init_automaton(DVAutomaton *automaton);

/**
 * @param sequence  a DIF sequence
 * @param has_extra whether areas 1 and 3 are the extra ones of 4:2:2
 * @return a bit for each segment in which a block has an illegal DC or code, more than 64 coefficients, or no EOB
 */
uint32_t ff_dv_find_illegal_segments(const DVAutomaton *automaton, const uint8_t *sequence, int has_extra);

#endif /* AVFORMAT_EXT_DV_CHECK_AUTOMATON_H */
