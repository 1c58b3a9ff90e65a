"""The scripts use nothing that only GNU's tools, or a make newer than 3.81, have. shellcheck covers the shell."""

import re
import shutil

from buildsys.sandbox import clean_environment
from harness import ROOT, Case

NOT_ON_MACOS = re.compile(r"""
    \bsed\ +(-\w+\ +)*-(\w*i|r|z)\b | \bsed\ .*'[^']*\\[|+?][^']*' | \bgrep\ +-\w*P | \bxargs\ +(-\w+\ +)*-[rd]\b
  | \b(readlink\ -f|realpath|nproc|timeout|tac|flock|stat\ -c|date\ -d|cp\ -\w*[tTu]|install\ -\w*[DtT]|head\ -n\ -)\b
  | \bfind\ .*-(printf|regextype)\b | \btar\ .*--(sort|transform|owner|mtime)\b
  | :\ *private\b | \$\(file\  | ^\.ONESHELL | ^\w+\ *(!=|::=)
""", re.VERBOSE)


class Portable(Case):
    def test_scripts(self):
        files = [ROOT / "configure", ROOT / "Makefile", *ROOT.glob("*/Makefile"), *ROOT.glob("fate-tests/*/*.sh"),
                 *ROOT.glob("scripts/**/*.sh"), *ROOT.glob("scripts/**/*.mk")]
        self.assertEqual([f"{file.name}: {line}" for file in files for line in file.read_text().splitlines()
                          if NOT_ON_MACOS.search(line) and not line.lstrip().startswith("#")], [])
        for line in ("sed -i s/a/b/ f", r"sed 's/a\|b//'", "ls | xargs -0 -r rm", "a: private B = 1", "n=$(nproc)"):
            self.assertRegex(line, NOT_ON_MACOS)

    def test_libacq_gives_apples_linker_its_own_flags(self):
        shutil.copytree(ROOT / "libacq", self.dir / "libacq", ignore=shutil.ignore_patterns("build"))
        commands = self.execute("make", "-n", "-C", "libacq", "SYSTEM=arm64-apple-darwin23", "install",
                                env=clean_environment()).text
        self.assertIn("-install_name,@rpath/libacq.1.dylib", commands)
        self.assertNotRegex(commands, r"\.so\b|soname|version-script|semantic-interposition")
