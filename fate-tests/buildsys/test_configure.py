"""./configure gets FFmpeg, or stops with a message that says what to do."""

from buildsys.sandbox import Sandbox


class Download(Sandbox):
    def test_plain_configure_installs_nothing(self):
        self.serve_from_apt(trixie="7.1.5")
        self.configure()
        self.assertTrue((self.dir / "build/obj/configured").exists())
        self.assertEqual(self.calls("apt", "dpkg", "sudo", "curl", "wget"), [])
        query, update, download = self.calls("apt-get")
        self.assertIn(" indextargets ", query)
        self.assertRegex(update, " update$")
        self.assertRegex(download, " source --download-only --tar-only ffmpeg$")
        for setting in ("Etc::SourceList", "Etc::SourceParts", "State::Lists", "Cache"):
            self.assertIn(f"Dir::{setting}={self.dir}/build/", update)
            self.assertIn(f"Dir::{setting}={self.dir}/build/", download)

    def test_failed_download(self):
        self.assert_says(self.configure(fails=True), "could not download FFmpeg", "no network", "--ffmpeg-src=")

    def test_works_after_a_failed_download(self):
        self.shell("make", "prepare", fails=True)
        self.serve_from_apt(trixie="7.1.5")
        self.shell("make", "prepare")
        self.assertTrue((self.dir / "build/obj/configured").exists())

    def test_download_with_the_wrong_checksum(self):
        self.stand_in("curl", f"cp {self.toy_tarball()} release.part")
        self.assert_says(self.configure(fails=True), "SHA-256", "--ffmpeg-src=")
        self.assertFalse((self.dir / "build/upstream").exists())


class GivenSource(Sandbox):
    def test_tarball_needs_no_network(self):
        self.configure(f"--ffmpeg-src={self.toy_tarball()}")
        self.assertEqual((self.tree / "RELEASE").read_text(), "7.1.5\n")
        self.assertEqual(self.calls("apt-get", "curl", "wget"), [])

    def test_folder_is_left_alone(self):
        source = self.toy_ffmpeg("7.1")
        before = sorted(source.rglob("*"))
        self.configure(f"--ffmpeg-src={source.name}")
        self.assertEqual(sorted(source.rglob("*")), before)

    def test_wrong_version(self):
        for version in ("7.0.2", "7.10", "8.0", "7.1.git", "9.1"):
            result = self.configure(f"--ffmpeg-src={self.toy_ffmpeg(version)}", fails=True)
            self.assert_says(result, f"is FFmpeg {version},", "needs the 7.1 or 9.0 series", "Give --ffmpeg-src")

    def test_not_ffmpeg(self):
        self.assert_says(self.configure("--ffmpeg-src=scripts", fails=True), "is not FFmpeg's source", "Give")
        self.assert_says(self.configure("--ffmpeg-src=Makefile", fails=True), "could not unpack", "give another")
        self.assert_says(self.configure("--ffmpeg-src=missing", fails=True), "missing does not exist")

    def test_other_options_reach_ffmpeg_last_and_whole(self):
        self.configure(f"--ffmpeg-src={self.toy_ffmpeg()}", "--extra-cflags=-O1 -g", "--lean", "--enable-gpl")
        arguments = (self.dir / "build/obj/arguments").read_text().splitlines()
        self.assertIn("--disable-everything", arguments)
        self.assertEqual(arguments[-2:], ["--extra-cflags=-O1 -g", "--enable-gpl"])

    def test_ffmpeg_refuses_an_option(self):
        source = self.toy_ffmpeg()
        (source / "configure").write_text("#!/bin/sh\necho 'ERROR: x264 not found'; exit 1\n")
        self.assert_says(self.configure(f"--ffmpeg-src={source}", fails=True), "x264 not found", "config.log")

    def test_only_a_new_component_configures_again(self):
        def runs_after_writing(text):
            (self.dir / "libavformat-ext/toy.c").write_text(text)
            self.shell("make", "prepare")
            return (self.dir / "build/obj/runs").read_text().count("run")

        self.configure(f"--ffmpeg-src={self.toy_ffmpeg()}")
        self.assertEqual(runs_after_writing("int helper;\n"), 1)
        self.assertEqual(runs_after_writing("const FFOutputFormat ff_toy_muxer = {\n"), 2)
        self.assertIn("ff_toy_muxer;", (self.tree / "libavformat/ext_components.h").read_text())
        self.assertEqual(runs_after_writing(""), 3)


class Gpl(Sandbox):
    def arguments(self):
        return (self.dir / "build/obj/arguments").read_text().splitlines()

    def test_only_on_request(self):
        self.stand_in("dpkg-query", "echo install ok installed")
        self.configure(f"--ffmpeg-src={self.toy_ffmpeg()}", "--gpl", "--disable-libsrt")
        self.assertLessEqual({"--enable-gpl", "--enable-libx264", "--enable-gnutls"}, set(self.arguments()))
        self.assertEqual(self.arguments()[-1], "--disable-libsrt")
        self.configure()
        self.assertNotRegex(" ".join(self.arguments()), "gpl|x264")

    def test_make_installs_what_configure_lacks(self):
        self.stand_in("dpkg-query", 'case $* in *" libx264-dev") exit 1 ;; esac; echo install ok installed')
        self.stand_in("id", "echo 0")
        self.stand_in("apt-get", "")
        self.assertIn("libx264-dev", self.configure(f"--ffmpeg-src={self.toy_ffmpeg()}", "--gpl").text)
        self.assertEqual(self.calls("apt-get"), [])
        self.shell("make", "prepare")
        self.assertRegex(self.calls("apt-get")[-1], "^apt-get install .* libx264-dev$")
        self.assertIn("--enable-libx264", self.arguments())
