"""The output of a merge is none of its captures."""

import os

from dv import frames as f
from dv import tapes as t
from harness import is_windows


class Overwrite(f.DVCase):
    def test_a_capture_is_refused_under_any_name(self):
        tape = t.recording(3)
        captures = self.write(tape, "a.dv") + "|" + self.write(tape, "b.dv")
        os.link(self.dir / "b.dv", self.dir / "link.dv")
        for name in "a.dv", "b.dv", "file:b.dv", *(() if is_windows() else ("./b.dv", "link.dv")):
            with self.subTest(name):
                log = self.ffmpeg("-f", "dv_merge", "-i", captures, "-c", "copy", name, fails=True).log
                self.assertIn("would destroy the capture", log)
        self.ffmpeg("-f", "dv_merge", "-i", "a.dv", "-c", "copy", "a.dv", fails=True)
        self.ffmpeg("-f", "dv_merge", "-i", captures, "-c", "copy", self.write([b"old"], "best.dv"))
        for name in "a.dv", "b.dv", "best.dv":
            self.assert_same((self.dir / name).read_bytes(), b"".join(tape))
