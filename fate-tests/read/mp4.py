"""Adds an rtmd track to an MP4 that stock FFmpeg wrote, with its moov box last."""

import struct

TIMESCALE = 12800  # stock's choice for 25 Hz
FRAME = TIMESCALE // 25


def box(kind, *content):
    body = b"".join(content)
    return struct.pack(">I4s", len(body) + 8, kind.encode()) + body


def full_box(kind, *content):
    return box(kind, bytes(4), *content)


def numbers(*values):
    return struct.pack(f">{len(values)}I", *values)


def children(data):
    boxes, at = [], 0
    while at < len(data):
        boxes.append(data[at:at + int.from_bytes(data[at:at + 4], "big")])
        at += len(boxes[-1])
    return boxes


def edit_box(edits, delay):
    """edits are (first frame, frames)."""
    entries = [numbers(round(count * 40), round(first * FRAME) + delay, 0x10000) for first, count in edits]
    return box("edts", full_box("elst", numbers(len(edits)), *entries))


def rtmd_track(sizes, offsets, edits, frames_a_sample):
    count, duration = len(sizes), FRAME * frames_a_sample
    table = box("stbl",
                full_box("stsd", numbers(1), box("rtmd", bytes(6), b"\x00\x01")),
                full_box("stts", numbers(1, count, duration)),
                full_box("stsc", numbers(1, 1, 1, 1)),
                full_box("stsz", numbers(0, count, *sizes)),
                full_box("stco", numbers(count, *offsets)))
    media = box("mdia",
                full_box("mdhd", numbers(0, 0, TIMESCALE, count * duration, 0x55C40000)),
                full_box("hdlr", bytes(4), b"meta", bytes(12), b"Timed Metadata Media Handler\0"),
                box("minf", full_box("nmhd"), table))
    header = full_box("tkhd", numbers(0, 0, 9, 0, count * 40 * frames_a_sample), bytes(16),
                      numbers(0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000, 0, 0))
    return box("trak", header, edit_box(edits, 0) if edits else b"", media)


def with_edits(track, edits):
    parts = children(track[8:])
    return box("trak", *(edit_box(edits, int.from_bytes(part[28:32], "big")) if part[4:8] == b"edts" else part
                         for part in parts))


def with_rtmd(data, samples, edits=None, xml=None, frames_a_sample=1, move=None):
    """The samples follow all the pictures. move maps sample numbers to false offsets."""
    *head, moov = children(data)
    head = b"".join(head)
    offsets = [len(head) + 8 + sum(map(len, samples[:n])) for n in range(len(samples))]
    offsets = [(move or {}).get(n, offset) for n, offset in enumerate(offsets)]
    parts = [with_edits(part, edits) if edits and b"vmhd" in part else part for part in children(moov[8:])]
    track = rtmd_track([len(sample) for sample in samples], offsets, edits, frames_a_sample)
    handler = full_box("hdlr", bytes(4), b"nrtm", bytes(13))
    meta = full_box("meta", handler, full_box("xml ", xml, b"\0")) if xml else b""
    return head + box("mdat", *samples) + box("moov", *parts, track) + meta


def moov_first(data):
    """The same file in an order that a pipe can deliver."""
    ftyp, *rest, moov = children(data)
    moov, at = bytearray(moov), 0
    while (at := moov.find(b"stco", at + 1)) > 0:
        count = int.from_bytes(moov[at + 8:at + 12], "big")
        offsets = struct.unpack_from(f">{count}I", moov, at + 12)
        moov[at + 12:at + 12 + 4 * count] = numbers(*(offset + len(moov) for offset in offsets))
    return ftyp + moov + b"".join(rest)
