"""Copying and editing frames that bring their own packs."""

from dv import frames as f
from dv import tapes
from harness import sample

SAMPLES = ("pal420_stype1", "sony_drop_frame", "sony_good_quality", "sony_head_clog", "sony_perfect",
           "sony_subcode_errors")


def real(name):
    return sample(f"dv/{name}.dv").read_bytes()


def payload(frame):
    return [frame[f.video(s, v):][:80] for s in range(len(frame) // f.SEQUENCE) for v in range(135)]


class Copy(f.DVCase):
    def assert_copies(self, frames):
        source = self.write(frames)
        self.assert_same(self.copy(source), b"".join(frames))

    def test_samples(self):
        for name in SAMPLES:
            with self.subTest(name):
                self.assert_copies([real(name)])

    def test_samples_joined(self):
        self.assert_copies([real("sony_drop_frame")] + [real(name) for name in SAMPLES[::-1] + SAMPLES])

    def test_video_alone_keeps_the_date(self):
        source = sample("dv/sony_good_quality.dv")
        self.assert_same(self.copy(source, "-an"), source.read_bytes())

    def test_ours_and_stocks(self):
        for frames in (f.clip("525"), f.clip("420", 2, sound=False), f.clip("525", 2, stock=True),
                       f.clip("625_50", 2, stock=True), f.clip("420", 2, stock=True, sound=False)):
            self.assert_copies(frames)

    def test_changing_formats_lost_packs_and_resampled_sound(self):
        frame = f.clip("525")[0]
        fast, slow = f.with_sound(frame, f.tone(0, 1620, 48000)), f.with_sound(frame, f.tone(0, 1068, 32000), 2)
        lost = f.without_packs(frame)
        self.assert_copies([lost, lost] + [fast] * 20 + [lost, slow, slow] + f.clip("625", 2) + f.clip("525_50", 2))

    def test_cuts_keep_the_tapes_time_code(self):
        frames = f.clip("525")
        source = self.write(frames)
        self.assert_same(self.copy(source, before=("-ss", "0.1")), b"".join(frames[3:]))
        self.assert_same(self.copy(source, "-ss", "0.06", "-t", "0.1"), b"".join(frames[2:5]))

    def test_through_other_containers(self):
        source = sample("dv/sony_good_quality.dv")
        for container in ("x.mov", "x.avi"):
            self.ffmpeg("-i", source, "-map", "0", "-c", "copy", container)
            self.assert_same(self.copy(container, "-dn"), source.read_bytes())

    def test_new_sound_replaces_the_tapes(self):
        source = sample("dv/sony_good_quality.dv")
        self.ffmpeg("-i", source, "-c:v", "copy", "-af", "pan=stereo|c0=c1|c1=c0", "out.dv")
        before, after = self.sound(source), self.sound("out.dv", program=self.stock_ffmpeg)
        self.assert_same(after[:10000:2], before[1:10000:2])
        self.assertEqual(self.decoded("out.dv")[4]["tags"], self.decoded(source)[4]["tags"])

    def test_the_users_time_code_and_date_win(self):
        source = self.write(f.clip("525", 6, "-metadata", "creation_time=2001-01-01T00:00:00Z"))
        data = self.copy(source, "-timecode", "01:00:00:00", "-metadata", "creation_time=2020-02-29T01:02:03Z")
        tags = self.decoded(self.write([data]))[5]["tags"]
        self.assertEqual([tags["dv." + key] for key in ("timecode", "recording_date", "recording_time")],
                         ["01:00:00:05", "2020-02-29", "01:02:03"])

    def test_rewrite_packs_mends_a_stock_file(self):
        frames = f.clip("525", 2, "-timecode", "01:00:00:00", stock=True)
        source = self.write(frames)
        for options in ((), ("-an",)):
            mended = self.write([self.copy(source, "-rewrite_packs", "1", *options)], "out.dv")
            self.assertLessEqual({rule for _, _, rule in self.findings(mended)}, {"dc"})
            self.assert_same(self.sound(mended), self.sound(source))
            self.assertEqual(self.decoded(mended)[1]["tags"]["dv.timecode"], "01:00:00:01")


class Metadata(f.DVCase):
    def edit(self, source, options, output="out.dv", **how):
        return self.ffmpeg("-i", source, "-map", "0", "-c", "copy", "-bsf:v", "dv_metadata=" + options, output, **how)

    def test_aspect_and_field_order_change_two_bytes_of_each_vsc(self):
        frames = f.clip("525")
        self.edit(self.write(frames), "aspect=16/9:field_order=tff")
        self.assert_same((self.dir / "out.dv").read_bytes(),
                         b"".join(f.changed(frame, *f.everywhere(f.vsc, "613fcabcff")) for frame in frames))
        log = self.stock_ffmpeg("-v", "info", "-i", "out.dv", "-vf", "showinfo", "-f", "null", "-").log
        self.assertRegex(log, r"sar:32/27 .* i:T")

    def test_16_9_gets_the_usual_code(self):
        source = self.write([f.changed(tapes.recording(1)[0], *f.everywhere(f.vsc, "87", skip=2))])
        for option, vsc in (("aspect=16/9", "610382fcff"), ("field_order=bff", "610387fcff")):
            self.edit(source, option)
            self.assertEqual(f.pack((self.dir / "out.dv").read_bytes(), f.vsc(3)), vsc)

    def test_the_container_follows(self):
        self.edit(self.write(f.clip("525")), "aspect=16/9:field_order=progressive", "out.mov")
        stream = self.probe("-show_streams", "out.mov")["streams"][0]
        self.assertEqual((stream["display_aspect_ratio"], stream["field_order"]), ("16:9", "progressive"))

    def test_time_code_groups_and_date(self):
        frames = f.clip("525")
        self.edit(self.write(frames), "timecode=23-59-59.28:binary_groups=8765432A:date=1999-12-31T23-59-59")
        self.assertEqual(self.findings("out.dv"), {})
        data = f.split((self.dir / "out.dv").read_bytes(), "525")
        self.assertEqual((payload(data[2]), f.pack(data[2], f.subcode(0, 4))), (payload(frames[2]), "142a436587"))
        tags = self.decoded("out.dv")[2]["tags"]
        self.assertEqual([tags["dv." + key] for key in ("timecode", "binary_groups", "recording_date")],
                         ["00:00:00;00", "8765432A", "1999-12-31"])
        self.assertEqual(tags["dv.recording_time"], "23:59:59")

    def test_it_goes_before_the_inputs_time_code(self):
        self.ffmpeg("-i", self.write(f.clip("625", 2, *("-timecode", "10:20:30:12"))), "-c", "copy", "in.mxf")
        self.edit("in.mxf", r"timecode=02\\:00\\:00\\:00")
        self.assertEqual(self.decoded("out.dv")[1]["tags"]["dv.timecode"], "02:00:00:01")

    def test_a_tapes_date(self):
        source = sample("dv/sony_good_quality.dv")
        self.edit(source, "date=2001-02-03")
        self.assertEqual(self.probe("-show_format", "out.dv")["format"]["tags"]["creation_time"],
                         "2001-02-03T19:55:58.000000Z")
        self.assertNotIn(bytes.fromhex("ffc8e724"), (self.dir / "out.dv").read_bytes())
        self.edit(source, "date=none")
        self.assertNotIn("creation_time", self.probe("-show_format", "out.dv")["format"]["tags"])
        self.assert_same(self.sound("out.dv"), self.sound(source))

    def test_date_offset_keeps_the_days_apart(self):
        late = tapes.DAY.replace(day=31, hour=23)
        source = self.write(tapes.recording(2) + tapes.recording(2, when=None) + tapes.recording(2, when=late))
        for offset, expected in (("3600", ["2003-05-17 15:30:00", "2003-06-01 00:30:00"]),
                                 ("-365d01-00-01", ["2002-05-17 13:29:59", "2002-05-31 22:29:59"])):
            self.ffmpeg("-i", source, "-map_metadata", "0", "-c", "copy", "-bsf:v", "dv_metadata=date_offset=" + offset,
                        "out.dv")
            tags = [frame["tags"] for frame in self.decoded("out.dv")]
            self.assertEqual([f"{tags[n]['dv.recording_date']} {tags[n]['dv.recording_time']}" for n in (0, 5)],
                             expected)
            self.assertNotIn("dv.recording_date", tags[2])
        self.assertIn("out of 1970 to 2069", self.edit(source, "date_offset=30000d").log)
        self.assert_same((self.dir / "out.dv").read_bytes(), (self.dir / source).read_bytes())

    def test_map_metadata_none_removes_the_date(self):
        source = self.write(tapes.recording(2))
        self.edit(source, "date=none")
        self.assert_same(self.copy(source, "-map_metadata", "-1"), (self.dir / "out.dv").read_bytes())
        self.assertNotIn("creation_time", self.probe("-show_format", "out.dv")["format"]["tags"])
        dated = self.copy(source, "-map_metadata", "-1", "-metadata", "creation_time=2020-02-29T01:02:03Z")
        self.assertEqual(self.decoded(self.write([dated]))[1]["tags"]["dv.recording_date"], "2020-02-29")

    def test_mute_leaves_no_sound_in_the_frames(self):
        frames = tapes.edited(tapes.recording(4, 32000, four=True), 2, tapes.blank, tapes.AAUX)
        muted = b"".join(f.changed(frame, *[(at + 5, bytes(72)) for at in tapes.AAUX]) for frame in frames)
        self.ffmpeg("-i", self.write(frames), "-c", "copy", "in.avi")
        for source in ("in.dv", "in.avi"):
            for output in ("out.dv", "out.mov"):
                self.edit(source, "sound=mute", output)
                self.assert_same(self.pictures(output)[0], muted)

    def test_a_filtered_track_is_told_that_the_frames_keep_the_original(self):
        command = "-i", self.write(tapes.recording(3)), "-c:v", "copy", "-c:a", "pcm_s16le"
        for options, count in (((), 0), (("-af", "anull"), 1), (("-filter_complex", "anull"), 1),
                               (("-af", "anull", "-bsf:v", "dv_metadata=sound=mute"), 0)):
            self.assertEqual(self.ffmpeg(*command, *options, "out.mov").log.count("still hold the original"), count)

    def test_bad_values(self):
        source = self.write(f.clip("625", 2))
        for option in ("aspect=2", "timecode=00-00-00-25", "timecode=00-00-00.00", "timecode=24-00-00-00",
                       "date=2023-02-30", "date=1969-12-31", "date=2070-01-01", "binary_groups=12", "date_offset=soon",
                       "date=none:date_offset=1"):
            with self.subTest(option):
                self.assertIn("[dv_metadata", self.edit(source, option, fails=True).log)
        self.assertIn("[dv_metadata", self.edit(self.write(f.clip("525")), "timecode=00-01-00.00", fails=True).log)
