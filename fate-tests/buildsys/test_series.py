"""Two FFmpeg series: choosing one, and the patches that they share."""

import re

from buildsys.sandbox import SOURCE, Sandbox
from buildsys.test_patches import patch, source_with
from harness import ROOT, peer

# Line 30 and its neighbours have changed in the newer series.
NEWER = re.sub(r"line (29|30|31)\n", r"new \1\n", SOURCE)


class Choice(Sandbox):
    def release(self):
        return (self.tree / "RELEASE").read_text().strip()

    def test_source_sets_the_series_and_stays(self):
        self.configure(f"--ffmpeg-src={self.toy_ffmpeg('9.0.2')}")
        for options in ((), ("--ffmpeg=9.0",)):
            self.configure(*options)
            self.assertEqual(self.release(), "9.0.2")

    def test_each_series_comes_from_its_own_suite(self):
        self.serve_from_apt(trixie="7.1.5", forky="9.0.2")
        for options, release in (((), "7.1.5"), (("--ffmpeg=9.0",), "9.0.2"), (("--ffmpeg=7.1",), "7.1.5")):
            (self.dir / "build/lib/stale").mkdir(parents=True)
            self.configure(*options)
            self.assertEqual(self.release(), release)
            self.assertFalse((self.dir / "build/lib").exists())

    def test_suite_that_has_moved_on(self):
        self.serve_from_apt(forky="9.1")
        self.assert_says(self.configure("--ffmpeg=9.0", fails=True), "could not download FFmpeg 9.0")
        self.assertIn("/ffmpeg-9.0.2.tar.xz", self.calls("curl")[0])

    def test_refusals(self):
        self.assert_says(self.configure("--ffmpeg=8.0", fails=True), "no --ffmpeg=8.0", "7.1 or 9.0")
        self.assert_says(self.configure("--ffmpeg=9.0", f"--ffmpeg-src={self.toy_ffmpeg()}", fails=True),
                         "7.1.5, which contradicts --ffmpeg=9.0")


class SharedPatches(Sandbox):
    def setUp(self):
        super().setUp()
        self.file = self.tree / "a.c"
        self.shared = self.dir / "patches/0100-both.patch"
        self.own = self.dir / "patches/9.0/0100-both.patch"
        self.source = self.toy_ffmpeg("9.0.2")
        (self.source / "a.c").write_text(NEWER)
        self.share(fits="fits", misfit="misfit")

    def share(self, fits, misfit):
        self.shared.write_text(patch(10, fits) + patch(30, misfit).partition("+++ b/a.c\n")[2])

    def port(self):
        self.assert_says(self.configure(f"--ffmpeg-src={self.source}", fails=True), "0100-both", "make port-patches")
        printed = self.shell("make", "port-patches").text
        self.assertIn("+misfit\n", printed)
        self.assertNotIn("+fits\n", printed)
        self.assertIn("Pending: ", self.own.read_text())
        self.file.write_text(self.file.read_text().replace("new 30", "ported"))
        self.shell("make", "save-patch", "NAME=0100-both")

    def test_only_the_misfit_is_stored_again(self):
        self.port()
        self.assertNotRegex(self.own.read_text(), "Pending|fits")
        self.share(fits="better", misfit="misfit")
        self.shell("make", "prepare")
        self.assertEqual(self.file.read_text(), NEWER.replace("line 10", "better").replace("new 30", "ported"))
        self.configure("--build-dir=older", f"--ffmpeg-src={self.toy_ffmpeg()}")
        self.assertEqual((self.dir / "older/ffmpeg/a.c").read_text(), source_with(better=10, misfit=30))

    def test_replaced_hunk_cannot_change_unnoticed(self):
        self.port()
        self.share(fits="fits", misfit="mended")
        self.assert_says(self.shell("make", "prepare", fails=True), "has changed", "make port-patches")
        self.assertIn("+mended\n", self.shell("make", "port-patches").text)
        self.assertEqual(re.findall(r"^(Replaces|Pending):", self.own.read_text(), flags=re.M), ["Pending"])

    def test_with_the_awk_and_tar_of_macos(self):
        for name, program in (("awk", "original-awk"), ("tar", "bsdtar")):
            self.stand_in(name, f'exec {peer(program)} "$@"')
        self.port()
        self.configure("--lean", "--build-dir=fresh", f"--ffmpeg-src={self.source}")
        self.assertEqual((self.dir / "fresh/ffmpeg/a.c").read_text(),
                         NEWER.replace("line 10", "fits").replace("new 30", "ported"))
        self.assertIn("--enable-indev=lavfi\n", (self.dir / "fresh/obj/arguments").read_text())

    def test_none_of_ours_is_pending(self):
        pending = {path.name: "\nPending: " in path.read_text() for path in ROOT.glob("patches/*/*.patch")}
        self.assertEqual(set(pending.values()), {False}, pending)
