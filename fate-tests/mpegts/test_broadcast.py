"""ST 2038 and synchronous KLV as receivers expect them, and PES packets that lie back to back."""

import random
import re
import struct

from bsf.model import decode, encode, packet, position, rdd18_packets
from bsf.test_anc_samples import st2038_frames
from harness import peer, sample
from mpegts import ts_file
from raw.formats import EXAMPLE_FREED, FormatCase, lens
from read import clips, ts

VIDEO = ("-map", 0, "-c:v", "mpeg2video", "-frames:v", 2)


def black(size, rate=25):
    return "-f", "lavfi", "-i", f"color=s={size}:r={rate}"


def lines(pes):
    return [p.line for p in decode("st2038", pes.payload)]


def tables(pid):
    """A PAT and a PMT for one ST 2038 stream."""
    def table(on_pid, table_id, body):
        section = struct.pack(">BHHBBB", table_id, 0xb000 | len(body) + 9, 1, 0xc1, 0, 0) + body
        return (struct.pack(">BHBB", 0x47, 0x4000 | on_pid, 0x10, 0) + section + ts.crc(section)).ljust(188, b"\xff")

    return (table(0, 0, struct.pack(">HH", 1, 0xe100))
            + table(0x100, 2, struct.pack(">HHBHH", 0xffff, 0xf000, 6, 0xe000 | pid, 0xf006) + b"\5\4VANC"))


class BroadcastCase(FormatCase):
    def data_stream(self, name):
        return ts_file.streams((self.dir / name).read_bytes())[-1]


class St2038(BroadcastCase):
    def test_a_copy_has_a_pes_packet_a_line_and_lines_rise(self):
        frame = [packet(0x50, i, b"x", line=line, offset=20 * i) for i, line in enumerate((11, 11, 9, 572, 571))]
        self.write("in.ts", ts.with_data(clips.stock_clip("mpegts"), ts.ST2038, lambda n: [encode("st2038", frame)]))
        for maps in ("-map", 0), ("-map", "0:d"):
            self.ffmpeg("-i", "in.ts", *maps, "-c", "copy", "out.ts")
            stream = self.data_stream("out.ts")
            self.assertEqual([lines(pes) for pes in stream.packets], [[9], [11, 11], [571], [572]] * len(clips.ALL))
            self.assertEqual(stream.descriptors, b"\5\4VANC\xc4\0")

    def test_an_added_position_goes_in_order(self):
        self.words_file([rdd18_packets(lens(1, 300))] * 2)
        self.write("in.freed", EXAMPLE_FREED * 4)
        self.ffmpeg(*black("64x48"), "-i", "in.st291", "-both_fields", 1, "-i", "in.freed", *VIDEO,
                    "-map", 1, "-map", 2, "-bsf:d:0", "anc_convert=framing=st436:line=11", "out.ts")
        self.assertEqual([lines(pes) for pes in self.data_stream("out.ts").packets][:3], [[9], [11, 11], [572]])

    def test_lines_come_from_the_picture(self):
        frame = [*rdd18_packets(lens(1, 1400)), position(1, {4: 1}), position(1, {4: 2}, block=2)]
        self.ffmpeg("-i", self.words_file([frame] * 2), "-map", 0, "-c", "copy", "-bsf", "anc_to_klv", "in.klv")
        self.write("in.freed", EXAMPLE_FREED * 4)
        for size, expected in (("720x480", [12] * 5 + [13, 13, 275]), ("720x576", [8] * 5 + [9, 9, 321]),
                               ("1280x720", [9] * 4 + [10] * 4)):
            inputs = (*black(size), "-i", "in.klv", "-both_fields", 1, "-i", "in.freed", *VIDEO, "-map", 1, "-map", 2)
            for options in ("-acq_carriage", "anc"), ("-bsf:d:0", "klv_to_anc=framing=st436"):
                self.ffmpeg(*inputs, *options, "out.mxf")
                element = self.stock_ffmpeg(*"-i out.mxf -map 0:d -c copy -frames 1 -f data -".split())
                packets = decode("st436", element.data)
                self.assertEqual(sorted((p.line, p.chroma) for p in packets if p.words[0] == 0x143),
                                 [(line, 0 if size == "1280x720" else 2) for line in expected[:6]])
                self.assertEqual(packets[-1].line, expected[-1])

    def test_horizontal_blanking_survives_mxf(self):
        for size, offset in ("64x48", 1964), ("1280x720", 1288):
            self.stock_ffmpeg(*black(size), *VIDEO, "video.ts")
            frame = [packet(0x60, 0x60, bytes(16), line=9, offset=offset), packet(0x61, 1, b"cc", line=9, offset=0)]
            self.write("in.ts", ts.with_data((self.dir / "video.ts").read_bytes(), ts.ST2038,
                                             lambda n, frame=frame: [encode("st2038", frame)]))
            self.ffmpeg("-f", "mpegts", "-i", "in.ts", "-map", 0, "-c", "copy", "out.mxf")
            self.ffmpeg("-i", "out.mxf", "-map", 0, "-c", "copy", "out.ts")
            packets = [p for pes in self.data_stream("out.ts").packets for p in decode("st2038", pes.payload)]
            self.assertEqual([p.offset for p in packets], [0xffe, 0] * 2)

    def test_without_video_the_timestamps_give_the_rate(self):
        self.words_file([rdd18_packets(lens(n)) for n in range(20)])
        for rate in "30000/1001", "60000/1001", "24/1":
            self.ffmpeg("-framerate", rate, "-i", "in.st291", "-map", 0, "-c", "copy", "out.ts")
            self.assertEqual(self.probe("-show_streams", "out.ts")["streams"][0]["avg_frame_rate"], rate)


class BackToBack(BroadcastCase):
    def read(self, data):
        self.write("in.ts", data)
        return decode("st2038", self.ffmpeg(*"-f mpegts -i in.ts -map 0 -c copy -f data -".split()).data)

    def test_any_packing(self):
        rng = random.Random(2038)
        packets = [packet(0x50, 1, rng.randbytes(rng.choice((0, 5, 200))), line=9 + i % 2, offset=0)
                   for i in range(600)]
        stream = b"the end of an earlier packet"
        for i, anc in enumerate(packets):
            framed = ts.Packetizer(ts.ST2038).pes(3600 * (i // 2), encode("st2038", [anc]))
            stream += b"".join(ts.payload(framed[at:at + 188]) for at in range(0, len(framed), 188))
            stream += b"\xff" * rng.randrange(3)
        pieces = [struct.pack(">BHB", 0x47, 0x4200 if n % 50 == 7 else 0x200, 0x10 | n % 16)
                  + stream[at:at + 184].ljust(184, b"\xff") for n, at in enumerate(range(0, len(stream), 184))]
        self.assertEqual(self.read(tables(0x200) + b"".join(pieces)), packets)
        remaining = self.read(tables(0x200) + b"".join(pieces[:100] + pieces[101:]))
        self.assertEqual((remaining[:150], remaining[-300:]), (packets[:150], packets[-300:]))

    def test_libklvancs_capture(self):
        packets = self.read(tables(0x1e9) + sample("anc/smpte2038-sample-pid-01e9.ts").read_bytes())
        self.assertEqual(len(packets), 2142)
        self.assertEqual(packets, [anc for frame in st2038_frames() for anc in decode("st2038", frame)])


class SynchronousKlv(BroadcastCase):
    FRAMES = [lens(n, 300 * n) for n in range(3)]

    def setUp(self):
        super().setUp()
        self.ffmpeg(*black("64x48"), "-i", self.write("in.klv", b"".join(self.FRAMES)), "-map", 0, "-map", 1,
                    "-t", 0.12, "first.ts")
        self.ffmpeg("-i", "first.ts", "-map", 0, "-c", "copy", "out.ts")

    def test_layout(self):
        stream = self.data_stream("out.ts")
        self.assertEqual((stream.type, stream.descriptors.hex()),
                         (0x15, "26090100ff4b4c5641000f2709c00000c00000c00000"))
        self.assertEqual([(pes.stream_id, pes.payload) for pes in stream.packets],
                         [(0xfc, struct.pack(">BBBH", 0, n, 0xdf, len(f)) + f) for n, f in enumerate(self.FRAMES)])

    def test_stock_ffmpeg_reads_it(self):
        self.assertEqual(self.stock_ffmpeg("-i", "out.ts", "-map", "0:d", "-c", "copy", "-f", "data", "-").data,
                         b"".join(self.FRAMES))

    def test_gstreamer_reads_it(self):
        version = re.search(r"GStreamer 1\.(\d+)", self.execute(peer("gst-launch-1.0"), "--version").text)
        if int(version[1]) < 24:
            self.skipTest("GStreamer has synchronous KLV from 1.24 on")
        self.execute(peer("gst-launch-1.0"),
                     *"filesrc location=out.ts ! tsdemux ! meta/x-klv ! filesink location=k".split())
        self.assertEqual((self.dir / "k").read_bytes(), b"".join(self.FRAMES))


class TimeCodeKinds(BroadcastCase):
    """At 50 Hz, frame n of 8 has the time code 00:00:01:00 plus n frames."""

    def positions(self, kind, delay=0, before=()):
        def timecode(n):
            nibbles = [n // 2, 0, 0, 0, 1, *[0] * 9, 8 if kind == "vitc" and n % 2 or kind == "ltc" else 0, 0]
            data = bytearray(nibble << 4 for nibble in nibbles)
            data[n % 2] |= 8 * (kind == "vitc")
            return packet(0x60, 0x60, bytes(data), line=10)

        def pose(n):
            return position(1, {1: n, 14: bytes([n // 2, 0x80 * (n % 2) | 1, 0, 0])}, block=n + 1, line=11)

        self.words_file([[*before, timecode(n), *([pose(n - delay)] if n >= delay else [])] for n in range(8)])
        self.ffmpeg(*black("64x48", 50), "-framerate", 50, "-i", "in.st291", "-map", 0, "-map", 1, "-t", 0.16, "out.ts")
        frames = self.probe("-show_frames", "-select_streams", "v", "out.ts")["frames"]
        return [frame.get("tags", {}).get("campos.x_m") for frame in frames]

    def test_each_frame_has_its_position(self):
        user_defined = packet(0x60, 0x60, bytes([0x58, 8, 0, 0, 0x10]) + bytes(11))
        for kind, before in ("ltc", ()), ("vitc", ()), ("ltc", [user_defined]):
            self.assertEqual(self.positions(kind, before=before), list("01234567"))

    def test_positions_that_trail_by_a_frame(self):
        for kind in "vitc", "ltc":
            self.assertEqual(self.positions(kind, 1), [*"0123456", None])
