"""The patch series: applying it, following its changes, and make save-patch."""

from buildsys.sandbox import SOURCE, Sandbox


def patch(number, new, old=None, file="a.c"):
    return (f"Purpose.\n\n--- a/{file}\n+++ b/{file}\n@@ -{number - 1},3 +{number - 1},3 @@\n"
            f" line {number - 1}\n-{old or f'line {number}'}\n+{new}\n line {number + 1}\n")


def source_with(**lines):
    text = SOURCE
    for new, number in lines.items():
        text = text.replace(f"line {number}\n", new + "\n")
    return text


class Series(Sandbox):
    def setUp(self):
        super().setUp()
        self.file = self.tree / "a.c"
        self.first = self.dir / "patches/0100-first.patch"
        self.first.write_text(patch(10, "first"))
        self.configure(f"--ffmpeg-src={self.toy_ffmpeg()}")

    def prepare(self, fails=False):
        return self.shell("make", "prepare", fails=fails)

    def save(self, name, fails=False):
        return self.shell("make", "save-patch", f"NAME={name}", WHY="The reason.", fails=fails)

    def from_scratch(self):
        self.configure("--build-dir=fresh", "--ffmpeg-src=ffmpeg-7.1.5")
        return (self.dir / "fresh/ffmpeg/a.c").read_text()

    def test_added_changed_and_removed(self):
        second = self.dir / "patches/0200-second.patch"
        second.write_text(patch(30, "second"))
        self.prepare()
        self.assertEqual(self.file.read_text(), source_with(first=10, second=30))
        second.write_text(patch(20, "moved"))
        self.prepare()
        self.assertEqual(self.file.read_text(), source_with(first=10, moved=20))
        second.unlink()
        self.first.unlink()
        self.prepare()
        self.assertEqual(self.file.read_text(), SOURCE)

    def test_unchanged_file_is_not_written(self):
        written = self.file.stat().st_mtime_ns
        (self.dir / "patches/0200-other.patch").write_text(patch(5, "other", file="libavcodec/all.c"))
        self.prepare()
        self.assertEqual(self.file.stat().st_mtime_ns, written)

    def test_patch_that_does_not_apply(self):
        (self.dir / "patches/0200-stale.patch").write_text(patch(30, "new", old="no such line"))
        for result in (self.prepare(fails=True), self.configure(fails=True)):
            self.assert_says(result, "patches/0200-stale.patch does not apply to FFmpeg 7.1.5", "a.c", "--ffmpeg-src",
                             "docs/contributing.md")
        self.assertEqual(self.file.read_text(), source_with(first=10))

    def test_patch_for_a_missing_file(self):
        self.first.write_text(patch(10, "first", file="new.c"))
        self.assert_says(self.prepare(fails=True), "new.c", "libavcodec-ext")

    def test_unsaved_edit_is_never_overwritten(self):
        self.file.write_text(source_with(first=10, mine=30))
        self.prepare()
        self.first.write_text(patch(10, "theirs"))
        self.assert_says(self.prepare(fails=True), "unsaved edits", "make save-patch")
        self.assertEqual(self.file.read_text(), source_with(first=10, mine=30))

    def test_unsaved_edit_survives_a_change_of_ffmpeg(self):
        self.file.write_text(source_with(first=10, mine=30))
        result = self.configure(f"--ffmpeg-src={self.toy_ffmpeg('7.1.6')}", fails=True)
        self.assert_says(result, "unsaved edits", "a.c", "make save-patch")
        self.assertEqual(self.file.read_text(), source_with(first=10, mine=30))

    def test_save_as_a_new_patch(self):
        self.file.write_text(source_with(first=10, mine=30))
        self.save("0200-mine")
        saved = (self.dir / "patches/0200-mine.patch").read_text()
        self.assertTrue(saved.startswith("The reason.\n"))
        self.assertNotIn("first", saved)
        self.assertEqual(self.from_scratch(), source_with(first=10, mine=30))

    def test_save_into_an_earlier_patch(self):
        second = self.dir / "patches/0200-second.patch"
        second.write_text(patch(30, "second"))
        self.prepare()
        self.file.write_text(source_with(better=10, second=30))
        self.save("0100-first")
        self.assertTrue(self.first.read_text().startswith("Purpose.\n"))
        self.assertNotIn("second", self.first.read_text())
        self.assertEqual(second.read_text(), patch(30, "second"))
        self.assertEqual(self.from_scratch(), source_with(better=10, second=30))

    def test_save_refuses_what_it_cannot_do(self):
        self.assert_says(self.save("0200-none", fails=True), "has been edited")
        self.file.write_text(source_with(better=10))
        self.assert_says(self.save("0050-early", fails=True), "overlap a patch that comes after")
        self.assert_says(self.save("", fails=True), "NAME=")
        self.assertEqual(list(self.first.parent.iterdir()), [self.first])

    def test_size_counts_added_lines(self):
        (self.dir / "patches/0200-second.patch").write_text(patch(30, "++x;\n+\n+y;"))
        self.assertEqual(self.shell("make", "patch-size").text.split(),
                         ["1", "0100-first.patch", "3", "0200-second.patch", "4", "added", "lines"])
