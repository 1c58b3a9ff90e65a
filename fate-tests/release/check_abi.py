"""make check-abi: our libraries can stand in for those of the stock FFmpeg that they were built from."""

import os
import re
from pathlib import Path

from buildsys.sandbox import clean_environment
from harness import BUILD, FFMPEG, ROOT, Case, run
from release.main_job import JOBS, build_step, generate_clip

STOCK = Path(os.environ.get("STOCK") or BUILD / "stock")
# The public interface hardly depends on the components, so a few are enough.
STOCK_OPTIONS = """--enable-shared --disable-static --disable-stripping --optflags=-O1 --disable-autodetect
    --disable-asm --disable-programs --disable-doc --disable-network --disable-everything
    --enable-decoder=dvvideo --enable-demuxer=mxf --enable-protocol=file""".split()


def setUpModule():
    version = (BUILD / "upstream/RELEASE").read_text()
    built = STOCK / "RELEASE"
    if os.environ.get("STOCK") or (built.exists() and built.read_text() == version):
        return
    objects = STOCK / "obj"
    objects.mkdir(parents=True, exist_ok=True)
    build_step(BUILD / "upstream/configure", f"--prefix={STOCK}", *STOCK_OPTIONS, cwd=objects)
    build_step("make", f"-j{JOBS}", "install", cwd=objects)
    built.write_text(version)


class DropIn(Case):
    def test_abi(self):
        libraries = sorted((STOCK / "lib").glob("lib*.so"))
        self.assertGreaterEqual(len(libraries), 7)
        for library in libraries:
            with self.subTest(library.name):
                run("abidiff", "--no-default-suppression", "--fail-no-debug-info", "--no-added-syms",
                    "--drop-private-types", "--headers-dir1", STOCK / "include", "--headers-dir2", BUILD / "include",
                    library, BUILD / "lib" / library.name)

    def test_program_built_for_stock(self):
        self.execute("cc", "-o", "app", ROOT / "fate-tests/release/stock_app.c", f"-I{STOCK}/include",
                     f"-L{STOCK}/lib", f"-Wl,-rpath-link,{STOCK}/lib", "-lavformat", "-lavcodec", "-lavutil")
        clip = generate_clip([FFMPEG], self.dir)
        stock, ours = (self.execute("./app", clip, env=clean_environment(LD_LIBRARY_PATH=prefix / "lib")).text
                       for prefix in (STOCK, BUILD))

        self.assertIn("decoder=dvvideo\n", stock)
        self.assertNotIn("acq.", stock)
        self.assertIn("decoder=dv314\n", ours)
        for line in ("acq.f_number=5.6\n", "acq.focus_distance_m=3.1\n", "side_data=Acquisition metadata (RDD 18)\n"):
            self.assertEqual(ours.count(line), 6, line)
        self.assertEqual(re.findall("luma=.*", ours), re.findall("luma=.*", stock))
