"""What we read from a file beside what stock FFmpeg reads, and what other programs make of our files."""

import json

from dv import frames as f
from dv import tapes as t
from harness import peer, sample

# The differences that we mean, by file.
SILENCE_FOR_LOST_FRAMES = {"late_four", "stray_625", "late_second_pair", "snowball.dv"}
ONE_SAMPLE_RATE = {"stray_44100", "passage_48000", "late_second_pair"}
TIMECODE_BY_VOTE = {"snowball.dv", "pal420_stype1.dv", "sony_subcode_errors.dv"}  # stock reads one slot alone
MEANT = {"sound": SILENCE_FOR_LOST_FRAMES | ONE_SAMPLE_RATE, "timecode": TIMECODE_BY_VOTE}


class Reading(f.DVCase):
    def readings(self, source, ffmpeg, ffprobe):
        """The picture is dvvideo's on both sides, so that what differs is the frames that it was given."""
        report = json.loads(ffprobe("-of", "json", "-show_format", "-show_streams", source).text)
        tags = {**report["streams"][0].get("tags", {}), **report["format"].get("tags", {})}
        lines = ffmpeg("-flags", "+bitexact", "-idct", "simple", "-apply_cropping", "0", "-c:v", "dvvideo",
                       "-i", source, "-map", "0:v", "-map", "0:a?", "-fps_mode", "passthrough", "-c:a", "copy",
                       "-f", "streamhash", "-hash", "crc32", "-",
                       "-map", "0:v", "-c", "copy", "-f", "framecrc", "frames").text.splitlines()
        frames = [line for line in (self.dir / "frames").read_text().splitlines() if line[0] != "#"]
        return {"frames": len(frames), "pictures": lines[0], "sound": lines[1:], "timecode": tags.get("timecode")}

    def compare(self, name, source):
        ours = self.readings(source, self.ffmpeg, self.ffprobe)
        stock = self.readings(source, self.stock_ffmpeg, lambda *args: self.execute(peer("ffprobe"), *args))
        for key, value in ours.items():
            with self.subTest(f"{source} {name} {key}"):
                (self.assertNotEqual if name in MEANT.get(key, ()) else self.assertEqual)(value, stock[key])
        return ours

    def test_tapes(self):
        for name, make in t.FAULTY.items():
            frames = make()
            raw = self.compare(name, self.write(frames))
            self.assertEqual(raw["frames"], len(frames))
            avi = self.write([t.avi_type_1(frames)], "in.avi")
            self.assertEqual(self.readings(avi, self.ffmpeg, self.ffprobe), raw)

    def test_samples(self):
        for path in sorted(sample("dv").iterdir()):
            self.compare(path.name, path)

    def test_the_first_4400_bytes_show_the_format(self):
        for name in ("525", "625_50"):
            report = self.probe("-show_streams", "-show_format", self.write([f.clip(name)[0][:4400]]))
            picture, sound = report["streams"][:2]
            self.assertEqual((f"{picture['width']}x{picture['height']}", picture["pix_fmt"], sound["sample_rate"]),
                             (f.FORMATS[name][0], f.FORMATS[name][2], "48000"))


class Writing(f.DVCase):
    def mediainfo(self, name):
        return json.loads(self.execute(peer("mediainfo"), "--Output=JSON", name).text)["media"]["track"][1]

    def test_stock_reads_our_time_code(self):
        for name in f.ST_314M:
            result = self.execute(peer("ffprobe"), self.write(f.clip(name, 2, "-timecode", "10:20:30:12")))
            self.assertRegex(result.log, "timecode +: 10:20:30:12")
            self.assertNotIn("invalid", result.log)
        self.assertIn("frame 0 10:20:30:12 note first_slot", self.check("in.dv", "-fail_on", "any"))
        strict = f.clip("525", 2, "-strict", "very")
        self.assertEqual(f.pack(strict[0], f.subcode(0, 0)), "ff" * 5)
        self.assertNotIn("first_slot", self.check(self.write(strict)))

    def test_field_order_in_mxf_and_mov(self):
        for name in ("525", "625"):
            for order, fiel in (("bff", b"fiel\x02\x0e"), ("tff", b"fiel\x02\x09")):
                source = self.write(f.clip(name, 2, "-vf", "setfield=" + order))
                for codec in (("-c", "copy"), ("-c:v", "dv314", "-preset", "fast")):
                    with self.subTest(f"{name} {order} {codec}"):
                        self.ffmpeg("-i", source, *codec, "out.mxf", *codec, "out.mov")
                        self.assertIn(fiel, (self.dir / "out.mov").read_bytes())
                        self.assertEqual(self.mediainfo("out.mxf")["ScanOrder"], order.upper())
                        # MXF has it as "the lower field is stored first, and is shown second".
                        self.assertEqual(self.probe("-show_streams", "out.mxf")["streams"][0]["field_order"],
                                         "bb" if order == "bff" else "bt")

    def test_mxf_is_described_by_vote(self):
        frames = t.recording(2)
        self.ffmpeg("-i", self.write(t.edited(frames, 0, t.blank, t.VAUX[:45])), "-c", "copy", "damaged.mxf")
        label_of_iec_525 = bytes.fromhex("060e2b34040101010d01030102020101")
        self.assertIn(label_of_iec_525, (self.dir / "damaged.mxf").read_bytes())

    def test_avi_has_a_chunk_a_frame(self):
        source = self.write(t.recording(10))
        self.ffmpeg("-i", source, "-c", "copy", "in.mov", "-c", "copy", "in.mkv")
        for name in (source, "in.mov", "in.mkv"):
            self.ffmpeg("-i", name, "-c", "copy", "out.avi")
            picture = self.mediainfo("out.avi")
            self.assertEqual((picture["FrameCount"], picture["FrameRate"]), ("10", "29.970"))
