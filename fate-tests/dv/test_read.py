"""The .dv demuxer, and the reading that AVI shares with it."""

import math
import random

from dv import frames as f
from dv import tapes
from harness import sample


class Votes(f.DVCase):
    def test_head_clog_is_interlaced(self):
        source = sample("dv/sony_head_clog.dv")
        self.assertEqual(self.probe("-show_streams", source)["streams"][0]["field_order"], "bb")
        frame = self.decoded(source)[0]
        self.assertEqual((frame["interlaced_frame"], frame["tags"]["dv.audio_errors"]), (1, "1282"))

    def test_a_tapes_tags(self):
        tags = self.probe("-show_format", sample("dv/sony_good_quality.dv"))["format"]["tags"]
        self.assertEqual(tags, {"timecode": "00:00:02;17", "creation_time": "2024-07-08T19:55:58.000000Z"})

    def test_the_first_copies_are_outvoted(self):
        frames = f.clip("525")
        edits = [(3, "bf"), (f.vs(0), "60ffffe47f"), (f.vsc(0), "613fcaacff"), (f.subcode(0, 3), "1301020304"),
                 (f.audio_source(0), "50cf30c0d1")]
        source = self.write([f.changed(frame, *edits) for frame in frames])
        clean = self.write(frames, "clean.dv")
        self.assertEqual(self.probe("-show_streams", "-show_frames", source),
                         self.probe("-show_streams", "-show_frames", clean))
        self.assert_same(self.sound(source), self.sound(clean))

    def test_a_frame_without_packs_follows_the_one_before(self):
        for name in ("625", "525_50"):
            frames = f.clip(name, 2, "-vf", "setfield=bff,setdar=16/9", "-timecode", "01:00:00:00")
            first, second = self.decoded(self.write([frames[0], f.without_packs(frames[1])]))
            self.assertIn(first["sample_aspect_ratio"], ("64:45", "32:27"))
            for key in ("pix_fmt", "sample_aspect_ratio", "interlaced_frame"):
                self.assertEqual(second[key], first[key])
            self.assertEqual((second["tags"]["dv.timecode"], second["tags"]["dv.timecode_estimated"]),
                             ("01:00:00:01", "1"))

    def test_recording_marks(self):
        frames = f.clip("525")
        marked = [f.changed(frames[0], *f.everywhere(f.audio_control, value, skip=2)) for value in ("4f", "cf", "8f")]
        self.assertEqual([[key for key in frame["tags"] if key in ("dv.recording_start", "dv.recording_end")]
                          for frame in self.decoded(self.write(marked))],
                         [["dv.recording_start"], [], ["dv.recording_end"]])

    def test_the_first_date_need_not_be_in_the_first_frame(self):
        frames = f.clip("525", 6, "-metadata", "creation_time=2001-01-01T00:00:00Z")
        tags = self.probe("-show_format", self.write([f.without_packs(frames[0])] + frames[1:]))["format"]["tags"]
        self.assertEqual(tags, {"timecode": "00:00:00:00", "creation_time": "2001-01-01T00:00:00.000000Z"})


class Framing(f.DVCase):
    def assert_reads(self, pieces, expected, warning=None):
        source = self.write(pieces)
        for data, log in (self.pictures(source), self.pictures("-", "-f", "dv", input=b"".join(pieces))):
            self.assert_same(data, b"".join(expected))
            if warning:
                self.assertRegex(log, warning)

    def test_changes_of_format(self):
        order = ("625", "525", "625_50", "420", "525_50", "720", "1080", "525")
        frames = [frame for name in order for frame in f.clip(name, 2, "-timecode", "10:20:30:12")]
        self.assert_reads(frames, frames)
        packets = self.probe("-select_streams", "v", "-show_packets", "in.dv")["packets"]
        self.assertEqual([p["pts"] for p in packets[:5]], [0, 2400, 4800, 6802, 8804])

    def test_junk(self):
        a, b, c = f.clip("525")[:3]
        noise = random.Random(1).randbytes
        for junk in (noise(1), noise(12000), bytes(120000), noise(400001), a[:4] + noise(999), a[:500]):
            with self.subTest(len(junk)):
                self.assert_reads([junk, a, junk, b, c, junk], [a, b, c], f"Skipped {len(junk)} bytes at byte 0")

    def test_a_capture_that_starts_within_a_frame(self):
        a, b = f.clip("525")[:2]
        self.assert_reads([a[36000:], b], [b], "Skipped 84000 bytes at byte 0")

    def assert_places(self, frames, pieces, lost):
        """Every block but the lost ones, which are counted through the file, is where it was."""
        whole = b"".join(frames)
        for data, _ in (self.pictures(self.write(pieces)), self.pictures("-", "-f", "dv", input=b"".join(pieces))):
            self.assertEqual(len(data), len(whole))
            changed = {at // 80 for at in range(0, len(whole), 80) if data[at:at + 80] != whole[at:at + 80]}
            self.assertLessEqual(changed, set(lost))

    def test_blocks_are_placed_by_their_ids(self):
        for name in ("525", "625_50", "1080"):
            frames = f.clip(name, 4, "-timecode", "10:20:30:12")
            whole, size = b"".join(frames), len(frames[0])
            for at, count in ((0, 480), (480, 480), (48000, 480), (size - 480, 480), (size - 960, 1920), (0, 36000),
                              (size // 2, size // 2), (0, size // 2), (5003, 1000), (size - 333, 999)):
                with self.subTest(f"{name} {at} {count}"):
                    at += size
                    self.assert_places(frames, [whole[:at], whole[at + count:]],
                                       range(at // 80, (at + count + 79) // 80))

    def test_junk_or_a_repeated_packet_within_a_frame(self):
        frames = f.clip("525")[:3]
        whole = b"".join(frames)
        for extra in (bytes(800), random.Random(1).randbytes(1001), whole[167520:168000]):
            self.assert_places(frames, [whole[:168000], extra, whole[168000:]], ())

    def test_a_hole_that_begins_and_ends_within_frames(self):
        a, b, c, d = f.clip("525")[:4]
        b, c = b[:50000] + bytes(70000), bytes(60000) + c[60000:]
        self.assert_reads([a, b, bytes(120000), c, d], [a, b, c, d], "Skipped 120000 bytes")

    def test_a_damaged_first_sequence_after_junk(self):
        a, b = f.clip("525")[:2]
        b = bytes(12000) + b[12000:]
        self.assert_reads([b, a, b, b"junk", b], [b, a, b, b])

    def test_cut_off_frames_are_filled_up_and_reported(self):
        a, b, c = f.clip("525")[:3]
        data, log = self.pictures(self.write([a, b[:70001], c, a[:60000]]))
        self.assertIn("The frame at byte 120000 is cut off: it has 70001 of 120000 bytes", log)
        self.assertIn("The last frame at byte 310001 is cut off", log)
        frames = f.split(data, "525")
        self.assertEqual((frames[0], frames[1][:70000], frames[2], frames[3][:60000]), (a, b[:70000], c, a[:60000]))
        self.assertEqual(frames[3][-76:], c[-76:])
        self.assertEqual(self.findings("in.dv")[3, "dropout", "concealed"], 675)
        self.assertEqual(len(self.sound("in.dv")), 2 * (1600 + 1602 + 1602 + 1600))

    def test_a_few_missing_bytes_cost_no_frame(self):
        a, b, c = f.clip("525")[:3]
        self.assert_reads([a[:-9], b, c], [a[:-9] + b[:9], b, c], "cut off by 9 bytes")

    def test_625_with_dsf_0(self):
        frames = [f.changed(frame, *f.everywhere(lambda s: s * 12000 + 3, "3f", 12)) for frame in f.clip("420", 2)]
        self.assert_reads(frames, frames)

    def test_headers_that_make_a_first_frames_format_impossible_are_outweighed(self):
        frames = f.split(sample("dv/pal420_stype1.dv").read_bytes(), "625")[:2]
        frames[0] = f.changed(frames[0], *f.everywhere(lambda s: s * 12000 + 3, "3f", 12))
        self.assert_same(self.copy(self.write(frames)), b"".join(frames))

    def test_the_next_header_outweighs_stray_flags(self):
        def saying(name, *edits):
            frame = f.clip(name, 2, "-timecode", "10:20:30:12")[0]
            return frame, f.changed(f.without_packs(frame), *edits)

        for good, stray in (saying("525", (f.vs(9), "60ffffc47f")), saying("525_50", (f.vs(9), "60ffffc07f")),
                            saying("525", *f.everywhere(lambda s: s * 12000 + 3, "bf")),
                            saying("525", *f.everywhere(lambda s: s * 12000 + 3, "bf"),
                                   *f.everywhere(f.vs, "60ffffc07f")),
                            saying("625", *f.everywhere(lambda s: s * 12000 + 3, "3f", 12)),
                            saying("625_50", (f.vs(9), "60fffff47f"))):
            for frames in ([good, stray, stray, good, stray], [stray, good]):
                self.assert_reads(frames, frames)
                self.assert_same(self.copy("in.dv"), b"".join(frames))
                self.assertEqual(len({(p["height"], p["pix_fmt"]) for p in self.decoded("in.dv")}), 1)

    def test_only_the_first_sequence_has_its_ids(self):
        ids = [(12000 * s + 80 * block, "ffffff") for s in range(1, 10) for block in range(150)]
        frames = [f.changed(frame, *ids) for frame in f.clip("525")[:2]]
        self.assert_reads(frames, frames)

    def test_no_dv(self):
        self.assertIn("no DV frame", self.ffprobe("-f", "dv", self.write([bytes(300000)]), fails=True).log)

    def test_seeking(self):
        frames = f.clip("525")
        source = self.write([b"junk"] + frames)
        for time, first in (("0.034", 1), ("0.133", 4), ("9", 5)):
            packet = self.probe("-read_intervals", time + "%+#1", "-show_packets", source)["packets"][0]
            self.assertEqual((packet["pts"], packet["pos"]), (2002 * first, str(4 + 120000 * first)))

    def test_seeking_into_another_format_finds_a_frame(self):
        source = self.write(f.clip("625", 2) + f.clip("525") * 8)
        packet = self.probe("-read_intervals", "1.6%+#1", "-show_packets", source)["packets"][0]
        self.assertEqual((int(packet["pos"]) - 288000) % 120000, 0)
        self.assertAlmostEqual(float(packet["pts_time"]), 0.08 + (int(packet["pos"]) - 288000) / 120000 / 29.97,
                               delta=0.04)


class Sound(f.DVCase):
    def test_every_12_bit_code(self):
        frame = f.changed(f.clip("525")[0], *f.everywhere(f.audio_source, "50cf30c0d1"))
        codes = [code for code in range(4096) if code != 0x800]
        edits = []
        for t in range(2048):
            left, right = codes[t], codes[-1 - t]
            at = f.sample_at(t % 1024 % 45, t // 1024) + 3 * (t % 1024 // 45)
            edits.append((at, bytes([left >> 4, right >> 4, (left & 15) << 4 | right & 15])))
        source = self.write([f.changed(frame, *edits)])
        for index in (0, 1):
            self.assert_same(self.sound(source, index)[:2048],
                             self.sound(source, index, program=self.stock_ffmpeg)[:2048])

    def test_dropped_frames_give_silence(self):
        good, lost = (sample(f"dv/sony_{name}.dv").read_bytes() for name in ("perfect", "drop_frame"))
        one = self.sound(self.write([good]))
        sound = self.sound(self.write([good, lost, lost, good]))
        self.assert_same(sound, one + f.pcm(bytes(4 * (1067 + 1068))) + one)

    def test_silence_before_the_first_sound_in_a_pipe_and_in_avi(self):
        frames = f.clip("525")
        frames = [f.without_packs(frame) if i in (0, 1, 4) else frame for i, frame in enumerate(frames)]
        expected = self.sound(self.write(frames))
        self.assertAlmostEqual(len(expected) / 2, 6 * 1601.6, delta=2)
        self.assertFalse(any(expected[:6400]))
        self.assert_same(f.pcm(self.ffmpeg("-i", "-", "-f", "s16le", "-", input=b"".join(frames)).data), expected)
        self.assert_same(self.sound(self.write([tapes.avi_type_1(frames)], "in.avi")), expected)
        self.assert_same(self.copy("in.avi"), b"".join(frames))
        self.assert_same(self.pictures("in.avi", "-ss", "0.1")[0][-240000:], b"".join(frames[4:]))

    def test_errors_are_concealed_and_counted(self):
        given = f.tone(0, 1600, 48000, 200)
        bad = [7, 100, 101, 102, 1599]
        edits = [(f.sample_at(t), "8000") for t in bad + [1610]]
        source = self.write([f.changed(f.with_sound(f.clip("525")[0], given), *edits)])
        self.assertEqual(self.decoded(source)[0]["tags"]["dv.audio_errors"], "5")
        errors = [abs(a - b) for a, b in zip(self.sound(source, before=("-audio_conceal", "1"))[::2], given)]
        self.assertEqual(list(self.sound(source)[::2]), [0 if t in bad else value for t, value in enumerate(given)])
        self.assertLess(max(errors[t] for t in bad[:-1]), 20)
        self.assertFalse(any(error for t, error in enumerate(errors) if t not in bad))

    def residue(self, sound, hertz, rate):
        """The most by which a sample departs from a sine through its neighbours."""
        factor = 2 * math.cos(2 * math.pi * hertz / rate)
        return max(abs(sound[t - 1] + sound[t + 1] - factor * sound[t]) for t in range(1, len(sound) - 1))

    def test_unlocked_sound_is_stretched_without_clicks(self):
        frame = f.with_sound(f.clip("525")[0], f.tone(5, 1620, 48000, 48000 * 30 / 1620))
        source = self.write([frame] * 100)
        sound = self.sound(source, before=("-audio_sync", "resample"))[::2]
        self.assertAlmostEqual(len(sound) / 48000, 100 * 1.001 / 30, delta=0.011)
        self.assertLess(self.residue(sound, 894, 48000), 12)
        as_recorded = self.ffmpeg("-i", source, "-f", "s16le", "-")
        self.assertEqual(len(as_recorded.data), 4 * 100 * 1620)
        self.assertEqual(as_recorded.log.count("-audio_sync resample"), 1)

    def test_a_change_of_rate(self):
        frame = f.clip("525")[0]
        slow = [f.with_sound(frame, f.tone(1068 * i, 1068, 32000), 2) for i in range(6)]
        fast = [f.with_sound(frame, f.tone(1602 * i, 1602, 48000)) for i in range(6)]
        for frames, converted in ((fast[:2] + slow, slice(3300, None)), (slow[:2] + fast, slice(100, 3200))):
            source = self.write(frames)
            sound = self.sound(source, before=("-audio_rate", "48000"))[::2]
            self.assertEqual(len(sound), 8 * 1602)
            self.assertLess(self.residue(sound[converted], 1000, 48000), 8)
            decoded = self.ffmpeg("-audio_rate", "recorded", "-i", source, "-ar", "48000", "-f", "s16le", "-")
            self.assertAlmostEqual(len(decoded.data) / 4, 8 * 1602, delta=50)
            self.assertNotIn("converting", decoded.log)
        self.assertIn("not 8000", self.ffprobe("-audio_rate", "8000", source, fails=True).log)

    def test_the_streams_hold_what_lasts(self):
        for name, rates in (("stray_44100", [32000] * 2), ("passage_48000", [48000] * 2),
                            ("late_second_pair", [48000] * 2), ("late_four", [32000] * 2), ("stray_625", [48000])):
            frames = tapes.FAULTY[name]()
            for source in (self.write(frames), self.write([tapes.avi_type_1(frames)], "in.avi")):
                with self.subTest(f"{name} {source}"):
                    streams = self.probe("-probesize", "200000", "-show_streams", source)["streams"][1:]
                    self.assertEqual([int(stream["sample_rate"]) for stream in streams], rates)
                    last = self.ffmpeg("-i", source, "-map", f"0:{len(rates)}", "-c", "copy", "-f", "s16le", "-")
                    self.assertAlmostEqual(len(last.data) / 4 / rates[0], len(frames) * 1.001 / 30, delta=0.002)
        self.assertIn("is 32000 Hz; converting", self.ffmpeg("-i", self.write(tapes.FAULTY["passage_48000"]()),
                                                             "out.wav").log)

    def test_a_pair_that_turns_up_late_in_a_pipe_is_reported(self):
        log = self.ffmpeg("-i", "-", "out.wav", input=b"".join(tapes.FAULTY["late_second_pair"]())).log
        self.assertIn("channels 3 and 4 turn up at 1.668 s", log)

    def test_the_options_work_in_type_1_avi(self):
        frames = tapes.edited(tapes.recording(20, clock=48400), 2, tapes.lose_sound, tapes.AAUX[:1])
        raw, avi = self.write(frames), self.write([tapes.avi_type_1(frames)], "in.avi")
        for options in (("-audio_sync", "resample"), ("-audio_conceal", "1"), ("-audio_rate", "32000")):
            self.assert_same(self.sound(avi, before=options), self.sound(raw, before=options))
            self.assertNotEqual(self.sound(avi, before=options), self.sound(avi))

    def test_a_decks_filling_is_counted_but_a_steady_tone_is_not(self):
        source = self.write(tapes.FAULTY["filled_audio"]())
        self.assertEqual([frame["tags"]["dv.audio_errors"] for frame in self.decoded(source)], "0 0 0 71 0 0".split())
        self.assertEqual(self.findings(source)[3, "dropout", "audio_error"], 71)
        concealed = self.sound(source, before=("-audio_conceal", "1"))
        self.assertEqual(self.sound(source).count(0x7F12) - concealed.count(0x7F12), 71)
        tone = f.with_sound(f.clip("525")[0], f.tone(1, 1600, 48000, 3200))
        self.assertEqual(self.decoded(self.write([tone]))[0]["tags"]["dv.audio_errors"], "0")


class Damage(f.DVCase):
    def test_random_damage_breaks_nothing(self):
        for seed in range(6):
            chance = random.Random(seed)
            data = bytearray(b"".join(f.clip("525") + f.clip("625_50", 2, "-timecode", "10:20:30:12")))
            for _ in range(3000):
                place = chance.choice((f.vs, f.vsc, f.audio_source, lambda s: 12000 * s + 1, lambda s: f.subcode(s, 3)))
                data[place(chance.randrange(108)) + chance.randrange(5)] = chance.randrange(256)
            for _ in range(seed):
                at = chance.randrange(len(data))
                del data[at:at + chance.randrange(50000)]
            self.ffmpeg("-f", "dv", "-i", self.write([data]), "-c", "copy", "-f", "dv_check", "report", "-map", "0",
                        "-c", "copy", "-bsf:v", "dv_metadata=date=none:aspect=16/9", "out.dv", fails=None)
