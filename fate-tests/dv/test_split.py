"""The segment muxer's -dv_split."""

from dv import frames as f
from dv import tapes as t

ALL = "start+timecode+date+format"


def three_scenes():
    """The time code runs on through the second start. The sound is slow, and the first mark stands for three frames."""
    frames = (t.recording(5, clock=47500) + t.recording(6, clock=47500, timecode=1805, when=t.DAY.replace(day=18)) +
              t.recording(4, timecode=0, when=t.DAY.replace(day=19)))
    for n in (0, 5, 6, 7, 11):
        t.mark_start(frames[n])
    return frames


class Split(f.DVCase):
    def split(self, source, reasons, extension="dv", *before, **how):
        for old in self.dir.glob("scene*"):
            old.unlink()
        self.log = self.ffmpeg(*before, "-i", source, "-map", "0", "-c", "copy", "-f", "segment", "-dv_split", reasons,
                               "scene%03d." + extension, **how).log
        return sorted(self.dir.glob("scene*"))

    def heard(self, path, index=0):
        """Decoded by stock FFmpeg, which leaves out what an edit list hides."""
        return f.pcm(self.stock_ffmpeg("-i", path, "-map", f"0:a:{index}", "-f", "s16le", "-").data)

    def assert_lengths(self, frames, reasons, lengths):
        pieces = [path.read_bytes() for path in self.split(self.write(frames), reasons)]
        self.assertEqual([len(piece) // 120000 for piece in pieces], lengths)
        self.assert_same(b"".join(pieces), b"".join(frames))

    def test_each_reason(self):
        for reasons, lengths in (("start", [5, 6, 4]), ("timecode", [11, 4]), ("date", [5, 6, 4]), (ALL, [5, 6, 4]),
                                 ("format", [15])):
            with self.subTest(reasons):
                self.assert_lengths(three_scenes(), reasons, lengths)

    def test_no_cut_every_two_seconds(self):
        self.assert_lengths(t.recording(1) * 65, "start", [65])

    def test_one_damaged_frame_makes_no_cut(self):
        frames = t.recording(15)
        frames[2] = t.recording(1, timecode=77)[0]
        frames[4] = t.recording(1, timecode=1804, when=t.DAY.replace(year=2011))[0]
        frames[6] = t.recording(1, 32000, four=True, timecode=1806)[0]
        frames[8] = f.changed(frames[8], *f.everywhere(f.vsc, "82", skip=2))
        t.blank(t.mark_start(frames[10]), t.AAUX[9:])
        t.say_625(t.lose_subcode(frames[12]))
        self.assert_lengths(frames, ALL, [15])

    def test_a_start_that_has_lost_its_subcode_makes_one_cut(self):
        frames = three_scenes()
        t.blank(t.lose_subcode(frames[11]), t.VAUX)
        self.assert_lengths(frames, ALL, [5, 6, 4])
        self.assertEqual(self.probe("-show_format", "scene002.dv")["format"]["tags"]["timecode"], "00:00:00:00")

    def test_each_piece_has_its_own_time_code_and_date(self):
        frames = three_scenes()
        self.ffmpeg("-i", self.write(frames), "-c", "copy", "in.mov")
        for source, extension in (("in.dv", "mov"), ("in.dv", "mkv"), ("in.mov", "mov"), ("in.mov", "dv")):
            with self.subTest(f"{source} {extension}"):
                found = []
                for path in self.split(source, "start", extension):
                    report = self.probe("-show_format", "-show_streams", path)
                    tags = {key.lower(): value for part in report["streams"] + [report["format"]]
                            for key, value in part.get("tags", {}).items()}
                    found.append((tags["timecode"], tags["creation_time"][:19], self.copy(path)))
                    self.assertLess(float(report["streams"][0]["start_time"]), 0.02)
                self.assertEqual([piece[:2] for piece in found],
                                 [("00:01:00:00", "2003-05-17T14:30:00"), ("00:01:00:05", "2003-05-18T14:30:00"),
                                  ("00:00:00:00", "2003-05-19T14:30:00")])
                self.assert_same(b"".join(piece[2] for piece in found), b"".join(frames))

    def test_each_piece_has_its_own_sound(self):
        frames = three_scenes()
        own = [self.sound(self.write(scene)) for scene in (frames[:5], frames[5:11], frames[11:])]
        self.ffmpeg("-i", self.write(frames), "-c", "copy", "in.mkv")
        for source, extension in (("in.dv", "mkv"), ("in.dv", "mov"), ("in.mkv", "mov")):
            self.assertEqual(list(map(self.heard, self.split(source, "start", extension))), own)

    def test_long_packets_of_sound_are_cut_at_the_sample(self):
        frames = t.edited(t.edited(t.recording(12), 5, t.mark_start), 7, t.mark_start)
        own = [self.sound(self.write(scene)) for scene in (frames[:5], frames[5:7], frames[7:])]
        self.ffmpeg("-i", self.write(frames), "-c", "copy", "whole.wav")
        self.ffmpeg("-i", "in.dv", "-max_size", "60000", "-i", "whole.wav", "-map", "0:v", "-map", "1", "-map", "1",
                    "-c", "copy", "in.nut")
        pieces = self.split("in.nut", "start", "mov")
        for index in (0, 1):
            self.assertEqual([self.heard(path, index) for path in pieces], own)

    def test_each_piece_can_have_its_recorded_rate(self):
        scenes = t.recording(3, 32000), t.recording(3), t.recording(3, 44100)
        pieces = self.split(self.write(sum(scenes, [])), "audio", "mov", "-audio_rate", "recorded")
        self.assertEqual([self.probe("-show_streams", path)["streams"][1]["sample_rate"] for path in pieces],
                         ["32000", "48000", "44100"])
        self.assertEqual(list(map(self.heard, pieces)), [self.sound(self.write(scene)) for scene in scenes])

    def test_a_piece_without_a_date_does_not_take_the_next_ones(self):
        frames = t.recording(3) + t.recording(3, timecode=0, when=None) + t.recording(3, timecode=900)
        self.assertEqual(["creation_time" in self.probe("-show_format", path)["format"]["tags"]
                          for path in self.split(self.write(frames), "timecode", "mkv")], [True, False, True])

    def test_each_piece_has_its_own_format(self):
        wide = [f.changed(frame, *f.everywhere(f.vsc, "82", skip=2)) for frame in t.recording(2)]
        frames = t.recording(2, 32000) + t.recording(2) + wide + f.clip("625", 2, "-timecode", "10:20:30:12")
        pieces = self.split(self.write(frames), "format", "mov")
        found = [self.probe("-show_streams", path)["streams"][0] for path in pieces]
        self.assertEqual([(s["codec_tag_string"], s["display_aspect_ratio"], s["nb_frames"]) for s in found],
                         [("dvc ", "4:3", "2"), ("dvc ", "4:3", "2"), ("dvc ", "16:9", "2"), ("dvpp", "4:3", "2")])
        self.assertEqual(len(self.split("in.dv", "aspect")), 3)

    def test_a_first_piece_that_is_unlike_the_tape(self):
        wide = [f.changed(frame, *f.everywhere(f.vsc, "82", skip=2)) for frame in t.recording(20)]
        pieces = self.split(self.write(t.recording(3) + wide), "aspect", "mov")
        self.assertEqual([self.probe("-show_streams", path)["streams"][0]["display_aspect_ratio"] for path in pieces],
                         ["4:3", "16:9"])

    def chapters(self, *source):
        return [(round(float(chapter["start_time"]) * 29.97), round(float(chapter["end_time"]) * 29.97),
                 chapter["tags"]["title"]) for chapter in self.probe("-show_chapters", *source)["chapters"]]

    def test_chapters_in_every_container(self):
        frames = three_scenes()
        expected = [(0, 5, "2003-05-17 14:30:00"), (5, 11, "2003-05-18 14:30:00"), (11, 15, "2003-05-19 14:30:00")]
        sources = [[self.write([t.avi_type_1(frames)], "one.avi")], ["-f", "dv_merge", self.write(frames)]]
        for container in ("avi", "mov", "mxf", "mkv"):
            self.ffmpeg("-i", "in.dv", "-c", "copy", "in." + container)
            sources += [["in." + container], ["-dv_audio", "frames", "in." + container]]
        damaged = frames[:2] + [frames[2][:9000] + frames[2][9480:], b"junk"] + frames[3:]
        for source in sources + [["in.dv"], [self.write(damaged, "damaged.dv")]]:
            with self.subTest(source):
                self.assertEqual(self.chapters("-dv_chapters", "start", *source), expected)
                self.assert_same(self.sound(source[-1], before=("-dv_chapters", "start", *source[:-1])),
                                 self.sound(source[-1], before=source[:-1]))
        self.assertEqual([chapter[0] for chapter in self.chapters("-dv_chapters", "timecode", "in.dv")], [0, 11])
        self.ffmpeg("-dv_chapters", "start", "-i", "in.dv", "-c:v", "ffv1", "-c:a", "copy", "master.mkv")
        self.assertEqual(self.chapters("master.mkv"), expected)
        self.assertIn("must be a file", self.ffprobe("-dv_chapters", "start", "-", input=frames[0], fails=True).log)

    def test_refusals(self):
        command = "-i", self.write(t.recording(2)), "-f", "segment", "-dv_split", "start"
        self.assertIn("-c:v copy", self.ffmpeg(*command, "-c:v", "ffv1", "-c:a", "copy", "%d.mkv", fails=True).log)
        self.assertIn("other options",
                      self.ffmpeg(*command, "-c", "copy", "-segment_time", "9", "%d.dv", fails=True).log)

    def test_names_from_the_clock_are_refused(self):
        command = "-i", self.write(three_scenes()), "-c", "copy", "-f", "segment", "-strftime", "1"
        self.assertIn("-dv_split does not go with -strftime",
                      self.ffmpeg(*command, "-dv_split", "start", "scene%H%M%S.dv", fails=True).log)
        self.assertEqual(list(self.dir.glob("scene*")), [])
        self.ffmpeg(*command, "scene%H%M%S.dv")
