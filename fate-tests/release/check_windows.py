"""make check-ports, for Windows: the zip does its job under Wine, and the cross build passes the tests."""

import os
import re
import shlex
import subprocess
from pathlib import Path

from buildsys.sandbox import clean_environment
from harness import BUILD, FFMPEG, ROOT, Case, run
from release.main_job import BUILD_TIMEOUT_S, JOBS, build_step, check_main_job, generate_clip

WINDOWS = BUILD / "windows"
SYSTEM_LIBRARIES = r"(?i)(kernel32|msvcrt|user32|gdi32|shell32|shlwapi|advapi32|ole32|oleaut32|ws2_32|" \
                   r"bcrypt|ncrypt|crypt32|secur32|avicap32|psapi)\.dll"
# These test the scripts and the installed libraries of the system that builds.
HOST_TESTS = "buildsys|install"


def make(*args):
    return build_step("make", f"BUILD={BUILD}", f"JOBS={JOBS}", *args, cwd=ROOT)


def setUpModule():
    os.environ.update(WINEPREFIX=str(WINDOWS / "wine"), WINEDEBUG="-all", LC_ALL="C.UTF-8",
                      WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=")
    (WINDOWS / "wine").mkdir(parents=True, exist_ok=True)
    # Started here, Wine's services outlast each program and hold none of its pipes open.
    for command in (["wineserver", "--persistent=600"], ["wine", "wineboot"]):
        subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                       check=True, timeout=600)


def tearDownModule():
    run("wineserver", "--kill")


class Zip(Case):
    @classmethod
    def setUpClass(cls):
        cls.archive = Path(make("zip").text.splitlines()[-1])

    def setUp(self):
        super().setUp()
        self.dir /= "caméra 撮影 1"
        self.dir.mkdir()
        self.execute("unzip", "-j", self.archive, "*.exe")
        self.ffmpeg_exe, self.ffprobe_exe = (["wine", self.dir / name] for name in ("ffmpeg.exe", "ffprobe.exe"))

    def wine_ffmpeg(self, *args, **options):
        return self.execute(*self.ffmpeg_exe, "-nostdin", "-y", "-v", "warning", *args, **options)

    def test_programs_need_only_windows(self):
        for name in ("ffmpeg.exe", "ffprobe.exe"):
            libraries = re.findall(r"DLL Name: (\S+)", self.execute("x86_64-w64-mingw32-objdump", "-p", name).text)
            self.assertIn("KERNEL32.dll", libraries)
            self.assertEqual([each for each in libraries if not re.fullmatch(SYSTEM_LIBRARIES, each)], [])

    def test_main_job(self):
        check_main_job(self, self.ffmpeg_exe, self.ffprobe_exe)

    def test_names_with_spaces_and_accents(self):
        table = self.ffmpeg("-i", generate_clip([FFMPEG], self.dir), "-f", "acq_csv", "-").data
        (self.dir / "clip.mxf").rename(self.dir / "prise n°1 é.mxf")
        folder = "Z:" + str(self.dir).replace("/", "\\")
        self.wine_ffmpeg("-i", folder + "\\prise n°1 é.mxf", folder + "\\日本 語.csv")
        self.assertEqual((self.dir / "日本 語.csv").read_bytes(), table)

    def test_temporary_file(self):
        clip, folder = generate_clip([FFMPEG], self.dir), self.dir / "tempé"
        # Set outside, TMPDIR would move Wine's own files too.
        export = ("wine", "cmd", "/c", f"set TMPDIR={folder.name}&& ffmpeg.exe -nostdin -i {clip.name} -f acq_csv -")
        self.assertIn("TMPDIR", self.execute(*export, fails=True).log)
        folder.mkdir()
        self.execute(*export)
        self.assertEqual(list(folder.iterdir()), [])

    def test_pipes_are_binary(self):
        clip = generate_clip([FFMPEG], self.dir).read_bytes()
        for output in ("-c copy -f dv", "-map 0:d -c copy -f rdd18", "-f acq_csv", "-f rawvideo"):
            args = ("-i", "-", *output.split(), "-")
            self.assertTrue(self.wine_ffmpeg(*args, input=clip).data == self.ffmpeg(*args, input=clip).data, output)

    def test_threads_give_the_bytes_of_linux(self):
        source = self.ffmpeg(*"-f lavfi -i testsrc2=s=720x576:d=0.8,format=yuv422p -f nut -c:v rawvideo -".split()).data
        dv = self.ffmpeg(*"-i - -c:v dv314 -f dv -".split(), input=source).data
        pictures = self.ffmpeg(*"-i - -f rawvideo -".split(), input=dv).data
        for kind in ("frame", "slice"):
            threads = ("-threads", 4, "-thread_type", kind)
            encoded = self.wine_ffmpeg("-i", "-", *threads, *"-c:v dv314 -f dv -".split(), input=source).data
            self.assertTrue(encoded == dv)
            self.assertTrue(self.wine_ffmpeg(*threads, *"-i - -f rawvideo -".split(), input=dv).data == pictures)


class Suite(Case):
    @classmethod
    def setUpClass(cls):
        make("windows-build")
        make(f"BUILD={WINDOWS}", "test-programs")

    def under_wine(self):
        """A build whose programs are scripts that start the real ones."""
        shadow = self.dir / "build"
        for pattern in ("bin/*.exe", "tests/*/*.exe", "obj/tests/checkasm/*.exe"):
            for program in WINDOWS.glob(pattern):
                script = shadow / program.relative_to(WINDOWS).with_suffix("")
                script.parent.mkdir(parents=True, exist_ok=True)
                script.write_text(f'#!/bin/sh\nexec wine {shlex.quote(str(program))} "$@"\n')
                script.chmod(0o755)
        configuration = (f"obj/{path.name}" for path in WINDOWS.glob("obj/config*.*"))
        for name in ("toolchain.mk", "upstream", "ffmpeg", *configuration):
            (shadow / name).symlink_to(WINDOWS / name)
        return shadow

    def test_checkasm(self):
        for test in ("dv314dec", "dv314enc"):
            result = run("wine", WINDOWS / "obj/tests/checkasm/checkasm.exe", f"--test={test}")
            self.assertRegex(result.log + result.text, r"all [1-9]\d* tests passed")

    def test_suite(self):
        wanted = os.environ.get("WINE_TESTS") or f"^(?!{HOST_TESTS})"
        result = run("python3", "fate-tests/run.py", "--jobs", JOBS, wanted, cwd=ROOT, fails=None,
                     env=clean_environment(BUILD=self.under_wine()), timeout=BUILD_TIMEOUT_S)
        report = "\n".join(line for line in result.text.splitlines() if not line.startswith("ok "))
        self.assertEqual(result.status, 0, report + result.log)
        print(report)
