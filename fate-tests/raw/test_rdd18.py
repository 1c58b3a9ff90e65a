"""The raw rdd18 format."""

from harness import sample
from acq.clips import ClipCase
from libacq.sets import CAMCORDER, GYRO, camera, fx3, iso, item, lens, rtmd, user, values

LENS = lens(item(0x8000, "H", 0xa000))
EXTRA = user(CAMCORDER, item(0xe301, "I", 7))
FILL = bytes.fromhex("060e2b34010101020301021001000000")


def marked(frame):
    return FILL + b"\x83\0\0\x09FRAME" + len(frame).to_bytes(4, "big") + frame


class Raw(ClipCase):
    def test_plain_sets_are_split_and_written_as_they_are(self):
        frames = [LENS + iso(1) + EXTRA + user(GYRO), LENS + iso(2), iso(3), LENS + iso(4) + EXTRA, EXTRA, EXTRA]
        self.write("in.bin", *frames)
        self.assertEqual(self.packets("in.bin"), dict(enumerate(frames)))
        self.assertEqual(self.packets("-", input=self.read("in.bin")), dict(enumerate(frames)))
        self.assertEqual(self.ffmpeg("-i", "in.bin", "out.klv").log, "")
        self.assertEqual(self.read("out.klv"), self.read("in.bin"))

    def test_every_order_of_frames_comes_back(self):
        kinds = [b"", LENS, iso(1), EXTRA, iso(2) + LENS, LENS + LENS, LENS + iso(3) + EXTRA]
        frames = [frame for a in kinds for b in kinds for frame in (a, b)] + [b"", b""]
        self.ffmpeg("-i", self.write("in.klv", *map(marked, frames)), "out.klv")
        self.assertEqual(self.packets("out.klv"), dict(enumerate(frames)))

    def test_gaps_in_the_timestamps(self):
        self.ffmpeg("-i", self.write("in.klv", iso(1), iso(2)), "-bsf:d", "setts=ts=3*N+1", "out.klv")
        self.assertEqual(list(self.packets("out.klv").values()), [b"", iso(1), b"", b"", iso(2)])

    def test_cuts(self):
        self.write("in.klv", *map(iso, range(1000)))
        for arguments in ["-ss", "30", "-t", "0.12", "-i", "in.klv"], ["-i", "in.klv", "-ss", "30", "-t", "0.12"]:
            self.ffmpeg(*arguments, "out.klv")
            self.assertEqual(self.read("out.klv"), iso(750) + iso(751) + iso(752))

    def test_seeking_back_and_forth(self):
        self.write("in.klv", *map(iso, range(1000)))
        got = self.packets("in.klv", "-framerate", "50", "-read_intervals", "19%+#1,6%+#1,0%+#1,12%+#1,99%+#1")
        self.assertEqual(got, {n: iso(n) for n in (950, 300, 0, 600)})

    def test_broken_set(self):
        broken = iso(2)[:19] + b"\xff" + iso(2)[20:]
        self.write("in.klv", LENS + iso(1), LENS + broken + EXTRA, LENS + iso(3), LENS + iso(4)[:-1])
        log = self.ffmpeg("-i", "in.klv", "out.klv").log
        self.assertRegex(log, r"\A.*frame 1 at offset 52.*\n.*frame 3 at offset \d+.*\n\Z")
        self.assertEqual(list(self.packets("out.klv").values()), [LENS + iso(1), LENS + EXTRA, LENS + iso(3), LENS])
        self.ffmpeg("-err_detect", "explode", "-xerror", "-i", "in.klv", "out.klv", fails=True)

    def test_limit(self):
        def large(items):
            return LENS + camera(*[item(0x9000, bytes(65000))] * items) + EXTRA

        self.write("in.klv", large(16), large(17), large(50), LENS + iso(4))
        log = self.ffmpeg("-i", "in.klv", "out.klv").log
        self.assertRegex(log, r"\A.*frame 1 .*1 MiB.*\n.*frame 2 .*1 MiB.*\n\Z")
        self.assertEqual(self.read("out.klv"), large(16) + 2 * marked(b"") + LENS + iso(4))

    def test_rtmd_dump(self):
        samples = [rtmd(iso(0x1c)), rtmd(b"", 1), rtmd(LENS, 2, item(0xf010, b"\0\x1c" * 5000)) + bytes(99), rtmd(LENS)]
        self.assertEqual(self.packets(self.write("dump", *samples)), dict(enumerate(samples)))
        self.assertIn("outside the sets", self.ffmpeg("-i", "dump", "out.klv").log)
        self.assertEqual(list(self.packets("out.klv").values()), [iso(0x1c), b"", LENS, LENS])

    def test_fx3_dump(self):
        self.write("dump", 3 * sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes())
        stream = self.probe("-show_streams", "dump")["streams"][0]
        self.assertEqual((stream["codec_name"], stream["time_base"], stream["tags"]["timecode"]),
                         ("rtmd", "1001/24000", "16:56:07:00"))
        self.ffmpeg("-i", "dump", "out.klv")
        self.assertEqual(self.read("out.klv"), 3 * fx3())

    def test_from_a_camera_mxf(self):
        self.ffmpeg("-i", sample("rdd18/sony_xavc_anc.mxf"), "out.klv")
        # The sample is cut off, and its last picture's metadata is not in it.
        *frames, last = self.packets("out.klv").values()
        self.assertEqual((len(frames), values(last)), (6, {}))
        self.assertEqual({values(frame)["focus_distance_m"] for frame in frames}, {"3.1"})

    def test_video_is_refused(self):
        log = self.ffmpeg("-f", "lavfi", "-i", "color=s=16x16:d=0.04", "-map", "0", "-c:v", "rawvideo", "out.klv",
                          fails=True).log
        self.assertIn("needs a data stream", log)
