"""Runs the commands of docs/recipes.md and docs/tables.md as they are written, and checks what they leave."""

import json
import re

from harness import is_gpl, manual, peer
from tables.logs import GyroLog, parse_ale
from tables.table_case import TableCase, column, parse_csv

FRAMES = 40
ISO = [str(100 + n) for n in range(FRAMES)]
SIZE = "320x240"
NEEDS_OTHER_MACHINES = "--sshloginfile"


def sections(page):
    """The shell commands under each heading."""
    return {title: "".join(block for block in blocks if NEEDS_OTHER_MACHINES not in block)
            for title, blocks in manual.sections(f"docs/{page}").items()}


class Recipes(TableCase):
    def make_clips(self):
        table = self.save("frame,iso,focus_distance_m,f_number,gps_latitude_deg,camera,gyro_scale,gyro_dps\n" +
                          "".join(f"{n},{100 + n},{1 + n / 5},2.8,48.5,ILME-FX3 1234567,1,{n} 0 0\n"
                                  for n in range(FRAMES)))
        self.ffmpeg("-f", "lavfi", "-i", f"color=gray:size={SIZE}:duration={FRAMES / 25}",
                    "-f", "lavfi", "-i", f"sine=sample_rate=48000:duration={FRAMES / 25}",
                    "-c:v", "mpeg2video", "-g", "5", "-timecode", "10:00:00:00", "proxy.mxf")
        both = ["-i", "proxy.mxf", "-i", table, "-map", "0", "-map", "1", "-c", "copy"]
        self.ffmpeg(*both, "clip.mxf", *both[4:], "clip.MP4")

    def make_tape(self):
        self.stock_ffmpeg("-f", "lavfi", "-i", "color=size=720x576:duration=0.48", "-f", "lavfi",
                          "-i", "sine=sample_rate=48000:duration=0.48", "-ac", "2", "-pix_fmt", "yuv420p", "tape.dv")

    def shell(self, script, **options):
        return manual.shell(self, script, **options)

    def follow(self, title):
        return self.shell(sections("recipes.md")[title])

    def values(self, name, item="iso"):
        return column(self.export("-i", name), item)

    def pixels(self, name, filters):
        return self.stock_ffmpeg("-i", name, "-vf", filters, "-frames:v", "1", "-pix_fmt", "gray",
                                 "-f", "rawvideo", "-").data

    def test_every_section_is_followed(self):
        with open(__file__) as source:
            followed = re.findall(r'self\.follow\("(.*?)"\)', source.read())
        self.assertEqual(sorted(set(followed)), sorted(sections("recipes.md")))

    def test_reference_page(self):
        self.make_clips()
        self.shell("".join(sections("tables.md").values()))
        self.assertEqual(self.values("out.mxf"), ISO)

    def test_seeing(self):
        self.make_clips()
        result = self.follow("See what a file has")
        self.assertIn("ILME-FX3", result.log)
        self.assertIn("\n10:00:01:00,2.8,6,125\n", result.text)

    def test_keeping(self):
        self.make_clips()
        self.follow("Keep metadata through a trim or a transcode")
        copied = int(self.probe("-show_streams", "trimmed.mp4")["streams"][0]["nb_frames"])
        self.assertIn(copied, (25, 26))
        expected = {"trimmed.mp4": ISO[10:10 + copied], "exact.mp4": ISO[10:35], "dv50.mxf": ISO,
                    "clip.ts": ISO, "fifty.mxf": sorted(2 * ISO), "joined.mxf": 2 * ISO, "restored.mxf": ISO}
        for name, values in expected.items():
            with self.subTest(name):
                self.assertEqual(self.values(name), values)

    def test_h264_proxy(self):
        if not is_gpl():
            self.skipTest("not a --gpl build")
        self.make_clips()
        self.follow("Make an H.264 proxy")
        fields = "-fields", "timecode,f_number,focus_distance_m,iso"
        self.assertEqual(self.export("-i", "proxy.mp4", *fields), self.export("-i", "clip.MP4", *fields))
        self.assertNotIn(b"1234567", (self.dir / "proxy.mp4").read_bytes())
        self.assertEqual(self.values("proxy.mp4"), ISO)
        stock = self.execute(peer("ffprobe"), "-of", "json", "-show_streams", "proxy.mp4")
        video = json.loads(stock.text)["streams"][0]
        self.assertEqual([video[key] for key in ("codec_name", "height", "has_b_frames", "nb_frames")],
                         ["h264", 540, 2, str(FRAMES)])
        self.assertEqual(self.values("proxy.mp4", "timecode")[0], "10:00:00:00")

    def test_export_and_import(self):
        self.make_clips()
        self.follow("Export")
        self.assertEqual(column(parse_csv((self.dir / "lens.csv").read_bytes()), "iso"), ISO)
        self.assertEqual([str(json.loads(line)["iso"]) for line in (self.dir / "lens.jsonl").read_text().splitlines()],
                         ISO)
        self.assertEqual(re.findall(r"iso=(\d+)", self.stock_ffmpeg("-i", "lens.srt", "-f", "ass", "-").text), ISO)
        self.follow("Edit in a spreadsheet and put it back")
        self.assertEqual(self.export("-i", "edited.mxf", "-raw", "1"), self.export("-i", "clip.mxf", "-raw", "1"))
        self.assertEqual(self.export("-i", "out.mxf"), self.export("-i", "clip.MP4"))

    def test_gyroflow(self):
        self.make_clips()
        self.follow("Stabilise a proxy in Gyroflow")
        log = GyroLog((self.dir / "shot.gcsv").read_text())
        self.assertEqual((log.times, log.gx), ([40000 * n for n in range(25)], list(range(10, 35))))
        self.assertEqual(self.probe("-show_streams", "shot.mp4")["streams"][0]["nb_frames"], "25")

    def test_ale(self):
        self.make_clips()
        self.follow("List a day's clips for Avid or Resolve")
        for name, files in ("day.ale", ["clip.MP4", "clip.mxf"]), ("card.ale", ["clip.MP4"]):
            self.assertEqual([(row["Source File"], row["End"], row["Aperture"])
                              for row in parse_ale((self.dir / name).read_text())[1]],
                             [(file, "10:00:01:15", "2.8") for file in files])

    def test_manual_lens(self):
        self.make_clips()
        self.follow("Describe a manual lens")
        self.assertEqual([(row["lens"], row["f_number"], row["iso"]) for row in self.export("-i", "manual.mxf")],
                         [("Helios 44-2", "2" if n < 25 else "4", ISO[n]) for n in range(FRAMES)])
        self.assertEqual(self.values("fixed.mxf", "focal_length_mm"), ["58"] * FRAMES)

    def test_position(self):
        self.make_clips()
        self.follow("Add camera position, and pass it to VFX")
        self.assertEqual(self.values("tracked.mxf", "campos_pan_deg"), ["0"] * 25 + ["15"] * 15)
        for name in "camera.chan", "camera.json":
            self.assertEqual(len((self.dir / name).read_text().splitlines()), FRAMES)

    def test_plates(self):
        self.make_clips()
        self.follow("Make plates for VFX")
        header = self.execute(peer("exrheader"), "plate.1010.exr").text
        for line in "isoSpeed (type float): 109", "focus (type float): 2.8", 'cameraModel (type string): "ILME-FX3"':
            self.assertIn(line + "\n", header)
        self.assertEqual(len(list(self.dir.glob("plate.*.exr"))), FRAMES)

    def test_stripping(self):
        self.make_clips()
        self.follow("Strip metadata for sharing")
        self.assertEqual((self.values("shared.mp4"), self.values("shared.mp4", "gps_latitude_deg")),
                         (ISO, [None] * FRAMES))
        self.assertIn(b"1234567", (self.dir / "clip.MP4").read_bytes())
        self.assertNotIn(b"1234567", (self.dir / "shared.mp4").read_bytes())
        self.assertNotIn(b"ILME", (self.dir / "bare.mp4").read_bytes())

    def test_burn_in(self):
        if "drawtext" not in self.ffmpeg("-filters").text:
            self.skipTest("drawtext is not built")
        self.make_clips()
        self.follow("Burn values into dailies")
        # The same words, given literally, must make the same picture, and other words another.
        style = re.search("^style=(.*)", sections("recipes.md")["Burn values into dailies"], re.MULTILINE)[1]
        burnt = self.pixels("dailies.mov", "select=eq(n\\,30)")
        differences = []
        for values, timecode in ("7 m  ISO 130", "01\\:05"), ("7 m  ISO 131", "01\\:05"), ("7 m  ISO 130", "01\\:04"):
            self.ffmpeg("-i", "proxy.mxf", "-frames:v", "1", "-an", "-c:v", "mpeg4", "-q:v", "3", "-vf",
                        f"drawtext={style}:x=w/40:text='F2.8  {values}',"
                        f"drawtext={style}:x=w-tw-w/40:text='10\\:00\\:{timecode}'", "typed.mov")
            typed = self.pixels("typed.mov", "null")
            differences.append(sum(abs(a - b) > 64 for a, b in zip(burnt, typed, strict=True)))
        self.assertEqual([count > 0 for count in differences], [False, True, True])

    def test_focus_plot(self):
        self.make_clips()
        self.follow("Plot a focus pull")
        plot = self.pixels("focus.png", "null")
        for frame in 5, 20, 35:
            line = plot[(2 * frame + 1) * 400 // FRAMES::800]
            self.assertAlmostEqual(10 * sum(value < 180 for value in line) / 256, 1 + frame / 5, delta=0.3)

    def test_dv(self):
        self.make_clips()
        self.make_tape()
        self.assertIn("dv.timecode=00:00:00:11", self.follow("DV archive work").text)
        self.assertIn("frame 11 00:00:00:11 departure", (self.dir / "report.txt").read_text())
        stock = self.stock_ffmpeg("-i", "tape.dv", "-map", "0:v", "-f", "framemd5", "-").text
        ours = (self.dir / "tape.framemd5").read_text()
        self.assertEqual(*(re.findall("[0-9a-f]{32}", text) for text in (stock, ours)))
        tape = (self.dir / "tape.dv").read_bytes()
        self.assertTrue((self.dir / "scene.dv").read_bytes() == tape[5 * 144000:10 * 144000])
        self.assertEqual(self.probe("-show_streams", "wide.dv")["streams"][0]["display_aspect_ratio"], "16:9")
        self.assertEqual(self.probe("-show_streams", "viewing.mov")["streams"][0]["nb_frames"], "12")
        self.assertEqual((self.dir / "master.dv").stat().st_size, FRAMES * 144000)

    def test_archive_resumes(self):
        peer("parallel")
        self.make_tape()
        tape, tapes = (self.dir / "tape.dv").read_bytes(), self.dir / "tapes"
        tapes.mkdir()
        (tapes / "a good one.dv").write_bytes(tape)
        (tapes / "b.dv").write_bytes(b"")
        self.shell(sections("recipes.md")["Convert an archive"], fails=True)
        self.assertEqual([path.name for path in tapes.glob("*.mov")], ["a good one.mov"])
        done = (tapes / "a good one.mov").stat().st_mtime_ns
        (tapes / "b.dv").write_bytes(tape)
        self.follow("Convert an archive")
        self.assertEqual((tapes / "a good one.mov").stat().st_mtime_ns, done)
        self.assertEqual(self.probe("-show_streams", "tapes/b.mov")["streams"][0]["nb_frames"], "12")
