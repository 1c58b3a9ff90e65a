"""The item reference is current, and the manuals' commands and example work."""

import sys

from harness import BUILD, ROOT, has_sanitizer, is_windows, manual, peer
from acq.clips import ClipCase
from libacq.sets import iso


class Docs(ClipCase):
    def test_reference_is_current(self):
        self.assertEqual(self.execute(sys.executable, ROOT / "scripts/items-doc.py", BUILD).text,
                         (ROOT / "docs/items.md").read_text())

    def test_commands(self):
        for name in "clip.mxf", "clip.mp4":
            self.clip(name, [iso(100), iso(200)])
        for page in "items.md", "acq-metadata.md", "raw-rdd18.md", "exr.md":
            manual.shell(self, "".join(manual.blocks(f"docs/{page}")))
        self.assertEqual([tags["acq.lens"] for tags in self.tags("manual.mxf")], ["Zeiss Planar"] * 2)
        self.assertEqual([tags["acq.iso"] for tags in self.tags("out.mxf")], ["100", "200"])
        self.assertIn(b",200", self.read("lens.csv"))

    def test_example(self):
        if has_sanitizer():
            self.skipTest("the library needs the sanitizer's run time")
        if is_windows():
            self.skipTest("the library is for Windows")
        self.write("example.c", manual.blocks("docs/libacq.md", "c")[0].encode())
        self.execute(peer("cc"), "-I", BUILD / "include", "example.c", "-L", BUILD / "lib", "-lacq",
                     f"-Wl,-rpath,{BUILD}/lib", "-o", "example")
        self.assertEqual(self.execute("./example").text, "f_number=5.6\ngain_db=-3\n")
