"""An ARRI MXF and a Canon MP4, built from their descriptions."""

import struct

from libacq.sets import ALEXA, arri, canon_frame, iso
from read import clips, metadata, mp4, mxf


def alexa_clip(**options):
    """The focus counts frames from 1 m. The header's set follows the primer."""
    block = bytearray(b"ARRI\x12\x34\x56\x78".ljust(4096, b"\xff"))
    for offset, field in (0x5c, struct.pack("<I", 5600)), (0x74, struct.pack("<I", 800)), (0x170, b"7654"), \
            (0x2f8, b"ALEXA Mini\0"), (0x398, b"SP40 T1.8\0"):
        block[offset:offset + len(field)] = field
    header = metadata.klv(bytes.fromhex("060e2b340213010d0f01040201010100"), b"\xff\xf0\x82\x10\x00" + block)
    parts = mxf.split(clips.cp_clip(lambda n: [arri(**{**ALEXA, "xa4": 1000 + n})], **options))
    header = mxf.in_place_of(9 * 512, header)
    for index, part in enumerate(parts):
        if part.startswith(mxf.FOOTER[:13]) and part[13] in (2, 3, 4):
            # This partition, the one before and the footer; and in the first, the size of the header.
            count = 3 if index else 4
            numbers = [n and n + len(header) for n in struct.unpack_from(f">{count}Q", part, 28)]
            parts[index] = part[:28] + struct.pack(f">{count}Q", *numbers) + part[28 + 8 * count:]
    return b"".join([*parts[:3], header, *parts[3:-1]])


def canon_clip(frames=clips.FRAMES):
    """The ISO counts frames from 100."""
    def sample(n):
        sets = iso(100 + n) + canon_frame(as_key=True)
        return struct.pack("<IIBBHII", 1, 12, 0, 0, 2500, n, 0) + struct.pack("<II", 2, len(sets)) + sets
    samples = [sample(n) for n in range(frames)]
    return mp4.with_rtmd(clips.stock_clip("mov", frames=frames), samples).replace(b"rtmd", b"cndm")
