"""dv_check finds a fault wherever the three passes have put it, and nothing else."""

import random

from dv import frames as f

EOB = "0110"
AREA_BITS = (112, 112, 112, 112, 80, 80)
HEADER = "0" * 12
SEGMENTS = 270
# Bits, and the coefficients that they stand for.
CODES = [("000", 1), ("0101", 1), ("01110", 2), ("101001", 3), ("11011111", 1), ("1111110000110", 7),
         ("1111111000101111", 1), ("1111111100000000", 1), ("11111001110", 1), ("111110101101", 4)]
ILLEGAL_ESCAPES = [("1111110000101", 6), ("1111110000000", 1), ("1111111000101101", 1), ("1111111000000010", 1)]


def block(rng, bits, coefficients):
    codes = []
    while True:
        code, advance = rng.choice(CODES)
        bits, coefficients = bits - len(code), coefficients - advance
        if bits < 0 or coefficients < 0:
            return codes, coefficients + advance
        codes.append(code)


def random_blocks(rng, fault):
    """30 blocks that fit their segment, some far beyond their area."""
    room, blocks = 5 * sum(AREA_BITS) - 30 * 16 - 400, []
    for i in range(30):
        codes, spare = block(rng, min(room, rng.choice((0, 20, 60, 110, 250))), 56)
        room -= len("".join(codes))
        if i == 0 and fault == "escape":
            codes.insert(rng.randint(0, len(codes)), rng.choice(ILLEGAL_ESCAPES)[0])
        elif i == 0:
            codes += ["000"] * (spare + 7 + (fault == "overrun"))
        blocks.append(HEADER + "".join(codes) + ("" if i == 0 and fault == "overrun" else EOB))
    rng.shuffle(blocks)
    return blocks


def distribute(blocks):
    """The bytes of five macro blocks, by ST 314M 5.6."""
    bits, free = [], []

    def pour(indices, places):
        for i in indices:
            count = min(len(blocks[i]), len(places))
            for place, bit in zip(places, blocks[i]):
                bits[place] = bit
            blocks[i], places = blocks[i][count:], places[count:]
        return places

    for first in range(0, 30, 6):
        spare = []
        for i, size in enumerate(AREA_BITS, first):
            bits += "1" * size
            spare += pour([i], list(range(len(bits) - size, len(bits))))
        free += pour(range(first, first + 6), spare)
    pour(range(30), free)
    data = int("".join(bits), 2).to_bytes(5 * 76, "big")
    return [data[at:at + 76] for at in range(0, len(data), 76)]


class CheckCodes(f.DVCase):
    def test_a_fault_in_every_segment(self):
        rng = random.Random(314)
        for fault in None, "escape", "overrun":
            edits = [(f.video(segment // 27, segment % 27 * 5 + member) + 4, data) for segment in range(SEGMENTS)
                     for member, data in enumerate(distribute(random_blocks(rng, fault)))]
            found = self.findings(self.write([f.changed(f.clip("525")[0], *edits)]))
            self.assertEqual(found, {(0, "departure", fault): SEGMENTS} if fault else {})
