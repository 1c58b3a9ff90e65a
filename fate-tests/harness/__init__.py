"""What every command-line test needs: the programs, the samples and a scratch folder."""

import json
import os
import resource
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD") or ROOT / "build").resolve()
SAMPLES = Path(os.environ["SAMPLES"]).resolve() if os.environ.get("SAMPLES") else None
FFMPEG = BUILD / "bin" / "ffmpeg"
FFPROBE = BUILD / "bin" / "ffprobe"
TIMEOUT_S = 600
# Caps on each run of our ffmpeg and ffprobe, which the tests of the limits come closest to.
CAP_S = 120
CAP_MB = 400
CRASH_REPORTS = ("Sanitizer", "runtime error:", "wine: Unhandled")


def sample(name):
    """The path of a real file under SAMPLES. Skips the test when SAMPLES is not set."""
    if not SAMPLES:
        raise unittest.SkipTest("SAMPLES is not set")
    path = SAMPLES / name
    if not path.exists():
        raise AssertionError(f"{path} is missing")
    return path


def peer(name):
    """The path of someone else's program. Skips the test when it is not installed."""
    path = shutil.which(name, path=os.defpath) or shutil.which(name)
    if not path or Path(path).resolve().parent == BUILD / "bin":
        raise unittest.SkipTest(f"{name} is not installed")
    return Path(path)


def program(name):
    """The program built from fate-tests/NAME.c."""
    return BUILD / "tests" / name


def has_sanitizer():
    return "-fsanitize" in (BUILD / "toolchain.mk").read_text()


def is_gpl():
    return (BUILD / "gpl").exists()


def series(build=BUILD):
    """The series of FFmpeg that a build is made of, such as (7, 1)."""
    return tuple(int(number) for number in (build / "upstream/RELEASE").read_text().split(".")[:2])


def is_windows():
    """Whether the programs are for Windows, where their printed lines end in CR LF."""
    toolchain = BUILD / "toolchain.mk"
    return toolchain.exists() and "EXESUF = .exe" in toolchain.read_text()


def closed_pipe_error():
    """How the C library words it."""
    return "Invalid argument" if is_windows() else "Broken pipe"


class Result:
    def __init__(self, process):
        self.status = process.returncode
        self.data = process.stdout
        self.log = process.stderr.decode(errors="replace").replace("\r\n", "\n")

    @property
    def text(self):
        text = self.data.decode(errors="replace")
        return text.replace("\r\n", "\n") if is_windows() else text


def largest_child_mb():
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024


def run(*command, fails=False, **options):
    """Runs a command, which must succeed, or with fails=True must fail without a crash.

    fails=None accepts either. Other options go to subprocess.run.
    """
    command = [str(word) for word in command]
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    capped = command[0] in (str(FFMPEG), str(FFPROBE)) and not has_sanitizer()
    options.setdefault("timeout", CAP_S if capped else TIMEOUT_S)
    largest_before = largest_child_mb()
    result = Result(subprocess.run(command, capture_output=True, check=False, **options))
    if capped and largest_child_mb() > max(largest_before, CAP_MB):
        raise AssertionError(f"{' '.join(command)}\ntook {largest_child_mb()} MB")
    crashed = result.status < 0 or any(words in result.log for words in CRASH_REPORTS)
    if crashed or (fails is not None and (result.status != 0) != fails):
        raise AssertionError(f"{' '.join(command)}\nended with {result.status}:\n"
                             f"{result.log[-4000:]}{result.text[-2000:] if not result.log else ''}")
    return result


class Case(unittest.TestCase):
    """Commands run in self.dir, a new folder for each test, and log warnings and errors only."""

    def setUp(self):
        self.dir = Path(tempfile.mkdtemp(prefix="acq-test-"))
        self.addCleanup(shutil.rmtree, self.dir)

    def execute(self, *command, **options):
        return run(*command, cwd=self.dir, **options)

    def ffmpeg(self, *args, **options):
        return self.execute(FFMPEG, "-nostdin", "-nostats", "-y", "-v", "warning", *args, **options)

    def stock_ffmpeg(self, *args, **options):
        return self.execute(peer("ffmpeg"), "-nostdin", "-nostats", "-y", "-v", "warning", *args, **options)

    def ffprobe(self, *args, **options):
        return self.execute(FFPROBE, "-v", "warning", *args, **options)

    def probe(self, *args, **options):
        """ffprobe's JSON, parsed."""
        return json.loads(self.ffprobe("-of", "json", *args, **options).text)
