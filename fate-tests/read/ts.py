"""Adds a data stream to a transport stream that stock FFmpeg wrote."""

import struct

VIDEO_PID, PMT_PID, DATA_PID = 0x100, 0x1000, 0x200
FRAME = 3600
KLV = (0x06, 0xFC, b"\x05\x04KLVA")  # stream type, stream ID, descriptor
SYNCHRONOUS_KLV = (0x15, 0xFC, b"\x26\x09\x01\x00\xffKLVA\x00\x0f")
ST2038 = (0x06, 0xBD, b"\x05\x04VANC")


def crc(data):
    value = 0xFFFFFFFF
    for byte in data:
        value ^= byte << 24
        for _ in range(8):
            value = (value << 1 ^ (0x04C11DB7 if value >> 31 else 0)) & 0xFFFFFFFF
    return value.to_bytes(4, "big")


def payload(packet):
    return packet[5 + packet[4]:] if packet[3] & 0x20 else packet[4:]


def extended_pmt(packet, kind):
    section = payload(packet)[1:]
    length = int.from_bytes(section[1:3], "big") & 0xFFF
    body = section[3:length - 1] + struct.pack(">BHH", kind[0], 0xE000 | DATA_PID, 0xF000 | len(kind[2])) + kind[2]
    section = struct.pack(">BH", 2, 0xB000 | len(body) + 4) + body
    return (packet[:4] + b"\0" + section + crc(section)).ljust(188, b"\xff")


def pts_of(pes):
    return (pes[9] >> 1 & 7) << 30 | pes[10] << 22 | pes[11] >> 1 << 15 | pes[12] << 7 | pes[13] >> 1


class Packetizer:
    def __init__(self, kind):
        self.kind = kind
        self.counter = 0

    def pes(self, pts, data):
        if self.kind is SYNCHRONOUS_KLV:
            data = struct.pack(">BBBH", 0, 0, 0xDF, len(data)) + data
        stamp = struct.pack(">BHH", 0x21 | pts >> 29 & 14, pts >> 14 & 0xFFFF | 1, pts << 1 & 0xFFFF | 1)
        pes = struct.pack(">IHBBB", 0x100 | self.kind[1], len(data) + 8, 0x84, 0x80, 5) + stamp + data
        out = b""
        for at in range(0, len(pes), 184):
            piece = pes[at:at + 184]
            spare = 184 - len(piece)
            stuffing = (bytes([spare - 1, 0]) + b"\xff" * spare)[:spare] if spare else b""
            out += struct.pack(">BHB", 0x47, DATA_PID | (0 if at else 0x4000), (0x30 if spare else 0x10) | self.counter)
            out += stuffing + piece
            self.counter = (self.counter + 1) % 16
        return out


def with_data(data, kind, payloads, lag=0, coded_order=False):
    """payloads(n) are frame n's PES payloads. They stand before stored picture n + lag."""
    packets = [data[at:at + 188] for at in range(0, len(data), 188)]
    starts = {i: pts_of(payload(p)) for i, p in enumerate(packets) if p[1:3] == struct.pack(">H", 0x4000 | VIDEO_PID)}
    times = list(starts.values()) if coded_order else sorted(starts.values())
    packetizer = Packetizer(kind)
    frames = [b"".join(packetizer.pes(pts, one) for one in payloads((pts - min(times)) // FRAME)) for pts in times]
    out, stored, written = [], 0, 0
    for i, packet in enumerate(packets):
        if i in starts:
            stored += 1
            out += frames[written:max(stored - lag, 0)]
            written = max(stored - lag, 0)
        out.append(extended_pmt(packet, kind) if packet[1:3] == struct.pack(">H", 0x4000 | PMT_PID) else packet)
    return b"".join(out + frames[written:])
