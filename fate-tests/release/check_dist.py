"""make check-dist: the tarball, the package and a clone each work away from the checkout."""

import os
import shutil
from pathlib import Path

from harness import BUILD, ROOT, Case, run
from install.installation import files_in, make
from release.main_job import JOBS, build_step, check_main_job

TOY_PATCH = """--- a/libavformat/version.c
+++ b/libavformat/version.c
@@ -{line},0 +{next},1 @@
+const char av_toy_patched[] = "{text}";
"""


def product(result):
    return Path(next(line for line in result.text.splitlines() if line.endswith((".tar.gz", ".deb"))))


class Distribution(Case):
    def make_in(self, tree, *args):
        # CCACHE_BASEDIR lets a compiler cache, if there is one, see that it has built these files before.
        return build_step("make", f"JOBS={JOBS}", *args, cwd=tree, CCACHE_BASEDIR=self.dir)

    def build(self, tree):
        build_step("./configure", "--lean", f"--ffmpeg-src={BUILD}/upstream", cwd=tree)
        self.make_in(tree)

    def test_package(self):
        package = product(make("deb"))
        self.execute("dpkg-deb", "--extract", package, "root")
        root = self.dir / "root"
        for name in files_in(root):
            self.assertRegex(name, r"^opt/ffmpeg-acq/|^usr/bin/\w+-acq$|^usr/share/(doc|man/man7)/ffmpeg-acq")
        fields = run("dpkg-deb", "--field", package).text
        self.assertRegex(fields, "Depends: .*libc6")
        self.assertNotRegex(fields, "Conflicts|Replaces|Provides|Depends: .*(libav|libsw)")
        ffmpeg, ffprobe = (root / os.readlink(root / f"usr/bin/{name}-acq")[1:] for name in ("ffmpeg", "ffprobe"))
        check_main_job(self, [ffmpeg], [ffprobe])

    def test_tarball(self):
        tarball = product(make("dist"))
        self.execute("tar", "-xf", tarball)
        tree = self.dir / tarball.name.removesuffix(".tar.gz")
        self.assertEqual(product(self.make_in(tree, "dist")).read_bytes(), tarball.read_bytes())
        self.build(tree)
        self.make_in(tree, "install", f"PREFIX={self.dir}/prefix")
        shutil.rmtree(tree)
        check_main_job(self, [self.dir / "prefix/bin/ffmpeg"], [self.dir / "prefix/bin/ffprobe"])

    def test_clone_and_incremental_builds(self):
        if not (ROOT / ".git").exists():
            self.skipTest("this is not a git checkout")
        self.execute("git", "clone", ROOT.as_uri(), "clone")
        tree = self.dir / "clone"
        self.build(tree)
        check_main_job(self, [tree / "build/bin/ffmpeg"], [tree / "build/bin/ffprobe"])
        self.assertEqual(self.make_in(tree).text, "")
        self.assertNotRegex((tree / "build/log/ffmpeg.log").read_text(), r"(?m)^(CC|LD)\b")

        toy = tree / "libavformat-ext/toy"
        toy.mkdir()
        lines = (tree / "build/upstream/libavformat/version.c").read_text().count("\n")
        self.follow(tree, "libavformat.so", {toy / "toy.c": 'const char av_toy[] = "{text}";\n',
                                             toy / "toy.mk": "OBJS += ext/toy/toy.o\n"})
        self.follow(tree, "libacq.so", {tree / "libacq/src/toy.c": 'const char acq_toy[] = "{text}";\n'})
        self.follow(tree, "libavformat.so",
                    {tree / "patches/9999-toy.patch": TOY_PATCH.format(line=lines, next=lines + 1, text="{text}")})

    def follow(self, tree, library, files):
        """Adds the files, changes the first and removes them. The library must follow each step."""
        texts = ("toy-added", "toy-changed")
        for text in (*texts, None):
            for path, template in files.items():
                if not text:
                    path.unlink()
                elif "{text}" in template or not path.exists():
                    path.write_text(template.format(text=text))
            self.make_in(tree)
            self.assertLessEqual((tree / "build/log/ffmpeg.log").read_text().count("CC\t"), 1)
            content = (tree / "build/lib" / library).read_bytes()
            self.assertEqual([each for each in texts if each.encode() in content], [text] if text else [])
