"""A Sony MP4's metadata goes to ST 436, where other programs look for it, unless that cannot hold it."""

from acq import sony_clip
from harness import peer, sample
from mxf.mxf_file import Mxf
from mxf.test_write import D10
from write.counting import DV, MPEG2, CountingCase, sets

MAPS = (), ("-map", "0")


class Sony(CountingCase):
    def iso_in_mediainfo(self, name):
        text = self.execute(peer("mediainfo"), "--ParseSpeed=1", name).text
        return [line.split()[-1] for line in text.splitlines() if line.startswith("ISOSensitivity_FirstFrame")]

    def isos(self, name):
        return self.ffmpeg("-i", name, "-fields", "iso", "-f", "acq_csv", "-").text.split()[1:]

    def test_with_and_without_map(self):
        (self.dir / "in.MP4").write_bytes(sony_clip.clip())
        for maps in MAPS:
            for video in ("-c", "copy"), MPEG2, DV, D10:
                with self.subTest((maps, video[-1])):
                    self.ffmpeg("-i", "in.MP4", *maps, *video, "out.mxf")
                    out = Mxf(self.read("out.mxf"))
                    self.assertEqual({(bool(unit.anc), bool(unit.system)) for unit in out.units},
                                     {(video is not D10, video is D10)})
                    self.assertEqual(self.isos("out.mxf"), [str(n) for n in range(100, 140)])
                    self.assertEqual(self.iso_in_mediainfo("out.mxf"), [] if video is D10 else ["100"])

    def test_a_real_camera(self):
        for maps in MAPS:
            self.ffmpeg("-i", sample("rdd18/sony_a6700_wrapped.mp4"), *maps, *MPEG2, "out.mxf")
            self.assertEqual(len(self.carried("out.mxf", "anc")), 12)
            self.assertEqual(self.iso_in_mediainfo("out.mxf"), ["32000"])

    def test_a_frame_too_large_for_anc(self):
        for first in 0, 5, 20, 290:
            frames = [sets(n, 70000 * (n == first)) for n in range(300)]
            name = self.clip("mp4", frames)
            for video in MPEG2, (*DV, "-t", "1"):
                with self.subTest((first, video[-1])):
                    self.ffmpeg("-i", name, "-map", "0", *video, "out.mxf")
                    count = len(Mxf(self.read("out.mxf")).units)
                    result = self.ffmpeg("-i", "out.mxf", "-f", "rdd18", "-")
                    self.assertEqual((result.log, len(result.data)), ("", len(b"".join(frames[:count]))))
                    self.assertEqual(self.isos("out.mxf"), [str(100 + n) for n in range(count)])
