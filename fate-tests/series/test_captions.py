"""FFmpeg 9's own ST 436 code (the MCC format and the caption filters) works beside ours."""

import csv
import re

from harness import Case, series

FRAMES = 12
ISO = [str(100 + n) for n in range(FRAMES)]
PICTURES = f"-f lavfi -i testsrc2=s=64x64:r=30000/1001,trim=end_frame={FRAMES}".split()
LENS = "-framerate ntsc -i lens.csv"
# A pair of letters a frame, each with odd parity.
LETTERS = [bytes(code | (0 if code.bit_count() % 2 else 0x80) for code in (65 + n, 97 + n)) for n in range(FRAMES)]
TRIPLETS = [b"\xfc" + pair for pair in LETTERS]


def caption_packet(number):
    """DID, SDID and count, then a CTA-708 caption distribution packet for 29.97 Hz with one triplet."""
    cdp = bytes([0x96, 0x69, 16, 0x4f, 0x43, 0, number, 0x72, 0xe1, *TRIPLETS[number], 0x74, 0, number])
    return bytes([0x61, 0x01, 16, *cdp, -sum(cdp) % 256])


class Captions(Case):
    def setUp(self):
        super().setUp()
        if series() < (9, 0):
            self.skipTest("FFmpeg 7.1 has no caption filters")
        lines = [f"00:00:00:{n:02}\t{caption_packet(n).hex().upper()}{sum(caption_packet(n)) % 256:02X}\n"
                 for n in range(FRAMES)]
        (self.dir / "in.mcc").write_text("File Format=MacCaption_MCC V2.0\n\nTime Code Rate=30DF\n\n" + "".join(lines))
        (self.dir / "lens.csv").write_text("frame,iso\n" + "".join(f"{n},{iso}\n" for n, iso in enumerate(ISO)))

    def write(self, name, captions, options=""):
        self.ffmpeg(*PICTURES, *f"{captions} -map 0 -map 1 -c:s copy {options} -c:v mpeg2video -bf 2 {name}".split())

    def triplets(self, options):
        """Those that carry letters, since the filters pad a packet."""
        data = self.ffmpeg(*options.split(), *"-c copy -f data -".split()).data
        return [each for each in re.findall(b"...", data, re.DOTALL) if each[0] == 0xfc and each[1:] != b"\x80\x80"]

    def assert_has_captions(self, name):
        to_st436 = "anc_convert=framing=st436," if name.endswith(".ts") else ""
        self.assertEqual(self.triplets(f"-i {name} -map 0:d:0 -bsf:d {to_st436}smpte436m_to_eia608"), TRIPLETS)
        if name.endswith(".mxf"):
            self.assertEqual(self.triplets(f"-eia608_extract 1 -i {name} -map 0:s"), TRIPLETS)

    def assert_has_values(self, name):
        rows = csv.DictReader(self.ffmpeg("-i", name, "-f", "acq_csv", "-").text.splitlines())
        self.assertEqual([row["iso"] for row in rows], ISO)

    def test_captions_alone(self):
        for captions, options in (("-eia608_extract 0 -i in.mcc", ""), ("-i in.mcc", ""),
                                  ("-i in.mcc", "-bsf:s eia608_to_smpte436m")):
            with self.subTest(captions=captions, options=options):
                self.write("out.mxf", captions, options)
                self.assert_has_captions("out.mxf")

    def test_captions_join_camera_metadata(self):
        for name, captions, options in (("data.mxf", "-eia608_extract 0 -i in.mcc", ""),
                                        ("data.ts", "-eia608_extract 0 -i in.mcc", ""),
                                        ("filtered.mxf", "-i in.mcc", "-bsf:s eia608_to_smpte436m"),
                                        ("subtitles.mxf", "-i in.mcc", "")):
            with self.subTest(name):
                self.write(name, f"{captions} {LENS}", f"-map 2 {options}")
                self.assert_has_captions(name)
                self.assert_has_values(name)

    def test_captions_enter_a_clips_own_track(self):
        self.write("clip.mxf", LENS, "-acq_carriage anc")
        command = "-i clip.mxf -i in.mcc -map 0 -map 1 -c copy".split()
        self.assertIn("add -bsf:s eia608_to_smpte436m", self.ffmpeg(*command, "out.mxf", fails=True).log)
        self.ffmpeg(*command, "-bsf:s", "eia608_to_smpte436m", "out.mxf")
        self.assertEqual(self.triplets("-i out.mxf -map 0:d -bsf:d smpte436m_to_eia608"), TRIPLETS)
        self.assert_has_values("out.mxf")

    def test_mcc_carries_our_packets(self):
        self.write("clip.mxf", f"-eia608_extract 0 -i in.mcc {LENS}", "-map 2 -acq_carriage anc")
        self.ffmpeg(*"-i clip.mxf -map 0:d -c copy -override_time_code_rate ntsc out.mcc".split())
        self.assertEqual(self.triplets("-i out.mcc -map 0"), TRIPLETS)
        self.write("back.mxf", "-eia608_extract 0 -i out.mcc")
        self.assert_has_captions("back.mxf")
        self.assert_has_values("back.mxf")
