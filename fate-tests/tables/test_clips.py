"""A table beside its clip: a row for every picture, the lens of the clip's XML, and time codes that must agree."""

from tables.table_case import TableCase, column, parse_csv

XML = """<?xml version="1.0" encoding="UTF-8"?>
<NonRealTimeMeta xmlns="urn:schemas-professionalDisc:nonRealTimeMeta:ver.2.20">
<Device manufacturer="Sony" modelName="ILME-FX3" serialNo="4455667"/><Lens modelName="FE 50mm"/>
</NonRealTimeMeta>
"""


class EveryPicture(TableCase):
    def tail(self, name):
        """30 pictures, of which the first 10 have metadata."""
        table = "frame,iso\n" + "".join(f"{n},{100 + n}\n" for n in range(10)) + "10,-\n"
        self.attach(self.video("plain.mxf", 30), self.save(table), name)
        return name

    def test_the_last_pictures_have_rows_and_get_no_values(self):
        expected = [str(100 + n) for n in range(10)] + [""] * 20
        for name in "a.mxf", "a.mp4", "a.ts":
            with self.subTest(name):
                self.ffmpeg("-i", self.tail(name), "-raw", "1", "all.csv")
                self.attach(name, "all.csv", "b" + name)
                self.assertEqual(column(self.export("-i", "b" + name), "iso"), expected)

    def test_a_file_that_was_cut_off_has_no_rows_for_the_lost_pictures(self):
        self.ffmpeg("-i", self.tail("a.mxf"), "-map", "0", "-c", "copy", "-movflags", "faststart", "a.mp4")
        for name, pictures in ("a.mxf", 6), ("a.mp4", 6), ("a.mp4", 25):
            end = int(self.probe("-select_streams", "v", "-show_packets", name)["packets"][pictures]["pos"])
            self.ffmpeg("-i", self.save((self.dir / name).read_bytes()[:end], "cut" + name), "cut.csv")
            self.assertAlmostEqual(len(parse_csv((self.dir / "cut.csv").read_bytes())), pictures, delta=1, msg=name)

    def test_a_looped_mxf(self):
        """Its pictures repeat a dts, which the MXF muxer has no use for."""
        looped = ["-stream_loop", "1", "-i", self.tail("a.mxf")]
        self.ffmpeg(*looped, "-map", "0", "-c", "copy", "twice.mxf")
        self.assertEqual(column(self.export("-i", "twice.mxf"), "iso"), 2 * column(self.export("-i", "a.mxf"), "iso"))

    def test_cuts(self):
        source = ["-i", self.tail("a.mxf")]
        for args, count in ((["-ss", "0.2", *source], 25), ([*source, "-ss", "0.2"], 25), (["-t", "0.6", *source], 15),
                            ([*source, "-t", "0.61"], 15), (["-ss", "0.2", "-t", "0.6", *source], 15),
                            ([*source, "-ss", "0.2", "-to", "0.8"], 15), ([*source, "-frames:d", "12"], 12),
                            (["-copyts", "-ss", "0.2", *source], 25), (["-t", "9", *source], 30)):
            self.assertEqual(len(self.export(*args)), count, args)


class ClipXml(TableCase):
    def setUp(self):
        super().setUp()
        self.attach(self.video("plain.mxf", 3), self.save("frame,iso,lens\n0,100,\n1,,Helios\n2,,-\n"), "C0001.MXF")
        self.save(XML, "C0001M01.XML")

    def test_it_fills_in_for_the_sets(self):
        self.assertEqual(self.export("-i", "C0001.MXF", "-fields", "camera,lens"),
                         [{"camera": "ILME-FX3", "lens": lens} for lens in ("FE 50mm", "Helios", "FE 50mm")])
        ale = self.ffmpeg("-i", "C0001.MXF", "-f", "ale", "-").text
        self.assertIn("\tILME-FX3\tFE 50mm\t", ale)

    def test_a_raw_round_trip_changes_no_byte(self):
        before = self.export("-i", "C0001.MXF", "-raw", "1")
        self.assertEqual(self.export("-i", self.save_rows(before), "-raw", "1"), before)

    def test_what_is_removed_does_not_come_back(self):
        for muxer in "acq_csv", "ale":
            text = self.ffmpeg("-i", "C0001.MXF", "-bsf:d", "acq_metadata=remove=lens", "-f", muxer, "-").text
            self.assertIn("ILME-FX3", text)
            self.assertNotRegex(text, "FE 50mm|Helios")

    def test_joined_clips_do_not_get_the_first_ones_lens(self):
        (self.dir / "other.MXF").write_bytes((self.dir / "C0001.MXF").read_bytes())
        rows = self.export("-f", "concat", "-i", self.save("file C0001.MXF\nfile other.MXF\n", "list.txt"))
        self.assertEqual(column(rows, "lens")[3:], ["", "Helios", ""])


class Matching(TableCase):
    def setUp(self):
        super().setUp()
        self.export_clip("25", "10:00:58:00")

    def export_clip(self, rate, timecode):
        self.attach(self.video("plain.mxf", 70, rate, "-timecode", timecode), self.counting_table(70), "clip.mxf",
                    "-framerate", rate)
        self.ffmpeg("-i", "clip.mxf", "-fields", "frame,time_s,timecode,iso", "clip.csv")

    def placed(self, video, *options, warning="", table="clip.csv"):
        log = self.attach(video, table, "out.mxf", *options).log
        self.assertIn(warning, log) if warning else self.assertEqual(log, "")
        return [int(iso) - 100 for iso in column(self.export("-i", "out.mxf"), "iso")]

    def test_a_trimmed_proxy(self):
        proxy = self.video("proxy.mxf", 5, "25", "-timecode", "10:00:59:00")
        self.assertEqual(self.placed(proxy), [25, 26, 27, 28, 29])
        self.assertEqual(self.placed(proxy, "-match", "frame"), [0, 1, 2, 3, 4])
        self.assertEqual(self.placed(proxy, "-match", "timecode"), [25, 26, 27, 28, 29])
        self.assertEqual(self.placed(proxy, "-ss", "1"), [25, 26, 27, 28, 29])

    def test_a_shorter_proxy_without_time_code_needs_match(self):
        proxy = self.video("proxy.mxf", 2)
        refusal = self.ffmpeg("-i", proxy, "-i", "clip.csv", "-map", "0", "-map", "1", "out.mxf", fails=True)
        self.assertIn("put -match frame before", refusal.log)
        self.assertEqual(self.placed(proxy, "-match", "frame"), [0, 1])

    def test_a_proxy_at_half_the_rate(self):
        self.export_clip("50", "10:00:58:00")
        proxy = self.video("proxy.mxf", 3, "25", "-timecode", "10:00:59:01")
        self.assertEqual(self.placed(proxy, "-match", "timecode"), [52, 54, 56])

    def test_drop_frame(self):
        self.export_clip("30000/1001", "10:00:58;00")
        for options in [], ["-match", "timecode"]:
            self.assertEqual(self.placed("clip.mxf", *options), list(range(70)))
        proxy = self.video("proxy.mxf", 3, "30000/1001", "-timecode", "10:01:00;02")
        self.assertEqual(self.placed(proxy, "-match", "timecode"), [60, 61, 62])
        typed = self.save("timecode,iso\n10:01:00:02,100\n10:01:00:04,101\n")
        self.assertEqual(self.placed(proxy, "-framerate", "29.97", table=typed, warning="drop frame"), [0, 0, 1])

    def test_drop_frame_tells_the_rate(self):
        for rate in "30000/1001", "60000/1001":
            self.export_clip(rate, "10:00:59;00")
            for fields in "timecode,iso", "frame,timecode,iso":
                self.ffmpeg("-i", "clip.mxf", "-fields", fields, "clip.csv")
                self.assertEqual(self.placed("clip.mxf"), list(range(70)))
        sparse = self.save("timecode,iso\n10:00:59;00,100\n10:00:59;20,101\n")
        self.assertEqual(self.placed("clip.mxf", table=sparse), [0] * 20 + [1] * 50)

    def test_refusals(self):
        for table, cause in ("frame,iso\n0,1\n", "needs a timecode column"), ("frame,timecode,iso\n0,,1\n", "Row 2"):
            self.assert_refused(table, cause, options=("-match", "timecode"))
