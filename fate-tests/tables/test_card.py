"""The report of a whole card."""

import json
import os
import resource
import shutil

from harness import peer, sample
from tables.logs import parse_ale
from tables.table_case import TableCase, column, parse_csv

FIRST = "file start_timecode end_timecode frames frame_rate width height codec date_time camera lens reel scene take"
CARD = ["-f", "acq_clips", "-i"]


class Card(TableCase):
    def clip(self, name, frames=10, rate="25", timecode="10:00:00:00", rows=({"frame": 0, "iso": 100},)):
        (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
        self.attach(self.video("plain.mxf", frames, rate, "-timecode", timecode), self.save_rows(rows), "file:" + name,
                    "-framerate", rate)
        return name

    def test_rows_and_ranges(self):
        self.clip("card/b/B.MXF", 12, "30000/1001", "01:00:59;20",
                  [{"frame": n, "iso": iso, "f_number": 4} for n, iso in enumerate((400, 100, 800, 200))])
        self.clip("card/A:1.MP4", rows=[{"frame": 0, "iso": 640, "lens": "=1+2", "reel": "A001", "take": "3"}])
        self.video("card/c.mov", 7, "50")
        self.save("junk", "card/._A.MP4")
        self.save("<a/>", "card/notes.xml")
        os.symlink(".", self.dir / "card/loop")
        os.mkfifo(self.dir / "card/pipe.mp4")
        rows = self.export(*CARD, "card")
        self.assertEqual(list(rows[0]), [*FIRST.split(), "f_number", "iso", "iso_min", "iso_max", "error"])
        self.assertEqual([list(row.values()) for row in rows], [
            ["card/A:1.MP4", "10:00:00:00", "10:00:00:10", "10", "25", "32", "32", "mpeg2video", "", "", "'=1+2",
             "A001", "", "3", "", "640", "640", "640", ""],
            ["card/b/B.MXF", "01:00:59;20", "01:01:00;04", "12", "29.97", "32", "32", "mpeg2video", "", "", "", "", "",
             "", "4", "400", "100", "800", ""],
            ["card/c.mov", "", "", "7", "50", "32", "32", "mpeg2video", *[""] * 11]])
        self.assertEqual(self.export_json(*CARD, "card/*/*.MXF", *CARD, "card/A*", "-fields", "take,ISO_max,frames"),
                         [{"take": None, "iso_max": 800, "frames": 12}, {"take": "3", "iso_max": 640, "frames": 10}])

    def test_clips_that_cannot_be_read(self):
        self.clip("card/a.mp4")
        self.ffmpeg("-i", "card/a.mp4", "-map", "0", "-c", "copy", "-movflags", "faststart", "whole.mp4")
        self.save((self.dir / "whole.mp4").read_bytes()[:-150], "card/cut.mp4")
        self.save("ffconcat version 1.0\nfile a.mp4\n", "card/list.mp4")
        self.save(b"", os.fsdecode(b"card/\xff.mxf"))
        result = self.ffmpeg(*CARD, "card", "-f", "acq_jsonl", "-", fails=True)
        rows = [json.loads(line) for line in result.data.decode().splitlines()]
        self.assertEqual([(row["file"], row.get("error", "")[:13]) for row in rows], [
            ("card/a.mp4", ""), ("card/cut.mp4", "It is cut off"), ("card/list.mp4", "It is no clip"),
            ("card/\\xff.mxf", "It is no clip")])
        self.assertIn("3 of 4 clips could not be read", result.log)
        listed = parse_ale(self.ffmpeg(*CARD, "card", "-f", "ale", "-", fails=True).text)[1]
        self.assertEqual(column(listed, "Name"), ["a"])

    def test_ale_is_that_of_several_inputs(self):
        names = [self.clip("card/a.mp4", rows=[{"frame": 0, "camera": "ILME-FX3 1234567", "reel": "A001"}]),
                 self.clip("card/b.mxf", 20), self.video("card/c.mov", 5, "25", "-timecode", "02:00:00:00")]
        text = self.ffmpeg(*CARD, "card", "-f", "ale", "-").text
        self.assertEqual(text, self.ffmpeg(*(word for name in names for word in ("-i", name)), "-f", "ale", "-").text)
        self.assertEqual(column(parse_ale(text)[1], "Tape"), ["A001", "", ""])
        self.clip("card/d.mp4", rate="50")
        self.assertIn("different frame rates", self.ffmpeg(*CARD, "card", "day.ale", fails=True).log)

    def test_one_clip_is_open_at_a_time(self):
        self.clip("card/0.mp4")
        for n in range(1, 100):
            shutil.copy(self.dir / "card/0.mp4", self.dir / f"card/{n}.mp4")
        rows = self.export(*CARD, "card", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))
        self.assertEqual(column(rows, "iso"), ["100"] * 100)

    def test_refusals(self):
        two = ["-i", self.clip("card/a.mp4"), "-i", self.clip("card/b.mp4")]
        for args, words in (([*two, "o.csv"], "acq_clips"), ([*two, "o.jsonl"], "-map 0:d"),
                            ([*CARD, "card/*.mxf", "o.csv"], "No clip was found"),
                            ([*CARD, "gone", "o.csv"], "No such file"),
                            ([*CARD, "card", "o.gcsv"], ".csv, .jsonl or .ale"),
                            ([*CARD, "card", "-fields", "isso", "o.csv"], 'no "isso"'),
                            ([*CARD, "card", "-bsf:d", "acq_metadata=strip=gps", "o.csv"], "cannot edit or clean"),
                            ([*CARD, "card", *two[:2], "o.csv"], "-f acq_clips"),
                            ([*CARD, "card", *two[:2], "o.ale"], "-f acq_clips")):
            self.assertIn(words, self.ffmpeg(*args, fails=True).log)
        self.assertEqual(len(self.export(*two, "-map", "1:d")), 10)

    def test_camera_files_agree_with_exiftool(self):
        for name in "sony_fx3_rtmd.mp4", "sony_a6700_wrapped.mp4":
            path = sample("rdd18/" + name)
            row, = parse_csv(self.ffmpeg(*CARD, path, "-f", "acq_csv", "-").data)
            theirs, = json.loads(self.execute(peer("exiftool"), "-ee", "-n", "-json", path, fails=None).text)
            self.assertEqual([int(row[name]) for name in ("width", "height", "iso")],
                             [theirs[name] for name in ("ImageWidth", "ImageHeight", "ISO")])
