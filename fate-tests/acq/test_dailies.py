"""What a burn-in and an editor need: two tags on every frame, the slate, and the lens in the clip's XML."""

import json
import xml.etree.ElementTree as ET

from acq import sony_clip
from acq.clips import ClipCase
from harness import peer
from read import clip_xml
from tables.logs import parse_ale


class Dailies(ClipCase):
    def setUp(self):
        super().setUp()
        self.write("a.mp4", sony_clip.clip())

    def test_tags_are_the_subtitles_lines(self):
        lines = self.ffmpeg("-i", "a.mp4", "-f", "acq_srt", "-").text.splitlines()[2::4]
        self.assertEqual(lines[26], "10:00:01:01  iso=126")
        self.assertEqual([(tags["acq.timecode"], tags["acq.summary"]) for tags in self.tags("a.mp4")],
                         [(line[:11], line) for line in lines])
        printed = self.ffmpeg("-ss", "1", "-bsf:v", "acq_metadata=iso=50:strip=private", "-i", "a.mp4", "-frames:v", 1,
                              "-vf", "metadata=print:key=acq.summary:file=-", "-f", "null", "-").text
        self.assertIn("acq.summary=10:00:01:00  iso=50\n", printed)

    def test_slate_from_options_or_a_table(self):
        self.write("slate.csv", b"frame,reel,scene,take\n0,B 7,12A,3\n")
        given = ["-metadata", "reel=B 7", "-metadata", "scene=12A", "-metadata", "take=3"]
        for args in given, ["-map", "0", *given], ["-i", "slate.csv", "-map", "0", "-map", "1"]:
            self.ffmpeg("-i", "a.mp4", *args, "-c", "copy", "b.mov")
            stock = json.loads(self.execute(peer("ffprobe"), "-of", "json", "-show_streams", "b.mov").text)
            self.assertEqual([s["tags"].get("reel_name") for s in stock["streams"] if s["codec_tag_string"] == "tmcd"],
                             ["B 7"])
            row, = parse_ale(self.ffmpeg("-i", "b.mov", "-f", "ale", "-").text)[1]
            self.assertEqual([row[name] for name in ("Tape", "Scene", "Take")], ["B 7", "12A", "3"])
        row, = parse_ale(self.ffmpeg("-i", "a.mp4", *given, "-f", "ale", "-").text)[1]
        self.assertEqual((row["Tape"], row["Take"]), ("B 7", "3"))

    def test_the_xml_names_the_new_lens(self):
        lines = clip_xml.document().splitlines(keepends=True)
        for document in b"".join(lines), b"".join(line for line in lines if b"<Lens " not in line):
            self.write("a.mp4", sony_clip.clip(document))
            self.ffmpeg("-i", "a.mp4", "-map", "0", "-c", "copy",
                        "-bsf:d", 'acq_metadata=lens=Helios <44> & "2"', "b.mp4")
            data = self.read("b.mp4")
            root = ET.fromstring(data[data.index(b"<?xml"):data.index(b"</NonRealTimeMeta>")] + b"</NonRealTimeMeta>")
            self.assertEqual([lens.get("modelName") for lens in root.findall("{*}Lens")], ['Helios <44> & "2"'])

    def test_ale_video_format(self):
        for size, name in ("1280x720", "720"), ("2048x1080", "CUSTOM"), ("1440x1080", "1080"), ("720x576", "PAL"):
            self.ffmpeg("-f", "lavfi", "-i", f"color=size={size}", "-frames:v", 1, "-c:v", "mpeg4", "b.mov")
            self.assertEqual(parse_ale(self.ffmpeg("-i", "b.mov", "-f", "ale", "-").text)[0]["VIDEO_FORMAT"], name)
