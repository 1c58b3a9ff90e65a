"""RDD 18 sets, ST 315 poses and ANC framings, written here so that the tests do not rest on libacq."""

import struct

LENS_KEY = bytes.fromhex("060e2b34025301010c02010101010000")
CAMERA_KEY = bytes.fromhex("060e2b34025301010c02010102010000")
USER_KEY = bytes.fromhex("060e2b34025301010c0201017f010000")
FILL_KEY = bytes.fromhex("060e2b34010101020301021001000000")
ST315_LABEL = bytes.fromhex("060e2b34010101014341504f00000000")
FIRST_ISO = 1000


def klv(key, value, length=None):
    return key + b"\x83" + (len(value) if length is None else length).to_bytes(3, "big") + value


def item(tag, value):
    return struct.pack(">HH", tag, len(value)) + value


MARKER = klv(FILL_KEY, b"RDD18")
LENS = klv(LENS_KEY, item(0x8000, b"\xc0\x00"))  # F4
BROKEN_LENS = klv(LENS_KEY, b"\x80\x00\x00\x09\xc0\x00")
CAPTION = (0x61, 0x01, bytes(range(20)))


def camera_set(frame):
    """The ISO counts frames."""
    return klv(CAMERA_KEY, item(0x810B, struct.pack(">H", FIRST_ISO + frame)))


def counting(frame):
    return [LENS, camera_set(frame)]


def user_set(size):
    """A set of exactly this size."""
    return klv(USER_KEY, item(0xE000, bytes(range(16))) + item(0xE001, bytes(size - 44)))


def user_sets(size):
    """Sets of exactly this size in all, each small enough for a CP block."""
    count = size // 60000 + 1
    return [user_set(size // count + (i < size % count)) for i in range(count)]


def rdd18_packets(sets):
    """ANC packets as (DID, SDID, data), each set in its own as Sony's cameras have it."""
    pieces = [one[at:at + 254] for one in sets for at in range(0, len(one), 254)]
    return [(0x43, 0x05, bytes([count + 1]) + piece) for count, piece in enumerate(pieces)]


def bcd(number):
    return number // 10 << 4 | number % 10


def pose(camera, x, address=None, order="<"):
    """address is (hours, minutes, seconds, frames, second field)."""
    data = ST315_LABEL + bytes([0, camera, 1]) + struct.pack(order + "f", x)
    if address:
        hours, minutes, seconds, frames, field = address
        data += bytes([14, bcd(frames), bcd(seconds) | field << 7, bcd(minutes), bcd(hours)])
    return (0xF0, 0, data)


def timecode_packet(hours, minutes, seconds, frames):
    digits = [d for number in (frames, seconds, minutes, hours) for d in (number % 10, 0, number // 10, 0)]
    return (0x60, 0x60, bytes(digit << 4 for digit in digits))


def words(packet):
    """10-bit words from the DID to the checksum."""
    did, sdid, data = packet
    body = [byte | (0x100 if bin(byte).count("1") % 2 else 0x200) for byte in (did, sdid, len(data), *data)]
    total = sum(body) & 0x1FF
    return body + [total | (~total & 0x100) << 1]


def st436(packets, ten_bit=False):
    element = struct.pack(">H", len(packets))
    for packet in packets:
        if ten_bit:
            samples = words(packet)
            padded = samples + [0, 0]
            array = b"".join(struct.pack(">I", padded[i] << 22 | padded[i + 1] << 12 | padded[i + 2] << 2)
                             for i in range(0, len(samples), 3))
        else:
            samples = bytes([packet[0], packet[1], len(packet[2])]) + packet[2]
            array = samples + bytes(-len(samples) % 4)
        element += struct.pack(">HBBHII", 11, 1, 7 if ten_bit else 4, len(samples), len(array), 1) + array
    return element


def st2038(packet):
    bits = f"{11:018b}{0:012b}" + "".join(f"{word:010b}" for word in words(packet))
    bits += "1" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def rtmd(sets):
    header = bytes.fromhex("001c010000000000f0010010000a000000000019") + bytes(8)
    return header + b"".join(sets) + b"\xff\xff\x00\x00"
