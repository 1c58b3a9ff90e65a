"""What a command strips or removes is nowhere in its output's bytes, whichever stream its -bsf names."""

from acq import sony_clip
from acq.clips import ClipCase
from acq.sony_clip import GPS, SERIAL
from read.clip_xml import LENS

STRIP = "acq_metadata=strip=gps+serials"
SECRETS = [SERIAL, b"FFFE0A0B0C", *GPS]
COPY = "-map", "0", "-c", "copy"
NUT = "-syncpoints", "timestamped", "-f_strict", "experimental"
# Each muxer that takes metadata, and some that take only the tags.
OUTPUTS = [(*COPY, "out.mp4"), (*COPY, "out.mov"), (*COPY, "-movflags", "empty_moov+use_metadata_tags", "out.mp4"),
           (*COPY, "out.mxf"), (*COPY, "-acq_carriage", "anc+gc", "out.mxf"), (*COPY, "out.ts"),
           (*COPY, *NUT, "out.nut"), (*COPY, "out.mkv"), (*COPY, "out.avi"),
           (*COPY, "-f", "segment", "-segment_time", "1", "out%d.mp4"),
           (*COPY, "out.m3u8"), (*COPY, "-f", "tee", "out.mov|out.ts"), ("-map", "0:v", "-c", "copy", *NUT, "out.nut"),
           ("-map", "0:v", "-map", "0:d", "-c:v", "mpeg4", "out.mov"), ("-raw", "1", "out.csv"), ("out.jsonl",),
           ("out.klv",), ("-map", "0:d:1", "-c", "copy", "-f", "data", "out.bin")]


class SearchCase(ClipCase):
    def found(self, texts, *args, **options):
        """Those of the texts that a command's outputs hold, as bytes, as UTF-16 or in hex."""
        for old in self.dir.glob("out*"):
            old.unlink()
        self.log = self.ffmpeg(*args, **options).log
        data = b"".join(path.read_bytes() for path in self.dir.glob("out*"))
        self.assertTrue(data)
        return [text for text in texts
                if text in data or text.hex().encode() in data or text.decode("latin-1").encode("utf-16-be") in data]


class Strip(SearchCase):
    def setUp(self):
        super().setUp()
        self.write("in.MP4", sony_clip.clip())

    def test_every_muxer(self):
        for output in OUTPUTS:
            with self.subTest(output):
                leaks = self.found(SECRETS + [LENS.encode()], "-i", "in.MP4", *output)
                self.assertTrue(leaks or output[-1] == "out.avi")
                self.assertEqual(self.found(leaks, "-i", "in.MP4", "-bsf:v", STRIP + ":remove=lens", *output), [])

    def test_every_place_for_the_filter(self):
        for before, after in [((), ("-bsf:d", STRIP)), ((), ("-bsf:d:0", STRIP)), ((), ("-bsf:a", STRIP)),
                              ((), ("-bsf", "null," + STRIP)), ((), ("-bsf:d", STRIP, "-bsf:d:1", "null")),
                              ((), ("-bsf:d:0", "acq_metadata=strip=gps", "-bsf:d:1", "acq_metadata=strip=serials")),
                              (("-bsf:d:0", STRIP), ()), (("-bsf:v", STRIP), ())]:
            with self.subTest((before, after)):
                self.assertEqual(self.found(SECRETS, *before, "-i", "in.MP4", *COPY, *after, "out.mov"), [])
                self.assertEqual([tags["acq.iso"] for tags in self.tags("out.mov")], [str(n) for n in range(100, 140)])

    def test_every_input(self):
        for source in (*NUT, "in.nut"), ("in.mxf",), ("-acq_carriage", "anc", "in.mxf"), ("in.ts",):
            self.ffmpeg("-i", "in.MP4", *COPY, *source)
            for output in ("out.mp4",), (*NUT, "out.nut"):
                with self.subTest((source, output)):
                    self.assertEqual(self.found(SECRETS, "-i", source[-1], *COPY, "-bsf:d", STRIP, *output), [])
                    self.assertEqual(self.tags(output[-1])[0]["acq.iso"], "100")

    def test_remove(self):
        texts = [SERIAL, b"ILME", LENS.encode(), b"33:51:36", b"2023-06-28", b"s-log3", b"A001"]
        for options, gone in [("remove=camera", [SERIAL, b"ILME"]), ("lens=", [LENS.encode()]),
                              ("remove=gps_latitude_deg", [b"33:51:36"]),
                              ("remove=date_time|gamma", [b"2023-06-28", b"s-log3"])]:
            left = self.found(texts, "-i", "in.MP4", *COPY, "-bsf:d:0", f"acq_metadata={options}", "out.mxf")
            self.assertEqual(left, [text for text in texts if text not in gone])

    def test_private_leaves_no_xml(self):
        for name in "out.mp4", "out.mxf":
            self.assertEqual(self.found([b"NonRealTime", b"A001", b"ILME-FX3", *GPS], "-i", "in.MP4", *COPY, "-bsf:d",
                                        "acq_metadata=strip=private", name), [b"ILME-FX3"])

    def test_what_is_set_stays(self):
        self.ffmpeg("-i", "in.MP4", *COPY, "-bsf:v", "acq_metadata=remove=camera:strip=gps", "-bsf:d",
                    "acq_metadata=camera=B", "-metadata", "location=+00.0000+000.0000/", "out.mov")
        self.assertEqual(self.tags("out.mov")[0]["acq.camera"], "B")
        self.assertIn(b"+00.0000+000.0000/", self.read("out.mov"))

    def test_other_outputs_stay_whole(self):
        self.assertEqual(self.found(SECRETS, "-i", "in.MP4", *COPY, "-bsf:d", STRIP, "out.mov", *COPY, "whole.mov"), [])
        self.assertEqual([text for text in SECRETS if text not in self.read("whole.mov")], [b"loci"])

    def test_tee(self):
        self.assertEqual(self.found(SECRETS, "-i", "in.MP4", *COPY, "-f", "tee", f"[bsfs/d={STRIP}]out.mov|b.mov"), [])
        self.assertIn(SERIAL, self.read("b.mov"))
        log = self.ffmpeg("-i", "in.MP4", *COPY, "-f", "tee", f"[bsfs/v={STRIP}]c.mov", fails=True).log
        self.assertIn("bsfs/d=", log)

    def test_openexr(self):
        remove = "acq_metadata=remove=camera+lens"
        self.assertIn(f'Put "-bsf:v {remove}" before -i',
                      self.ffmpeg("-i", "in.MP4", "-bsf:v", remove, "out%d.exr", fails=True).log)
        for before in ("-bsf:v", remove), ("-bsf:d", remove):
            self.assertEqual(self.found([b"ILME", LENS.encode(), b"isoSpeed"], *before, "-i", "in.MP4", "-frames", "1",
                                        "out%d.exr"), [b"isoSpeed"])
        self.assertEqual(self.found(SECRETS, "-i", "in.MP4", "-bsf:v", STRIP, "-frames", "1", "out%d.exr"), [])
        self.ffmpeg("-i", "in.MP4", "-bsf:v", STRIP, "-acq_include", "gps", "out%d.exr", fails=True)
        self.assertIn("-bsf:v", self.ffmpeg("-bsf:d", "acq_metadata=iso=5", "-i", "in.MP4", "out%d.exr").log)
        self.assertIn("before -i", self.ffmpeg("-i", "in.MP4", "-bsf:v", "acq_metadata=iso=5", "out%d.exr",
                                               fails=True).log)

    def test_a_table_of_dv_frames_is_refused(self):
        self.ffmpeg("-f", "lavfi", "-i", "color=size=720x576:duration=0.04", "-pix_fmt", "yuv411p", "tape.dv")
        remove = "-bsf:v", "acq_metadata=remove=date_time"
        for args in ("-i", "tape.dv", *remove), (*remove, "-i", "tape.dv"), ("-i", "tape.dv", "-map_metadata", "-1"):
            self.assertIn("-fields", self.ffmpeg(*args, "out.csv", fails=True).log)
        self.assertIn("keeps its packs", self.ffmpeg("-i", "tape.dv", *remove, "-c", "copy", "out.mov").log)

    def test_warnings(self):
        def log(*args, name="out.mov"):
            return self.ffmpeg("-i", "in.MP4", *args, name).log

        self.assertIn("keeps its SEI", log(*COPY, "-bsf:d", STRIP))
        self.assertIn("keeps its contents", log("-attach", "in.MP4", "-metadata:s:t", "mimetype=a/b", "-c", "copy",
                                                "-bsf:v", STRIP, name="out.mkv"))
        self.assertEqual(log("-map", "0", "-c:v", "mpeg4", "-threads", "1", "-bsf:d", STRIP), "")
        self.assertEqual(log(*COPY, "-bsf:d", "acq_metadata=iso=5"), "")
        self.assertIn("no metadata is mapped", log("-map", "0:v", "-c", "copy", "-bsf:d", "acq_metadata=iso=5"))
        self.assertIn("sets no value", log(*COPY, "-bsf:d:0", "acq_metadata=iso=5"))
