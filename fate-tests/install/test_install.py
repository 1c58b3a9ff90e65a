"""make install and make uninstall, and the examples built against the installed files."""

import re

from buildsys.sandbox import clean_environment
from harness import BUILD, FFMPEG, ROOT, Case, peer, run
from install.installation import dynamic_section, files_in, make, pkg_config, toolchain

LIBRARIES = ("acq", "avcodec", "avfilter", "avformat", "avutil", "swresample", "swscale")
PAGES = {"Codec": "codecs", "BitStreamFilter": "bitstream-filters", "InputFormat": "formats", "OutputFormat": "formats"}


class Install(Case):
    def setUp(self):
        super().setUp()
        if not (BUILD / "lib/libavcodec.so").exists():
            self.skipTest("this build has no shared libraries")

    def test_below_destdir_and_back(self):
        prefix = self.dir / "stage dir/opt/acq"
        where = (f"DESTDIR={self.dir}/stage dir", "PREFIX=/opt/acq")
        theirs = {"bin/ffplay", "include/libavcodec/theirs.h", "share/ffmpeg/my.ffpreset"}
        for name in theirs:
            (prefix / name).parent.mkdir(parents=True)
            (prefix / name).touch()
        make("install", *where)

        self.check_files(prefix)
        self.check_man_pages(prefix / "share/man")
        loaded = run("ldd", prefix / "bin/ffmpeg", env=clean_environment()).text
        for library in LIBRARIES:
            self.assertRegex(loaded, f"lib{library}.so.\\d+ => {prefix}/")

        (prefix / "bin/ffprobe").write_text("from another FFmpeg")
        self.assertIn("/opt/acq/bin/ffprobe", make("uninstall", *where).text)
        self.assertEqual(files_in(prefix), theirs | {"bin/ffprobe"})
        self.assertFalse((prefix / "lib").exists())
        self.assertIn("not installed", make("uninstall", *where).text)

    def check_files(self, prefix):
        for library in LIBRARIES:
            for name in (f"lib/lib{library}.a", f"lib/lib{library}.so"):
                self.assertTrue((prefix / name).exists(), name)
            self.assertEqual(pkg_config(prefix, "--cflags", "--libs-only-L", f"lib{library}"),
                             ["-I/opt/acq/include", "-L/opt/acq/lib"])
        self.assertLessEqual(files_in(BUILD / "include"), files_in(prefix / "include"))
        self.assertNotIn(str(BUILD), dynamic_section(prefix / "bin/ffmpeg"))

    def check_man_pages(self, folder):
        """Every component in our source, and every option of it that ffmpeg -h shows."""
        pages = {path.stem: path.read_text().replace("\\-", "-") for path in folder.glob("man[17]/*")}
        source = "".join(path.read_text() for path in ROOT.glob("libav*-ext/**/*.c"))
        components = re.findall(rf"^const FF({'|'.join(PAGES)}) ff_(\w+)_([a-z]+) = {{", source, flags=re.M)
        enabled = (BUILD / "obj/config_components.h").read_text()
        expected = [("formats", "mxf muxer", ["acq_carriage"]), ("formats", "mxf demuxer", ["acq"])]
        for struct, name, kind in components:
            if f"CONFIG_{name.upper()}_{kind.upper()} 1" in enabled:
                shown = run(FFMPEG, "-h", f"{kind}={name}").text
                expected.append((PAGES[struct], f"{name} {kind}", re.findall(r"^  -?(\w+) +<", shown, flags=re.M)))
        self.assertIn("dv314 encoder", [title for _, title, _ in expected])

        for page, title, options in expected:
            for text in (pages[f"ffmpeg-{page}"], pages["ffmpeg-all"]):
                section = re.search(rf'^\.SS "{title}"$(.*?)^\.S[SH]', text, flags=re.M | re.S)
                self.assertTrue(section, f"ffmpeg-{page} lacks {title}")
                for option in options:
                    self.assertRegex(section[1], rf"\\fB-?{option}\\fR", title)
        for document in (ROOT / "docs").glob("*.md"):
            self.assertIn(f"ffmpeg-acq-{document.stem}", pages)
        self.assertEqual(run(peer("groff"), "-k", "-man", "-Tutf8", "-z", "-wmac", *folder.glob("man7/*")).log, "")

    def test_examples(self):
        prefix = self.dir / "prefix"
        make("install", f"PREFIX={prefix}")
        examples = prefix / "share/doc/ffmpeg-acq/examples"
        flags = [f"{name}={' '.join(toolchain(name))}" for name in ("CC", "CFLAGS", "LDFLAGS")]
        self.execute("make", "-f", examples / "Makefile", *flags,
                     env=clean_environment(PKG_CONFIG_PATH=prefix / "lib/pkgconfig"))
        self.link_statically(prefix, examples / "read_metadata.c", "read_static")

        for clip in ("pull.mxf", "pull.mov"):
            self.execute("./write_metadata", clip)
            for reader in ("./read_metadata", "./read_static"):
                text = self.execute(reader, clip).text
                self.assertEqual(re.findall(r"acq.focus_distance_m=(.*)", text),
                                 [f"{tenths / 10:g}" for tenths in range(10, 35)])
                self.assertRegex(text, r"frame 24\n(  acq\..*\n){5}  focused at 11.2 ft\n$")
        self.execute(prefix / "bin/ffmpeg", *"-i pull.mxf -map 0:d -c copy -frames:d 1 sets.klv".split())
        self.assertEqual(self.execute("./parse_rdd18", input=(self.dir / "sets.klv").read_bytes()).text,
                         "f_number=2.8\nfocus_distance_m=1\niso=800\n")

    def link_statically(self, prefix, source, program):
        """With only what pkg-config says of libavformat, which must bring libacq along."""
        flags = pkg_config(prefix, "--static", "--cflags", "--libs", "libavformat")
        flags = [f"-l:lib{flag[2:]}.a" if flag[2:] in LIBRARIES else flag for flag in flags]
        self.execute(*toolchain("CC"), *toolchain("LDFLAGS"), "-s", "-o", program, source, *flags)
        self.assertNotRegex(dynamic_section(self.dir / program), "libav|libacq")
