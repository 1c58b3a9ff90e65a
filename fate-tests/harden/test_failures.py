"""Failed allocations, a full disk and a closed pipe give an error, with no crash and no leak."""

import os
import subprocess
import unittest

import harness
from fuzz import seeds

DV = ("-f", "lavfi", "-i", "testsrc2=s=720x576:r=25:d=0.08", "-f", "lavfi", "-i", "sine=r=48000:d=0.08",
      "-pix_fmt", "yuv411p", "-ac", "2", "clip.dv")
# input, the words before the output
OUTPUTS = [
    ("anc.mxf", ("-map", "0", "-c", "copy", "-acq_carriage", "system+gc+anc", "-f", "mxf")),
    ("anc.mxf", ("-map", "0", "-c", "copy", "-movflags", "frag_keyframe", "-f", "mp4")),
    ("anc.mxf", ("-map", "0", "-c", "copy", "-f", "mpegts")),
    ("clip.dv", ("-map", "0", "-c", "copy", "-f", "dv")),
    ("clip.dv", ("-c", "copy", "-f", "dv_check")),
    *(("anc.mxf", ("-f", muxer)) for muxer in ("acq_csv", "acq_jsonl", "acq_srt", "rdd18", "st291", "freed", "chan",
                                               "opentrackio")),
]


class Output(harness.Case):
    def setUp(self):
        super().setUp()
        seeds.make_files(self.dir)
        self.ffmpeg(*DV)

    def test_full_disk(self):
        if not os.path.exists("/dev/full"):
            self.skipTest("there is no /dev/full")
        for source, options in OUTPUTS:
            with self.subTest(options[-1]):
                self.assertIn("No space left", self.ffmpeg("-i", source, *options, "/dev/full", fails=True).log)

    def test_closed_pipe(self):
        for source, options in OUTPUTS:
            reader, writer = os.pipe()
            os.close(reader)
            result = subprocess.run([harness.FFMPEG, "-nostdin", "-v", "error", "-i", source, *options, "-"],
                                    cwd=self.dir, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
            os.close(writer)
            with self.subTest(options[-1]):
                self.assertGreater(result.returncode, 0)
                self.assertIn(harness.closed_pipe_error(), result.stderr)
                self.assertNotIn("Sanitizer", result.stderr)


@unittest.skipIf(harness.is_windows(), "starve needs glibc's allocator")
class Allocations(harness.Case):
    def starve(self, *conversions):
        seeds.make_files(self.dir)
        for conversion in conversions:
            with self.subTest(conversion):
                self.assertIn(" 0 silent losses", self.execute(harness.program("harden/starve"), *conversion).text)

    def test_tables(self):
        self.starve(*(("table.csv", "acq_csv", muxer, "") for muxer in (
            "acq_csv", "acq_jsonl", "acq_srt", "opentrackio", "st291")))

    def test_raw_formats_and_filters(self):
        self.starve(("sets.klv", "rdd18", "rdd18", "", "acq_metadata", "iso=100"),
                    ("sets.klv", "rdd18", "st291", "", "klv_to_anc", ""),
                    ("words.st291", "st291", "rdd18", "", "anc_to_klv", ""),
                    ("words.st291", "st291", "freed", "", "anc_convert", "framing=st2038"),
                    ("d1.freed", "freed", "chan", ""))

    def test_mxf(self):
        self.starve(("system.mxf", "mxf", "mxf", "acq_carriage=gc+anc"))

    def test_writing_mp4_and_mpegts(self):
        self.starve(("anc.mxf", "mxf", "mp4", ""), ("anc.mxf", "mxf", "mpegts", ""))

    def test_reading_mp4_and_mpegts(self):
        """FFmpeg's own index and PES code drops packets when it has no memory, so only crashes and leaks count."""
        seeds.make_files(self.dir)
        for source, demuxer in (("rtmd.mp4", "mov"), ("both.ts", "mpegts")):
            self.assertRegex(self.execute(harness.program("harden/starve"), source, demuxer, "null", "").text,
                             r", [1-9]\d* errors")

    def test_dv(self):
        self.ffmpeg(*DV)
        self.starve(("clip.dv", "dv", "dv", "", "dv_metadata", "aspect=16/9"))
