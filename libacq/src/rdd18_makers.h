/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Where a maker keeps a quantity that rdd18_items.h has in another place: ALSO(set, tag, name, type). Such a value is
 * read and edited where a frame has it, but a new one goes to the item's own place. Included by rdd18_table.c.
 */

/* clang-format off */
ALSO(lens, 0x8200, shutter_time_s,    ARRI(RATIO,  0x50, 1000000, RDD18_NOT_ZERO))
ALSO(lens, 0x8200, shutter_angle_deg, ARRI(NUMBER, 0x54, 1000,    RDD18_NOT_ZERO | RDD18_ONCE_FLOAT))
ALSO(lens, 0x8200, focus_distance_m,  ARRI(NUMBER, 0xa4, 1000,    RDD18_NOT_ZERO | RDD18_DISTANCE))
ALSO(lens, 0x8200, focal_length_mm,   ARRI(NUMBER, 0xa8, 1000,    RDD18_NOT_ZERO))
ALSO(lens, 0x8200, t_number,          ARRI(NUMBER, 0xac, 1000,    RDD18_NOT_ZERO))
ALSO(lens, 0x8200, tilt_deg,          ARRI(NUMBER, 0xe0, 10,      RDD18_SIGNED))
ALSO(lens, 0x8200, roll_deg,          ARRI(NUMBER, 0xe4, 10,      RDD18_SIGNED))

ALSO(canon_lens, 0xe101, f_number,              DECIMAL(RDD18_MARKED))
ALSO(canon_lens, 0xe102, t_number,              DECIMAL(RDD18_MARKED))
ALSO(canon_lens, 0xe109, lens,                  STRING(0))
ALSO(canon_lens, 0xe117, focal_length_mm,       CANON_UINT(4, 10))
ALSO(canon_lens, 0xe118, focal_length_equiv_mm, CANON_UINT(4, 10))

ALSO(canon_camera, 0xe201, shutter_angle_deg,      DECIMAL(RDD18_MARKED))
ALSO(canon_camera, 0xe209, readout_us,             CANON_UINT(4, 1000))
ALSO(canon_camera, 0xe20a, exposure_us,            CANON_UINT(4, 1000))
ALSO(canon_camera, 0xe228, camera,                 STRING(0))
ALSO(canon_camera, 0xe22b, anamorphic_squeeze_pct, CANON_UINT(2, 1))
ALSO(canon_camera, 0xe231, shutter_time_s,         RATIO(RDD18_MARKED | RDD18_REVERSED))

ALSO(canon_cooke, 0xe400, cooke_serial,           STRING(0))
ALSO(canon_cooke, 0xe405, cooke_focus_distance_m, CANON_UINT(4, 1000))
ALSO(canon_cooke, 0xe406, cooke_t_number,         CANON_UINT(2, 100))
ALSO(canon_cooke, 0xe407, cooke_focal_length_mm,  CANON_UINT(2, 1))
/* clang-format on */
