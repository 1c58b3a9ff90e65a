"""An input with camera metadata or DV that cannot be read to its end is a failure, and not a shorter input."""

import os
import unittest

import harness
from dv import tapes
from write.counting import CARRIERS, MPEG2, CountingCase, sets

COPY = "-map", "0", "-c", "copy"


@unittest.skipIf(harness.is_windows(), "the fault is injected with LD_PRELOAD")
class BadSector(CountingCase):
    def failing(self, name, *args, at=None, fails=True):
        """Runs a command that succeeds on a sound disk, with a bad sector two thirds into a file."""
        self.ffmpeg(*args)
        env = {**os.environ, "LD_PRELOAD": str(harness.program("harden/faulty_disk")), "BAD_FILE": name,
               "BAD_OFFSET": str(at or len(self.read(name)) * 2 // 3),
               "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}
        self.assertIn("Input/output error", self.ffmpeg(*args, env=env, fails=fails).log)

    def tape(self, name="in.dv", count=60):
        (self.dir / name).write_bytes(b"".join(tapes.recording(count)))
        return name

    def test_tapes(self):
        self.tape()
        for name in "in.avi", "in.mov", "in.mkv", "in.mxf":
            self.ffmpeg("-i", "in.dv", *COPY, name)
        for name in "in.dv", "in.avi", "in.mov", "in.mkv", "in.mxf":
            for before, output in [((), (*COPY, "-f", "mov", "out.part")), ((), ("out.csv",)),
                                   (() if name == "in.dv" else ("-dv_audio", "frames"), ("-vn", "out.wav")),
                                   (("-f", "dv_merge"), (*COPY, "out.dv"))]:
                with self.subTest((name, before, output)):
                    self.failing(name, *before, "-i", name, *output)

    def test_dv_check_does_not_pass_a_part_of_a_tape(self):
        self.ffmpeg(*self.pictures(60), "-s", "720x576", "-pix_fmt", "yuv411p", "-c:v", "dv314", "in.dv")
        for at in None, 40 * 144000:
            self.failing("in.dv", "-i", "in.dv", "-c", "copy", "-f", "dv_check", "-fail_on", "any", "out.txt", at=at)

    def test_a_loop_does_not_start_again(self):
        self.failing(self.tape(), "-stream_loop", "-1", "-i", "in.dv", *COPY, "-t", "3", "out.mov")

    def test_a_merge_with_one_bad_capture(self):
        self.failing(self.tape("b.dv"), "-f", "dv_merge", "-i", self.tape("a.dv") + "|b.dv", *COPY, "out.dv")

    def test_every_carrier(self):
        frames = [sets(n, 3000) for n in range(600)]
        for carrier in CARRIERS:
            name = self.clip(carrier, frames)
            (self.dir / "list.txt").write_text(f"file {name}\n")
            for args in ("-i", name, *COPY, "out.mxf"), ("-f", "concat", "-i", "list.txt", *COPY, "out.mxf"):
                with self.subTest((carrier, args[1])):
                    self.failing(name, *args)
            with self.subTest((carrier, "table")):
                self.failing(name, "-i", name, "-fields", "iso", "out.csv")
                # The last picture may have been read without its metadata.
                rows = self.read("out.csv").decode().splitlines()[1:-1]
                self.assertIn(len(rows), range(100, 450))
                self.assertEqual(rows, [str(100 + n) for n in range(len(rows))])

    def test_separate_files(self):
        table = self.table([sets(n, 3000) for n in range(600)])
        self.ffmpeg(*table, "sets.klv", "sets.st291")
        for name in "sets.csv", "sets.klv", "sets.st291":
            with self.subTest(name):
                self.failing(name, *self.pictures(600), "-i", name, "-map", "0", "-map", "1", *MPEG2, "out.mxf")
                self.failing(name, "-i", name, "out.jsonl")

    def test_other_inputs_end_as_in_stock(self):
        self.failing("count.yuv", *self.pictures(600), *MPEG2, "out.mxf", fails=False)
