"""The .dv muxer, on frames that come from an encoder."""

import json
import math

from dv import frames as f
from harness import peer, program, sample

DATE = ("-metadata", "creation_time=2024-07-08T19:55:58Z")
TIMECODE = ("-timecode", "10:20:30:12")


class Layout(f.DVCase):
    def assert_314m(self, frame, name, timecode):
        n, channels = f.FORMATS[name][3:]
        system = 0x20 * (n == 12)
        for s in range(n * channels):
            first_half = s % n < n // 2
            self.assertEqual(f.pack(frame, s * f.SEQUENCE + 3), ("bf" if system else "3f") + "f9797979")
            for i in range(12):
                at = f.ssyb(s, i)
                self.assertEqual((frame[at] >> 4, frame[at + 1] & 15),
                                 (first_half << 3 | (1 if i in (0, 6, 11) else 7), i))
                expected = {0: timecode, 3: timecode, 9: timecode}
                if first_half:
                    expected.update({5: timecode, 11: timecode, 4: "1400000000", 10: "1400000000"})
                self.assertEqual(f.pack(frame, at + 3), expected.get(i, "ff" * 5))
            expected = {
                f.vs(s): f"60ffff{0xC0 | system | 4 * (channels - 1):02x}7f",
                f.vsc(s): "613fc8fcff",
                f.audio_source(s): f"50{0x58 if system else 0x54:02x}{15 + 16 if s >= n else 17 - first_half:02x}"
                                   f"{0xC0 | system | 2 * (channels - 1):02x}c0",
                f.audio_control(s): "513ccfe4ff" if system else "513ccff8ff",
            }
            for at in [f.vaux(s, i) for i in range(45)] + [f.aaux(s, i) for i in range(9)]:
                self.assertEqual(f.pack(frame, at), expected.get(at, "ff" * 5))

    def test_every_pack_of_the_four_formats(self):
        for name in f.ST_314M:
            with self.subTest(name):
                self.assert_314m(f.clip(name, 2, *TIMECODE)[0], name, "1312302010")

    def test_frames_of_the_dvvideo_encoder_are_put_right(self):
        self.stock_ffmpeg(*f.picture_input("625", 1), *f.sound_input("625", 1), "-vf", "setfield=bff",
                          "-c:v", "dvvideo", "-c:a", "pcm_s16le", "in.nut")
        self.assert_314m(self.copy("in.nut"), "625", "1300000000")

    def test_progressive_clears_il(self):
        for encoder in ("dv314", "dvvideo"):
            data = self.ffmpeg(*f.picture_input("525", 1), "-c:v", encoder, "-field_order", "progressive",
                               "-f", "dv", "-").data
            self.assertEqual(f.pack(data, f.vsc(0)), "613fc8ecff")

    def test_consumer_values(self):
        frame = f.clip("420", 2)[0]
        self.assertEqual([f.pack(frame, at) for at in (3, f.vs(0), f.audio_source(0), f.audio_control(0))],
                         ["bff8787878", "60ffffe0ff", "50d800e080", "511ccfa0ff"])

    def test_no_sound_still_has_packs(self):
        frames = f.clip("525", 2, sound=False)
        self.assertEqual([f.pack(frames[0], at) for at in (3, f.audio_source(7), f.audio_control(7))],
                         ["3ff9f97979", "50541fc0c0", "513ccff8ff"])
        self.assertEqual(len(self.probe("-show_streams", self.write(frames))["streams"]), 1)

    def test_drop_frame_time_code_and_date_run(self):
        frames = f.clip("525", 32, "-timecode", "00:00:59;28", *DATE, sound=False)
        self.assertEqual([f.pack(frame, f.subcode(0, 3)) for frame in frames[:3]],
                         ["1368590000", "1369590000", "1342000100"])
        self.assertEqual([f.pack(frames[i], f.vs(0) + 10) + f.pack(frames[i], f.vs(0) + 15) for i in (29, 30)],
                         ["62ffc8e72463ffd8d5d9", "62ffc8e72463ffd9d5d9"])

    def test_quicktime_frames_get_a_running_time_code(self):
        data = self.ffmpeg("-i", sample("dv/qt_dvcpro-pal-interlaced.mov"), "-c", "copy", "-f", "dv", "-").data
        self.assertEqual(self.findings(self.write([data])), {})


class Sound(f.DVCase):
    def mux(self, name, *options, count=6, **how):
        source = self.write([f.clip(name, 2, sound=False)[0]] * count, "picture.dv")
        return self.ffmpeg("-i", source, *options, "-c:v", "copy", "out.dv", **how)

    def reference(self, *source):
        return f.pcm(self.ffmpeg(*source, "-f", "s16le", "-").data)

    def test_five_frame_sequence(self):
        self.assertEqual([frame[f.audio_source(0) + 1] for frame in f.clip("525")], [84, 86, 86, 86, 86, 84])

    def test_full_scale_is_not_the_error_code(self):
        self.mux("525", "-f", "lavfi", "-i", "aevalsrc=-1|-1:s=48000:d=0.3")
        self.assertEqual(set(self.sound("out.dv", program=self.stock_ffmpeg)), {-32767})

    def test_four_channels_as_one_stream_or_two(self):
        source = f.sound_input("625_50", 6, channels=4)
        given = self.reference(*source)[:6 * 1920 * 4]
        self.mux("625_50", *source)
        for channel in range(4):
            self.assert_same(self.sound("out.dv", channel // 2, program=self.stock_ffmpeg)[channel % 2::2],
                             given[channel::4])
        whole = (self.dir / "out.dv").read_bytes()
        self.assertEqual(self.findings("out.dv").keys() - self.findings("picture.dv").keys(), set())
        self.ffmpeg("-i", "out.dv", "-map", "0:a", "-c", "copy", "pairs.nut")
        self.mux("625_50", "-i", "pairs.nut", "-map", "0:v", "-map", "1:a")
        self.assert_same((self.dir / "out.dv").read_bytes(), whole)

    def test_two_mono_streams_are_a_pair(self):
        source = f.sound_input("625", 6)
        given = self.reference(*source)[:2 * 6 * 1920]
        graph = "[1]pan=mono|c0=c0[left];[2]pan=mono|c0=c1,atrim=start_sample=3000:end_sample=9000[right]"
        self.mux("625", *source, *source, "-filter_complex", graph, "-map", "0:v", "-map", "[left]", "-map", "[right]")
        got = self.sound("out.dv", program=self.stock_ffmpeg)
        self.assert_same(got[::2], given[::2])
        self.assertEqual(list(got[1::2]), [value * (3000 <= t < 9000) for t, value in enumerate(given[1::2])])

    def test_other_frame_rates_are_converted(self):
        for size, rate, count in (("720x576", 50, 25), ("720x576", 24, 25), ("720x480", 25, 30)):
            self.ffmpeg("-f", "lavfi", "-i", f"color=s={size}:r={rate}:d=1,format=yuv411p", *f.sound_input("625", 25),
                        "-preset", "fast", "out.dv")
            # FFmpeg's conversion ends up to two frames late when it drops frames.
            self.assertIn(len(self.decoded("out.dv")) - count, (0, 1, 2))
            self.assert_same(self.sound("out.dv")[:96000], self.reference(*f.sound_input("625", 25))[:96000])

    def test_consumer_rates(self):
        for rate in (44100, 32000):
            source = f.sound_input("420", 6, rate)
            self.mux("420", *source)
            self.assert_same(self.sound("out.dv", program=self.stock_ffmpeg), self.reference(*source)[:12 * rate // 25])

    def test_twelve_bit(self):
        source = f.sound_input("420", 6, 32000, 4)
        self.mux("420", *source)
        got = self.sound("out.dv", 1, program=self.stock_ffmpeg)[1::2]
        self.assertEqual(len(got), 6 * 1280)
        self.assertLessEqual(max(abs(a - b) for a, b in zip(got, self.reference(*source)[3::4])), 16)

    def test_other_rates_are_converted_to_48_khz(self):
        for name, rate in (("625", 44100), ("525", 44100), ("525", 32000)):
            self.mux(name, *f.sound_input(name, 6, rate))
            self.assertEqual(self.findings("out.dv").keys() - self.findings("picture.dv").keys(), set())
            got = self.sound("out.dv")[::2]
            ideal = [16384 * math.sin(1000 * (t / 48000 - 16 / rate)) for t in range(6 * 1600)]
            self.assertLess(max(abs(a - b) for a, b in zip(got[64:], ideal[64:])), 8)

    def test_short_sound_is_filled_up(self):
        self.assertIn("silence", self.mux("525", *f.sound_input("525", 2), count=70).log)
        self.assertEqual((self.dir / "out.dv").stat().st_size, 70 * 120000)
        self.assertFalse(any(self.sound("out.dv")[8000:]))

    def test_late_sound_stays_late(self):
        self.mux("625", "-itsoffset", "0.1", *f.sound_input("625", 6))
        self.assertEqual(next(t for t, value in enumerate(self.sound("out.dv")[::2]) if value), 4801)

    def test_refusals_name_the_cure(self):
        for source, cure in ((f.sound_input("525", 6, 96000), "-ar 48000"),
                             (f.sound_input("525", 6, channels=1), "-ac 2"),
                             (f.sound_input("525", 6, channels=4), "DV50 holds 4")):
            self.assertIn(cure, self.mux("525", *source, fails=True).log)

    def test_dv100(self):
        for name, samples in (("1080", 2 * 1920), ("720", 1600)):
            source = self.write(f.clip(name, 2, *TIMECODE))
            given = self.reference(*f.sound_input(name, 2))[:2 * samples]
            self.assert_same(self.sound(source), given)
            self.assert_same(self.sound(source, program=self.stock_ffmpeg), given)
            self.assertEqual(self.probe("-show_format", source)["format"]["tags"]["timecode"], "10:20:30:12")
            self.assert_same(self.copy(source), b"".join(f.clip(name, 2, *TIMECODE)))


class Peers(f.DVCase):
    def source(self, name):
        return self.write(f.clip(name, 6, "-vf", "setfield=bff,setdar=16/9", *TIMECODE, *DATE))

    def test_mediainfo(self):
        for name, sampling in (("525", "4:1:1"), ("625", "4:1:1"), ("625_50", "4:2:2"), ("420", "4:2:0")):
            with self.subTest(name):
                report = self.execute(peer("mediainfo"), "--Output=JSON", self.source(name)).text
                general, picture, sound = json.loads(report)["media"]["track"][:3]
                self.assertEqual(picture["ChromaSubsampling"], sampling)
                self.assertIn("2024-07-08 19:55:58", general["Recorded_Date"])
                self.assertEqual([picture[key] for key in ("TimeCode_FirstFrame", "DisplayAspectRatio", "ScanOrder")],
                                 ["10:20:30:12", "1.778", "BFF"])
                self.assertEqual((sound["SamplingRate"], sound["BitDepth"]), ("48000", "16"))

    def test_libdv(self):
        for name in ("525", "625", "420"):
            with self.subTest(name):
                source = self.source(name)
                result = self.execute(program("dv/libdv_read"), source, fails=None)
                if result.status == 77:
                    self.skipTest("libdv is not installed")
                self.assertEqual(result.log.splitlines()[0], "10:20:30:12 2024-07-08 19:55:58 wide 48000")
                self.assert_same(f.pcm(result.data), self.sound(source))
