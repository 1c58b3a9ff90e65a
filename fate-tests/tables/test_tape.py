"""Tables of DV frames."""

from harness import sample
from tables.table_case import TableCase, column

FRAME_SIZE = 144000
FIRST_STATUS = 7 * 80 + 3
COUNTS = "dv_concealed_macroblocks", "dv_error_macroblocks", "dv_broken_segments"


class Tape(TableCase):
    def tape(self):
        self.ffmpeg("-f", "lavfi", "-i", "color=size=720x576:duration=0.24", "-f", "lavfi",
                    "-i", "sine=sample_rate=48000:duration=0.24", "-ac", "2", "-pix_fmt", "yuv411p",
                    "-timecode", "01:02:03:23", "whole.dv")
        tape = bytearray((self.dir / "whole.dv").read_bytes())
        tape[2 * FRAME_SIZE + FIRST_STATUS] |= 0xf0
        return self.save(bytes(tape), "tape.dv")

    def test_a_row_a_frame_from_any_container(self):
        self.tape()
        for name in "tape.dv", "tape.mov", "tape.avi", "tape.mkv":
            with self.subTest(name):
                if name != "tape.dv":
                    self.ffmpeg("-i", "tape.dv", "-map", "0", "-c", "copy", name)
                rows = self.export_json("-i", name)
                self.assertEqual([(row["frame"], row["time_s"], row["dv_error_macroblocks"]) for row in rows],
                                 [(n, n / 25, int(n == 2)) for n in range(6)])
                self.assertEqual(column(rows, "timecode")[1:3], ["01:02:03:24", "01:02:04:00"])

    def test_cuts_and_maps(self):
        source = ["-i", self.tape()]
        for args in (["-ss", "0.08", "-t", "0.08", *source], [*source, "-ss", "0.08", "-t", "0.08"],
                     ["-ss", "0.07", *source, "-map", "0:v", "-t", "0.08"]):
            rows = self.export_json(*args, "-fields", "frame,dv_timecode")
            self.assertEqual(rows, [{"frame": n, "dv_timecode": f"01:02:04:0{n}"} for n in range(2)], args)
        self.assertIn("is left out", self.ffmpeg(*source, "-map", "0", "a.csv").log)
        self.assertIn("are two clips", self.ffmpeg(*source, *source, "a.csv", fails=True).log)

    def test_a_merge_tells_what_it_repaired(self):
        rows = self.export_json("-f", "dv_merge", "-i", self.tape() + "|whole.dv")
        self.assertEqual([(row["dv_captures"], row["dv_repaired_macroblocks"] > 0, row["dv_error_macroblocks"])
                          for row in rows], [("1 2", n == 2, 0) for n in range(6)])
        self.assertEqual({row["dv_disputed_macroblocks"] for row in rows}, {0})

    def test_nothing_is_decoded(self):
        self.assertRegex(self.ffmpeg("-v", "info", "-i", self.tape(), "tape.csv").log, r"#0:0 -> #0:0 \(copy\)\n[^ ]")

    def test_camcorder_tapes_have_their_frames_tags(self):
        for name in "sony_good_quality", "sony_head_clog", "sony_subcode_errors", "sony_drop_frame":
            path = sample(f"dv/{name}.dv")
            frames = self.probe("-select_streams", "v", "-show_frames", path)["frames"]
            for row, frame in zip(self.export_json("-i", path), frames, strict=True):
                tags = {key.removeprefix("acq.").replace(".", "_"): value for key, value in frame["tags"].items()}
                tags = {**dict.fromkeys(COUNTS, "0"), **tags}
                self.assertEqual(row["timecode"], tags.get("dv_timecode", row["timecode"]))
                self.assertEqual(tags.pop("timecode", None), tags.get("dv_timecode"))
                self.assertIn(tags.get("dv_timecode", ""), tags.pop("summary", ""))
                self.assertLessEqual(row.pop("dv_broken_segments"), int(tags.pop("dv_broken_segments")))
                self.assertEqual({key: str(value) for key, value in list(row.items())[3:]}, tags)
        row = self.export_json("-i", sample("dv/sony_good_quality.dv"))[0]
        self.assertEqual((row["f_number"], row["gain_db"], row["shutter_time_s"]), (1.5, 18, "1/100"))
