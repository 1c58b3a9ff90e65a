"""The processor time of a stream copy with metadata.

BASELINE names the bin folder of another build of this project, to be measured in the same run.
"""

import os
import tempfile
from pathlib import Path

from bench.bench_export import FRAMES, ffmpeg, first_sample, make_clip
from bench.processor import least_seconds
from harness import FFMPEG, peer, run

ROUNDS = 7
JOBS = ("clip.mp4", "out.mp4"), ("clip.mp4", "out.mxf"), ("clip.mp4", "out.ts"), ("clip.mxf", "out.mp4")


def make_h264_clip(folder):
    """The pictures are tiny, so that the metadata is most of the work."""
    values = make_clip(folder / "values.mp4", first_sample(folder), True)
    run(peer("ffmpeg"), "-f", "lavfi", "-i", f"color=size=32x32:duration={FRAMES / 25}", "-c:v", "libx264",
        "-preset", "veryfast", folder / "pictures.mp4")
    run(*ffmpeg("-i", folder / "pictures.mp4", "-i", values, "-map", "0", "-map", "1:d:0", "-c", "copy",
                folder / "clip.mp4"))


def copy(program, source, target):
    return [program, *ffmpeg("-i", source)[1:], "-map", "0:v", "-map", "0:d:0", "-c", "copy", target]


def main():
    programs = [FFMPEG] + [Path(folder) / "ffmpeg" for folder in [os.environ.get("BASELINE")] if folder]
    with tempfile.TemporaryDirectory(prefix="acq-bench-") as name:
        make_h264_clip(Path(name))
        run(*copy(FFMPEG, "clip.mp4", "clip.mxf"), cwd=name)
        print(f"{FRAMES} frames of H.264, microseconds a frame")
        for job in JOBS:
            ours, *theirs = least_seconds(ROUNDS, *(copy(program, *job) for program in programs), cwd=name)
            print(f"{job[0]} to {job[1]:8}{ours / FRAMES * 1e6:7.1f}",
                  *(f"  baseline {time / FRAMES * 1e6:.1f}, {time / ours:.2f} times as much" for time in theirs))


if __name__ == "__main__":
    main()
