"""RDD 18 bytes made without libacq, and libacq's view of them."""

import struct

from harness import program, run, sample

LABEL = bytes.fromhex("060e2b3404010101")
COOKE, LOOK, CAMCORDER, GYRO, ACCEL = (
    bytes.fromhex(f"966908004678031c{variable}f0c01181")
    for variable in ("204f0001", "20500006", "20510000", "20520003", "20520004"))
STRANGER = bytes(range(0x80, 0x90))


def item(tag, layout, *values):
    """item(0x810b, "H", 800), or item(0x8007, b"text")."""
    value = layout if isinstance(layout, bytes) else struct.pack(">" + layout, *values)
    return struct.pack(">HH", tag, len(value)) + value


def klv(kind, *items, length_bytes=3, version=1, set_version=1):
    body = b"".join(items)
    key = bytes.fromhex("060e2b34025301") + bytes([version, 12, 2, 1, 1, kind, set_version, 0, 0])
    if not length_bytes:
        return key + bytes([len(body)]) + body
    return key + bytes([0x80 + length_bytes]) + len(body).to_bytes(length_bytes, "big") + body


def lens(*items, **options):
    return klv(1, *items, **options)


def camera(*items, **options):
    return klv(2, *items, **options)


def user(identifier, *items):
    return klv(0x7f, item(0xe000, identifier), *items)


def iso(number):
    return camera(item(0x810b, "H", number))


def gps(identifier=STRANGER):
    """33 deg 51' 35.9" S, 151 deg 12' 40" E, 12.5 m below sea level."""
    return user(identifier, item(0x8500, "4B", 2, 2, 0, 0),
                item(0x8501, b"S"), item(0x8502, "6I", 33, 1, 51, 1, 35900, 1000),
                item(0x8503, b"E"), item(0x8504, "6I", 151, 1, 12, 1, 40000, 1000),
                item(0x8505, "B", 1), item(0x8506, "2I", 125, 10), item(0x8507, "6I", 2, 1, 3, 1, 4500, 1000),
                item(0x8509, b"A"), item(0x8512, b"WGS-84"), item(0x851d, b"2024:05:06"))


def rtmd(sets, frame=0, outside=b""):
    header = bytes.fromhex("001c010000000000f001001000010203") + struct.pack(">HH8x", frame, 25)
    return header + sets + outside + b"\xff\xff\0\0"


def fx3():
    return sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes()[28:2751]


def sdi_frames(name):
    frames = {}
    for line in sample(f"rdd18/sdi/{name}.anc.txt").read_text().splitlines():
        timecode, did, _, _, data = line.split()
        if did == "43":
            frames[timecode] = frames.get(timecode, b"") + bytes.fromhex(data)[1:]
    return list(frames.values())


def values(frame):
    """name -> text. The text must be valid UTF-8."""
    records = run(program("libacq/values"), input=frame).data.decode().split("\0")[:-1]
    return {name: text for name, _, text in (record.split("\t", 2) for record in records)}


def edit(frame, *commands):
    return run(program("libacq/values"), *commands, input=frame).data


def refusal(frame, command):
    return run(program("libacq/values"), command, input=frame, fails=True).log


def arri(version=3 << 16, **fields):
    """An ALEXA Mini's lens set. A field is named by its offset, as in xa4=1500."""
    record = bytearray(b"\xff" * 252 + struct.pack(">I", version))
    for name, number in fields.items():
        struct.pack_into(">f" if isinstance(number, float) else ">i", record, int(name[1:], 16), number)
    return lens(item(0x8200, bytes(record)))


def canon(kind, *items, as_key=False):
    label, body = bytes.fromhex(f"060e2b340401010d0e150004{kind:02x}000000"), b"".join(items)
    return label + b"\x83" + len(body).to_bytes(3, "big") + body if as_key else user(label, *items)


ALEXA = {"x50": 20000, "x54": 180000, "xa4": 1500, "xa8": 32000, "xac": 2800, "xe0": 0xffe7, "xe4": 12}


def canon_frame(as_key=False):
    return (canon(1, item(0xe101, "ii", 28, 10), item(0xe102, "Ii", 0xfffefffe, 1), item(0xe108, b"7654321\0"),
                  item(0xe109, b"CN-E50\0"), item(0xe117, "I", 505), as_key=as_key) +
            canon(2, item(0xe21c, "H", 0x8000 - 25), item(0xe21d, "H", 0xffff), item(0xe228, b"EOS C80"),
                  item(0xe229, b"1234567"), item(0xe231, "II", 50, 1), as_key=as_key))
