/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "../common/step_rate.h"
#include "survey.h"

#define MIN_FIELD_RATE 47

void ff_anc_survey_add(AncSurvey *survey, const AncDatagram *d)
{
    int32_t time;
    int i;

    if (!survey->count)
        survey->origin = d->timestamp;
    time = (int32_t)(d->timestamp - survey->origin);
    for (i = survey->count; i && survey->instants[i - 1].time > time;)
        i--;
    if (i && survey->instants[i - 1].time == time) {
        i--;
    } else if (survey->count < ANC_SURVEY_SIZE) {
        memmove(survey->instants + i + 1, survey->instants + i, (survey->count++ - i) * sizeof(*survey->instants));
        memset(survey->instants + i, 0, sizeof(*survey->instants));
        survey->instants[i].time = time;
    } else {
        return;
    }
    if (ff_anc_datagram_is_second(d))
        survey->instants[i].has_second = 1;
    else if (ff_rfc8331_field(d->payload) || d->payload[RFC8331_COUNT])
        survey->instants[i].has_first = 1;
}

AVRational ff_anc_survey_rate(const AncSurvey *survey, int *has_fields)
{
    int steps[ANC_SURVEY_SIZE], count = 0, second_fields = 0, both = 0;
    AVRational rate;

    for (int i = 0; i < survey->count; i++) {
        const int64_t distance = i ? (int64_t)survey->instants[i].time - survey->instants[i - 1].time : 0;

        if (ff_acq_is_step(distance))
            steps[count++] = distance;
        second_fields += survey->instants[i].has_second && !survey->instants[i].has_first;
        both += survey->instants[i].has_second && survey->instants[i].has_first;
    }
    rate        = ff_acq_rate_from_steps(steps, count);
    *has_fields = second_fields > both && av_q2d(rate) >= MIN_FIELD_RATE;
    return *has_fields ? av_div_q(rate, (AVRational){ 2, 1 }) : rate;
}
