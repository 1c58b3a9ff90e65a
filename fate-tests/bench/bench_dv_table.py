"""A table of a tape's frames, beside ffprobe -show_frames: the system's, with stock's decoder, and ours with dv314."""

import tempfile
from pathlib import Path

from bench.processor import least_seconds
from harness import FFMPEG, FFPROBE, SAMPLES, peer, run

FRAMES = 1000


def five_frames():
    if SAMPLES:
        return (SAMPLES / "dv/sony_good_quality.dv").read_bytes()[:5 * 120000]
    return run(FFMPEG, "-v", "error", "-f", "lavfi", "-i", "testsrc2=s=720x480:r=30000/1001", "-pix_fmt", "yuv411p",
               "-frames:v", "5", "-f", "dv", "-").data


def main():
    with tempfile.TemporaryDirectory(prefix="acq-bench-") as name:
        tape, table = Path(name) / "tape.dv", Path(name) / "tape.csv"
        tape.write_bytes(five_frames() * (FRAMES // 5))
        probes = {"the system's ffprobe": peer("ffprobe"), "our ffprobe": FFPROBE}
        ours, *others = least_seconds(3, [FFMPEG, "-v", "error", "-y", "-i", tape, table],
                                      *([probe, "-v", "error", "-select_streams", "v", "-show_frames", tape]
                                        for probe in probes.values()))
        if len(table.read_text().splitlines()) != FRAMES + 1:
            raise SystemExit("the table lacks a row for each frame")
        print(f"{FRAMES} frames to CSV: {ours:.3f} s of processor time")
        for title, seconds in zip(probes, others):
            print(f"  {title}: {seconds:.3f} s, {seconds / ours:.1f} times as much")


main()
