"""Pictures in any pixel format go to DV without an option."""

from dv import frames as f


class PixelFormats(f.DVCase):
    def test_the_format_suits_the_size(self):
        for source, size, expected in (("yuv420p", "720x480", "yuv411p"), ("rgb24", "720x480", "yuv411p"),
                                       ("yuv420p", "720x576", "yuv420p"), ("yuv422p", "720x480", "yuv422p")):
            for name in ("out.dv", "out.avi"):
                with self.subTest(source, size=size, output=name):
                    self.ffmpeg("-f", "lavfi", "-i", f"testsrc=s=64x48:d=0.08,format={source}", "-s", size, "-c:v",
                                "dv314", name)
                    self.assertEqual(self.probe("-show_streams", name)["streams"][0]["pix_fmt"], expected)
