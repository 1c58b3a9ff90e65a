"""Builds on two FFmpeg series read each other's files. OTHER_BUILD names the second."""

import csv
import itertools
import os
from pathlib import Path

from harness import BUILD, Case, series

FRAMES = 12
ISO = [str(100 + n) for n in range(FRAMES)]
PAN = [str(n + 1) for n in range(FRAMES)]
LONG_GOP = "-map 0 -map 1 -map 2 -c:v mpeg2video -bf 2"
DV50 = "-map 0 -map 1 -map 2 -s 720x576 -pix_fmt yuv422p -c:v dv314"
# The name, how it is written, and whether it carries camera position.
FILES = (
    ("anc.mxf", f"{LONG_GOP} -acq_carriage anc", True),
    ("system.mxf", f"{DV50} -acq_carriage system", True),
    ("clip.ts", LONG_GOP, True),
    ("clip.mp4", LONG_GOP, False),
    ("clip.mov", DV50, False),
    ("clip.klv", "-map 2 -c copy", False),
    ("clip.st291", "-map 2 -c copy", True),
)
SOURCES = (f"-f lavfi -i testsrc2=s=64x64:d={FRAMES / 25} -f lavfi -i sine=r=48000:d={FRAMES / 25}").split()


class Files(Case):
    def setUp(self):
        super().setUp()
        if not os.environ.get("OTHER_BUILD"):
            self.skipTest("OTHER_BUILD is not set")
        self.builds = (BUILD, Path(os.environ["OTHER_BUILD"]).resolve())
        self.assertNotEqual(*map(series, self.builds))

    def ffmpeg_of(self, build, *args):
        return self.execute(build / "bin/ffmpeg", "-nostdin", "-y", "-v", "warning", *args)

    def test_metadata(self):
        (self.dir / "lens.csv").write_text("frame,iso,campos_camera_id,campos_pan_deg\n" +
                                           "".join(f"{n},{ISO[n]},1,{PAN[n]}\n" for n in range(FRAMES)))
        directions = (self.builds, self.builds[::-1])
        for (writer, reader), (name, options, has_position) in itertools.product(directions, FILES):
            with self.subTest(name=name, writer=writer):
                self.ffmpeg_of(writer, *SOURCES, "-i", "lens.csv", *options.split(), name)
                result = self.ffmpeg_of(reader, "-i", name, "-f", "acq_csv", "-")
                rows = list(csv.DictReader(result.text.splitlines()))
                self.assertEqual([row["iso"] for row in rows], ISO)
                self.assertEqual([row.get("campos_pan_deg") for row in rows], PAN if has_position else [None] * FRAMES)

    def test_dv_is_the_same(self):
        self.ffmpeg(*SOURCES, *"-s 720x576 -pix_fmt yuv411p -ac 2 -c:v rawvideo -c:a pcm_s16le source.nut".split())
        tapes, decoded = [], []
        for build in self.builds:
            self.ffmpeg_of(build, "-i", "source.nut", "-timecode", "10:00:00:00", "tape.dv")
            tapes.append((self.dir / "tape.dv").read_bytes())
            decoded.append(self.ffmpeg_of(build, "-i", "tape.dv", "-f", "streamhash", "-").text)
        self.assertEqual(len(tapes[0]), 144000 * FRAMES)
        self.assertTrue(tapes[0] == tapes[1])
        self.assertEqual(decoded[0], decoded[1])
