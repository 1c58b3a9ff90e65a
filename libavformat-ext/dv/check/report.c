/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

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
    [RULE_CUT_OFF]        = { "cut_off",        DV_DROPOUT,   "4.2"       },
    [RULE_LOST_PACK]      = { "lost_pack",      DV_DROPOUT,   "4"         },
    [RULE_ODD_COPY]       = { "odd_copy",       DV_DROPOUT,   "4"         },
    [RULE_AUDIO_ERROR]    = { "audio_error",    DV_DROPOUT,   "4.6.2.1.3" },
    [RULE_CONCEALED]      = { "concealed",      DV_DROPOUT,   "table 26"  },
    [RULE_VIDEO_ERROR]    = { "video_error",    DV_DROPOUT,   "table 26"  },
    [RULE_FORMAT_CHANGE]  = { "format_change",  DV_NOTE,      "4.2"       },
    [RULE_TIMECODE_JUMP]  = { "timecode_jump",  DV_NOTE,      "4.4.2.2"   },
    [RULE_FIRST_SLOT]     = { "first_slot",     DV_NOTE,      "table 9"   },
};
/* clang-format on */

static const char *kind_name(enum DVKind kind)
{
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

void ff_dv_report_frame(DVReport *report, AVIOContext *pb, const char *timecode)
{
    unsigned kinds = 0;

    for (int rule = 0; rule < DV_NB_RULES; rule++) {
        DVFinding *finding = &report->findings[rule];

        if (!finding->count)
            continue;
        avio_printf(pb, "frame %" PRId64 " %s %s %s x%d: %s (%s)\n", report->frames, timecode,
                    kind_name(rules[rule].kind), rules[rule].name, finding->count, finding->first, rules[rule].clause);
        kinds |= rules[rule].kind;
        finding->frames++;
        finding->total += finding->count;
        finding->count = 0;
    }
    report->frames++;
    report->departure_frames += !!(kinds & DV_DEPARTURE);
    report->dropout_frames += !!(kinds & DV_DROPOUT);
}

void ff_dv_report_summary(const DVReport *report, AVIOContext *pb)
{
    for (int rule = 0; rule < DV_NB_RULES; rule++) {
        const DVFinding *finding = &report->findings[rule];

        if (finding->frames)
            avio_printf(pb, "total %s %s x%" PRId64 " in %" PRId64 " of the frames\n", kind_name(rules[rule].kind),
                        rules[rule].name, finding->total, finding->frames);
    }
    if (report->consumer_frames)
        avio_printf(pb, "consumer DV: %" PRId64 " of the frames, held only to what IEC 61834 shares with ST 314M\n",
                    report->consumer_frames);
    avio_printf(pb, "summary: %" PRId64 " checked, %" PRId64 " with departures, %" PRId64 " with dropouts\n",
                report->frames, report->departure_frames, report->dropout_frames);
}
