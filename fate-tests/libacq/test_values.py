"""libacq's reading and writing of items, against bytes made here and those of real cameras."""

import struct
from decimal import ROUND_HALF_UP, Decimal
import unittest

from libacq.sets import (ACCEL, CAMCORDER, COOKE, GYRO, LABEL, LOOK, STRANGER, camera, edit, fx3, gps, iso, item, klv,
                         lens, refusal, sdi_frames, user, values)

MATRIX = (3, 2, -1, 4, -1, 4, 0, 1, 1, 1, 0, 1, -7, 100, 0, 1, 107, 100)

# Each is read from these bytes and written as them.
EXACT = [
    ("f_number", "8", lens(item(0x8000, "H", 0xa000))),
    ("f_number", "5.6", lens(item(0x8000, "H", 0xb077))),
    ("t_number", "2", lens(item(0x8008, "H", 0xe000))),
    ("iris_ring_pct", "100", lens(item(0x8009, "H", 0xffff))),
    ("zoom_ring_pct", "25", lens(item(0x800b, "H", 0x4000))),
    ("focus_distance_m", "3.1", lens(item(0x8001, "H", 0xdc1c))),
    ("focus_distance_front_m", "40950000000", lens(item(0x8002, "H", 0x7fff))),
    ("focal_length_mm", "35", lens(item(0x8005, "H", 0xb000 | 3500))),
    ("focal_length_mm", "unknown", lens(item(0x8005, "H", 0xffff))),
    ("focal_length_equiv_mm", "unknown", lens(item(0x8004, "H", 0x8000))),
    ("macro", "on", lens(item(0x8003, "B", 1))),
    ("optical_inversion", "right_left_bottom_top", lens(item(0x800d, "B", 3))),
    ("lens", "Summilux-C 35 \u00b5 \U0001f3a5", lens(item(0x8007, "Summilux-C 35 \u00b5 \U0001f3a5".encode()))),
    ("lens", r"a\xff\xc3(\xed\xa0\x80\xc0\xaf\x1b", lens(item(0x8007, b"a\xff\xc3(\xed\xa0\x80\xc0\xaf\x1b"))),
    ("settings_uri", r"C:\x\set\x5cx41", camera(item(0x8113, rb"C:\x\set\x41"))),
    ("gain_db", "-3", camera(item(0x810a, "h", -300))),
    ("black_level_pct", "-2.5", camera(item(0x810f, "h", -25))),
    ("tint_duv", "-0.0015", camera(item(0x811f, "h", -150))),
    ("shutter_angle_deg", "172.8", camera(item(0x8108, "I", 10368))),
    ("shutter_time_s", "2/24", camera(item(0x8109, "2I", 2, 24))),
    ("iso_long", "409600", camera(item(0x811e, "I", 409600))),
    ("cc_filter", "5600k", camera(item(0x8102, "B", 4))),
    ("cdl_gamma", "5", camera(item(0x8116, "B", 5))),
    ("gamma", "bt709", camera(item(0x3210, LABEL + bytes.fromhex("0401010101020000")))),
    ("gamma", "0x" + LABEL.hex() + "0e99000000000001", camera(item(0x3210, LABEL + b"\x0e\x99\0\0\0\0\0\1"))),
    ("cdl", "1.5 1 0.1 0 -0.25 0 1 1 1 1", camera(item(0x8117, "2I10e", 10, 2, 1.5, 1, .1, 0, -.25, 0, 1, 1, 1, 1))),
    ("color_matrix", "3/2 -1/4 -1/4 0/1 1/1 0/1 -7/100 0/1 107/100", camera(item(0x8118, "2I18i", 9, 8, *MATRIX))),
    ("lens_8200", "0x00ff", lens(item(0x8200, b"\0\xff"))),
    ("lens_uid", "0x" + STRANGER.hex(), lens(item(0x3c0a, STRANGER))),
    ("camcorder_version", "0x0102", user(CAMCORDER, item(0xe010, b"\1\2"))),
    ("camera_810a", "0x01", camera(item(0x810a, b"\1"))),
    ("camera_8109", "0x0000000100000000", camera(item(0x8109, "2I", 1, 0))),
    ("set03_8000", "0xa000", klv(3, item(0x8000, "H", 0xa000))),
    ("user_e001", "0x", klv(0x7f, item(0xe001, b""))),
    (f"user_{STRANGER.hex()}_e109", "0x41", user(STRANGER, item(0xe109, b"A"))),
    (f"user_{STRANGER.hex()}_8414", "0x00000001", user(STRANGER, item(0x8414, "i", 1))),
    (f"klv_{LABEL.hex()}{STRANGER[:8].hex()}", "0x07", LABEL + STRANGER[:8] + b"\x83\0\0\1\7"),
    ("stabilizer", "on", user(CAMCORDER, item(0xe300, "B", 0))),
]


class Reading(unittest.TestCase):
    def assert_has(self, frame, **want):
        got = values(frame)
        self.assertEqual({name: got.get(name) for name in want}, want)

    def test_exact_values(self):
        for name, text, frame in EXACT:
            with self.subTest(name=name, text=text):
                self.assertEqual(values(frame), {name: text})
                self.assertEqual(edit(b"", f"{name}={text}").hex(), frame.hex())
                self.assertEqual(edit(frame, f"-{name}"), b"")

    def test_padded_text(self):
        self.assert_has(lens(item(0x8007, b"FE 50mm\0junk\0\0")), lens="FE 50mm")

    def test_unnormalised_distances(self):
        for raw in 0xd032, 0xc1f4, 0xe005:
            frame = lens(item(0x8005, "H", raw))
            self.assert_has(frame, focal_length_mm="50")
            self.assertEqual(edit(frame, "focal_length_mm=50"), frame)

    def test_any_length_form_and_version(self):
        for options in [{"length_bytes": n} for n in (0, 1, 2, 4, 8, 12)] + [{"version": 0x0e}, {"set_version": 3}]:
            with self.subTest(options):
                frame = lens(item(0x8000, "H", 0xa000), **options) + iso(100)
                self.assertEqual(values(frame), {"f_number": "8", "iso": "100"})
                self.assertEqual(edit(frame, "macro=on"),
                                 lens(item(0x8000, "H", 0xa000), item(0x8003, "B", 1), **options) + iso(100))

    def test_label_version_is_ignored(self):
        self.assert_has(camera(item(0x3210, bytes.fromhex("060e2b340401017f0e06040101010508"))), gamma="s_log2")

    def test_broken_set_leaves_the_others(self):
        first, last = lens(item(0x8000, "H", 0xa000)), user(CAMCORDER, item(0xe301, "I", 5))
        good = iso(100)
        for broken in (good[:19] + b"\xff" + good[20:], good[:19] + b"\x10" + good[20:], good[:23] + b"\3" + good[24:],
                       b"\0" + good[1:], good[:16] + b"\x80" + good[17:], good[:9]):
            got = values(first + broken + last)
            self.assertEqual(list(got), ["f_number", f"broken_at_{len(first)}", "camcorder_iso"])

    def test_gps_in_any_user_set(self):
        for identifier in STRANGER, CAMCORDER:
            self.assert_has(gps(identifier), gps_latitude_deg="-33.859972222", gps_longitude_deg="151.21111111",
                            gps_altitude_m="-12.5", gps_time="02:03:04.5", gps_date="2024:05:06", gps_8501=None)
        north = edit(gps(), "gps_latitude_deg=33.859972222")
        self.assertEqual(north, gps().replace(item(0x8501, b"S"), item(0x8501, b"N")))

    def test_motion_units(self):
        samples = struct.pack(">2I3h", 1, 6, 200, -100, 0)
        self.assert_has(user(GYRO, item(0xe43b, samples), item(0xe439, "f", 100)), gyro_dps="2 -1 0")
        self.assert_has(user(GYRO, item(0xe438, "B", 1), item(0xe439, "f", 100), item(0xe43b, samples)),
                        gyro_dps="114.6 -57.3 0")
        self.assert_has(user(ACCEL, item(0xe448, "B", 1), item(0xe449, "f", 100), item(0xe44b, samples)),
                        accel_g="0.204 -0.102 0")
        self.assert_has(user(GYRO, item(0xe43b, samples)), gyro_dps=None, gyro_e43b="0x" + samples.hex())
        self.assert_has(user(GYRO, item(0xe439, "f", 1), item(0xe43b, "iI", -1, 6)), gyro_dps="")
        self.assert_has(user(GYRO, item(0xe43a, "H", 0x152)), gyro_axes="Yzx")

    def test_motion_digits(self):
        raws = [*range(-32768, 32768, 37), -1, 0, 1, 10, 100, 1000, 10000, 32767]
        raws = raws[len(raws) % 3:]
        samples = struct.pack(f">2I{len(raws)}h", len(raws) // 3, 6, *raws)
        for decimals, scale in enumerate((0.5, 4, 65.5, 512, 8192, 2 ** 16, 2 ** 19, 2 ** 21)):
            step = Decimal(10) ** -decimals
            numbers = ((raw / Decimal(scale)).quantize(step, ROUND_HALF_UP).normalize() for raw in raws)
            self.assert_has(user(GYRO, item(0xe439, "f", scale), item(0xe43b, samples)),
                            gyro_dps=" ".join(f"{number:f}" for number in numbers))

    def test_cooke_in_inches(self):
        record = b"d@@O(BX\x8e\x82@\x72@@@@@@@@\x7f\x7f\x7f\x7fAS`E@@S4050.0093\n\r".replace(b"(", b"h")
        self.assert_has(user(COOKE, item(0xe203, "B", 1), item(0xe201, record)), cooke_focus_distance_m="2.54",
                        cooke_far_focus_m="infinity", cooke_focal_length_mm="50", cooke_entrance_pupil_mm="-5",
                        cooke_serial="4050.0093")

    def test_clock(self):
        self.assert_has(user(CAMCORDER, item(0xe304, bytes.fromhex("6720240203040506"))),
                        date_time="2024-02-03T04:05:06-03:30", summer_time="on")

    def test_fx3(self):
        self.assert_has(fx3(), shutter_time_s="1/51", gain_db="12", iso="2500", look_gamma="s_log3_cine",
                        date_time="2023-06-28T11:15:43+09:00", gyro_scale="65.5", gyro_rate_hz="2000")
        x, y, z = map(float, values(fx3())["accel_g"].split()[:3])
        self.assertAlmostEqual((x * x + y * y + z * z) ** .5, 1, delta=.02)

    def test_sdi_captures(self):
        self.assert_has(sdi_frames("burano_nolens")[0], focal_length_mm="unknown", focal_length_equiv_mm="unknown",
                        gamma="s_log3_cine", color_primaries="s_gamut3_cine")
        self.assert_has(sdi_frames("burano_85mm")[0], focal_length_mm="85", camera_tilt_deg="2.2")
        self.assert_has(sdi_frames("venice2_50mm")[0], focal_length_mm="50", cdl="1 1 1 0 0 0 1 1 1 1",
                        cooke_t_number="1.52", cooke_ring_t_number="1.4", camera_roll_deg="-0.1")

    def test_cooke_agrees_with_the_lens_set(self):
        for frame in sdi_frames("venice2_focus_rack"):
            got = values(frame)
            near, focus, far = (float(got[f"cooke_{name}_m"]) for name in ("near_focus", "focus_distance", "far_focus"))
            self.assertAlmostEqual(focus, float(got["focus_distance_m"]), delta=.01)
            self.assertTrue(near < focus < far)
            self.assertEqual(got["cooke_serial"], got["lens"])


class Writing(unittest.TestCase):
    def test_register_order(self):
        self.assertEqual(edit(b"", "stabilizer=off", "iso=800", "exposure_index=640", "macro=off", "t_number=2"),
                         lens(item(0x8008, "H", 0xe000), item(0x8003, "B", 0))
                         + camera(item(0x8115, "H", 640), item(0x810b, "H", 800))
                         + user(CAMCORDER, item(0xe300, "B", 1)))

    def test_short_length_grows(self):
        self.assertEqual(edit(lens(item(0x8200, bytes(120)), length_bytes=0) + iso(1), "macro=on"),
                         lens(item(0x8200, bytes(120)), item(0x8003, "B", 1)) + iso(1))

    def test_padding_is_kept(self):
        self.assertEqual(edit(lens(item(0x8007, b"Unknown\0\0")), "lens=Zeiss"), lens(item(0x8007, b"Zeiss\0\0\0\0")))

    def test_other_spellings(self):
        got = values(edit(b"", "gamma=S-Log2", "macro=TRUE", "shutter_time_s=0.02", "iso=8e2", "nd_filter=128/2"))
        self.assertEqual(got, {"gamma": "s_log2", "macro": "on", "shutter_time_s": "1/50", "iso": "800",
                               "nd_filter": "64"})

    def test_refusals(self):
        for cause, commands in {
            "out of range": ["iso=65536", "iso=-1", "f_number=0.95", "gain_db=328", "focal_length_mm=0",
                             "focal_length_mm=409500", "shutter_time_s=1/0", "shutter_time_s=-1/50", "iso=1e999",
                             "lens=" + "x" * 64, "gps_latitude_deg=91", "gyro_dps=501 0 0", "white_balance_k=40000",
                             "date_time=2024-13-01T00:00:00", "focus_area=1.5"],
            "not a value": ["iso=", "iso=nan", "iso=8oo", "f_number=2,8", "macro=-1", "gamma=bt", "cdl=1 2",
                            "lens_8200=0x1", "lens_8200=12", "gyro_dps=1 2"],
            "not found": ["ISO=1", "lens_82=0x", "set01_8000=0x", f"user_{LOOK.hex()}_e001=0x", "-nothing"],
        }.items():
            for command in commands:
                self.assertIn(cause, refusal(b"", command), command)

    def test_bytes_that_would_read_as_damage_are_refused(self):
        key, other = iso(1)[:16].hex(), LABEL.hex() + STRANGER[:8].hex()
        for command in (f"klv_060e2b34{key[:24]}=0x01", f"klv_{other}=0x00{key}00", f"klv_{other}=0x{key[:24]}",
                        f"lens_060e=0x{key[8:].ljust(2 * 0x2b34, '0')}"):
            self.assertIn("out of range", refusal(b"", command), command[:80])
        for name in "lens_8200", "lens_060e":
            self.assertEqual(values(edit(b"", f"{name}=0x{key}")), {name: f"0x{key}"})

    def test_real_frames_come_back_from_their_text(self):
        for frame in [fx3()] + [sdi_frames(name)[0] for name in ("burano_nolens", "burano_85mm", "venice2_50mm")]:
            commands = [f"{name}={text}" for name, text in values(frame).items()]
            self.assertEqual(edit(frame, *commands), frame)
            self.assertEqual(values(edit(b"", *commands)), values(frame))
