"""Ordinary commands, put together at random: inputs of every kind, cuts, filters, sound and outputs."""

import random

from fftools.coded import ENCODE, NO_CODE, CodedCase
from mxf.mxf_file import Mxf
from write.counting import SOUND, caption, captions

COUNT = 40
RATES = ("25", "25", "50", "24000/1001", "30000/1001")
CLOSE_UP = ",setpts=N/({rate})/TB,fps={rate}"
FILTERS = ("reverse", "shuffleframes=1 2 0", "trim=start_frame=7" + CLOSE_UP,
           "select=not(between(n\\,5\\,11))" + CLOSE_UP, "loop=1:6:3" + CLOSE_UP, "tpad=start=5:color=white",
           "tpad=stop=4:stop_mode=clone", "fps=25", "fps=30000/1001", "yadif=1,fps=50", "setpts=2*PTS,fps=25")
# Options, and a pattern for the files that they write
OUTPUTS = (
    (("o.mov",), "o.mov"), (("-movflags", "+faststart", "o.mp4"), "o.mp4"), (("o.mxf",), "o.mxf"), (("o.ts",), "o.ts"),
    (("-f", "fifo", "-fifo_format", "mpegts", "o.ts"), "o.ts"), (("-f", "tee", "o.mov|o.ts"), "o.*"),
    (("-f", "segment", "-segment_time", "0.5", "-reset_timestamps", "1", "o%d.mov"), "o*.mov"),
    (("-hls_time", "0.5", "o.m3u8"), "o*.ts"),
)


class RandomJobs(CodedCase):
    def clip_of(self, rng, rate, first=0):
        return self.coded_clip(rng.choice(["mov", "system", "anc"]), range(first, first + COUNT), "-timecode",
                               "10:00:00:00", rate=rate)

    def own(self, rng, rate):
        carrier = rng.choice(["mov", "system", "gc", "anc", "klv", "st2038"])
        return ["-i", self.coded_clip(carrier, range(COUNT), rate=rate)], "0:d"

    def with_gaps(self, rng, rate):
        self.ffmpeg("-i", self.clip_of(rng, rate), "-vf", "select=lt(mod(n\\,10)\\,7)", "-fps_mode", "vfr", *ENCODE,
                    "gaps.mov")
        return ["-i", "gaps.mov"], "0:d"

    def separate(self, rng, rate):
        original = self.clip_of(rng, rate)
        whole, part = ("-map_metadata", "-1"), ("-vf", "trim=start_frame=9,setpts=PTS-STARTPTS", "-r", rate)
        self.ffmpeg("-i", original, "-dn", *rng.choice([whole, part]), *ENCODE, "proxy.mov", "table.csv")
        return ["-i", "proxy.mov", "-i", rng.choice([original, "table.csv"])], "1:d"

    def listed(self, rng, rate):
        carrier = rng.choice(["mov", "system", "anc"])
        names = [self.coded_clip(carrier, range(first, first + 18), rate=rate) for first in (0, 500)]
        (self.dir / "list").write_text("".join(f"file {name}\n" for name in names))
        return ["-f", "concat", "-i", "list"], "0:d"

    def compose(self, rng, inputs, rate, outputs):
        """The options that do not concern metadata, and the pattern of the files written."""
        output, pattern = rng.choice(outputs)
        is_uneven, after = "gaps.mov" in inputs, rng.choice([(), (), ("-t", "0.5"), ("-frames:v", "13")])
        inputs = [*rng.choice([(), (), ("-ss", "0.13"), ("-ss", "0.04", "-t", "0.5")]), *inputs]
        if rng.random() < 0.3 and not is_uneven:
            video = ("-c:v", "copy")
        else:
            chain = rng.sample(FILTERS, rng.randrange(3)) + ["fps={rate}"] * is_uneven
            video = ("-vf", ",".join(chain or ["null"]).format(rate=rate), *ENCODE)
        if rng.random() < 0.25:
            after = ("-map", f"{inputs.count('-i')}:a", "-c:a", "pcm_s16le" if pattern == "o.mxf" else "aac",
                     "-shortest")
            inputs += "-t", "9", *SOUND
        return [*inputs, "-map", "0:v", *video, *after], output, pattern

    def write(self, *command, pattern):
        for old in self.dir.glob("o*"):
            old.unlink()
        self.ffmpeg(*command)
        return {path.name: self.codes(path.name) for path in sorted(self.dir.glob(pattern))}

    def values(self, name):
        if name.endswith(".mxf"):
            return self.counted(name, "anc" if Mxf(self.read(name)).has_anc_track else "system")
        if name.endswith(".ts"):
            return self.counted(name, "klv" if b"KLVA" in self.read(name) else "st2038")
        return self.counted(name, "mov")

    def run_jobs(self, seeds):
        for seed in seeds:
            rng = random.Random(seed)
            rate = rng.choice(RATES)
            inputs, data = rng.choice([self.own, self.own, self.with_gaps, self.separate, self.listed])(rng, rate)
            options, output, pattern = self.compose(rng, inputs, rate, OUTPUTS)
            with self.subTest(seed=seed, command=" ".join([*options, "-map", data, *output])):
                plain = self.write(*options, *output, pattern=pattern)
                self.assertEqual(self.write(*options, "-map", data, *output, pattern=pattern), plain)
                for name, codes in plain.items():
                    self.assertEqual(self.values(name), [None if code == NO_CODE else code for code in codes])

    def test_each_picture_has_its_own_values(self):
        self.run_jobs(range(30))

    def test_each_picture_has_its_own_values_with_further_seeds(self):
        self.run_jobs(range(30, 60))

    def test_each_picture_has_its_own_captions(self):
        for name in ("in.mxf", "in.ts"):
            self.ffmpeg(*self.bars("bars.yuv", range(COUNT)), *self.words([[caption(n)] for n in range(COUNT)]), "-map",
                        "0", "-map", "1", *ENCODE, name)
        for seed in range(30):
            rng = random.Random(seed)
            inputs = ["-i", rng.choice(["in.mxf", "in.ts"])]
            outputs = [output for output in OUTPUTS if output[1].endswith(("ts", "mxf"))]
            options, output, pattern = self.compose(rng, inputs, "25", outputs)
            with self.subTest(seed=seed, command=" ".join([*options, *output])):
                plain = self.write(*options, *output, pattern=pattern)
                self.assertEqual(self.write(*options, "-map", "0:d", *output, pattern=pattern), plain)
                codes = sum(plain.values(), [])
                found = [captions(packets) for name in plain for packets in self.ancillary(name)]
                self.assertEqual(found, [[] if code in (NO_CODE, *codes[:n]) else [code] for n,
                                         code in enumerate(codes)])
