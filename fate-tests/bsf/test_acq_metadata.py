"""The acq_metadata bitstream filter."""

import struct

from harness import sample
from acq.clips import ClipCase, anc_packet
from libacq.sets import (CAMCORDER, COOKE, STRANGER, camera, fx3, gps, iso, item, lens, rtmd, sdi_frames, user, values)

SERIAL = b"5012345"
EXTRA = user(CAMCORDER, item(0xe301, "I", 7))
FRAME = (lens(item(0x8005, "H", 0xffff), item(0x8200, b"dark"))
         + camera(item(0x810b, "H", 800), item(0x8114, b"ILME-FX3 " + SERIAL + b" Version3.00\0\0")) + gps() + EXTRA)
XML = b"""<?xml version="1.0" encoding="UTF-8"?>
<NonRealTimeMeta><TargetMaterial umidRef="060A2B34FFFE"/><Device manufacturer="Sony" serialNo="5012345"/>
<Lens modelName="Z5012345"/>
<AcquisitionRecord><Group name="CameraUnitMetadataSet"><Item name="CameraAttributes" value="FX3 5012345"/>
<Item name="Look" value="gps>.cube"/></Group>
<Group name="ExifGPS"><Item name="Latitude" value="33:51:35.9"/></Group></AcquisitionRecord></NonRealTimeMeta>"""


class Filter(ClipCase):
    def filtered(self, options, data=FRAME, *input_options):
        self.log = self.ffmpeg(*input_options, "-i", self.write("in", data), "-map", "0", "-c", "copy", "-bsf:d",
                               f"acq_metadata={options}", "-f", "data", "out").log
        return self.read("out")

    def test_only_the_item_changes(self):
        want = FRAME.replace(item(0x8005, "H", 0xffff), item(0x8005, "H", 0xb000 | 3500))
        for options in "focal_length_mm=35", "set=focal_length_mm=35|iso=800":
            self.assertEqual(self.filtered(options), want)
        outside = item(0xf010, b"opaque")
        self.assertEqual(self.filtered("focal_length_mm=35", rtmd(FRAME, 3, outside)), rtmd(want, 3, outside))

    def test_add_and_remove(self):
        got = self.filtered(r"remove=camera+lens_8200|camcorder_iso:focal_length_mm=:lens=\'A 1:1.4\, B\':strip=gps")
        self.assertEqual(got, lens(item(0x8007, b"A 1:1.4, B")) + iso(800))

    def test_values_that_depend_on_others(self):
        got = values(self.filtered("set=gyro_dps=1000 0 0|gyro_scale=16"))
        self.assertEqual((got["gyro_dps"], got["gyro_scale"]), ("1000 0 0", "16"))

    def test_mistakes_are_named(self):
        for options, message in {"iso=70000": "iso to '70000'.*0 to 65535", "remove=focal_length": "focal_length_mm",
                                 "set=iso": "not NAME=VALUE", "macro=maybe": "on or off", "strip=gsp": "gsp"}.items():
            run = self.ffmpeg("-i", self.write("in", FRAME), "-bsf:d", f"acq_metadata={options}", "o.klv", fails=True)
            self.assertRegex(run.log, message)

    def test_strip(self):
        self.assertEqual(self.filtered("strip=gps"), FRAME.replace(gps(), b""))
        self.assertEqual(self.filtered("strip=serials"),
                         FRAME.replace(SERIAL + b" Version3.00", b"Version3.00" + bytes(8)))
        self.assertEqual(self.filtered("strip=private+serials"), lens(item(0x8005, "H", 0xffff))
                         + camera(item(0x810b, "H", 800), item(0x8114, b"ILME-FX3 Version3.00" + bytes(10))))
        self.assertEqual(self.filtered("strip=gps", iso(1) + gps(CAMCORDER)), iso(1))

    def test_serials_and_model_names(self):
        for text, want in {"FE 100-400mm F4.5-5.6": "FE 100-400mm F4.5-5.6", "SEL70200GM": "SEL70200GM",
                           "S4/i 4050.0093": "S4/i", "Z00000001": None, "CP.3 S/N: A12B T2.1": "CP.3 T2.1"}.items():
            frame = lens(item(0x3c0a, STRANGER), item(0x8007, text.encode() + b"\0" + SERIAL)) + iso(1)
            got = self.filtered("strip=serials", frame)
            self.assertEqual(values(got).get("lens"), want)
            self.assertNotIn(SERIAL, got)
            self.assertNotIn(STRANGER, got)
        self.assertEqual(self.filtered("strip=serials", iso(1) + user(COOKE, item(0xe201, b"d" + SERIAL))), iso(1))

    def test_real_serials(self):
        for frame in [sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes(), sdi_frames("venice2_50mm")[0],
                      sdi_frames("burano_85mm")[0]]:
            self.assertIn(b"0000001", frame)
            got = self.filtered("strip=serials", frame)
            self.assertNotIn(b"0000001", got)
            self.assertNotIn(b"kkad", got)
        self.assertEqual(values(self.filtered("strip=serials", fx3())), {**values(fx3()), "camera": "ILME-FX3"})

    def test_broken_set(self):
        broken = gps()[:19] + b"\xff" + gps()[20:]
        self.assertEqual(self.filtered("iso=2", iso(1) + broken), iso(2) + broken)
        self.assertEqual(self.filtered("strip=gps", iso(1) + broken), iso(1))
        self.assertEqual(self.log.count("\n"), 1)
        self.assertEqual(self.filtered("remove=gps_latitude_deg", iso(1) + broken + iso(2)), iso(1) + iso(2))

    def test_klv_packets_go(self):
        captions, sets = anc_packet(0x61, 1, b"captions"), anc_packet(0x43, 5, b"\1" + iso(1))
        data = anc_packet(0x44, 4, b"\1\0\1A001C001") + captions + sets + anc_packet(0x44, 0x14, b"UMID")
        for options in "strip=gps", "strip=serials", "strip=private", "remove=gps_longitude_deg":
            self.assertEqual(self.filtered(options, data, "-f", "st291"), captions + sets)
        self.assertEqual(self.filtered("remove=lens", data, "-f", "st291"), data)

    def test_stream_of_unknown_kind(self):
        for data, want in (FRAME, FRAME.replace(gps(), b"")), (rtmd(gps()), rtmd(b"")), (b"other", b"other"):
            self.assertEqual(self.filtered("strip=gps", data, "-f", "data"), want)
        log = self.ffmpeg("-f", "data", "-i", self.write("in", b"?" + FRAME), "-map", "0", "-c", "copy", "-bsf:d",
                          "acq_metadata=strip=gps", "-f", "data", "out", fails=True).log
        self.assertIn("cannot be cleaned", log)

    def test_other_ancillary_packets_stay(self):
        before, after = anc_packet(0x61, 1, b"captions"), anc_packet(0x60, 0x60, bytes(16))
        data = before + anc_packet(0x43, 5, b"\1" + iso(1)) + after
        self.assertEqual(self.filtered("iso=2", data, "-f", "st291"),
                         before + anc_packet(0x43, 5, b"\1" + iso(2)) + after)
        self.assertEqual(self.filtered("remove=iso", data, "-f", "st291"), before + after)

    def test_st315_loses_its_place_on_earth(self):
        self.write("pose.csv", b"campos_pan_deg,campos_latitude_deg,campos_longitude_deg\n10,33.5,151.5\n")
        for chain in "acq_metadata=strip=gps,klv_to_anc", "klv_to_anc,acq_metadata=strip=gps":
            self.ffmpeg("-i", "pose.csv", "-map", "0", "-bsf:d", chain + ",anc_to_klv=payload=st315",
                        "-f", "data", "out")
            self.assertIn(struct.pack("<f", 10), self.read("out"))
            self.assertNotIn(struct.pack("<f", 33.5), self.read("out"))
            self.assertNotIn(struct.pack("<f", 151.5), self.read("out"))

    def test_no_trace_in_any_carrier(self):
        sources = [self.clip("system.mxf", [FRAME] * 4), self.clip("anc.mxf", [FRAME] * 4, "-acq_carriage", "anc"),
                   self.clip("in.mp4", [FRAME] * 4), self.clip("in.ts", [FRAME] * 4)]
        for source in sources:
            out = "out" + source[source.index("."):]
            self.ffmpeg("-i", source, "-map", "0", "-c", "copy", "-bsf:d", "acq_metadata=strip=gps+serials", out)
            for secret in SERIAL, b"WGS-84":
                self.assertIn(secret, self.read(source))
                self.assertNotIn(secret, self.read(out))
            self.assertEqual([tags["acq.iso"] for tags in self.tags(out)], ["800"] * 4)

    def test_clip_xml(self):
        def box(kind, data):
            return struct.pack(">I", 8 + len(data)) + kind + data

        meta = box(b"meta", bytes(4) + box(b"hdlr", bytes(8) + b"nrtm" + bytes(13)) + box(b"xml ", bytes(4) + XML))
        self.write("xml.mp4", self.read(self.clip("in.mp4", [iso(1)])), meta)
        for options, gone, kept in [("strip=gps", [b"33:51"], [SERIAL, b"gps>.cube", b"</Group>\n</AcquisitionR"]),
                                    ("strip=serials", [SERIAL, b"FFFE"], [b"33:51", b'manufacturer="Sony"']),
                                    ("strip=private", [b"NonRealTimeMeta"], []),
                                    ("remove=camera+lens", [SERIAL, b"FX3"], [b"33:51", b"gps>.cube"]),
                                    ("remove=gps_latitude_deg", [b"33:51"], [SERIAL, b"gps>.cube"]),
                                    ("remove=pre_cdl_transform", [b"gps>.cube"], [SERIAL, b"33:51"])]:
            self.ffmpeg("-i", "xml.mp4", "-map", "0", "-c", "copy", "-bsf:d", f"acq_metadata={options}", "out.mp4")
            self.assertEqual([text for text in gone + kept if text in self.read("out.mp4")], kept)

    def test_side_data(self):
        text = self.ffmpeg("-bsf:v", "acq_metadata=focal_length_mm=35", "-i", self.clip("in.mxf", [iso(1)] * 3), "-vf",
                           "metadata=print:key=acq.focal_length_mm:file=-", "-f", "null", "-").text
        self.assertEqual(text.count("acq.focal_length_mm=35\n"), 3)
