"""klv_to_anc, anc_to_klv and anc_convert on RDD 18 and other packets."""

import struct
import unittest

from bsf.model import CODECS, apply, checksum, decode, encode, identifier, packet, rdd18_packets, rdd18_set, user_data

LENS = rdd18_set(1, (0x8000, b"\xc0\x00"))
CAMERA = rdd18_set(2, (0x810b, b"\x03\x20"))
USER = rdd18_set(0x7f, *((0xe100 + i, bytes([i]) * 96) for i in range(7)))
LATE = rdd18_set(0x7f, (0xe200, b"late"))
SETS = LENS + CAMERA + USER + bytes(rdd18_set(0x7f, (0xe300, bytes(30)))) + LATE


def to_anc(options, sets, framing="st2038"):
    frames, _ = apply("rdd18", f"klv_to_anc=framing={framing}{options}", [sets])
    return decode(framing, frames[0])


def flipped(anc, index, bits):
    return anc._replace(words=tuple(w ^ bits * (i == index % len(anc.words)) for i, w in enumerate(anc.words)))


class KlvToAnc(unittest.TestCase):
    def test_packets_are_filled_in_every_framing(self):
        for framing in CODECS:
            self.assertEqual([p.words for p in to_anc("", SETS, framing)], [p.words for p in rdd18_packets(SETS)])

    def test_default_is_words(self):
        self.assertEqual(apply("rdd18", "klv_to_anc", [LENS, b""])[0], [encode("words", rdd18_packets(LENS)), b""])

    def test_sets_are_put_in_order(self):
        packets = to_anc("", USER + CAMERA + LATE + LENS)
        self.assertEqual(b"".join(user_data(p)[1:] for p in packets), LENS + CAMERA + USER + LATE)

    def test_split_sets_cuts_between_items(self):
        big = rdd18_set(0x7f, (0xe100, bytes(600)))
        pieces = [user_data(p) for p in to_anc(":split=sets", LENS + CAMERA + USER + big)]
        self.assertEqual([piece[0] for piece in pieces], list(range(1, 10)))
        self.assertEqual([piece[1:] for piece in pieces],
                         [LENS, CAMERA, USER[:220], USER[220:420], USER[420:620], USER[620:],
                          big[:254], big[254:508], big[508:]])

    def test_packets_move_to_the_next_line(self):
        sets = rdd18_set(0x7f, (0xe100, bytes(2400)))
        self.assertEqual([(p.line, p.offset) for p in to_anc(":line=11", sets)],
                         [(11, 262 * i) for i in range(7)] + [(12, 0), (12, 262), (12, 524)])
        self.assertEqual([p.line for p in to_anc(":line_words=720", sets)], [9, 9, 10, 10, 11, 11, 12, 12, 13, 13])

    def test_line_field_and_channel(self):
        for framing in "st436", "rfc8331":
            for options, place in ((":field=2:channel=chroma", (572, 1, 2)), (":field=first:line=20", (20, 0, 1)),
                                   (":field=second:line=335", (335, 0, 2))):
                anc, = to_anc(options, LENS, framing)
                self.assertEqual((anc.line, anc.chroma, anc.field), place)

    def test_255_packets_are_the_limit(self):
        largest = rdd18_set(0x7f, (0xe100, bytes(255 * 254 - 24)))
        for framing in CODECS:
            self.assertEqual(apply("rdd18", f"klv_to_anc=framing={framing},anc_to_klv", [largest]), ([largest], ""))
        _, log = apply("rdd18", "klv_to_anc", [LENS, rdd18_set(0x7f, (0xe100, bytes(255 * 254 - 23)))], fails=True)
        self.assertIn("Frame 1 is too large for 255 packets", log)
        _, log = apply("rdd18", "klv_to_anc=split=sets", [LENS * 256], fails=True)
        self.assertIn("split=fill", log)

    def test_a_broken_set_is_left_out(self):
        frames, log = apply("rdd18", "klv_to_anc,anc_to_klv", [LENS + CAMERA[:-1]])
        self.assertEqual(frames, [LENS])
        self.assertIn("frame 0: the RDD 18 set at byte 26", log)


class Faults(unittest.TestCase):
    good = rdd18_packets(SETS, line=11)

    def check(self, packets, kept, message):
        for framing in "words", "st436_10", "st2038", "rfc8331":
            frames = [encode(framing, frame) for frame in (self.good, packets, self.good)]
            out, log = apply(framing, "anc_to_klv", frames)
            self.assertEqual(out, [SETS, kept, SETS])
            self.assertRegex(log, r"frame 1: ANC packet \d%s: %s" % (" on line 11" * (framing != "words"), message))
        apply(framing, "anc_to_klv=err_detect=explode", frames, fails=True)

    def replaced(self, index, anc):
        return self.good[:index] + [anc] + self.good[index + 1:]

    def test_parity(self):
        self.check(self.replaced(1, flipped(self.good[1], 50, 1)), SETS.replace(USER, b""),
                   r"wrong parity \(faults: 1 parity, 0 checksum, 0 sequence, 0 other")

    def test_parity_under_a_good_checksum(self):
        words = flipped(self.good[0], 28, 1).words[:-1]
        self.check(self.replaced(0, self.good[0]._replace(words=(*words, checksum(words)))),
                   SETS.replace(LENS + CAMERA + USER, b""), "wrong parity")

    def test_checksum(self):
        self.check(self.replaced(3, flipped(self.good[3], -1, 1)), LENS + CAMERA,
                   r"wrong checksum \(faults: 0 parity, 1 checksum, 0 sequence")

    def test_missing(self):
        self.check(self.good[:1] + self.good[2:], SETS.replace(USER, b""), "packet missing")
        self.check(self.good[1:], SETS.replace(LENS + CAMERA + USER, b""), "packet missing")
        self.check(self.good[:2], LENS + CAMERA, "packet missing")

    def test_repeated(self):
        self.check(self.good[:2] + self.good[1:], SETS, "packet missing, repeated")

    def test_a_stranger_with_the_same_count_ends_the_set(self):
        other = packet(0x43, 5, b"\2" + bytes(254), line=11)
        self.check([self.good[0], other, *self.good[1:]], SETS.replace(USER, b""), "packet missing, repeated")

    def test_reordered(self):
        self.check([self.good[i] for i in (0, 2, 1, 3)], SETS.replace(USER, b""), "packet missing, repeated or out of")

    def test_faults_are_totalled(self):
        frames = [encode("words", self.replaced(0, flipped(self.good[0], index, 1))) for index in (9, 9, -1)]
        frames.append(encode("words", self.good[1:]))
        for name in "anc_to_klv", "anc_convert":
            self.assertIn("Damaged frames: 4 (faults: 2 parity, 1 checksum, 1 sequence, 0 other)",
                          apply("words", name, frames)[1])

    def test_no_framing_hides_damage(self):
        frame = encode("words", self.replaced(0, flipped(self.good[0], 28, 1)))
        for framing in CODECS:
            converted, _ = apply("words", f"anc_convert=framing={framing}", [frame])
            out, log = apply(framing, "anc_to_klv", converted)
            self.assertNotIn(LENS[:16], out[0])
            self.assertIn("wrong parity", log)

    def test_each_field_may_have_its_own_sets(self):
        frame = encode("st436", rdd18_packets(LENS, field=1) + rdd18_packets(CAMERA, field=2, line=572))
        self.assertEqual(apply("st436", "anc_convert,anc_to_klv", [frame]), ([LENS + CAMERA], ""))


class Convert(unittest.TestCase):
    packets = [packet(0x61, 1, b"cc", line=9, offset=17), packet(0x61, 2, b"", line=9, offset=400, chroma=1),
               packet(0x43, 5, b"\1", line=2047, offset=4095), packet(0xf0, 9, b"x", line=571, offset=0)]

    def convert(self, options, source="st2038", packets=None):
        target = options.partition("framing=")[2] or source
        frames, log = apply(source, f"anc_convert={options}", [encode(source, packets or self.packets)])
        self.assertEqual(log, "")
        return decode(target, frames[0])

    def test_place_is_kept(self):
        self.assertEqual(self.convert("framing=rfc8331"),
                         [p._replace(field=2 if p.line == 571 else 1) for p in self.packets])
        self.assertEqual(self.convert("framing=st2038", "rfc8331"), self.packets)
        self.assertEqual(self.convert("framing=st436"), [p._replace(offset=None) for p in self.packets])

    def test_fields_take_a_payload_each(self):
        packets = [packet(0x60, 0x60, b"a", line=9, field=1), packet(0x60, 0x60, b"b", line=571, field=2)]
        self.assertEqual(self.convert("framing=rfc8331", "st436", packets), [p._replace(offset=0) for p in packets])

    def test_more_packets_than_one_payload_holds(self):
        packets = [packet(0x50, 1, bytes([i % 256]) * 255 * (i < 300), line=9, offset=0) for i in range(600)]
        self.assertEqual(self.convert("framing=rfc8331", packets=packets), packets)

    def test_keep_and_drop(self):
        for options, kept in (("keep=61", "61/01 61/02"), ("keep=0x43/0x05|61h/02h", "61/02 43/05"),
                              ("drop=rdd18+F0/01", "61/01 61/02"), ("keep=captions+st315:drop=61/01", "61/02 f0/09")):
            self.assertEqual(" ".join(map(identifier, self.convert(options))), kept)
        for bad in "4305", "43/", "zz", "43+", "-1":
            self.assertIn("is not a DID", apply("words", f"anc_convert=keep={bad}", [], fails=True)[1])

    def test_a_line_that_does_not_fit_is_refused(self):
        frame = encode("st436", [packet(0x61, 1, b"", line=2048)])
        self.assertIn("line number", apply("st436", "anc_convert=framing=st2038", [frame], fails=True)[1])

    def test_other_writers_habits(self):
        anc = packet(0x61, 1, b"ab")
        body = b"\x61\x01\x02ab"

        def element(coding, samples, count, size, data):
            return struct.pack(">HHBBHII", 1, 9, 1, coding, samples, count, size) + data

        ten_bits = encode("st436_10", [anc])[16:]
        for framing, frame in (("st436", element(4, 6, 8, 1, body + bytes([sum(body) % 256, 0, 0]))),
                               ("st436", element(4, 5, 1, 8, body + bytes(3))),
                               ("st436", element(4, 5, 5, 1, body)),
                               ("st436", element(7, 5, 8, 1, ten_bits)),
                               ("st2038", b"\xff" + encode("st2038", [anc]) + b"\xff\xff"),
                               ("rfc8331", encode("rfc8331", [anc]) + b"\0\0\0\4")):
            self.assertEqual(apply(framing, "anc_convert=framing=words", [frame, b""]),
                             ([encode("words", [anc]), b""], ""))
        self.assertIn("wrong checksum", apply("st436", "anc_convert", [element(4, 6, 8, 1, body + b"\1\0\0")])[1])
