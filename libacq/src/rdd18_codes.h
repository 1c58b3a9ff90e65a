/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The words for codes and labels. Included by rdd18_table.c. */

#ifndef LIBACQ_RDD18_CODES_H
#define LIBACQ_RDD18_CODES_H

#include "rdd18_table.h"

/* clang-format off */
#define C(code, name)              { code, name, 0 }
#define END                        { 0, NULL, 0 }
#define EXPOSURE(n, name)          { 0x0510010101000000 | (n) << 16, name, 0x0b }
#define TRANSFER(n, name, version) { 0x0401010101000000 | (n) << 16, name, version }
#define CODING(n, name, version)   { 0x0401010102000000 | (n) << 16, name, version }
#define GAMUT(n, name, version)    { 0x0401010103000000 | (n) << 16, name, version }
#define SONY_GAMMA(n, name)        { 0x0e06040101010000 | (n), name, 0x06 }
#define SONY_GAMUT(n, name)        { 0x0e06040101030100 | (n), name, 0x06 }
#define CANON_GAMMA(n, name)       { 0x0e15000100000000 | (n) << 24, name, 0x0d }
#define CANON_GAMUT(n, name)       { 0x0e15000200000000 | (n) << 24, name, 0x0d }

static const Rdd18Code scan_directions[] = {
    C(0, "left_right_top_bottom"), C(1, "right_left_top_bottom"), C(2, "left_right_bottom_top"),
    C(3, "right_left_bottom_top"), C(4, "top_bottom_left_right"), C(5, "top_bottom_right_left"),
    C(6, "bottom_top_left_right"), C(7, "bottom_top_right_left"), END,
};

static const Rdd18Code focus_areas[] = {
    C(0, "manual"), C(1, "center"), C(2, "full_screen"), C(3, "multi_spot"), C(4, "single_spot"),
    C(0xff, "undefined"), END,
};

static const Rdd18Code cc_filters[] = {
    C(0, "cross"), C(1, "3200k"), C(2, "4300k"), C(3, "6300k"), C(4, "5600k"), C(0xff, "undefined"), END,
};

static const Rdd18Code readout_modes[] = {
    C(0, "interlaced_field"), C(1, "interlaced_frame"), C(2, "progressive"), C(0xff, "undefined"), END,
};

static const Rdd18Code white_balance_modes[] = {
    C(0, "preset"), C(1, "auto"), C(2, "hold"), C(3, "one_push"), C(0xff, "undefined"), END,
};

static const Rdd18Code luminance_ranges[] = {
    C(0, "unknown_code"), C(1, "unknown_picture"), C(2, "full_scaled_code"), C(3, "full_scaled_picture"),
    C(5, "normal_video"), C(6, "video_ranged_code"), C(7, "limited_range_video"), END,
};

static const Rdd18Code cdl_gammas[] = {
    C(0, "as_capture"), C(1, "linear"), C(2, "s_log"), C(3, "cine_log"), C(0xff, "undefined"), END,
};

static const Rdd18Code stabilizer_states[] = { C(0, "on"), C(1, "off"), END };
static const Rdd18Code gain_displays[]     = { C(0, "db"), C(1, "iso"), END };
static const Rdd18Code cooke_units[]       = { C(0, "metric"), C(1, "imperial"), END };

static const Rdd18Code lighting_presets[] = {
    C(1, "incandescent"), C(2, "fluorescent"), C(4, "daylight"), C(5, "cloudy"), C(6, "other"), C(0xff, "none"),
    C(0xff, "preset") /* its name in older tables */, END,
};

static const Rdd18Code exposure_modes[] = {
    EXPOSURE(1, "manual"), EXPOSURE(2, "full_auto"), EXPOSURE(3, "gain_priority"), EXPOSURE(4, "iris_priority"),
    EXPOSURE(5, "shutter_priority"), END,
};

static const Rdd18Code gammas[] = {
    TRANSFER(0x01, "bt470", 0x01),   TRANSFER(0x02, "bt709", 0x01),  TRANSFER(0x03, "st240", 0x01),
    TRANSFER(0x04, "st274", 0x01),   TRANSFER(0x05, "bt1361", 0x06), TRANSFER(0x06, "linear", 0x06),
    TRANSFER(0x07, "dcdm", 0x08),    TRANSFER(0x08, "xvycc", 0x0d),  TRANSFER(0x09, "bt2020", 0x0e),
    TRANSFER(0x0a, "pq", 0x0d),      TRANSFER(0x0b, "hlg", 0x0d),    TRANSFER(0x0c, "gamma_2_6", 0x0d),
    TRANSFER(0x0d, "srgb", 0x0d),    TRANSFER(0x0e, "log_s3", 0x0d), TRANSFER(0x0f, "log_v", 0x0d),
    TRANSFER(0x10, "log_c2", 0x0d),  TRANSFER(0x11, "log_c3", 0x0d),
    TRANSFER(0x12, "mezzanine_linear", 0x0d), TRANSFER(0x13, "mezzanine_dcdm", 0x0d),

    SONY_GAMMA(0x101, "dvw_709_like"),   SONY_GAMMA(0x102, "e10_e30_standard_1"),
    SONY_GAMMA(0x103, "e10_e30_standard_2"),
    SONY_GAMMA(0x106, "bbc_initial_50"), SONY_GAMMA(0x107, "sd_camcorder"), SONY_GAMMA(0x108, "bvw_400_like"),
    SONY_GAMMA(0x109, "ikegami"),        SONY_GAMMA(0x17f, "unknown"),
    SONY_GAMMA(0x201, "hg3250g36"), SONY_GAMMA(0x202, "hg4600g30"), SONY_GAMMA(0x203, "hg3259g40"),
    SONY_GAMMA(0x204, "hg4609g33"), SONY_GAMMA(0x205, "hg8000g36"), SONY_GAMMA(0x206, "hg8000g30"),
    SONY_GAMMA(0x207, "hg8009g40"), SONY_GAMMA(0x208, "hg8009g33"),
    SONY_GAMMA(0x301, "cine1"), SONY_GAMMA(0x302, "cine2"), SONY_GAMMA(0x303, "cine3"), SONY_GAMMA(0x304, "cine4"),
    SONY_GAMMA(0x305, "kodak_5248_like"), SONY_GAMMA(0x306, "kodak_5245_like"), SONY_GAMMA(0x307, "kodak_5293_like"),
    SONY_GAMMA(0x308, "kodak_5296_like"), SONY_GAMMA(0x309, "msw_900_film"),
    SONY_GAMMA(0x401, "user1"), SONY_GAMMA(0x402, "user2"), SONY_GAMMA(0x403, "user3"), SONY_GAMMA(0x404, "user4"),
    SONY_GAMMA(0x405, "user5"), SONY_GAMMA(0x406, "user6"), SONY_GAMMA(0x407, "user7"), SONY_GAMMA(0x408, "user8"),
    SONY_GAMMA(0x409, "user9"),
    SONY_GAMMA(0x501, "s_log"),      SONY_GAMMA(0x502, "fs_log"),   SONY_GAMMA(0x503, "bt709_180"),
    SONY_GAMMA(0x504, "bt709_800"),  SONY_GAMMA(0x506, "cine_log"), SONY_GAMMA(0x507, "asc_cdl"),
    SONY_GAMMA(0x508, "s_log2"),     SONY_GAMMA(0x509, "acesproxy"),
    SONY_GAMMA(0x601, "standard"),   SONY_GAMMA(0x602, "still"),    SONY_GAMMA(0x603, "sony_xvycc"),
    SONY_GAMMA(0x604, "s_log3"),     SONY_GAMMA(0x605, "s_log3_cine"),
    SONY_GAMMA(0x606, "sony_bt2020"), SONY_GAMMA(0x607, "sony_pq"), SONY_GAMMA(0x608, "sony_hlg"),
    SONY_GAMMA(0x701, "cinematone1"), SONY_GAMMA(0x702, "cinematone2"), SONY_GAMMA(0x704, "hlg_live"),
    SONY_GAMMA(0x705, "s_cinetone"),  SONY_GAMMA(0x706, "acescct"),     SONY_GAMMA(0x707, "hlg_mild"),

    CANON_GAMMA(1, "canon_log"), CANON_GAMMA(2, "canon_log2"), CANON_GAMMA(6, "canon_dci"),
    CANON_GAMMA(7, "canon_log3"), END,
};

static const Rdd18Code codings[] = {
    CODING(1, "bt601", 0x01), CODING(2, "bt709", 0x01),      CODING(3, "st240", 0x06), CODING(4, "ycgco", 0x0d),
    CODING(5, "gbr", 0x0d),   CODING(6, "bt2020_ncl", 0x0d), CODING(7, "ictcp", 0x0d), END,
};

static const Rdd18Code primaries[] = {
    GAMUT(0x01, "st170", 0x06),    GAMUT(0x02, "bt470_pal", 0x06), GAMUT(0x03, "bt709", 0x06),
    GAMUT(0x04, "bt2020", 0x0d),   GAMUT(0x05, "dcdm", 0x0d),      GAMUT(0x06, "p3_d65", 0x0d),
    GAMUT(0x07, "aces", 0x0d),     GAMUT(0x08, "mezzanine", 0x0d), GAMUT(0x09, "p3_d60", 0x0d),
    GAMUT(0x0a, "p3_dci", 0x0d),   GAMUT(0x0b, "gamut_s3", 0x0d),  GAMUT(0x0c, "gamut_sc", 0x0d),
    GAMUT(0x0d, "gamut_v", 0x0d),  GAMUT(0x0e, "gamut_c", 0x0d),
    SONY_GAMUT(1, "s_gamut_01"), SONY_GAMUT(2, "s_gamut_02"), SONY_GAMUT(3, "s_gamut"), SONY_GAMUT(4, "s_gamut3"),
    SONY_GAMUT(5, "s_gamut3_cine"),
    CANON_GAMUT(2, "canon_cinema_gamut"), CANON_GAMUT(4, "canon_dci_p3"), END,
};
/* clang-format on */

#endif /* LIBACQ_RDD18_CODES_H */
