"""What the RTP muxer sends for metadata streams, and its SDP, on loopback."""

import itertools
import re

from bsf.model import decode, identifier, packet, rdd18_packets, rdd18_set, user_data
from harness import sample
from raw.formats import EXAMPLE_FREED, FormatCase
from rtp.captures import GOOD, capture, counted, isos, pack_rtp, parse_rtp, real_datagrams, sets
from rtp.loopback import HOST, Receiver, collect


def picture(size, rate, frames, *options):
    return ("-f", "lavfi", "-i", f"color=s={size}:r={rate}", *options, "-map", "0", "-map", "1", "-frames:v", frames,
            "-c:v", "mpeg2video")


def timing(flow):
    return [(rtp.timestamp - flow[0].timestamp) % 2**32 for rtp in flow]


def field(rtp):
    return rtp.payload[5] >> 6


class Send(FormatCase):
    def send(self, *arguments, query=""):
        datagrams, self.log = collect(self.dir, lambda port: (
            *arguments, "-c", "copy", "-f", "rtp", "-sdp_file", "out.sdp",
            f"rtp://{HOST}:{port}?localaddr={HOST}{query}"))
        self.sdp = (self.dir / "out.sdp").read_text()
        self.assertLessEqual(8 + max(map(len, datagrams)), 1460)
        flow = [parse_rtp(datagram) for datagram in datagrams]
        self.assertEqual([rtp.sequence - flow[0].sequence for rtp in flow], list(range(len(flow))))
        for _, group in itertools.groupby(flow, lambda rtp: rtp.timestamp):
            group = list(group)
            self.assertEqual([rtp.marker for rtp in group], [0] * (len(group) - 1) + [1])
            self.assertEqual(len({field(rtp) for rtp in group}), 1)
        return flow

    def test_real_captures_go_out_as_they_came(self):
        for name in GOOD:
            with self.subTest(name):
                theirs = [parse_rtp(datagram) for datagram in real_datagrams(name)]
                # Of a frame that the capture has half of, an empty start is dropped and an empty end added.
                theirs = theirs[field(theirs[0]) == 3:]
                ours = self.send("-readrate", 20, "-i", sample(f"anc/{name}"), "-map", 0)
                self.assertIn(len(ours) - len(theirs), (0, 1))
                self.assertEqual([rtp.payload[2:] for rtp in ours[:len(theirs)]], [rtp.payload[2:] for rtp in theirs])
                self.assertLessEqual(max(abs(a - b) for a, b in zip(timing(ours), timing(theirs))), 1)
                self.assertIn(f"exactframerate={GOOD[name].removesuffix('/1')};", self.sdp)

    def test_fields_come_back_from_a_transport_stream(self):
        name = "timecode_cc_afd.pcap"
        self.ffmpeg("-i", sample(f"anc/{name}"), "-map", "0:d", "-c", "copy", "anc.ts")
        theirs = [parse_rtp(datagram) for datagram in real_datagrams(name)][1:]
        ours = self.send("-i", "anc.ts", "-map", "0:d")
        self.assertEqual(*([(time // 1500, anc) for time, rtp in zip(timing(flow), flow)
                            for anc in decode("rfc8331", rtp.payload)] for flow in (ours, theirs)))

    def test_the_picture_gives_lines_fields_and_sdp(self):
        self.write("in.klv", sets(0) * 3)
        for size, rate, options, line, fields, vpid in (("720x480", "30000/1001", (), 12, (2, 3), 129),
                                                        ("1280x720", "50", (), 9, (0,), 132)):
            self.ffmpeg(*picture(size, rate, 3, "-framerate", rate, "-i", "in.klv"), *options, "clip.mxf")
            flow = self.send("-i", "clip.mxf", "-map", "0:d")
            self.assertEqual([field(rtp) for rtp in flow], [*fields] * 3)
            self.assertEqual(timing(flow), [0, 1501, 3003, 4504, 6006, 7507] if len(fields) > 1 else [0, 1800, 3600])
            self.assertEqual({p.line for rtp in flow for p in decode("rfc8331", rtp.payload)}, {line})
            self.assertRegex(self.sdp, r"m=video \d+ RTP/AVP 96\n(.*\n)*a=rtpmap:96 smpte291/90000\n")
            self.assertIn(f"a=fmtp:96 DID_SDID={{0x43,0x05}};VPID_Code={vpid};exactframerate={rate};SSN=", self.sdp)

    def test_a_frame_without_data_gets_an_empty_packet(self):
        anc = [packet(0x61, 1, b"cc")]
        self.ffmpeg("-i", self.words_file([anc, anc, [], [], anc, anc, anc]), "-map", 0, "-c", "copy", "gaps.ts")
        for name in "in.st291", "gaps.ts":
            flow = self.send("-i", name, "-map", 0)
            self.assertEqual([(time, rtp.payload[4]) for time, rtp in zip(timing(flow), flow)],
                             [(3600 * n, int(n not in (2, 3))) for n in range(7)])

    def test_so_do_the_frames_after_the_last_with_data(self):
        self.write("in.klv", sets(0) * 3)
        for name in "clip.mxf", "clip.ts":
            self.ffmpeg(*picture("64x48", 25, 8, "-i", "in.klv"), name)
            for options, frames in ((), 8), (("-t", 0.2), 5), (("-frames", 4), 4), (("-frames", 2), 2):
                flow = self.send("-i", name, "-map", "0:d", *options)
                self.assertEqual([(time, rtp.payload[4]) for time, rtp in zip(timing(flow), flow)],
                                 [(3600 * n, 2 * (n < 3)) for n in range(frames)])

    def test_large_frames_and_the_extended_sequence_number(self):
        big = rdd18_set(0x7f, (0xe100, bytes(range(250)) * 12))
        self.write("in.klv", big * 3)
        for query, datagrams in ("", 9), ("&pkt_size=400", 36):
            flow = self.send("-i", "in.klv", "-map", 0, "-seq", 65533, query=query)
            self.assertEqual((len(flow), flow[3].sequence), (datagrams, 65536))
            self.assertEqual([p.words for rtp in flow for p in decode("rfc8331", rtp.payload)],
                             [p.words for p in rdd18_packets(big)] * 3)

    def test_several_streams_make_one_flow(self):
        self.write("in.klv", b"".join(map(sets, range(4))))
        self.write("in.freed", EXAMPLE_FREED * 6)
        flow = self.send("-i", "in.klv", "-i", "in.freed", "-map", 0, "-map", 1)
        self.assertEqual([[identifier(p)[:2] for p in decode("rfc8331", rtp.payload)] for rtp in flow],
                         [["43", "43", "f0"]] * 4 + [["f0"]] * 2)
        self.assertEqual(self.sdp.count("m="), 1)
        self.assertIn("DID_SDID={0x43,0x05};DID_SDID={0xF0,0x00};", self.sdp)

        table = self.ffmpeg("-i", self.write("sent.pcap", capture(flow)), "-f", "acq_csv", "-").text
        self.assertEqual(isos(table), counted(6, {4, 5}))
        session = re.sub(r"m=video \d+ RTP/AVP 96", "m=video {port} RTP/AVP 96", self.sdp).replace("96", "100")
        with Receiver(self.dir, session, "-f", "acq_csv", "-") as receiver:
            receiver.send(map(pack_rtp, flow))
            self.assertEqual(receiver.finish(), (table.encode(), ""))

    def test_a_cameras_rtmd(self):
        data = sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes()
        flow = self.send("-i", sample("rdd18/sony_fx3_rtmd_sample.bin"), "-map", 0)
        sent = b"".join(user_data(p)[1:] for rtp in flow for p in decode("rfc8331", rtp.payload))
        self.assertEqual((len(flow), sent), (3, data[28:28 + len(sent)]))

    def test_freed_has_a_datagram_a_message(self):
        self.write("in.freed", EXAMPLE_FREED * 6)
        datagrams, _ = collect(self.dir, lambda port: ("-both_fields", 1, "-i", "in.freed", "-f", "freed",
                                                       f"udp://{HOST}:{port}?localaddr={HOST}"))
        self.assertEqual(datagrams, [EXAMPLE_FREED] * 6)
