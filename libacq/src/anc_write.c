/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Writing a frame's packets, whatever the framing, and finding room for them. */

#include <limits.h>
#include <string.h>

#include "anc_framing.h"

/* Where the second field of 1080 lines may have packets, counting those that overflow its blanking. */
#define HD_SECOND_FIELD_START 564
#define HD_SECOND_FIELD_END   620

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
    w->error           = acq_anc_complete_layout(&w->layout);
    w->after_last.line = ACQ_ST291_UNPLACED;
    w->spaces[0].line = w->spaces[0].first_line = w->layout.line;
    w->spaces[1].line = w->spaces[1].first_line = w->layout.second_line;

    if (framing == ACQ_FRAMING_ST436 || framing == ACQ_FRAMING_ST436_10)
        st436_start(w);
    else if (framing == ACQ_FRAMING_RFC8331)
        rfc8331_start(w);
    else if (framing == ACQ_FRAMING_V210)
        v210_start(w);
}

static AncPlace find_room(AncWriter *w, int field, int words)
{
    const int has_fields = anc_raster(w->layout.raster)->field_distance;
    AncSpace *space;
    int second;

    /* Only ST 436 can name a field and leave the frame whole. */
    if (!has_fields && w->framing == ACQ_FRAMING_RFC8331)
        field = ACQ_FIELD_FRAME;
    if (field == ACQ_FIELD_FRAME || w->layout.field == ACQ_FIELD_SECOND || w->layout.field == ACQ_FIELD_PROGRESSIVE)
        field = w->layout.field;
    second = field == ACQ_FIELD_SECOND && w->layout.second_line != w->layout.line;
    space  = &w->spaces[second];
    while (space->used + words > w->layout.line_words) {
        int index = ++space->line - space->first_line;

        space->used = index < ANC_TRACKED_LINES ? space->taken[index] : 0;
    }
    space->used += words;
    w->outside += w->layout.raster && space->line > anc_last_line(&w->layout, second);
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

/* A packet with a line and no offset follows the one before it on that line, or starts the next if that is full. */
static void follow_last(const AncWriter *w, AncPlace *place, int words)
{
    const AncPlace *last = &w->after_last;

    place->offset = 0;
    if (place->line < w->stated_line || place->line > last->line || place->channel != last->channel)
        return;
    place->line   = last->line;
    place->offset = last->offset;
    if (w->layout.raster && place->line < ANC_LINE_TOO_LARGE - 1 &&
        place->offset + words > anc_raster(w->layout.raster)->words) {
        place->line++;
        place->offset = 0;
    }
}

static AncPlace keep_place(AncWriter *w, const AcqSt291Packet *packet, int words)
{
    AncPlace place = { packet->line, packet->offset, packet->field, packet->channel,
                       acq_anc_is_hanc(packet, w->layout.raster) };

    /* The framings that have offsets cannot tell luma from the one stream of standard definition. */
    if (packet->offset >= 0 && place.channel == ACQ_CHANNEL_LUMA && w->layout.channel == ACQ_CHANNEL_BOTH)
        place.channel = ACQ_CHANNEL_BOTH;
    if (place.hanc) {
        if (place.offset < 0)
            place.offset = ANC_OFFSET_HANC;
        return place;
    }
    if (place.offset < 0 || place.offset >= ANC_OFFSET_TOO_LARGE)
        follow_last(w, &place, words);
    if ((place.channel == ACQ_CHANNEL_CHROMA) == (w->layout.channel == ACQ_CHANNEL_CHROMA)) {
        take_room(&w->spaces[0], place.line, place.offset + words);
        take_room(&w->spaces[1], place.line, place.offset + words);
    }
    return place;
}

/* Whether a packet was placed for the second field of 1080 lines, where a smaller raster has picture or nothing. */
static int is_of_larger_raster(const AncWriter *w, const AcqSt291Packet *packet)
{
    return anc_raster(w->layout.raster)->width < anc_raster(ACQ_RASTER_1080I)->width &&
           packet->line >= HD_SECOND_FIELD_START && packet->line <= HD_SECOND_FIELD_END &&
           !acq_anc_is_hanc(packet, w->layout.raster);
}

/* Packets are sorted by this. One that may go on any line stays behind the packet before it. */
static int rank_of(const AncWriter *w, int line, int field, int last_rank)
{
    if (line >= ANC_LINE_TOO_LARGE)
        line = last_rank % ANC_LINE_TOO_LARGE;
    return line + (w->framing == ACQ_FRAMING_RFC8331 && field == ACQ_FIELD_SECOND ? ANC_LINE_TOO_LARGE : 0);
}

/* RFC 8331 sends the fields apart, so every packet needs one. */
static int field_to_send(const AncWriter *w, const AncPlace *place)
{
    AcqSt291Packet packet;

    if (place->field == ACQ_FIELD_FRAME && place->line >= ANC_LINE_TOO_LARGE && w->rank >= ANC_LINE_TOO_LARGE)
        return ACQ_FIELD_SECOND;
    packet.line  = place->line;
    packet.field = place->field;
    return acq_anc_field(&packet, w->layout.raster);
}

static int write_in_place(AncWriter *w, const AcqSt291Packet *packet)
{
    int words = ST291_FLAG_WORDS + st291_word_count(packet);
    int stays = packet->line >= 0 && !is_of_larger_raster(w, packet), rank;
    AncPlace place;

    if (packet->line > UINT16_MAX || !in_range(packet->field, ACQ_FIELD_PROGRESSIVE) ||
        !in_range(packet->channel, ACQ_CHANNEL_BOTH))
        return ACQ_ERR_RANGE;
    if (w->framing == ACQ_FRAMING_V210)
        return v210_write(w, packet);
    place =
        stays ? keep_place(w, packet, words) : find_room(w, packet->line < 0 ? packet->field : ACQ_FIELD_SECOND, words);
    if (!place.hanc) {
        w->stated_line = stays ? packet->line : place.line;
        w->after_last  = place;
        w->after_last.offset += place.offset < ANC_OFFSET_TOO_LARGE ? words : 0;
        if (stays && packet->offset >= 0)
            place.offset = packet->offset;
        else if (place.offset > ANC_OFFSET_TOO_LARGE)
            place.offset = ANC_OFFSET_TOO_LARGE;
    }
    if (w->framing == ACQ_FRAMING_RFC8331)
        place.field = field_to_send(w, &place);
    rank = rank_of(w, place.line, place.field, w->rank);
    w->is_unsorted |= rank < w->rank;
    w->rank = rank;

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

/* Copy the packets of one rank, and return the next higher rank that any has, or INT_MAX. */
static int copy_rank(const AncWriter *w, AcqAncWriter *sorted, int wanted)
{
    int next = INT_MAX, rank = 0, ret;
    AcqSt291Packet packet;
    AcqAncReader reader;

    acq_anc_reader_init(&reader, w->framing, w->out, w->size);
    while ((ret = acq_anc_read(&reader, &packet))) {
        if (ret < 0)
            continue;
        rank = rank_of(w, packet.line, packet.field, rank);
        /* What was written without a field is not to get one now. */
        if (w->framing == ACQ_FRAMING_RFC8331 && packet.field == ACQ_FIELD_FRAME)
            packet.field = ACQ_FIELD_PROGRESSIVE;
        if (rank == wanted)
            acq_anc_write(sorted, &packet);
        else if (rank > wanted && rank < next)
            next = rank;
    }
    return next;
}

/* A frame uses few lines and there is no memory for an index, so this makes a pass for each line. */
int acq_anc_writer_sort(AcqAncWriter *writer)
{
    AncWriter *w = (AncWriter *)writer;
    AcqAncWriter sorted;
    const AncWriter *result = (const AncWriter *)&sorted;

    if (w->error || !w->is_unsorted || !w->out)
        return w->error;
    acq_anc_writer_init(&sorted, w->framing, NULL, w->out + w->size, w->capacity - w->size);
    for (int rank = -1; rank < INT_MAX;)
        rank = copy_rank(w, &sorted, rank);
    if ((w->error = result->error))
        return w->error;
    memmove(w->out, result->out, result->size);
    w->size          = result->size;
    w->packets       = result->packets;
    w->payload_start = result->payload_start;
    w->payload_field = result->payload_field;
    w->payload_half  = result->payload_half;
    w->rank          = result->rank;
    w->is_unsorted   = 0;
    return 0;
}

int acq_anc_writer_outside(const AcqAncWriter *writer)
{
    return ((const AncWriter *)writer)->outside;
}

int acq_anc_writer_finish(AcqAncWriter *writer)
{
    const AncWriter *w = (const AncWriter *)writer;

    return w->error ? w->error : (int)w->size;
}
