/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where each picture format has room for packets, and what a packet's place means in it. */

#include "anc_framing.h"

/* clang-format off */
static const AncRaster rasters[] = {
    /*                       width  words  first  last  second field: start, distance */
    [ACQ_RASTER_UNKNOWN] = { 1920,  1920,   9,    20,     0, 563 },
    [ACQ_RASTER_525I]    = {  720,  1440,  12,    19,   264, 263 },
    [ACQ_RASTER_625I]    = {  720,  1440,   8,    22,   313, 313 },
    [ACQ_RASTER_720P]    = { 1280,  1280,   9,    25,     0,   0 },
    [ACQ_RASTER_1080I]   = { 1920,  1920,   9,    20,   564, 563 },
    [ACQ_RASTER_1080P]   = { 1920,  1920,   9,    41,     0,   0 },
    [ACQ_RASTER_2K]      = { 2048,  2048,   9,    41,     0,   0 },
};
/* clang-format on */

#define RASTERS ((int)(sizeof(rasters) / sizeof(*rasters)))

const AncRaster *anc_raster(int raster)
{
    return &rasters[raster > 0 && raster < RASTERS ? raster : ACQ_RASTER_UNKNOWN];
}

enum AcqRaster acq_anc_raster(int width, int height, int interlaced)
{
    /* D-10 and others store some lines of the blanking with the picture. */
    if (height >= 480 && height <= 512)
        return ACQ_RASTER_525I;
    if (height == 576 || height == 608)
        return ACQ_RASTER_625I;
    if (height == 720)
        return ACQ_RASTER_720P;
    /* Larger pictures travel as several images of 1080 lines. */
    if (height < 1080 || (interlaced < 0 && height <= 1088 && width != 2048))
        return ACQ_RASTER_UNKNOWN;
    if (width == 2048 || width == 4096)
        return ACQ_RASTER_2K;
    return interlaced > 0 ? ACQ_RASTER_1080I : ACQ_RASTER_1080P;
}

static int in_range(int value, int max)
{
    return value >= 0 && value <= max;
}

int acq_anc_complete_layout(AcqAncLayout *layout)
{
    const AncRaster *raster = anc_raster(layout->raster);

    if (!in_range(layout->line, UINT16_MAX) || !in_range(layout->second_line, UINT16_MAX) ||
        !in_range(layout->last_line, UINT16_MAX) || !in_range(layout->field, ACQ_FIELD_PROGRESSIVE) ||
        !in_range(layout->channel, ACQ_CHANNEL_BOTH) || !in_range(layout->raster, RASTERS - 1))
        return ACQ_ERR_RANGE;
    if (!layout->second_line && layout->line && layout->field == ACQ_FIELD_SECOND)
        layout->second_line = layout->line;
    if (!layout->line)
        layout->line = raster->first_line;
    if (!layout->second_line)
        layout->second_line = layout->line + raster->field_distance;
    if (!layout->last_line)
        layout->last_line = raster->last_line + (layout->field == ACQ_FIELD_SECOND ? raster->field_distance : 0);
    if (raster->words > raster->width && layout->channel == ACQ_CHANNEL_LUMA)
        layout->channel = ACQ_CHANNEL_BOTH;
    if (!layout->line_words)
        layout->line_words =
            !layout->raster && layout->channel == ACQ_CHANNEL_BOTH ? rasters[ACQ_RASTER_525I].words : raster->words;
    return layout->line_words >= ANC_MAX_PACKET_WORDS && layout->line_words <= UINT16_MAX ? 0 : ACQ_ERR_RANGE;
}

int anc_last_line(const AcqAncLayout *layout, int second)
{
    int first = second ? layout->second_line : layout->line;
    int last  = layout->last_line;

    if (second && layout->field != ACQ_FIELD_SECOND)
        last += anc_raster(layout->raster)->field_distance;
    return last > first ? last : first;
}

int acq_anc_is_hanc(const AcqSt291Packet *packet, enum AcqRaster raster)
{
    return packet->hanc || (packet->offset >= anc_raster(raster)->words && packet->offset < ANC_OFFSET_TOO_LARGE);
}

int anc_is_second_blanking(int line)
{
    return (line >= 264 && line <= 283) || (line >= 313 && line <= 335) || (line >= 564 && line <= 583);
}

enum AcqField acq_anc_field(const AcqSt291Packet *packet, enum AcqRaster raster)
{
    int second_start = anc_raster(raster)->second_start;

    if (packet->field != ACQ_FIELD_FRAME || packet->line < 0 || packet->line >= ANC_LINE_TOO_LARGE)
        return packet->field;
    if (second_start)
        return packet->line >= second_start ? ACQ_FIELD_SECOND : ACQ_FIELD_FIRST;
    return !raster && anc_is_second_blanking(packet->line) ? ACQ_FIELD_SECOND : ACQ_FIELD_FRAME;
}
