"""The .dv demuxer's processor time a frame, beside stock FFmpeg's (STOCK_FFMPEG, or the system's)."""

import os
import resource
import tempfile
from pathlib import Path

from harness import FFMPEG, SAMPLES, peer, run

FRAMES = 2000
ROUNDS = 5


def seconds(program, *args):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(program, "-v", "error", *args, "-f", "null", "-")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def race(programs, path, *options):
    """Microseconds a frame, without the time that starting takes."""
    def best(*limit):
        rounds = [[seconds(program, "-i", path, *options, *limit) for program in programs] for _ in range(ROUNDS)]
        return [min(times) for times in zip(*rounds)]

    return [(whole - start) / (FRAMES - 50) * 1e6 for whole, start in zip(best(), best("-frames:v", "50"))]


def scan(path):
    """Microseconds a frame that -dv_chapters adds."""
    def best(*options):
        return min(seconds(FFMPEG, *options, "-i", path, "-c", "copy", "-frames:v", "1") for _ in range(ROUNDS))

    return (best("-dv_chapters", "start+timecode+date+format") - best()) / FRAMES * 1e6


def sources():
    for name, pix_fmt in (("DV25, 48 kHz", "yuv411p"), ("DV50, 48 kHz", "yuv422p")):
        yield name, run(FFMPEG, "-v", "error", "-f", "lavfi", "-i", "testsrc2=s=720x480:r=30000/1001", "-f", "lavfi",
                        "-i", "sine=r=48000", "-ac", "2", "-pix_fmt", pix_fmt, "-frames:v", "10", "-f", "dv",
                        "-").data[:5 * (240000 if "50" in name else 120000)]
    if SAMPLES:
        yield "camcorder, 32 kHz", (SAMPLES / "dv/sony_good_quality.dv").read_bytes()


def main():
    programs = [FFMPEG, os.environ.get("STOCK_FFMPEG") or peer("ffmpeg")]
    print("ffmpeg -i long.dv -c copy -f null -, microseconds a frame; stock is",
          run(programs[1], "-version").text.split()[2])
    print(f"{'':20}{'ours':>8}{'stock':>8}{'ratio':>8}{'chapters':>10}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.dv"
        for name, five_frames in sources():
            with path.open("wb") as file:
                file.writelines([five_frames] * (FRAMES // 5))
            # As on a tape, the time code counts on and the clock ticks.
            run(FFMPEG, "-v", "error", "-y", "-i", path, "-c:v", "copy", "-an", "-bsf:v",
                "dv_metadata=timecode=00-00-00-00:date=2003-05-17T14-30-00", path.with_name("tape.dv"))
            path.with_name("tape.dv").replace(path)
            ours, stock = race(programs, path, "-c", "copy")
            print(f"{name:20}{ours:8.1f}{stock:8.1f}{stock / ours:7.2f}x{scan(path):10.1f}")


main()
