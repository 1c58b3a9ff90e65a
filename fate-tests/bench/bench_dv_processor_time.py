"""Processor time of whole commands: dv_check beside decoding, and more threads than cores beside stock's."""

import os
import resource
import tempfile
from pathlib import Path

from aarch64.emulated import FORMATS, NB_PICTURES, PICTURES_ORIGIN, pictures, run_codec_here
from harness import FFMPEG, SAMPLES, run

FRAMES = 800
ROUNDS = 3
# Kind, threads and cores. With a core each the threads poll, as they do under a CPU quota.
THREADS = ("frame", 1, 1), ("frame", 8, 1), ("slice", 8, 1), ("frame", 2, 2), ("slice", 2, 2)
DECODE = "-map", "0:v", "-f", "null", "-"


def seconds(args, cores):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(FFMPEG, "-v", "error", *args, preexec_fn=lambda: os.sched_setaffinity(0, cores))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def race(title, *commands, cores):
    rounds = [[seconds(command, cores) for command in commands] for _ in range(ROUNDS)]
    ours, peer = (min(times) / FRAMES * 1e6 for times in zip(*rounds))
    print(f"{title:44}{ours:8.0f}{peer:8.0f}{ours / peer:7.2f}x", flush=True)


def sources():
    for name, pixel_format in FORMATS.items():
        frames = run_codec_here(pictures(pixel_format), "dv314", "", pixel_format)
        yield f"{PICTURES_ORIGIN} {name}", frames, NB_PICTURES
    if SAMPLES:
        yield "camcorder", (SAMPLES / "dv/sony_good_quality.dv").read_bytes(), 5


def main():
    cores = sorted(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.dv"
        print(f"{'Microseconds a frame':44}{'dv_check':>8}{'decode':>8}{'ratio':>8}")
        for name, frames, count in sources():
            path.write_bytes(frames * (FRAMES // count))
            race(name, ("-i", path, "-c", "copy", "-f", "dv_check", "-"), ("-threads", 1, "-i", path, *DECODE),
                 cores=cores)

        print(f"\n{'Decoding the last of them':44}{'dv314':>8}{'dvvideo':>8}{'ratio':>8}")
        for kind, threads, allowed in THREADS:
            options = "-threads", threads, "-thread_type", kind, "-i", path, *DECODE
            race(f"{threads} {kind} threads on {len(cores[:allowed])} of the cores", ("-c:v", "dv314", *options),
                 ("-c:v", "dvvideo", *options), cores=cores[:allowed])


main()
