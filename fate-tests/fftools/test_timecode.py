"""An output starts at the time code that its first picture had, and all that states it agrees."""

import csv
import json
import random
from fractions import Fraction

from bsf import model
from fftools.coded import ENCODE, CodedCase
from harness import peer, sample
from mov.mp4_file import timecode_of
from mxf.mxf_file import Mxf
from write.counting import sets

V = ("-map", "0:v", "-map", "0:d:0")
COPY = ("-c:v", "copy")


def labels(start, count, fps, drop):
    """Counts as a clock does, with none of the product's arithmetic."""
    hours, minutes, seconds, frames = start
    for _ in range(count):
        yield f"{hours:02}:{minutes:02}:{seconds:02}{';' if drop else ':'}{frames:02}"
        seconds, frames = seconds + (frames + 1) // fps, (frames + 1) % fps
        if seconds == 60:
            hours, minutes, seconds = (hours + (minutes + 1) // 60) % 24, (minutes + 1) % 60, 0
            frames = fps // 15 if drop and minutes % 10 else 0


def digits(texts):
    return [text.replace(";", ":") for text in texts]


class Timecode(CodedCase):
    def stock_tags(self, name):
        """The time codes that stock FFmpeg finds, but for the rtmd track's, which it takes from a hidden sample."""
        listing = self.stock_probe(name)
        places = [listing["format"], *(s for s in listing["streams"] if s.get("codec_tag_string") != "rtmd")]
        return {text for place in places for key, text in place.get("tags", {}).items() if key.lower() == "timecode"}

    def stock_probe(self, name):
        return json.loads(self.execute(peer("ffprobe"), "-v", "quiet", "-of", "json", "-show_format", "-show_streams",
                                       name).text)

    def first_shown(self, name):
        return self.codes(name, *(("-ignore_editlist", "0") if name.endswith("mov") else ()))[0]

    def assert_counts(self, name, expected):
        """expected has the time code of each picture by its bar code."""
        first = self.first_shown(name)
        self.assertEqual(self.stock_tags(name), {expected[first]})
        if name.endswith("mov"):
            self.assertEqual([timecode_of(data) for data in self.samples(name)],
                             digits(expected[code] for code in self.codes(name)))
        if name.endswith(("mov", "mxf")):
            rows = list(csv.DictReader(self.ffmpeg("-i", name, "-f", "acq_csv", "-").text.splitlines()))
            self.assertEqual([row["timecode"] for row in rows], [expected[int(row["iso"]) - 100] for row in rows])
            self.assertEqual(rows[0]["timecode"], expected[first])

    def test_random_cuts(self):
        for seed in range(16):
            rng = random.Random(seed)
            rate, drop = rng.choice([("25", 0), ("24000/1001", 0), ("30000/1001", 0), ("30000/1001", 1), ("50", 0),
                                     ("60000/1001", 1)])
            fps = round(Fraction(rate))
            start = (*rng.choice([(10, 0), (10, 9), (23, 59)]), 59, fps - rng.randrange(1, 20))
            expected = list(labels(start, 36, fps, drop))
            carrier = rng.choice(["mp4", "system", "anc"])
            source = self.coded_clip(carrier, range(36), "-timecode", expected[0], rate=rate)
            cut = "-ss", f"{rng.uniform(2, 24) / fps:.4f}"
            name = rng.choice(["out.mov", "out.mov", "out.mxf", "out.mkv", "out.nut"])
            before, after = rng.choice([
                (cut, ENCODE), ((), (*cut, *ENCODE)), (cut, COPY), (cut, (*COPY, "-avoid_negative_ts", "make_zero")),
                ((), ("-vf", "trim=start_frame=13,setpts=PTS-STARTPTS", "-r", rate, *ENCODE))])
            with self.subTest(seed=seed, start=expected[0], command=" ".join([*before, source, *after, name])):
                self.ffmpeg(*before, "-i", source, *V, *after, name)
                self.assert_counts(name, expected)

    def test_fragments_and_segments(self):
        expected = list(labels((10, 0, 59, 10), 36, 25, False))
        source = self.coded_clip("mp4", range(36), "-timecode", expected[0])
        for flags in ("frag_keyframe+empty_moov", "frag_keyframe", "frag_keyframe+delay_moov"):
            with self.subTest(flags):
                self.ffmpeg("-ss", "0.6", "-i", source, *V, *COPY, "-movflags", flags, "out.mov")
                self.assertEqual(self.stock_tags("out.mov"), {expected[self.first_shown("out.mov")]})
        for kind in ("mxf", "mov", "mkv"):
            self.ffmpeg("-i", source, *V, *COPY, "-f", "segment", "-segment_time", "0.4", "-reset_timestamps", "1",
                        "part%d." + kind)
            for part in range(3):
                with self.subTest(kind, part=part):
                    self.assert_counts(f"part{part}.{kind}", expected)

    def test_a_high_rate(self):
        expected = list(labels((10, 0, 59, 100), 40, 120, False))
        self.ffmpeg(*self.bars("bars.yuv", range(40), "120000/1001"), *self.table(map(sets, range(40)), "120000/1001"),
                    "-map", "0", "-map", "1", "-c:v", "mjpeg", "-strict", "-1", "-timecode", expected[0], "in.mov")
        self.ffmpeg("-ss", "0.25", "-i", "in.mov", *V, *COPY, "out.mov")
        self.assertEqual(self.stock_tags("out.mov"), {"10:01:00:010"})

    def test_another_rate_counts_on_at_that_rate(self):
        source = self.coded_clip("mp4", range(30), "-timecode", "10:00:59:40", rate="50")
        self.ffmpeg("-i", source, *V, "-vf", "fps=25", *ENCODE, "out.mov", *V, "-vf", "fps=25", *ENCODE, "out.mxf")
        expected = list(labels((10, 0, 59, 20), 15, 25, False))
        self.assertEqual([timecode_of(data) for data in self.samples("out.mov")], expected)
        self.assertEqual([unit.timecode for unit in Mxf(self.read("out.mxf")).units], expected)
        self.assertEqual(self.stock_tags("out.mov") | self.stock_tags("out.mxf"), {expected[0]})

    def test_the_user_has_the_last_word(self):
        source = self.coded_clip("mp4", range(12), "-timecode", "10:00:00:00")
        for name in ("out.mov", "out.mxf", "out.mkv"):
            with self.subTest(name):
                self.ffmpeg("-ss", "0.2", "-i", source, *V, *ENCODE, "-timecode", "01:00:00:00", name)
                self.assert_counts(name, [None] * 5 + list(labels((1, 0, 0, 0), 7, 25, False)))

    def test_a_proxy_takes_its_originals(self):
        expected = list(labels((10, 0, 59, 20), 12, 25, False))
        original = self.coded_clip("system", range(12), "-timecode", expected[0])
        self.ffmpeg("-i", original, "-dn", *COPY, "proxy.ts")
        self.ffmpeg("-i", "proxy.ts", "-i", original, "-map", "0:v", "-map", "1:d", "-ss", "0.2", *ENCODE, "out.mov")
        self.assert_counts("out.mov", expected)

    def test_a_cut_of_the_metadata_alone(self):
        source = self.coded_clip("mp4", range(12), "-timecode", "10:00:00:00")
        for before, after in ((("-ss", "0.21"), ()), ((), ("-ss", "0.21"))):
            for name in ("out.mov", "out.nut"):
                self.ffmpeg(*before, "-i", source, *after, "-map", "0:d", "-c", "copy", name)
                streams = self.probe("-show_streams", name)["streams"]
                self.assertEqual({stream["tags"]["timecode"] for stream in streams}, {"10:00:00:06"})
            self.assertEqual(timecode_of(self.samples("out.mov")[0]), "10:00:00:06")

    def test_only_an_input_without_metadata_keeps_its_tag_in_a_cut(self):
        source = self.coded_clip("system", range(12), "-timecode", "10:00:00:00")
        self.ffmpeg("-ss", "0.2", "-i", source, "-dn", *ENCODE, "out.mxf")
        self.assertEqual(self.stock_tags("out.mxf"), {"10:00:00:05"})
        self.ffmpeg("-i", source, "-dn", *ENCODE, "bare.mxf")
        self.ffmpeg("-ss", "0.2", "-i", "bare.mxf", *ENCODE, "out.mxf")
        self.assertEqual(self.stock_tags("out.mxf"), {"10:00:00:00"})

    def test_st12_packets_where_the_container_has_none(self):
        def packet(frame):
            nibbles = (frame % 10, 0, frame // 10, 0, 9, 0, 4, 0, 9, 0, 1, 0, 0, 0, 1, 0)
            return model.packet(0x60, 0x60, bytes(nibble << 4 for nibble in nibbles), line=9)

        self.ffmpeg(*self.bars("bars.yuv", range(9)), *self.words([[packet(12 + n)] for n in range(9)]), "-map", "0",
                    "-map", "1", *ENCODE, "in.ts")
        self.ffmpeg("-i", "in.ts", "-map", "0", *COPY, "whole.mxf", "-map", "0", "-ss", "0.2", *ENCODE, "cut.mxf")
        self.assertEqual(self.stock_tags("whole.mxf"), {"10:19:49:12"})
        self.assertEqual(self.stock_tags("cut.mxf"), {"10:19:49:17"})

    def test_st12_packets_of_a_real_capture(self):
        self.ffmpeg("-i", sample("../cases/anc_1080i.ts"), "-map", "0", *COPY, "out.mxf")
        self.assertEqual(self.stock_tags("out.mxf"), {"10:19:49;17"})
