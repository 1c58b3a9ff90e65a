"""The report of a card of 2000 clips: its memory, and its speed against exiftool -ee over the same folder.

The clips are links to the a6700 sample. CLIPS chooses another number.
"""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from bench.memory import peak_so_far
from bench.processor import least_seconds
from harness import FFMPEG, peer, sample

CLIPS = int(os.environ.get("CLIPS", 2000))
REPORT = [FFMPEG, "-nostdin", "-v", "error", "-y", "-f", "acq_clips", "-i", "card", "report.csv"]


def peak_mb(folder):
    with subprocess.Popen(REPORT, cwd=folder) as process:
        peak = 0
        while process.poll() is None:
            peak = max(peak, peak_so_far(process.pid))
            time.sleep(0.005)
    return peak


def main():
    with tempfile.TemporaryDirectory(prefix="acq-bench-") as name:
        folder = Path(name)
        (folder / "card").mkdir()
        shutil.copy(sample("rdd18/sony_a6700_wrapped.mp4"), folder / "clip")
        for n in range(CLIPS):
            os.link(folder / "clip", folder / f"card/C{n:04}.MP4")
        ours, theirs = least_seconds(1, REPORT, [peer("exiftool"), "-q", "-q", "-ee", "-csv", "card"], cwd=folder)
        print(f"{CLIPS} clips: {peak_mb(folder):.0f} MB, {ours:.2f} s of processor time; exiftool -ee {theirs:.2f} s, "
              f"{theirs / ours:.1f} times as much")


main()
