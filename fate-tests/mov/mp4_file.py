"""Takes an MP4 or MOV file apart."""

import struct


def boxes(data):
    """[(type, contents)]"""
    found = []
    while data:
        size, kind = struct.unpack(">I4s", data[:8])
        assert 8 <= size <= len(data), f"{kind} has size {size}"
        found.append((kind.decode("latin-1"), data[8:size]))
        data = data[size:]
    return found


def find(data, path):
    for name in path.split("/"):
        data = next((contents for kind, contents in boxes(data) if kind == name), None)
        if data is None:
            break
    return data


def table(box, columns, skip=4):
    return list(struct.iter_unpack(f">{columns}I", box[skip + 4:]))


class Track:
    def __init__(self, trak, data):
        self.box = trak
        tables = find(trak, "mdia/minf/stbl")
        self.id = int.from_bytes(find(trak, "tkhd")[12:16], "big")
        self.handler = find(trak, "mdia/hdlr")[8:12].decode()
        self.timescale = int.from_bytes(find(trak, "mdia/mdhd")[12:16], "big")
        self.durations = [duration for count, duration in table(find(tables, "stts"), 2) for _ in range(count)]
        size, count = struct.unpack(">II", find(tables, "stsz")[4:12])
        sizes = iter([size] * count if size else [row[0] for row in table(find(tables, "stsz"), 1, 8)])
        runs = table(find(tables, "stsc"), 3)
        self.samples = []
        for chunk, (offset,) in enumerate(table(find(tables, "stco"), 1), 1):
            for _ in range([count for first, count, _ in runs if first <= chunk][-1]):
                size = next(sizes)
                self.samples.append(data[offset:offset + size])
                offset += size


class Mp4:
    def __init__(self, data):
        self.data = data
        self.tracks = [Track(trak, data) for kind, trak in boxes(find(data, "moov")) if kind == "trak"]

    def track(self, handler):
        found = [track for track in self.tracks if track.handler == handler]
        assert len(found) == 1, f"{len(found)} tracks of type {handler}"
        return found[0]


def sets_of(sample):
    """The KLV packets after an rtmd sample's header. All here have 4-byte lengths."""
    start = end = int.from_bytes(sample[:2], "big")
    while sample[end:end + 4] == b"\x06\x0e\x2b\x34":
        end += 20 + int.from_bytes(sample[end + 17:end + 20], "big")
    return sample[start:end]


def timecode_of(sample):
    return "{:02}:{:02}:{:02}:{:02}".format(*struct.unpack(">BBBH", sample[13:18]))
