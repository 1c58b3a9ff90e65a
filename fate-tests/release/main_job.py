"""The job that every way of getting ffmpeg-acq must be able to do."""

import os
import re

from buildsys.sandbox import clean_environment
from harness import SAMPLES, run, sample

JOBS = os.environ.get("JOBS", "1")
BUILD_TIMEOUT_S = 3 * 3600


def build_step(*command, cwd, **settings):
    return run(*command, cwd=cwd, env=clean_environment(**settings), timeout=BUILD_TIMEOUT_S)


def generate_clip(ffmpeg, folder):
    """Six frames with RDD 18 in an ANC track, at f/5.6 and 3.1 m like the camera's sample."""
    (folder / "lens.csv").write_text("frame,f_number,focus_distance_m\n0,5.6,3.1\n")
    run(*ffmpeg, *"-y -f lavfi -i testsrc2=s=720x576:r=25:d=0.24 -i lens.csv -map 0 -map 1".split(),
        *"-pix_fmt yuv422p -c:v dv314 -acq_carriage anc clip.mxf".split(), cwd=folder, env=clean_environment())
    return folder / "clip.mxf"


def check_main_job(case, ffmpeg, ffprobe):
    """ffmpeg and ffprobe are lists of words. The job runs in case.dir."""
    clip = sample("rdd18/sony_xavc_anc.mxf") if SAMPLES else generate_clip(ffmpeg, case.dir)
    case.execute(*ffmpeg, "-y", "-i", clip, *"-map 0:v -map 0:d -vf scale=720:576:interl=1,format=yuv422p".split(),
                 *"-c:v dv314 -acq_carriage system out.mxf".split(), env=clean_environment())
    shown = case.execute(*ffprobe, "-show_frames", "-select_streams", "v", "out.mxf", env=clean_environment()).text
    frames = re.findall(r"\[FRAME].*?\[/FRAME]", shown.replace("\r\n", "\n"), flags=re.S)
    case.assertGreaterEqual(len(frames), 6)
    for frame in frames:
        for line in ("Acquisition metadata (RDD 18)\n", "acq.f_number=5.6\n", "acq.focus_distance_m=3.1\n"):
            case.assertIn(line, frame)
