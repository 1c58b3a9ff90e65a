"""Splices metadata into an MXF that stock FFmpeg wrote."""

import struct

from read.metadata import FILL_KEY, item, klv

CP_PACK = bytes.fromhex("060e2b34020501010d01030104010100")
CP_SET = bytes.fromhex("060e2b34024301010d0103010401")
GC_ELEMENT = bytes.fromhex("060e2b34025301010d0103011402")
ANC_ELEMENT = bytes.fromhex("060e2b34010201010d01030117")
INDEX_SEGMENT = bytes.fromhex("060e2b34025301010d01020101100100")
FOOTER = bytes.fromhex("060e2b34020501010d0102010104")


def split(data):
    """The file's KLVs, each as its bytes."""
    parts, at = [], 0
    while at < len(data):
        extra = data[at + 16] & 0x7F if data[at + 16] & 0x80 else 0
        length = int.from_bytes(data[at + 17:at + 17 + extra], "big") if extra else data[at + 16]
        parts.append(data[at:at + 17 + extra + length])
        at += len(parts[-1])
    return parts


def cp_set(sets, kind=3):
    blocks = b"".join(b"\x88" + struct.pack(">H", len(one)) + one for one in sets)
    return klv(CP_SET + bytes([kind, len(sets)]), blocks) if sets else b""


def gc_elements(sets):
    first = klv(GC_ELEMENT + b"\x01\x00", item(0x0101, bytes(4)))
    return first + klv(GC_ELEMENT + b"\x03\x01", item(0x0106, b"".join(sets))) if sets else first


def in_place_of(room, new):
    """Fill keeps every offset as it was. What does not fit moves the rest of the file."""
    return new + klv(FILL_KEY, bytes(room - len(new) - 20)) if len(new) + 20 <= room else new


def replace(data, key, change):
    """Replaces the nth KLV with this key, and all up to the end of the fill after it, by change(n, bytes)."""
    out, parts, frame = [], iter(split(data)), 0
    for part in parts:
        if part.startswith(key):
            for following in parts:
                if following.startswith(FILL_KEY):
                    break
                part += following
            part = in_place_of(len(part) + len(following), change(frame, part))
            frame += 1
        out.append(part)
    assert frame
    return b"".join(out)


def with_system_items(data, elements, keep_pack=True):
    return replace(data, CP_PACK, lambda frame, old: (old if keep_pack else b"") + elements(frame))


def with_anc(data, element):
    return replace(data, ANC_ELEMENT, lambda frame, old: klv(old[:16], element(frame)))


def unfinished(data):
    """The file without its footer, which holds the index of a short clip."""
    return data[:data.rindex(FOOTER)]


def package_offsets(data):
    offsets, at = [], 0
    for part in split(data):
        if part.startswith(CP_PACK):
            offsets.append(at)
        at += len(part)
    return offsets
