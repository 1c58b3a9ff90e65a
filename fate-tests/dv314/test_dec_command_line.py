"""dv314 from the command line, beside stock dvvideo."""

import re

import harness

CPU_PATHS = ([], ["-cpuflags", "0"])
# Stock's NEON IDCT rounds differently from its C and x86 code, which dv314 follows.
WITHOUT_NEON = ["-cpuflags", "0"] if "ARCH_AARCH64 1" in (harness.BUILD / "obj/config.h").read_text() else []
SAMPLES = ["pal420_stype1.dv", "qt_dv-pal-progressive.mov", "qt_dvcpro-pal-interlaced.mov", "sony_drop_frame.dv",
           "sony_good_quality.dv", "sony_head_clog.dv", "sony_perfect.dv", "sony_subcode_errors.dv"]
# Their first copy of the control pack is lost, which stock takes to mean progressive.
MISREAD_BY_STOCK = {"sony_head_clog.dv", "sony_drop_frame.dv"}
DAMAGE_TAGS = ("dv.concealed_macroblocks", "dv.error_macroblocks", "dv.broken_segments")


class Decoder(harness.Case):
    def hashes(self, path, *options, ffmpeg=None):
        result = (ffmpeg or self.ffmpeg)(*options, "-i", path, "-an", "-f", "framemd5", "-")
        hashes = [line.split()[-1] for line in result.text.splitlines() if not line.startswith("#")]
        self.assertTrue(hashes)
        return hashes

    def frames(self, path, *options):
        """Each frame's time, format, aspect, field order, type, colour properties and checksum."""
        log = self.ffmpeg("-v", "info", *WITHOUT_NEON, *options, "-i", path, "-an", "-vf", "showinfo",
                          "-f", "null", "-").log
        frames = re.findall(r" (pts:.*?) (fmt:.*? checksum:\w+).*?(color_range:[^\n]*)", log, re.DOTALL)
        self.assertTrue(frames)
        return frames

    def make(self, name, size, rate, pix_fmt):
        self.ffmpeg("-f", "lavfi", "-i", f"testsrc2=s={size}:r={rate}", "-frames", 2, "-pix_fmt", pix_fmt,
                    "-c:v", "dvvideo", "-f", "rawvideo", name)
        return self.dir / name

    def damage(self, path):
        return [tuple(frame.get("tags", {}).get(name) for name in DAMAGE_TAGS)
                for frame in self.probe("-show_frames", "-select_streams", "v", path)["frames"]]

    def test_samples_have_the_pixels_of_debians_ffmpeg(self):
        for name in SAMPLES:
            path = harness.sample(f"dv/{name}")
            want = self.hashes(path, "-apply_cropping", "0", ffmpeg=self.stock_ffmpeg)
            for cpu in CPU_PATHS:
                with self.subTest(name=name, cpu=cpu):
                    self.assertEqual(self.hashes(path, *cpu, "-apply_cropping", "0", "-c:v", "dv314"), want)

    def test_frame_properties_equal_stocks(self):
        for name in sorted(set(SAMPLES) - MISREAD_BY_STOCK):
            path = harness.sample(f"dv/{name}")
            self.assertEqual(self.frames(path, "-c:v", "dv314"), self.frames(path, "-c:v", "dvvideo"), name)

    def test_a_whitelist_written_for_stock_lets_it_in(self):
        path = self.make("a.dv", "720x576", 25, "yuv420p")
        self.assertEqual(self.hashes(path, "-codec_whitelist", "dvvideo"), self.hashes(path))
        self.ffmpeg("-codec_whitelist", "h264", "-i", path, "-f", "null", "-", fails=True)

    def test_is_the_first_choice(self):
        path = self.make("a.dv", "720x576", 25, "yuv420p")
        self.assertIn("dvvideo (dv314) ->", self.ffmpeg("-v", "info", "-i", path, "-f", "null", "-").log)

    def test_dv100_lowres_and_other_idcts_go_to_stock(self):
        hd = self.make("hd.dv", "1440x1080", 25, "yuv422p")
        sd = self.make("sd.dv", "720x480", "30000/1001", "yuv411p")
        for path, options in ((hd, []), (hd, ["-lowres", 1]), (sd, ["-lowres", 2]), (sd, ["-idct", "int"])):
            want = self.hashes(path, *options, "-c:v", "dvvideo")
            for threads in (["-threads", 1], ["-threads", 2], ["-threads", 2, "-thread_type", "slice"]):
                with self.subTest(path=path.name, options=options, threads=threads):
                    self.assertEqual(self.hashes(path, *options, *threads, "-c:v", "dv314"), want)

    def test_follows_changes_of_format(self):
        parts = [self.make(f"{i}.dv", *format) for i, format in enumerate([
            ("720x576", 25, "yuv420p"), ("720x480", "30000/1001", "yuv422p"), ("1440x1080", 25, "yuv422p"),
            ("720x576", 25, "yuv411p"), ("720x480", "30000/1001", "yuv411p")])]
        (self.dir / "all.dv").write_bytes(b"".join(part.read_bytes() for part in parts))

        def pictures(path, *options):
            # ffmpeg gives every frame the stream's first aspect.
            return [re.sub(r"sar:\S+", "", frame[1]) for frame in self.frames(path, *options)]

        want = [picture for part in parts for picture in pictures(part, "-c:v", "dvvideo")]
        self.assertEqual(len(want), 10)
        for options in (["-threads", 1], ["-threads", 3, "-conceal", "previous"]):
            self.assertEqual(pictures("all.dv", *options), want)

    def test_damage_of_real_tapes_is_counted(self):
        self.assertEqual(self.damage(harness.sample("dv/sony_head_clog.dv")), [("810", "0", "270")])
        self.assertEqual(self.damage(harness.sample("dv/sony_drop_frame.dv")), [("1350", "0", "0")])
        self.assertEqual(self.damage(harness.sample("dv/sony_perfect.dv")), [(None, None, None)])

    def test_a_damaged_frame_logs_one_line(self):
        path = self.make("a.dv", "720x576", 25, "yuv420p")
        data = bytearray(path.read_bytes())
        for block in (7, 8, 12):
            data[144000 + 80 * block + 3] |= 0xf0
        path.write_bytes(data)
        self.assertEqual(self.damage(path), [(None, None, None), ("0", "3", "2")])
        lines = self.ffmpeg("-i", path, "-f", "null", "-").log.splitlines()
        self.assertEqual(len(lines), 1, lines)
        self.assertIn("from byte 560", lines[0])
        self.assertIn("corrupt decoded frame", self.ffmpeg("-xerror", "-i", path, "-f", "null", "-", fails=True).log)

    def test_a_damaged_first_frame_logs_one_line(self):
        log = self.ffmpeg("-i", harness.sample("dv/sony_head_clog.dv"), "-an", "-f", "null", "-").log
        self.assertEqual(log.count("Damaged frame"), 1, log)


class Kernels(harness.Case):
    def checkasm(self, name):
        log = self.execute(harness.BUILD / "obj/tests/checkasm/checkasm", f"--test={name}", 314).log
        if "all 0 tests" in log or "no tests to perform" in log:
            self.skipTest("this build or CPU has no DV assembly")
        self.assertRegex(log, r"all \d+ tests passed")

    def test_decoder(self):
        self.checkasm("dv314dec")

    def test_encoder(self):
        self.checkasm("dv314enc")
