"""Each picture keeps its own values, through whatever a command line does to it."""

import random

from fftools.coded import ENCODE, NO_CODE, CodedCase
from write.counting import CARRIERS, SOUND, caption, captions, sets

RATES = ("24000/1001", "25", "30000/1001", "50")
V = ("-map", "0:v", "-map", "0:d:0")
COPY = ("-c:v", "copy")


def random_filter(rng):
    return rng.choice([
        f"trim=start_frame={rng.randrange(1, 6)},setpts=PTS-STARTPTS", f"trim=start={rng.uniform(0, 0.1):.3f}",
        f"setpts={rng.choice([0.5, 1.25, 2])}*PTS", "setpts=N/25/TB", f"fps={rng.choice(RATES + ('12',))}", "reverse",
        f"loop=1:{rng.randrange(2, 6)}:{rng.randrange(3)},setpts=N/25/TB", "shuffleframes=1 0", "framestep=2",
        "select=mod(n\\,3),setpts=N/25/TB", "tpad=start=3:color=white", "tpad=stop=3:stop_mode=clone", "yadif",
    ])


class Property(CodedCase):
    def random_job(self, rng):
        """Input options, then output options."""
        carrier, rate = rng.choice(sorted(CARRIERS)), rng.choice(RATES)
        cut = ("-ss", f"{rng.uniform(0, 0.25):.3f}") if "ts" not in CARRIERS[carrier][0] and rng.random() < 0.4 else ()
        inputs = [*cut, "-i", self.coded_clip(carrier, range(48), rate=rate)]
        limit = rng.choice([(), (), ("-t", "0.5"), ("-frames:v", "7")])
        if rng.random() < 0.25:
            return inputs, [*V, *COPY, *limit[:2 * ("-t" in limit)]]

        graph, maps = "[0:v]" + random_filter(rng), ["-map", "0:d:0"]
        if rng.random() < 0.4:
            inputs += "-i", self.coded_clip(rng.choice(["mp4", "system", "klv"]), range(500, 512), rate=rate)
            graph = f"{graph}[first];{rng.choice(['[first][1:v]', '[1:v][first]'])}concat"
            maps += "-map", "1:d:0"
        graph += "".join("," + random_filter(rng) for _ in range(rng.randrange(3)))
        return inputs, ["-filter_complex", graph + "[v]", "-map", "[v]", *maps, "-r", rng.choice(RATES), *ENCODE,
                        *limit, *rng.choice([(), ("-ss", "0.08")])]

    def test_random_jobs(self):
        for seed in range(30):
            rng = random.Random(seed)
            inputs, options = self.random_job(rng)
            carrier = rng.choice(["system", "gc", "anc", "mp4", "mov"])
            name, own = CARRIERS[carrier]
            with self.subTest(seed=seed, command=" ".join([*inputs, *options, *own, name])):
                self.ffmpeg(*inputs, *options, *own, name)
                self.assert_own_values(name, carrier, least=1)


class Jobs(CodedCase):
    def test_a_retimed_copy(self):
        source = self.coded_clip("mp4", range(14))
        for before, after in ((("-itsscale:v", "2"), ()), ((), ("-bsf:v", "setts=pts=2*PTS:dts=2*DTS"))):
            self.ffmpeg(*before, "-i", source, *V, *COPY, *after, "out.mp4")
            self.assertEqual(self.assert_own_values("out.mp4", "mp4"), list(range(14)))

    def test_a_second_video_input_changes_nothing(self):
        inputs = "-i", self.coded_clip("mp4", range(30)), "-i", self.coded_clip("system", range(500, 530))
        self.ffmpeg(*inputs, "-filter_complex", "[0:v]trim=start=0.4,setpts=PTS-STARTPTS[a];[a][1:v]overlay=y=8[v]",
                    "-map", "[v]", "-map", "0:d:0", "-frames:v", "20", *ENCODE, "out.mxf")
        self.assertEqual(self.assert_own_values("out.mxf", "anc"), list(range(10, 30)))

    def test_invented_pictures_get_none_and_one_warning(self):
        log = self.ffmpeg("-i", self.coded_clip("system", range(5)), *V, "-vf", "tpad=start=4:color=white", *ENCODE,
                          "out.mxf").log
        self.assertEqual(self.assert_own_values("out.mxf", "system"), [NO_CODE] * 4 + list(range(5)))
        self.assertEqual(log.count("without metadata"), 1)

    def test_a_limit_on_frames_for_every_stream(self):
        source = self.coded_clip("mp4", range(20))
        for limit in (("-frames", "10"), ("-frames:v", "10", "-frames:d", "10")):
            self.ffmpeg("-i", source, *V, *limit, *ENCODE, "out.mxf")
            self.assertEqual(self.assert_own_values("out.mxf", "anc"), list(range(10)))

    def test_the_original_of_a_proxy_that_starts_late(self):
        original = self.coded_clip("mp4", range(30))
        for proxy, options in (("proxy.ts", ()), ("proxy.mp4", ("-movflags", "frag_keyframe+empty_moov"))):
            self.ffmpeg(*SOUND, "-itsoffset", "0.07", "-i", original, "-map", "0", "-map", "1:v", *COPY, "-c:a", "aac",
                        "-t", "1.3", *options, proxy)
            for video in (COPY, ENCODE, (*ENCODE, "-ss", "0.5")):
                with self.subTest(proxy, video=video):
                    self.ffmpeg("-i", proxy, "-i", original, "-map", "0:v", "-map", "1:d:0", *video, "out.mov")
                    self.assertEqual(self.assert_own_values("out.mov", "mov")[-1], 29)

    def test_hls_segments_and_their_playlist(self):
        self.ffmpeg("-i", self.coded_clip("system", range(48)), "-map", "0:d", "-map", "0:v", *COPY, "-hls_time", "0.5",
                    "s.m3u8")
        codes = [self.assert_own_values(path.name, "klv") for path in sorted(self.dir.glob("s?.ts"))]
        self.assertEqual((len(codes), sum(codes, [])), (4, list(range(48))))
        rows = self.ffmpeg("-i", "s.m3u8", "-fields", "iso", "-f", "acq_csv", "-").text.splitlines()[1:]
        self.assertEqual([int(row.split(",")[-1]) - 100 for row in rows], list(range(48)))
        self.ffmpeg("-i", "s.m3u8", *V, "-vf", "reverse", *ENCODE, "out.mxf")
        self.assertEqual(self.assert_own_values("out.mxf", "system"), list(range(47, -1, -1)))

    def test_a_pipe_of_nut(self):
        for source in ("mp4", "system", "anc", "klv", "st2038"):
            with self.subTest(source):
                nut = self.ffmpeg("-i", self.coded_clip(source, range(12)), *V, "-vf", "reverse", *ENCODE, "-f", "nut",
                                  "-").data
                self.ffmpeg("-i", "-", *V, *COPY, "out.mp4", input=nut)
                self.assertEqual(self.assert_own_values("out.mp4", "mp4"), list(range(11, -1, -1)))

    def test_the_concat_demuxer_and_a_loop(self):
        (self.dir / "list").write_text("".join(f"file {self.coded_clip('mp4', range(n, n + 9))}\n" for n in (0, 500)))
        for inputs in (("-f", "concat", "-i", "list"), ("-fflags", "genpts", "-f", "concat", "-i", "list"),
                       ("-stream_loop", "1", "-i", "0-25-rtmd.mp4")):
            self.ffmpeg(*inputs, *V, "-vf", "reverse", *ENCODE, "out.mxf")
            self.assertEqual(len(self.assert_own_values("out.mxf", "anc")), 18)

    def test_filters_edit_the_stream_on_either_side(self):
        source, edit = self.coded_clip("mp4", range(6)), ("-bsf:d:0", "acq_metadata=remove=iso")
        for before, after in ((edit, ()), ((), edit)):
            self.ffmpeg(*before, "-i", source, *V, *COPY, *after, "out.mp4")
            self.assertEqual([sample.count(b"\x81\x0b\0\2") for sample in self.samples("out.mp4")], [0] * 6)

    def test_without_side_data_the_stream_is_still_kept(self):
        self.ffmpeg("-acq", "0", "-i", self.coded_clip("system", range(9)), *V, "-vf", "reverse", *ENCODE, "out.mp4")
        self.assertEqual(len(self.assert_own_values("out.mp4", "mp4")), 9)

    def test_side_data_reaches_no_muxer(self):
        options = "-i", self.coded_clip("system", range(3)), "-map", "0:v", *COPY, "-f"
        for muxer in (("framemd5",), ("nut", "-syncpoints", "none", "-f_strict", "experimental", "-bitexact")):
            self.assertEqual(*(self.ffmpeg("-acq", acq, *options, *muxer, "-").data for acq in (0, 1)))

    def test_a_time_code_track_stops_no_command_that_works_without(self):
        source = self.coded_clip("mov", range(6), "-timecode", "01:00:00:00")
        self.ffmpeg("-i", source, "-map", "0", *COPY, "out.mkv", "-map", "0", "-c:v", "mpeg4", "out.mpd")
        self.assertEqual(self.codes("out.mkv"), list(range(6)))
        self.assertEqual(self.ffmpeg("-i", source, "-map", "0:d", "-c", "copy", "-f", "data", "-").data,
                         b"".join(self.samples(source)))


class Events(CodedCase):
    def captioned(self, count, rate, start=0):
        frames = [[caption(n)] * (n >= start) for n in range(count)]
        self.ffmpeg(*self.bars("bars.yuv", range(count), rate), *self.words(frames, rate),
                    *self.table([sets(n) for n in range(count)], rate), "-map", "0", "-map", "1", "-map", "2", *ENCODE,
                    "-acq_carriage", "anc", "in.mxf")
        return "-i", "in.mxf"

    def written(self, *args):
        self.ffmpeg(*args, *ENCODE, "out.mxf")
        self.assert_own_values("out.mxf", "anc")
        return [number for packets in self.ancillary("out.mxf") for number in captions(packets)]

    def test_captions_are_written_once_each_at_any_rate(self):
        inputs = self.captioned(60, "50")
        for change in (("-r", "25"), ("-vf", "fps=25"), ("-r", "60000/1001"), ("-vf", "setpts=2*PTS")):
            with self.subTest(change):
                self.assertEqual(self.written(*inputs, *V, *change), list(range(60)))

    def test_captions_between_pictures_that_are_dropped_and_then_repeated(self):
        numbers = self.written(*self.captioned(60, "50"), *V, "-vf", "fps=5,fps=25")
        shown = self.codes("out.mxf")
        self.assertEqual(numbers, sorted(set(numbers)))
        self.assertLessEqual(set(range(shown[0], shown[-1] + 1)), set(numbers))

    def test_captions_that_start_late_stay_when_the_sets_move_to_the_system_item(self):
        for start in (30, 40):
            self.ffmpeg(*self.captioned(40, "25", start), *V, *COPY, "-acq_carriage", "system", "out.mxf")
            self.assert_own_values("out.mxf", "system")
            self.assertEqual(sum(map(captions, self.ancillary("out.mxf")), []), list(range(start, 40)))

    def test_a_cut_takes_its_captions_along(self):
        inputs = self.captioned(80, "25")
        self.assertEqual(self.written(*inputs, *V, "-ss", "0.4", "-t", "0.4"), list(range(10, 20)))
        self.assertEqual(self.written(*inputs, *V, "-vf", "select=not(between(n\\,5\\,69)),setpts=N/25/TB", "-r", "25"),
                         [*range(5), *range(70, 80)])

    def test_gyro_samples_that_no_longer_join_get_one_warning(self):
        rows = "".join(f"{n},1,{n} 2 3\n" for n in range(12))
        (self.dir / "gyro.csv").write_text("frame,gyro_scale,gyro_dps\n" + rows)
        source = "gyro.mp4"
        self.ffmpeg(*self.pictures(12), "-i", "gyro.csv", "-map", "0", "-map", "1", *ENCODE, source)
        for change, count in ((("-r", "50"), 1), (("-vf", "framestep=2", "-r", "25"), 1), (("-ss", "0.2"), 0), ((), 0)):
            with self.subTest(change):
                self.assertEqual(self.ffmpeg("-i", source, *V, *change, "out.mp4").log.count("gyro"), count)
