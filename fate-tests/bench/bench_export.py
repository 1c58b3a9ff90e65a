"""Export to CSV and gcsv beside ExifTool (MP4) and MediaInfo (MXF), and at ten times the length.

With SAMPLES each frame is the FX3's rtmd sample, and otherwise a made-up one with as many sensor samples. Export reuses
the text of a set that repeats, so there is a second clip whose gyro and accelerometer data differ in every frame.
"""

import os
import random
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from bench.memory import peak_so_far
from bench.processor import seconds_so_far
from harness import FFMPEG, SAMPLES, run

FRAMES = 3000
ROUNDS = 7
SENSOR_TAGS = "e43b", "e44b"
SENSOR_BYTES = 83 * 6
EXIFTOOL = ["exiftool", "-ee"], b"F Number"
MEDIAINFO = ["mediainfo", "--ParseSpeed=1"], b"IrisFNumber"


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


def make_clip(path, sample, moving):
    generator = random.Random(1)
    frame = bytearray(sample)
    sensors = [sample.index(bytes.fromhex(f"{tag}{8 + SENSOR_BYTES:04x}")) + 12 for tag in SENSOR_TAGS]
    with open(path.with_suffix(".klv"), "wb") as file:
        for n in range(FRAMES):
            frame[13:20] = bytes([1, n // 1500, n // 25 % 60, 0, n % 25, 0, 25])
            for start in sensors if moving else ():
                frame[start + 1:start + SENSOR_BYTES:2] = generator.randbytes(SENSOR_BYTES // 2)
            file.write(frame)
    run(*ffmpeg("-f", "lavfi", "-i", f"color=size=64x64:duration={FRAMES / 25}", "-i", path.with_suffix(".klv"),
                "-map", "0", "-map", "1", "-c:v", "mpeg2video", path))
    return path


def copy(source, path, times):
    carriage = ["-acq_carriage", "anc"] if path.suffix == ".mxf" else []
    run(*ffmpeg("-stream_loop", times - 1, "-i", source, "-map", "0:v", "-map", "0:d:0", "-c", "copy", *carriage, path))
    return path


def measure(command, output):
    """Seconds on the clock, and of the processors. The output is a new file, since truncating an old one takes time."""
    output.unlink(missing_ok=True)
    with open(output, "wb") as file:
        start, used = time.perf_counter(), seconds_so_far()
        subprocess.run(command, stdout=file, check=True)
        return time.perf_counter() - start, seconds_so_far() - used


def peak_megabytes(command):
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while process.stdout.read1(1 << 16):
            peak = max(peak, peak_so_far(process.pid))
    return peak


def count_lines(path, word=b""):
    with open(path, "rb") as file:
        return sum(word in line for line in file)


def export(clip, output="-", muxer="acq_csv"):
    return ffmpeg("-i", clip, "-f", muxer, output)


def best_export(clip, frames, rounds, muxer="acq_csv"):
    output = clip.with_suffix(".out")
    times = [min(kind) for kind in zip(*(measure(export(clip, output, muxer), output) for _ in range(rounds)))]
    rows = frames * (SENSOR_BYTES // 6 if muxer == "gcsv" else 1)
    # A log leaves out those of the first frame's samples that lie before its picture.
    early = SENSOR_BYTES // 6 * (muxer == "gcsv")
    if not -early < count_lines(output) - rows <= 10:
        raise SystemExit(f"{clip.name} gave {count_lines(output)} lines for {rows} rows")
    output.unlink()
    return times


def compare(title, clip, peer, proof, muxers=("acq_csv",)):
    print(f"{title}, {FRAMES} frames; seconds on the clock, and of processor time")
    theirs = None
    if shutil.which(peer[0]):
        theirs = measure([*peer, clip], clip.with_suffix(".txt"))
        if not count_lines(clip.with_suffix(".txt"), proof):
            raise SystemExit(f"{peer[0]} found no metadata in {clip.name}")
        print(f"  {' '.join(peer):26}{theirs[0]:7.3f}{theirs[1]:7.3f}")
    for muxer in muxers:
        ours = best_export(clip, FRAMES, ROUNDS, muxer)
        print(f"  {muxer:26}{ours[0]:7.3f}{ours[1]:7.3f}",
              *(f"{other / own:6.1f}x" for other, own in zip(theirs or (), ours)))


def lengthen(clip):
    """Ten short runs go against one long one: the best of several short ones would only have been lucky."""
    long_clip = copy(clip, clip.with_stem("long"), 10)
    rounds = [(sum(best_export(clip, FRAMES, 1)[0] for _ in range(10)) / 10, best_export(long_clip, 10 * FRAMES, 1)[0])
              for _ in range(2)]
    short, long = map(min, zip(*rounds))
    print(f"  ten times the frames: {long:.3f} s, {long / short:.1f} times the mean of ten short runs")
    if os.path.exists("/proc/self/status"):
        print(f"  peak memory: {peak_megabytes(export(clip)):.1f} MB, "
              f"and {peak_megabytes(export(long_clip)):.1f} MB at ten times the frames")
    long_clip.unlink()


def main():
    with tempfile.TemporaryDirectory(prefix="acq-bench-") as name:
        folder = Path(name)
        print("Frames:", "the FX3 sample" if SAMPLES else "made up (set SAMPLES for the FX3's)")
        sample = first_sample(folder)
        compare("MP4, the sample repeated", make_clip(folder / "still.mp4", sample, False), *EXIFTOOL)
        mp4 = make_clip(folder / "moving.mp4", sample, True)
        compare("MP4, new sensor data in each frame", mp4, *EXIFTOOL, ("acq_csv", "gcsv"))
        lengthen(mp4)
        mxf = copy(mp4, folder / "moving.mxf", 1)
        compare("MXF (ST 436), new sensor data in each frame", mxf, *MEDIAINFO)
        lengthen(mxf)


if __name__ == "__main__":
    main()
