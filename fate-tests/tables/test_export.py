"""acq_csv, acq_jsonl and acq_srt as outputs."""

import json
import os
import random
import re

from harness import is_windows, peer, sample
from tables.table_case import TableCase, column, parse_csv

HOSTILE = ["=1+2", "+A1", "-2+3", "@SUM(A1)", "-", "'=1", "'plain", " =1", 'a,"b";c', "one\ntwo\r\n", "\ttab ",
           "<b>x</b> {\\an8} a --> b \\N &amp;", "é\u2028😀", "007"]


def lens_set(*items):
    body = b"".join(tag.to_bytes(2, "big") + len(value).to_bytes(2, "big") + value for tag, value in items)
    return bytes.fromhex("060e2b34025301010c0201010101000083") + len(body).to_bytes(3, "big") + body


class Formats(TableCase):
    def frames(self, *frames):
        """A table that gives these bytes, so that no value passes through the importer."""
        return self.save("frame,raw\n" + "".join(f"{n},0x{data.hex()}\n" for n, data in enumerate(frames)), "raw.csv")

    def hostile(self):
        return self.frames(*(lens_set((0x8007, text.encode())) for text in HOSTILE))

    def test_late_items_and_empty_frames(self):
        source = self.frames(b"", lens_set((0x8003, b"\1")), b"", lens_set((0x8000, b"\xc0\0"), (0x8200, b"\1\2")))
        self.assertEqual(self.ffmpeg("-i", source, "-f", "acq_csv", "pipe:").text,
                         "frame,time_s,timecode,f_number,macro,lens_8200\n0,0,00:00:00:00,,,\n1,0.04,00:00:00:01,,on,\n"
                         "2,0.08,00:00:00:02,,,\n3,0.12,00:00:00:03,4,,0x0102\n")

    def test_repeated_frames(self):
        on, off = lens_set((0x8003, b"\1")), lens_set((0x8003, b"\0"))
        rows = self.export("-i", self.frames(on, on, b"", b"", on, off, off),
                           "-i", self.save("frame,campos_x_m\n1,5\n3,-\n"))
        self.assertEqual([(row["macro"], row["campos_x_m"]) for row in rows],
                         [("on", ""), ("on", "5"), ("", "5"), ("", ""), ("on", ""), ("off", ""), ("off", "")])

    def test_any_sets_in_any_order(self):
        """Text is kept from row to row and columns come late, but each row is as if it stood alone."""
        generator = random.Random(1)
        choices = [lens_set((0x8007, text.encode())) for text in HOSTILE[8:10]] + [
            lens_set((0x8003, b"\1"), (0x8007, b"A")), lens_set((0x8003, b"\0")), lens_set((0x8000, b"\xc0\0")),
            *(lens_set((0x8200 + n, bytes([n]))) for n in range(20))]
        values = [{"lens": HOSTILE[8]}, {"lens": HOSTILE[9]}, {"macro": "on", "lens": "A"}, {"macro": "off"},
                  {"f_number": "4"}, *({f"lens_{0x8200 + n:x}": f"0x{n:02x}"} for n in range(20))]
        frames = [[]]
        for _ in range(200):
            frame, at = frames[-1].copy(), generator.randrange(len(frames[-1]) + 1)
            frame[at:at + generator.randrange(2)] = generator.sample(range(len(choices)), generator.randrange(3))
            frames.append(frame[:20])
        source = self.frames(*(b"".join(choices[n] for n in frame) for frame in frames))
        self.ffmpeg("-i", source, "out.csv")
        for rows in parse_csv((self.dir / "out.csv").read_bytes()), self.export("-i", source):
            self.assertEqual([{name: cell for name, cell in list(row.items())[3:] if cell != ""} for row in rows],
                             [{name: cell for n in reversed(frame) for name, cell in values[n].items()}
                              for frame in frames])

    def test_subtitles_are_rounded_as_a_camera_shows_values(self):
        cases = {"f_number": {"4.0003": "4", "5.657": "5.6", "2.828": "2.8", "11.31": "11", "22.63": "22"},
                 "focus_distance_m": {"1.492": "1.49"}, "shutter_time_s": {"1001/48000": "1/48", "1/2": "0.5"},
                 "capture_fps": {"24000/1001": "23.98"}, "campos_pan_deg": {"-0.001": "0", "12.3456": "12.35"},
                 "gps_latitude_deg": {"51.477222": "51.477222"}, "iso": {"12800": "12800"}}
        for name, shown in cases.items():
            self.save(f"frame,{name}\n" + "".join(f"{n},{value}\n" for n, value in enumerate(shown)))
            text = self.ffmpeg("-i", "in.csv", "-fields", name, "-f", "acq_srt", "-").text
            self.assertEqual(re.findall("=(.*)", text), list(shown.values()))
        self.assertEqual(column(self.imported("f_number\n4.0003\n"), "f_number"), ["4.0003"])

    def test_fields(self):
        self.save("iso,gain_db\n800,-3\n")
        self.assertEqual(self.ffmpeg("-i", "in.csv", "-fields", "gain_db,lens,frame", "-f", "acq_csv", "-").text,
                         "gain_db,lens,frame\n-3,,0\n")
        self.assertEqual(self.export_json("-i", "in.csv", "-fields", "iso,lens"), [{"iso": 800, "lens": None}])
        self.assertIn("nearest known name is iso",
                      self.ffmpeg("-i", "in.csv", "-fields", "frame,ios", "out.csv", fails=True).log)

    def test_text_in_csv(self):
        self.ffmpeg("-i", self.hostile(), "out.csv")
        for cell, text in zip(column(parse_csv((self.dir / "out.csv").read_bytes()), "lens"), HOSTILE, strict=True):
            self.assertIn(cell, (text, "'" + text))
            self.assertNotRegex(cell, r"^\s*[=+\-@]")
        self.assertEqual(column(self.export_json("-i", "out.csv"), "lens"), HOSTILE)

    def test_text_in_srt(self):
        self.ffmpeg("-i", self.hostile(), "-f", "acq_srt", "-fields", "lens", "out.srt")
        events = re.findall("^Dialogue: (?:[^,]*,){9}(.*)$", self.stock_ffmpeg("-i", "out.srt", "-f", "ass", "-").text,
                            re.MULTILINE)
        self.assertEqual([event.replace("\u2060", "").replace("｛", "{").strip() for event in events],
                         [re.sub("[\t\r\n]", " ", "lens=" + text).strip() for text in HOSTILE])
        self.assertNotRegex("".join(events), r"\{|\\N")

    def test_srt(self):
        self.save("frame,f_number,iso\n0,2.8,800\n1,4,-\n")
        self.ffmpeg("-framerate", "ntsc", "-i", "in.csv", "-f", "acq_srt", "-fields", "timecode,f_number,iso", "a.srt")
        self.assertEqual((self.dir / "a.srt").read_text(),
                         "1\n00:00:00,000 --> 00:00:00,033\n00:00:00:00  f_number=2.8  iso=800\n\n"
                         "2\n00:00:00,033 --> 00:00:00,066\n00:00:00:01  f_number=4\n\n")

    def test_json_types(self):
        self.save("gain_db,shutter_time_s,macro,lens,cdl,color_matrix,gyro_scale,gyro_dps,campos_x_m\n"
                  "-3,1/50,on,50,1.5 1 1 0 -0.25 0 1 1 1 1,1 -1/4 0 0 1 0 0 0 1,2,1 2 3 -4 0.5 6,-1.5\n")
        self.assertEqual(self.export_json("-i", "in.csv"), [{
            "frame": 0, "time_s": 0, "timecode": "00:00:00:00", "gain_db": -3, "shutter_time_s": "1/50", "macro": "on",
            "lens": "50", "cdl": [1.5, 1, 1, 0, -0.25, 0, 1, 1, 1, 1], "color_matrix": [1, -0.25, 0, 0, 1, 0, 0, 0, 1],
            "gyro_scale": 2, "gyro_dps": [[1, 2, 3], [-4, 0.5, 6]], "campos_camera_id": 0, "campos_x_m": -1.5}])

    def test_an_edit_changes_its_own_item(self):
        # 50 mm in two codings, a padded name and an unknown tag: none survives being printed and read.
        def frame(stop, focal_length):
            return lens_set((0x8000, stop), (0x8005, focal_length), (0x8007, b"A\0\0\0"), (0x8200, b"?"))
        before = [frame(b"\xc0\1", b"\xd0\x32"), frame(b"\xc0\1", b"\xc1\xf4"), b"", frame(b"\xc0\1", b"\xd0\x32")]
        rows = self.export("-i", self.frames(*before), "-raw", "1")
        self.assertEqual(column(self.export("-i", self.save_rows(rows), "-raw", "1"), "raw"),
                         ["0x" + data.hex() for data in before])
        rows[0]["focal_length_mm"] = "50.00"
        rows[1]["f_number"] = "16"
        del rows[2]
        after = [before[0], frame(b"\x80\0", b"\xc1\xf4"), frame(b"\x80\0", b"\xc1\xf4"), before[3]]
        self.assertEqual(column(self.export("-i", self.save_rows(rows), "-raw", "1"), "raw"),
                         ["0x" + data.hex() for data in after])

    def test_an_added_column_holds_over_raw_bytes(self):
        rows = self.export("-i", self.counting_table(3), "-raw", "1")
        rows[0].update(lens="Helios", campos_y_m="7")
        rows = self.export("-i", self.save_rows(rows))
        self.assertEqual([(row["lens"], row["iso"], row["campos_x_m"], row["campos_y_m"]) for row in rows],
                         [("Helios", str(n), str(n), "7") for n in (100, 101, 102)])

    def test_several_inputs(self):
        rows = self.export("-framerate", "50", "-i", self.save("frame,iso,lens\n0,1,A\n3,2,\n"),
                           "-i", self.save("frame,lens,campos_x_m\n0,B,1\n1,,2\n", "b.csv"))
        self.assertEqual([(row["iso"], row["lens"], row["campos_x_m"]) for row in rows],
                         [("1", "B", "1"), ("1", "B", "1"), ("1", "B", "2"), ("2", "B", "2")])

    def test_of_two_packets_in_a_frame_the_first_counts(self):
        self.ffmpeg("-i", self.save(f"frame,iso,lens\n0,1,A\n1,2,\n2,3,\n3,4,{'B' * 60}\n"), "fast.st291")
        rows = self.export("-i", self.save("frame,campos_x_m\n0,1\n", "slow.csv"),
                           "-framerate", "50", "-i", "fast.st291")
        self.assertEqual([(row["iso"], row["lens"]) for row in rows], [("1", "A"), ("3", "A")])

    def test_several_cameras(self):
        both = ["-i", self.save("campos_camera_id,campos_x_m\n1,10\n"),
                "-i", self.save("campos_camera_id,campos_x_m\n2,20\n", "b.csv")]
        self.assertIn("several cameras", self.ffmpeg(*both, "out.csv").log)
        rows = self.export(*both, "-camera", "2", "-raw", "1")
        self.assertEqual(rows[0]["campos_x_m"], "20")
        rows[0]["campos_x_m"] = "21"
        self.save_rows(rows)
        self.assertEqual([self.export("-i", "in.csv", "-camera", n)[0]["campos_x_m"] for n in (1, 2)], ["10", "21"])
        self.attach(self.video("plain.mxf", 1), "in.csv", "two.mxf")
        self.assertEqual(column(self.export("-acq_camera", "2", "-i", "two.mxf"), "campos_x_m"), ["21"])

    def test_failures(self):
        video = self.video("plain.mxf", 2)
        self.assertIn("no acquisition metadata", self.ffmpeg("-i", video, "a.csv", fails=True).log)
        self.assertIn("-map 0:d", self.ffmpeg("-i", video, "-map", "0", "-c", "copy", "a.csv", fails=True).log)
        table = self.counting_table(2)
        if not is_windows():  # Wine needs TMPDIR itself, so check_windows.py has this
            no_folder = {**os.environ, "TMPDIR": "none"}
            self.assertIn("TMPDIR", self.ffmpeg("-i", table, "-f", "acq_csv", "-", fails=True, env=no_folder).log)
            self.ffmpeg("-i", table, "a.csv", env=no_folder)
        if os.path.exists("/dev/full"):
            for muxer in "acq_csv", "acq_jsonl", "acq_srt":
                self.assertIn("No space", self.ffmpeg("-i", table, "-f", muxer, "/dev/full", fails=True).log)


class Carriers(TableCase):
    def test_leading_pictures_of_an_open_gop_do_not_get_a_time_code_before_the_start(self):
        self.ffmpeg("-i", sample("rdd18/sony_xavc_anc.mxf"), "-map", "0:v", "-map", "0:d", "-c", "copy", "open.ts")
        rows = parse_csv(self.ffmpeg("-i", "open.ts", "-f", "acq_csv", "-").data)
        self.assertEqual(column(rows, "timecode"), [f"00:00:00:0{n}" for n in (0, 1, 2, 3, 6)])

    def clip(self, name, frames, rate, timecode, *options):
        self.ffmpeg("-f", "lavfi", "-i", f"color=size=32x32:rate={rate}", "-framerate", rate,
                    "-i", self.counting_table(frames), "-map", "0", "-map", "1:0" if name.endswith("4") else "1",
                    "-frames:v", frames, "-c:v", "mpeg2video", "-bf", "2", "-timecode", timecode, *options, name)
        return name

    def test_every_carrier_and_cut(self):
        for name, options in (("a.mxf", ["-acq_carriage", "system"]), ("a.mxf", ["-acq_carriage", "gc"]),
                              ("a.mxf", ["-acq_carriage", "anc"]), ("a.mp4", []), ("a.ts", [])):
            self.clip(name, 30, "25", "10:00:00:00", *options)
            hours = "00" if name == "a.ts" else "10"
            for args, first in (["-i", name], 0), (["-ss", "0.6", "-i", name], 15), (["-i", name, "-ss", "0.6"], 15):
                with self.subTest(args=args, options=options):
                    rows = self.export(*args)
                    if name == "a.ts" and args[0] == "-ss":
                        # After a seek in a transport stream, a decoder waits for the next key frame.
                        first = 30 - len(self.ffmpeg(*args, "-f", "framecrc", "-").text.split("\n0,")[1:])
                    self.assertEqual([(row["frame"], row["iso"], row["timecode"]) for row in rows],
                                     [(str(n - first), str(100 + n), f"{hours}:00:{n // 25:02}:{n % 25:02}")
                                      for n in range(first, 30)])
                    if name != "a.mp4":
                        self.assertEqual(column(rows, "campos_x_m"), column(rows, "iso"))

    def test_a_cut_between_frames_keeps_time_codes_with_their_frames(self):
        for name in self.clip("a.mxf", 20, "25", "10:00:00:00"), self.clip("a.mp4", 20, "25", "10:00:00:00"):
            for start in "0.09", "0.1", "0.11":
                seek = ["-ss", start, "-i", name]
                for args in seek, ["-i", name, "-ss", start], ["-copyts", *seek]:
                    rows = self.export(*args)
                    self.assertEqual([int(row["timecode"][-2:]) + 100 for row in rows],
                                     [int(row["iso"]) for row in rows], args)
                    self.assertIn(len(rows), (17, 18) if "-copyts" not in args else range(17, 21), args)

    def test_time_codes(self):
        for rate, codes in (("30000/1001", "00:00:59;28 00:00:59;29 00:01:00;02"),
                            ("30000/1001", "00:09:59;29 00:10:00;00 00:10:00;01"),
                            ("60000/1001", "01:00:59;58 01:00:59;59 01:01:00;04"),
                            ("24000/1001", "01:00:59:23 01:01:00:00 01:01:00:01"),
                            ("50", "23:59:59:48 23:59:59:49 00:00:00:00")):
            for name in "a.mxf", "a.mp4":
                with self.subTest(rate=rate, name=name):
                    self.clip(name, 3, rate, codes.split()[0])
                    self.assertEqual(column(self.export("-i", name), "timecode"), codes.split())
        rows = self.export("-framerate", "120", "-i", self.counting_table(2), "-timecode", "01:00:00:119")
        self.assertEqual(column(rows, "timecode"), ["01:00:00:119", "01:00:01:000"])

    def test_the_essence_is_not_read(self):
        self.ffmpeg("-f", "lavfi", "-i", "color=size=720x576:duration=0.04", "-pix_fmt", "yuv422p", "-c:v", "dvvideo",
                    "one.dv")
        for name in "a.mxf", "a.mov":
            read = []
            for frames in 30, 60:  # FFmpeg probes up to 5 MB of any file
                self.ffmpeg("-stream_loop", frames - 1, "-i", "one.dv", "-i", self.save("iso\n800\n"),
                            "-map", "0", "-map", "1", "-c", "copy", name)
                result = self.ffmpeg("-v", "verbose", "-i", name, "-f", "acq_csv", "-")
                self.assertEqual(len(parse_csv(result.data)), frames)
                read.append(int(re.search(r"(\d+) bytes read", result.log)[1]))
            self.assertLess(read[1] - read[0], 30 * 288000 / 20, name)

    def test_export_and_import_change_nothing(self):
        self.ffmpeg("-i", self.clip("a.mxf", 12, "60000/1001", "01:00:00;00"), "-raw", "1", "lens.csv")
        proxy = self.video("proxy.mxf", 12, "60000/1001", "-timecode", "01:00:00;00")
        result = self.ffmpeg("-i", proxy, "-i", "lens.csv", "-map", "0", "-map", "1", "-c", "copy", "out.mxf")
        self.assertEqual(result.log, "")
        self.assertEqual(self.export("-i", "out.mxf", "-raw", "1"), parse_csv((self.dir / "lens.csv").read_bytes()))


class Cameras(TableCase):
    def test_fx3_agrees_with_exiftool(self):
        clip = sample("rdd18/sony_fx3_rtmd.mp4")
        theirs, = json.loads(self.execute(peer("exiftool"), "-ee", "-n", "-json", clip, fails=None).text)
        ours = self.export_json("-i", clip)[0]
        self.assertAlmostEqual(ours["f_number"], theirs["FNumber"], 1)
        self.assertEqual((ours["iso"], ours["gain_db"]), (theirs["ISO"], theirs["MasterGainAdjustment"]))
        self.assertEqual(ours["timecode"], "16:56:07:00")
        self.assertEqual([len(ours["gyro_dps"]), len(ours["gyro_dps"][0])], [83, 3])

    def test_xavc(self):
        rows = parse_csv(self.ffmpeg("-i", sample("rdd18/sony_xavc_anc.mxf"), "-f", "acq_csv", "-").data)
        # The sample is cut off, and its last picture's metadata is not in it.
        self.assertEqual([(row["f_number"], row["focus_distance_m"], row["shutter_time_s"]) for row in rows],
                         [("5.6", "3.1", "1/50")] * 6 + [("", "", "")])
        stock = self.execute(peer("ffprobe"), "-show_entries", "format_tags=timecode", "-of", "csv=p=0",
                             sample("rdd18/sony_xavc_anc.mxf"))
        self.assertEqual(rows[0]["timecode"], stock.text.strip())

    def test_real_frames_come_back(self):
        frames = [sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes()[28:2751]]
        for path in sorted(sample("rdd18/sdi").glob("*.txt")):
            lines = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
            frames.append(b"".join(bytes.fromhex(line[4])[1:] for line in lines
                                   if line and line[0] == lines[0][0] and line[1] == "43"))
        for data in frames:
            rows = self.export("-i", self.save(f"raw\n0x{data.hex()}\n"), "-raw", "1")
            self.assertGreater(len(rows[0]), 40)
            self.assertEqual(self.export("-i", self.save_rows(rows), "-raw", "1"), rows)
            del rows[0]["raw"]
            filled = {name: cell for name, cell in rows[0].items() if cell}
            self.assertEqual(self.export("-i", self.save_rows(rows)), [filled])
