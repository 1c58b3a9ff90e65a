"""The clip's XML in outputs, and what else a reader like Gyroflow's needs."""

import re
import struct
from xml.etree import ElementTree

from harness import manual, peer
from acq import sony_clip
from acq.clips import ClipCase
from libacq.sets import camera, iso, item
from read import clip_xml, mp4, mxf

COPY = "-map", "0", "-c", "copy"
ENCODE = "-map", "0:v", "-map", "0:d", "-c:v", "mpeg2video"
SONY_ANC_KEY = bytes.fromhex("060e2b34010201010d01030117010201")


class XmlCase(ClipCase):
    def setUp(self):
        super().setUp()
        self.write("in.MP4", sony_clip.clip())

    def xml(self, name):
        found = re.findall(rb"<\?xml.*?</NonRealTimeMeta>\n", self.read(name), re.S)
        self.assertLess(len(found), 2)
        return found[0] if found else None


class Xml(XmlCase):
    def cut(self, *args):
        self.ffmpeg(*args)
        return self.stated(args[-1])

    def stated(self, name):
        """The duration; the rate and entries of the time code table; the frames of the marks."""
        root = ElementTree.fromstring(self.xml(name))
        duration, table = root.find("{*}Duration"), root.find("{*}LtcChangeTable")
        return (None if duration is None else int(duration.get("value")),
                None if table is None else [table.get("tcFps"), table.get("halfStep"),
                                            *(f"{change.get('frameCount')}={change.get('value')}" for change in table)],
                [int(mark.get("frameCount")) for mark in root.findall(".//{*}KlvPacket")])

    def test_a_copy_changes_no_byte(self):
        for options in (), ("-acq_carriage", "anc"):
            self.assertEqual(self.ffmpeg("-i", "in.MP4", *COPY, *options, "a.mxf").log, "")
            self.ffmpeg("-i", "a.mxf", *COPY, "b.mxf", *COPY, "c.mov", *COPY, "-movflags", "faststart", "d.mp4")
            for name in "a.mxf", "b.mxf", "c.mov", "d.mp4":
                self.assertEqual(self.xml(name), clip_xml.document(), name)
        self.stock_ffmpeg("-xerror", "-i", "a.mxf", "-map", "0:v", "-f", "null", "-")
        self.assertEqual(self.execute(peer("mediainfo"), "--Inform=Video;%FrameCount%", "a.mxf").text, "40\n")

    def test_sidecar_goes_in(self):
        self.write("C0001.MP4", sony_clip.clip(None))
        self.write("C0001M01.XML", clip_xml.document())
        self.ffmpeg("-i", "C0001.MP4", *COPY, "out.mxf")
        self.assertEqual(self.xml("out.mxf"), clip_xml.document())

    def test_cuts(self):
        exact = 20, ["25", "false", "0=15000010", "19=09010010"], [15]
        from_key_frame = 28, ["25", "false", "0=12000010", "27=14010010"], [18]
        self.ffmpeg("-i", "in.MP4", *COPY, "in.mxf")
        for source in "in.MP4", "in.mxf":
            for name in "out.mp4", "out.mxf":
                self.assertEqual(self.cut("-ss", "0.6", "-t", "0.8", "-i", source, *ENCODE, name), exact)
        for output in (("out.mxf",), ("-avoid_negative_ts", "make_zero", "out.mp4"),
                       ("-movflags", "empty_moov", "out.mp4"),
                       ("-movflags", "frag_keyframe", "-avoid_negative_ts", "make_zero", "out.mp4")):
            self.assertEqual(self.cut("-ss", "0.6", "-i", "in.MP4", *COPY, *output), from_key_frame, output)
        self.assertEqual(self.cut("-ss", "0.6", "-i", "in.MP4", *COPY, "out.mp4"),
                         (25, ["25", "false", "0=15000010", "24=14010010"], [15]))
        self.assertEqual(self.execute(peer("exiftool"), "-s3", "-XML:DurationValue", "out.mp4").text, "25\n")

    def test_segments(self):
        self.ffmpeg("-i", "in.MP4", *COPY, "-f", "segment", "-segment_frames", "24", "%d.mxf")
        self.assertEqual([self.stated("0.mxf"), self.stated("1.mxf")],
                         [(24, ["25", "false", "0=00000010", "23=23000010"], [0]),
                          (16, ["25", "false", "0=24000010", "15=14010010"], [6])])

    def test_new_rate_and_time_code(self):
        self.assertEqual(self.cut("-i", "in.MP4", *ENCODE, "-vf", "fps=50", "out.mxf"),
                         (80, ["25", "true", "0=00000010", "79=14810010"], [0, 60]))
        self.assertEqual(self.cut("-ss", "0.6", "-i", "in.MP4", *ENCODE, "-vf", "fps=30000/1001", "-timecode",
                                  "01:00:59;20", "out.mov"), (30, ["30", "false", "0=60590001", "29=61000101"], [18]))

    def test_slow_motion_counts_whole_frames(self):
        self.ffmpeg("-i", "in.MP4", *ENCODE, "-vf", "fps=50", "fifty.mxf")
        self.assertEqual(self.cut("-i", "fifty.mxf", *ENCODE, "-vf", "setpts=2*PTS", "-r", "25", "out.mov")[:2],
                         (80, ["25", "false", "0=00000010", "79=04030010"]))

    def test_a_cut_without_pictures(self):
        self.assertEqual(self.cut("-i", "in.MP4", "-ss", "0.6", "-map", "0:d:1", "-c", "copy", "out.mp4"),
                         (25, ["25", "false", "0=15000010", "24=14010010"], [15]))

    def slate(self, name):
        return {tuple(tags.get(f"acq.{key}") for key in ("lens", "reel", "take")) for tags in self.tags(name)}

    def test_a_join_states_what_is_true_of_all_clips(self):
        self.write("b.MP4", sony_clip.clip(clip_xml.document(lens="B").replace(b'content="3"', b'content="4"')))
        self.write("same.txt", b"file in.MP4\nfile in.MP4\n")
        self.write("list.txt", b"file in.MP4\nfile b.MP4\n")
        self.assertEqual(self.ffmpeg("-f", "concat", "-i", "same.txt", *COPY, "out.mp4").log, "")
        self.assertEqual((self.slate("out.mp4"), self.stated("out.mp4")[0]), ({(clip_xml.LENS, "A001", "3")}, 80))
        for *args, name in [("-f", "concat", "-i", "list.txt", *COPY, "out.mp4"),
                            ("-f", "concat", "-i", "list.txt", *ENCODE, "out.mxf"),
                            ("-f", "concat", "-i", "list.txt", *COPY, "-f", "tee", "out.mxf"),
                            ("-ss", "2", "-f", "concat", "-i", "list.txt", *ENCODE, "out.mov"),
                            ("-i", "in.MP4", "-i", "b.MP4", "-filter_complex", "concat", "-map", "0:d:1", "-map",
                             "1:d:1", "-c:v", "mpeg4", "out.mov")]:
            with self.subTest(args):
                self.assertEqual(self.ffmpeg(*args, name).log.count("clips differ in lens, take,"), 1)
                self.assertEqual(self.slate(name), {(None, "A001", None)})
                self.assertEqual(self.read(name).count(b"</NonRealTimeMeta>"), 1)

    def test_a_pipe_gets_only_what_is_known(self):
        for options, want in (("-f", "mxf"), (None, ["25", "false", "0=12000010"], [18])), (
                ("-f", "mp4", "-movflags", "empty_moov"), (None, None, [])):
            self.write("out", self.ffmpeg("-ss", "0.6", "-i", "in.MP4", *COPY, *options, "-").data)
            self.assertEqual(self.stated("out"), want)


class Gyroflow(XmlCase):
    """telemetry-parser's rules, by its source."""

    def model(self, name):
        found = re.search(rb'manufacturer="Sony".{0,1000}?modelName="(.*?)"', self.read(name), re.S)
        return found and found[1].decode()

    def test_a_sony_camera_gets_an_xml(self):
        for text, want in (b"ILCE-7SM3 4455667", "ILCE-7SM3"), (b'Sony FX6"/>', "FX6"), (b"Canon C300", None):
            for name in "out.mp4", "out.mxf":
                self.clip(name, [iso(1)] + [camera(item(0x8114, text))] * 2, "-timecode", "01:00:00:00")
                self.assertEqual(self.model(name), want)
                if want:
                    self.assertNotIn(b"4455667", self.xml(name))
                    self.assertEqual([element.get("value") for element in ElementTree.fromstring(self.xml(name)).iter()
                                      if element.get("value")], ["3", "00000001", "02000001"])
        self.write("bare.MP4", sony_clip.clip(None))
        self.ffmpeg("-i", "bare.MP4", *COPY, "-movflags", "empty_moov", "out.mp4")
        self.assertEqual(self.model("out.mp4"), "ILME-FX3")

    def test_anc_elements_have_sonys_key(self):
        self.ffmpeg("-i", "in.MP4", *COPY, "-acq_carriage", "anc", "a.mxf")
        self.ffmpeg("-i", "a.mxf", *COPY, "b.mxf")
        for name in "a.mxf", "b.mxf":
            elements = [part for part in mxf.split(self.read(name)) if part.startswith(SONY_ANC_KEY)]
            self.assertEqual([self.frame_of(element) for element in elements], list(range(sony_clip.FRAMES)))
            data = self.stock_ffmpeg("-i", name, "-map", "0:d", "-c", "copy", "-f", "data", "-").data
            self.assertEqual(data, b"".join(element[20:] for element in elements))

    def frame_of(self, data):
        return struct.unpack(">H", re.search(rb"\x81\x0b\x00\x02(..)", data, re.S)[1])[0] - 100

    def first_sample(self, name):
        """By the sample table alone, with no regard to edit lists."""
        data = self.read(name)
        moov = next(box for box in mp4.children(data) if box[4:8] == b"moov")
        track = next(box for box in mp4.children(moov[8:]) if b"rtmd" in box)
        return self.frame_of(data[struct.unpack_from(">I", track, track.index(b"stco") + 12)[0]:])

    def first_picture(self, name):
        return round((self.stock_ffmpeg("-i", name, "-frames:v", "1", "-f", "rawvideo", "-").data[0] - 16) / 4)

    def test_the_recommended_trim(self):
        trim = re.search(r"^ffmpeg (-ss .* -c copy .*trimmed.mp4)$", "".join(manual.blocks("docs/recipes.md")), re.M)[1]
        for start, first in ("0.4", 0), ("0.92", 12), ("0.96", 24):
            log = self.ffmpeg(*trim.replace("0.4", start).replace("clip.MP4", "in.MP4").split()).log
            self.assertEqual((self.first_sample("trimmed.mp4"), self.first_picture("trimmed.mp4"), log),
                             (first, first, ""))

    def test_hidden_pictures_get_a_warning(self):
        log = self.ffmpeg("-ss", "0.92", "-i", "in.MP4", *COPY, "out.mp4").log
        self.assertEqual((self.first_sample("out.mp4"), self.first_picture("out.mp4")), (12, 23))
        self.assertRegex(log, "11 frames early.*-avoid_negative_ts make_zero")
