"""The inputs that once broke something, and a short seeded fuzz where the build has libFuzzer."""

from pathlib import Path

import harness
from fuzz import seeds

FOUND = Path(__file__).parent / "found"
RUNS = {"rdd18": 20000, "anc": 10000, "dv_demux": 100, "dv_archive": 30, "dv_decode": 100}
OTHER_RUNS = 1500


class Fuzz(harness.Case):
    def test_kept_inputs(self):
        for folder in sorted(FOUND.iterdir()):
            with self.subTest(folder.name):
                self.execute(harness.program(f"fuzz/fuzz_{folder.name}"), *sorted(folder.iterdir()), timeout=60)

    def test_seeds_and_mutations(self):
        inputs = seeds.make(self.dir)
        self.assertEqual(sorted(inputs), seeds.TARGETS)
        has_libfuzzer = "fuzzer-no-link" in (harness.BUILD / "toolchain.mk").read_text()
        for target in seeds.TARGETS:
            program, corpus = harness.program(f"fuzz/fuzz_{target}"), self.dir / target
            seeds.write(inputs[target], corpus)
            with self.subTest(target):
                if has_libfuzzer:
                    log = self.execute(program, "-seed=1", f"-runs={RUNS.get(target, OTHER_RUNS)}", corpus).log
                    self.assertIn("Done ", log)
                else:
                    # Whole paths would overflow Windows' command line.
                    harness.run(program, *sorted(path.name for path in corpus.iterdir()), cwd=corpus)
