"""Takes an MXF file apart, and holds its index against where the elements really are."""

import struct
from collections import namedtuple

Klv = namedtuple("Klv", "key offset value end")

KAG = 512
PARTITION = bytes.fromhex("060e2b34020501010d01020101")
INDEX = bytes.fromhex("060e2b34025301010d01020101100100")
CP_PACK = bytes.fromhex("060e2b34020501010d01030104010100")
CP_PICTURE = bytes.fromhex("060e2b34024301010d010301040103")
GC_ELEMENT = bytes.fromhex("060e2b34025301010d0103011402")
ESSENCE = bytes.fromhex("060e2b34010201010d010301")
FILL = bytes.fromhex("060e2b34010101020301021001000000")
ANC_DESCRIPTOR = bytes.fromhex("060e2b34025301010d01010101015c00")
# The type of an essence element -> the bit by which the system pack announces it
ITEM_BITS = {5: 8, 6: 4, 7: 2, 8: 8}


def klvs(data):
    at = 0
    while at < len(data):
        assert data[at:at + 4] == b"\x06\x0e\x2b\x34", f"no key at {at}"
        start, length = at + 17, data[at + 16]
        if length & 0x80:
            start += length & 0x7f
            length = int.from_bytes(data[at + 17:start], "big")
        assert start + length <= len(data), f"the value at {at} overruns"
        yield Klv(data[at:at + 16], at, data[start:start + length], start + length)
        at = start + length


def local_items(value, tag_size=2):
    while value:
        length = int.from_bytes(value[tag_size:tag_size + 2], "big")
        assert len(value) >= tag_size + 2 + length
        yield int.from_bytes(value[:tag_size], "big"), value[tag_size + 2:tag_size + 2 + length]
        value = value[tag_size + 2 + length:]


def batch(value):
    count, size = struct.unpack(">II", value[:8])
    assert len(value) == 8 + count * size
    return [value[8 + i * size:8 + (i + 1) * size] for i in range(count)]


def without_marker(sets):
    return b"".join(sets[klv.offset:klv.end] for klv in klvs(sets) if klv.key != FILL)


class Unit:
    """A content package. Offsets count in the essence stream."""

    def __init__(self, offset, pack):
        self.offset, self.elements = offset, []
        self.stated_items, self.items = pack[0] & 0x0e, 0
        self.timecode = pack[41:45][::-1].hex(":")
        self.system = self.gc = b""
        self.anc = None

    def add(self, klv, offset):
        if klv.key.startswith(CP_PICTURE):
            blocks = list(local_items(klv.value, 1))
            assert len(blocks) == klv.key[15] and all(kind == 0x88 and len(list(klvs(b))) == 1 for kind, b in blocks)
            self.system += without_marker(b"".join(block for _, block in blocks))
        elif klv.key.startswith(GC_ELEMENT):
            assert (klv.key[14] == 1) == (klv.key[15] == 0)
            self.gc += without_marker(dict(local_items(klv.value)).get(0x0106, b""))
        elif klv.key.startswith(ESSENCE):
            assert klv.offset % KAG == 0
            self.elements.append(offset)
            self.items |= ITEM_BITS[klv.key[12] & 0x0f]
            if klv.key[12] == 0x17:
                self.anc = klv.value


class Mxf:
    """Besides its index, a file is held to what bmx and MXFDump require."""

    def __init__(self, data, check_index=True):
        self.units, self.segments, self.has_anc_track = [], {}, False
        packets = list(klvs(data))
        stream_size, base, kinds = 0, None, set()
        for i, klv in enumerate(packets):
            assert not klv.key == packets[i - 1].key == FILL, f"the fill item at {klv.offset} follows another"
            if klv.key.startswith(PARTITION) and klv.key[13] in (2, 3, 4):
                self._check_partition(packets, i, stream_size)
                base = None
            elif klv.key == INDEX:
                segment = dict(local_items(klv.value))
                kinds.add(segment[0x3f05] == bytes(4))
                self.segments[int.from_bytes(segment[0x3f0c], "big")] = segment
            elif klv.key == ANC_DESCRIPTOR:
                self.has_anc_track = True
            elif klv.key == CP_PACK:
                base = klv.offset - stream_size if base is None else base
                self.units.append(Unit(klv.offset - base, klv.value))
            elif base is not None:
                self.units[-1].add(klv, klv.offset - base)
            if base is not None:
                stream_size = klv.end - base
        assert len(kinds) < 2, "there are both constant and variable index segments"
        assert all(unit.items == unit.stated_items for unit in self.units), "a system pack is wrong about its items"
        self.stream_size = stream_size
        self.is_constant = all(segment[0x3f05] != bytes(4) for segment in self.segments.values())
        self.temporal_offsets = []
        if check_index:
            self._check_index()

    @staticmethod
    def _check_partition(packets, i, stream_size):
        this, _, _, header_size, index_size, _, body_offset, body = struct.unpack(">5QIQI", packets[i].value[8:64])
        assert this == packets[i].offset and (not body or body_offset == stream_size)
        count = struct.unpack(">I", packets[i].value[80:84])[0]
        assert len(packets[i].value) == 88 + 16 * count
        start = next(klv.offset for klv in packets[i + 1:] if klv.key != FILL) + header_size
        after = next((klv for klv in packets[i + 1:] if klv.offset >= start and klv.key not in (FILL, INDEX)), None)
        assert after.offset == start + index_size, "the partition's index byte count is wrong"

    def _check_index(self):
        position = offset = 0
        for start, segment in sorted(self.segments.items()):
            assert start == position
            unit_size = int.from_bytes(segment[0x3f05], "big")
            duration = int.from_bytes(segment[0x3f0d], "big") or len(self.units) - start
            deltas = [struct.unpack(">xBI", entry) for entry in batch(segment[0x3f09])]
            entries = [] if unit_size else batch(segment[0x3f0a])
            assert unit_size or len(entries) == duration
            for i, unit in enumerate(self.units[start:start + duration]):
                slices = [0]
                if unit_size:
                    first, offset = offset, offset + unit_size
                else:
                    order, first, *more = struct.unpack(f">b2xQ{segment[0x3f08][0]}I", entries[i])
                    self.temporal_offsets.append(order)
                    slices += more
                indexed = [first + slices[number] + delta for number, delta in deltas]
                assert indexed == [unit.offset, *unit.elements], f"edit unit {start + i}: {indexed} {vars(unit)}"
            position += duration
        assert position == len(self.units) and (not self.is_constant or offset == self.stream_size)
