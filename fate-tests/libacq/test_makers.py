"""ARRI's record and Canon's sets, built from their descriptions, and the sets of a real Sony a6700."""

import math

from harness import sample
from libacq.sets import ALEXA, STRANGER, arri, canon_frame, item, user, values
from tables.table_case import TableCase


class Makers(TableCase):
    def filtered(self, frame, options):
        return self.ffmpeg("-f", "rdd18", "-i", self.save(frame, "in.klv"), "-bsf:d", "acq_metadata=" + options,
                           "-f", "rdd18", "-").data

    def test_arri_values(self):
        self.assertEqual(values(arri(**ALEXA)), {
            "shutter_time_s": "1/50", "shutter_angle_deg": "180", "focus_distance_m": "1.5", "focal_length_mm": "32",
            "t_number": "2.8", "tilt_deg": "-2.5", "roll_deg": "1.2"})
        self.assertEqual(values(arri(2, x54=172800.0, xa8=0)), {"shutter_angle_deg": "172.8"})
        self.assertEqual(values(arri(xac=-2)), {"focus_distance_m": "infinity"})

    def test_arri_is_edited_in_its_record(self):
        self.assertEqual(self.filtered(arri(**ALEXA), "t_number=4:focus_distance_m=infinity:remove=roll_deg"),
                         arri(**{**ALEXA, "xac": 4000, "xa4": -1, "xe4": -1}))
        self.assertEqual(self.filtered(arri(2, x54=1.0), "shutter_angle_deg=90"), arri(2, x54=90000.0))
        self.assertEqual(self.filtered(arri(**ALEXA, x10=1234567), "strip=private"), arri(**ALEXA))

    def test_canon(self):
        named = {"f_number": "2.8", "canon_lens_e102": "0xfffefffe00000001", "lens": "CN-E50",
                 "focal_length_mm": "50.5", "tilt_deg": "-2.5", "canon_camera_e21d": "0xffff", "camera": "EOS C80",
                 "shutter_time_s": "1/50"}
        for frame in canon_frame(), canon_frame(as_key=True):
            self.assertEqual(values(frame), {**named, "lens_serial": "7654321", "camera_serial": "1234567"})
            frame = arri() + frame
            cleaned = values(self.filtered(frame, "strip=serials:shutter_time_s=1/100:remove=lens"))
            self.assertEqual((cleaned["shutter_time_s"], {"lens", "lens_serial", "camera_serial"} & set(cleaned)),
                             ("1/100", set()))

    def test_tables_restore_and_correct_the_bytes(self):
        for frame in arri(**ALEXA, x10=7), canon_frame():
            rows = self.export("-f", "rdd18", "-i", self.save(frame, "in.klv"), "-raw", "1")
            self.assertEqual(self.ffmpeg("-i", self.save_rows(rows), "-f", "rdd18", "-").data, frame)
            rows[0]["focal_length_mm"] = "85"
            edited = self.ffmpeg("-i", self.save_rows(rows), "-f", "rdd18", "-").data
            self.assertEqual((len(edited), values(edited)), (len(frame), {**values(frame), "focal_length_mm": "85"}))

    def test_obscure_sets_get_columns_on_request(self):
        name = f"user_{STRANGER.hex()}_e001"
        source = ["-f", "rdd18", "-i", self.save(user(STRANGER, item(0xe001, b"\1")), "in.klv")]
        for options, cell in ([], None), (["-raw", "1"], "0x01"), (["-fields", name], "0x01"):
            self.assertEqual(self.export(*source, *options)[0].get(name), cell)

    def test_a6700_agrees_with_itself(self):
        row = self.export_json("-i", sample("rdd18/sony_a6700_wrapped.mp4"))[0]
        angles = row["distortion_angles_deg"]
        self.assertAlmostEqual(angles[0], math.degrees(math.atan(
            row["distortion_radius_mm"] / len(angles) / row["distortion_focal_length_mm"])), 2)
        self.assertEqual([row["breathing_" + name] for name in ("sensor_pixels", "pixel_pitch_nm", "focal_length_mm")],
                         [row["sensor_pixels"], row["pixel_pitch_nm"], row["distortion_focal_length_mm"]])
        self.assertEqual((row["lighting_preset"], row["breathing_focus"]), ("none", [0x403c] * 3))
        self.assertLess(sum(str(value).startswith("0x") for value in row.values()), 8)
