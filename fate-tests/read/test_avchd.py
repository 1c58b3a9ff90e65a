"""AVCHD's camera packs."""

import json
import re

from harness import peer, sample
from read import avchd
from tables.table_case import TableCase, column, parse_csv


class Avchd(TableCase):
    def clip(self):
        """As from a Sony: all packs on the first picture, and then only the time code, which jumps at picture 5."""
        stream = self.stock_ffmpeg("-f", "lavfi", "-i", "color=s=32x32:r=25:d=0.4", "-c:v", "libx264", "-bf", 0,
                                   "-threads", 1, "-f", "h264", "-").data
        numbers = iter(range(10))

        def with_packs(slice_start):
            n = next(numbers)
            packs = [f"130{n}{'30' if n >= 5 else '00'}0010"] + (avchd.PACKS + avchd.GPS) * (n == 0)
            return avchd.sei(packs) + slice_start[0]
        self.save(re.sub(b"\0\0\1[\x41\x65]", with_packs, stream), "a.h264")
        self.stock_ffmpeg("-r", 25, "-fflags", "+genpts", "-i", "a.h264", "-c", "copy", "a.mts")
        return "a.mts"

    def test_table_tags_and_streams(self):
        rows = self.export("-i", self.clip())
        timecodes = [f"10:00:{'30' if n >= 5 else '00'}:0{n}" for n in range(10)]
        self.assertEqual(column(rows, "timecode"), timecodes)
        self.assertEqual([rows[9][name] for name in ("camera", "f_number", "gain_db", "date_time", "gps_altitude_m")],
                         ["ILCE-7M3", "6.3", "30", "2024-05-06T12:34:56+00:00", "-12.5"])
        theirs, = json.loads(self.execute(peer("exiftool"), "-ee", "-n", "-json", "a.mts", fails=None).text)
        self.assertAlmostEqual(float(rows[0]["gps_latitude_deg"]), -abs(theirs["GPSLatitude"]), 5)
        self.assertAlmostEqual(float(rows[0]["gps_longitude_deg"]), theirs["GPSLongitude"], 5)
        probed = self.probe("-show_streams", "-show_format", "-show_entries", "frame_tags", "a.mts")
        self.assertEqual([frame["tags"]["acq.timecode"] for frame in probed["frames"]], timecodes)
        self.assertEqual((len(probed["streams"]), probed["format"]["tags"]),
                         (1, {"creation_time": "2024-05-06T12:34:56.000000Z", "timecode": "10:00:00:00"}))

    def test_position_travels_only_when_mapped(self):
        for options, has_position in ([], False), (["-map", "0"], True):
            self.ffmpeg("-i", self.clip(), *options, "-c:v", "mpeg4", "b.mov")
            row = self.export("-i", "b.mov")[3]
            self.assertEqual((row["timecode"], row["f_number"], "gps_latitude_deg" in row),
                             ("10:00:00:03", "6.3", has_position))
        log = self.ffmpeg("-i", "a.mts", "-map", "0", "-c", "copy", "-bsf:d", "acq_metadata=strip=gps", "b.mov").log
        self.assertIn("keeps its SEI", log)

    def test_join(self):
        self.ffmpeg("-f", "concat", "-i", self.save(f"file {self.clip()}\n" * 2, "list.txt"), "-c:v", "mpeg4", "b.mov")
        self.assertEqual(column(self.export("-i", "b.mov"), "f_number"), ["6.3"] * 20)

    def test_cameras_agree_with_exiftool(self):
        for name in "sony_a7m3", "canon":
            path = sample(f"avchd/{name}.mts")
            row = parse_csv(self.ffmpeg("-i", path, "-f", "acq_csv", "-").data)[0]
            theirs, = json.loads(self.execute(peer("exiftool"), "-n", "-json", path, fails=None).text)
            self.assertEqual(re.sub(r"\D", "", row["date_time"]), re.sub(r"\D", "", theirs["DateTimeOriginal"]))
            self.assertEqual(float(row["gain_db"]), theirs["Gain"])

    def test_pictures_stored_after_the_first_key_frame_get_rows(self):
        rows = parse_csv(self.ffmpeg("-i", sample("avchd/sony_a7m3.mts"), "-f", "acq_csv", "-").data)
        self.assertEqual(column(rows, "timecode"), [f"00:00:10:{n}" for n in range(11, 24)])
