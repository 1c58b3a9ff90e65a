"""Input files for the tests of formats, and readers of their output."""

import itertools
import json

from bsf.model import encode, packet, rdd18_set
from harness import Case

EXAMPLE = {1: 1, 2: 1.5, 3: 3, 4: 30, 5: 10, 6: 5}
EXAMPLE_FREED = bytes.fromhex("D1 01 F10000 FB0000 028000 FF0600 02EE00 017700 000000 000000 0000 93")
MARK = packet(0x80, 0, b"FRAME")


def sdi_frames(path):
    rows = [line.split() for line in path.read_text().splitlines()]
    return [[packet(int(did, 16), int(sdid, 16), bytes.fromhex(data), line=int(line))
             for _, did, sdid, line, data in rows]
            for _, rows in itertools.groupby(rows, lambda row: row[0])]


def lens(number, size=0):
    return rdd18_set(1, (0x8000, b"\xc0\x00"), (0x8006, number.to_bytes(2, "big")), (0x8200, bytes(size)))


def freed(camera, pan):
    message = bytes([0xd1, camera]) + (-pan * 32768).to_bytes(3, "big", signed=True) + bytes(23)
    return message + bytes([(0x40 - sum(message)) % 256])


class FormatCase(Case):
    def write(self, name, data):
        (self.dir / name).write_bytes(data)
        return name

    def words_file(self, frames, name="in.st291"):
        return self.write(name, b"".join(encode("words", [MARK, *frame]) for frame in frames))

    def table(self, *args):
        lines = self.ffmpeg(*args, "-f", "chan", "-").text.splitlines()
        return [[float(cell) for cell in line.split()] for line in lines]

    def samples(self, *args):
        return [json.loads(line) for line in self.ffmpeg(*args, "-f", "opentrackio", "-").text.splitlines()]
