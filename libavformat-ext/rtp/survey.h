/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finds a flow's frame rate from its first timestamps.
 */

#ifndef AVFORMAT_EXT_RTP_SURVEY_H
#define AVFORMAT_EXT_RTP_SURVEY_H

#include "libavutil/rational.h"

#include "payload.h"

#define ANC_SURVEY_SIZE 128

/** Zero it before use. */
typedef struct AncSurvey {
    uint32_t origin;
    struct {
        int32_t time; ///< from origin, in rising order
        uint8_t has_first, has_second;
    } instants[ANC_SURVEY_SIZE];
    int count;
} AncSurvey;

/** Datagrams may come in any order. */
void ff_anc_survey_add(AncSurvey *survey, const AncDatagram *d);

/**
 * @param has_fields set to whether each field has a timestamp of its own
 * @return the frame rate, or 0/1 if the timestamps do not tell it
 */
AVRational ff_anc_survey_rate(const AncSurvey *survey, int *has_fields);

#endif /* AVFORMAT_EXT_RTP_SURVEY_H */
