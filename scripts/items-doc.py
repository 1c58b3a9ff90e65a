#!/usr/bin/env python3
"""Usage: scripts/items-doc.py [BUILD]

Prints docs/items.md with its tables made anew from libacq's item table. Needs `make test-programs`.
"""

import itertools
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MARK = "The rest of this page is made by `scripts/items-doc.py` from `libacq/src/rdd18_items.h`.\n"
TITLES = {
    "lens": "Lens unit", "camera": "Camera unit", "gps": "GPS", "camcorder": "Sony camcorder", "look": "Sony look",
    "cooke": "Cooke /i", "imager": "Sony imager", "oss": "Sony lens stabiliser", "gyro": "Sony gyro",
    "accel": "Sony accelerometer", "posture": "Sony posture", "distortion": "Sony distortion",
    "breathing_lens": "Sony breathing: the lens", "breathing_frame": "Sony breathing: the frame",
    "breathing": "Sony breathing: compensation", "canon_lens": "Canon lens", "canon_camera": "Canon camera",
    "slate": "Slate",
}


def tables(build: Path) -> str:
    table = subprocess.run([build / "tests/libacq/values", "--table"], check=True, capture_output=True, text=True)
    lines = []
    first_with: dict[str, str] = {}
    for name_of_set, rows in itertools.groupby((row.split("\t") for row in table.stdout.splitlines()), lambda r: r[0]):
        lines += ["", f"## {TITLES[name_of_set]} (`{name_of_set}`)", "", "| Name | Tag | Meaning | Values |",
                  "|---|---|---|---|"]
        for _, tag, name, _, meaning, takes in rows:
            if len(takes) > 120 and first_with.setdefault(takes, name) != name:
                takes = f"as `{first_with[takes]}`"
            lines.append(f"| `{name}` | {tag} | {meaning} | {takes} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    introduction = (ROOT / "docs/items.md").read_text().partition(MARK)[0]
    print(introduction + MARK + tables(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build"), end="")
