"""What ./configure --gpl adds."""

import csv

from harness import Case, is_gpl

FRAMES = 20
ISO = [str(100 + n) for n in range(FRAMES)]
# Each picture is brighter than the last, so its place shows after lossy coding.
PICTURES = f"nullsrc=s=128x64:d={FRAMES / 25},format=yuv420p,geq=lum=20+10*N:cb=128:cr=128"


class Everyday(Case):
    def setUp(self):
        super().setUp()
        if not is_gpl():
            self.skipTest("not a --gpl build")

    def test_pictures_keep_their_values_through_each_encoder(self):
        (self.dir / "lens.csv").write_text("frame,iso\n" + "".join(f"{n},{iso}\n" for n, iso in enumerate(ISO)))
        self.ffmpeg("-f", "lavfi", "-i", PICTURES, *"-i lens.csv -map 0 -map 1 -c:v mpeg4 -q:v 1 clip.mp4".split())
        for encoder in ("libx264", "libx265 -preset ultrafast", "libsvtav1 -preset 12"):
            with self.subTest(encoder):
                self.ffmpeg(*f"-i clip.mp4 -map 0 -vf reverse -c:v {encoder} out.mp4".split())
                rows = csv.DictReader(self.ffmpeg("-i", "out.mp4", "-f", "acq_csv", "-").text.splitlines())
                levels = self.ffmpeg(*"-i out.mp4 -vf crop=2:2 -f rawvideo -".split()).data[::6]
                self.assertEqual([(row["iso"], round(level / 10) - 2) for row, level in zip(rows, levels, strict=True)],
                                 [(ISO[n], n) for n in reversed(range(FRAMES))])

    def test_default_mp4_is_h264(self):
        self.ffmpeg("-f", "lavfi", "-i", PICTURES, "-vf", "zscale=w=64:h=32", "out.mp4")
        stream = self.probe("-show_streams", "out.mp4")["streams"][0]
        self.assertEqual((stream["codec_name"], stream["width"]), ("h264", 64))

    def test_sound(self):
        self.ffmpeg(*"-f lavfi -i sine=r=48000:d=0.2 -map 0 -map 0 -c:0 libopus -c:1 libmp3lame out.mkv".split())
        streams = self.probe("-show_streams", "out.mkv")["streams"]
        self.assertEqual([each["codec_name"] for each in streams], ["opus", "mp3"])

    def test_protocols_and_licence(self):
        self.assertLessEqual({"https", "tls", "srt"}, set(self.ffmpeg("-protocols").text.split()))
        self.assertIn("GNU General Public License", self.ffmpeg("-L").text)
