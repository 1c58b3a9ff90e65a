"""Captions, camera data and the track number."""

import random

from dv import frames as f
from dv import tapes as t
from harness import sample

# A pop-on caption that says HI, then its erasure.
PAIRS = "9420 9470 c849 942f 8080 8080 942c 8080".split()
BURN_IN = ["acq.timecode", "acq.summary"]


def captioned():
    return [f.changed(frame, *f.everywhere(f.vs, f"65{pair}8080", skip=25))
            for frame, pair in zip(t.recording(len(PAIRS)), PAIRS)]


class Captions(f.DVCase):
    def triplets(self, source):
        return self.ffmpeg("-f", "lavfi", "-i", f"movie={source}[out0+subcc]", "-map", "0:s", "-c", "copy",
                           "-f", "data", "-").data.hex()

    def assert_pairs(self, source, pairs):
        self.assertEqual(self.triplets(source), "".join(f"fc{pair}fd8080" for pair in pairs))

    def test_a_real_tape(self):
        (self.dir / "real.mov").symlink_to(sample("dv/captions.mov"))
        self.assert_pairs("real.mov",
                          "9420 9420 9476 9476 9723 9723 9137 9137 9137 9137 9420 9420 942c 942c 942f".split())

    def test_scc_and_srt(self):
        self.ffmpeg("-f", "lavfi", "-i", f"movie={self.write(captioned())}[out0+subcc]", "-map", "0:s", "-c", "copy",
                    "out.scc", "-map", "0:s", "out.srt")
        self.assertIn("9420 9470 c849 942f",
                      " ".join(w for w in (self.dir / "out.scc").read_text().split() if len(w) == 4))
        self.assertIn("HI", (self.dir / "out.srt").read_text())

    def test_encoders_and_rewrite_packs_keep_them(self):
        source = self.write(captioned())
        self.ffmpeg("-i", source, "-c:v", "mpeg2video", "-an", "out.ts", "-c", "copy", "-rewrite_packs", "1", "new.dv")
        self.ffmpeg("-i", "out.ts", "-preset", "fast", "-pix_fmt", "yuv422p", "-timecode", "01:00:00:00", "back.dv",
                    "-preset", "fast", "-pix_fmt", "yuv411p", "-a53cc", "0", "none.dv")
        for name in ("out.ts", "new.dv", "back.dv"):
            self.assert_pairs(name, PAIRS)
        self.assertEqual(self.triplets("none.dv"), "")
        self.assertEqual(self.findings("back.dv"), {})
        self.assertEqual(self.decoded("back.dv")[1]["tags"]["dv.timecode"], "01:00:00:01")

    def test_copies_are_outvoted_and_the_last_one_counts(self):
        frames = captioned()
        frames[0] = f.changed(frames[0], (f.vs(0) + 25, "65c1c18080"))
        frames[1] = t.blank(bytearray(frames[1]), t.VAUX[45:])
        self.assert_pairs(self.write(frames), PAIRS)

    def test_noise_is_no_caption_and_no_camera_data(self):
        chance = random.Random(1)
        frames = [t.blank(frame, t.VAUX[:3]) for frame in t.recording(4)]
        for s in range(10):
            t.put(frames[0], f.vaux(s, 15), bytes.fromhex("65c1c1c1c1" + t.CAMERA) + chance.randbytes(57))
            t.put(frames[1], f.vs(s) + 25, bytes.fromhex("6541414141"))
        t.put(frames[2], f.vs(3) + 25, bytes.fromhex("65c1c1c1c1"))
        self.assertEqual(self.triplets(self.write(frames)), "")
        self.assertEqual([key for key in self.decoded("in.dv")[0]["tags"] if key.startswith("acq.")], BURN_IN)


class Camera(f.DVCase):
    def values(self, source):
        return [{key: value for key, value in frame["tags"].items()
                 if (key.startswith("acq.") or "focus" in key) and key not in BURN_IN}
                for frame in self.decoded(source)]

    def test_real_tapes(self):
        for name, iris, gain in (("good_quality", "1.5", "18"), ("subcode_errors", "16", "0")):
            self.assertEqual(self.values(sample(f"dv/sony_{name}.dv"))[0], {
                "acq.f_number": iris, "acq.gain_db": gain, "acq.shutter_time_s": "1/100", "acq.stabilizer": "on",
                "acq.exposure_mode": "full_auto", "acq.white_balance_mode": "auto"})

    def test_every_field_and_none(self):
        frames = [f.changed(frame, (f.vaux(0, 0), packs)) for frame, packs in
                  zip(t.recording(2), ("70cc4064bd71ffbf19257fffff0681", "70ffffffff71ffffffff7fffffffff"))]
        self.assertEqual(self.values(self.write(frames)), [{
            "acq.f_number": "2.8", "acq.exposure_mode": "manual", "acq.gain_db": "-3",
            "acq.white_balance_mode": "preset", "acq.lighting_preset": "daylight", "acq.focus_distance_m": "1.5",
            "dv.focus_mode": "manual", "acq.stabilizer": "off", "acq.focal_length_equiv_mm": "120",
            "acq.electrical_extender_pct": "250", "acq.shutter_time_s": "1/60"}, {}])


class Track(f.DVCase):
    def tracks(self, source):
        return [frame["tags"].get("dv.track_number") for frame in self.decoded(source)]

    def test_real_tapes(self):
        self.assertEqual(self.tracks(sample("dv/sony_good_quality.dv")), ["770", "780", "790", "800", "810"])
        self.assertEqual(self.tracks(sample("dv/captions.mov"))[:15], [str(1019790 + 15 * n) for n in range(15)])
        self.assertEqual(set(self.tracks(sample("dv/qt_dvcpro-pal-interlaced.mov"))), {None})

    def test_two_sequences_of_wide_tracks_give_no_wrong_number(self):
        frame = bytearray(self.copy(sample("dv/captions.mov"), "-an", "-frames:v", "1"))
        pairs = [t.lose_subcode(frame[:], t.SUBCODE[:12 * s] + t.SUBCODE[12 * s + 24:]) for s in range(9)]
        self.assertLessEqual(set(self.tracks(self.write(pairs))), {"1019790", None})

    def test_three_sequences_are_enough_and_encoders_have_none(self):
        frames = t.recording(2)
        t.lose_subcode(frames[0], t.SUBCODE[:84])
        t.lose_subcode(frames[1], t.SUBCODE[:96])
        self.assertEqual(self.tracks(self.write(frames + f.clip("525")[:1])), ["1000", None, None])
