"""A list of clips for Avid and Resolve."""

import re

from harness import sample
from tables.logs import parse_ale
from tables.table_case import TableCase, column


class Ale(TableCase):
    def clip(self, name, frames, timecode, rate="25", **values):
        self.attach(self.video("plain.mxf", frames, rate, "-timecode", timecode),
                    self.save_rows([{"frame": 0, "iso": 100, **values}, {"frame": 5, "iso": 200}]), name,
                    "-framerate", rate)
        return name

    def listed(self, *args, warning=""):
        result = self.ffmpeg(*args, "-f", "ale", "-")
        self.assertIn(warning, result.log) if warning else self.assertEqual(result.log, "")
        return parse_ale(result.text)

    def test_a_row_a_clip(self):
        self.clip("A001.mp4", 30, "10:00:00:00", camera="ILME-FX3 1234567", lens="Helios", f_number=4.0003,
                  gain_db=-3, shutter_time_s="1/50", cdl="1.5 1 0.75 0 -0.25 0.125 1 1 2 0.5")
        (self.dir / "card").mkdir()
        self.clip("card/A002.v2.mxf", 10, "23:59:59:20")
        self.ffmpeg("-f", "lavfi", "-i", "color=size=32x32:duration=1", "-f", "lavfi", "-i", "sine=duration=2",
                    "-ac", "2", "-c:v", "mpeg4", "-c:a", "pcm_s16le", "-timecode", "01:00:00:00", "B.mov")
        self.ffmpeg("-i", "A001.mp4", "-i", "card/A002.v2.mxf", "-i", "B.mov", "day.ale")
        heading, rows = parse_ale((self.dir / "day.ale").read_text())
        self.assertEqual(heading, {"FIELD_DELIM": "TABS", "VIDEO_FORMAT": "CUSTOM", "AUDIO_FORMAT": "48khz",
                                   "FPS": "25"})
        self.assertEqual([{name: cell for name, cell in row.items() if cell} for row in rows], [
            {"Name": "A001", "Source File": "A001.mp4", "Tracks": "V", "Start": "10:00:00:00", "End": "10:00:01:05",
             "FPS": "25", "cameraModel": "ILME-FX3", "lensModel": "Helios", "Aperture": "4", "ASA": "100",
             "Gain": "-3", "ExposureTime": "1/50", "ASC_SOP": "(1.5 1.0 0.75)(0.0 -0.25 0.125)(1.0 1.0 2.0)",
             "ASC_SAT": "0.5"},
            {"Name": "A002.v2", "Source File": "A002.v2.mxf", "Tracks": "V", "Start": "23:59:59:20",
             "End": "00:00:00:05", "FPS": "25", "ASA": "100"},
            {"Name": "B", "Source File": "B.mov", "Tracks": "VA1A2", "Start": "01:00:00:00", "End": "01:00:01:00",
             "FPS": "25"}])

    def test_cuts_and_drop_frame(self):
        for name in "a.mp4", "a.mxf":
            self.clip(name, 30, "01:00:59;20", "30000/1001")
            heading, rows = self.listed("-i", name, "-ss", "0.3", "-t", "0.2", "-i", name)
            self.assertEqual((heading["FPS"], [(row["Start"], row["End"], row["ASA"]) for row in rows]),
                             ("29.97", [("01:00:59;20", "01:01:00;22", "100"), ("01:00:59;29", "01:01:00;07", "200")]))

    def test_a_clip_without_metadata_and_a_new_time_code(self):
        source = ["-i", self.video("a.mxf", 6, "25", "-timecode", "01:00:00:00")]
        for options, start in ([], "01"), (["-metadata", "timecode=02:00:00:00"], "02"):
            row, = self.listed(*source, *options)[1]
            self.assertEqual((row["Start"], row["End"]), (start + ":00:00:00", start + ":00:00:06"))
        self.assertIn("several clips", self.ffmpeg(*source, *source, *options, "day.ale", fails=True).log)
        self.assertIn("or no -map", self.ffmpeg(*source, "-map", "0", "day.ale", fails=True).log)

    def test_refusals(self):
        log = self.ffmpeg("-i", self.clip("a.mp4", 6, "01:00:00:00"), "-i", self.clip("b.mp4", 6, "01:00:00:00", "50"),
                          "day.ale", fails=True).log
        self.assertIn("different frame rates: a.mp4 has 25 and b.mp4 has 50", log)
        self.assertIn("in.csv has no video", self.ffmpeg("-i", "in.csv", "day.ale", fails=True).log)

    def test_text_stays_in_its_cell(self):
        shown = {"a\tb\r\nc\u2028d": "a b  c d", "=1+2": "'=1+2", '"open': "'\"open", "@x": "'@x"}
        for text, cell in shown.items():
            row, = self.listed("-i", "./" + self.clip("+a\tb.mp4", 6, "01:00:00:00", lens=text))[1]
            self.assertEqual((row["Name"], row["lensModel"]), ("'+a b", cell))

    def test_only_the_start_is_read(self):
        log = self.ffmpeg("-v", "verbose", "-i", self.clip("a.mp4", 500, "01:00:00:00"), "day.ale").log
        self.assertLess(int(re.search(r"Total: (\d+) packets .* demuxed", log)[1]), 150)

    def test_camera_files(self):
        row, = parse_ale(self.ffmpeg("-i", sample("rdd18/sony_fx3_rtmd.mp4"), "-f", "ale", "-").text)[1]
        self.assertEqual([row[name] for name in ("Start", "End", "FPS", "Aperture", "ASA", "FocalLength")],
                         ["16:56:07:00", "16:56:08:00", "23.976", "4", "2500", "58"])
        heading, rows = parse_ale(self.ffmpeg("-i", sample("rdd18/sony_xavc_anc.mxf"), "-f", "ale", "-").text)
        self.assertEqual((heading["VIDEO_FORMAT"], column(rows, "Aperture")), ("1080", ["5.6"]))
