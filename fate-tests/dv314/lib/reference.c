/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <string.h>

#include "libavutil/common.h"

#include "reference.h"

typedef struct Block {
    int level[64];
    int mode, class_number, qno;
    int pos, ended;
    char word[17]; ///< the code word so far
    int word_size;
} Block;

static int number(const char *bits, int size)
{
    int value = 0;

    while (size--)
        value = 2 * value + *bits++ - '0';
    return value;
}

/* By the code's bits after a leading 1. */
static const Code *find_code(const char *bits, int size)
{
    static const Code *table[1 << 13];
    static int filled;

    for (int i = 0; !filled && i < NB_CODES; i++) {
        const Code *code = &codes[i];
        int length       = (int)strlen(code->bits);

        table[1 << length | number(code->bits, length)] = code;
    }
    filled = 1;
    return size <= 12 ? table[1 << size | number(bits, size)] : NULL;
}

/* Returns whether the word is complete. */
static int match(const char *word, int size, int *run, int *level)
{
    const Code *code;
    int sign = word[size - 1] == '1' ? -1 : 1;

    *run = *level = 0;
    if (size == 13 && !strncmp(word, "1111110", 7))
        *run = number(word + 7, 6);
    else if (size == 16)
        *level = sign * number(word + 7, 8);
    else if ((code = find_code(word, size)) && !code->amp)
        *run = code->run;
    else if ((code = find_code(word, size - 1)) && code->amp)
        *run = code->run, *level = sign * code->amp;
    else
        return 0;
    return 1;
}

static void read_codes(Block *block, Bits *bits)
{
    int run, level;

    while (!block->ended && bits->read < bits->size) {
        block->word[block->word_size++] = (char)('0' + bits->bit[bits->read++]);
        if (!match(block->word, block->word_size, &run, &level))
            continue;
        block->word_size = 0;
        block->ended     = run == END_OF_BLOCK;
        block->pos += run + 1;
        if (!block->ended && block->pos < 64)
            block->level[block->pos] = level;
    }
}

static void pass_on(Bits *to, Bits *from)
{
    while (from->read < from->size)
        to->bit[to->size++] = from->bit[from->read++];
}

static void read_macroblock(Block blocks[6], Bits *segment_spare, const uint8_t *dif, const Format *format)
{
    Bits spare = { .size = 0 };

    for (int area = 0; area < 6; area++) {
        const uint8_t *bytes = dif + area_start[area];
        Block *block         = &blocks[area];
        Bits own             = { .size = 8 * (area_start[area + 1] - area_start[area]) };

        for (int i = 0; i < own.size; i++)
            own.bit[i] = bytes[i / 8] >> (7 - i % 8) & 1;
        *block = (Block){
            .level        = { 2 * (int8_t)bytes[0] + (bytes[1] >> 7) },
            .mode         = bytes[1] >> 6 & 1,
            .class_number = bytes[1] >> 4 & 3,
            .qno          = dif[3] & 15,
            .ended        = is_extra_area(format, area),
        };
        own.read = block->ended ? 16 : 12;
        read_codes(block, &own);
        pass_on(&spare, &own);
    }
    for (int area = 0; area < 6; area++)
        read_codes(&blocks[area], &spare);
    pass_on(segment_spare, &spare);
}

static double cs(int m)
{
    return cos(m * M_PI / 16);
}

static double basis[8][8], basis_248[4][4], w[8];

static void init_formulas(void)
{
    const double weights[8] = { 1,
                                cs(4) / (4 * cs(7) * cs(2)),
                                cs(4) / (2 * cs(6)),
                                1 / (2 * cs(5)),
                                0.875,
                                cs(4) / cs(3),
                                cs(4) / cs(2),
                                cs(4) / cs(1) };

    memcpy(w, weights, sizeof(w));
    for (int k = 0; k < 8; k++) {
        for (int x = 0; x < 8; x++) {
            basis[k][x] = (k ? 0.5 : 0.5 / sqrt(2)) * cs(k * (2 * x + 1));
            if (k < 4 && x < 4)
                basis_248[k][x] = (k ? 0.5 : 0.5 / sqrt(2)) * cs(2 * k * (2 * x + 1));
        }
    }
}

static double coefficient(const Block *block, int h, int v)
{
    int pos  = scan[block->mode][v][h];
    int area = pos <= 5 ? 0 : pos <= 20 ? 1 : pos <= 42 ? 2 : 3;
    int step = steps[block->qno][block->class_number][area] * (block->class_number == 3 ? 2 : 1);

    return pos ? block->level[pos] * step / (w[h] * w[block->mode ? 2 * (v % 4) : v] / 2) : block->level[0] * 4.0;
}

static void inverse_dct(uint8_t pixels[8][8], const Block *block)
{
    double rows[8][8] = { 0 };

    for (int v = 0; v < 8; v++) {
        for (int h = 0; h < 8; h++) {
            double c = coefficient(block, h, v);

            for (int x = 0; x < 8; x++)
                rows[v][x] += c * basis[h][x];
        }
    }
    for (int y = 0; y < 8; y++) {
        for (int x = 0; x < 8; x++) {
            double sum = 128;

            for (int v = 0; v < 8; v++)
                sum += rows[v][x] * (block->mode ? basis_248[v % 4][y / 2] * (v >= 4 && y % 2 ? -1 : 1) : basis[v][y]);
            pixels[y][x] = av_clip_uint8((int)lrint(sum));
        }
    }
}

static void locate(const Format *format, int segment, int member, int *x, int *y)
{
    int j = (const int[]){ 2, 1, 3, 0, 4 }[member], k = segment % 27;
    int i = (segment / 27 % format->sequences + (const int[]){ 2, 6, 8, 0, 4 }[member]) % format->sequences;

    if (format->pix_fmt == AV_PIX_FMT_YUV411P) {
        int t = j % 2 ? k + 3 : k, c = t / 6, r = c % 2 ? 5 - t % 6 : t % 6;

        *x = 32 * (c + (const int[]){ 0, 4, 9, 13, 18 }[j]);
        *y = 48 * i + (*x == 704 ? 16 : 8) * r;
    } else {
        int c = k / 3, r = c % 2 ? 2 - k % 3 : k % 3;

        *x = 16 * (9 * j + c);
        *y = format->channels == 2 ? 24 * (2 * i + segment / 27 / format->sequences) + 8 * r : 48 * i + 16 * r;
    }
}

static void place(AVFrame *picture, const Block *block, int area, int x, int y)
{
    int is_411 = picture->format == AV_PIX_FMT_YUV411P, is_420 = picture->format == AV_PIX_FMT_YUV420P;
    int edge = is_411 && x == 704, plane = area < 4 ? 0 : 6 - area;
    uint8_t pixels[8][8];

    if (plane)
        x /= is_411 ? 4 : 2, y /= is_420 ? 2 : 1;
    else if (is_420 || edge)
        x += 8 * (area % 2), y += 8 * (area / 2);
    else
        x += (is_411 ? 8 : 4) * area;

    inverse_dct(pixels, block);
    for (int row = 0; row < 8; row++) {
        for (int column = 0; column < 8; column++) {
            int folded = plane && edge && column >= 4;

            picture->data[plane][(y + row + 8 * folded) * picture->linesize[plane] + x + column - 4 * folded] =
                pixels[row][column];
        }
    }
}

int reference_decode(AVFrame *picture, const uint8_t *frame, const Format *format)
{
    int unfinished = 0;

    init_formulas();
    for (int segment = 0; segment < segment_count(format); segment++) {
        Bits spare = { .size = 0 };
        Block blocks[5][6];

        for (int member = 0; member < 5; member++)
            read_macroblock(blocks[member], &spare, frame + dif_block_offset(segment, member), format);
        for (int member = 0; member < 5; member++) {
            int x, y;

            locate(format, segment, member, &x, &y);
            for (int area = 0; area < 6; area++) {
                read_codes(&blocks[member][area], &spare);
                unfinished += !blocks[member][area].ended;
                if (!is_extra_area(format, area))
                    place(picture, &blocks[member][area], area, x, y);
            }
        }
    }
    return unfinished;
}
