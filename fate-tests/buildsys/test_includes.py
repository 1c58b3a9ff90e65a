"""make lint fails on an include that points the wrong way."""

from buildsys.sandbox import Sandbox
from harness import peer

WRONG = {
    "libacq/src/a.c": ('"libavutil/mem.h"', "<libavcodec/packet.h>", '"config.h"', '"../../libavcodec-ext/acq/a.h"'),
    "libavcodec-ext/bsf/a.h": ('"libavformat/avio.h"', '"libavformat/ext/common/a.h"', "ACQ_FORMAT_INTERNAL_H"),
    "libavformat-ext/common/a.c": ('"../read/a.h"', '"../write/a.h"', '"../mxf/a.h"'),
    "libavformat-ext/read/a.c": ('"../write/a.h"', '"libavformat/ext/mov/a.h"'),
    "libavformat-ext/dv/check/a.c": ('"../../mxf/a.c"', '"fftools/ffmpeg.h"', '"fftools/ext/a.h"'),
}
RIGHT = {
    "libacq/src/a.c": ("<string.h>", '"acq/klv.h"'),
    "libavcodec-ext/bsf/a.h": ('"../acq/a.h"', '"libavcodec/bsf.h"', '"acq/klv.h"'),
    "libavformat-ext/read/a.c": ('"../common/a.h"', '"libavcodec/ext/acq/a.c"', "ACQ_FORMAT_INTERNAL_H"),
    "libavformat-ext/dv/check/a.c": ('"../a.h"', '"../../write/a.h"', '"libavformat/mux.h"'),
    "fftools-ext/a.c": ('"fftools/ffmpeg.h"', '"libavformat/ext/tables/a.h"'),
}


class Includes(Sandbox):
    def lint(self, includes, fails):
        for name, targets in includes.items():
            (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
            (self.dir / name).write_text("".join(f"#include {target}\n" for target in targets))
        for linter in ("clang-format", "clang-tidy", "gcc"):
            self.stand_in(linter, "")
        self.execute(peer("git"), "init")
        return self.shell("scripts/lint.sh", *includes, fails=fails)

    def test_each_wrong_one_is_named(self):
        log = self.lint(WRONG, fails=True).log
        places = [line.partition(": ")[0] for line in log.splitlines() if "must not" in line]
        self.assertCountEqual(places, [f"{name}:{n + 1}" for name in WRONG for n in range(len(WRONG[name]))])

    def test_those_that_point_down_pass(self):
        self.assertEqual(self.lint(RIGHT, fails=False).text, "lint: clean\n")
