/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The conformance check of DV frames.
 */

#ifndef AVFORMAT_EXT_DV_CHECK_CHECK_H
#define AVFORMAT_EXT_DV_CHECK_CHECK_H

#include "libavcodec/ext/dif/info.h"
#include "libavformat/avio.h"
#include "libavutil/attributes.h"

#include "../split/scene_list.h"
#include "automaton.h"

enum DVKind {
    DV_DEPARTURE = 1,
    DV_DROPOUT   = 2,
    DV_NOTE      = 4,
};

/** report.c has each rule's name, kind and clause. */
enum DVRule {
    RULE_FORMAT,
    RULE_BLOCK_ID,
    RULE_HEADER,
    RULE_RESERVED,
    RULE_SSYB_NUMBER,
    RULE_SSYB_ID,
    RULE_SUBCODE_PACK,
    RULE_TIMECODE,
    RULE_TIMECODE_FLAGS,
    RULE_VAUX_PACK,
    RULE_VAUX_MISSING,
    RULE_VS,
    RULE_VISC,
    RULE_VSC,
    RULE_INTERLACE_FLAG,
    RULE_DATE,
    RULE_AAUX_PACK,
    RULE_AAUX_MISSING,
    RULE_AS,
    RULE_AUDIO_LOCK,
    RULE_AUDIO_SEQUENCE,
    RULE_ASC,
    RULE_STA,
    RULE_DC,
    RULE_EXTRA_AREA,
    RULE_ESCAPE,
    RULE_OVERRUN,
    RULE_EOB,

    RULE_MISSING,
    RULE_JUNK,
    RULE_CUT_OFF,
    RULE_LOST_PACK,
    RULE_ODD_COPY,
    RULE_AUDIO_FORMAT,
    RULE_AUDIO_ERROR,
    RULE_CONCEALED,
    RULE_VIDEO_ERROR,

    RULE_FORMAT_CHANGE,
    RULE_TIMECODE_JUMP,
    RULE_FIRST_SLOT,
    DV_NB_RULES
};

typedef struct DVFinding {
    int count;       ///< in this frame
    char first[128]; ///< the first of them, described
    int64_t frames, total;
} DVFinding;

/** Frames in a row that have dropouts. */
typedef struct DVRange {
    int64_t first, last;
    char timecode[AV_TIMECODE_STR_SIZE]; ///< of the first
    uint64_t rules;                      ///< a bit for each that they break
    int64_t missing;
} DVRange;

/** A deck's two heads read the even and the odd sequences. */
typedef struct DVHead {
    int64_t macroblocks, audio_blocks; ///< that are bad
} DVHead;

typedef struct DVReport {
    int is_json;
    DVFinding findings[DV_NB_RULES];
    int64_t frames, consumer_frames;
    int64_t departure_frames, dropout_frames;

    DVSceneList scenes;
    DVRange *ranges;
    int nb_ranges;
    DVHead heads[2];
} DVReport;

#define DV_CODE_PREFIX_BITS 12

typedef struct DVCodeTable {
    uint8_t code[1 << DV_CODE_PREFIX_BITS]; ///< index into ff_dv314_codes, for all but the escapes
    DVAutomaton automaton;
} DVCodeTable;

typedef struct DVCheck {
    DVReport report;
    DVCodeTable codes;

    const uint8_t *frame;
    DIFInfo info, before;
    int is_314m;    ///< otherwise only what IEC 61834 shares with it is checked
    int is_damaged; ///< STA marks a macro block

    int had_first_slot; ///< the frame before has a time code in SSYB 0
    int long_frames;    ///< 1602-sample frames in a row
    int knows_audio_phase;
} DVCheck;

void ff_dv_report(DVReport *report, enum DVRule rule, int count, const char *format, ...) av_printf_format(4, 5);

/** Write the frame's findings and add them to the totals. */
int ff_dv_report_frame(DVReport *report, AVIOContext *pb, const char *timecode);

const char *ff_dv_rule_name(enum DVRule rule);
const char *ff_dv_rule_kind(enum DVRule rule);

/** End the text report, or write the whole of the JSON one. */
void ff_dv_write_summary(const DVReport *report, AVIOContext *pb);

void ff_dv_init_code_table(DVCodeTable *table);

/** Comes first, for it sets is_damaged. */
void ff_dv_check_video(DVCheck *c);
void ff_dv_check_structure(DVCheck *c);
void ff_dv_check_packs(DVCheck *c);

#endif /* AVFORMAT_EXT_DV_CHECK_CHECK_H */
