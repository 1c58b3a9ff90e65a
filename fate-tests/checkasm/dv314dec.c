/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dv314/dec/dsp.h"
#include "libavutil/common.h"
#include "tests/checkasm/checkasm.h"

#include "../harness/guard.h"
#include "tests.h"

#define NB_LEVELS ((1 + DV314_LANES) * 64)
#define STRIDE    (8 * DV314_LANES + 8)
#define ROUNDS    200

/* Random bits hold a short code or EOB nearly everywhere, so a bias towards ones or zeros reaches the rest. */
static uint64_t random_bits(int bias)
{
    uint64_t bits = 0;

    for (int i = 0; i < 64; i++)
        bits = bits << 1 | ((int)(rnd() % 16) < bias);
    return bits;
}

static void fill_lanes(DV314Lanes *lanes, int count, int typical)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int bias = typical ? 8 : rnd() % 17;

        lanes->bits[lane][0] = random_bits(bias);
        lanes->bits[lane][1] = random_bits(bias);
        lanes->left[lane]    = lane >= count ? 0 : typical ? 100 : rnd() % (DV314_LANE_BITS + 1);
        lanes->pos[lane]     = lane >= count || typical || rnd() & 1 ? 0 : rnd() % 64;
        lanes->block[lane]   = 64 * (1 + lane * 7 % DV314_LANES);
    }
}

static void check_parse(const DV314DecDSP *dsp)
{
    DECLARE_ALIGNED(64, static int16_t, levels)[2][NB_LEVELS];
    static DV314Lanes lanes[2], no_lanes;
    static DV314Backlog backlogs[2];

    declare_func(void, DV314Lanes *, int16_t *, DV314Backlog *, int);

    if (!check_func(dsp->parse, "dv314_parse"))
        return;
    for (int round = 0; round < ROUNDS; round++) {
        int count = 1 + round % DV314_LANES;

        memset(levels, 0x55, sizeof(levels));
        /* The second call stores the first one's levels. */
        for (int call = 0; call < 2; call++, count = 1 + rnd() % DV314_LANES) {
            fill_lanes(&lanes[0], count, 0);
            lanes[1] = lanes[0];
            call_ref(&lanes[0], levels[0], &backlogs[0], count);
            call_new(&lanes[1], levels[1], &backlogs[1], count);
            if (lanes[0].ended != lanes[1].ended || lanes[0].overrun != lanes[1].overrun ||
                memcmp(lanes[0].left, lanes[1].left, count * sizeof(*lanes->left)) != 0 ||
                memcmp(lanes[0].pos, lanes[1].pos, count * sizeof(*lanes->pos)) != 0)
                fail();
        }
        call_ref(&no_lanes, levels[0], &backlogs[0], 0);
        call_new(&no_lanes, levels[1], &backlogs[1], 0);
        if (memcmp(levels[0] + 64, levels[1] + 64, sizeof(*levels) - 64 * sizeof(**levels)) != 0)
            fail();
    }
    fill_lanes(&lanes[0], DV314_LANES, 1);
    bench_new(memcpy(&lanes[1], &lanes[0], sizeof(*lanes)), levels[1], &backlogs[1], DV314_LANES);
    memset(backlogs, 0, sizeof(backlogs));
}

/* From a few small levels, which leave rows flat or empty, to all at full range, which overflows. */
static void fill_block(int16_t *levels)
{
    int count = 1 << rnd() % 8, limit = (2 << rnd() % 8) - 1;

    memset(levels, 0, 64 * sizeof(*levels));
    while (count--)
        levels[rnd() % 64] = (int)(rnd() % (2 * limit + 1)) - limit;
    levels[DV314_DC_SLOT] = rnd() % 512;
}

static void check_idct(const DV314DecDSP *dsp, int mode)
{
    DECLARE_ALIGNED(64, static int16_t, levels)[NB_LEVELS];
    static uint8_t pixels[2][8 * STRIDE];
    DV314Block blocks[2][DV314_LANES];

    declare_func(void, const DV314Block *, const int16_t *, const DV314Dequant *, int);

    if (!check_func(dsp->idct[mode], "dv314_idct_%s", mode ? "248" : "88"))
        return;
    for (int round = 0; round < ROUNDS; round++) {
        int count = 1 + round % DV314_LANES;

        for (int i = 0; i < DV314_LANES; i++) {
            int upside_down = rnd() & 1, quantiser = rnd() % 64;

            fill_block(levels + 64 * (1 + i));
            for (int side = 0; side < 2; side++)
                blocks[side][i] = (DV314Block){ pixels[side] + 8 * i + upside_down * 7 * STRIDE,
                                                upside_down ? -STRIDE : STRIDE, 64 * (1 + i), quantiser };
        }
        memset(pixels, 0x55, sizeof(pixels));
        call_ref(blocks[0], levels, &ff_dv314_dequant[mode], count);
        call_new(blocks[1], levels, &ff_dv314_dequant[mode], count);
        if (memcmp(pixels[0], pixels[1], sizeof(*pixels)) != 0)
            fail();
    }
    bench_new(blocks[1], levels, &ff_dv314_dequant[mode], DV314_LANES);
}

/* The most and the longest codes, and the last blocks, in buffers that touch a guard page. */
static void check_bounds(const DV314DecDSP *dsp, enum GuardSide side)
{
    DV314Lanes *lanes     = guarded_alloc(sizeof(*lanes), side);
    DV314Backlog *backlog = guarded_alloc(sizeof(*backlog), side);
    int16_t *levels       = guarded_alloc(NB_LEVELS * sizeof(*levels), side);
    DV314Block *blocks    = guarded_alloc(3 * sizeof(*blocks), side);
    uint8_t *pixels       = guarded_alloc(64, side);

    for (int round = 0; round < 6; round++) {
        fill_lanes(lanes, DV314_LANES, 1);
        if (round < 4)
            memset(lanes->bits, round & 2 ? 0xff : 0, sizeof(lanes->bits));
        for (int lane = 0; lane < DV314_LANES; lane++)
            lanes->left[lane] = DV314_LANE_BITS;
        dsp->parse(lanes, levels, backlog, DV314_LANES);
    }
    for (int i = 0; i < 3; i++)
        blocks[i] = (DV314Block){ pixels, 8, NB_LEVELS - 64, 63 };
    for (int mode = 0; mode < 2; mode++)
        for (int count = 1; count <= 3; count++)
            dsp->idct[mode](blocks + 3 - count, levels, &ff_dv314_dequant[mode], count);

    guarded_free(lanes, sizeof(*lanes));
    guarded_free(backlog, sizeof(*backlog));
    guarded_free(levels, NB_LEVELS * sizeof(*levels));
    guarded_free(blocks, 3 * sizeof(*blocks));
    guarded_free(pixels, 64);
}

void checkasm_check_dv314dec(void)
{
    DV314DecDSP dsp;

    ff_dv314dec_dsp_init(&dsp);
    check_bounds(&dsp, GUARD_START);
    check_bounds(&dsp, GUARD_END);
    check_parse(&dsp);
    report("parse");
    check_idct(&dsp, 0);
    check_idct(&dsp, 1);
    report("idct");
}
