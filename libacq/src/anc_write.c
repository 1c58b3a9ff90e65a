/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Writing a frame's packets, whatever the framing, and finding room for them. */

#include <limits.h>
#include <string.h>

#include "anc_framing.h"

/* The defaults suit 1080 lines. */
#define DEFAULT_LINE   9
#define FIELD_DISTANCE 563
#define HD_LINE_WORDS  1920
#define SD_LINE_WORDS  1440

#define MAX_PACKET_WORDS (ST291_FLAG_WORDS + ACQ_ST291_DATA + ACQ_ST291_MAX_DATA + 1)

_Static_assert(sizeof(AncWriter) <= sizeof(AcqAncWriter), "the writer outgrew its public size");

uint8_t *anc_extend(AncWriter *w, size_t size)
{
    size_t start = w->size;

    if (size > INT_MAX - start)
        w->error = ACQ_ERR_TOO_LARGE;
    else if (w->out && start + size > w->capacity)
        w->error = ACQ_ERR_NO_SPACE;
    if (w->error)
        return NULL;
    w->size += size;
    return w->out ? w->out + start : NULL;
}

int anc_place_bits(const AncPlace *place, uint32_t *bits)
{
    if (place->line > ANC_LINE_MAX || place->offset > ANC_OFFSET_MAX)
        return ACQ_ERR_RANGE;
    *bits = (uint32_t)(place->channel == ACQ_CHANNEL_CHROMA) << 23 | (uint32_t)place->line << 12 | place->offset;
    return 0;
}

static int in_range(int value, int max)
{
    return value >= 0 && value <= max;
}

static int complete_layout(AcqAncLayout *layout)
{
    if (!in_range(layout->line, UINT16_MAX) || !in_range(layout->second_line, UINT16_MAX) ||
        !in_range(layout->field, ACQ_FIELD_PROGRESSIVE) || !in_range(layout->channel, ACQ_CHANNEL_BOTH))
        return ACQ_ERR_RANGE;
    if (!layout->second_line && layout->line && layout->field == ACQ_FIELD_SECOND)
        layout->second_line = layout->line;
    if (!layout->line)
        layout->line = DEFAULT_LINE;
    if (!layout->second_line)
        layout->second_line = layout->line + FIELD_DISTANCE;
    if (!layout->line_words)
        layout->line_words = layout->channel == ACQ_CHANNEL_BOTH ? SD_LINE_WORDS : HD_LINE_WORDS;
    return layout->line_words >= MAX_PACKET_WORDS && layout->line_words <= UINT16_MAX ? 0 : ACQ_ERR_RANGE;
}

void acq_anc_writer_init(AcqAncWriter *writer, enum AcqFraming framing, const AcqAncLayout *layout, uint8_t *out,
                         size_t capacity)
{
    AncWriter *w = (AncWriter *)writer;

    memset(w, 0, sizeof(*w));
    w->out      = out;
    w->capacity = capacity;
    w->framing  = framing;
    if (layout)
        w->layout = *layout;
    w->error           = complete_layout(&w->layout);
    w->after_last.line = ACQ_ST291_UNPLACED;
    w->spaces[0].line = w->spaces[0].first_line = w->layout.line;
    w->spaces[1].line = w->spaces[1].first_line = w->layout.second_line;

    if (framing == ACQ_FRAMING_ST436 || framing == ACQ_FRAMING_ST436_10)
        st436_start(w);
    else if (framing == ACQ_FRAMING_RFC8331)
        rfc8331_start(w);
}

static AncPlace find_room(AncWriter *w, int field, int words)
{
    AncSpace *space;

    if (field == ACQ_FIELD_FRAME || w->layout.field == ACQ_FIELD_SECOND || w->layout.field == ACQ_FIELD_PROGRESSIVE)
        field = w->layout.field;
    space = &w->spaces[field == ACQ_FIELD_SECOND];
    while (space->used + words > w->layout.line_words) {
        int index = ++space->line - space->first_line;

        space->used = index < ANC_TRACKED_LINES ? space->taken[index] : 0;
    }
    space->used += words;
    return (AncPlace){ space->line, space->used - words, field, w->layout.channel, 0 };
}

static void take_room(AncSpace *space, int line, int end)
{
    int index = line - space->first_line;

    if (in_range(index, ANC_TRACKED_LINES - 1) && end > space->taken[index])
        space->taken[index] = end < UINT16_MAX ? end : UINT16_MAX;
    if (line == space->line && end > space->used)
        space->used = end;
}

/* A packet with a line and no offset follows the one before it on that line. */
static AncPlace keep_place(AncWriter *w, const AcqSt291Packet *packet, int words)
{
    AncPlace place = { packet->line, packet->offset, packet->field, packet->channel, packet->hanc };
    int follows    = place.line == w->after_last.line && place.channel == w->after_last.channel;

    if (place.hanc) {
        if (place.offset < 0)
            place.offset = ANC_OFFSET_HANC;
        return place;
    }
    if (place.offset < 0 || place.offset >= ANC_OFFSET_TOO_LARGE)
        place.offset = follows ? w->after_last.offset : 0;
    if ((place.channel == ACQ_CHANNEL_CHROMA) == (w->layout.channel == ACQ_CHANNEL_CHROMA)) {
        take_room(&w->spaces[0], place.line, place.offset + words);
        take_room(&w->spaces[1], place.line, place.offset + words);
    }
    return place;
}

static int write_in_place(AncWriter *w, const AcqSt291Packet *packet)
{
    int words = ST291_FLAG_WORDS + st291_word_count(packet);
    AncPlace place;

    if (packet->line > UINT16_MAX || !in_range(packet->field, ACQ_FIELD_PROGRESSIVE) ||
        !in_range(packet->channel, ACQ_CHANNEL_BOTH))
        return ACQ_ERR_RANGE;
    place = packet->line < 0 ? find_room(w, packet->field, words) : keep_place(w, packet, words);
    if (!place.hanc) {
        w->after_last = place;
        w->after_last.offset += place.offset < ANC_OFFSET_TOO_LARGE ? words : 0;
        if (packet->line >= 0 && packet->offset >= 0)
            place.offset = packet->offset;
        else if (place.offset > ANC_OFFSET_TOO_LARGE)
            place.offset = ANC_OFFSET_TOO_LARGE;
    }
    switch (w->framing) {
    case ACQ_FRAMING_ST436:
    case ACQ_FRAMING_ST436_10:
        return st436_write(w, packet, &place);
    case ACQ_FRAMING_ST2038:
        return st2038_write(w, packet, &place);
    case ACQ_FRAMING_RFC8331:
        return rfc8331_write(w, packet, &place);
    default:
        return ACQ_ERR_INVALID;
    }
}

int acq_anc_write(AcqAncWriter *writer, const AcqSt291Packet *packet)
{
    AncWriter *w = (AncWriter *)writer;

    if (!w->error)
        w->error = w->framing == ACQ_FRAMING_WORDS ? words_write(w, packet) : write_in_place(w, packet);
    return w->error;
}

int acq_anc_writer_finish(AcqAncWriter *writer)
{
    const AncWriter *w = (const AncWriter *)writer;

    return w->error ? w->error : (int)w->size;
}
