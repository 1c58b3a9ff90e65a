"""ST 291, its framings and ST 315, written from the specifications bit by bit and sharing nothing with libacq."""

import struct
from collections import namedtuple

from harness import program, run

Packet = namedtuple("Packet", "words line offset chroma field", defaults=(None, None, 0, 0))

CODECS = {"words": "st291", "st436": "smpte_436m_anc", "st436_10": "smpte_436m_anc", "st2038": "smpte_2038",
          "rfc8331": "rfc8331"}
LABEL = bytes.fromhex("060e2b34010101014341504f00000000")


def word(byte):
    return byte | (0x100 if bin(byte).count("1") % 2 else 0x200)


def checksum(words):
    total = sum(words) % 512
    return total if total & 256 else total | 512


def packet(did, sdid, data, **place):
    words = [word(byte) for byte in bytes([did, sdid, len(data)]) + data]
    return Packet((*words, checksum(words)), **place)


def user_data(anc):
    return bytes(value & 255 for value in anc.words[3:-1])


def identifier(anc):
    return f"{anc.words[0] & 255:02x}/{anc.words[1] & 255:02x}"


def _bits(*fields):
    return "".join(f"{value:0{width}b}" for value, width in fields)


def _bytes(bits, multiple, fill):
    bits += fill * (-len(bits) % multiple)
    return int(bits or "0", 2).to_bytes(len(bits) // 8, "big")


def _read_bits(data):
    return f"{int.from_bytes(data, 'big'):0{8 * len(data)}b}"


def _ten_bit_words(bits, start):
    count = (int(bits[start + 20:start + 30], 2) & 255) + 4
    return tuple(int(bits[start + 10 * i:start + 10 * i + 10], 2) for i in range(count))


def _place(anc):
    return _bits((anc.chroma, 1), (9 if anc.line is None else anc.line, 11), (anc.offset or 0, 12))


def _st436(anc, ten_bits):
    if ten_bits:
        samples = anc.words
        data = b"".join(_bytes(_bits(*((w, 10) for w in samples[i:i + 3])), 32, "0") for i in range(0, len(samples), 3))
    else:
        samples = anc.words[:-1]
        data = bytes(w & 255 for w in samples) + bytes(-len(samples) % 4)
    return struct.pack(">HBBHII", 9 if anc.line is None else anc.line, 1 + anc.field,
                       (7 if ten_bits else 4) + anc.chroma, len(samples), len(data), 1) + data


def encode(framing, packets):
    """A frame's bytes."""
    if framing == "words":
        return b"".join(struct.pack(f"<{3 + len(p.words)}H", 0, 1023, 1023, *p.words) for p in packets)
    if framing.startswith("st436"):
        return struct.pack(">H", len(packets)) + b"".join(_st436(p, framing == "st436_10") for p in packets)
    words = [_bits(*((w, 10) for w in p.words)) for p in packets]
    if framing == "st2038":
        return b"".join(_bytes("0" * 6 + _place(p) + w, 8, "1") for p, w in zip(packets, words))
    body = b"".join(_bytes(_place(p) + "0" * 8 + w, 32, "0") for p, w in zip(packets, words))
    field = packets[0].field if packets else 0
    return struct.pack(">HHBB2x", 0, len(body), len(packets), (field + 1 << 6) if field else 0) + body


def _decode_words(data):
    while data:
        size = 14 + 2 * data[10]
        units = struct.unpack(f"<{size // 2}H", data[:size])
        assert units[:3] == (0, 1023, 1023)
        yield Packet(units[3:])
        data = data[size:]


def _decode_st436(data):
    count, data = int.from_bytes(data[:2], "big"), data[2:]
    for _ in range(count):
        line, wrapping, coding, samples, size, item_size = struct.unpack(">HBBHII", data[:14])
        assert item_size == 1 and size % 4 == 0
        body, data = data[14:14 + size], data[14 + size:]
        if coding in (7, 8, 9):
            words = _ten_bit_words("".join(_read_bits(body[i:i + 4])[:30] for i in range(0, size, 4)), 0)
            assert samples == len(words)
        else:
            assert coding in (4, 5, 6) and samples == body[2] + 3
            words = packet(body[0], body[1], body[3:samples]).words
        yield Packet(words, line, None, (coding - 4) % 3, wrapping - 1)
    assert not data


def _decode_packed(data, lead, gap, multiple, field=0):
    bits = _read_bits(data[:340])
    words = _ten_bit_words(bits, lead + 24 + gap)
    size = -(-(lead + 24 + gap + 10 * len(words)) // multiple) * multiple // 8
    place = bits[lead:lead + 24]
    return Packet(words, int(place[1:12], 2), int(place[12:], 2), int(place[0]), field), data[size:]


def _decode_st2038(data):
    while data := data.lstrip(b"\xff"):
        anc, data = _decode_packed(data, 6, 0, 8)
        yield anc


def _decode_rfc8331(data):
    while data:
        length, count, flags = struct.unpack(">2xHBB2x", data[:8])
        body, data = data[8:8 + length], data[8 + length:]
        for _ in range(count):
            anc, body = _decode_packed(body, 0, 8, 32, max((flags >> 6) - 1, 0))
            yield anc
        assert not body


def decode(framing, data):
    decoders = {"words": _decode_words, "st2038": _decode_st2038, "rfc8331": _decode_rfc8331}
    return list(decoders.get(framing, _decode_st436)(data))


def rdd18_set(kind, *items):
    """A lens (1), camera (2) or user-defined (0x7f) set of (tag, value) items."""
    body = b"".join(struct.pack(">HH", tag, len(value)) + value for tag, value in items)
    return bytes.fromhex(f"060e2b34025301010c020101{kind:02x}01000083{len(body):06x}") + body


def rdd18_packets(sets, **place):
    return [packet(0x43, 5, bytes([1 + i // 254]) + sets[i:i + 254], **place) for i in range(0, len(sets), 254)]


def position(camera, values, order="<", block=1, **place):
    """A binary ST 315 packet of {ID: number or four bytes}."""
    body = b"".join(bytes([key]) + (value if isinstance(value, bytes) else struct.pack(order + "f", value))
                    for key, value in values.items())
    return packet(0xf0, block, LABEL + bytes([0, camera]) + body, **place)


def apply(codec, filters, frames, fails=False):
    """Runs bitstream filters. Returns the frames that come out, and the log."""
    result = run(program("bsf/filter"), CODECS.get(codec, codec), filters, fails=fails,
                 input=b"".join(struct.pack(">I", len(frame)) + frame for frame in frames))
    out, at = [], 0
    while at < len(result.data):
        size = int.from_bytes(result.data[at:at + 4], "big")
        out.append(result.data[at + 4:at + 4 + size])
        at += 4 + size
    return out, result.log
