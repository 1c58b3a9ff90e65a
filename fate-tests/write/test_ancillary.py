"""Ancillary data and camera position through MXF and MPEG-TS, and the commands in the manual."""

import re
import shlex
import struct

from raw.formats import FormatCase, freed, lens
from bsf.model import decode, identifier, packet, position, rdd18_packets, user_data
from harness import ROOT

FRAMES = 6
VIDEO = ("-f", "lavfi", "-i", f"testsrc=s=64x48:r=25:d={FRAMES / 25}")


def studio_frame(i):
    return [packet(0x61, 1, b"caption %d" % i), packet(0x60, 0x60, bytes([i << 4]) + bytes(15)),
            *rdd18_packets(lens(100 + i, 300)),
            position(1, {4: i}), position(2, {4: 10 + i}), position(1, {4: i + 0.5})]


class Containers(FormatCase):
    def mux(self, frames, name, *options):
        self.ffmpeg(*VIDEO, "-i", self.words_file(frames), "-map", 0, "-map", 1, "-c:v", "mpeg2video", "-bf", 2,
                    *options, name)
        return name

    def tags(self, name, key, *options):
        frames = self.probe(*options, "-show_frames", "-select_streams", "v", name)["frames"]
        return [frame.get("tags", {}).get(key) for frame in frames]

    def elements(self, name):
        """The ANC elements as stock FFmpeg reads them."""
        return self.stock_ffmpeg("-i", name, "-map", "0:d", "-c", "copy", "-f", "data", "-").data

    def test_mxf_to_ts_and_back(self):
        frames = [studio_frame(i) for i in range(FRAMES)]
        self.mux(frames, "a.mxf", "-bsf:d", "anc_convert=framing=st436:line=12")
        self.assertEqual(self.ffmpeg("-i", "a.mxf", "-map", 0, "-c", "copy", "b.ts").log, "")
        self.assertEqual(self.ffmpeg("-i", "b.ts", "-map", 0, "-c", "copy", "c.mxf").log, "")
        self.assertEqual(self.elements("c.mxf"), self.elements("a.mxf"))

        data = self.stock_ffmpeg("-i", "b.ts", "-map", "0:d", "-c", "copy", "-f", "data", "-").data
        self.assertEqual([(p.words, p.line) for p in decode("st2038", data)],
                         [(p.words, 12) for frame in frames for p in frame])
        stream = (self.dir / "b.ts").read_bytes()
        self.assertIn(b"\x05\x04VANC", stream)
        self.assertEqual(len(set(re.findall(rb"\x00\x00\x01\xbd..\x84\x80\x05(.{5})", stream, re.S))), FRAMES)
        for name in "a.mxf", "b.ts", "c.mxf":
            self.assertEqual(self.tags(name, "acq.optical_extender_pct"), [str(100 + i) for i in range(FRAMES)])
            self.assertEqual(self.tags(name, "campos.pan_deg"), [str(i) for i in range(FRAMES)])

    def test_cameras_and_fields_on_frames(self):
        name = self.mux([studio_frame(i) for i in range(FRAMES)], "a.mxf")
        self.assertEqual(self.tags(name, "campos.pan_deg", "-acq_camera", 2), [str(10 + i) for i in range(FRAMES)])
        frame = self.probe("-show_frames", "-select_streams", "v", name)["frames"][3]
        side_data, = (entry for entry in frame["side_data_list"] if "ST 315" in entry["side_data_type"])
        self.assertEqual([float(value) for key, value in side_data.items() if key.endswith("pan_deg")], [3, 13, 3.5])
        log = self.ffmpeg("-v", "info", "-i", name, "-vf", "showinfo", "-f", "null", "-").log
        self.assertEqual(log.count("Camera position (ST 315)"), FRAMES)

    def test_a_time_address_decides_the_frame(self):
        frames = [[position(1, {4: i, 14: bytes([i, 0, 0, 0x10])})] for i in range(FRAMES)]
        name = self.mux(frames, "a.mxf", "-timecode", "10:00:00:02")
        self.assertEqual(self.tags(name, "campos.pan_deg"), ["2", "3", "4", "5", None, None])
        self.assertEqual([(row[0], row[5]) for row in self.table("-i", name)], [(1, 2), (2, 3), (3, 4), (4, 5)])

    def test_big_endian_floats(self):
        name = self.mux([[position(1, {4: 30}, ">")]] * FRAMES, "a.ts")
        self.assertEqual(self.tags(name, "campos.pan_deg", "-float_order", "be"), ["30"] * FRAMES)
        self.assertEqual([row[5] for row in self.table("-i", name, "-float_order", "be")], [30] * FRAMES)

    def test_a_position_stream_joins_rdd18(self):
        self.mux([rdd18_packets(lens(i)) for i in range(FRAMES)], "a.mxf")
        self.write("in.freed", b"".join(freed(1, i) for i in range(FRAMES)))
        self.ffmpeg("-i", "a.mxf", "-i", "in.freed", "-map", 0, "-map", 1, "-c", "copy", "b.mxf")
        data = self.elements("b.mxf")
        for i in range(FRAMES):
            packets = decode("st436", data[i * len(data) // FRAMES:(i + 1) * len(data) // FRAMES])
            self.assertEqual([identifier(p) for p in packets], ["43/05", f"f0/{i + 1:02x}"])
            self.assertIn(b"\4" + struct.pack("<f", i), user_data(packets[1]))

    def test_the_commands_in_the_manual(self):
        frames = [studio_frame(i) for i in range(FRAMES)]
        self.mux(frames, "clip.mxf")
        self.mux(frames, "clip.ts")
        self.words_file(frames, "clip.st291")
        self.write("clip.klv", b"".join(lens(i) for i in range(FRAMES)))
        self.write("clip.freed", freed(1, 30) * FRAMES)
        for page in "anc.md", "camera-position.md":
            commands = re.findall(r"\| `(ff(?:mpeg|probe) [^`]*)` \|", (ROOT / "docs" / page).read_text())
            self.assertGreater(len(commands), 8)
            # Those that need a capture, a socket or another's output are run in install/test_commands.py.
            for command in (command for command in commands if not re.search("pcap|rtp|v210", command)):
                with self.subTest(command):
                    name, *args = shlex.split(command)
                    result = getattr(self, name)(*args)
                    self.assertNotIn("Damaged", result.log)
                    if name == "ffprobe":
                        self.assertIn("campos.pan_deg", result.text)
                    elif args[-1] != "-":
                        self.assertGreater((self.dir / args[-1]).stat().st_size, 100)
                        (self.dir / args[-1]).unlink()
