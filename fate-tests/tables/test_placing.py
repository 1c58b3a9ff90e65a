"""Which frame a row lands on."""

from fractions import Fraction

from tables.table_case import TableCase, column


def changes(rows, name="iso"):
    """The frames at which a value changes, with the number of frames."""
    values = column(rows, name)
    return [n for n, value in enumerate(values) if value != (values[n - 1] if n else "")], len(values)


class Alone(TableCase):
    def rate_of(self, content, *options):
        return self.probe(*options, "-show_streams", self.save(content))["streams"][0]["avg_frame_rate"]

    def test_each_column(self):
        for name, cells in (("frame", "0 3 30"), ("time_s", "0 0.12 1.2"), ("time_s", "0:00 0:00.12 0:00:01.2"),
                            ("timecode", "10:00:00:00 10:00:00:03 10:00:01:05"),
                            ("timecode", "23:59:59:23 00:00:00:01 00:00:01:03")):
            table = f"{name},iso\n" + "".join(f"{cell},{n + 1}\n" for n, cell in enumerate(cells.split()))
            self.assertEqual(changes(self.imported(table)), ([0, 3, 30], 31), table)

    def test_times_between_frames_go_to_the_nearest(self):
        self.assertEqual(changes(self.imported("time_s,iso\n0,1\n0.07,2\n0.11,3\n0.21,4\n0.5,5\n")),
                         ([0, 2, 3, 5, 13], 14))

    def test_framerate(self):
        self.assertEqual(changes(self.imported("time_s,iso\n0,1\n1,2\n", "-framerate", "50")), ([0, 50], 51))
        self.assertEqual(self.rate_of("frame,iso\n0,1\n1,2\n"), "25/1")
        self.assertEqual(self.rate_of("iso\n1\n", "-framerate", "29.97"), "30000/1001")
        rows = self.imported("timecode,iso\n00:00:59;28,1\n00:01:00;02,2\n", "-framerate", "ntsc")
        self.assertEqual(column(rows, "timecode"), ["00:00:59;28", "00:00:59;29", "00:01:00;02"])

    def test_a_late_first_row_stays_late(self):
        self.assertEqual(changes(self.imported("frame,iso\n4,1\n")), ([4], 5))
        self.assertEqual(changes(self.imported("timecode,iso\n01:00:00:04,1\n", "-start_timecode", "01:00:00:00")),
                         ([4], 5))

    def test_rate_from_times(self):
        for rate in "24000/1001", "24/1", "30000/1001", "30/1", "50/1", "60000/1001", "120/1":
            for digits in 3, 6:
                times = [round(float(n / Fraction(rate)), digits) for n in range(240)]
                with self.subTest(rate=rate, digits=digits):
                    self.assertEqual(self.rate_of("time_s,iso\n" + "".join(f"{t},1\n" for t in times)), rate)
                    self.assertEqual(self.rate_of(f"frame,time_s,iso\n0,0,1\n239,{times[239]},2\n"), rate)
        self.assertEqual(self.rate_of("frame,time_s,iso\n0,0,1\n1,0.08,1\n"), "25/2")

    def test_seeking_keeps_what_holds(self):
        table = "frame,iso,f_number\n0,100,2\n30,200,\n"
        for args, values in ((("-ss", "1.16", "-i", "in.csv"), ["100", "200"]), (("-ss", "9", "-i", "in.csv"), ["200"]),
                             (("-i", "in.csv", "-ss", "9", "-t", "0.04"), ["200"])):
            self.save(table)
            rows = self.export(*args)
            self.assertEqual((column(rows, "iso"), rows[0]["f_number"]), (values, "2"))

    def test_duration(self):
        self.assertEqual(changes(self.imported("iso\n100\n", "-duration", "0.4")), ([0], 10))

    def test_refusals(self):
        for table, *phrases in (
                ("frame,iso\n5,1\n4,2\n", "Row 3, column 1", "in order"),
                ("frame,iso\n5,1\n5,2\n", "Row 3, column 1", "in order"),
                ("frame,iso\n-1,1\n", "Row 2, column 1", "out of range"),
                ("frame,iso\n1.5,1\n", "Row 2, column 1", "whole number"),
                ("frame,iso\n0,1\n,2\n", "Row 3, column 1", "needs a frame"),
                ("iso\n1\n2\n", "Row 3", "needs a frame"),
                ("time_s,iso\n0,1\n0.003,2\n", "Row 3, column 1", "-framerate"),
                ("timecode,iso\n00:00:00:00,1\n00:00:00:29,2\n", "Row 3, column 1", "-framerate"),
                ("time_s,timecode,iso\n0,,1\n0.04,,2\n,00:00:00;05,3\n", "Row 4, column 2", "-framerate"),
                ("timecode,iso\nsoon,1\n", "Row 2, column 1", "not a time code"),
                ("frame,time_s,iso\n0,0,1\n9,0.04,1\n50,2,1\n", "Row 3, column 2", "not the time of frame 9")):
            with self.subTest(table):
                self.assert_refused(table, *phrases)


class OnVideo(TableCase):
    def placed(self, table, rate="25", *video_options, warning=""):
        log = self.attach(self.video("proxy.mxf", 40, rate, *video_options), self.save(table), "out.mxf").log
        self.assertIn(warning, log) if warning else self.assertEqual(log, "")
        return changes(self.export("-i", "out.mxf"))

    def test_one_row_describes_the_clip(self):
        for name in "out.mxf", "out.mp4", "out.ts":
            table = self.save("lens,campos_x_m\nHelios,2\n" if name != "out.mp4" else "lens\nHelios\n")
            self.attach(self.video("proxy.mxf", 12, "30000/1001"), table, name)
            rows = self.export("-i", name)
            self.assertEqual(column(rows, "lens"), ["Helios"] * 12, name)
            self.assertEqual(column(rows, "campos_x_m"), [None if name == "out.mp4" else "2"] * 12, name)

    def test_times_at_any_rate(self):
        for rate in "24000/1001", "25", "30000/1001", "50", "60000/1001":
            for frames in [0, 7, 14, 33], list(range(40)):
                with self.subTest(rate=rate, rows=len(frames)):
                    table = "time_s,iso\n" + "".join(f"{float(n / Fraction(rate)):.3f},{n + 1}\n" for n in frames)
                    self.assertEqual(self.placed(table, rate), (frames, 40))

    def test_a_table_without_a_rate_has_the_videos(self):
        self.assertEqual(self.placed("frame,iso\n0,1\n5,2\n", "50"), ([0, 5], 40))

    def test_time_codes_meet_the_videos(self):
        table = "timecode,iso\n10:00:00:05,1\n10:00:01:00,2\n"
        self.assertEqual(self.placed(table, "25", "-timecode", "10:00:00:00"), ([5, 25], 40))
        self.assertEqual(self.placed(table, "25", "-timecode", "10:00:00:20"), ([0, 5], 40))
        self.assertEqual(self.placed(table, "25", "-timecode", "10:00:09:00"), ([0], 40))
        self.assertEqual(self.placed(table, warning="the start goes on the first picture"), ([0, 20], 40))
        self.video("early.mxf", 4, "25", "-timecode", "09:00:00:00")
        self.assertIn("do not overlap",
                      self.ffmpeg("-i", "early.mxf", "-i", "in.csv", "-map", "0", "-map", "1", "x.mxf", fails=True).log)

    def test_the_last_time_address_does_not_hold(self):
        self.attach(self.video("proxy.mxf", 4), self.save("campos_timecode,campos_x_m\n00:00:00:00,7\n"), "out.mxf")
        self.assertEqual([(row["campos_timecode"], row["campos_x_m"]) for row in self.export("-i", "out.mxf")],
                         [("00:00:00:00", "7")] + [("", "7")] * 3)

    def test_output_cut_after_the_last_row(self):
        self.ffmpeg("-i", self.video("proxy.mxf", 40), "-i", self.save("iso\n640\n"), "-map", "0", "-map", "1",
                    "-ss", "1", "out.mxf")
        self.assertEqual(column(self.export("-i", "out.mxf"), "iso"), ["640"] * 15)
