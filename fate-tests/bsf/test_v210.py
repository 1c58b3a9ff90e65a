"""Packets in v210 lines, against GStreamer's VBI parser and encoder and libklvanc's captures."""

import bz2
import ctypes
import ctypes.util
import random
import struct
import unittest

from bsf.model import apply, decode, encode, identifier, packet, rdd18_set, user_data
from harness import Case, sample

# Width, stride and the frame's lines
RASTERS = {"525i": (720, 1920, [*range(12, 20), *range(275, 283)]),
           "625i": (720, 1920, [*range(8, 23), *range(321, 336)]),
           "720p": (1280, 3456, [*range(9, 26)]),
           "1080i": (1920, 5120, [*range(9, 21), *range(572, 584)]),
           "1080p": (1920, 5120, [*range(9, 42)])}
SETS = rdd18_set(0x7f, (0xe100, bytes(range(250)) * 10))


class Ancillary(ctypes.Structure):
    _fields_ = [("did", ctypes.c_uint8), ("sdid", ctypes.c_uint8), ("count", ctypes.c_uint8),
                ("data", ctypes.c_uint8 * 256), ("reserved", ctypes.c_void_p * 4)]


class GStreamer:
    def __init__(self, width, stride):
        name = ctypes.util.find_library("gstvideo-1.0")
        if not name:
            raise unittest.SkipTest("GStreamer's video library is not installed")
        self.lib, self.width, self.stride = ctypes.CDLL(name), width, stride
        self.lib.gst_video_vbi_parser_new.restype = self.lib.gst_video_vbi_encoder_new.restype = ctypes.c_void_p
        self.format = self.lib.gst_video_format_from_string(b"v210")

    def parse(self, line):
        parser = ctypes.c_void_p(self.lib.gst_video_vbi_parser_new(self.format, self.width))
        anc, found = Ancillary(), []
        self.lib.gst_video_vbi_parser_add_line(parser, line)
        while self.lib.gst_video_vbi_parser_get_ancillary(parser, ctypes.byref(anc)) == 1:
            found.append(packet(anc.did, anc.sdid, bytes(anc.data[:anc.count])).words)
        self.lib.gst_video_vbi_parser_free(parser)
        return found

    def encode(self, packets):
        encoder = ctypes.c_void_p(self.lib.gst_video_vbi_encoder_new(self.format, self.width))
        line = ctypes.create_string_buffer(self.stride)
        for anc in packets:
            assert self.lib.gst_video_vbi_encoder_add_ancillary(encoder, 0, anc.words[0] & 255, anc.words[1] & 255,
                                                                user_data(anc), len(user_data(anc)))
        self.lib.gst_video_vbi_encoder_write_line(encoder, line)
        self.lib.gst_video_vbi_encoder_free(encoder)
        return line.raw


def random_packets(lines, seed):
    rng = random.Random(seed)
    return [packet(0x50, i + 1, rng.randbytes(rng.randrange(1, 200)), line=line, offset=0)
            for line in sorted(rng.sample(lines, 4) + [lines[-1]]) for i in range(2)]


def capture(name, count):
    """The first lines of libklvanc's records, as (number, bytes)."""
    with bz2.open(sample(f"anc/{name}")) as file:
        for _ in range(count):
            number, stride = struct.unpack("<4xI8xI", file.read(20))
            yield number, file.read(stride + 4)[:stride]


def read(options, frame):
    frames, log = apply("v210", f"anc_convert=framing=st2038:{options}", [frame])
    assert not log, log
    return decode("st2038", frames[0])


class V210(Case):
    def test_gstreamer_parses_our_lines(self):
        for raster, (width, stride, lines) in RASTERS.items():
            packets = random_packets(lines, raster)
            [frame], _ = apply("st2038", f"anc_convert=framing=v210:raster={raster}", [encode("st2038", packets)])
            self.assertEqual(len(frame), stride * len(lines))
            self.assertEqual([(line, words) for i, line in enumerate(lines)
                              for words in GStreamer(width, stride).parse(frame[i * stride:(i + 1) * stride])],
                             [(p.line, p.words) for p in packets])

    def test_we_parse_gstreamers_lines(self):
        for raster, (width, stride, lines) in RASTERS.items():
            packets = random_packets(lines, raster)
            frame = b"".join(GStreamer(width, stride).encode([p for p in packets if p.line == n]) for n in lines)
            self.assertEqual([p[:2] for p in read(f"raster={raster}", frame)], [p[:2] for p in packets])

    def test_1080i_capture(self):
        frame = b"".join(line for _, line in capture("1920x1080i-sharedline-AFD-708.raw.bz2", 11))
        self.assertEqual([(identifier(p), p.line, p.offset, p.chroma) for p in read("raster=1080i", frame)],
                         [("41/05", 9, 0, 0), ("61/01", 9, 15, 0)])
        [again], _ = apply("v210", "anc_convert=framing=st436,anc_convert=framing=v210", [frame])
        self.assertEqual(again[:len(frame)], frame)

    def test_720p_capture(self):
        lines = [line for number, line in capture("1280x720-608-708B.raw.bz2", 600) if number <= 25]
        found = [p for at in range(0, len(lines), 25) for p in read("raster=720p:line=1", b"".join(lines[at:at + 25]))]
        self.assertEqual({(identifier(p), p.line) for p in found}, {("61/02", 11), ("61/02", 12), ("61/01", 13)})
        self.assertEqual([p.words for p in found], [w for line in lines for w in GStreamer(1280, 3456).parse(line)])

    def test_sets_through_a_file_of_lines(self):
        (self.dir / "in.klv").write_bytes(SETS * 3)
        for raster, (width, _, lines) in RASTERS.items():
            self.ffmpeg("-i", "in.klv", "-map", "0", "-c", "copy", "-bsf", f"klv_to_anc=framing=v210:raster={raster}",
                        "-f", "data", "lines.v210")
            back = self.ffmpeg("-video_size", f"{width}x{len(lines)}", "-i", "lines.v210", "-map", "0", "-c", "copy",
                               "-bsf", "anc_to_klv", "-f", "data", "-")
            self.assertEqual(back.data, SETS * 3)

    def test_chroma_is_a_stream_of_its_own(self):
        packets = [packet(0x50, 1, b"y", line=10, offset=0), packet(0x50, 2, b"c", line=10, offset=0, chroma=1)]
        [frame], _ = apply("st2038", "anc_convert=framing=v210", [encode("st2038", packets)])
        self.assertEqual(struct.unpack_from("<2I", frame, 5120), (0x3ff << 20, 0x3fffffff))
        self.assertEqual(read("raster=auto", frame), packets)

    def test_what_does_not_fit(self):
        hanc = encode("st2038", [packet(0x60, 0x60, bytes(16), line=9, offset=1928)])
        frames, log = apply("st2038", "anc_convert=framing=v210,anc_convert=framing=st2038", [hanc])
        self.assertEqual(frames, [b""])
        self.assertIn("horizontal blanking are left out", log)
        self.assertIn("vertical blanking are full",
                      apply("rdd18", "klv_to_anc=framing=v210:last_line=9", [SETS], fails=True)[1])
        [frame], _ = apply("rdd18", "klv_to_anc=framing=v210", [SETS])
        self.assertIn("ends early", apply("v210", "anc_to_klv", [frame[:-1]])[1])
