"""ST 2110-40 into FFmpeg's SDP demuxer, on loopback."""

import json
import re

from bsf.model import decode
from harness import Case
from rtp.captures import GOOD, counted, counting_flow, isos, pack_rtp, packets_of, real_datagrams
from rtp.loopback import Receiver, sdp

TABLE = ("-f", "acq_csv", "-")


class Receive(Case):
    def replay(self, datagrams, *output):
        with Receiver(self.dir, sdp(), *output) as receiver:
            receiver.send(datagrams)
            return receiver.finish()

    def test_real_captures(self):
        for name in (*GOOD, "anc_with_wrong_2markers_and_2fields.pcap", "anc_with_wrong_DID_and_payload.pcap"):
            with self.subTest(name):
                data, log = self.replay(real_datagrams(name), "-map", "0", "-c", "copy", "-f", "data", "-")
                self.assertEqual(decode("rfc8331", data), packets_of(real_datagrams(name)))
                self.assertEqual(bool(log), name not in GOOD, log)

    def test_the_rate_comes_from_the_timestamps(self):
        table, log = self.replay(map(pack_rtp, counting_flow(12, 3003, True, timestamp=0)), *TABLE)
        self.assertEqual((isos(table.decode()), log), (counted(12), ""))
        self.assertIn("\n11,0.367033,", table.decode())

    def test_an_sdp_with_the_wrong_rate_is_named(self):
        for stated, ticks, interlaced, found in ("25", 1800, 0, "50/1"), ("50", 3600, 1, "25/1"), ("25", 3600, 1, ""):
            with Receiver(self.dir, sdp(f"exactframerate={stated}"), *TABLE) as receiver:
                receiver.send(map(pack_rtp, counting_flow(20, ticks, interlaced)))
                self.assertEqual("".join(re.findall(r"timestamps show (\S+)", receiver.finish()[1])), found)

    def test_a_bye_does_not_overtake_the_last_frames(self):
        datagrams = [pack_rtp(rtp) for rtp in counting_flow(30)]
        for read in 0, 21:
            with Receiver(self.dir, sdp(), *TABLE) as receiver:
                receiver.send(datagrams[:read])
                table, log = receiver.finish(datagrams[read:])
            self.assertEqual((isos(table.decode()), log), (counted(30), ""))

    def test_a_row_needs_no_later_datagram(self):
        for interlaced in 0, 1:
            flow, each = counting_flow(5, 3003, interlaced), 2 + interlaced
            with Receiver(self.dir, sdp("exactframerate=30000/1001"), "-f", "acq_jsonl", "-") as receiver:
                for frame in range(5):
                    receiver.send(map(pack_rtp, flow[each * frame:each * (frame + 1)]))
                    row = json.loads(receiver.read_line())
                    self.assertEqual((row["frame"], row["iso"]), (frame, 100 + frame))
                self.assertEqual(receiver.finish(), (b"", ""))

    def test_lost_repeated_and_reordered(self):
        flow = counting_flow(20)
        order = [*range(8), 9, 8, 10, 10, 13, 13, 11, 12, *range(15, 37), 38, 39]
        table, log = self.replay((pack_rtp(flow[i], True) for i in order), *TABLE)
        self.assertEqual(isos(table.decode()), counted(20, {7, 18}))
        self.assertIn("2 lost, 2 repeated, 3 reordered", log)
