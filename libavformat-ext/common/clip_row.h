/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A card's stream, from the acq_clips demuxer to a table. Each packet is one clip's row, as a run of cells. The first
 * frame's sets come with it as ACQ_PKT_DATA_CLIP_SETS, and the clip's XML as AV_PKT_DATA_NEW_EXTRADATA.
 */

#ifndef AVFORMAT_EXT_COMMON_CLIP_ROW_H
#define AVFORMAT_EXT_COMMON_CLIP_ROW_H

#include <string.h>

#include "libavformat/avformat.h"
#include "libavutil/bprint.h"
#include "libavutil/intreadwrite.h"

#include "acq/rdd18.h"

#include "part.h"

#define ACQ_CARD_TAG MKTAG('c', 'a', 'r', 'd')

/** The columns that every report has, in order. The frames' values come before the last. */
#define ACQ_CARD_COLUMNS                                                                                           \
    "file,start_timecode,end_timecode,frames,frame_rate,width,height,codec,date_time,camera,lens,reel,scene,take," \
    "error"

/** Those that are written only if -fields names them. */
#define ACQ_CARD_EXTRA_COLUMNS "exact_frame_rate,audio_channels"

typedef struct AcqCell {
    const char *name;
    enum AcqRdd18Kind kind;
    int is_extra;     ///< it is written only if -fields names it
    int rank;         ///< orders the frames' values; up to UINT16_MAX
    const char *text; ///< valid UTF-8
    /* Empty unless the value changes within the clip */
    const char *min, *max;
} AcqCell;

static inline int ff_acq_is_card(const AVStream *st)
{
    return st->codecpar->codec_id == AV_CODEC_ID_BIN_DATA && st->codecpar->codec_tag == ACQ_CARD_TAG;
}

/** @return how many of a file's streams are cards */
static inline unsigned ff_acq_count_cards(const AVFormatContext *s)
{
    unsigned count = 0;

    for (unsigned i = 0; i < s->nb_streams; i++)
        count += ff_acq_is_card(s->streams[i]);
    return count;
}

/** Append a cell, whose min and max may be NULL. */
static inline void ff_acq_put_cell(AVBPrint *row, const AcqCell *cell)
{
    const char *const texts[] = { cell->name, cell->text, cell->min, cell->max };
    const uint8_t head[]      = { cell->kind, cell->is_extra, cell->rank >> 8, cell->rank & 0xff };

    av_bprint_append_data(row, (const char *)head, sizeof(head));
    for (size_t i = 0; i < FF_ARRAY_ELEMS(texts); i++)
        av_bprint_append_data(row, texts[i] ? texts[i] : "", texts[i] ? strlen(texts[i]) + 1 : 1);
}

/** Take the first cell off a row. @return whether there is a whole one */
static inline int ff_acq_next_cell(AcqBytes *row, AcqCell *cell)
{
    const char **const texts[] = { &cell->name, &cell->text, &cell->min, &cell->max };
    size_t at                  = 4;

    if ((size_t)row->size < at)
        return 0;
    *cell = (AcqCell){ .kind = row->data[0], .is_extra = row->data[1], .rank = AV_RB16(row->data + 2) };
    for (size_t i = 0; i < FF_ARRAY_ELEMS(texts); i++) {
        const uint8_t *end = memchr(row->data + at, 0, row->size - at);

        if (!end)
            return 0;
        *texts[i] = (const char *)row->data + at;
        at        = end + 1 - row->data;
    }
    row->data += at;
    row->size -= at;
    return 1;
}

/** @return the text of a row's cell, which is empty if it has none */
static inline const char *ff_acq_cell_text(AcqBytes row, const char *name)
{
    AcqCell cell;

    while (ff_acq_next_cell(&row, &cell))
        if (!strcmp(cell.name, name))
            return cell.text;
    return "";
}

#endif /* AVFORMAT_EXT_COMMON_CLIP_ROW_H */
