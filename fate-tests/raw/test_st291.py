"""The st291 format."""

import random
import zlib

from raw.formats import EXAMPLE, EXAMPLE_FREED, FormatCase, lens
from bsf.model import encode, packet, position, rdd18_packets


class St291(FormatCase):
    def check_frames(self, name, frames):
        packets = self.probe("-show_packets", "-show_data_hash", "crc32", name)["packets"]
        self.assertEqual([(p["pts"], p["data_hash"]) for p in packets],
                         [(i, f"CRC32:{zlib.crc32(encode('words', frame)):08x}") for i, frame in enumerate(frames)])

    def test_regular_frames_are_bare_words(self):
        caption = packet(0x61, 1, b"cc")
        for frames in ([rdd18_packets(lens(i, 300 * i)) for i in range(4)],
                       [[caption, *rdd18_packets(lens(1, 300))]] * 3, [rdd18_packets(lens(1))] * 3,
                       [[position(1, {1: 1}), position(1, {16: 1}), position(2, {1: 1})]] * 3):
            self.ffmpeg("-i", self.words_file(frames), "out.st291")
            self.assertEqual((self.dir / "out.st291").read_bytes(), encode("words", sum(frames, [])))
            self.check_frames("out.st291", frames)

    def test_any_frames_keep_their_boundaries(self):
        rng = random.Random(291)
        kinds = [[packet(0x60, 0x60, b"t")], [packet(0x61, 1, b"c")], [position(1, {1: 1})]]
        for _ in range(8):
            frames = [sum(rng.choices(kinds, k=rng.randrange(3)), []) + rdd18_packets(lens(i, 300)) * rng.randrange(2)
                      for i in range(6)]
            self.ffmpeg("-i", self.words_file(frames), "out.st291")
            self.check_frames("out.st291", frames)

    def test_frame_marks_option(self):
        frames = [[], [packet(0x61, 1, b"c")], []]
        command = ("-i", self.words_file(frames), "-f", "st291", "-frame_marks")
        self.assertEqual(self.ffmpeg(*command, "never", "-").data, encode("words", frames[1]))
        self.assertEqual(self.ffmpeg(*command, "always", "-").data, (self.dir / "in.st291").read_bytes())

    def test_frame_rate_and_seeking(self):
        frames = [rdd18_packets(lens(i)) for i in range(10)]
        self.write("in.st291", encode("words", sum(frames, [])))
        self.assertEqual(self.probe("-framerate", "30000/1001", "-show_streams", "in.st291")["streams"][0]["time_base"],
                         "1001/30000")
        for command in ("-ss", 0.6, "-i", "in.st291"), ("-i", "in.st291", "-ss", 0.6):
            self.assertEqual(self.ffmpeg("-framerate", 10, *command, "-f", "st291", "-").data,
                             encode("words", sum(frames[6:], [])))

    def test_damage_stays_in_its_frame(self):
        frames = [rdd18_packets(lens(i, 600)) for i in range(5)]
        data = [encode("words", frame) for frame in (frames[0], frames[1][1:], frames[2], frames[3], frames[4])]
        self.write("in.st291", data[0] + data[1] + data[2] + b"odd" + data[3] + data[4][:-5])
        result = self.ffmpeg("-i", "in.st291", "-map", 0, "-bsf", "anc_to_klv", "-f", "data", "-")
        self.assertEqual(result.data, lens(0, 600) + lens(2, 600) + lens(3, 600))
        for frame in 1, 2, 4:
            self.assertIn(f"in frame {frame}", result.log)

    def test_a_sequence_fault_moves_no_other_frame(self):
        frames = [rdd18_packets(lens(i, 600)) for i in range(4)]
        for order in (1, 2), (0, 2), (0, 1), (1, 0, 2), (0, 2, 1), (0, 1, 1, 2), (0, 1, 2, 2):
            damaged = [frames[0], [frames[1][i] for i in order], *frames[2:]]
            self.check_frames(self.write("in.st291", encode("words", sum(damaged, []))), damaged)

    def test_streams_are_converted_and_joined(self):
        self.write("in.freed", EXAMPLE_FREED * 2)
        self.words_file([rdd18_packets(lens(i)) for i in range(3)])
        self.ffmpeg("-i", "in.st291", "-i", "in.freed", "out.st291")
        self.check_frames("out.st291", [rdd18_packets(lens(i)) + [position(1, EXAMPLE, block=i + 1)] * (i < 2)
                                        for i in range(3)])

    def test_a_refused_frame_fails_the_command(self):
        self.words_file([[position(1, {4: 400})]])
        result = self.ffmpeg("-i", "in.st291", "-map", 0, "-bsf", "anc_to_klv=payload=st315,klv_to_anc", "-f", "data",
                             "-", fails=True)
        self.assertIn("pan_deg is 400", result.log)
