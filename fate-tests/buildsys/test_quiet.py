"""A build shows its progress, keeps the compiler's output in a log, and shows that when it fails."""

import os
import pty
import subprocess

from buildsys.sandbox import Sandbox, clean_environment

NOISE = r"seq 600 | while read -r n; do printf 'CC\tfile%s.o\n' $n; echo file$n.c: warning: noise >&2; done"


class Quiet(Sandbox):
    def command(self, script):
        return ["scripts/quietly.sh", "log/toy.log", "the toy", "sh", "-c", script]

    def test_success_shows_progress_alone(self):
        result = self.shell(*self.command(NOISE), TOTAL=600)
        self.assertEqual(result.text.splitlines(), [f"Building the toy: file {n} of 600" for n in (1, 251, 501)])
        self.assertEqual(result.log, "")
        self.assertEqual(os.listdir(self.dir / "log"), ["toy.log"])
        self.assertEqual((self.dir / "log/toy.log").read_text().count("warning: noise"), 600)

    def test_terminal_gets_one_line(self):
        ours, theirs = pty.openpty()
        subprocess.run(self.command(r"printf 'CC\ta.o\nX86ASM\tb.o\n'"), cwd=self.dir, env=clean_environment(),
                       stdout=theirs, check=True)
        os.close(theirs)
        with open(ours, "rb") as terminal:
            self.assertEqual(terminal.readline(),
                             b"\rBuilding the toy: file 1\033[K\rBuilding the toy: file 2\033[K\r\n")

    def test_failure_shows_the_error_and_the_end(self):
        result = self.shell(*self.command(f"{NOISE}; echo 'a.c:1:2: error: oops'; {NOISE}; printf last; exit 2"),
                            fails=True)
        self.assert_says(result, "a.c:1:2: error: oops\n", "\nlast\n", "log/toy.log", "V=1")
        self.assertLess(result.log.count("\n"), 70)

    def test_verbose_shows_all(self):
        result = self.shell(*self.command(f"{NOISE}; exit 2"), fails=True, V=1)
        self.assertEqual((result.text.count("CC\t"), result.log.count("noise")), (600, 600))
