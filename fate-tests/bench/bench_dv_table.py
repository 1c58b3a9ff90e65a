"""A table of a tape's frames, beside ffprobe -show_frames with stock's decoder in the same build."""

import tempfile
from pathlib import Path

from bench.processor import least_seconds
from harness import FFMPEG, FFPROBE, SAMPLES, run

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
        ours, stock = least_seconds(3, [FFMPEG, "-v", "error", "-y", "-i", tape, table],
                                    [FFPROBE, "-v", "error", "-c:v", "dvvideo", "-select_streams", "v", "-show_frames",
                                     tape])
        if len(table.read_text().splitlines()) != FRAMES + 1:
            raise SystemExit("the table lacks a row for each frame")
        print(f"{FRAMES} frames, processor time: to CSV {ours:.3f} s, ffprobe {stock:.3f} s, {stock / ours:.1f}x")


main()
