"""Takes an MPEG transport stream apart."""

from collections import namedtuple

Pes = namedtuple("Pes", "stream_id flags pts payload length")
Stream = namedtuple("Stream", "program pid type registration packets descriptors")


def _units(data):
    """PID -> [what each payload unit holds]"""
    units = {}
    assert len(data) % 188 == 0
    for at in range(0, len(data), 188):
        packet = data[at:at + 188]
        assert packet[0] == 0x47
        unit = units.setdefault(int.from_bytes(packet[1:3], "big") & 0x1fff, [])
        if packet[1] & 0x40:
            unit.append(bytearray())
        if packet[3] & 0x10 and unit:
            unit[-1] += packet[5 + packet[4] if packet[3] & 0x20 else 4:]
    return units


def _section(unit):
    section = unit[1 + unit[0]:]
    return section[8:3 + (int.from_bytes(section[1:3], "big") & 0xfff) - 4]


def _pes(unit):
    stamp = int.from_bytes(unit[9:14], "big")
    pts = (stamp >> 33 & 7) << 30 | (stamp >> 17 & 0x7fff) << 15 | stamp >> 1 & 0x7fff
    length = int.from_bytes(unit[4:6], "big")
    assert unit[:3] == b"\0\0\1" and length in (0, len(unit) - 6)
    return Pes(unit[3], bytes(unit[6:8]), pts, bytes(unit[9 + unit[8]:]), length)


def streams(data):
    units, found = _units(data), []
    programs = _section(units[0][0])
    for at in range(0, len(programs), 4):
        rows = _section(units[int.from_bytes(programs[at + 2:at + 4], "big") & 0x1fff][0])
        rows = rows[4 + (int.from_bytes(rows[2:4], "big") & 0xfff):]
        while rows:
            pid, size = int.from_bytes(rows[1:3], "big") & 0x1fff, int.from_bytes(rows[3:5], "big") & 0xfff
            registration = {5: rows[7:11], 0x26: rows[10:14]}.get(rows[5], b"").decode() if size else None
            found.append(Stream(int.from_bytes(programs[at:at + 2], "big"), pid, rows[0], registration,
                                [_pes(unit) for unit in units.get(pid, [])], bytes(rows[5:5 + size])))
            rows = rows[5 + size:]
    return found


def frames(data, registration):
    """What the stream with this registration holds for each displayed picture."""
    found = streams(data)
    times = sorted(pes.pts for stream in found if stream.type in (2, 0x1b) for pes in stream.packets)
    (stream,) = [stream for stream in found if stream.registration == registration]
    assert {pes.pts for pes in stream.packets} <= set(times), "metadata lies between the pictures"
    cell_header = 5 * (stream.type == 0x15)
    return [b"".join(pes.payload[cell_header:] for pes in stream.packets if pes.pts == time) for time in times]
