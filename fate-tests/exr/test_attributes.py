"""The attributes of OpenEXR images, as OpenEXR's and OpenImageIO's tools read them."""

import math
import re

from harness import peer, sample
from acq import sony_clip
from acq.clips import ClipCase
from libacq.sets import STRANGER, camera, fx3, gps, iso, item, lens, user
from read import clip_xml

CAMERA = camera(item(0x8114, b"ILME-FX3 5012345 Version3.00"))
LENS = lens(item(0x8007, b"CP.3 S/N A12B T2.1"))
STOCK = {"channels", "compression", "dataWindow", "displayWindow", "framesPerSecond", "gamma", "lineOrder",
         "pixelAspectRatio", "screenWindowCenter", "screenWindowWidth", "type", "writer"}


class ExrCase(ClipCase):
    def header(self, name):
        """What exrheader shows beyond stock's attributes, with its white space made single."""
        text = self.execute(peer("exrheader"), name).text
        found = re.findall(r"^(\S+) \(type \w+\):(.*(?:\n +.*)*)", text, re.M)
        return {key: " ".join(value.split()).strip('"') for key, value in found if key not in STOCK}

    def plates(self, *args):
        for old in self.dir.glob("*.exr"):
            old.unlink()
        self.ffmpeg(*args, "%04d.exr")
        return [self.header(path.name) for path in sorted(self.dir.glob("*.exr"))]

    def from_table(self, table, *options):
        self.ffmpeg("-f", "lavfi", "-i", "color=s=64x48:d=0.04", "-i", self.write("in.csv", table.encode()),
                    "-map", "0", "-map", "1", "in.mxf")
        return self.plates("-i", "in.mxf", *options)[0]


class Attributes(ExrCase):
    def test_each_image_has_its_own(self):
        self.clip("in.mxf", [iso(100 + n) for n in range(6)])
        got = self.plates("-i", "in.mxf", "-vf", "reverse", "-threads", "3", "-compression", "zip16")
        self.assertEqual([header["isoSpeed"] for header in got], ["105", "104", "103", "102", "101", "100"])

    def timecodes(self, *args):
        return [(re.match(r"time (\S+) drop frame (.).*field/phase (.)", header["timeCode"]).groups(),
                 header.get("acq.timecode")) for header in self.plates(*args)]

    def test_time_code(self):
        def plain(*times):
            return [((time, "0", "0"), None) for time in times]

        self.write("in.MP4", sony_clip.clip())
        self.write("list.txt", b"file in.MP4\nfile in.MP4\n")
        self.assertEqual(self.timecodes("-ss", "0.96", "-t", "0.08", "-i", "in.MP4", "-vf", "reverse"),
                         plain("10:00:01:00", "10:00:00:24"))
        self.assertEqual(self.timecodes("-f", "concat", "-i", "list.txt", "-ss", "1.56", "-frames", "2"),
                         plain("10:00:01:14", "10:00:00:00"))
        self.assertEqual(self.timecodes("-i", "in.MP4", "-frames", "2", "-timecode", "23:59:59:24"),
                         plain("23:59:59:24", "00:00:00:00"))
        self.clip("in.mxf", [iso(1)] * 2, "-r", "60000/1001", "-timecode", "01:00:59;59")
        self.assertEqual(self.timecodes("-i", "in.mxf", "-frames", "2"),
                         [(("01:00:59:29", "1", "1"), "01:00:59;59"), (("01:01:00:02", "1", "0"), "01:01:00;04")])
        self.assertIn("smpte:TimeCode: 01:01:00:02", self.execute(peer("oiiotool"), "-v", "--info", "0002.exr").text)

    def test_standard_attributes(self):
        got = self.from_table("f_number,t_number,focus_distance_m,focal_length_mm,iso,exposure_index,shutter_time_s,"
                              "shutter_angle_deg,capture_fps,white_balance_k,date_time,gain_db\n"
                              "2,4,3.1,35,800,1250,1/50,180,60000/1001,5600,2023-06-28T11:15:42-03:30,-3\n")
        del got["timeCode"]
        self.assertEqual(got, {"aperture": "2", "tStop": "4", "focus": "3.1", "nominalFocalLength": "35",
                               "isoSpeed": "1250", "expTime": "0.02", "shutterAngle": "180", "cameraCCTSetting": "5600",
                               "captureRate": "60000/1001 (59.9401)", "capDate": "2023:06:28 11:15:42",
                               "utcOffset": "12600", "acq.iso": "800", "acq.gain_db": "-3", "acq.summer_time": "off"})
        seen = self.execute(peer("oiiotool"), "-v", "--info", "--stats", "0001.exr").text
        for line in "FNumber: 2", "ExposureTime: 0.02", 'DateTime: "2023:06:28 11:15:42"', "Stats Avg":
            self.assertIn(line, seen)

    def test_what_is_no_number(self):
        got = self.from_table("focal_length_mm,iso,iso_long\nunknown,65535,102400\n")
        self.assertEqual((got["acq.focal_length_mm"], got["isoSpeed"], "nominalFocalLength" in got),
                         ("unknown", "102400", False))

    def test_place_and_serials_only_on_request(self):
        self.clip("in.mxf", [LENS + CAMERA + gps()])
        public = {"cameraMake": "Sony", "cameraModel": "ILME-FX3", "cameraFirmwareVersion": "3.00",
                  "lensModel": "CP.3 T2.1"}
        serials = {"cameraSerialNumber": "5012345", "lensSerialNumber": "A12B"}
        place = {"latitude": "-33.86", "longitude": "151.211", "altitude": "-12.5"}
        for include, want in ("0", {}), ("serials", serials), ("gps", place), ("gps+serials", {**serials, **place}):
            got = self.plates("-i", "in.mxf", "-acq_include", include)[0]
            self.assertEqual({key: got[key] for key in {**public, **serials, **place} if key in got},
                             {**public, **want})
            data = self.read("0001.exr")
            self.assertEqual([b"5012345" in data, b"A12B" in data, b"WGS" in data],
                             ["serials" in include] * 2 + ["gps" in include])

    def test_clip_xml(self):
        self.write("C0001M01.XML", clip_xml.document())
        got = self.plates("-i", self.clip("C0001.MXF", [iso(100)]))[0]
        self.assertEqual([got[key] for key in ("cameraModel", "lensModel", "reelName", "acq.scene", "acq.take")],
                         ["ILME-FX3", clip_xml.LENS, "A001", "12B", "3"])

    def test_stocks_bytes(self):
        self.clip("in.mxf", [iso(100)])
        self.ffmpeg("-i", "in.mxf", "-map", "0:v", "-c", "copy", "bare.mxf")
        self.ffmpeg("-i", "bare.mxf", "bare.exr")
        self.assertEqual(self.header("bare.exr"), {})
        for options in ("-acq", "0", "-i", "in.mxf"), ("-i", "in.mxf", "-acq", "0"):
            self.ffmpeg(*options, "off.exr")
            self.assertEqual(self.read("off.exr"), self.read("bare.exr"))

    def test_long_names_and_values(self):
        got = self.plates("-i", self.clip("in.mxf", [user(STRANGER, item(0xe001, bytes(30000)))]))[0]
        self.assertEqual(got[f"acq.user_{STRANGER.hex()}_e001"], "0x" + "00" * 30000)
        self.assertIn("flags 0x400", self.execute(peer("exrheader"), "0001.exr").text)
        self.execute(peer("oiiotool"), "--stats", "0001.exr")
        self.stock_ffmpeg("-i", "0001.exr", "-xerror", "-f", "null", "-")

    def test_cameras(self):
        got = self.plates("-i", sample("rdd18/sony_xavc_anc.mxf"), "-frames", "1", "-s", "64x36")[0]
        self.assertEqual([got[key] for key in ("aperture", "focus", "expTime")], ["5.6", "3.1", "0.02"])
        got = self.plates("-i", self.clip("in.mp4", [fx3()]))[0]
        self.assertEqual([got[key] for key in ("cameraModel", "isoSpeed", "capDate")],
                         ["ILME-FX3", "2500", "2023:06:28 11:15:43"])
        self.assertNotIn(b"ILME-FX3 0", self.read("0001.exr"))

    def seen_from(self, pose, point):
        """A point of the world in the camera's space: right, up and forward."""
        names = ",".join(f"campos_{name}" for name in "x_m y_m z_m pan_deg tilt_deg roll_deg latitude_deg".split())
        got = self.from_table(f"{names}\n{pose},48.5\n")
        self.assertNotIn("campos.latitude_deg", got)
        matrix = [float(number) for number in got["worldToCamera"].strip("()").split()]
        return [round(sum(value * matrix[4 * i + j] for i, value in enumerate((*point, 1))), 3) for j in range(4)]

    def test_projection(self):
        half = round(math.sqrt(0.5), 3)
        # At rest the camera looks along +Z, with +X to its left.
        self.assertEqual(self.seen_from("1,2,3,0,0,0", (2, 4, 8)), [-1, 2, 5, 1])
        # Panned left it looks along +X; tilted down, along -Y; rolled clockwise, what is above appears to the left.
        self.assertEqual(self.seen_from("1,2,3,90,0,0", (6, 2, 4)), [1, 0, 5, 1])
        self.assertEqual(self.seen_from("0,2,0,0,90,0", (0, 0, 1)), [0, 1, 2, 1])
        self.assertEqual(self.seen_from("0,0,0,0,0,90", (0, 1, 5)), [-1, 0, 5, 1])
        # Each turn is about the axis as the one before has left it.
        self.assertEqual(self.seen_from("0,1,0,90,45,90", (0, 0, 0)), [half, 0, half, 1])
