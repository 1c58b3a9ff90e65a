"""Frame n keeps frame n's metadata through seeks, cuts, edit lists and concatenation."""

from read import clips, metadata
from read.clips import ALL, TIMINGS, ReadingCase, matching

DECODE_VIDEO = ("-map", "0:v", "-f", "null", "-")
# Unless the stream that starts first is used, FFmpeg 7.1 forgets to subtract -ss in a transport stream.
COPY_SOUND = ("-map", "0:a", "-c", "copy", "-f", "null", "-")
COPY_VIDEO = ("-map", "0:v", "-c", "copy", "-f", "mpegts", "copy", *COPY_SOUND)


class InputOptions(ReadingCase):
    def test_decoded_video_and_data_are_cut_alike(self):
        for name, clip in self.carriers(only=TIMINGS):
            for cut in (("-ss", 0.49, "-t", 0.605), ("-ss", 0.51, "-to", 1.21), ("-t", 0.21)):
                with self.subTest(name, cut=cut):
                    pictures = self.pictures(*cut, "-i", clip)
                    shown = [n for n, _ in pictures]
                    self.assertEqual(pictures, matching(shown))
                    self.assertEqual(self.described(*cut, "-i", clip, *DECODE_VIDEO), shown)

    def test_copied_pictures_all_have_their_data(self):
        for name, clip in self.carriers(only=TIMINGS, video="h264"):
            with self.subTest(name):
                cut = ("-ss", 0.7, "-t", 0.7)
                self.described(*cut, "-i", clip, "-map", "0:d:0", *COPY_VIDEO)
                self.assertIn("make this file from the copy", self.log)
                pictures = self.pictures("-f", "mpegts", "-i", "copy")
                self.assertLess(len(pictures), 25)
                self.assertEqual(pictures, matching([n for n, _ in pictures]))

    def test_intra_pictures_are_copied_with_exactly_their_data(self):
        clip = self.save(clips.cp_clip(video="dv", frames=30))
        described = self.described("-ss", 0.6, "-t", 0.4, "-i", clip, "-map", "0:v", "-c", "copy", "-f", "null", "-")
        self.assertEqual(described, ALL[15:25])

    def test_captions_alone_are_cut_with_their_pictures(self):
        clip = self.save(clips.packets_clip(lambda n: [metadata.CAPTION]))
        data = ("-i", clip, *DECODE_VIDEO, "-map", "0:d", "-c", "copy", "-f", "data", "-")
        self.assertEqual(self.ffmpeg("-ss", 0.6, "-t", 0.4, *data).data, self.stock_ffmpeg("-t", 0.4, *data).data)

    def test_seek_in_a_transport_stream_finds_data_stored_earlier(self):
        clip = self.save(clips.klv_clip(video="intra", lag=-10))
        pictures = self.pictures("-ss", 0.6, "-i", clip)
        self.assertEqual(pictures, matching(ALL[pictures[0][0]:]))
        self.assertEqual(self.described("-ss", 0.6, "-i", clip, *COPY_SOUND), ALL[15:])

    def test_seeking_back_and_forth(self):
        for name, clip in self.carriers(only=TIMINGS):
            with self.subTest(name):
                start = float(self.streams(clip)[0]["start_time"])
                intervals = ",".join(f"{start + time}%+#5" for time in (1.2, 0.1, 0.7))
                packets = self.probe("-select_streams", "v", "-read_intervals", intervals,
                                     "-show_packets", clip)["packets"]
                self.assertEqual(len(packets), 15)
                self.assertEqual([int(p["side_data_list"][-2]["iso"]) - metadata.FIRST_ISO for p in packets],
                                 [round((float(p["pts_time"]) - start) * 25) for p in packets])

    def test_loop(self):
        for name, clip in self.carriers(only=TIMINGS, video="intra"):
            with self.subTest(name):
                pictures = self.pictures("-stream_loop", 1, "-i", clip)
                self.assertGreater(len(pictures), 70)
                self.assertEqual(pictures, matching(n for n, _ in pictures))


class EditLists(ReadingCase):
    def test_edits(self):
        cases = (([(7, 20)], ALL[7:27]), ([(7.4, 20)], ALL[8:28]), ([(2, 6), (27, 5)], ALL[2:8] + ALL[27:32]),
                 ([(0, 5), (14, 8)], ALL[:5] + ALL[14:22]))
        for video in ("long_gop", "h264"):
            for edits, shown in cases:
                with self.subTest(video, edits=edits):
                    clip = self.save(clips.rtmd_clip(video=video, edits=edits))
                    self.assertEqual(self.pictures("-i", clip), matching(shown))
                    self.assertEqual(self.described("-i", clip, *DECODE_VIDEO), shown)

    def test_hidden_pictures_are_copied_with_their_data(self):
        clip = self.save(clips.rtmd_clip(video="h264", edits=[(21, 10)]))
        self.ffmpeg("-i", clip, "-map", "0:v", "-map", "0:d:0", "-c", "copy", "copy.mp4")
        self.assertEqual(self.pictures("-i", "copy.mp4")[:10], matching(ALL[21:31]))
        self.assertLessEqual(set(ALL[16:31]), set(self.described("-ignore_editlist", 1, "-vn", "-i", "copy.mp4")))


class Concat(ReadingCase):
    def listing(self, *lines):
        return ("-f", "concat", "-i", self.save("\n".join(lines).encode(), "list"))

    def test_whole_files(self):
        for name, clip in self.carriers(only=TIMINGS):
            with self.subTest(name):
                listing = self.listing(f"file {clip}", f"file {clip}")
                self.assertEqual(self.pictures(*listing), matching(ALL + ALL))
                self.assertEqual(self.described(*listing), ALL + ALL)
                self.assertEqual(self.pictures("-acq", 0, *listing), matching(ALL + ALL, ALL))

    def test_in_and_out_points(self):
        for make in (clips.cp_clip, clips.anc_clip, clips.rtmd_clip):
            with self.subTest(make.__name__):
                clip = self.save(make(video="intra"))
                listing = self.listing(f"file {clip}", "outpoint 0.4", f"file {clip}", "inpoint 1.2")
                pictures = self.pictures(*listing)
                self.assertEqual(pictures[:10], matching(ALL[:10]))
                self.assertEqual(pictures[-10:], matching(ALL[30:]))
                self.assertEqual(self.described(*listing), ALL[:10] + ALL[30:])

    def test_all_streams_of_an_mp4_with_a_time_code_track(self):
        self.ffmpeg("-i", self.save(clips.cp_clip()), "-map", "0:v", "-map", "0:d", "-c", "copy", "part.mp4")
        self.assertIn("tmcd", [stream["codec_tag_string"] for stream in self.streams("part.mp4")])
        self.ffmpeg(*self.listing("file part.mp4", "file part.mp4"), "-map", 0, "-c", "copy", "whole.mp4")
        self.assertEqual(self.pictures("-i", "whole.mp4"), matching(ALL + ALL))

    def test_another_carrier_is_converted(self):
        listing = self.listing(f"file {self.save(clips.cp_clip(), 'a')}", f"file {self.save(clips.anc_clip(), 'b')}")
        self.assertEqual(self.pictures(*listing), matching(ALL + ALL))
        self.assertEqual(self.described(*listing), ALL + ALL)
