/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <limits.h>

#include "libavutil/avutil.h"
#include "libavutil/parseutils.h"

#include "libavcodec/ext/acq/timecode.h"
#include "csv_timing.h"
#include "csv_value.h"

#define DEFAULT_RATE ((AVRational){ 25, 1 })
#define MAX_FRAME    (INT_MAX - 1)
#define NO_VALUE     (-1.0)

static const AVRational usual_rates[] = {
    { 25, 1 },        { 24, 1 },  { 24000, 1001 }, { 30, 1 },        { 30000, 1001 }, { 48, 1 },
    { 48000, 1001 },  { 50, 1 },  { 60000, 1001 }, { 60, 1 },        { 100, 1 },      { 120, 1 },
    { 120000, 1001 }, { 200, 1 }, { 240, 1 },      { 240000, 1001 },
};

#define NB_RATES FF_ARRAY_ELEMS(usual_rates)

/* What the rows say about the rate. */
typedef struct Survey {
    double last_frame, last_time; ///< of the last row that has both
    double previous_time, least_step, longest_step;
    double time_unit;       ///< the value of the finest digit in the time column
    double error[NB_RATES]; ///< how far the times lie from each rate's frames
    int64_t nb_times;
    int drop_fps;     ///< the lowest drop-frame counting that has all the time codes so marked, or 0
    int has_each_row; ///< all have a frame, a later time and a time code, and no frame is left out
} Survey;

static int is_empty(const CsvTiming *timing, const CsvTable *t, enum ColumnType type)
{
    const char *start = ff_csv_cell(&t->split, timing->columns[type]), *end = start + strlen(start);

    ff_csv_trim(&start, &end);
    return start == end;
}

/* Reads the row's frame or time_s, which is NO_VALUE if the cell is empty. */
static int read_number(const CsvTiming *timing, const CsvTable *t, enum ColumnType type, double *number)
{
    int column = timing->columns[type], ret;
    int64_t microseconds;
    AVBPrint text;

    *number = NO_VALUE;
    if (is_empty(timing, t, type))
        return 0;
    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    ret = ff_csv_clean_cell(t, column, &text);
    if (ret >= 0 && !ff_csv_number(text.str, number)) {
        if (type == COLUMN_TIME && av_parse_time(&microseconds, text.str, 1) >= 0)
            *number = microseconds / 1e6;
        else
            ret = ff_csv_error(t, column, "is not %s", type == COLUMN_TIME ? "a time in seconds" : "a frame number");
    }
    if (ret >= 0 && (*number < 0 || *number > MAX_FRAME))
        ret = ff_csv_error(t, column, "is out of range: it must be from 0 to %d", MAX_FRAME);
    av_bprint_finalize(&text, NULL);
    return ret;
}

static int read_numbers(const CsvTiming *timing, const CsvTable *t, double *frame, double *time)
{
    int ret = read_number(timing, t, COLUMN_FRAME, frame);

    *time = NO_VALUE;
    return ret < 0 ? ret : read_number(timing, t, COLUMN_TIME, time);
}

static int parse_timecode(const CsvTiming *timing, const CsvTable *t, AVRational rate, AVTimecode *tc)
{
    const char *start = ff_csv_cell(&t->split, timing->columns[COLUMN_TIMECODE]), *end = start + strlen(start);
    char text[AV_TIMECODE_STR_SIZE];

    ff_csv_trim(&start, &end);
    av_strlcpy(text, start, FFMIN((size_t)(end - start + 1), sizeof(text)));
    return ff_acq_timecode_parse(tc, rate, text);
}

static void survey_time(Survey *survey, double frame, double time)
{
    /* Spreadsheets drop zeros at the end, so the finest digit anywhere counts for all rows. */
    while (survey->time_unit > 2e-6 && fabs(remainder(time, survey->time_unit)) > 1e-8)
        survey->time_unit /= 10;
    if (survey->nb_times++ && time > survey->previous_time) {
        survey->least_step   = FFMIN(survey->least_step, time - survey->previous_time);
        survey->longest_step = FFMAX(survey->longest_step, time - survey->previous_time);
    }
    survey->previous_time = time;
    if (frame > 0 && time > 0) {
        survey->last_frame = frame;
        survey->last_time  = time;
    }
    for (size_t i = 0; i < NB_RATES; i++) {
        double rate = av_q2d(usual_rates[i]);

        survey->error[i] = FFMAX(survey->error[i], fabs(time - (frame >= 0 ? frame : round(time * rate)) / rate));
    }
}

static void survey_timecode(Survey *survey, const CsvTiming *timing, const CsvTable *t)
{
    for (int fps = FFMAX(survey->drop_fps, 30); fps <= 120; fps *= 2) {
        AVTimecode tc;
        int ret = parse_timecode(timing, t, av_make_q(1000 * fps, 1001), &tc);

        if (ret >= 0 && ff_acq_timecode_dropped(&tc))
            survey->drop_fps = fps;
        if (ret != AVERROR(ERANGE))
            break;
    }
}

static int survey_rows(CsvTiming *timing, CsvTable *t, Survey *survey)
{
    double last_frame = NO_VALUE;
    int ret           = ff_csv_rewind(t);

    *survey                   = (Survey){ .least_step = INFINITY, .time_unit = 0.01, .has_each_row = 1 };
    timing->all_have_timecode = 1;
    for (int first = 1; ret >= 0 && (ret = ff_csv_next_row(t)) > 0; first = 0) {
        const int has_timecode = !is_empty(timing, t, COLUMN_TIMECODE);
        double frame, time;

        if ((ret = read_numbers(timing, t, &frame, &time)) < 0)
            break;
        survey->has_each_row &= has_timecode && frame >= 0 && time >= 0 &&
                                (first || (frame == last_frame + 1 && time > survey->previous_time));
        last_frame = frame;
        if (time >= 0)
            survey_time(survey, frame, time);
        else if (has_timecode)
            survey_timecode(survey, timing, t);
        timing->all_have_timecode &= has_timecode;
        timing->has_only_timecode |= first && has_timecode && frame < 0 && time < 0;
    }
    timing->is_exported = survey->has_each_row;
    return ret;
}

/* A rate with few digits that puts a frame at a time, give or take tolerance. */
static AVRational unusual_rate(double frame, double time, double tolerance)
{
    AVRational whole   = { lrint(FFMIN(frame / time, FF_ACQ_MAX_RATE + 1)), 1 };
    AVRational rates[] = { whole, { whole.num * 1000, 1001 }, av_d2q(frame / time, 100) };

    for (int exact = 1; exact >= 0; exact--)
        for (size_t i = 0; i < FF_ARRAY_ELEMS(rates); i++)
            if (rates[i].num && fabs(frame / av_q2d(rates[i]) - time) <= (exact ? 1e-6 : tolerance))
                return rates[i];
    return av_d2q(frame / time, 100000);
}

/*
 * Frames with their times state a rate. Times alone do so if some are a single frame of a usual rate apart. Without
 * times, drop frame at least rules out 25.
 */
static void choose_rate(CsvTiming *timing, const Survey *survey)
{
    const double tolerance = FFMIN(survey->time_unit, 0.005) + 1e-7;
    /* Where exported pictures have gaps between them, only the shortest step is a frame's. */
    const int has_gaps  = timing->is_exported && survey->longest_step > 1.25 * survey->least_step + 2 * tolerance;
    const double frames = has_gaps ? 1 : survey->last_frame, time = has_gaps ? survey->least_step : survey->last_time;
    int best = -1;

    for (size_t i = 0; i < NB_RATES; i++) {
        double period = av_q2d(av_inv_q(usual_rates[i]));
        int fits      = frames > 0 ? fabs(frames * period - time) <= tolerance
                                   : survey->error[i] <= FFMIN(tolerance, period / 3) &&
                                    fabs(survey->least_step - period) <= FFMIN(2 * tolerance, period / 2);

        if (fits && (best < 0 || (has_gaps ? fabs(period - time) < fabs(av_q2d(av_inv_q(usual_rates[best])) - time)
                                           : survey->error[i] < survey->error[best] - 1e-9)))
            best = i;
    }
    timing->lacks_rate = best < 0 && frames <= 0;
    if (best >= 0)
        timing->rate = usual_rates[best];
    else if (frames > 0)
        timing->rate = unusual_rate(frames, time, tolerance);
    else if (survey->drop_fps && !survey->nb_times)
        timing->rate = av_make_q(1000 * survey->drop_fps, 1001);
    if (!ff_acq_is_rate(timing->rate))
        timing->rate = DEFAULT_RATE;
    timing->time_base = timing->lacks_rate && survey->error[0] > 1e-6 ? AV_TIME_BASE_Q : av_inv_q(timing->rate);
}

/* The first row with a time code gives that of frame 0, which is its own unless it has a frame or a time too. */
static int find_start(CsvTiming *timing, CsvTable *t, const char *start_timecode)
{
    int ret = ff_csv_rewind(t);
    double frame, time;

    timing->has_start = !!start_timecode;
    if (start_timecode && ff_acq_timecode_parse(&timing->start, timing->rate, start_timecode) < 0) {
        av_log(t->log, AV_LOG_ERROR, "-start_timecode %s is not a time code at %.5g frames a second.\n", start_timecode,
               av_q2d(timing->rate));
        return AVERROR(EINVAL);
    }
    while (!start_timecode && timing->columns[COLUMN_TIMECODE] >= 0 && ret >= 0 && (ret = ff_csv_next_row(t)) > 0) {
        AVTimecode *start = &timing->start;
        int day;

        if (is_empty(timing, t, COLUMN_TIMECODE))
            continue;
        if (parse_timecode(timing, t, timing->rate, start) < 0)
            break;
        if ((ret = read_numbers(timing, t, &frame, &time)) < 0)
            break;
        if (frame < 0)
            frame = time < 0 ? 0 : round(time * av_q2d(timing->rate));
        day               = ff_acq_frames_a_day(start);
        start->start      = (start->start - (int64_t)frame % day + day) % day;
        timing->has_start = 1;
        break;
    }
    return FFMIN(ret, 0);
}

int ff_csv_go_by_timecode(CsvTiming *timing, CsvTable *t, const char *start_timecode)
{
    if (timing->columns[COLUMN_TIMECODE] < 0) {
        av_log(t->log, AV_LOG_ERROR, "-match timecode needs a timecode column, and the table has none.\n");
        return AVERROR(EINVAL);
    }
    timing->columns[COLUMN_FRAME] = timing->columns[COLUMN_TIME] = -1;
    timing->time_base                                            = av_inv_q(timing->rate);
    timing->goes_by_timecode                                     = 1;
    return find_start(timing, t, start_timecode);
}

int ff_csv_set_rate(CsvTiming *timing, CsvTable *t, AVRational rate, const char *start_timecode)
{
    timing->rate       = rate;
    timing->time_base  = av_inv_q(rate);
    timing->rate_given = 1;
    return find_start(timing, t, start_timecode);
}

int ff_csv_timing_init(CsvTiming *timing, CsvTable *t, AVRational rate, const char *start_timecode)
{
    Survey survey;
    int ret;

    for (int type = COLUMN_FRAME; type <= COLUMN_TIMECODE; type++)
        timing->columns[type] = ff_csv_column(t, type);
    timing->rate_given = rate.num > 0;
    timing->rate       = timing->rate_given ? rate : DEFAULT_RATE;
    timing->time_base  = av_inv_q(timing->rate);
    if ((ret = survey_rows(timing, t, &survey)) < 0)
        return ret;
    if (!timing->rate_given)
        choose_rate(timing, &survey);
    else if (survey.last_frame > 0 && fabs(survey.last_time * av_q2d(rate) - survey.last_frame) > 1)
        av_log(t->log, AV_LOG_WARNING,
               "The table's time_s is for %.5g frames a second. Its rows go by frame, at %.5g.\n",
               survey.last_frame / survey.last_time, av_q2d(rate));
    return find_start(timing, t, start_timecode);
}

static int frame_of_timecode(const CsvTiming *timing, const CsvTable *t, int64_t previous, double *frame)
{
    int column = timing->columns[COLUMN_TIMECODE], day, step;
    AVTimecode tc;
    int ret = parse_timecode(timing, t, timing->rate, &tc);

    if (ret == AVERROR(ERANGE))
        return ff_csv_error(t, column, "does not exist at %.5g frames a second. -framerate gives the rate",
                            av_q2d(timing->rate));
    if (ret < 0 || !timing->has_start)
        return ff_csv_error(t, column, "is not a time code such as 10:00:00:00, or 10:00:00;00 for drop frame");
    if (tc.flags != timing->start.flags)
        return ff_csv_error(t, column, "is %s frame, unlike the first time code", tc.flags ? "drop" : "non-drop");

    /* A log may last all day, and a clip may run through midnight. */
    previous = FFMAX(previous, 0);
    day      = ff_acq_frames_a_day(&tc);
    step     = tc.start - (timing->start.start + previous) % day;
    *frame   = previous + (step < -day / 2 ? step + day : step);
    return 0;
}

int ff_csv_place_row(const CsvTiming *timing, const CsvTable *t, CsvPlace *place)
{
    double rate = av_q2d(timing->rate), frame, time;
    int ret     = read_numbers(timing, t, &frame, &time);
    int type    = frame >= 0 ? COLUMN_FRAME : time >= 0 ? COLUMN_TIME : COLUMN_TIMECODE;
    int column  = timing->columns[type];

    if (ret < 0)
        return ret;
    if (type == COLUMN_FRAME && time >= 0 && !timing->rate_given && !timing->is_exported &&
        fabs(frame / rate - time) > FFMAX(0.5 / rate, 0.0051))
        return ff_csv_error(t, timing->columns[COLUMN_TIME],
                            "is not the time of frame %.0f at the table's %.5g frames a second. Delete one of the two "
                            "columns, or use -framerate to go by frame",
                            frame, rate);
    if (type == COLUMN_TIME) {
        frame = floor(time * rate + 0.5 + 1e-9);
    } else if (type == COLUMN_TIMECODE && !is_empty(timing, t, type)) {
        if ((ret = frame_of_timecode(timing, t, place->frame, &frame)) < 0)
            return ret;
    } else if (type == COLUMN_TIMECODE) {
        if (timing->goes_by_timecode)
            return ff_csv_error(t, column, "is empty, and -match timecode needs a time code in every row");
        column = FFMAX(timing->columns[timing->columns[COLUMN_FRAME] < 0 ? COLUMN_TIME : COLUMN_FRAME], 0);
        if (place->frame >= 0)
            return ff_csv_error(t, column, "needs a frame, time_s or timecode: only the first row can do without");
        frame = 0;
    }
    if (type != COLUMN_TIME)
        time = frame / rate;

    if (frame < 0 || frame > MAX_FRAME)
        return ff_csv_error(t, column, "is %s", frame < 0 ? "before the first frame" : "out of range");
    if (frame < place->frame || (place->frame >= 0 && time <= place->time))
        return ff_csv_error(t, column, "is not later than the row before. Rows must be in order, one for each moment");
    if (frame == place->frame && !timing->rate_given)
        return ff_csv_error(t, column,
                            "falls on the frame of the row before, at %.5g frames a second. -framerate gives the rate",
                            rate);
    place->frame = frame;
    place->time  = time;
    place->pts   = av_cmp_q(timing->time_base, AV_TIME_BASE_Q) ? place->frame : llrint(time * AV_TIME_BASE);
    return 0;
}
