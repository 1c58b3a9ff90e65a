"""What side data and frame tags add to the decoding of a frame, by processor time with and without -acq.

BASELINE names the bin folder of another build of this project, to be measured in the same run.
"""

import os
import tempfile
from pathlib import Path

from bench.bench_copy import make_h264_clip
from bench.bench_export import FRAMES
from bench.processor import least_seconds
from harness import FFMPEG

ROUNDS = 5
JOBS = {"ffmpeg": ["-threads", "1", "-i", "clip.mp4", "-vf", "null", "-f", "null", "-"],
        "ffprobe": ["-count_frames", "-show_entries", "stream=nb_read_frames", "clip.mp4"]}


def microseconds(folder, program, args):
    without, with_tags = least_seconds(ROUNDS, *([program, "-v", "error", "-acq", acq, *args] for acq in (0, 1)),
                                       cwd=folder)
    return (with_tags - without) / FRAMES * 1e6


def main():
    with tempfile.TemporaryDirectory(prefix="acq-bench-") as name:
        folder = Path(name)
        make_h264_clip(folder)
        print(f"{FRAMES} frames of H.264, microseconds a frame for side data and tags")
        for program, args in JOBS.items():
            ours = microseconds(folder, FFMPEG.with_name(program), args)
            print(f"{program:8}{ours:8.1f}", end="")
            if os.environ.get("BASELINE"):
                theirs = microseconds(folder, Path(os.environ["BASELINE"]) / program, args)
                print(f"  baseline {theirs:.1f}, {theirs / ours:.1f} times as much", end="")
            print()


main()
