"""Files that a released version wrote open whole: no column and no hash changes."""

import csv
import io

from harness import Case, sample


def columns(text):
    header, *rows = csv.reader(io.StringIO(text))
    return {name: [row[index] for row in rows] for index, name in enumerate(header)}


class Released(Case):
    def expected(self, suffix):
        found = sorted(sample("../released").glob(f"*/expected/*{suffix}"))
        self.assertTrue(found)
        return [(path.parent.parent / path.stem, path.read_text()) for path in found]

    def test_tables(self):
        for path, text in self.expected(".csv"):
            with self.subTest(path.name):
                self.ffmpeg("-i", path, "-raw", "1", "out.csv")
                then, now = columns(text), columns((self.dir / "out.csv").read_text())
                self.assertEqual({name: now.get(name) for name in then}, then)

    def test_pictures_and_sound(self):
        for path, text in self.expected(".md5"):
            with self.subTest(path.name):
                hashes = self.ffmpeg("-i", path, "-map", "0:v", "-map", "0:a?", "-f", "streamhash", "-hash", "md5", "-")
                self.assertEqual(hashes.text, text)
