"""No files of the metadata's road call one another in a circle."""

import graphlib

from harness import BUILD, Case, ROOT, peer

FOLDERS = ("fftools-ext", *("libavformat-ext/" + name for name in "common read write tables raw tracking".split()))


class Layers(Case):
    def test_calls_point_one_way(self):
        owners, needs = {}, {}
        for source in (path for folder in FOLDERS for path in (ROOT / folder).glob("*.c")):
            name = str(source.relative_to(ROOT))
            built = BUILD / "obj" / name.replace("-ext", "/ext").replace(".c", ".o")
            for line in self.execute(peer("nm"), "-P", built).text.splitlines() if built.exists() else ():
                symbol, kind, *_ = line.split()
                if kind == "T":
                    owners[symbol] = name
                elif kind == "U":
                    needs.setdefault(name, set()).add(symbol)
        calls = {name: {owners[symbol] for symbol in symbols if symbol in owners} for name, symbols in needs.items()}
        self.assertGreater(len(list(graphlib.TopologicalSorter(calls).static_order())), 60)
