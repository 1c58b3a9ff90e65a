"""dv_merge."""

import itertools
import os
import random
import re

from dv import frames as f
from dv import tapes as t
from harness import sample

SEEDS = int(os.environ.get("SEEDS", 12))
LATER = t.DAY.replace(day=18)


def copies(frames):
    return [bytearray(frame) for frame in frames]


def add_noise(frame, blocks):
    for at in blocks:
        t.put(frame, at + 3, random.Random(at).randbytes(75) + b"\x12\x34")


def misstate_system(frame, headers):
    for at in headers:
        frame[at + 3] |= 0x80


def still(frames):
    for frame in frames:
        for at in t.VIDEO:
            frame[at:at + 80] = frames[0][at:at + 80]
    return frames


def unnumbered(frames):
    return [t.lose_subcode(frame) for frame in copies(frames)]


def doubts(log):
    """How many frames the merge could not place, and the first of them."""
    found = re.search(r"Could not place (\d+) frames for certain; the first is frame (\d+),", log)
    return found and tuple(map(int, found.groups()))


def random_tape(chance):
    """Time code restarts, and track numbers or the date may be lacking."""
    has_tracks, has_date, frames = chance.random() < 0.7, chance.random() < 0.7, []
    for scene in range(chance.randint(1, 3)):
        rate, four = chance.choice(((48000, False), (32000, True)))
        frames += t.recording(chance.randint(7, 11), rate, four=four,
                              timecode=chance.choice((0, 0, 1800 * scene + 900)),
                              track=10 * len(frames) if has_tracks else None, seed=scene,
                              when=t.DAY.replace(day=1 + scene) if has_date else None)
    return frames


def damage(chance, versions):
    """Every part stays good in one version, though no version need stay whole."""
    def shared_out(places):
        keepers = {at: chance.randrange(len(versions)) for at in places}
        return [(frame, [at for at in places if keepers[at] != i]) for i, frame in enumerate(versions)]

    blocks = [s * f.SEQUENCE + 80 * i for s in range(10) for i in (3, 4, 5)]
    for frame, places in shared_out(chance.sample(t.VIDEO, chance.choice((0, 9, 400)))):
        t.lose_video(frame, places)
    for frame, places in shared_out(chance.sample(t.AAUX, chance.choice((0, 3, 40)))):
        t.lose_sound(frame, places, chance.choice((None, b"\x7f\x12" * 36)))
    for frame, places in shared_out(chance.sample(t.SUBCODE, chance.choice((0, 60, 120)))):
        t.lose_subcode(frame, places)
    for frame, places in shared_out(chance.sample(blocks, chance.choice((0, 2, 30)))):
        if chance.random() < 0.5:
            add_noise(frame, places)
        else:
            t.blank(frame, [at + 3 + 5 * i for at in places for i in range(15)])
    for frame, places in shared_out([s * f.SEQUENCE for s in range(10)] * (chance.random() < 0.2)):
        misstate_system(frame, places)


def random_captures(chance, tape):
    """Each overlaps the next by five frames or more, and none is without the ends of that overlap."""
    count = chance.randint(2, 3)
    cuts = sorted(chance.randint(0, len(tape) - 5) for _ in range(count - 1))
    spans = [range(chance.randint(0, cuts[i - 1]) if i else 0,
                   chance.randint(cuts[i] + 5, len(tape)) if i < count - 1 else len(tape)) for i in range(count)]
    captures = [[] for _ in spans]
    for n, frame in enumerate(tape):
        having = [i for i, span in enumerate(spans) if n in span]
        is_landmark = any(n in (cut, cut + 4) for cut in cuts)
        if len(having) > 1 and not is_landmark and chance.random() < 0.2:
            having.remove(chance.choice(having))
        versions = copies([frame] * len(having))
        damage(chance, versions)
        if len(having) > 1 and not is_landmark and chance.random() < 0.15:
            versions[1][:] = frame
            t.lose_subcode(t.blank(versions[0], t.VAUX + t.AAUX))
        for i, version in zip(having, versions):
            captures[i] += [version] * chance.choice((1,) * 9 + (2,))
    return chance.sample(captures, count)


class Merge(f.DVCase):
    def source(self, captures):
        return "|".join(self.write(frames, f"pass{i}.dv") for i, frames in enumerate(captures))

    def merge(self, source, *before, **how):
        return self.ffmpeg("-v", "info", *before, "-f", "dv_merge", "-i", source, "-c", "copy", "-f", "dv", "-", **how)

    def assert_merges(self, captures, tape):
        result = self.merge(self.source(captures))
        got = f.split(result.data, "525")
        self.assertEqual([tape.index(frame) if frame in tape else None for frame in got], list(map(tape.index, tape)))
        return result.log

    def test_random_captures_give_the_tape(self):
        for seed in sorted({*range(SEEDS), 182}):
            with self.subTest(seed):
                chance = random.Random(seed)
                tape = random_tape(chance)
                self.assertIn("Left in 0 frames", self.assert_merges(random_captures(chance, tape), tape))

    def assert_doubts(self, captures, length, expected):
        result = self.merge(self.source(captures), "-v", "warning")
        self.assertEqual((len(result.data) // 120000, doubts(result.log)), (length, expected))
        return result.log

    def test_a_later_capture_corrects_a_guess_at_the_order(self):
        """Nothing in the first two says whether the frames without subcode come before the new scene's first."""
        tape = t.recording(4, timecode=0, track=None) + t.recording(5, track=None, seed=1)
        lost = [t.blank(frame, t.VAUX + t.AAUX) for frame in unnumbered(tape)]
        for middle in ([lost[5], tape[6]], lost[5:7], [lost[5], lost[5], tape[6]]):
            for captures in itertools.permutations([tape[:5], tape[:4] + middle + tape[7:], tape[2:]]):
                self.assertIsNone(doubts(self.assert_merges(captures, tape)))

    def test_a_repeat_without_subcode_goes_though_another_capture_was_paired_with_it(self):
        tape = t.recording(6)
        lost = unnumbered(tape)
        self.assert_merges([tape[:3] + lost[3:4] + tape[3:], tape[:3] + lost[3:5] + tape[5:]], tape)
        self.assertIsNone(doubts(self.assert_merges([lost[:3] + lost[2:]] * 2, lost)))

    def test_frames_without_subcode_in_a_still_silent_picture(self):
        tape = still(t.recording(8, silent="all"))
        lost = unnumbered(tape)
        self.assertIsNone(doubts(self.assert_merges([tape[:3] + lost[3:5] + tape[5:], tape], tape)))
        self.assert_doubts([tape[:3] + lost[3:5] + tape[5:], tape[:2]], 8, None)
        with self.subTest("either of two frames"):
            log = self.assert_doubts([tape, tape[:3] + lost[4:5] + tape[5:]], 8, (1, 3))
            self.assertIn("frame 3, at 0.100 s", log)
        with self.subTest("a frame that the other capture lacks, or one that it has"):
            self.assert_doubts([tape[:3] + tape[4:], tape[:3] + lost[3:4] + tape[5:]], 7, (1, 3))
        with self.subTest("one frame twice, or two frames"):
            self.assert_doubts([tape[:3] + lost[3:4] + tape[5:], tape[:3] + lost[4:5] + tape[5:]], 7, (1, 3))
        with self.subTest("a repeat, or the next frame"):
            self.assert_doubts([tape + lost[7:], tape], 9, (1, 8))

    def test_captures_without_time_code(self):
        tape = unnumbered(t.recording(12))
        self.assertIsNone(doubts(self.assert_merges([tape[:4] + tape[3:9], tape[:5] + tape[6:]], tape)))
        with self.subTest("each lacks a frame at one place"):
            self.assert_doubts([tape[:4] + tape[5:], tape[:5] + tape[6:]], 12, (2, 4))
        with self.subTest("a passage played again"):
            self.assert_doubts([tape[:9] + tape[2:], tape], 19, (8, 8))
        silent = unnumbered(t.recording(6, silent="all"))
        with self.subTest("repeats, or a picture that is held"):
            self.assert_doubts([silent[:3] + silent[2:], silent], 6, (1, 2))
            self.assert_doubts([silent[:3] + silent[2:3] + silent[2:], silent], 8, (3, 2))

    def test_a_frame_for_which_the_time_code_has_no_room(self):
        tape = t.recording(6)
        self.assert_doubts([tape[:3] + unnumbered(t.recording(1, seed=1)) + tape[3:], tape], 7, (1, 3))

    def test_what_is_repaired_and_what_is_left(self):
        tape = t.recording(5)
        a, b = copies(tape[:4]), copies(tape[1:])
        t.lose_sound(t.lose_video(a[1], t.VIDEO[:7]), t.AAUX[:2])
        t.lose_video(b[0], t.VIDEO[6:8])
        t.blank(a[2], t.VAUX[:45])
        t.lose_video(tape[1], t.VIDEO[6:7])
        log = self.assert_merges([a, b[:2] + b[1:]], tape)
        self.assertIn("'pass0.dv': frames 0 to 3, 0 missing, 0 repeated; 7 bad macro blocks, 72 bad audio samples, "
                      "2 lost packs", log)
        self.assertIn("'pass1.dv': frames 1 to 4, 0 missing, 1 repeated; 2 bad macro blocks", log)
        self.assertIn("Merged 5 frames, and repaired 2. Left in 1 frames: 1 bad macro blocks, 0 bad audio", log)
        frames = self.probe("-f", "dv_merge", "-select_streams", "v", "-show_frames", "pass0.dv|pass1.dv")["frames"]
        keys = "captures", "repaired_macroblocks", "repaired_audio_blocks", "repaired_packs"
        self.assertEqual([[frame["tags"]["dv." + key] for key in keys] for frame in frames[:3]],
                         [["1", "0", "0", "0"], ["1 2", "6", "2", "0"], ["1 2", "0", "0", "7"]])

    def test_a_whole_segment_goes_before_its_pieces(self):
        tape = t.recording(2)
        a, b = copies(tape), copies(tape)
        t.lose_video(a[0], t.VIDEO[:1])[t.VIDEO[1] + 70] ^= 1
        t.lose_video(b[0], t.VIDEO[100:200])
        self.assert_merges([a, b], tape)

    def test_a_stale_time_code_is_no_repeat(self):
        tape = t.recording(5, track=None)
        a = copies(tape)
        t.lose_subcode(a[2])[80:240] = tape[1][80:240]
        t.lose_video(a[2], t.VIDEO)
        self.assert_merges([a, tape], tape)
        self.assertEqual(len(self.merge(self.source([a, a])).data), 5 * 120000)

    def test_a_passage_that_was_played_again_repairs_the_first_playing(self):
        tape = t.recording(10)
        first = t.edited(copies(tape[:3] + tape[4:7]), 4, t.lose_video, t.VIDEO[:50])
        self.assert_merges([first + tape[3:], tape[:2]], tape)

    def test_a_replay_of_long_ago_repairs_a_single_capture(self):
        tape = t.recording(280)
        first = t.edited(copies(tape[:3] + tape[4:275]), 4, t.lose_video, t.VIDEO[:50])
        self.ffmpeg("-i", self.write(first + tape[2:8] + tape[275:]), "-c", "copy", "in.avi")
        for source in ("in.dv", "in.avi"):
            self.assert_same(self.merge(source).data, b"".join(tape))

    def test_captures_that_abut_or_leave_a_gap_are_joined(self):
        for track in (1000, None):
            tape = t.recording(14, track=track)
            for captures in itertools.permutations([tape[:4], tape[4:7], tape[9:]]):
                log = self.assert_merges(captures, tape[:7] + tape[9:])
                self.assertIn("gap of 2 frames", log)
                self.assertIn("2 frames are missing from every capture", log)
            self.assert_merges([tape[:4] + tape[9:], tape[4:9]], tape)
        restarted = t.recording(4, timecode=0, track=1050, when=LATER, seed=1)
        self.assert_merges([restarted, t.recording(4)], t.recording(4) + restarted)

    def test_still_cards_that_differ_a_little_are_scenes_of_their_own(self):
        tape = []
        for card in range(3):
            frames = still(t.recording(5, silent="all", timecode=0, track=None, when=None))
            for frame in frames:
                frame[t.VIDEO[20] + 30] = card
            tape += frames
        odd = copies(tape)
        for frame in odd:
            frame[t.VIDEO[700] + 30] ^= 1
        for captures in ([tape], [tape, tape], [tape[:12], tape[6:]], [tape[6:], tape[:12]], [odd, tape, tape]):
            self.assert_merges(captures, tape)

    def test_a_third_capture_bridges_two_and_restarts_do_not_mislead(self):
        tape = t.recording(6, timecode=0, track=None) + t.recording(6, timecode=0, track=None, when=LATER, seed=1)
        self.assert_merges([tape[8:], tape[:4], tape[3:9]], tape)

    def test_scenes_that_differ_only_in_sound_stay_apart(self):
        tape = [frame for seed in (0, 1) for frame in t.recording(6, timecode=0, track=None, when=None, seed=seed)]
        self.assert_merges([tape[:9], tape[4:]], tape)

    def test_one_picture_that_recurs_is_no_overlap(self):
        tape = t.recording(12)
        first = t.edited(copies(tape[:5]), 2, t.lose_subcode)
        t.blank(first[2], t.AAUX)
        self.assertIn("gap of 2 frames", self.assert_merges([first, tape[7:]], first + tape[7:]))
        self.assert_merges([first, tape[7:], tape[1:9]], tape)

    def test_blank_tape_is_paired_by_position(self):
        tape = t.recording(8)
        for frame in tape[2:6]:
            t.lose_subcode(t.lose_sound(t.lose_video(t.blank(frame, t.VAUX), t.VIDEO), t.AAUX))
        self.assertIsNone(doubts(self.assert_merges([tape[:7], tape[1:]], tape)))
        self.assert_doubts([tape[:3] + tape[4:], tape], 8, (3, 2))

    def test_repeats_without_subcode_do_not_leak_into_a_quiet_scene(self):
        tape = still(t.recording(6, silent="all", track=None))
        for n, frame in enumerate(tape):
            for at in t.VIDEO[1::135]:
                frame[at + 50] = n
        repeat = t.lose_subcode(bytearray(tape[3]))
        self.assert_merges([[repeat] * 3 + tape[4:], tape], tape)
        self.assert_merges([tape, tape[:3] + [repeat] * 3], tape)

    def test_a_time_code_that_stands_still_loses_no_frame(self):
        tape = still(t.recording(6, track=None))
        for frame in tape:
            t.put_subcode(frame, 0, None, [f.BLANK] * 2)
        self.assert_merges([t.edited(copies(tape), 2, t.lose_subcode), tape[1:]], tape)

    def test_unmarked_damage_needs_a_majority(self):
        tape = t.recording(3)
        odd = copies(tape)
        odd[1][t.VIDEO[20] + 30] ^= 1
        self.assertIn("In 1 frames the captures' pictures differ", self.assert_merges([tape, odd], tape))
        self.assertNotIn("pictures differ", self.assert_merges([odd, tape, tape], tape))

    def test_stocks_dv50_with_one_pair_has_lost_no_packs(self):
        self.stock_ffmpeg("-f", "lavfi", "-i", "testsrc=720x576:d=0.12", "-f", "lavfi", "-i", "sine=r=48000:d=0.12",
                          "-ac", "2", "-pix_fmt", "yuv422p", "in.dv")
        self.assertIn("Left in 0 frames", self.merge("in.dv|in.dv").log)

    def test_real_damage(self):
        good = f.split(sample("dv/sony_good_quality.dv").read_bytes(), "525")
        lost = sample("dv/sony_drop_frame.dv").read_bytes()
        clogged = f.changed(good[1], (12000, lost[12000:24000]), (60000, lost[60000:]))
        self.assert_merges([[good[0], clogged, lost, good[3]], good[1:3] + [lost, good[4]]], good)

    def test_any_container_and_seeking(self):
        tape = t.recording(8)
        self.ffmpeg("-i", self.write(t.edited(copies(tape[:5]), 3, t.lose_video, t.VIDEO)), "-c", "copy", "a.mov")
        self.ffmpeg("-i", self.write(tape[2:6]), "-c", "copy", "b.mxf")
        source = "a.mov|b.mxf|" + self.write([t.avi_type_1(tape[5:])], "c.avi")
        self.assert_same(self.merge(source).data, b"".join(tape))
        self.assert_same(self.merge(source, "-ss", "0.1").data, b"".join(tape[3:]))

    def test_refusals(self):
        source = self.source([t.recording(3), t.recording(3, when=LATER, seed=1)])
        self.assertIn("'pass1.dv', shares no frame", self.merge(source, fails=True).log)
        self.assertIn("1 to 16 captures", self.merge("|".join(["pass0.dv"] * 17), fails=True).log)
        for other in (t.recording(3, timecode=1810, track=500), t.recording(3, timecode=9000, track=73000, when=LATER),
                      t.recording(3, timecode=1810, track=1100, when=t.DAY.replace(day=1))):
            self.assertIn("shares no frame", self.merge(self.source([t.recording(3), other]), fails=True).log)
        self.assertIn("capture 2, 'none.dv'", self.merge("pass0.dv|none.dv", fails=True).log)
        self.assertIn("not on whitelist", self.merge("pass0.dv|concat:pass0.dv", "-protocol_whitelist", "file",
                                                     fails=True).log)
        self.merge("pass0.dv|concat:pass0.dv", "-protocol_whitelist", "file,concat")
