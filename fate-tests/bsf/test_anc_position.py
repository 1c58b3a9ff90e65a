"""ST 315 through the filters."""

import unittest

from bsf.model import CODECS, LABEL, apply, decode, encode, packet, position, user_data

DEFINED = {key: key + 0.5 for key in [*range(1, 13), *range(16, 64)]}
TIME = bytes.fromhex("04030201")
TIME_FIELD_2 = bytes.fromhex("04830201")


def record(flags, anc):
    return bytes([flags, len(user_data(anc))]) + user_data(anc)


def extract(packets, framing="words", options=""):
    frames, log = apply(framing, "anc_to_klv=payload=st315" + options, [encode(framing, packets)])
    return frames[0], log


def rewrite(packets, options, fails=False):
    frames, log = apply("words", f"anc_to_klv=payload=st315,klv_to_anc={options}", [encode("words", packets)], fails)
    return log if fails else [user_data(p) for p in decode("words", frames[0])]


class Position(unittest.TestCase):
    def test_unknown_ids_and_user_bits_are_kept(self):
        anc = position(5, {0: b"\xff" * 4, 4: 30, 13: b"abcd", 14: TIME, 200: b"\1\0\xc0\x7f"})
        anc = packet(0xf0, 1, user_data(anc).replace(LABEL + b"\0", LABEL + b"\xa8"))
        for framing in CODECS:
            self.assertEqual(extract([anc], framing), (record(0, anc), ""))
            frames, _ = apply("st315", f"klv_to_anc=framing={framing}", [record(0, anc)])
            self.assertEqual([p.words for p in decode(framing, frames[0])], [anc.words])

    def test_the_label_is_checked(self):
        ours = position(1, {1: 1})
        stranger = packet(0xf0, 1, user_data(ours).replace(b"CAPO", b"CAPP"))
        self.assertEqual(extract([stranger, ours]), (record(0, ours), ""))

    def test_float_order(self):
        values = {4: 30, 14: TIME, 64: 1.5}
        little, big = position(1, values), position(1, values, ">")
        self.assertIn(bytes.fromhex("040000f041"), user_data(little))
        self.assertEqual(extract([big], options=":float_order=be")[0], record(0, little))
        self.assertEqual(rewrite([little], "float_order=be"), [user_data(big)])
        self.assertIn("float_order", extract([position(1, {4: b"\x41\xf0\x00\x7e"})])[1])

    def test_ascii(self):
        for time, text in ((TIME, b"010203.04"), (TIME_FIELD_2, b"010203:04"), (b"\x44\3\2\1", b"010203,04"),
                           (b"\x44\x83\2\1", b"010203;04")):
            binary = position(12, {1: -1.5, 4: 360, 13: 7, 14: time, 255: 12345678})
            text = LABEL + b"\1" + b"012" b"001-1.500000" b"004+360.0000" b"013+7.000000" b"014%s255+12345678" % text
            self.assertEqual(rewrite([binary], "form=ascii"), [text])
            self.assertEqual(rewrite([packet(0xf0, 1, text)], "form=keep"), [text])
            self.assertEqual(rewrite([packet(0xf0, 1, text)], "form=binary"), [user_data(binary)])

    def test_more_parameters_than_one_packet_holds(self):
        items = list(DEFINED.items())
        packets = [position(1, dict(items[:47])), position(1, dict(items[47:]))]
        text = rewrite(packets, "form=ascii")
        self.assertEqual([len(data) for data in text], [20 + 12 * count for count in (19, 19, 19, 3)])
        self.assertEqual({int(data[i:i + 3]): float(data[i + 3:i + 12]) for data in text
                          for i in range(20, len(data), 12)}, DEFINED)
        self.assertEqual(rewrite([packet(0xf0, 0, data) for data in text], "form=binary"),
                         list(map(user_data, packets)))

    def test_every_packet_of_a_pose_has_its_time_address(self):
        text = rewrite([position(1, {14: TIME, **dict(list(DEFINED.items())[:46])})], "form=ascii")
        self.assertEqual([data.count(b"014010203.04") for data in text], [1, 1, 1])

    def test_block_numbers_count_on_and_skip_zero(self):
        poses = record(0, position(1, {1: 1})) + record(0, position(2, {1: 1}))
        frames, _ = apply("st315", "klv_to_anc", [poses] * 129)
        self.assertEqual([p.words[1] & 255 for frame in frames for p in decode("words", frame)],
                         [*range(1, 256), 1, 2, 3])

    def test_block_numbers_are_followed(self):
        for blocks, faulty in (((254, 255, 1, 2), None), ((0, 0, 0), None), ((7, 7, 7), None), ((1, 2, 1, 2), None),
                               ((1, 2, 4, 5), 2), ((1, 2, 3, 3, 4), 3), ((1, 3, 2), 1)):
            frames = [encode("words", [position(1, {1: 1}, block=block)]) for block in blocks]
            for name in "anc_to_klv=payload=st315", "anc_convert":
                log = apply("words", name, frames)[1]
                self.assertRegex(log, f"frame {faulty}: ANC packet 0: packet missing" if faulty else "^$")

    def test_cameras_and_fields(self):
        a1, b1 = position(1, {1: 1}, field=1), position(2, {1: 2}, field=1)
        more = position(1, {16: 5}, field=1)
        a2, b2 = position(1, {1: 3}, field=2, line=572), position(2, {1: 4}, field=2, line=572)
        for framing, first in ("st436", 1), ("st2038", 0), ("words", 0):
            poses, _ = extract([a1, b1, more, a2, b2], framing)
            self.assertEqual(poses, record(first, a1) + record(128 + first, more) + record(first, b1)
                             + record(2, a2) + record(2, b2))
        frames, _ = apply("st315", "klv_to_anc=framing=st436:line=12:second_line=275", [poses])
        self.assertEqual([(p.line, p.field) for p in decode("st436", frames[0])], [(12, 0)] * 3 + [(275, 2)] * 2)

    def test_the_time_address_decides_the_field(self):
        late = position(1, {1: 1, 14: TIME_FIELD_2}, field=1)
        early = position(1, {1: 2, 14: b"\5\3\2\1"}, field=2)
        self.assertEqual(extract([late, early], "st436")[0], record(2, late) + record(1, early))

    def test_values_out_of_range_are_refused(self):
        for key, value, name in (4, 360.5, "pan_deg is 360.5"), (8, -91, "latitude_deg is -91"), (11, -1, "focus_dis"):
            self.assertIn("Frame 0, camera 3: " + name, rewrite([position(3, {key: value})], "form=keep", fails=True))
        self.assertIn("not a number", rewrite([position(3, {1: float("nan")})], "form=keep", fails=True))
        self.assertIn("user_64 is 1000000000", rewrite([position(3, {64: 1e9})], "form=ascii", fails=True))

    def test_malformed_packets_are_reported(self):
        good = position(1, {1: 1})
        for data in user_data(good)[:-1], LABEL + b"\2\1", LABEL + b"\1" + b"256", LABEL:
            poses, log = extract([packet(0xf0, 1, data), good])
            self.assertEqual(poses, record(0, good))
            self.assertIn("frame 0: ANC packet 0", log)
