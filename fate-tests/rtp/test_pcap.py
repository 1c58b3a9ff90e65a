"""The anc_pcap demuxer, and the ordering of datagrams that it shares with the RTP receiver."""

import random
import struct
from fractions import Fraction

from bsf.model import decode, identifier, packet, rdd18_packets, rdd18_set
from harness import Case, peer, sample
from rtp.captures import (GOOD, Rtp, capture, counted, counting_flow, ethernet, isos, pack_rtp, packets_of, payload,
                          pcap, pcapng, real_datagrams)


class PcapCase(Case):
    def write(self, data):
        (self.dir / "in").write_bytes(data)
        return "in"

    def table(self, data, *options):
        result = self.ffmpeg(*options, "-i", self.write(data), "-f", "acq_csv", "-")
        return isos(result.text), result.log

    def packets(self, path, stream=0):
        result = self.ffmpeg("-i", path, "-map", f"0:{stream}", "-c", "copy", "-f", "data", "-")
        return decode("rfc8331", result.data), result.log

    def streams(self, path):
        return self.probe("-count_packets", "-show_streams", path)["streams"]


class Real(PcapCase):
    def test_every_packet_with_its_place(self):
        for name, rate in GOOD.items():
            with self.subTest(name):
                self.assertEqual(self.packets(sample(f"anc/{name}")), (packets_of(real_datagrams(name)), ""))
                self.assertEqual([stream["avg_frame_rate"] for stream in self.streams(sample(f"anc/{name}"))], [rate])

    def test_files_that_wireshark_wrote(self):
        name = "timecode_cc_afd.pcap"
        for kind in "pcapng", "nsecpcap":
            self.execute(peer("editcap"), "-F", kind, sample(f"anc/{name}"), "in")
            self.assertEqual(self.packets("in"), (packets_of(real_datagrams(name)), ""))

    def test_frames_and_time_code(self):
        for name, frames, scan, timecode in (("timecode_cc_afd.pcap", "25", "interlaced", "10:19:49;17"),
                                             ("ST2110-40_ancillary_data.pcap", "251", "progressive", "07:39:12;47")):
            [stream] = self.streams(sample(f"anc/{name}"))
            self.assertEqual((stream["nb_read_packets"], stream["tags"]["scan"], stream["tags"]["timecode"]),
                             (frames, scan, timecode))

    def test_wrong_markers_and_fields(self):
        name = "anc_with_wrong_2markers_and_2fields.pcap"
        packets, log = self.packets(sample(f"anc/{name}"))
        self.assertEqual(packets, packets_of(real_datagrams(name)))
        self.assertIn("follows a marker", log)
        self.assertIn("without a marker", log)
        sizes = [self.probe("-show_entries", "packet=pts,size", sample(f"anc/{n}"))
                 for n in (name, "timecode_cc_afd.pcap")]
        self.assertEqual(*sizes)

    def test_wrong_packets(self):
        name = "anc_with_wrong_DID_and_payload.pcap"
        packets, log = self.packets(sample(f"anc/{name}"))
        self.assertEqual(packets, packets_of(real_datagrams(name)))
        self.assertIn("line 9 in datagram 62109: wrong", log)
        self.ffmpeg("-xerror", "-err_detect", "explode", "-i", sample(f"anc/{name}"), "-map", "0", "-c", "copy",
                    "-f", "null", "-", fails=True)

    def test_records_that_are_cut_off(self):
        packets, log = self.packets(sample("anc/anc_truncated.pcap"))
        self.assertEqual(packets, [])
        self.assertIn("cut off in the capture", log)
        self.assertEqual([s["avg_frame_rate"] for s in self.streams(sample("anc/anc_truncated.pcap"))], ["50/1"])


class Files(PcapCase):
    def test_every_kind_of_file(self):
        def frames(extras=False, **options):
            return [ethernet(pack_rtp(rtp, extras), **options) for rtp in counting_flow(5)]

        for data in (pcap(frames(vlans=1), ">"), pcap(frames(True), ">", 0xa1b23c4d), pcap(frames(ip_version=6)),
                     pcapng(frames(True, vlans=2)), pcapng(frames()[:4], ">") + pcapng(frames()[4:]),
                     pcap((b"\0\0" + frame for frame in frames()), link=113),
                     pcap((frame[14:] for frame in frames()), link=101)):
            self.assertEqual(self.table(data), (counted(5), ""))
        self.assertEqual(isos(self.ffmpeg("-i", "-", "-f", "acq_csv", "-", input=pcapng(frames())).text), counted(5))

    def test_rates_and_fields(self):
        for rate, interlaced in (("24000/1001", 0), ("24/1", 0), ("25/1", 1), ("50/1", 0), ("30000/1001", 1),
                                 ("30/1", 1), ("60000/1001", 0), ("120000/1001", 0), ("120/1", 0), ("15/1", 0)):
            with self.subTest(rate):
                data = capture(counting_flow(9, 90000 / Fraction(rate), interlaced))
                self.assertEqual(self.table(data), (counted(9), ""))
                [stream] = self.streams("in")
                self.assertEqual(stream["avg_frame_rate"], rate)
                self.assertAlmostEqual(float(stream["duration"]), 9 / Fraction(rate), 3)

    def test_fields_that_only_the_lines_show(self):
        flow = [Rtp(i, 1800 * i, 1, payload([packet(0x50, i, b"", line=(9, 571)[i % 2])])) for i in range(1, 8)]
        packets = self.probe("-show_entries", "packet=pts,size", self.write(capture(flow)))["packets"]
        self.assertEqual([(p["pts"], int(p["size"])) for p in packets], [(0, 20), (3600, 40), (7200, 40), (10800, 40)])

    def test_a_stream_a_flow(self):
        silence = [Rtp(i, 48 * i, 0, bytes(288)) for i in range(40)]
        first, later = counting_flow(20), counting_flow(10, timestamp=2**32 - 5000 + 36000)
        frames = [ethernet(pack_rtp(rtp), port) for i in range(40)
                  for rtp, port in ((silence[i], 1), (first[i], 2), *[(later[i - 20], 3)] * (i >= 20))]
        streams = self.streams(self.write(pcap(frames)))
        self.assertEqual([(s["tags"]["destination"], s["start_pts"], s["nb_read_packets"]) for s in streams],
                         [("233.252.0.1:2", 0, "20"), ("233.252.0.1:3", 36000, "10")])
        self.assertEqual({identifier(p) for p in self.packets("in", 1)[0]}, {"43/05"})

    def test_a_picture_is_not_taken_for_a_flow(self):
        """One line in 64 has the reserved bits of a payload header, and here its pixels make a whole packet too."""
        pixels = payload([packet(0x61, 1, b"cc")])[8:].ljust(1200, b"\x55")
        lines = [Rtp(line, 0, 0, struct.pack(">4H", 0, 1200, 0x8000 | line, 0) + pixels) for line in range(21, 540)]
        frames = [ethernet(pack_rtp(rtp), port) for flow, port in ((lines, 1), (counting_flow(3), 2)) for rtp in flow]
        for data in pcap(frames), pcap(frame[:100] for frame in frames):
            self.assertEqual([s["tags"]["destination"] for s in self.streams(self.write(data))], ["233.252.0.1:2"])

    def test_a_flow_that_starts_with_rubbish(self):
        flow = counting_flow(20)
        flow[:10] = [rtp._replace(payload=bytes(7) + b"\1") for rtp in flow[:10]]
        self.assertEqual(self.table(capture(flow))[0], counted(20, range(5)))

    def test_two_cameras_are_not_joined_silently(self):
        captions = [Rtp(i, 3600 * i, 1, payload([packet(0x61, 1, b"cc"), packet(0xf0, i, b"")])) for i in range(6)]
        flows = captions, counting_flow(3, timestamp=0), counting_flow(3, timestamp=0)
        frames = [ethernet(pack_rtp(flow[i]), port) for i in range(6) for port, flow in enumerate(flows)]
        self.assertIn("Flows 1 and 2 both have RDD 18", self.table(pcap(frames))[1])
        self.assertEqual([s["tags"]["did_sdid"] for s in self.streams("in")], ["61/01 F0/00", "43/05", "43/05"])
        for output in ("-map", "0:0", "-map", "0:2", "out.csv"), ("-map", "0", "out.ts"):
            self.assertEqual(self.ffmpeg("-i", "in", *output).log, "")

    def test_time_code_is_of_a_flows_own_first_frame(self):
        ten_hours = packet(0x60, 0x60, bytes(14) + b"\x10\0")
        later = [Rtp(i, 3600 * (i + 2), 1, payload([ten_hours])) for i in range(4)]
        flows = enumerate((counting_flow(3, timestamp=0), later))
        self.write(pcap(ethernet(pack_rtp(rtp), port) for port, flow in flows for rtp in flow))
        self.assertIn("\n2,0.08,10:00:00:00\n", self.ffmpeg("-i", "in", "-map", "0:1", "-f", "acq_csv", "-").text)

    def test_a_transport_stream_of_a_capture(self):
        self.ffmpeg("-i", self.write(capture(counting_flow(3))), "-map", "0:d", "-c", "copy", "out.ts")
        self.assertEqual(*(self.ffmpeg("-i", name, "-f", "acq_csv", "-").text for name in ("in", "out.ts")))
        self.write(capture(Rtp(i, 3600 * i, 1, payload([])) for i in range(3)))
        self.assertIn("The output is empty", self.ffmpeg("-i", "in", "-map", "0:d", "-c", "copy", "out.ts").log)

    def test_seeking(self):
        self.assertEqual(self.table(capture(counting_flow(50)), "-ss", "1.6"), (counted(50)[40:], ""))

    def test_what_is_refused(self):
        good = capture(counting_flow(3))
        for data, message in ((good + struct.pack("<4I", 0, 0, 65537, 65537) + bytes(65537), "the limit is 64 KiB"),
                              (pcapng([bytes(65537)]), "the limit is 64 KiB"), (good[:24], "no ST 2110-40 flow"),
                              (pcap([bytes(60)], link=105), "link type 105")):
            self.assertIn(message, self.ffmpeg("-i", self.write(data), "out.csv", fails=True).log)
        self.assertEqual(self.table(good + pcap([bytes(65536)])[24:]), (counted(3), ""))
        values, log = self.table(good[:-1])
        self.assertEqual(values, counted(3, {2}))
        self.assertIn("ends within the record", log)


class Network(PcapCase):
    def test_lost_repeated_and_reordered(self):
        for seed in range(6):
            rng, each = random.Random(seed), 2 + seed % 2
            flow = counting_flow(60, 3003, seed % 2)
            lost, repeated, swapped = (rng.sample(range(4 + i, 112, 6), 5) for i in (0, 1, 2))
            order = sorted([*range(len(flow)), *repeated], key=lambda i: i + 2.5 * (i in swapped))
            values, log = self.table(capture(flow[i] for i in order if i not in lost))
            self.assertEqual(values, counted(60, {i // each for i in lost if i % each < 2}))
            self.assertIn("5 lost, 5 repeated, 5 reordered (0 too late)", log)

    def test_too_late(self):
        flow = counting_flow(20)
        flow.append(flow.pop(6))
        values, log = self.table(capture(flow))
        self.assertEqual(values, counted(20, {3}))
        self.assertIn("0 lost, 0 repeated, 1 reordered (1 too late)", log)
        self.assertEqual(self.table(capture(flow), "-max_delay", "1000000")[0], counted(20))

    def test_a_long_outage_is_counted_by_the_extended_number(self):
        flow = counting_flow(10)
        flow[10:] = [rtp._replace(sequence=rtp.sequence + 65536 + 5000) for rtp in flow[10:]]
        values, log = self.table(capture(flow))
        self.assertEqual(values, counted(10))
        self.assertIn("70536 lost", log)

    def test_a_sender_that_starts_again(self):
        for ssrc, sequence in (7, 65530), (7, 30000), (8, 5):
            again = [rtp._replace(ssrc=ssrc) for rtp in counting_flow(8, sequence=sequence, timestamp=2**31)]
            values, log = self.table(capture(counting_flow(8) + again))
            self.assertEqual(values, 2 * counted(8))
            self.assertIn("the timestamp jumps", log)

    def test_another_source_is_kept_out(self):
        other = [rtp._replace(ssrc=8) for rtp in counting_flow(30)[20:]]
        values, log = self.table(capture([rtp for pair in zip(counting_flow(10), other) for rtp in pair][:-1]))
        self.assertEqual(values, counted(10))
        self.assertIn("19 from another source", log)

    def test_halves_of_two_fields_make_no_set(self):
        first, second = (rdd18_packets(rdd18_set(2, (0xe100, bytes(225)), (0x810b, iso))) for iso in (b"\1\0", b"\2\2"))
        flow = counting_flow(3, interlaced=True, timestamp=0, sequence=0)
        flow += [Rtp(9, 10800, 0, payload(first[:1], 2)), Rtp(12, 12600, 1, payload(second[1:], 3))]
        self.assertEqual(self.table(capture(flow))[0], counted(4, {3}))
