/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "check.h"

/* clang-format off */
static const struct {
    char name[16];
    enum DVKind kind;
    char clause[12];
} rules[DV_NB_RULES] = {
    [RULE_FORMAT]         = { "format",         DV_DEPARTURE, "4.2"       },
    [RULE_BLOCK_ID]       = { "block_id",       DV_DEPARTURE, "4.3.1"     },
    [RULE_HEADER]         = { "header",         DV_DEPARTURE, "4.3"       },
    [RULE_RESERVED]       = { "reserved",       DV_DEPARTURE, "4"         },
    [RULE_SSYB_NUMBER]    = { "ssyb_number",    DV_DEPARTURE, "table 7"   },
    [RULE_SSYB_ID]        = { "ssyb_id",        DV_DEPARTURE, "table 7"   },
    [RULE_SUBCODE_PACK]   = { "subcode_pack",   DV_DEPARTURE, "table 9"   },
    [RULE_TIMECODE]       = { "timecode",       DV_DEPARTURE, "4.4.2.2"   },
    [RULE_TIMECODE_FLAGS] = { "timecode_flags", DV_DEPARTURE, "4.4.2.2"   },
    [RULE_VAUX_PACK]      = { "vaux_pack",      DV_DEPARTURE, "table 12"  },
    [RULE_VAUX_MISSING]   = { "vaux_missing",   DV_DEPARTURE, "table 12"  },
    [RULE_VS]             = { "vs",             DV_DEPARTURE, "table 13"  },
    [RULE_VISC]           = { "visc",           DV_DEPARTURE, "table 13"  },
    [RULE_VSC]            = { "vsc",            DV_DEPARTURE, "table 14"  },
    [RULE_INTERLACE_FLAG] = { "interlace_flag", DV_DEPARTURE, "table 14"  },
    [RULE_DATE]           = { "date",           DV_DEPARTURE, "IEC 61834" },
    [RULE_AAUX_PACK]      = { "aaux_pack",      DV_DEPARTURE, "table 15"  },
    [RULE_AAUX_MISSING]   = { "aaux_missing",   DV_DEPARTURE, "4.6.2.3"   },
    [RULE_AS]             = { "as",             DV_DEPARTURE, "table 16"  },
    [RULE_AUDIO_LOCK]     = { "audio_lock",     DV_DEPARTURE, "table 16"  },
    [RULE_AUDIO_SEQUENCE] = { "audio_sequence", DV_DEPARTURE, "4.6.2.1.5" },
    [RULE_ASC]            = { "asc",            DV_DEPARTURE, "table 17"  },
    [RULE_STA]            = { "sta",            DV_DEPARTURE, "table 26"  },
    [RULE_DC]             = { "dc",             DV_DEPARTURE, "5.3"       },
    [RULE_EXTRA_AREA]     = { "extra_area",     DV_DEPARTURE, "5.5"       },
    [RULE_ESCAPE]         = { "escape",         DV_DEPARTURE, "5.4"       },
    [RULE_OVERRUN]        = { "overrun",        DV_DEPARTURE, "5.4"       },
    [RULE_EOB]            = { "eob",            DV_DEPARTURE, "5.4"       },
    [RULE_MISSING]        = { "missing",        DV_DROPOUT,   "4.2"       },
    [RULE_JUNK]           = { "junk",           DV_DROPOUT,   "4.2"       },
    [RULE_CUT_OFF]        = { "cut_off",        DV_DROPOUT,   "4.2"       },
    [RULE_LOST_PACK]      = { "lost_pack",      DV_DROPOUT,   "4"         },
    [RULE_ODD_COPY]       = { "odd_copy",       DV_DROPOUT,   "4"         },
    [RULE_AUDIO_FORMAT]   = { "audio_format",   DV_DROPOUT,   "table 16"  },
    [RULE_AUDIO_ERROR]    = { "audio_error",    DV_DROPOUT,   "4.6.2.1.3" },
    [RULE_CONCEALED]      = { "concealed",      DV_DROPOUT,   "table 26"  },
    [RULE_VIDEO_ERROR]    = { "video_error",    DV_DROPOUT,   "table 26"  },
    [RULE_FORMAT_CHANGE]  = { "format_change",  DV_NOTE,      "4.2"       },
    [RULE_TIMECODE_JUMP]  = { "timecode_jump",  DV_NOTE,      "4.4.2.2"   },
    [RULE_FIRST_SLOT]     = { "first_slot",     DV_NOTE,      "table 9"   },
};
/* clang-format on */

const char *ff_dv_rule_name(enum DVRule rule)
{
    return rules[rule].name;
}

const char *ff_dv_rule_kind(enum DVRule rule)
{
    enum DVKind kind = rules[rule].kind;

    return kind == DV_DEPARTURE ? "departure" : kind == DV_DROPOUT ? "dropout" : "note";
}

void ff_dv_report(DVReport *report, enum DVRule rule, int count, const char *format, ...)
{
    DVFinding *finding = &report->findings[rule];
    va_list args;

    if (count && !finding->count) {
        va_start(args, format);
        vsnprintf(finding->first, sizeof(finding->first), format, args);
        va_end(args);
    }
    finding->count += count;
}

static int add_to_ranges(DVReport *report, const char *timecode, uint64_t broken, int missing)
{
    DVRange *range = report->nb_ranges ? &report->ranges[report->nb_ranges - 1] : NULL;

    if (!range || range->last != report->frames - 1) {
        if (!(range = av_dynarray2_add((void **)&report->ranges, &report->nb_ranges, sizeof(*range), NULL)))
            return AVERROR(ENOMEM);
        *range = (DVRange){ .first = report->frames };
        av_strlcpy(range->timecode, timecode, sizeof(range->timecode));
    }
    range->last = report->frames;
    range->rules |= broken;
    range->missing += missing;
    return 0;
}

int ff_dv_report_frame(DVReport *report, AVIOContext *pb, const char *timecode)
{
    int missing       = report->findings[RULE_MISSING].count, ret;
    uint64_t dropouts = 0;
    unsigned kinds    = 0;

    for (int rule = 0; rule < DV_NB_RULES; rule++) {
        DVFinding *finding = &report->findings[rule];

        if (!finding->count)
            continue;
        if (!report->is_json)
            avio_printf(pb, "frame %" PRId64 " %s %s %s x%d: %s (%s)\n", report->frames, timecode,
                        ff_dv_rule_kind(rule), rules[rule].name, finding->count, finding->first, rules[rule].clause);
        kinds |= rules[rule].kind;
        dropouts |= (uint64_t)(rules[rule].kind == DV_DROPOUT) << rule;
        finding->frames++;
        finding->total += finding->count;
        finding->count = 0;
    }
    ret = dropouts ? add_to_ranges(report, timecode, dropouts, missing) : 0;
    report->frames++;
    report->departure_frames += !!(kinds & DV_DEPARTURE);
    report->dropout_frames += !!dropouts;
    return ret;
}
