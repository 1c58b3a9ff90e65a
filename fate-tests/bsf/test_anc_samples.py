"""Packets from real equipment."""

import collections

from raw.formats import sdi_frames
from bsf.model import CODECS, apply, decode, encode, identifier, user_data
from harness import Case, sample
from rtp.captures import parse_rtp, real_datagrams


def st2038_frames():
    """The file has no tables, and its PES packets are not aligned to TS packets."""
    data = sample("anc/smpte2038-sample-pid-01e9.ts").read_bytes()
    stream = b"".join(ts[5 + ts[4] if ts[3] & 0x20 else 4:]
                      for ts in (data[i:i + 188] for i in range(0, len(data), 188)))
    frames, at = collections.defaultdict(bytes), 0
    while (at := stream.find(b"\0\0\1\xbd", at)) >= 0:
        end = at + 6 + int.from_bytes(stream[at + 4:at + 6], "big")
        if end <= len(stream):
            frames[stream[at + 9:at + 14]] += stream[at + 9 + stream[at + 8]:end]
        at = end
    return list(frames.values())


class Samples(Case):
    def check_every_framing(self, source, frames, counts):
        packets = [decode(source, frame) for frame in frames]
        self.assertEqual(collections.Counter(identifier(p) for frame in packets for p in frame), counts)
        words = [encode("words", frame) for frame in packets]
        for first in CODECS:
            converted, log = apply(source, f"anc_convert=framing={first}", frames)
            self.assertEqual(log, "")
            kept = {"words": 1, "st436": 2, "st436_10": 2}.get(first, 4)
            self.assertEqual([[p[:kept] for p in decode(first, frame)] for frame in converted],
                             [[p[:kept] for p in frame] for frame in packets])
            for second in CODECS:
                self.assertEqual(apply(first, f"anc_convert=framing={second},anc_convert=framing=words", converted),
                                 (words, ""))

    def test_st2038(self):
        frames = st2038_frames()
        self.check_every_framing("st2038", frames, {"41/01": 924, "41/05": 406, "41/07": 406, "61/01": 406})

    def test_rfc8331(self):
        for name, counts in (("ST2110-40_ancillary_data.pcap", {"60/60": 500, "61/01": 250}),
                             ("2110-40_5994i.pcap", {"60/60": 45, "61/01": 15}),
                             ("anc_with_some_rtp_padding.pcap", {"60/60": 33}), ("empty_data_but_valid.pcap", {})):
            payloads = [parse_rtp(datagram).payload for datagram in real_datagrams(name)]
            self.check_every_framing("rfc8331", payloads, counts)
            for ours, theirs in zip(apply("rfc8331", "anc_convert", payloads)[0], payloads):
                self.assertEqual(ours[2:5] + ours[6:], theirs[2:5] + theirs[6:])
                self.assertTrue(ours[5] == theirs[5] or not ours[4])
        self.assertEqual(len(payloads), 50)

    def test_sony_sdi_captures(self):
        paths = sorted(sample("rdd18/sdi").glob("*.anc.txt"))
        self.assertEqual(len(paths), 4)
        for path in paths:
            frames = sdi_frames(path)
            pieces = [[user_data(p)[1:] for p in frame if identifier(p) == "43/05"] for frame in frames]
            sets = [b"".join(frame) for frame in pieces]
            for framing in CODECS:
                self.assertEqual(apply(framing, "anc_to_klv", [encode(framing, frame) for frame in frames]), (sets, ""))
            # Sony cuts some sets earlier than it has to, but starts them in the same way.
            for ours, theirs in zip(apply("rdd18", "klv_to_anc=split=sets", sets)[0], pieces):
                ours = [user_data(p)[1:] for p in decode("words", ours)]
                self.assertEqual([piece[:20] for piece in ours if piece[:4] == b"\x06\x0e\x2b\x34"],
                                 [piece[:20] for piece in theirs if piece[:4] == b"\x06\x0e\x2b\x34"])

    def test_a_camera_element_is_rebuilt_byte_for_byte(self):
        command = ("-i", sample("rdd18/sony_xavc_anc.mxf"), "-map", "0:d:0", "-c", "copy")
        theirs = self.stock_ffmpeg(*command, "-f", "data", "-").data
        ours = self.ffmpeg(*command, "-bsf", "anc_to_klv,klv_to_anc=framing=st436:split=sets:line=11",
                           "-f", "data", "-")
        self.assertEqual(len(theirs), 900)
        self.assertEqual(ours.data, theirs)

    def test_rtmd(self):
        data = sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes()
        frames, log = apply("rtmd", "klv_to_anc,anc_to_klv", [data, data])
        self.assertGreater(len(frames[0]), 1000)
        self.assertEqual(frames, [data[28:28 + len(frames[0])]] * 2)
        self.assertEqual(log.count("outside the sets"), 1)
