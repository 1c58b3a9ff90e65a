#!/usr/bin/env python3
"""Usage: includes.py FILE...

Fails on an include that points up the layers of docs/architecture.md, or across to another folder of the same layer.
The names are relative to the top of the project.
"""

import posixpath
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

INCLUDE = re.compile(r'\s*[#%]\s*include\s*(?:["<]([^">]+)|(\w+))')
MACROS = {"ACQ_FORMAT_INTERNAL_H": "libavformat/internal.h"}
# From the bottom up. What a pattern matches is one part.
LAYERS = (
    r"libacq/",
    r"libavutil/|libavcodec/|config\w*\.h$",
    r"libavcodec-ext/",
    r"libavformat/",
    r"libavformat-ext/common/",
    r"libavformat-ext/(read|write)/",
    r"libavformat-ext/\w+/",
    r"fftools/|libav(filter|device)/",
    r"fftools-ext/",
)


class Part(NamedTuple):
    layer: int
    name: str


def part_of(path: str) -> Part | None:
    for layer, pattern in enumerate(LAYERS):
        if match := re.match(pattern, path):
            return Part(layer, match[0])
    return None


def resolve(source: str, name: str) -> str:
    """The included file's name in this project, or in FFmpeg."""
    beside = posixpath.normpath(posixpath.join(posixpath.dirname(source), name))
    if name.startswith(".") or Path(beside).exists():
        return beside
    return re.sub(r"^(\w+)/ext/", r"\1-ext/", posixpath.normpath(name))


def faults(source: str) -> Iterator[str]:
    own = part_of(source)
    if not own:
        return
    for number, line in enumerate(Path(source).read_text(errors="replace").splitlines(), 1):
        if match := INCLUDE.match(line):
            name = match[1] or MACROS.get(match[2], "")
            other = part_of(resolve(source, name))
            if other and other != own and other.layer >= own.layer:
                yield f"{source}:{number}: {own.name} must not include {name}, from {other.name}"


def main() -> int:
    found = [fault for source in sys.argv[1:] for fault in faults(posixpath.normpath(source))]
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
