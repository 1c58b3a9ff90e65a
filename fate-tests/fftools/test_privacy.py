"""What -map_metadata -1 and the plain command leave out is nowhere in the bytes of any output."""

import struct

from acq import sony_clip
from dv import tapes
from fftools.test_strip import COPY, NUT, OUTPUTS, SECRETS, SearchCase
from harness import sample
from libacq.sets import CAMCORDER, item, rtmd, user, values
from read import clip_xml, mp4

SCRUB = "-map_metadata", "-1"
CLOCK = bytes.fromhex("20230628111543")
DATES = [CLOCK, b"2023-06-28", b"2023:06:28", b"2024:05:06"]
TEXTS = [("-f", "acq_srt", "out.srt"), ("out.csv",), ("out.ale",), ("-f", "opentrackio", "out.json"),
         ("-f", "st291", "out.anc"), ("-frames", "1", "out%d.exr"),
         ("-frames", "1", "-acq_include", "gps+serials", "out%d.exr")]
PLAIN = [("out.mp4",), ("out.mov",), ("out.mxf",), ("-movflags", "empty_moov", "out.mp4")]
A6700_SIZE = 19456
A6700_DATE = struct.pack(">H5B", 2026, 3, 8, 20, 59, 34)


class PrivacyCase(SearchCase):
    def setUp(self):
        super().setUp()
        clock = user(CAMCORDER, item(0xe304, b"\x12" + CLOCK))
        samples = [sony_clip.sample(n) + clock for n in range(sony_clip.FRAMES)]
        self.write("in.MP4", self.wrapped(samples, clip_xml.document()))

    def wrapped(self, samples, xml=None):
        self.ffmpeg("-f", "lavfi", "-i", f"color=s=64x64:d={len(samples) / 25}", "-c:v", "mpeg2video", "-threads", "1",
                    "-timecode", "10:00:00:00", "-metadata", "location=-33.8600+151.2153/", "bare.mov")
        return mp4.with_rtmd(self.read("bare.mov"), samples, xml=xml)

    def camera_clips(self):
        """(name, its serial numbers, its dates) for the real samples. The a6700's F020 has what looks like one."""
        fx3 = sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes()
        serial = values(fx3[28:2751])["camera"].encode()
        yield self.write("fx3.MP4", self.wrapped([fx3] * 5)), [serial], [CLOCK, b"2023-06-28"]
        a6700 = sample("rdd18/sony_a6700_rtmd.bin").read_bytes()
        samples = [a6700[at:at + A6700_SIZE] for at in range(0, len(a6700), A6700_SIZE)]
        yield (self.write("a6700.MP4", self.wrapped(samples)), [b"1202010401181013"],
               [A6700_DATE, bytes.fromhex("202603082059"), b"2026-03-08"])


class Scrub(PrivacyCase):
    def check(self, source, secrets):
        seen = set()
        for output in OUTPUTS + TEXTS:
            if "0:d:1" in output and source != "in.MP4":
                continue
            with self.subTest((source, output)):
                seen.update(self.found(secrets, "-i", source, *output))
                self.assertEqual(self.found(secrets, "-i", source, *SCRUB, *output), [])
        return seen

    def test_every_output(self):
        seen = self.check("in.MP4", SECRETS + DATES)
        self.assertLessEqual({sony_clip.SERIAL, sony_clip.LATITUDE, b"33:51:36", CLOCK, b"2023-06-28"}, seen)

    def test_real_cameras(self):
        for name, serials, dates in self.camera_clips():
            self.assertEqual(self.check(name, serials + dates), {*serials, *dates})

    def test_every_input(self):
        for source in (*NUT, "in.nut"), ("in.mxf",), ("-acq_carriage", "system", "in.mxf"), ("in.ts",):
            self.ffmpeg("-i", "in.MP4", *COPY, *source)
            for output in (*COPY, "out.mp4"), (*COPY, *NUT, "out.nut"), ("out.ale",), ("out.csv",):
                with self.subTest((source, output)):
                    self.assertEqual(self.found(SECRETS + DATES, "-i", source[-1], *SCRUB, *output), [])

    def test_the_lens_values_stay_where_they_are_mapped(self):
        self.ffmpeg("-i", "in.MP4", *COPY, *SCRUB, "out.mp4")
        self.assertEqual([tags["acq.iso"] for tags in self.tags("out.mp4")], [str(n) for n in range(100, 140)])

    def test_no_data_stream_and_no_time_code(self):
        def describe(*options):
            self.ffmpeg("-i", "in.MP4", *options)
            return self.ffprobe("-show_streams", "-show_format", options[-1]).text

        for name in "out.mov", "out.mp4", "out.mxf", "out.mkv":
            for options in ("-c", "copy"), ("-c:v", "mpeg2video"), ("-map", "0:v", "-c", "copy"), (*COPY, "-dn"):
                with self.subTest((name, options)):
                    self.assertIn("10:00:00:00", describe(*options, name))
                    self.assertNotRegex(describe(*options, *SCRUB, name), "10:00:00:00|codec_type=data")


class Plain(PrivacyCase):
    def test_nothing_private_one_line_and_no_warning(self):
        for output in PLAIN:
            for codec in "copy", "mpeg2video":
                with self.subTest((output, codec)):
                    args = "-i", "in.MP4", "-c:v", codec, "-threads", "1", *output
                    # Stock FFmpeg hands the location tag on.
                    secrets = [text for text in SECRETS + DATES if text not in (b"loci", b"\xa9xyz", b"-33.86")]
                    self.assertEqual((self.found(secrets, *args), self.log), ([], ""))
                    self.assertEqual(self.tags(output[-1])[39]["acq.iso"], "139")
                    self.assertEqual(self.ffmpeg("-v", "info", *args).log.count("-map 0 keeps it all"), 1)

    def test_real_cameras_add_little(self):
        for name, serials, dates in self.camera_clips():
            for output in PLAIN:
                with self.subTest((name, output)):
                    args = "-i", name, "-c:v", "mpeg2video", "-threads", "1"
                    self.ffmpeg(*args, "-dn", *output)
                    bare = len(self.read(output[-1]))
                    self.assertEqual((self.found(serials + dates, *args, *output), self.log), ([], ""))
                    tags = self.tags(output[-1])
                    self.assertIn("acq.f_number", tags[-1])
                    self.assertLess(len(self.read(output[-1])) - bare, 1536 + 512 * len(tags))

    def test_opentrackio_has_the_model_alone(self):
        self.assertEqual(self.found([b'"ILME-FX3"', sony_clip.SERIAL], "-i", "in.MP4", "-f", "opentrackio", "out.json"),
                         [b'"ILME-FX3"'])

    def test_a_tape_gives_its_date_only_when_asked(self):
        self.write("in.dv", *tapes.recording(3))
        self.ffmpeg("-i", "in.dv", "-c", "copy", "-metadata", "creation_time=2003-05-17T20:00:00Z", "in.mov")
        for source in "in.dv", "in.mov":
            for output in [("-c:v", "ffv1", "out.mkv"), ("-c:v", "ffv1", "-f", "segment", "out%d.mkv"),
                           ("-c", "copy", "-bsf:v", "dv_metadata=date=none", "out.mkv")]:
                with self.subTest((source, output)):
                    self.assertEqual(self.found([b"2003-05-17"], "-i", source, "-an", *output), [])
        self.ffmpeg("-i", "in.dv", "-an", "-map_metadata", "0", "-c:v", "ffv1", "out.mkv")
        self.assertIn("2003-05-17", self.ffprobe("-show_format", "out.mkv").text)


class Options(PrivacyCase):
    def test_repeated_options_add_up(self):
        texts = [sony_clip.SERIAL, sony_clip.LATITUDE, b"33:51:36", CLOCK, clip_xml.LENS.encode(), b"ILME"]
        edit = "acq_metadata=strip=gps:remove=lens:strip=serials:remove=:remove=date_time"
        for args in [("-i", "in.MP4", *COPY, "-bsf:d", edit, "out.mov"),
                     ("-i", "in.MP4", *COPY, "-bsf:v", "null," + edit, "out.mov"),
                     ("-bsf:d", edit, "-i", "in.MP4", *COPY, "out.mov"),
                     ("-i", "in.MP4", *COPY, "-f", "tee", "[bsfs/d=" + edit.replace(":", "\\\\:") + "]out.mov")]:
            with self.subTest(args):
                self.assertEqual(self.found(texts + [b"\xa9xyz"], *args), [b"ILME"])

    def test_the_date_goes_from_the_items_outside_the_sets(self):
        outside = item(0xf010, b"before") + item(0xf020, b"kkad" + A6700_DATE) + item(0xf030, b"after")
        self.write("in.MP4", self.wrapped([rtmd(sony_clip.sets(n), n, outside) + bytes(9) for n in range(3)]))
        texts = [b"before", A6700_DATE, b"after\xff\xff"]
        for edit, left in ("remove=iso", texts), ("remove=date_time", texts[::2]), ("date_time=", texts[::2]):
            found = self.found(texts, "-i", "in.MP4", *COPY, "-bsf:d", "acq_metadata=" + edit, "out.mp4")
            self.assertEqual(found, left)

    def test_the_date_goes_from_real_cameras(self):
        for name, _, dates in self.camera_clips():
            self.assertEqual(self.found(dates, "-i", name, *COPY, "-bsf:d", "acq_metadata=remove=date_time", "out.mp4"),
                             [])
            self.assertIn("acq.f_number", self.tags("out.mp4")[-1])
