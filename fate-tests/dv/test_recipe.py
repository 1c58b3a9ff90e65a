"""Runs the recipe of docs/dv-archive.md as it is written. DROPOUTS=FILE keeps its picture, for the page."""

import os
import random
import shutil

from dv import frames as f
from dv import tapes as t
from dv.test_packs import PAIRS
from harness import is_windows, manual

SCENE = 100 if os.environ.get("DROPOUTS") else 10


def capture(tape, seed):
    """Dropouts come in bursts. Every pass has those of the crease in the middle of the tape."""
    chance, frames = random.Random(seed), [bytearray(frame) for frame in tape]
    for _ in range(SCENE // 5):
        start, size = chance.randrange(len(tape)), chance.randrange(30, 300)
        for frame in frames[start:start + chance.randint(1, 3)]:
            t.lose_video(frame, chance.sample(t.VIDEO, size))
    t.lose_video(frames[SCENE + 2], t.VIDEO[:100])
    return frames


class Recipe(f.DVCase):
    def test_from_capture_to_archive(self):
        if is_windows():
            self.skipTest("the shell keeps the CR that ends ffprobe.exe's lines")
        tape = t.recording(SCENE) + t.recording(SCENE, timecode=0, track=9000, when=t.DAY.replace(day=18))
        t.mark_start(tape[SCENE])
        for frame, pair in zip(tape, PAIRS):
            for s in range(10):
                t.put(frame, f.vs(s) + 25, bytes.fromhex(f"65{pair}8080"))
        for n in (1, 2, 3):
            self.write(capture(tape, n), f"pass{n}.dv")
        blocks = manual.sections("docs/dv-archive.md")["From capture to archive"]
        manual.shell(self, "".join(blocks))

        self.assertIn("x100: ", (self.dir / "best.txt").read_text())
        self.assertIn("HI", (self.dir / "scene000.srt").read_text())
        report = self.probe("-show_format", "scene001.mkv")["format"]["tags"]
        self.assertEqual((report["TIMECODE"], report["creation_time"][:10]), ("00:00:00:00", "2003-05-18"))
        self.assert_same(self.sound("scene001.mkv"), self.sound(self.write(tape[SCENE:])))

        plot = self.stock_ffmpeg("-i", "dropouts.png", "-pix_fmt", "gray", "-f", "rawvideo", "-").data
        before, after = (sum(value < 110 for value in half) for half in (plot[:len(plot) // 2], plot[len(plot) // 2:]))
        self.assertGreater(before, 2 * after)
        self.assertGreater(after, 0)
        if os.environ.get("DROPOUTS"):
            shutil.copy(self.dir / "dropouts.png", os.environ["DROPOUTS"])

        shutil.copy(self.dir / "scene000.mkv", self.dir / "scene001.mkv")
        manual.shell(self, blocks[-1], fails=True)
