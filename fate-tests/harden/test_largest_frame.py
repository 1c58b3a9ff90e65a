"""A frame of exactly 1 MiB is read back from every carrier that takes it."""

from bsf import model
from write.counting import CARRIERS, CountingCase, sets

LIMIT = 1 << 20
NUT = "-syncpoints", "timestamped", "-f_strict", "experimental"


def frame_of(size, number):
    frame = sets(number, size - 20000)
    empty = model.rdd18_set(0x7f, (0xe000, b"\x77" * 16), (0xe001, b""))
    return frame + model.rdd18_set(0x7f, (0xe000, b"\x77" * 16), (0xe001, bytes(size - len(frame) - len(empty))))


class Largest(CountingCase):
    def assert_holds(self, name, frames):
        for edit in (), ("-bsf:d", "acq_metadata=strip=gps"):
            # FFmpeg warns if it finds no picture near the end of an MPEG-TS.
            result = self.ffmpeg("-duration_probesize", 4 * LIMIT, "-i", name, *edit, "-f", "rdd18", "-")
            self.assertEqual((len(result.data), result.log), (sum(map(len, frames)), ""))
            self.assertTrue(result.data == b"".join(frames))
        rows = self.ffmpeg("-i", name, "-fields", "iso", "-f", "acq_csv", "-").text.split()
        self.assertEqual(rows, ["iso", "100", "101", "102"])

    def test_every_carrier(self):
        for place in range(3):
            frames = [frame_of(LIMIT, n) if n == place else sets(n) for n in range(3)]
            self.assertEqual(len(frames[place]), LIMIT)
            for carrier in "system", "gc", "mp4", "mov", "klv":
                with self.subTest((place, carrier)):
                    self.assert_holds(self.clip(carrier, frames), frames)
            for *options, name in [(*NUT, "out.nut"), ("-movflags", "frag_keyframe+empty_moov", "out.mp4"),
                                   ("out.mxf",)]:
                with self.subTest((place, name)):
                    self.ffmpeg("-i", "in-" + CARRIERS["mp4"][0], "-map", "0", "-c", "copy", *options, name)
                    self.assert_holds(name, frames)
            for *options, name in ("out.klv",), ("-raw", "1", "out.csv"):
                with self.subTest((place, name)):
                    self.ffmpeg("-i", "in-system.mxf", *options, name)
                    self.assert_holds(name, frames)
