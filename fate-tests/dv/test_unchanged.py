"""A copy changes nothing, unless the user supplies other sound."""

import os
import random

from dv import frames as f
from dv import tapes as t
from harness import SAMPLES, sample

SEEDS = int(os.environ.get("SEEDS", 8))
REAL = ("sony_good_quality", "sony_head_clog", "sony_drop_frame", "sony_subcode_errors", "snowball")


def random_tape(chance):
    frames = []
    for _ in range(chance.randint(1, 4)):
        rate, four = chance.choice(((48000, False), (44100, False), (32000, False), (32000, True)))
        frames += t.recording(chance.randint(1, 10), rate, rate * chance.choice((1, 1.004, 0.996)), four,
                              chance.choice((None, None, "second", "all")), chance.randrange(9000))
        name = chance.choice(REAL + ("",) * 5)
        if name and SAMPLES:
            frames += map(bytearray, f.split(sample(f"dv/{name}.dv").read_bytes(), "525"))
    for frame in chance.sample(frames, len(frames) // 4) + frames[:chance.randrange(3)]:
        chance.choice((lambda: t.blank(frame, t.AAUX), lambda: t.blank(frame, t.AAUX + t.VAUX + t.SUBCODE),
                       lambda: t.lose_subcode(frame), lambda: t.lose_sound(frame, chance.sample(t.AAUX, 30)),
                       lambda: t.lose_video(frame, chance.sample(t.VIDEO, 99))))()
    return frames


class Unchanged(f.DVCase):
    def assert_returns(self, frames, container, *options, before=()):
        self.ffmpeg(*before, "-i", self.write(frames), *options, "-c", "copy", "between." + container)
        self.assert_same(self.copy("between." + container), b"".join(frames))

    def test_faulty_tapes(self):
        for name, make in t.FAULTY.items():
            frames = make()
            for container, options in (("dv", ()), ("dv", ("-map", "0", "-rewrite_packs", "0")),
                                       ("mov", ("-map", "0")), ("avi", ())):
                with self.subTest(f"{name} {container} {options}"):
                    self.assert_returns(frames, container, *options)

    def test_random_tapes(self):
        for seed in range(SEEDS):
            chance = random.Random(seed)
            frames = random_tape(chance)
            streams = self.probe("-show_streams", self.write(frames))["streams"][1:]
            for container in ("dv", chance.choice(("mov", "avi")), chance.choice(("mkv", "nut", "mxf"))):
                mapped = [0] + chance.sample(range(1, len(streams) + 1), chance.randint(0, len(streams)))
                before = chance.choice(((), (), ("-audio_sync", "resample", "-audio_conceal", "1")))
                before += ("-audio_rate", "48000") * (container == "mxf")
                with self.subTest(f"seed {seed} {container} {mapped} {before}"):
                    self.assert_returns(frames, container, *(word for i in mapped for word in ("-map", f"0:{i}")),
                                        before=before)

    def test_a_cut_keeps_its_bytes_and_time_code_through_a_container(self):
        frames = t.recording(30, clock=47400)
        self.assert_same(self.copy(self.write(frames), "-ss", "0.667"), b"".join(frames[20:]))
        for container, frames in (("mxf", t.recording(30)), ("avi", frames), ("mov", frames)):
            self.ffmpeg("-i", self.write(frames), "-ss", "0.33", "-c", "copy", "cut." + container)
            self.assert_same(self.copy("cut." + container, "-map_metadata", "0"), b"".join(frames[10:]))
        self.ffmpeg("-i", "in.dv", "-c", "copy", "-metadata", "creation_time=2020-01-01T00:00:00Z", "whole.mov")
        self.assert_same(self.copy("whole.mov", "-ss", "0.33", "-map_metadata", "0"), b"".join(frames[10:]))

    def test_mxf_keeps_the_frames_that_outlast_slow_sound(self):
        source = self.write(frames := t.recording(14, clock=47400))
        log = self.ffmpeg("-i", source, "-t", "0.3", "-i", source, "-map", "0:v", "-map", "1:a", "-map", "1:a",
                          "-c", "copy", "short.mxf").log
        self.assertEqual(log.count("filled up with silence"), 2)
        self.assert_same(self.copy("short.mxf", "-an"), b"".join(frames))
        self.assertEqual(len(self.sound("short.mxf", 1)), 2 * round(14 * 1601.6))
        self.assert_returns(t.recording(90, clock=47400), "mxf")

    def test_stocks_mov_lacks_the_silence_of_lost_frames(self):
        frames = t.edited(t.edited(t.recording(9), 3, t.blank, t.AAUX), 4, t.blank, t.AAUX)
        self.stock_ffmpeg("-i", self.write(frames), "-c", "copy", "stock.mov")
        self.assert_same(self.copy("stock.mov"), b"".join(frames))

    def test_quicktimes_big_endian_sound_is_still_the_frames_own(self):
        frames = t.recording(4, 32000, four=True)
        self.stock_ffmpeg("-i", self.write(frames), "-c:v", "copy", "-c:a", "pcm_s16be", "twos.mov")
        self.assert_same(self.copy("twos.mov"), b"".join(frames))

    def test_decoded_sound_is_still_the_frames_own(self):
        frames = t.edited(t.recording(6, 32000, four=True, silent="second"), 0, t.blank, t.AAUX)
        for pair in "01":
            result = self.ffmpeg("-i", self.write(frames), "-map", "0:v", "-map", "0:a:" + pair, "-c:v", "copy",
                                 "-f", "dv", "-")
            self.assert_same(result.data, b"".join(frames))


class OtherSound(f.DVCase):
    def test_silence_mutes_a_tape_whose_second_pair_is_silent(self):
        source = self.write(t.recording(6, 32000, four=True, silent="second"))
        self.ffmpeg("-f", "lavfi", "-i", "anullsrc=r=32000:d=0.2", "silence.wav")
        for options in (("-af", "pan=stereo|c0=0*c0|c1=0*c1", "-c:v", "copy"),
                        ("-i", "silence.wav", "-map", "0:v", "-map", "1:a", "-c", "copy"),
                        ("-map", "0:v", "-map", "0:a:1", "-c", "copy", "-rewrite_sound", "1")):
            self.ffmpeg("-i", source, *options, "out.dv")
            self.assertEqual(set(self.sound("out.dv")), {0})

    def test_replacing_is_reported_though_the_first_frame_has_no_sound(self):
        source = self.write(t.edited(t.recording(4), 0, t.blank, t.AAUX))
        log = self.ffmpeg("-v", "info", "-i", source, "-f", "lavfi", "-i", "sine=r=48000:d=0.13", "-map", "0:v",
                          "-map", "1", "-c:v", "copy", "-ac", "2", "out.dv").log
        self.assertIn("is not the sound that frame 0 holds", log)

    def test_one_changed_sample_is_written(self):
        source = self.write(t.recording(6))
        sound = self.sound(source)
        sound[10001] ^= 1
        (self.dir / "new.raw").write_bytes(sound)
        log = self.ffmpeg("-i", source, "-f", "s16le", "-ar", "48000", "-ch_layout", "stereo", "-i", "new.raw",
                          "-map", "0:v", "-map", "1", "-c", "copy", "out.dv").log
        self.assertIn("is not the sound that frame 3 holds", log)
        self.assert_same(self.sound("out.dv")[:19000], sound[:19000])

    def test_sound_that_is_moved_by_a_frame_is_written(self):
        source = self.write(t.recording(6))
        self.ffmpeg("-i", source, "-itsoffset", "0.0334", "-i", source, "-map", "0:v", "-map", "1:a", "-c", "copy",
                    "out.dv")
        self.assert_same(self.sound("out.dv")[:9000], f.pcm(bytes(4 * 1603)) + self.sound(source)[:9000 - 2 * 1603])
