"""Merging three damaged captures beside copying all three: processor time, and memory at ten times the length."""

import random
import resource
import subprocess
import tempfile
import time
from pathlib import Path

from bench.memory import peak_so_far
from dv import tapes
from harness import FFMPEG, run

FRAMES = 300
ROUNDS = 3
QUIET = FFMPEG, "-nostdin", "-y", "-v", "error"


def write_captures(folder, count):
    """One frame in ten of each has a dropout in picture, sound and subcode, and one in a hundred is lost."""
    paths, chance, frames = [folder / f"pass{n}.dv" for n in range(3)], random.Random(1), tapes.recording(30)
    files = [path.open("wb") for path in paths]
    for n in range(count):
        tapes.put_subcode(frames[n % 30], n, 10 * n, [bytes(frames[n % 30][at:at + 5]) for at in tapes.VAUX[41:43]])
        for file in files:
            frame, luck = bytearray(frames[n % 30]), chance.random()
            if luck < 0.1:
                tapes.lose_video(frame, chance.sample(tapes.VIDEO, 135))
                tapes.lose_subcode(tapes.lose_sound(frame, chance.sample(tapes.AAUX, 9)), tapes.SUBCODE[:12])
            if luck < 0.99:
                file.write(frame)
    for file in files:
        file.close()
    return paths


def seconds(*commands):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    for command in commands:
        run(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def megabytes(command):
    peak = 0
    with subprocess.Popen(command) as process:
        while process.poll() is None:
            peak = max(peak, peak_so_far(process.pid))
            time.sleep(0.005)
    return peak


def main():
    print(f"{'frames':>8}{'merge, s':>10}{'3 copies, s':>13}{'ratio':>8}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as name:
        for count in FRAMES, 10 * FRAMES:
            paths, output = write_captures(Path(name), count), ("-c", "copy", Path(name) / "out.dv")
            merge = *QUIET, "-f", "dv_merge", "-i", "|".join(map(str, paths)), *output
            copies = [(*QUIET, "-i", path, *output) for path in paths]
            rounds = [(seconds(merge), seconds(*copies)) for _ in range(ROUNDS)]
            merging, copying = map(min, zip(*rounds))
            print(f"{count:8}{merging:10.2f}{copying:13.2f}{merging / copying:7.2f}x{megabytes(merge):9.1f}")


main()
