"""Frame tags and side data, as ffprobe and the filters show them."""

import csv
from xml.etree import ElementTree

from harness import BUILD, peer, sample
from acq.clips import ClipCase
from libacq.sets import camera, iso, item, lens

NAME = "Acquisition metadata (RDD 18)"
AWKWARD = "<a href=\"x\">&',|=\\\u00e9"


class Frames(ClipCase):
    def test_each_frame_has_its_own(self):
        self.clip("in.mxf", [iso(n) if n % 3 else lens(item(0x8003, "B", 1)) + iso(n) for n in range(9)])
        got = [{name: text for name, text in tags.items() if name.startswith("acq.")} for tags in self.tags("in.mxf")]
        self.assertEqual(got, [{"acq.iso": str(n), **({} if n % 3 else {"acq.macro": "on"}),
                                "acq.timecode": f"00:00:00:0{n}", "acq.summary": f"00:00:00:0{n}  iso={n}"}
                               for n in range(9)])

    def test_camera_file(self):
        frames = self.probe("-select_streams", "v", "-show_frames", "-read_intervals", "%+#2",
                            sample("rdd18/sony_xavc_anc.mxf"))["frames"]
        self.assertTrue(frames)
        for frame in frames:
            self.assertEqual((frame["tags"]["acq.f_number"], frame["tags"]["acq.focus_distance_m"]), ("5.6", "3.1"))
            self.assertIn({"side_data_type": NAME, "f_number": "5.6", "focus_distance_m": "3.1",
                           "exposure_mode": "manual", "focus_area": "manual", "capture_fps": "25/1",
                           "shutter_time_s": "1/50", "gain_db": "0", "white_balance_mode": "preset"},
                          frame["side_data_list"])

    def test_every_output_format(self):
        self.clip("in.mxf", [lens(item(0x8007, AWKWARD.encode() + b"\xff\1")) + camera(item(0x810a, "h", -300))])
        want = AWKWARD + r"\xff\x01"
        for what in "-show_packets", "-show_frames":
            def show(writer, what=what):
                result = self.ffprobe("-select_streams", "v", what, "-of", writer, "in.mxf")
                return result.data.decode().replace("\r\n", "\n")

            for writer, line in {"default": "\ngain_db=-3\n", "compact": ":gain_db=-3", "flat": '.gain_db="-3"',
                                 "ini": "\ngain_db=-3\n", "json": '"gain_db": "-3"'}.items():
                self.assertIn(line, show(writer))
            data = ElementTree.fromstring(show("xml")).iter("side_datum")
            self.assertIn(want, [datum.get("value") for datum in data])
            self.assertIn(want, next(csv.reader(show("csv").splitlines())))
        packet = self.probe("-select_streams", "v", "-show_packets", "in.mxf")["packets"][0]
        self.assertIn({"side_data_type": NAME, "lens": want, "gain_db": "-3"}, packet["side_data_list"])

    def test_xml_fits_the_schema(self):
        self.write("both.csv", b"iso,campos_pan_deg\n100,5\n")
        self.ffmpeg("-f", "lavfi", "-i", "color=s=64x48:d=0.08", "-i", "both.csv", "-map", "0", "-map", "1",
                    "-c:v", "mpeg4", "in.ts")
        xml = self.ffprobe("-noprivate", "-show_frames", "-show_packets", "-of", "xml=x=1", "-f", "mpegts",
                           "in.ts").data
        self.assertEqual(xml.count(b'key="pan_deg"'), 4)
        self.execute(peer("xmllint"), "--noout", "--schema", BUILD / "upstream/doc/ffprobe.xsd", "-", input=xml)

    def test_showinfo_and_sidedata(self):
        self.clip("in.mxf", [lens(item(0x8007, b"a\nb")) + iso(100)])

        def log(filters):
            return self.ffmpeg("-v", "info", "-i", "in.mxf", "-vf", filters, "-f", "null", "-").log

        self.assertIn(NAME + ": lens=a\\x0ab, iso=100\n", log("sidedata=select:RDD18,showinfo"))
        self.assertNotIn(NAME + ":", log("sidedata=delete:RDD18,showinfo"))

    def test_camera_position(self):
        self.write("pose.csv", b"campos_camera_id,campos_pan_deg\n2,-12.5\n")
        self.ffmpeg("-f", "lavfi", "-i", "color=s=64x48:d=0.04", "-i", "pose.csv", "-map", "0", "-map", "1", "in.mxf")
        frame = self.probe("-select_streams", "v", "-show_frames", "in.mxf")["frames"][0]
        self.assertEqual((frame["tags"]["campos.camera_id"], frame["tags"]["campos.pan_deg"]), ("2", "-12.5"))
        self.assertIn({"side_data_type": "Camera position (ST 315)", "camera_id": "2", "pan_deg": "-12.5"},
                      frame["side_data_list"])

    def test_too_many_values_are_counted(self):
        tags = self.tags(self.clip("in.mxf", [camera(*(item(0x9000 + n, b"") for n in range(1500)))]))[0]
        self.assertEqual((tags["acq.camera_93ff"], tags["acq.values_omitted"]), ("0x", "476"))
