"""The same frames tell the same truth in every container."""

import os
import random

from dv import frames as f
from dv import tapes as t

SEEDS = int(os.environ.get("SEEDS", 6))
CONTAINERS = ("avi", "mov", "mxf", "mkv")
FRAMES_SOUND = ("-dv_audio", "frames")
HALF_VOLUME = ("-af", "pan=stereo|c0=0.5*c0|c1=0.5*c1")


def with_vsc(frames, value):
    return [f.changed(frame, *f.everywhere(f.vsc, value, skip=2)) for frame in frames]


class ContainerCase(f.DVCase):
    def wrap(self, source, container, *options, before=()):
        self.log = self.ffmpeg(*before, "-i", source, "-c", "copy", *options, "wrapped." + container).log
        return "wrapped." + container

    def track(self, source):
        """Decoded by stock FFmpeg."""
        return f.pcm(self.stock_ffmpeg("-i", source, "-map", "0:a:0", "-f", "s16le", "-").data)


class Reading(ContainerCase):
    def test_the_frames_own_sound(self):
        frames = t.edited(t.recording(10, 32000, 32300, four=True), 2, t.lose_sound, t.AAUX[:1])
        raw = self.write(frames)
        for container in CONTAINERS:
            source = self.wrap(raw, container)
            self.assertIn("hold 4 channels of sound, and the file's tracks 2", self.ffprobe(source).log)
            self.assertNotIn("hold 4", self.ffprobe(*FRAMES_SOUND, source).log)
            for options in (FRAMES_SOUND, ("-audio_sync", "resample"), ("-audio_conceal", "1"),
                            ("-audio_rate", "48000")):
                with self.subTest(f"{container} {options}"):
                    self.assert_same(self.sound(source, 1, options), self.sound(raw, 1, options))
            self.assert_same(self.copy(source, before=(*FRAMES_SOUND, "-ss", "0.2002")), b"".join(frames[6:]))
        self.assertNotIn("hold 4", self.ffprobe(self.wrap(self.write(t.recording(3, 32000, four=True,
                                                                                 silent="second")), "avi")).log)
        self.ffmpeg("-i", raw, "sound.wav")
        self.assertIn("has no DV video", self.ffprobe(*FRAMES_SOUND, "sound.wav", fails=True).log)

    def test_a_few_frames_before_the_tape_do_not_describe_it(self):
        tape = with_vsc(t.recording(20), "82")
        for lead in ([f.without_packs(tape[0])], with_vsc(t.recording(3), "80ec"), with_vsc(t.recording(3), "80bc")):
            raw, one = self.write(lead + tape), self.write([t.avi_type_1(lead + tape)], "one.avi")
            for source in (raw, one, "-", *(self.wrap(raw, container) for container in CONTAINERS)):
                with self.subTest(f"{f.pack(lead[0], f.vsc(0))} {source}"):
                    self.ffmpeg("-i", source, "-an", "-frames:v", "4", "-c:v", "ffv1", "master.mkv",
                                input=b"".join(lead + tape) * (source == "-"))
                    stream = self.probe("-show_streams", "master.mkv")["streams"][0]
                    self.assertEqual((stream["display_aspect_ratio"], stream["field_order"]), ("16:9", "bt"))

    def test_a_containers_own_aspect_stays(self):
        source = self.wrap(self.write(t.recording(3)), "mov", "-aspect", "16:9")
        for before in ((), FRAMES_SOUND):
            self.assertEqual(self.probe(*before, "-show_streams", source)["streams"][0]["display_aspect_ratio"], "16:9")

    def test_an_avi_that_is_cut_off(self):
        frames = t.recording(4)
        for data in ((self.dir / self.wrap(self.write(frames), "avi")).read_bytes(), t.avi_type_1(frames)):
            start = data.index(frames[3])
            for end, count in ((start + 70001, 4), (start + 100, 3), (start - 1001, 3)):
                source = self.write([data[:end]], "cut.avi")
                with self.subTest(end - start):
                    got = self.copy(source)
                    self.assertEqual(len(got), count * 120000)
                    self.assert_same(got[:end - start + 358000], b"".join(frames)[:min(end - start + 358000, len(got))])
                    self.wrap(source, "mxf")


class Gaps(ContainerCase):
    def test_dropped_frames(self):
        frames = t.recording(12)
        left, sound = frames[:4] + frames[7:], self.sound(self.write(frames))
        for container in ("avi", "mov", "mkv"):
            source = self.wrap("in.dv", container, "-bsf:v", t.dropping(4, 6))
            with self.subTest(container):
                self.assert_same(self.copy(source), b"".join(left))
                self.ffmpeg("-i", source, "-c:v", "copy", *HALF_VOLUME, "out.dv")
                self.assertLess(max(abs(a - b / 2) for a, b in zip(self.sound("out.dv")[-3000:], sound[-3000:])), 1.1)
                self.wrap(source, "mxf")
                self.assertIn("3 frames are missing", self.log)
                self.assert_same(self.pictures("wrapped.mxf")[0], b"".join(frames[:4] + frames[3:4] * 3 + frames[7:]))
                self.assert_same(self.track("wrapped.mxf"), sound)

    def test_a_track_that_has_the_gap_too_stays_in_sync(self):
        frames = t.recording(12)
        sound = self.sound(self.write(frames))
        for last in (4, 6):
            source = self.wrap("in.dv", "mkv", "-bsf", t.dropping(4, last))
            self.assert_same(self.copy(source), b"".join(frames[:4] + frames[last + 1:]))
            for container in ("mov", "mxf"):
                at = self.track(self.wrap(source, container)).tobytes().index(sound[30000:30100].tobytes())
                self.assertAlmostEqual(at / 4, 15000, delta=48)
            self.ffmpeg("-i", source, "-c:v", "copy", "-af", "pan=stereo|c0=c1|c1=c0", "out.dv")
            at = self.sound("out.dv")[::2].tobytes().index(sound[30001:30101:2].tobytes())
            self.assertAlmostEqual(at / 2, 15000 - (last - 3) * 1601.6, delta=48)

    def test_dropped_frames_are_silent_in_the_frames_sound(self):
        frames = t.recording(12)
        sound = self.sound(self.write(frames))
        sound[2 * 6406:2 * 11211] = f.pcm(bytes(4 * 4805))
        self.assert_same(self.sound(self.wrap("in.dv", "avi", "-bsf:v", t.dropping(4, 6)), 0, FRAMES_SOUND), sound)
        one = self.write([t.avi_type_1(frames[:4] + [b""] * 3 + frames[7:])], "one.avi")
        self.assert_same(self.sound(one), sound)
        self.assert_same(self.copy(one), b"".join(frames[:4] + frames[7:]))

    def test_concat_is_cat(self):
        tapes = {"a": t.recording(8), "b": t.recording(4, 32000, silent="all") + t.recording(8, 32000, four=True)}
        for name, frames in tapes.items():
            self.write(frames, name + ".dv")
        for order in ("ab", "ba", "bab"):
            (self.dir / "list").write_text("".join(f"file {name}.dv\n" for name in order))
            frames = [frame for name in order for frame in tapes[name]]
            self.assert_same(self.copy("list", before=("-f", "concat")), b"".join(b"".join(tapes[n]) for n in order))
            self.assertAlmostEqual(len(self.sound("list", 0, ("-f", "concat"))) / 2 / len(frames),
                                   1601.6 if order[0] == "a" else 1067.7, delta=1)


class OtherChannels(ContainerCase):
    def test_channels_that_are_not_given_keep_their_bytes(self):
        frames = t.recording(6, 32000, 32200, four=True)
        source = self.write(frames)
        for pair in (0, 1):
            log = self.ffmpeg("-i", source, "-map", "0:v", "-map", f"0:a:{pair}", "-c:v", "copy", *HALF_VOLUME,
                              "out.dv").log
            self.assertEqual(log.count("sound=mute"), 1)
            for got, frame in zip(f.split((self.dir / "out.dv").read_bytes(), "525"), frames):
                self.assert_same(*(bytes(data[60000 * (1 - pair):][:60000]) for data in (got, frame)))
            halved = zip(self.sound("out.dv", pair, program=self.stock_ffmpeg), self.sound(source, pair))
            self.assertLess(max(abs(a - b / 2) for a, b in halved), 33)
        self.assertIn("lose their audio channels",
                      self.ffmpeg("-i", source, "-c:v", "copy", "-ar", "48000", "out.dv").log)

    def test_filtered_sound_keeps_its_unlocked_clock(self):
        source = self.write(t.recording(20, clock=48400))
        self.ffmpeg("-i", source, "-c:v", "copy", "-af", "pan=stereo|c0=c1|c1=c0", "out.dv")
        self.assert_same(self.sound("out.dv")[::2], self.sound(source)[1::2])


class Drift(ContainerCase):
    COUNT = 130

    def assert_fits(self, source, delta=350):
        self.assertAlmostEqual(len(self.track(source)) / 2, self.COUNT * 1601.6, delta=delta)

    def test_containers_that_count_samples_get_sound_that_fits(self):
        for clock in (48500, 47500):
            frames = t.recording(self.COUNT, clock=clock)
            raw = self.write(frames)
            for container in ("mov", "avi", "mxf"):
                for codec in ("copy", "pcm_s16le"):
                    with self.subTest(f"{clock} {container} {codec}"):
                        self.assert_fits(wrapped := self.wrap(raw, container, "-c:a", codec))
                        self.assert_same(self.copy(wrapped), b"".join(frames))

    def test_the_way_back_through_silence_lost_sound_and_another_rate(self):
        frames = (t.recording(40, clock=48500) + t.recording(self.COUNT, clock=48500, silent="all") +
                  t.recording(5, clock=48500) + t.recording(9, 32000) + t.recording(5, clock=48500))
        self.assert_same(self.copy(self.wrap(self.write(frames), "mov")), b"".join(frames))
        frames = t.edited(t.recording(8, 32000, four=True), 3, t.blank, t.AAUX)
        self.assert_same(self.copy(self.wrap(self.write(frames), "mxf", "-map", "0")), b"".join(frames))

    def test_each_output_of_one_command_gets_its_own(self):
        raw = self.write(t.recording(self.COUNT, clock=48500))
        small = "-s", "64x48", "-c:v", "mpeg4"
        self.ffmpeg("-i", raw, "-c", "copy", "copy.mov", *small, "-c:a", "pcm_s16le", "encoded.mov", "recorded.wav",
                    "-c", "copy", "recorded.mkv", *small, "-c:a", "copy", "recorded.mov")
        self.assert_fits("copy.mov")
        self.assert_fits("encoded.mov")
        self.ffmpeg("-audio_sync", "timestamps", "-i", raw, "-c", "copy", "asked.avi", "-c", "copy", "asked.mov",
                    "-c:v", "copy", "-c:a", "pcm_s16le", "asked_encoded.mov")
        for path in (*self.dir.glob("recorded.*"), *self.dir.glob("asked*")):
            self.assert_same(self.track(path), self.sound(raw))
        self.assert_fits(self.wrap("recorded.mkv", "mov"), 1200)

    def test_less_than_a_frame_of_drift_stays(self):
        raw = self.write(t.recording(60, clock=48500))
        self.assert_same(self.track(self.wrap(raw, "mov")), self.sound(raw))

    def test_mxf_takes_32_khz_and_a_rounded_rate(self):
        frame = f.clip("525")[0]
        frames = [f.with_sound(frame, f.tone(1068 * n, 1068, 32000), 2) for n in range(6)]
        raw = self.write(frames)
        self.stock_ffmpeg("-i", raw, "-c:v", "copy", "-c:a", "pcm_s16be", "-video_track_timescale", "2997", "qt.mov")
        for source in (raw, self.wrap(raw, "avi"), "qt.mov"):
            for codecs in (("-c", "copy"), ("-c:v", "copy")):
                with self.subTest(f"{source} {codecs}"):
                    self.ffmpeg("-i", source, *codecs, "out.mxf")
                    ideal = f.tone(-24, 9000, 48000)
                    self.assertLess(max(abs(a - b) for a, b in zip(self.track("out.mxf")[200::2], ideal[100:])), 8)
                    self.assertEqual(self.probe("-show_streams", "out.mxf")["streams"][0]["r_frame_rate"], "30000/1001")
        self.assert_same(self.copy(self.wrap(raw, "mxf")), b"".join(frames))


class Jobs(ContainerCase):
    """Every frame has its own noise for sound and its own time code, so equal bytes are the right picture for both."""

    def make_tape(self, chance):
        frames = []
        for scene in range(chance.randint(1, 3)):
            rate, four = chance.choice(((48000, False), (48000, False), (44100, False), (32000, True)))
            frames += t.recording(chance.randint(9, 14), rate, rate * chance.choice((1, 1.008, 0.992)), four,
                                  chance.choice((None, None, "second")), 1800 + len(frames), 1000 + 10 * len(frames))
        for frame in chance.sample(frames[1:], 4):
            chance.choice((lambda: t.blank(frame, t.AAUX), lambda: t.lose_sound(frame, chance.sample(t.AAUX, 30)),
                           lambda: t.lose_video(frame, chance.sample(t.VIDEO, 99))))()
        return frames

    def test_random_jobs(self):
        for seed in sorted({*range(SEEDS), 21, 221}):
            chance = random.Random(seed)
            frames = self.make_tape(chance)
            source, before = self.write(frames), ()
            if chance.random() < 0.4:
                at = chance.randrange(1, len(frames))
                parts = self.write(frames[:at], "a.dv"), self.write(frames[at:], "b.dv")
                (self.dir / "list").write_text("file a.dv\nfile b.dv\n")
                source, before = chance.choice((("list", ("-f", "concat")), ("|".join(parts), ("-f", "dv_merge"))))
            missing = 0
            container = chance.choice(CONTAINERS)
            options = ()
            if container != "mxf" and chance.random() < 0.6:
                first, missing = chance.randint(4, len(frames) - 5), chance.randint(1, 3)
                options = "-bsf:v", t.dropping(first, first + missing - 1)
                frames = frames[:first] + frames[first + missing:]
            before += ("-audio_rate", "48000") * (container == "mxf")
            cut, reading = chance.choice((0, 0, 2)), chance.choice(((), FRAMES_SOUND))
            steps = f"seed {seed}: {before} {source} {options} {container} {reading} from {cut}"
            with self.subTest(steps):
                wrapped = self.wrap(source, container, *options, before=before)
                self.assert_same(self.copy(wrapped, *("-ss", "0.06") * (cut > 0), before=reading),
                                 b"".join(frames[cut:]))
                self.assertIn(f"missing frames: {missing}\n", self.check(wrapped))

    def test_random_damage_to_a_container_breaks_nothing(self):
        raw = self.write(t.recording(5, 32000, four=True))
        files = {container: (self.dir / self.wrap(raw, container)).read_bytes() for container in CONTAINERS}
        for seed in range(SEEDS):
            chance = random.Random(seed)
            container = chance.choice(CONTAINERS)
            data = bytearray(files[container])
            for _ in range(20):
                data[chance.choice((1, -1)) * chance.randrange(chance.choice((1500, 9000)))] = chance.randrange(256)
            at = chance.randrange(len(data))
            del data[at:at + chance.choice((0, 480, 200000))]
            result = self.ffmpeg(*chance.choice(((), FRAMES_SOUND)), "-dv_chapters", "start", "-i",
                                 self.write([data], "in." + container), "-t", "1", "-c", "copy", "out.mxf",
                                 "-c", "copy", "out.dv", "-c", "copy", "-f", "dv_check", "report", fails=None)
            self.assertNotIn("Assertion", result.log)
