"""Gyroflow's log, read by the rules of its format."""

import json
import math

from harness import peer, sample
from tables.logs import GyroLog
from tables.table_case import TableCase

FRAMES = 20
SAMPLES_A_FRAME = 40
COUNT = FRAMES * SAMPLES_A_FRAME
# An FX3's. The first sample is 3396 before the frame, and the picture 42294 + (8863 - 19707) / 2 after it.
CAMERA = {"camera": "ILME-FX3 1234567", "capture_fps": "50", "frame_offset_us": 42294, "exposure_us": 19707,
          "readout_us": 8863, "gyro_rate_hz": 2000, "gyro_scale": 1, "gyro_axes": "XYZ", "gyro_offset_us": -3396,
          "accel_rate_hz": 2000, "accel_scale": 8, "accel_axes": "XYZ", "accel_offset_us": -3396}
FIRST_TIME = -3396 - 36872
EARLY = 81  # samples before the first picture


def from_zero(rows):
    """Gyroflow takes the first row for time 0, so that repeats the nearest sample, and earlier ones are left out."""
    return [[0, *min(rows, key=lambda row: abs(row[0]))[1:]]] + [row for row in rows if row[0] > 0]


class GcsvCase(TableCase):
    def counting(self, name="gyro.csv", change=lambda n: {}):
        """Gyro X counts the samples, in degrees a second, and so does the accelerometer's Z in eighths of g."""
        def row(n):
            counts = range(n * SAMPLES_A_FRAME, (n + 1) * SAMPLES_A_FRAME)
            return {"frame": n, "time_s": n / 50, **CAMERA, "gyro_dps": " ".join(f"{i} -2 3" for i in counts),
                    "accel_g": " ".join(f"0.5 0 {i / 8}" for i in counts), **change(n)}
        return self.save_rows([row(n) for n in range(FRAMES)], name)

    def clip(self, name="clip.mp4", **options):
        self.attach(self.video("plain.mxf", FRAMES, "50"), self.counting(**options), name)
        return name

    def log(self, *args, warning=""):
        result = self.ffmpeg(*args, "-f", "gcsv", "-")
        self.assertIn(warning, result.log) if warning else self.assertEqual(result.log, "")
        log = GyroLog(result.text)
        self.assertEqual(log.times, sorted(set(log.times)))
        return log


class Gcsv(GcsvCase):
    def test_header_and_rows(self):
        self.ffmpeg("-i", self.clip(), "clip.gcsv")
        log = GyroLog((self.dir / "clip.gcsv").read_text())
        self.assertAlmostEqual(float(log.header.pop("gscale")), math.pi / 180, 10)
        self.assertEqual((log.title, log.header), ("GYROFLOW IMU LOG", {
            "version": "1.3", "id": "sony_ilme_fx3", "orientation": "YXz", "frame_readout_time": "8.863",
            "frame_readout_direction": "0", "tscale": "0.000001", "ascale": "0.125"}))
        self.assertEqual(log.rows, from_zero([[FIRST_TIME + 500 * i, i, -2, 3, 4, 0, i] for i in range(COUNT)]))

    def test_trim(self):
        for name in self.clip(), self.clip("clip.mxf"):
            for args in ["-ss", "0.1", "-t", "0.2", "-i", name], ["-i", name, "-ss", "0.1", "-t", "0.2"]:
                self.assertEqual([row[:2] for row in self.log(*args).rows],
                                 from_zero([[FIRST_TIME + 500 * i, 200 + i] for i in range(400)]))

    def test_join_of_clips_with_other_exposure_scale_and_axes(self):
        other = {"exposure_us": 1707, "gyro_scale": 2, "gyro_axes": "Yxz", "accel_axes": "Yxz"}
        self.save(f"file {self.clip()}\nfile {self.clip('b.mp4', change=lambda n: other)}\n", "list.txt")
        log = self.log("-f", "concat", "-i", "list.txt")
        self.assertEqual(log.gx[1:-COUNT], list(range(EARLY, COUNT)))
        self.assertEqual([row[1:] for row in log.rows[-COUNT:]], [[-2, -i, -3, 0, -4, -i] for i in range(COUNT)])
        self.assertEqual(log.times[-1], FIRST_TIME - 9000 + 500 * (2 * COUNT - 1))

    def test_slow_motion_keeps_the_angles(self):
        normal = self.log("-i", self.clip())
        self.ffmpeg("-i", "clip.mp4", "-map", "0:v", "-map", "0:d", "-r", "100", "doubled.mp4")
        slowed = self.log("-framerate", "25", "-i", "gyro.csv", warning="2 times as long")
        self.assertEqual((slowed.gx, slowed.times), (normal.gx, [2 * time for time in normal.times]))
        self.assertEqual(slowed.header["frame_readout_time"], "17.726")
        self.assertAlmostEqual(slowed.degrees_turned(), normal.degrees_turned(), 5)
        for before, after in (["-itsscale", "2"], []), (["-r", "25"], []), ([], ["-framerate", "25"]):
            self.assertEqual(self.log(*before, "-i", "clip.mp4", *after, warning="2 times as long").rows, slowed.rows)
        self.assertEqual(self.log("-i", "doubled.mp4").rows, normal.rows)

    def test_commands_that_neither_retime_nor_join_say_so(self):
        self.log("-i", self.clip(), "-vf", "setpts=2*PTS", warning="filters do not change")
        self.log("-i", "clip.mp4", "-i", "clip.mp4", "-map", "0:d", "-map", "1:d", warning="-f concat")

    def test_a_copied_cut_beside_the_log_gets_a_warning(self):
        source, copy = ["-ss", "0.1", "-i", self.clip()], ["-c", "copy", "cut.mp4"]
        for outputs, warns in ([*copy, "a.gcsv"], True), (["a.gcsv", *copy], True), (["cut.mxf", "a.gcsv"], False):
            self.assertEqual("make this file from the copy" in self.ffmpeg(*source, *outputs).log, warns)

    def test_a_held_picture_gives_its_samples_once(self):
        normal = self.log("-i", self.counting())
        self.counting(change=lambda n: {"frame": n + 3 * (n > 9), "time_s": (n + 3 * (n > 9)) / 50})
        held = self.log("-i", "gyro.csv", warning="Frame 9 is shown 4 times as long")
        self.assertEqual([row[6] for row in held.rows[1:]], list(range(EARLY, COUNT)))
        self.assertEqual((held.times[0], held.times[-1]), (normal.times[0], normal.times[-1] + 60000))
        self.assertAlmostEqual(held.degrees_turned(), normal.degrees_turned(), delta=0.5)

    def test_what_is_missing(self):
        gap = self.log("-i", self.counting(change=lambda n: {"gyro_dps": "[]"} if n in (5, 6) else {}),
                       warning="Frames 5 to 6 have no gyro samples")
        self.assertEqual([row[:2] for row in gap.rows],
                         from_zero([[FIRST_TIME + 500 * i, i] for i in range(COUNT) if not 200 <= i < 280]))
        bare = self.log("-i", self.save("gyro_scale,gyro_dps\n1,1 2 3 -32768 5 32767\n"))
        self.assertEqual(bare.rows, [[0, 1, 2, 3], [20000, -32768, 5, 32767]])
        self.assertIn("no frame has gyro", self.ffmpeg("-i", self.save("iso\n100\n"), "a.gcsv", fails=True).log)

    def test_a_slower_accelerometer(self):
        slower = {"accel_rate_hz": 100, "accel_g": "1 0 0 2 0 0", "accel_offset_us": -3396 + 4750}
        log = self.log("-i", self.counting(change=lambda n: slower))
        self.assertEqual([row[4] for row in log.rows[1:]], (([8] * 20 + [16] * 20) * FRAMES)[EARLY:])

    def test_fx3_agrees_with_exiftool(self):
        clip = sample("rdd18/sony_fx3_rtmd.mp4")
        theirs, = json.loads(self.execute(peer("exiftool"), "-ee", "-b", "-n", "-json", clip, fails=None).text)
        rows = GyroLog(self.ffmpeg("-t", "0.04", "-i", clip, "-f", "gcsv", "-").text).rows
        for tag, first in ("PitchRollYaw", 1), ("Accelerometer", 4):
            self.assertEqual([cell for row in rows[1:] for cell in row[first:first + 3]],
                             [int(number) for number in theirs[tag].split()][3 * EARLY:])
