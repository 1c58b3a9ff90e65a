"""scripts/demo.sh, in a build folder of its own."""

import os

from harness import BUILD, ROOT, sample
from tables.table_case import TableCase, column


class Demo(TableCase):
    def demo(self, *args, **options):
        if not (self.dir / "bin").exists():
            (self.dir / "bin").symlink_to(BUILD / "bin")
        result = self.execute(ROOT / "scripts/demo.sh", *args, env={**os.environ, "BUILD": str(self.dir)}, **options)
        lines = [line.split() for line in result.text.splitlines() if line.startswith(("frame", " "))]
        return result, [dict(zip(lines[0], line)) for line in lines[1:]]

    def assert_dv50_and_picture(self, height):
        video = self.probe("-show_streams", "demo/dv50.mxf")["streams"][0]
        self.assertEqual((video["codec_name"], video["pix_fmt"], video["height"]), ("dvvideo", "yuv422p", height))
        if "drawtext" in self.ffmpeg("-filters").text:
            strip = self.stock_ffmpeg("-i", "demo/dailies.png", "-vf", "crop=iw:38:0:ih-38", "-pix_fmt", "gray",
                                      "-f", "rawvideo", "-").data
            self.assertGreater(sum(value > 200 for value in strip), 300)

    def sharpness(self, frame, area):
        pixels = self.stock_ffmpeg("-i", "demo/dv50.mxf", "-vf", f"select=eq(n\\,{frame}),crop={area}",
                                   "-frames:v", "1", "-pix_fmt", "gray", "-f", "rawvideo", "-").data
        return sum((a - b) ** 2 for a, b in zip(pixels, pixels[1:]))

    def test_focus_pull(self):
        result, rows = self.demo()
        self.assertEqual(result.log, "")
        focus = [float(value) for value in column(rows, "focus_distance_m")]
        self.assertEqual((len(focus), focus[0], focus[-1]), (25, 1, 8))
        self.assertEqual(focus, sorted(focus))
        self.assertEqual({(row["f_number"], row["iso"]) for row in rows}, {("2.8", "800")})
        self.assert_dv50_and_picture(576)
        near, far = "200:100:80:240", "200:100:460:80"
        self.assertGreater(self.sharpness(0, near), 3 * self.sharpness(24, near))
        self.assertGreater(self.sharpness(24, far), 3 * self.sharpness(0, far))

    def test_other_rates(self):
        for rate, name, height, frames in (("50", "a clip.mxf", 576, [0, 2, 4, 6]),
                                           ("60000/1001", "b.mp4", 480, [0, 2, 4, 6]),
                                           ("24000/1001", "c.mxf", 480, [0, 1, 2, 2, 3, 4, 5, 6, 6, 7])):
            with self.subTest(rate):
                table = self.save("frame,iso\n" + "".join(f"{n},{100 + n}\n" for n in range(8)))
                video = self.video("plain.mxf", 8, rate, "-timecode", "01:00:00:20")
                self.attach(video, table, name, "-framerate", rate)
                shown = [int(value) - 100 for value in column(self.demo(name)[1], "iso")]
                self.assertEqual(len(shown), len(frames))
                self.assertLessEqual(max(abs(a - b) for a, b in zip(shown, frames)), 1 if name == "c.mxf" else 0)
                self.assert_dv50_and_picture(height)

    def test_camera_file(self):
        rows = self.demo(sample("rdd18/sony_xavc_anc.mxf"))[1]
        self.assertEqual({(row["f_number"], row["focus_distance_m"]) for row in rows}, {("5.6", "3.1")})
        self.assert_dv50_and_picture(576)

    def test_clips_that_will_not_do(self):
        result, rows = self.demo(self.video("plain.mxf", 2))
        self.assertEqual(rows, [])
        self.assertIn("no lens or camera metadata", result.text)
        self.assertIn("the demo writes", self.demo("demo/dv50.mxf", fails=True)[0].log)
        self.assertIn("is not a file", self.demo("missing.mxf", fails=True)[0].log)
        self.assertIn("has no picture", self.demo(self.save("iso\n1\n"), fails=True)[0].log)
