"""dv_check."""

import json

from dv import frames as f
from dv import tapes as t
from harness import sample

EOB = "0110"


def segment(*codes, extra=False):
    """Edits that make the first segment grey, with these bits after the first block's header."""
    blocks = b"\x0f" + b"".join((b"\x80\x06" if extra and i in (1, 3) else b"\x00\x06").ljust(size, b"\0")
                                for i, size in enumerate((14, 14, 14, 14, 10, 10)))
    bits = ("0" * 12 + "".join(codes)).ljust(112, "0")
    return [(f.video(0, m) + 3, blocks) for m in range(5)] + [(f.video(0, 0) + 4, int(bits, 2).to_bytes(14, "big"))]


def all_timecodes(value):
    return [(f.subcode(s, i), value) for s in range(10) for i in ((0, 3, 5, 9, 11) if s < 5 else (0, 3, 9))]


def no_room_for_eob():
    """Every block of the first segment is filled to its end with 16-bit codes."""
    return [(f.video(0, m) + at, b"\x00\x0f" + b"\xff" * (size - 2))
            for m in range(5) for at, size in zip((4, 18, 32, 46, 60, 70), (14, 14, 14, 14, 10, 10))]


DEPARTURES = [
    ("block_id", 1, [(f.video(3, 7) + 2, "08")]),
    ("block_id", 1, [(f.video(3, 7) + 1, "3f")]),
    ("header", 1, [(24003, "bf")]),
    ("header", 1, [(24006, "78")]),
    ("reserved", 1, [(24040, "00")]),
    ("reserved", 1, [(f.video(3, 7) + 1, "36")]),
    ("ssyb_number", 1, [(f.ssyb(1, 7) + 1, "f1")]),
    ("ssyb_id", 1, [(f.ssyb(1, 6), "8f")]),
    ("ssyb_id", 1, [(f.ssyb(7, 2), "ff")]),
    ("subcode_pack", 1, [(f.subcode(0, 1), "1300000000")]),
    ("timecode", 1, [(f.subcode(2, 3), "130a000000")]),
    ("timecode", 40, all_timecodes("1340000100")),
    ("timecode_flags", 1,
     all_timecodes("13008080c0") + [(f.subcode(s, i), f.BLANK) for s in range(5) for i in (4, 10)]),
    ("vaux_pack", 1, [(f.vaux(0, 9), "60ffffc07f")]),
    ("vaux_missing", 10, f.everywhere(f.vsc, f.BLANK)),
    ("vs", 10, f.everywhere(f.vs, "00", skip=3)),
    ("visc", 10, f.everywhere(f.vs, "ff", skip=4)),
    ("vsc", 10, f.everywhere(f.vsc, "cf", skip=2)),
    ("date", 1, f.everywhere(f.vsc, "62ffc10170", skip=5)),
    ("aaux_pack", 1, [(f.aaux(0, 5), "52ffc8e724")]),
    ("aaux_missing", 10, f.everywhere(f.audio_source, f.BLANK)),
    ("as", 10, f.everywhere(f.audio_source, "55", skip=1)),
    ("as", 5, f.everywhere(f.audio_source, "00", 5, skip=2)),
    ("audio_lock", 10, f.everywhere(f.audio_source, "d4", skip=1)),
    ("asc", 10, f.everywhere(f.audio_control, "1c", skip=1)),
    ("sta", 1, [(f.video(2, 2) + 3, "1f")]),
    ("dc", 1, segment(EOB) + [(f.video(0, 1) + 4, "8006")]),
    ("escape", 1, segment("1111110", "000101", EOB)),
    ("escape", 1, segment("1111111", "00010110", "0", EOB)),
    ("overrun", 1, segment("1111110", "111101", "000", "000", EOB)),
    ("eob", 30, no_room_for_eob()),
]
DROPOUTS = [
    ("lost_pack", 1, [(f.vs(4), f.BLANK)]),
    ("lost_pack", 1, [(f.audio_control(8), f.BLANK)]),
    ("lost_pack", 1, [(f.subcode(1, 5), f.BLANK)]),
    ("lost_pack", 1, [(f.ssyb(1, 2), "ff" * 8)]),
    ("odd_copy", 1, [(f.subcode(1, 5), "1301000000")]),
    ("odd_copy", 1, [(f.vsc(0) + 2, "ca")]),
    ("audio_error", 1, [(f.sample_at(77, 1), "8000")]),
    ("concealed", 1, [(f.video(9, 134) + 3, "af")]),
    ("video_error", 1, [(f.video(0, 0) + 3, "7f")]),
    ("video_error", 1, [(12006, "f9")]),
]


class Check(f.DVCase):
    def test_our_output_passes(self):
        for name in f.ST_314M + ("420",):
            for frames in (f.clip(name, 2, "-timecode", "10:20:30:12"), f.clip(name, 2, sound=False)):
                report = self.check(self.write(frames), "-fail_on", "any")
                self.assertTrue(report.endswith("summary: 2 checked, 0 with departures, 0 with dropouts\n"), report)

    def test_our_output_passes_in_other_containers(self):
        for container in ("out.mov", "out.mxf", "out.avi"):
            self.ffmpeg(*f.picture_input("525", 2), "-c:v", "dv314", "-preset", "fast", container)
            self.assertEqual(self.findings(container), {})

    def test_stocks_departures(self):
        common = {"ssyb_number", "ssyb_id", "subcode_pack", "timecode_flags", "vaux_pack", "visc", "date"}
        black = ("-vf", "geq=0:128:128")
        for frames, more in ((f.clip("525", 2, stock=True), {"audio_lock", "as", "asc", "aaux_pack"}),
                             (f.clip("625", 1, *black, stock=True, sound=False), {"aaux_missing", "dc"})):
            self.assertEqual({rule for _, _, rule in self.findings(self.write(frames))}, common | more)

    def test_one_planted_fault_each(self):
        frame = f.clip("525")[0]
        for kind, faults in (("departure", DEPARTURES), ("dropout", DROPOUTS)):
            for rule, count, edits in faults:
                with self.subTest(rule):
                    self.assertEqual(self.findings(self.write([f.changed(frame, *edits)])), {(0, kind, rule): count})

    def test_the_last_legal_codes_pass(self):
        edits = segment("1111110", "111101", "1111111", "00010111", "1", EOB)
        self.assertEqual(self.findings(self.write([f.changed(f.clip("525")[0], *edits)])), {})

    def test_extra_area(self):
        frame = f.changed(f.clip("525_50", 2, sound=False)[0], *segment(EOB, extra=True), (f.video(0, 2) + 18, "00"))
        self.assertEqual(self.findings(self.write([frame])), {(0, "departure", "extra_area"): 1})

    def test_faults_between_frames(self):
        frames = f.clip("525")
        self.assertEqual(self.findings(self.write(frames[:3] + frames[5:])),
                         {(3, "departure", "audio_sequence"): 1, (3, "note", "timecode_jump"): 1})
        long = f.changed(frames[5], *f.everywhere(f.audio_source, "56", skip=1))
        self.assertEqual(self.findings(self.write(frames[:5] + [long])), {(5, "departure", "audio_sequence"): 1})
        self.assertEqual(self.findings(self.write(frames[:1] + f.clip("625", 2)[:1])),
                         {(1, "note", "format_change"): 1})
        self.assertIn((1, "dropout", "cut_off"), self.findings(self.write([frames[0], frames[1][:-800]])))
        self.assertEqual(self.findings(self.write(f.clip("720", 2, "-timecode", "10:20:30:12")[:1])),
                         {(0, "departure", "format"): 1})

    def test_missing_frames_and_junk(self):
        tape = t.recording(8)
        jump = {(3, "dropout", "missing"): 2, (3, "note", "timecode_jump"): 1}
        self.assertEqual(self.findings(self.write(tape[:3] + tape[5:])), jump)
        self.assertEqual(self.findings(self.write(tape[:3] + [bytes(240000)] + tape[5:])),
                         {(2, "dropout", "junk"): 1, **jump})
        self.assertEqual(self.findings(self.write([b"junk"] + tape + [tape[0][:900]])),
                         {(0, "dropout", "junk"): 1, (7, "dropout", "junk"): 1})
        self.assertEqual(self.findings(self.write(tape[:3] + t.recording(3, timecode=1900, track=1030,
                                                                         when=t.DAY.replace(day=18)))),
                         {(3, "note", "timecode_jump"): 1})
        plain = self.write([t.lose_subcode(frame) for frame in tape])
        for container in ("avi", "mov", "mkv"):
            self.ffmpeg("-i", plain, "-c", "copy", "-bsf:v", t.dropping(3, 4), "dropped." + container)
            self.assertEqual(self.findings("dropped." + container)[3, "dropout", "missing"], 2)

    def test_impossible_audio_packs_are_a_dropout_and_no_noise(self):
        for number in (0, 2):
            tape = t.recording(4)
            sound = self.sound(self.write(tape))
            tape[number] = f.changed(tape[number], *f.everywhere(f.audio_source, "30c0c1", skip=2))
            self.assertEqual(self.findings(self.write(tape)), {(number, "dropout", "audio_format"): 1})
            self.assert_same(self.sound("in.dv"), sound)

    def test_the_json_report_and_the_texts_summary(self):
        tape = t.recording(9) + t.recording(4, 32000, four=True, timecode=0, track=1090, when=t.DAY.replace(day=18))
        for frame in tape[1:3]:
            t.lose_sound(t.lose_video(frame, t.VIDEO[135:145]), t.AAUX[:1])
        source = self.write(tape[:5] + tape[7:])
        report = json.loads(self.check(source, "-report", "json"))
        self.assertEqual(report["format"], {"system": "525/60", "pix_fmt": "yuv411p", "aspect": "4:3",
                                            "field_order": "bff", "sample_rate": 48000, "bits": 16, "channels": 2})
        keys = "first_frame", "frames", "timecode", "recording_date", "channels"
        self.assertEqual([[scene[key] for key in keys] for scene in report["scenes"]],
                         [[0, 7, "00:01:00:00", "2003-05-17", 2], [7, 4, "00:00:00:00", "2003-05-18", 4]])
        self.assertEqual([(r["first_frame"], r["last_frame"], r["rules"]) for r in report["dropouts"]],
                         [(1, 2, ["audio_error", "concealed"]), (5, 5, ["missing"])])
        self.assertEqual(report["heads"], {"even": {"bad_macroblocks": 0, "bad_audio_blocks": 2},
                                           "odd": {"bad_macroblocks": 20, "bad_audio_blocks": 0}})
        self.assertEqual((report["missing_frames"], report["frames"], report["frames_with_dropouts"]), (2, 11, 3))
        text = self.check(source)
        for line in ("scene first_frame=7 frames=4 timecode=00:00:00:00", "dropouts first_frame=1 last_frame=2",
                     "head odd bad_macroblocks=20", "missing frames: 2"):
            self.assertIn("\n" + line, text)

    def test_interlace_flag_against_the_container(self):
        self.ffmpeg(*f.picture_input("525", 1), "-c:v", "dvvideo", "out.mov")
        self.assertIn((0, "departure", "interlace_flag"), self.findings("out.mov"))

    def test_exit_status(self):
        frame = f.clip("525")[0]
        for edits, kind in ((DEPARTURES[0][2], "departure"), (DROPOUTS[0][2], "dropout")):
            source = self.write([f.changed(frame, *edits)])
            for asked in ("departure", "dropout", "any"):
                self.assertIn("summary: 1", self.check(source, "-fail_on", asked, fails=asked in (kind, "any")))

    def test_it_does_not_check_a_new_encoding_by_mistake(self):
        self.assertIn("-c copy", self.ffmpeg("-i", self.write(f.clip("525")), "-f", "dv_check", "-", fails=True).log)

    def test_tapes(self):
        good = sample("dv/sony_good_quality.dv")
        self.assertEqual(self.findings(good), {})
        self.assertLessEqual({"header", "as", "audio_lock"},
                             {rule for _, _, rule in self.findings(good, "-standard", "st314m")})
        self.assertEqual(self.findings(sample("dv/sony_head_clog.dv"))[0, "dropout", "concealed"], 810)
