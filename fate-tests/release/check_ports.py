"""make check-ports: lean builds with other compilers and processors pass the DV tests."""

import os
import re
import shlex

from buildsys.sandbox import clean_environment
from harness import BUILD, ROOT, Case, run
from release.main_job import BUILD_TIMEOUT_S, JOBS, build_step, check_main_job

DV_TESTS = r"^dv"
EMULATOR = "qemu-aarch64 -L /usr/aarch64-linux-gnu"


def build(name, *options):
    folder = BUILD / "ports" / name
    build_step("./configure", "--lean", f"--build-dir={folder}", f"--ffmpeg-src={BUILD}/upstream", *options, cwd=ROOT)
    build_step("make", f"BUILD={folder}", f"JOBS={JOBS}", "test-programs", cwd=ROOT)
    return folder


def emulate(folder, shadow):
    """Fills shadow with a build whose programs are scripts that start folder's in the emulator."""
    programs = [*folder.glob("bin/*"), *folder.glob("tests/*/*"), folder / "obj/tests/checkasm/checkasm"]
    for program in programs:
        if program.is_file() and os.access(program, os.X_OK):
            script = shadow / program.relative_to(folder)
            script.parent.mkdir(parents=True, exist_ok=True)
            script.write_text(f'#!/bin/sh\nexec {EMULATOR} {shlex.quote(str(program))} "$@"\n')
            script.chmod(0o755)
    for name in ("toolchain.mk", "obj/config.h", "obj/config_components.h"):
        (shadow / name).symlink_to(folder / name)
    return shadow


class Ports(Case):
    def check_scaler(self, ffmpeg):
        scale = "scale=96:80:flags=bicubic{},format=yuv422p"
        graph = f"testsrc2=d=0.04,split[a][b];[a]{scale.format('')}[c];[b]{scale.format('+bitexact')}[d];[c][d]psnr"
        log = self.execute(ffmpeg, "-nostdin", "-lavfi", graph, "-f", "null", "-").log
        self.assertGreater(float(re.search(r"average:(\S+)", log)[1]), 40)

    def check(self, folder):
        self.check_scaler(folder / "bin/ffmpeg")
        check_main_job(self, [folder / "bin/ffmpeg"], [folder / "bin/ffprobe"])
        result = run("python3", "fate-tests/run.py", "--jobs", JOBS, DV_TESTS, cwd=ROOT, fails=None,
                     env=clean_environment(BUILD=folder), timeout=BUILD_TIMEOUT_S)
        report = "\n".join(line for line in result.text.splitlines() if not line.startswith("ok "))
        self.assertEqual(result.status, 0, report + result.log)
        print(report)

    def test_clang(self):
        self.check(build("clang", "--cc=clang", "--disable-debug"))

    def test_without_x86asm(self):
        self.check(build("no-x86asm", "--disable-x86asm"))

    def test_aarch64(self):
        # The cross compiler comes without zlib.
        folder = build("aarch64", "--arch=aarch64", "--target-os=linux", "--cross-prefix=aarch64-linux-gnu-",
                       "--disable-zlib", "--disable-debug")
        self.check(emulate(folder, self.dir / "emulated"))
