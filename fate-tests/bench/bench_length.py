"""Time and memory for a long clip and one a tenth as long. HOURS is the long one's length; the default is 1."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from bench.memory import peak_so_far
from harness import FFMPEG

MINUTE = 60 * 25


def measure(folder, *args):
    """Processor seconds and peak megabytes."""
    command = [str(word) for word in (FFMPEG, "-nostdin", "-y", "-v", "error", *args)]
    process = subprocess.Popen(command, cwd=folder)
    peak = 0
    while not (done := os.wait4(process.pid, os.WNOHANG))[0]:
        peak = max(peak, peak_so_far(process.pid))
        time.sleep(0.02)
    process.returncode = os.waitstatus_to_exitcode(done[1])
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed")
    return done[2].ru_utime + done[2].ru_stime, peak


def jobs(folder, name, minutes):
    loop = ("-stream_loop", minutes - 1, "-i", "minute.mp4", "-c", "copy", "-map", "0:v")
    results = {
        "write": measure(folder, *loop, "-map", "0:d:0", name),
        "export": measure(folder, "-i", name, "lens.csv"),
    }
    with open(folder / "lens.csv", "rb") as table:
        if sum(1 for _ in table) != minutes * MINUTE + 1:
            raise SystemExit(f"{name} did not give a row for every frame")
    return results


def main():
    minutes = round(float(os.environ.get("HOURS", 1)) * 6)
    with tempfile.TemporaryDirectory(prefix="acq-bench-") as name:
        folder = Path(name)
        rows = "".join(f"{n},{100 + n},2.8\n" for n in range(MINUTE))
        (folder / "minute.csv").write_text("frame,iso,f_number\n" + rows)
        measure(folder, "-f", "lavfi", "-i", "color=s=16x16:d=60", "-i", "minute.csv", "-map", "0", "-map", "1",
                "-c:v", "mpeg2video", "minute.mp4")
        print(f"{minutes} and {10 * minutes} minutes of 16x16 pictures at 25 Hz")
        for clip in ("clip.mxf", "clip.mp4", "clip.ts"):
            short, long = jobs(folder, clip, minutes), jobs(folder, clip, 10 * minutes)
            (folder / clip).unlink()
            for job, (seconds, megabytes) in long.items():
                growth = (megabytes - short[job][1]) * 2 ** 20 / (9 * minutes * MINUTE)
                print(f"{clip} {job:6}: {short[job][0]:.1f} and {seconds:.1f} s ({seconds / short[job][0]:.1f}x), "
                      f"{short[job][1]:.0f} and {megabytes:.0f} MB ({growth:.0f} bytes a frame)", flush=True)


if __name__ == "__main__":
    main()
