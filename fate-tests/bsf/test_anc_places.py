"""Lines, fields, channels and horizontal blanking in each raster, and the size of RFC 8331 payloads."""

import random
import struct
import unittest

from bsf.model import apply, decode, encode, packet, position, rdd18_packets, rdd18_set

SETS = rdd18_set(0x7f, (0xe100, bytes(2400)))
TWO_FIELDS = encode("st436", [position(1, {1: 1.0}, field=1), position(1, {1: 2.0}, block=2, line=572, field=2)])


def convert(source, target, packets, options=""):
    frames, log = apply(source, f"anc_convert=framing={target}{options}", [encode(source, packets)])
    assert not log, log
    return frames[0]


def payloads(frame):
    while frame:
        size = 8 + int.from_bytes(frame[2:4], "big")
        yield frame[:size]
        frame = frame[size:]


class Rasters(unittest.TestCase):
    def test_lines_channel_and_words(self):
        for raster, lines, channel, a_line in (("525i", (12, 275), 2, 5), ("625i", (8, 321), 2, 5),
                                               ("720p", (9, 9), 0, 4), ("1080i", (9, 572), 0, 7),
                                               ("1080p", (9, 9), 0, 7)):
            with self.subTest(raster):
                [frame], _ = apply("rdd18", f"klv_to_anc=framing=st2038:raster={raster}", [SETS])
                self.assertEqual([(p.line, p.offset) for p in decode("st2038", frame)][:9],
                                 [(lines[0] + i // a_line, i % a_line * 262) for i in range(9)])
                [frame], _ = apply("st436", f"anc_to_klv=payload=st315,klv_to_anc=framing=st436:raster={raster}",
                                   [TWO_FIELDS])
                self.assertEqual([(p.line, p.chroma) for p in decode("st436", frame)], [(n, channel) for n in lines])

    def test_packets_laid_out_for_1080_lines_are_moved(self):
        packets = rdd18_packets(SETS[:7 * 254], line=9) + [packet(0x41, 5, bytes(8), line=572)]
        frames, _ = apply("st436", "anc_convert=framing=st2038:raster=525i", [encode("st436", packets)])
        self.assertEqual([(p.line, p.offset) for p in decode("st2038", frames[0])],
                         [(9, 262 * i) for i in range(5)] + [(10, 0), (10, 262), (275, 0)])

    def test_more_than_the_blanking_holds(self):
        sets = rdd18_set(0x7f, (0xe100, bytes(41 * 254 - 24)))
        frames, log = apply("rdd18", "klv_to_anc=framing=st2038:raster=525i,anc_to_klv", [sets, sets])
        self.assertEqual(frames, [sets, sets])
        self.assertEqual(log.count("1 packets go on lines beyond the vertical blanking"), 1)

    def test_beyond_the_active_width_is_horizontal_blanking(self):
        for raster, width in ("auto", 1920), ("720p", 1280), ("625i", 1440), ("2k", 2048):
            for offset, wrapping in (width - 1, 0x01), (width, 0x11), (0xffd, 0x01), (0xffe, 0x11):
                element = convert("st2038", "st436", [packet(0x60, 0x60, bytes(16), line=9, offset=offset)],
                                  f":raster={raster}")
                self.assertEqual(element[4], wrapping)
                [back] = decode("st2038", apply("st436", "anc_convert=framing=st2038", [element])[0][0])
                self.assertEqual(back.offset, 0xffe if wrapping == 0x11 else 0)

    def test_lines_rise(self):
        rng = random.Random(2038)
        for _ in range(5):
            packets = [packet(0x50, i, rng.randbytes(rng.randrange(256)), line=rng.choice((9, 10, 13, 571, 572)),
                              offset=rng.randrange(2000)) for i in range(30)]
            expected = sorted(packets, key=lambda p: p.line)
            self.assertEqual(decode("st2038", convert("st2038", "st2038", packets)), expected)
            self.assertEqual(decode("rfc8331", convert("st2038", "rfc8331", packets)),
                             [p._replace(field=1 + (p.line > 563)) for p in expected])


class Payloads(unittest.TestCase):
    def test_a_payload_fits_a_datagram(self):
        [frame], _ = apply("rdd18", "klv_to_anc=framing=rfc8331", [SETS])
        self.assertEqual([p[4] for p in payloads(frame)], [4, 4, 2])
        for last, count in (49, 1), (52, 1), (88, 1), (89, 2):
            packets = [packet(0x50, 1, bytes(size), line=9, offset=0) for size in (255, 255, 255, 255, last)]
            sizes = [len(p) for p in payloads(convert("st2038", "rfc8331", packets))]
            self.assertEqual(len(sizes), count)
            self.assertLessEqual(8 + 12 + max(sizes), 1460)

    def test_the_line_gives_the_field(self):
        def flags(lines, options=""):
            frame = convert("st2038", "rfc8331", [packet(0x50, 1, b"", line=n, offset=0) for n in lines], options)
            return [struct.unpack(">BB", p[4:6]) for p in payloads(frame)]

        for lines in (9, 10, 571), (12, 13, 275), (8, 9, 321):
            self.assertEqual(flags(lines), [(2, 0x80), (1, 0xc0)])
        self.assertEqual(flags((9, 10)), [(2, 0)])
        self.assertEqual(flags((9, 750)), [(2, 0)])
        self.assertEqual(flags((9, 10), ":raster=1080i"), [(2, 0x80)])
        self.assertEqual(flags((9, 300, 600), ":raster=1080i"), [(2, 0x80), (1, 0xc0)])
