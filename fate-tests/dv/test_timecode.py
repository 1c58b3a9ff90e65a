"""An output has the time code and date of its first DV frame, whichever container held that."""

import datetime

from dv import frames as f
from dv import tapes

LATER = tapes.DAY + datetime.timedelta(days=3)


class FirstPicture(f.DVCase):
    def setUp(self):
        super().setUp()
        self.write(tapes.recording(9) + tapes.recording(9, timecode=3600, when=LATER))

    def tags(self, name, key="timecode"):
        listing = self.probe("-show_format", "-show_streams", name)
        places = [place.get("tags", {}) for place in (listing["format"], *listing["streams"])]
        return {text.replace(";", ":") for tags in places for found, text in tags.items() if found.lower() == key}

    def test_every_container_and_cut(self):
        for source in ("in.dv", "in.avi", "in.mkv"):
            if source != "in.dv":
                self.ffmpeg("-i", "in.dv", "-c", "copy", "-map_metadata", "-1", source)
            for frame, start in (3, "00:01:00:03"), (12, "00:02:00:03"):
                for name, codec in ("o.mov", "copy"), ("o.mxf", "copy"), ("o.mkv", "mpeg4"), ("o.dv", "dv314"):
                    with self.subTest(source, frame=frame, output=name):
                        self.ffmpeg("-i", source, "-ss", (frame - 0.2) / 29.97, "-an", "-c:v", codec, name)
                        self.assertEqual(self.tags(name), {start})

    def test_each_segment(self):
        self.ffmpeg("-i", "in.dv", "-c", "copy", "-f", "segment", "-segment_frames", "6,12", "%d.mov")
        self.assertEqual([self.tags(f"{n}.mov") for n in range(3)], [{"00:01:00:00"}, {"00:01:00:06"}, {"00:02:00:03"}])

    def test_a_finished_programme_keeps_its_own(self):
        self.ffmpeg("-i", "in.dv", "-c", "copy", "-timecode", "10:00:00:00", "programme.mov")
        self.ffmpeg("-ss", "0.401", "-i", "programme.mov", "-an", "-c", "copy", "o.mxf")
        self.assertEqual(self.tags("o.mxf"), {"10:00:00:12"})

    def test_frames_without_a_time_code_give_none(self):
        self.ffmpeg("-f", "lavfi", "-i", "color=s=720x576:d=0.08", "-pix_fmt", "yuv420p", "-c:v", "dvvideo", "in.avi")
        self.ffmpeg("-i", "in.avi", "-c", "copy", "o.mov")
        self.assertEqual(self.tags("o.mov"), set())

    def test_the_date(self):
        cut = "-ss", "0.401", "-i", "in.dv", "-an", "-c:v", "mpeg4"
        for options, dates in ((("-map_metadata", "0"), {"2003-05-20T14:30:00.000000Z"}), ((), set()),
                               (("-metadata", "creation_time=2001-01-01T00:00:00Z"), {"2001-01-01T00:00:00.000000Z"})):
            self.ffmpeg(*cut, *options, "o.mov")
            self.assertEqual(self.tags("o.mov", "creation_time"), dates)

    def test_subtitles_have_a_cue_a_date(self):
        self.assertEqual(self.ffmpeg("-i", "in.dv", "-f", "acq_srt", "-fields", "dv_recording_date,dv_recording_time",
                                     "-").text,
                         "1\n00:00:00,000 --> 00:00:00,300\n2003-05-17  14:30:00\n\n"
                         "2\n00:00:00,300 --> 00:00:00,600\n2003-05-20  14:30:00\n\n")
