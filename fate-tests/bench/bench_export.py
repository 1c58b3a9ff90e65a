"""Export to CSV beside ExifTool (MP4) and MediaInfo (MXF), and at ten times the length.

With SAMPLES each frame is the FX3's rtmd sample, and otherwise a made-up one of about as many values. In both, time
code and gyro data differ from frame to frame.
"""

import os
import random
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from harness import FFMPEG, SAMPLES, run

FRAMES = 3000
ROUNDS = 7
PEER_ROUNDS = 2
GYRO_TAG = bytes.fromhex("e43b")


def ffmpeg(*args):
    return [FFMPEG, "-nostdin", "-y", "-v", "error", *args]


def first_sample(folder):
    if SAMPLES:
        return (SAMPLES / "rdd18/sony_fx3_rtmd_sample.bin").read_bytes()
    motion = " ".join(str(n % 7 / 2) for n in range(249))
    (folder / "one.csv").write_text(f"f_number,iso,shutter_time_s,gyro_dps,accel_g\n4,800,1/50,{motion},{motion}\n")
    run(*ffmpeg("-f", "lavfi", "-i", "color=size=16x16:duration=0.04", "-i", folder / "one.csv",
                "-map", "0", "-map", "1", "-c:v", "mpeg2video", folder / "one.mp4"))
    return run(*ffmpeg("-i", folder / "one.mp4", "-map", "0:d:0", "-c", "copy", "-f", "data", "-")).data


def write_samples(path, sample):
    generator = random.Random(1)
    frame = bytearray(sample)
    gyro = sample.index(GYRO_TAG + (8 + 83 * 6).to_bytes(2, "big")) + 12
    with open(path, "wb") as file:
        for n in range(FRAMES):
            frame[13:20] = bytes([1, n // 1500, n // 25 % 60, 0, n % 25, 0, 25])
            frame[gyro + 1:gyro + 83 * 6:2] = generator.randbytes(83 * 3)
            file.write(frame)


def make_clips(folder):
    write_samples(folder / "samples.klv", first_sample(folder))
    run(*ffmpeg("-f", "lavfi", "-i", f"color=size=64x64:duration={FRAMES / 25}", "-i", folder / "samples.klv",
                "-map", "0", "-map", "1", "-c:v", "mpeg2video", folder / "short.mp4"))
    source = ["-i", folder / "short.mp4", "-map", "0:v", "-map", "0:d:0", "-c", "copy"]
    run(*ffmpeg("-stream_loop", "9", *source, folder / "long.mp4"))
    run(*ffmpeg(*source, "-acq_carriage", "anc", folder / "short.mxf"))
    run(*ffmpeg("-stream_loop", "9", *source, "-acq_carriage", "anc", folder / "long.mxf"))


def measure(command, output):
    """Seconds on the clock. The output goes to a new file, since truncating an old one takes time."""
    output.unlink(missing_ok=True)
    with open(output, "wb") as file:
        start = time.perf_counter()
        subprocess.run(command, stdout=file, check=True)
        return time.perf_counter() - start


def peak_megabytes(command):
    """Read from /proc while it runs: a child's ru_maxrss starts from this script's own."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while process.stdout.read1(1 << 16):
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM:"):
                    peak = int(line.split()[1])
    return peak / 1024


def count_lines(path, word=b""):
    with open(path, "rb") as file:
        return sum(word in line for line in file)


def export(clip, muxer="acq_csv"):
    return ffmpeg("-i", clip, "-f", muxer, "-")


def best_export(clip, frames, rounds):
    output = clip.with_suffix(".csv")
    seconds = min(measure(export(clip), output) for _ in range(rounds))
    if count_lines(output) != frames + 1:
        raise SystemExit(f"{clip.name} gave {count_lines(output) - 1} rows for {frames} frames")
    output.unlink()
    return seconds


def compare(folder, kind, peer, proof):
    clip, long_clip = folder / f"short.{kind}", folder / f"long.{kind}"
    ours = best_export(clip, FRAMES, ROUNDS)
    print(f"{kind}: {FRAMES} frames to CSV in {ours:.3f} s")
    if shutil.which(peer[0]):
        theirs = min(measure([*peer, clip], folder / "peer.txt") for _ in range(PEER_ROUNDS))
        if not count_lines(folder / "peer.txt", proof):
            raise SystemExit(f"{peer[0]} found no metadata in {clip.name}")
        print(f"  {' '.join(peer)}: {theirs:.3f} s, {theirs / ours:.1f} times as long")
    longer = best_export(long_clip, 10 * FRAMES, 3)
    print(f"  ten times the frames: {longer:.3f} s, {longer / ours:.1f} times as long")
    if os.path.exists("/proc/self/status"):
        print(f"  peak memory: {peak_megabytes(export(clip)):.1f} MB, "
              f"and {peak_megabytes(export(long_clip)):.1f} MB at ten times the frames")


def main():
    with tempfile.TemporaryDirectory(prefix="acq-bench-") as name:
        folder = Path(name)
        print("Frames:", "the FX3 sample" if SAMPLES else "made up (set SAMPLES for the FX3's)")
        make_clips(folder)
        compare(folder, "mp4", ["exiftool", "-ee"], b"F Number")
        compare(folder, "mxf", ["mediainfo", "--ParseSpeed=1"], b"IrisFNumber")


main()
