"""Tables, separate files, several videos and every muxer get each picture's own record."""

import csv
import io
import re

from fftools.coded import ENCODE, NO_CODE, CodedCase
from harness import sample
from write.counting import SOUND

V = ("-map", "0:v", "-map", "0:d:0")
COPY = ("-c:v", "copy")
TEN = ("-timecode", "10:00:00:00")


class RoadCase(CodedCase):
    def rows(self, *args):
        text = self.ffmpeg(*args, "-fields", "time_s,timecode,iso", "-f", "acq_csv", "-").text
        return list(csv.DictReader(io.StringIO(text)))

    def numbers(self, *args):
        return [int(row["iso"]) - 100 if row["iso"] else None for row in self.rows(*args)]


class Muxers(RoadCase):
    def test_every_muxer_keeps_the_metadata_or_says_that_it_cannot(self):
        source = self.coded_clip("mp4", range(6))
        muxers = re.findall(r"^  E  (\w+)", self.ffmpeg("-muxers").text, re.M)
        keepers = set()
        self.assertIn("mxf", muxers)
        # These write to several files or to a server, or describe packets and store none.
        for muxer in set(muxers) - {"hls", "segment", "stream_segment", "tee", "fifo", "rtsp", "sap", "null", "data"}:
            if re.search("crc|hash|md5", muxer):
                continue
            with self.subTest(muxer):
                small = ("-rtp_muxer_options", "packetsize=200") * (muxer == "rtp_mpegts")
                result = self.ffmpeg("-i", source, *V, "-vf", "reverse", *ENCODE, *small, "-f", muxer, "out." + muxer,
                                     fails=None)
                self.assertIn(result.status, range(256))
                if result.status or re.search("left out|rtmd", result.log) and "items outside" not in result.log:
                    self.assertTrue(result.log)
                elif muxer == "rtp_mpegts":
                    self.assertEqual(re.findall(b"\x81\x0b\0\2\0(.)", self.read("out." + muxer))[:5],
                                     [bytes([105 - n]) for n in range(5)])
                elif muxer == "opentrackio":
                    self.assertEqual(self.read("out." + muxer).count(b'"fStop"'), 6)
                elif muxer in ("acq_jsonl", "acq_srt"):
                    self.assertEqual(re.findall(r"\b10(\d)\b", self.read("out." + muxer).decode()), list("543210"))
                else:
                    self.assertEqual(self.numbers("-i", "out." + muxer), [5, 4, 3, 2, 1, 0])
                    keepers.add(muxer)
        self.assertLessEqual({"mxf", "mov", "mp4", "mpegts", "nut", "acq_csv", "rdd18"}, keepers)


class UnevenTimes(RoadCase):
    def test_a_table_has_one_row_a_picture_with_its_time(self):
        kept = [n for n in range(30) if n % 10 < 6]
        self.ffmpeg("-i", self.coded_clip("mp4", range(30)), "-vf", "select=lt(mod(n\\,10)\\,6)", "-fps_mode", "vfr",
                    *ENCODE, "gaps.mp4")
        self.ffmpeg("-i", "gaps.mp4", *V, *COPY, "copy.mov", *V, *COPY, "copy.ts")
        self.assertEqual(self.assert_own_values("copy.mov", "mov"), kept)
        for name in ("gaps.mp4", "copy.mov", "copy.ts"):
            self.assertEqual([(int(row["iso"]) - 100, round(float(row["time_s"]) * 25)) for row in self.rows("-i",
                                                                                                             name)],
                             [(n, n) for n in kept], name)

    def test_a_time_code_track_moves_no_segment(self):
        source = self.coded_clip("mov", range(60), *TEN)
        command = "-ss", "0.7", "-i", source, "-map", "0:v", *ENCODE, "-hls_time", "0.5"
        self.ffmpeg(*command, "s.m3u8")
        plain = self.read("s.m3u8")
        self.ffmpeg(*command, "-map", "0:d", "s.m3u8")
        self.assertEqual(self.read("s.m3u8"), plain)

    def test_a_copy_that_ends_inside_a_group_of_pictures(self):
        source = self.coded_clip("mp4", range(30))
        for frames in range(8, 14):
            self.ffmpeg("-i", source, *SOUND, "-t", frames / 25, *V, "-map", "1", *COPY, "out.mxf")
            self.assert_own_values("out.mxf", "anc")


class SeparateFiles(RoadCase):
    def setUp(self):
        super().setUp()
        self.original = self.coded_clip("mp4", range(30), *TEN)

    def proxy(self, *options):
        self.ffmpeg("-i", self.original, "-dn", *ENCODE, *options, "proxy.mov")
        return "-i", "proxy.mov"

    def join(self, *inputs, **options):
        return self.ffmpeg(*inputs, "-map", "0:v", "-map", "1:d:0", *ENCODE, "out.mov", **options).log

    def test_equal_lengths_go_by_count_with_a_warning_of_other_time_codes(self):
        log = self.join(*self.proxy("-timecode", "10:00:00:05"), "-i", self.original)
        self.assertRegex(log, "10:00:00:00.*10:00:00:05")
        self.assertEqual(self.assert_own_values("out.mov", "mov"), list(range(30)))

    def test_time_codes_that_do_not_overlap_are_an_error(self):
        proxy = self.proxy("-timecode", "11:00:00:00", "-frames:v", "9")
        self.assertRegex(self.join(*proxy, "-i", self.original, fails=True), "10:00:00:00.*11:00:00:00.*-match frame")
        self.join(*proxy, "-match", "frame", "-i", self.original)
        self.assertEqual(self.assert_own_values("out.mov", "mov"), list(range(9)))

    def test_a_file_with_its_own_cut_starts_at_the_videos(self):
        self.join("-ss", "0.4", *self.proxy(), "-ss", "0.2", "-i", self.original)
        self.assertEqual(self.counted("out.mov", "mov"), list(range(5, 25)))

    def test_a_file_that_several_videos_could_claim_is_refused(self):
        log = self.ffmpeg(*self.proxy(), "-i", "proxy.mov", "-i", self.original, "-filter_complex",
                          "[0:v][1:v]concat[v]",
                          "-map", "[v]", "-map", "2:d:0", *ENCODE, "out.mov", fails=True).log
        self.assertIn("could describe any of 2 videos", log)

    def test_an_exported_table_ends_with_its_last_row(self):
        self.ffmpeg("-t", "0.4", "-i", self.original, "short.csv")
        self.join(*self.proxy(), "-i", "short.csv")
        self.assertEqual(self.counted("out.mov", "mov"), [*range(10), *[None] * 20])

    def test_a_table_beside_a_slow_transcode(self):
        self.ffmpeg("-i", self.original, "all.csv")
        self.ffmpeg(*self.proxy(), "-i", "all.csv", "-map", "0:v", "-map", "1", "-vf", "fps=2", "-c:v", "mjpeg",
                    "out.mov")
        self.assert_own_values("out.mov", "mov")

    def test_a_table_reaches_openexr(self):
        (self.dir / "lens.csv").write_text("frame,lens\n0,First lens\n2,Second lens\n")
        self.ffmpeg("-ss", "0.04", *self.proxy(), "-i", "lens.csv", "-frames:v", "2", "%d.exr")
        self.assertIn(b"First lens", self.read("1.exr"))
        self.assertIn(b"Second lens", self.read("2.exr"))

    def test_a_looped_video_gets_its_values_each_time(self):
        for loops in (), ("-stream_loop", "1"):
            self.join("-stream_loop", "1", *self.proxy(), *loops, "-i", self.original)
            self.assertEqual(self.assert_own_values("out.mov", "mov"), [*range(30)] * 2)

    def test_doubtful_joins_get_a_warning(self):
        for options, words in ((("-vf", "setpts=N/50/TB", "-r", "50", "-frames:v", "30"),
                                "its rate is 25 and the video's 50"),
                               (("-ss", "0.4", "-map_metadata", "-1"), "The video is shorter")):
            self.assertIn(words, self.join(*self.proxy(*options), "-i", self.original))

    def test_a_days_log(self):
        (self.dir / "day.csv").write_text("timecode,iso\n07:00:00:00,101\n10:00:00:10,102\n20:00:00:00,103\n")
        self.join(*self.proxy(), "-i", "day.csv")
        self.assertEqual(self.numbers("-i", "out.mov"), [1] * 10 + [2] * 20)

    def test_a_raw_file_has_the_videos_rate(self):
        fast = self.coded_clip("mp4", range(20), rate="50")
        self.ffmpeg("-i", fast, "-t", "0.3", "sets.klv")
        self.join("-i", fast, "-i", "sets.klv")
        self.assertEqual(self.counted("out.mov", "mov"), [*range(15), *[None] * 5])


class SeveralVideos(RoadCase):
    def test_each_stream_stays_with_its_own_video(self):
        eyes = [word for first in (0, 500) for word in ("-i", self.coded_clip("mp4", range(first, first + 6)))]
        for name in ("both.mov", "both.ts", "both.nut"):
            for order in ("0:v", "1:v", "0:d:0", "1:d:0"), ("0:v", "1:v", "1:d:0", "0:d:0"):
                self.ffmpeg(*eyes, *(word for stream in order for word in ("-map", stream)), *COPY, name)
                for place, first in enumerate((0, 500)):
                    with self.subTest(name, order=order, place=place):
                        tags = self.probe("-select_streams", f"v:{place}", "-show_entries", "frame_tags=acq.iso", name)
                        self.assertEqual([int(frame["tags"]["acq.iso"]) - 100 for frame in tags["frames"]],
                                         list(range(first, first + 6)))


class Lists(RoadCase):
    def listing(self, *lines):
        (self.dir / "list").write_text("\n".join(lines) + "\n")
        return "-f", "concat", "-i", "list"

    def test_tracks_in_another_order_and_other_carriers(self):
        second = self.coded_clip("mp4", range(500, 506))
        self.ffmpeg("-i", second, "-map", "0:d:0", "-map", "0:v", *COPY, "turned.mp4")
        for names in (("mp4", "turned.mp4"), ("system", self.coded_clip("anc", range(500, 506)))):
            self.ffmpeg(*self.listing("file " + self.coded_clip(names[0], range(6)), "file " + names[1]), *V, *ENCODE,
                        "out.mov")
            self.assertEqual(self.assert_own_values("out.mov", "mov"), [*range(6), *range(500, 506)])

    def test_a_copy_from_inside_a_group_of_pictures_is_refused(self):
        name = self.coded_clip("mp4", range(18))
        for lines, kept in ((("file " + name, "inpoint 0.36"), [*range(18), *range(9, 18)]),
                            (("outpoint 0.36", "file " + name), [*range(9), *range(18)])):
            listing = self.listing("file " + name, *lines)
            self.assertIn("in step", self.ffmpeg(*listing, *V, *COPY, "out.mov", fails=True).log)
            self.assertIn("not mapped", self.ffmpeg(*listing, *COPY, "out.mov").log)
            self.assertNotIn(b"\x81\x0b\0\2", self.read("out.mov"))
            self.assertEqual(self.numbers(*listing), kept)

    def test_a_slate_in_front_gets_a_warning(self):
        name = self.coded_clip("mp4", range(6))
        self.ffmpeg("-i", name, "-dn", *COPY, "slate.mp4")
        log = self.ffmpeg(*self.listing("file slate.mp4", "file " + name), *COPY, "out.mov").log
        self.assertIn("the first file of the list has no metadata", log)

    def test_a_table_of_joined_mxf_has_their_time_codes(self):
        first = self.coded_clip("system", range(6), *TEN)
        second = self.coded_clip("system", range(500, 506), "-timecode", "11:00:00:00")
        self.assertEqual([row["timecode"] for row in self.rows(*self.listing("file " + first, "file " + second))],
                         [f"{hour}:00:00:0{n}" for hour in (10, 11) for n in range(6)])


class Filters(RoadCase):
    def filtered(self, graph, *inputs):
        self.ffmpeg("-i", self.coded_clip("mp4", range(12)), *inputs, "-filter_complex", graph, "-r", "25", *ENCODE,
                    "out.mov")
        return self.counted("out.mov", "mov")

    def test_filters_that_make_new_frames(self):
        for graph in ("zoompan=d=1:s=160x16", "tmix=weights=0 0 1", "minterpolate=fps=25:mi_mode=dup,pad=iw:32"):
            with self.subTest(graph):
                self.filtered("pad=iw:32," + graph + ",crop=160:16:0:0")
                self.assert_own_values("out.mov", "mov", least=9)

    def test_the_only_input_with_metadata_counts(self):
        plain = self.bars("white.yuv", [NO_CODE] * 12)
        for graph in ("[1:v][0:v]overlay", "[1:v][0:v]vstack"):
            with self.subTest(graph):
                self.assertEqual(self.filtered(graph, *plain), list(range(12)))

    def test_pictures_around_a_cross_fade(self):
        numbers = self.filtered("xfade=offset=0.2:duration=0.16", "-i", self.coded_clip("mp4", range(500, 512)))
        self.assertEqual(numbers[:5] + numbers[9:], [*range(5), *range(504, 512)])
        for place in range(5, 9):
            self.assertIn(numbers[place], (place, 495 + place))


class WithoutMap(RoadCase):
    def test_containers_for_editing_keep_the_metadata(self):
        for source in ("mp4", "system", "anc", "klv", "st2038"):
            clip = self.coded_clip(source, range(9))
            with self.subTest(source):
                self.assertEqual(self.ffmpeg("-i", clip, *ENCODE, "out.mov", *ENCODE, "out.mxf").log, "")
                self.assertEqual(self.assert_own_values("out.mov", "mov"), list(range(9)))
                self.assertEqual(self.numbers("-i", "out.mxf"), list(range(9)))

    def test_subtitles_keep_their_index(self):
        (self.dir / "in.srt").write_text("1\n00:00:00,000 --> 00:00:00,100\nhi\n")
        self.ffmpeg("-i", "in.srt", "-c:s", "mov_text", "text.mp4")
        self.ffmpeg("-i", self.coded_clip("mp4", range(3)), "-i", "text.mp4", *COPY, "-c:s", "copy", "out.mp4")
        self.assertEqual([stream["codec_type"] for stream in self.probe("-show_streams", "out.mp4")["streams"]][:3],
                         ["video", "subtitle", "data"])

    def test_a_table_takes_the_videos_limit_on_frames(self):
        self.assertEqual(self.numbers("-i", self.coded_clip("mp4", range(9)), "-frames:v", "4"), [0, 1, 2, 3])

    def test_dn_turns_that_off_and_a_loss_gets_one_warning(self):
        clip = self.coded_clip("mp4", range(3))
        for options, warnings in (("-dn", "out.mov"), 0), (("out.ts",), 1), (("out.mkv",), 1):
            self.assertEqual(self.ffmpeg("-i", clip, *ENCODE, *options).log.count("not mapped"), warnings)
            self.assertNotIn(b"\x81\x0b\0\2", self.read(options[-1]))


class Timecodes(RoadCase):
    def start(self, name):
        listing = self.probe("-show_format", "-show_streams", name)
        return {text for place in (listing["format"], *listing["streams"]) for key, text in place.get("tags",
                                                                                                      {}).items()
                if key.lower() == "timecode"}

    def test_every_output_starts_at_its_first_picture(self):
        source = self.coded_clip("system", range(30), *TEN)
        for options, start in ((("-vf", "tpad=start=5"), "09:59:59:20"), (("-ss", "0.4"), "10:00:00:10"),
                               (("-vf", "trim=start_frame=7,setpts=PTS-STARTPTS"), "10:00:00:07")):
            for name in ("out.mov", "out.mxf", "out.mkv"):
                with self.subTest(name, options=options):
                    self.ffmpeg("-i", source, "-dn", *options, *ENCODE, name)
                    self.assertEqual(self.start(name), {start})

    def test_a_rate_that_is_no_whole_number(self):
        self.ffmpeg("-i", self.coded_clip("mp4", range(9), *TEN), "-r", "12.5", "-c:v", "mpeg4", "out.mov")
        self.assertEqual(self.start("out.mov"), {"10:00:00:00"})

    def test_a_rate_that_no_time_code_track_has(self):
        self.ffmpeg("-r", "480", "-i", self.coded_clip("mp4", range(9), *TEN), "-c:v", "mpeg4", "out.mov")
        self.assertEqual(self.assert_own_values("out.mov", "mov"), list(range(9)))

    def test_hidden_samples_do_not_count(self):
        self.ffmpeg("-ss", "0.36", "-i", self.coded_clip("mp4", range(20), *TEN), *COPY, "-write_tmcd", "0", "out.mp4")
        self.assertEqual(self.start("out.mp4"), {"10:00:00:09"})

    def test_fragmented_hls(self):
        self.ffmpeg("-ss", "0.2", "-i", self.coded_clip("mp4", range(30), *TEN), *V, *ENCODE, "-hls_segment_type",
                    "fmp4",
                    "-hls_time", "0.4", "s.m3u8")
        self.assertEqual(self.rows("-i", "s.m3u8")[0]["timecode"], "10:00:00:05")

    def test_each_frame_has_that_of_its_packet(self):
        rows = self.rows("-i", sample("../cases/anc/break.ts"))
        self.assertEqual([row["timecode"] for row in rows[44:47]], ["01:00:01;14", "14:00:00;00", "14:00:00;01"])

    def test_a_cut_of_captions(self):
        for options, start in ((), "01:00:01;03"), (("-r", "25"), "01:00:01:02"):
            self.ffmpeg("-ss", "1.1", "-i", sample("../cases/anc/captions.mxf"), *options, *ENCODE, "out.mxf")
            self.assertEqual(self.start("out.mxf"), {start})

    def test_a_precharge_comes_before_the_start(self):
        rows = self.rows("-i", sample("../cases/precharge.mxf"))
        self.assertEqual([row["timecode"] for row in rows if row["iso"] == "117"], ["10:00:58:17"])
