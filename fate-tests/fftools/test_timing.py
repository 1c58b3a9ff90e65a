"""Frame n keeps frame n's metadata through whatever the output options do to the video."""

import os
import subprocess

from harness import FFMPEG, closed_pipe_error, has_sanitizer
from write.counting import CARRIERS, MPEG2, SOUND, CountingCase, sets
from mxf.mxf_file import Mxf

TARGETS = ("system", "mp4", "klv")
COPY = ("-c:v", "copy")
CLOSED_GOP = (*MPEG2, "-flags", "+cgop")


class Timing(CountingCase):
    def convert(self, inputs, *options, targets=TARGETS):
        """Writes each target in one run. Yields its name and its metadata's numbers."""
        maps = () if "-map" in options else ("-map", "0")
        outputs = [word for t in targets for word in (*maps, *options, *CARRIERS[t][1], CARRIERS[t][0])]
        self.log = self.ffmpeg(*inputs, *outputs).log
        for target in targets:
            yield CARRIERS[target][0], self.counted(CARRIERS[target][0], target)

    def assert_follows_pictures(self, inputs, *options, **more):
        for name, numbers in self.convert(inputs, *options, **more):
            with self.subTest(inputs=inputs, options=options, output=name):
                self.assertGreater(len(numbers), 2)
                self.assertEqual(numbers, self.shown(name))

    def test_output_cuts(self):
        for source in TARGETS:
            inputs = "-i", self.clip(source, 40, video=CLOSED_GOP)
            for cut in (("-ss", "0.4", "-t", "0.52"), ("-ss", "0.5", "-to", "1.01"), ("-ss", "0.49")):
                self.assert_follows_pictures(inputs, *cut, *MPEG2)
            self.assert_follows_pictures(inputs, "-frames:v", "8", *MPEG2)

    def test_output_cuts_with_stream_copy(self):
        for source in TARGETS:
            inputs = "-i", self.clip(source, 40, video=CLOSED_GOP)
            for cut in (("-ss", "0.3", "-t", "0.58"), ("-t", "0.16"), ("-frames:v", "5")):
                self.assert_follows_pictures(inputs, *cut, *COPY, targets=("system", "klv"))

    def test_a_copy_that_ends_inside_a_gop_keeps_a_sound_index(self):
        ((name, numbers),) = self.convert(("-i", self.clip("mp4", 12)), "-t", "0.14", *COPY, targets=["system"])
        self.assertEqual((numbers, self.log), ([0, 1, 2, 3, 6], ""))
        self.assertEqual(Mxf(self.read(name)).temporal_offsets, [0, 1, 1, -2, 0])

    def test_pictures_without_a_pts(self):
        self.ffmpeg(*self.pictures(20), *MPEG2, "clip.avi")
        self.assertTrue(any("pts" not in packet for packet in self.probe("-show_packets", "clip.avi")["packets"]))
        inputs = "-i", "clip.avi", *self.table([sets(n) for n in range(20)])
        for video in (COPY, (*MPEG2, "-fps_mode", "passthrough")):
            self.assert_follows_pictures(inputs, "-map", "0", "-map", "1", *video, targets=["system"])

    def test_filters_that_move_pictures(self):
        inputs = "-i", self.clip("mp4", 30)
        for graph in ("trim=start_frame=11,setpts=PTS-STARTPTS", "select=not(mod(n\\,3)),setpts=N/25/TB",
                      "setpts=2*PTS"):
            self.assert_follows_pictures(inputs, "-vf", graph, "-r", "25", *MPEG2)
        self.assert_follows_pictures(inputs, "-filter_complex", "[0:v]trim=start=0.4,setpts=PTS-STARTPTS[v]",
                                     "-map", "[v]", "-map", "0:d", *MPEG2, targets=["system"])

    def test_pictures_that_come_again_or_backwards(self):
        inputs = "-i", self.clip("system", 30)
        for graph in ("loop=1:10:0,setpts=N/25/TB", "reverse", "shuffleframes=2 0 1"):
            self.assert_follows_pictures(inputs, "-vf", graph, "-r", "25", *MPEG2)

    def test_another_rate_keeps_each_pictures_own(self):
        for source_rate, rate in ((25, 50), (50, 25), (25, 30), (60, 24)):
            inputs = "-i", self.clip("system", 30, rate=source_rate)
            for change in (("-r", rate), ("-vf", f"fps={rate}")):
                self.assert_follows_pictures(inputs, *change, *MPEG2)

    def test_a_table_at_another_rate_goes_by_the_time_since_the_first_picture(self):
        for table_rate, rate in ((25, 50), (50, 25), (25, 30), (60, 24)):
            inputs = *self.pictures(12, str(rate)), *self.table([sets(n) for n in range(40)], str(table_rate))
            for _, numbers in self.convert(inputs, "-map", "0", "-map", "1", "-vf", "setpts=PTS+3/TB", "-fps_mode",
                                           "passthrough", *MPEG2, targets=["klv"]):
                self.assertEqual(numbers, [n * table_rate // rate for n in range(12)])

    def test_ntsc_rates_do_not_drift_between_time_bases(self):
        inputs = "-i", self.clip("klv", 200, rate="24000/1001")
        for _, numbers in self.convert(inputs, *COPY):
            self.assertEqual(numbers, list(range(200)))

    def test_a_shorter_stream_leaves_frames_without_and_cuts_nothing(self):
        (self.dir / "short.klv").write_bytes(sets(0) + sets(1) + sets(2))
        inputs = *self.pictures(10), "-i", "short.klv"
        for more in ((), ("-shortest",)):
            for _, numbers in self.convert(inputs, "-map", "0", "-map", "1", *MPEG2, *more):
                self.assertEqual(numbers, [0, 1, 2] + [None] * 7)

    def test_a_longer_stream_ends_with_the_video(self):
        inputs = *self.pictures(5), *self.table([sets(n) for n in range(200)])
        for _, numbers in self.convert(inputs, "-map", "0", "-map", "1", *MPEG2):
            self.assertEqual(numbers, list(range(5)))

    def test_the_last_row_of_a_table_holds(self):
        inputs = *self.pictures(100), *self.table([sets(0), sets(1)])
        for _, numbers in self.convert(inputs, "-map", "0", "-map", "1", *MPEG2):
            self.assertEqual(numbers, [0] + [1] * 99)
        for _, numbers in self.convert(inputs, "-map", "0", "-map", "1", "-ss", "3.6", *MPEG2):
            self.assertEqual(numbers, [1] * 10)

    def test_a_late_start_with_metadata_from_another_file(self):
        inputs = *self.pictures(900), *self.table([sets(n) for n in range(900)])
        for _, numbers in self.convert(inputs, "-map", "0", "-map", "1", "-ss", "20", *MPEG2):
            self.assertEqual(numbers, list(range(500, 900)))
        self.ffmpeg(*self.pictures(900), *SOUND, "-t", "36", "-g", "1", "-c:a", "pcm_s16le", "-ar", "8000", "-c:v",
                    "mpeg2video", "long.mov")
        for _, numbers in self.convert(("-i", "long.mov", "-i", "sets.csv"), "-map", "0", "-map", "1", "-ss", "20",
                                       *COPY, "-c:a", "pcm_s16be", targets=["mp4"]):
            # A copy starts by dts, which is a frame ahead in MPEG-2.
            self.assertEqual(numbers, list(range(501, 900)))

    def test_shortest_sound_keeps_the_last_frames_metadata(self):
        inputs = "-i", self.clip("system", 30), "-t", "0.6", *SOUND
        for video in (MPEG2, COPY):
            self.assert_follows_pictures(inputs, "-map", "0", "-map", "1", "-shortest", "-c:a", "pcm_s16le", *video,
                                         targets=["system"])

    def test_a_gap_longer_than_the_muxer_waits(self):
        frames = [sets(0)] + [b""] * 40 + [sets(41)]
        inputs = "-i", self.clip("system", frames)
        for _, numbers in self.convert(inputs, *COPY, "-max_interleave_delta", "400000"):
            self.assertEqual(numbers, [0] + [None] * 40 + [41])
        self.assertEqual(self.log, "")

    def test_a_cut_keeps_the_time_codes_that_positions_refer_to(self):
        (self.dir / "pose.csv").write_text("frame,campos_x_m,campos_timecode\n" +
                                           "".join(f"{n},{n},01:00:00:{n:02}\n" for n in range(12)))
        self.ffmpeg(*self.pictures(12), "-i", "pose.csv", "-map", "0", "-map", "1", "-timecode", "01:00:00:00",
                    "in.mxf")
        for before, after in (((), ("-ss", "0.2")), (("-ss", "0.2"), ())):
            self.ffmpeg(*before, "-i", "in.mxf", "-map", "0", *after, "out.mxf")
            self.assertEqual(Mxf(self.read("out.mxf")).units[0].timecode, "01:00:00:05")
            frames = self.probe("-select_streams", "v", "-show_frames", "out.mxf")["frames"]
            self.assertEqual([int(frame["tags"]["campos.x_m"]) for frame in frames], list(range(5, 12)))

    def test_segments(self):
        source = self.clip("system", 24, video=CLOSED_GOP)
        for target in TARGETS:
            with self.subTest(target):
                pattern = "part%d-" + CARRIERS[target][0]
                self.ffmpeg("-i", source, "-map", "0", *COPY, "-f", "segment", "-segment_time", "0.3",
                            "-reset_timestamps", "1", pattern)
                for part in range(3):
                    self.assertEqual(self.counted(pattern % part, target), self.shown(pattern % part))

    def test_tee(self):
        self.ffmpeg("-i", self.clip("anc", 8), "-map", "0", *COPY, "-f", "tee", "[acq_carriage=gc]a.mxf|b.mp4|c.ts")
        for name, carrier in (("a.mxf", "gc"), ("b.mp4", "mp4"), ("c.ts", "st2038")):
            self.assertEqual(self.counted(name, carrier), list(range(8)))


class Resources(CountingCase):
    def test_a_full_disk_or_a_closed_pipe_is_an_error(self):
        if not os.path.exists("/dev/full"):
            self.skipTest("there is no /dev/full")
        source = self.clip("system", [sets(n, 20000) for n in range(40)])
        for muxer in (("mxf",), ("mpegts",), ("mp4", "-movflags", "frag_keyframe")):
            with self.subTest(muxer[0]):
                options = "-i", source, "-map", "0", *COPY, "-f", *muxer
                self.assertIn("No space left", self.ffmpeg(*options, "/dev/full", fails=True).log)
                reader, writer = os.pipe()
                os.close(reader)
                result = subprocess.run([FFMPEG, "-nostdin", *options, "-"], cwd=self.dir, stdout=writer,
                                        stderr=subprocess.PIPE, text=True, check=False)
                os.close(writer)
                self.assertGreater(result.returncode, 0)
                self.assertIn(closed_pipe_error(), result.stderr)
                self.assertNotIn("Sanitizer", result.stderr)

    def peak_kib(self, seconds, *options):
        command = [FFMPEG, "-nostdin", "-v", "error", "-f", "lavfi", "-i", f"color=s=32x32:d={seconds}", "-duration",
                   seconds, "-i", "sets.csv", "-map", "0", "-map", "1", "-threads", "1", *options, "-y", os.devnull]
        with subprocess.Popen([str(word) for word in command], cwd=self.dir) as process:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = status
        self.assertEqual(status, 0)
        return usage.ru_maxrss

    def test_memory_does_not_grow_with_the_clip(self):
        if has_sanitizer():
            self.skipTest("sanitizers keep freed memory")
        self.table([sets(0, 20000)])
        for muxer, start in (("mxf", 0), ("mov", 0), ("mpegts", 76)):
            with self.subTest(muxer):
                # The longer clip has 36 MB more metadata.
                self.assertLess(self.peak_kib(80, "-ss", start, "-f", muxer) - self.peak_kib(8, "-f", muxer), 12000)
