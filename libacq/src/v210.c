/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Lines of vertical blanking in v210: three samples to a little-endian 32-bit word, in the order Cb Y Cr Y.
 * In HD the luma and the chroma samples are two streams of words, and in SD all samples are one.
 */

#include <string.h>

#include "anc_framing.h"

#define BLANK_LUMA   0x040
#define BLANK_CHROMA 0x200

/* AncSpace.taken has a place for each channel of so many lines. */
#define MAX_LINES (ANC_TRACKED_LINES / 2)

size_t acq_anc_v210_stride(enum AcqRaster raster)
{
    return (size_t)(anc_raster(raster)->width + 47) / 48 * 128;
}

static int is_sd(const AncRaster *raster)
{
    return raster->words > raster->width;
}

static int sample_of(const AncRaster *raster, int chroma, int word)
{
    return is_sd(raster) ? word : 2 * word + !chroma;
}

static unsigned get_sample(const uint8_t *line, unsigned sample)
{
    const uint8_t *p = line + sample / 3 * 4 + sample % 3;

    return (p[0] | p[1] << 8) >> 2 * (sample % 3) & 0x3ff;
}

static void put_sample(uint8_t *line, unsigned sample, unsigned value)
{
    uint8_t *p     = line + sample / 3 * 4 + sample % 3;
    unsigned shift = 2 * (sample % 3);
    unsigned bits  = ((p[0] | p[1] << 8) & ~(0x3ffU << shift)) | (value & 0x3ff) << shift;

    p[0] = bits & 0xff;
    p[1] = bits >> 8;
}

/* How many of a frame's lines belong to the first field, or to the second. */
static int count_lines(const AcqAncLayout *layout, int second)
{
    int has_both = layout->field == ACQ_FIELD_FRAME && anc_raster(layout->raster)->field_distance;

    if (!has_both && second != (layout->field == ACQ_FIELD_SECOND))
        return 0;
    return anc_last_line(layout, second) - (second ? layout->second_line : layout->line) + 1;
}

int v210_open(AncReader *r, const AcqAncLayout *given)
{
    AcqAncLayout layout = given ? *given : (AcqAncLayout){ 0 };
    int ret             = acq_anc_complete_layout(&layout);

    if (ret < 0)
        return ret;
    r->raster      = layout.raster;
    r->line        = layout.field == ACQ_FIELD_SECOND ? layout.second_line : layout.line;
    r->field       = layout.field;
    r->second_line = layout.second_line;
    r->lines_left  = count_lines(&layout, 1) ? count_lines(&layout, 0) : 0;
    return 0;
}

static unsigned get_word(const AncReader *r, const AncRaster *raster, int word)
{
    return get_sample(r->next, sample_of(raster, r->chroma, word));
}

/* Equipment of 8 bits leaves the two lowest undefined. */
static int starts_packet(const AncReader *r, const AncRaster *raster, int word)
{
    return get_word(r, raster, word) <= 3 && get_word(r, raster, word + 1) >= 0x3fc &&
           get_word(r, raster, word + 2) >= 0x3fc;
}

static int read_packet(AncReader *r, const AncRaster *raster, AcqSt291Packet *packet)
{
    int start = r->word + ST291_FLAG_WORDS, room = raster->words - start, count;

    packet->line    = r->line;
    packet->offset  = r->word;
    packet->field   = r->field;
    packet->channel = is_sd(raster) ? ACQ_CHANNEL_BOTH : r->chroma ? ACQ_CHANNEL_CHROMA : ACQ_CHANNEL_LUMA;
    r->word         = start;
    if (room <= ACQ_ST291_DATA)
        return ACQ_ERR_TRUNCATED;
    count = ACQ_ST291_DATA + (get_word(r, raster, start + ACQ_ST291_DC) & 0xff) + 1;
    if (count > room)
        return ACQ_ERR_TRUNCATED;
    for (int i = 0; i < count; i++)
        packet->words[i] = get_word(r, raster, start + i);
    /* A damaged count must not swallow the next packet. */
    if (st291_has_parity(packet->words + ACQ_ST291_DC, 1))
        r->word += count;
    return 1;
}

int v210_read(AncReader *r, AcqSt291Packet *packet)
{
    const AncRaster *raster = anc_raster(r->raster);
    const size_t stride     = acq_anc_v210_stride(r->raster);

    while ((size_t)(r->end - r->next) >= stride) {
        for (; r->word + ST291_FLAG_WORDS <= raster->words; r->word++)
            if (starts_packet(r, raster, r->word))
                return read_packet(r, raster, packet);
        r->word   = 0;
        r->chroma = !r->chroma && !is_sd(raster);
        if (r->chroma)
            continue;
        r->next += stride;
        if (r->lines_left && !--r->lines_left)
            r->line = r->second_line;
        else if (r->line < UINT16_MAX)
            r->line++;
    }
    return anc_stop(r, r->next == r->end ? 0 : ACQ_ERR_TRUNCATED);
}

void v210_start(AncWriter *w)
{
    const size_t stride = acq_anc_v210_stride(w->layout.raster);
    const int first = count_lines(&w->layout, 0), second = count_lines(&w->layout, 1);
    uint8_t *out;

    if (first > MAX_LINES || second > MAX_LINES)
        w->error = ACQ_ERR_RANGE;
    if (!(out = anc_extend(w, (first + second) * stride)))
        return;
    memset(out, 0, stride);
    for (int i = 0; i < 2 * anc_raster(w->layout.raster)->width; i++)
        put_sample(out, i, i & 1 ? BLANK_LUMA : BLANK_CHROMA);
    for (int i = 1; i < first + second; i++)
        memcpy(out + i * stride, out, stride);
}

static void put_packet(uint8_t *line, const AncRaster *raster, int chroma, int word, const AcqSt291Packet *packet)
{
    for (int i = 0; i < ST291_FLAG_WORDS; i++)
        put_sample(line, sample_of(raster, chroma, word++), i ? 0x3ff : 0);
    for (int i = 0; i < st291_word_count(packet); i++)
        put_sample(line, sample_of(raster, chroma, word++), packet->words[i]);
}

/*
 * Receivers stop at the first word that starts no packet, so a line is filled from its start whatever the
 * offsets were. A line that a packet does not fit is closed, which keeps RDD 18's packets in their order.
 */
int v210_write(AncWriter *w, const AcqSt291Packet *packet)
{
    const AncRaster *raster = anc_raster(w->layout.raster);
    const int first_lines   = count_lines(&w->layout, 0);
    const int words         = ST291_FLAG_WORDS + st291_word_count(packet);
    const int room          = w->layout.line_words < raster->words ? w->layout.line_words : raster->words;
    const int chroma = !is_sd(raster) && (packet->line < 0 ? w->layout.channel : packet->channel) == ACQ_CHANNEL_CHROMA;
    const int second =
        !first_lines || (count_lines(&w->layout, 1) && acq_anc_field(packet, w->layout.raster) == ACQ_FIELD_SECOND);
    const int lines = count_lines(&w->layout, second);
    int index       = packet->line - w->spaces[second].first_line;

    if (acq_anc_is_hanc(packet, w->layout.raster)) {
        w->outside++;
        return 0;
    }
    for (index = index >= 0 && index < lines ? index : 0; index < lines; index++) {
        uint16_t *used = &w->spaces[second].taken[2 * index + chroma];

        if (*used + words <= room) {
            if (w->out)
                put_packet(w->out + (second * first_lines + index) * acq_anc_v210_stride(w->layout.raster), raster,
                           chroma, *used, packet);
            *used += words;
            return 0;
        }
        *used = room;
    }
    return ACQ_ERR_NO_SPACE;
}
