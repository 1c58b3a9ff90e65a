"""The dv314 encoder as ffmpeg's users meet it."""

import re

from harness import BUILD, Case, series

NTSC = "testsrc2=s=720x480:r=30000/1001,format=yuv411p"
PAL_422 = "testsrc2=s=720x576:r=25,format=yuv422p"


class Encoder(Case):
    def encode(self, source, *options, frames=1, **keywords):
        return self.ffmpeg("-f", "lavfi", "-i", source, "-frames:v", frames, *options, **keywords)

    def raw(self, source, *options, frames=1):
        return self.encode(source, *options, "-f", "rawvideo", "-", frames=frames).data

    def pictures(self, source, *options):
        """(is wide, is interlaced, is top field first) of each frame, from its VSC pack."""
        data = self.raw(source, "-c:v", "dv314", *options)
        packs = [data[start + 453:start + 458] for start in range(0, len(data), 120000)]
        self.assertEqual({pack[0] for pack in packs}, {0x61})
        return [(pack[2] & 7 == 2, bool(pack[3] & 0x10), not pack[3] & 0x40) for pack in packs]

    def test_is_the_first_choice(self):
        for options in (["a.dv"], ["-c:v", "dv314", "a.mov"], ["-c:v", "dv314", "a.avi"], ["-c:v", "dv314", "a.mxf"]):
            with self.subTest(options[-1]):
                self.assertIn("dvvideo (dv314)", self.encode(PAL_422, "-v", "info", *options).log)
                decoded = self.stock_ffmpeg("-i", options[-1], "-an", "-f", "rawvideo", "-").data
                self.assertEqual(len(decoded), 720 * 576 * 2)

    def test_stock_decodes_noise_without_complaint(self):
        noise = "color=gray:s=720x576:r=25,format={},noise=alls=100:allf=t+u,noise=alls=100"
        for pixels in ("yuv411p", "yuv420p", "yuv422p"):
            with self.subTest(pixels):
                self.assertEqual(self.encode(noise.format(pixels), "-c:v", "dv314", "a.mov").log, "")
                decoded = self.stock_ffmpeg("-err_detect", "+explode", "-i", "a.mov", "-f", "null", "-")
                self.assertEqual(decoded.log, "")

    def test_presets_differ_and_medium_is_the_default(self):
        outputs = {preset: self.raw(NTSC, "-c:v", "dv314", "-preset", preset)
                   for preset in ("fast", "medium", "slow", "veryfast")}
        self.assertEqual(len(set(outputs.values())), 3)
        self.assertEqual(outputs["veryfast"], outputs["fast"])
        self.assertEqual(self.raw(NTSC, "-c:v", "dv314"), outputs["medium"])

    def test_stock_options_are_accepted(self):
        result = self.encode(NTSC, "-flags", "+ildct", "-quant_deadzone", "0", "a.dv")
        self.assertEqual(result.log, "")

    def test_dv100_is_stock(self):
        one, frame, slices = ("-threads", 1), ("-threads", 2), ("-threads", "auto", "-thread_type", "slice")
        # In 720p, stock's channel numbers depend on which frame thread gets a picture.
        for source, settings in (("s=960x720:r=50", (one, slices)), ("s=1440x1080:r=25", (one, frame, slices))):
            options = ("-pix_fmt", "yuv422p", "-flags", "+ildct")
            want = self.raw("testsrc2=" + source, "-c:v", "dvvideo", *one, *options, frames=2)
            for threads in settings:
                with self.subTest(source=source, threads=threads):
                    got = self.raw("testsrc2=" + source, "-c:v", "dv314", *threads, *options, frames=2)
                    self.assertEqual(got, want)

    def test_field_order_is_stocks(self):
        cases = [("", (), False), (",setfield=bff", (), False), (",setfield=tff", (), True),
                 ("", ("-flags", "+ildct"), False), ("", ("-field_order", "bb"), False)]
        if series() < (9, 0):  # which has no -top
            cases += [("", ("-top", 1), True), ("", ("-flags", "+ildct", "-top", 0), False)]
        for filters, options, top_first in cases:
            for codec in "dv314", "dvvideo":
                with self.subTest(filters=filters, options=options, codec=codec):
                    self.assertEqual(self.pictures(NTSC + filters, *options, "-c:v", codec), [(False, True, top_first)])

    def test_field_order_option_marks_frames_and_container(self):
        for filters, order, marks in ((",setfield=tff", "progressive", (False, False)), ("", "tb", (True, True)),
                                      (",setfield=tff", "bt", (True, False)), ("", "unknown", (True, False))):
            with self.subTest(order):
                self.assertEqual(self.pictures(NTSC + filters, "-field_order", order)[0][1:], marks)
                self.encode(NTSC + filters, "-c:v", "dv314", "-field_order", order, "a.mov")
                self.assertEqual(self.probe("-show_streams", "a.mov")["streams"][0]["field_order"],
                                 order.replace("unknown", "bt"))

    def test_aspect_option_wins(self):
        for frames, option, is_wide in (("", "16:9", True), (",setdar=4/3", "16:9", True),
                                        (",setdar=16/9", "4:3", False)):
            with self.subTest(frames=frames, option=option):
                self.assertEqual(self.pictures(NTSC + frames, "-aspect", option)[0][0], is_wide)

    def test_the_advice_for_a_wrong_format_works(self):
        for source, height in (("s=640x360:r=50", 576), ("s=320x240:r=24", 480), ("s=720x480:r=30000/1001", 480),
                               ("s=960x720:r=50", 720)):
            with self.subTest(source):
                log = self.encode("testsrc2=" + source, "-pix_fmt", "yuv420p", "a.dv", fails=True).log
                filters = re.search(r"DV has no .* Use -vf (\S+)", log).group(1)
                self.encode("testsrc2=" + source, "-vf", filters, "a.dv", frames=2)
                self.assertEqual(self.probe("-show_streams", "a.dv")["streams"][0]["height"], height)

    def test_without_kernels_it_names_the_faster_encoder_once(self):
        def advice(*options, size="720x576"):
            source = f"testsrc2=s={size}:r=25,format=yuv422p"
            return self.encode(source, "-v", "info", *options, "a.mov", frames=2).log.count("-c:v dvvideo is faster")

        ours = "-c:v", "dv314", "-preset", "fast"
        for threads in ("-threads", 1), ("-threads", 2), ("-threads", 2, "-thread_type", "slice"):
            self.assertEqual(advice("-cpuflags", 0, *ours, *threads), 1)
        self.assertEqual(advice("-cpuflags", 0, *ours, size="1440x1080"), 0)  # DV100 is dvvideo's anyway
        if "#define HAVE_X86ASM 1" in (BUILD / "obj/config.h").read_text():
            self.assertEqual(advice("-cpuflags", "sse4.1", *ours), 0)

    def test_another_rate_is_a_warning(self):
        for threads in (1, 2):
            log = self.encode("testsrc2=s=720x576:r=24", "-c:v", "dv314", "-threads", threads, "a.mov", frames=3).log
            self.assertEqual(log.count("Use -vf fps=25/1"), 1)
        self.assertEqual(self.probe("-show_streams", "a.mov")["streams"][0]["r_frame_rate"], "24/1")
