"""Every source carrier to every target, and what a target cannot hold."""

from bsf import model
from harness import sample
from mov import mp4_file
from mpegts import ts_file
from mxf import mxf_file
from write.counting import CARRIERS, MPEG2, SOUND, CountingCase, ancillary_sets, caption, captions, sets

ANCILLARY = ("anc", "st2038")


class Matrix(CountingCase):
    def test_each_source_to_each_target(self):
        frames = [b"" if n in (4, 5) else sets(n, 300 * (n % 3)) for n in range(14)]
        for source in CARRIERS:
            outputs, expected = [], []
            for target, (name, options) in CARRIERS.items():
                if name.endswith(".ts") and source in ANCILLARY:
                    options = ("-bsf:d", "anc_to_klv") if target == "klv" else ()
                for video in (("-c", "copy"), MPEG2):
                    outputs += ["-map", "0", *video, *options, f"{len(expected)}-{name}"]
                    expected.append((outputs[-1], target))
            log = self.ffmpeg("-i", self.clip(source, frames), *outputs).log
            self.assertEqual([line for line in log.splitlines() if "MPEG-TS has no time code track" not in line], [])
            for name, target in expected:
                with self.subTest(source=source, output=name):
                    self.assertEqual(self.carried(name, target), frames)

    def test_defaults_put_anc_and_rtmd_in_anc_and_the_rest_in_system_items(self):
        for source in ("anc", "st2038", "mp4", "klv", "gc"):
            with self.subTest(source):
                self.ffmpeg("-i", self.clip(source, 4), "-map", "0:v", "-map", "0:d", *MPEG2, "out.mxf")
                out = mxf_file.Mxf(self.read("out.mxf"))
                self.assertEqual(out.has_anc_track, source in (*ANCILLARY, "mp4"))
                self.assertEqual(self.counted("out.mxf", "system"), [None] * 4 if out.has_anc_track else [0, 1, 2, 3])

    def test_every_framing_as_a_source(self):
        source = self.clip("mp4", 3)
        for framing in ("words", "st436", "st436_10", "st2038", "rfc8331"):
            outputs = {"anc": "out.mxf", "st2038": "out.ts", "mp4": "out.mp4"}
            self.ffmpeg("-i", source, *(word for name in outputs.values() for word in
                                        ("-map", "0", "-c", "copy", "-bsf:d", f"klv_to_anc=framing={framing}", name)))
            for target, name in outputs.items():
                self.assertEqual(self.counted(name, target), [0, 1, 2], (framing, target))

    def test_any_stream_order(self):
        source = self.clip("mp4", 8)
        for target in ("system", "anc", "mov", "klv"):
            name, options = CARRIERS[target]
            with self.subTest(target):
                self.ffmpeg("-i", source, *SOUND, "-map", "0:d", "-map", "1", "-map", "0:v", "-c:v", "copy", "-c:a",
                            "mp2" if target == "klv" else "pcm_s16le", "-t", "0.32", *options, name)
                self.assertEqual(self.counted(name, target), list(range(8)))

    def test_two_streams_with_the_same_sets(self):
        source = self.clip("system", 5, "-acq_carriage", "system+anc")
        self.assertEqual(len(self.probe("-select_streams", "d", "-show_streams", source)["streams"]), 2)
        for target in ("system", "anc", "mp4", "klv"):
            name, options = CARRIERS[target]
            with self.subTest(target):
                self.assertEqual(self.ffmpeg("-i", source, "-map", "0", "-c", "copy", *options, name).log, "")
                self.assertEqual(self.carried(name, target), [sets(n) for n in range(5)])

    def test_a_later_stream_changes_only_its_own_items(self):
        (self.dir / "lens.csv").write_text("frame,f_number\n0,8\n")
        expected = [sets(n, 40).replace(b"\xc0\x00", b"\xa0\x00") for n in range(6)]
        for carrier in ("system", "anc", "mp4", "st2038"):
            name = CARRIERS[carrier][0]
            with self.subTest(carrier):
                self.ffmpeg("-i", self.clip(carrier, [sets(n, 40) for n in range(6)]), "-i", "lens.csv", "-map", "0",
                            "-map", "1", "-c", "copy", name)
                self.assertEqual(self.carried(name, carrier), expected)

    def test_metadata_without_video(self):
        source = self.clip("system", 5)
        self.ffmpeg("-i", source, "-map", "0:d", "out.mp4", "-map", "0:d", "out.ts")
        self.assertEqual(self.counted("out.mp4", "mp4"), list(range(5)))
        (stream,) = ts_file.streams(self.read("out.ts"))
        self.assertEqual([pes.payload[5:] for pes in stream.packets], [sets(n) for n in range(5)])
        self.assertIn("exactly one video stream", self.ffmpeg("-i", source, "-map", "0:d", "out.mxf", fails=True).log)

    def test_other_formats_say_what_they_leave_out(self):
        source = self.clip("system", 3)
        for name in ("out.mkv", "out.avi"):
            with self.subTest(name):
                log = self.ffmpeg("-i", source, "-map", "0", "-c", "copy", name).log
                self.assertEqual(log.count("Stream 1 (rdd18) is left out"), 1)
                self.assertEqual(self.shown(name), [0, 1, 2])

    def test_unmapped_metadata_gets_a_warning_and_changes_nothing(self):
        source = self.clip("system", 6)
        for name in ("out.mxf", "out.mp4", "out.ts", "out.mkv", "out.nut"):
            with self.subTest(name):
                maps = ("-map", "0:v") if name in ("out.mxf", "out.mp4") else ()
                log = self.ffmpeg("-i", source, *maps, "-c", "copy", "-bitexact", name).log
                self.assertEqual(log.count("-map 0:d keeps it"), 1)
                self.ffmpeg("-acq", "0", "-i", source, "-c", "copy", "-bitexact", "plain-" + name)
                self.assertEqual(self.read(name), self.read("plain-" + name))
                self.assertNotIn(sets(0)[:16], self.read(name))
        self.assertIn("-map 0:d", self.ffmpeg("-i", source, "-dn", "-acq_carriage", "gc", "out.mxf").log)


class Ancillary(CountingCase):
    def setUp(self):
        super().setUp()
        self.others = [[caption(n), model.packet(0x60, 0x60, bytes([n] * 16), line=10)] for n in range(8)]
        self.ffmpeg(*self.pictures(8), *self.words(self.others), "-map", "0", "-map", "1", *MPEG2, "captions.mxf")
        # Words have no line numbers.
        header = bytes.fromhex("0104001300000014000000016060")
        (self.dir / "captions.mxf").write_bytes(self.read("captions.mxf").replace(b"\x09" + header, b"\x0a" + header))

    def assert_others_kept(self, name):
        kept = [[(p.words, p.line) for p in frame if model.identifier(p) in ("61/01", "60/60")]
                for frame in self.ancillary(name)]
        self.assertEqual(kept, [[(p.words, p.line) for p in frame] for frame in self.others])

    def add(self, *options):
        (self.dir / "pose.csv").write_text("frame,campos_x_m\n" + "".join(f"{n},{n}\n" for n in range(8)))
        return self.ffmpeg("-i", "captions.mxf", *self.table([sets(n, 400) for n in range(8)]), "-i", "pose.csv",
                           "-map", "0", "-map", "1", "-map", "2", "-c", "copy", *options)

    def assert_positions(self, name):
        found = [[model.user_data(p) for p in frame if p.words[0] & 255 == 0xf0] for frame in self.ancillary(name)]
        self.assertEqual(found, [[model.user_data(model.position(0, {1: n}))] for n in range(8)])

    def test_adding_sets_and_position_keeps_captions_and_time_code(self):
        for options, carrier in (((), "system"), (("-acq_carriage", "anc"), "anc")):
            with self.subTest(carrier):
                self.assertEqual(self.add(*options, "out.mxf").log, "")
                self.assert_others_kept("out.mxf")
                self.assert_positions("out.mxf")
                self.assertEqual(self.counted("out.mxf", carrier), list(range(8)))

    def test_mxf_to_ts_and_back(self):
        self.add("-acq_carriage", "anc", "all.mxf")
        self.assertEqual(self.ffmpeg("-i", "all.mxf", "-map", "0", "-c", "copy", "out.ts").log, "")
        self.assertEqual(self.ffmpeg("-i", "out.ts", "-map", "0", *MPEG2, "back.mxf").log, "")
        for name in ("out.ts", "back.mxf"):
            self.assert_others_kept(name)
            self.assert_positions(name)
            self.assertEqual([ancillary_sets(f) for f in self.ancillary(name)], [sets(n, 400) for n in range(8)])
        stream = ts_file.streams(self.read("out.ts"))[1]
        self.assertEqual((stream.type, stream.registration, len(stream.packets)), (6, "VANC", 2 * 8))
        self.assertEqual({(pes.stream_id, pes.flags) for pes in stream.packets}, {(0xbd, b"\x84\x80")})

    def test_moving_sets_to_system_items_leaves_the_captions(self):
        self.add("-acq_carriage", "anc", "all.mxf")
        self.ffmpeg("-i", "all.mxf", "-map", "0", "-c", "copy", "-acq_carriage", "system", "out.mxf")
        self.assert_others_kept("out.mxf")
        self.assertEqual(self.counted("out.mxf", "anc"), [None] * 8)
        self.assertEqual(self.counted("out.mxf", "system"), list(range(8)))

    def test_a_position_stream_replaces_only_its_own_camera(self):
        frames = [[model.position(0, {1: 99}, line=12), model.position(7, {1: 7}, line=12)]] * 2
        (self.dir / "pose.csv").write_text("frame,campos_x_m\n0,1\n")
        self.ffmpeg(*self.pictures(2), *self.words(frames), "-i", "pose.csv", "-map", "0", "-map", "1", "-map", "2",
                    "out.mxf")
        self.assertEqual([[model.user_data(p) for p in frame] for frame in self.ancillary("out.mxf")],
                         [[model.user_data(model.position(camera, {1: x})) for camera, x in ((7, 7), (0, 1))]] * 2)

    def test_captions_are_neither_lost_nor_repeated_at_another_rate(self):
        self.add("-acq_carriage", "anc", "all.mxf")
        for rate in (24, 30, 50):
            with self.subTest(rate):
                self.ffmpeg("-i", "all.mxf", "-map", "0", "-vf", f"fps={rate}:round=up", "out.mxf")
                frames = self.ancillary("out.mxf")
                self.assertEqual(sum(map(captions, frames), []), list(range(8)))
                self.assertEqual(self.counted("out.mxf", "anc"), [n * 25 // rate for n in range(len(frames))])

    def test_mp4_names_what_it_cannot_hold_once(self):
        self.add("-acq_carriage", "anc", "all.mxf")
        log = self.ffmpeg("-i", "all.mxf", "-map", "0", "-c", "copy", "out.mp4").log
        self.assertEqual([log.count(text) for text in ("\n", "61/01 60/60", "ST 315")], [2, 1, 1])
        self.assertEqual(self.counted("out.mp4", "mp4"), list(range(8)))

        self.ffmpeg("-i", "captions.mxf", "-map", "0", "-c", "copy", "out.mp4")
        self.assertNotIn("meta", [track.handler for track in mp4_file.Mp4(self.read("out.mp4")).tracks])


class TransportStream(CountingCase):
    def test_klv_has_a_pts_and_a_length_however_large(self):
        frames = [sets(0), sets(1, 150000), sets(2)]
        stream = ts_file.streams(self.read(self.clip("klv", frames)))[1]
        self.assertEqual((stream.type, stream.registration), (0x15, "KLVA"))
        self.assertTrue(all(pes.length and pes.flags[1] == 0x80 for pes in stream.packets))
        self.assertEqual(self.carried("in-klv.ts", "klv"), frames)

    def test_a_large_st2038_frame_is_split_between_lines(self):
        frames = [sets(0, 60000), sets(1)]
        packets = ts_file.streams(self.read(self.clip("st2038", frames)))[1].packets
        self.assertEqual([{p.line for p in model.decode("st2038", pes.payload)} for pes in packets if pes.length],
                         [{line} for line in (*range(9, 43), 9)])
        self.assertEqual(self.carried("in-st2038.ts", "st2038"), frames)

    def test_st2038_at_field_rate_goes_with_its_pictures(self):
        frames = [[caption(n)] for n in range(8)]
        self.ffmpeg(*self.pictures(4), *self.words(frames, "50"), "-map", "0", "-map", "0", "-map", "1", *MPEG2,
                    "in.ts")
        self.ffmpeg("-i", "in.ts", "-map", "0:v:0", "-map", "0:d", "-c", "copy", "out.ts")
        for name in ("in.ts", "out.ts"):
            video, *_, anc = (stream.packets for stream in ts_file.streams(self.read(name)))
            self.assertEqual([(pes.pts - video[0].pts, captions(model.decode("st2038", pes.payload))) for pes in anc],
                             [(3600 * n, [2 * n, 2 * n + 1]) for n in range(4)])

    def test_streams_stay_in_their_programs(self):
        source = self.clip("mp4", 3)
        self.ffmpeg("-i", source, "-map", "0:d", "-map", "0:v", "-map", "0:v", "-c", "copy", "-streamid", "0:500",
                    "-program", "program_num=1:st=2", "-program", "program_num=2:st=0:st=3", "out.ts")
        found = [(s.program, s.registration, len(s.packets)) for s in ts_file.streams(self.read("out.ts"))]
        self.assertEqual(found, [(1, None, 3), (2, "KLVA", 3), (2, None, 3)])
        self.assertEqual(ts_file.streams(self.read("out.ts"))[1].pid, 500)


class MainJob(CountingCase):
    def test_the_cut_off_camera_file_can_be_copied(self):
        self.ffmpeg("-i", sample("rdd18/sony_xavc_anc.mxf"), "-map", "0:v", "-map", "0:d", "-c", "copy", "out.mxf")
        out = mxf_file.Mxf(self.read("out.mxf"))
        self.assertEqual([len(model.decode("st436", unit.anc)) for unit in out.units], [2] * 6 + [0])
        self.assertEqual(out.temporal_offsets, [1, 1, -2, 1, 1, -2, 0])

    def test_camera_mxf_becomes_dv50_with_its_own_sets(self):
        source = sample("rdd18/sony_xavc_anc.mxf")
        self.ffmpeg("-i", source, "-map", "0:v", "-map", "0:d", "-vf", "scale=720:576:interl=1,format=yuv422p",
                    "-c:v", "dv314", "-acq_carriage", "system", "out.mxf")
        frames = self.probe("-show_frames", "-select_streams", "v", "out.mxf")["frames"]
        self.assertEqual(len(frames), 6)
        for frame in frames:
            self.assertIn("Acquisition metadata (RDD 18)", [side["side_data_type"] for side in frame["side_data_list"]])
            self.assertEqual((frame["tags"]["acq.f_number"], frame["tags"]["acq.focus_distance_m"]), ("5.6", "3.1"))

        camera = source.read_bytes()
        element = next(mxf_file.klvs(camera[camera.index(mxf_file.ESSENCE + b"\x17", 100000):]))
        out = mxf_file.Mxf(self.read("out.mxf"))
        own_sets = ancillary_sets(model.decode("st436", element.value))
        self.assertEqual([unit.system for unit in out.units], [own_sets] * 6)
        self.assertEqual([model.decode("st436", unit.anc) for unit in out.units], [[]] * 6)
        played = self.stock_ffmpeg("-i", "out.mxf", "-f", "framecrc", "-")
        self.assertEqual((played.text.count(" 829440,"), played.log), (6, ""))
