"""The item reference is current, and the manuals' commands and example work."""

import re
import shlex
import sys

from harness import BUILD, ROOT, has_sanitizer, peer
from acq.clips import ClipCase
from libacq.sets import iso


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)


class Docs(ClipCase):
    def test_reference_is_current(self):
        self.assertEqual(self.execute(sys.executable, ROOT / "scripts/items-doc.py", BUILD).text,
                         (ROOT / "docs/items.md").read_text())

    def test_commands(self):
        for name in "clip.mxf", "clip.mp4":
            self.clip(name, [iso(100), iso(200)])
        for page in "items.md", "acq-metadata.md", "raw-rdd18.md":
            for line in "".join(blocks(page, "sh")).splitlines():
                program, *arguments = shlex.split(line)
                self.execute(BUILD / "bin" / program, *arguments)
        self.assertEqual([tags["acq.lens"] for tags in self.tags("manual.mxf")], ["Zeiss Planar"] * 2)
        self.assertEqual([tags["acq.iso"] for tags in self.tags("out.mxf")], ["100", "200"])
        self.assertIn(b",200", self.read("lens.csv"))

    def test_example(self):
        if has_sanitizer():
            self.skipTest("the library needs the sanitizer's run time")
        self.write("example.c", blocks("libacq.md", "c")[0].encode())
        self.execute(peer("cc"), "-I", BUILD / "include", "example.c", "-L", BUILD / "lib", "-lacq",
                     f"-Wl,-rpath,{BUILD}/lib", "-o", "example")
        self.assertEqual(self.execute("./example").text, "f_number=5.6\ngain_db=-3\n")
