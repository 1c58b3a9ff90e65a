"""RTP datagrams, and pcap and pcapng files of them, written from the specifications."""

import struct
from collections import namedtuple

from bsf.model import decode, encode, rdd18_packets, rdd18_set
from harness import sample

Rtp = namedtuple("Rtp", "sequence timestamp marker payload ssrc", defaults=(7,))

GOOD = {"ST2110-40_ancillary_data.pcap": "60000/1001", "2110-40_5994i.pcap": "30000/1001",
        "anc_with_some_rtp_padding.pcap": "60000/1001", "empty_data_but_valid.pcap": "25/1",
        "timecode_cc_afd.pcap": "30000/1001"}


def pack_rtp(rtp, extras=False):
    """With extras, it has a CSRC, a header extension and padding."""
    header = struct.pack(">BBHII", 0xb1 if extras else 0x80, rtp.marker << 7 | 100, rtp.sequence % 2**16,
                         rtp.timestamp % 2**32, rtp.ssrc)
    payload = struct.pack(">H", rtp.sequence >> 16) + rtp.payload[2:]
    return header + b"csrc\xbe\xde\0\1\xff\xff\xff\xff" + payload + b"\0\0\3" if extras else header + payload


def parse_rtp(data):
    _, flags, sequence, timestamp, ssrc = struct.unpack(">BBHII", data[:12])
    payload = data[12:len(data) - (data[-1] if data[0] & 0x20 else 0)]
    return Rtp(int.from_bytes(payload[:2], "big") << 16 | sequence, timestamp, flags >> 7, payload, ssrc)


def real_datagrams(name):
    data = sample(f"anc/{name}").read_bytes()
    at = 24
    while at < len(data):
        size, = struct.unpack_from("<I" if data[3] == 0xa1 else ">I", data, at + 8)
        ip = data[at + 16 + 14:at + 16 + size]
        udp = ip[4 * (ip[0] & 15):]
        yield udp[8:int.from_bytes(udp[4:6], "big")]
        at += 16 + size


def packets_of(datagrams):
    return [anc for datagram in datagrams for anc in decode("rfc8331", parse_rtp(datagram).payload)]


def ethernet(datagram, port=20000, vlans=0, ip_version=4):
    udp = struct.pack(">4H", 5000, port, 8 + len(datagram), 0) + datagram
    if ip_version == 4:
        ip = b"\x08\0" + struct.pack(">BxH4xBB2x8B4x", 0x46, 24 + len(udp), 64, 17, 192, 0, 2, 1, 233, 252, 0, 1)
    else:
        ip = b"\x86\xdd" + struct.pack(">IHBB", 6 << 28, len(udp), 17, 64) + bytes(range(32))
    return (bytes(12) + b"\x81\0\0\x05" * vlans + ip + udp).ljust(60, b"\xee")


def pcap(frames, order="<", magic=0xa1b2c3d4, link=1):
    return struct.pack(order + "IHH8xII", magic, 2, 4, 65535, link) + b"".join(
        struct.pack(order + "4I", 1, i, len(frame), len(frame)) + frame for i, frame in enumerate(frames))


def pcapng(frames, order="<"):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack(order + "II", kind, len(body) + 12) + body + struct.pack(order + "I", len(body) + 12)

    def packet(i, frame):
        if i % 3 == 2:
            return block(3, struct.pack(order + "I", len(frame)) + frame)
        comment = bytes(-len(frame) % 4) + struct.pack(order + "HH4s4x", 1, 4, b"note")
        return block(6, struct.pack(order + "5I", i % 3, 0, i, len(frame), len(frame)) + frame + comment)

    interface = block(1, struct.pack(order + "H2xIHHB3x4x", 1, 0, 9, 1, 9))
    return (block(0x0a0d0d0a, struct.pack(order + "IHHq", 0x1a2b3c4d, 1, 0, -1)) + 2 * interface + block(4, bytes(4))
            + b"".join(packet(i, frame) for i, frame in enumerate(frames)))


def capture(flow):
    return pcap(ethernet(pack_rtp(rtp)) for rtp in flow)


def sets(frame):
    """ISO 100 + frame, in a set that takes two packets."""
    return rdd18_set(2, (0xe100, bytes(300)), (0x810b, struct.pack(">H", 100 + frame % 60000)))


def payload(packets, f=0):
    data = encode("rfc8331", packets)
    return data[:5] + bytes([f << 6]) + data[6:]


def counting_flow(frames, ticks=3600, interlaced=False, sequence=65530, timestamp=2**32 - 5000):
    """Two datagrams for each frame or first field, and an empty one for each second. Both counters wrap."""
    flow = []
    for frame in range(frames):
        parts = [(0, i, payload([anc], 2 * interlaced)) for i, anc in enumerate(rdd18_packets(sets(frame)))]
        for half, marker, data in parts + [(0.5, 1, payload([], 3))] * interlaced:
            flow.append(Rtp(sequence + len(flow), timestamp + int((frame + half) * ticks), marker, data))
    return flow


def isos(table):
    """A CSV table's iso column, with None for an empty cell."""
    header, *rows = (line.split(",") for line in table.splitlines())
    return [int(row[header.index("iso")] or 0) or None for row in rows]


def counted(frames, missing=()):
    return [None if frame in missing else 100 + frame for frame in range(frames)]
