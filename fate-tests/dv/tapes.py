"""Consumer 525/60 tapes laid out as a camcorder does it, and the faults that captures of them have."""

import datetime
import random
import struct

from dv import frames as f

SUBCODE = [f.subcode(s, i) for s in range(10) for i in range(12)]
VAUX = [f.vaux(s, i) for s in range(10) for i in range(45)]
AAUX = [f.aaux(s, i) for s in range(10) for i in range(9)]
VIDEO = [f.video(s, i) for s in range(10) for i in range(135)]
RATES = {48000: (0, 1580), 44100: (1, 1452), 32000: (2, 1053)}
CAMERA = "70c5071fff71ff7fffff7fffff9d80"
NO_ERROR_CODE = bytes.maketrans(b"\x80", b"\x81")
DAY = datetime.datetime(2003, 5, 17, 14, 30)


def bcd(*numbers):
    return bytes(n // 10 * 16 + n % 10 for n in numbers)


def put(frame, at, data):
    frame[at:at + len(data)] = data


def put_subcode(frame, timecode, track, packs):
    code = b"\x13" + bcd(timecode % 30, timecode // 30 % 60, timecode // 1800 % 60, timecode // 108000)
    for s in range(10):
        for i in range(12):
            bits = 2 * (track + s) + 1 >> 8 * (i % 3) & 255 if track is not None else 255
            application = 0 if i in (0, 6, 11) else 7
            put(frame, f.ssyb(s, i), bytes([(s < 5) << 7 | application << 4 | bits >> 4, bits << 4 & 255 | i, 255]))
            put(frame, f.subcode(s, i), packs[i % 3 - 1] if s >= 5 and i % 3 else code)


def put_sound(frame, chance, rate, samples, four, silent):
    smp, least = RATES[rate]
    for s in range(10):
        mode = 0x30 if four else s // 5
        put(frame, f.audio_source(s), bytes([0x50, 0xC0 | samples - least, mode, 0xC0, 0xC0 | smp << 3 | four]))
        put(frame, f.audio_control(s), bytes.fromhex("5103cfa0ff"))
        for i in range(9):
            is_silent = silent == "all" or (silent == "second" and four and s >= 5)
            put(frame, f.aaux(s, i) + 5, bytes(72) if is_silent else chance.randbytes(72).translate(NO_ERROR_CODE))


def recording(count, rate=48000, clock=None, four=False, silent=None, timecode=1800, track=1000, when=DAY, seed=0):
    """Frames with noise for sound, at a true rate of `clock`. Track and date may be None."""
    frames = []
    for n in range(count):
        frame = bytearray(f.without_packs(f.clip("525")[n % 6]))
        moment = when and when + datetime.timedelta(seconds=n // 30)
        dates = [b"\x62\xff" + bcd(moment.day, moment.month, moment.year % 100),
                 b"\x63\xff" + bcd(moment.second, moment.minute, moment.hour)] if when else [f.BLANK] * 2
        for s in range(10):
            put(frame, s * f.SEQUENCE + 4, b"\x78" * 4)
            put(frame, f.vs(s), bytes.fromhex("60ffff00ff610380fcff") + b"".join(dates))
        put(frame, f.vaux(0, 0), bytes.fromhex(CAMERA))
        put_subcode(frame, timecode + n, None if track is None else track + 10 * n, dates)
        first, end = (round(i * (clock or rate) * 1.001 / 30) for i in (n, n + 1))
        put_sound(frame, random.Random(f"{seed} {timecode} {track} {n}"), rate, end - first, four, silent)
        frames.append(frame)
    return frames


def blank(frame, places):
    for at in places:
        put(frame, at, f.BLANK)
    return frame


def lose_video(frame, blocks):
    """As a deck conceals: with another picture's data."""
    for at in blocks:
        put(frame, at + 3, b"\xa0" + b"\x00\x06" * 38)
    return frame


def lose_sound(frame, blocks, filling=None):
    is_12_bit = any(frame[at] == 0x50 and frame[at + 4] & 1 for at in AAUX)
    for at in blocks:
        put(frame, at, f.BLANK + (filling or (b"\x80\x80\x00" * 24 if is_12_bit else b"\x80\x00" * 36)))
    return frame


def lose_subcode(frame, places=SUBCODE):
    for at in places:
        put(frame, at - 3, b"\xff" * 8)
    return frame


def mark_start(frame):
    for s in range(10):
        frame[f.audio_control(s) + 2] &= 0x7F
        frame[f.vsc(s) + 2] &= 0x7F
    return frame


def edited(frames, number, edit, *args):
    edit(frames[number], *args)
    return frames


def say_422(frame):
    blank(frame, [f.vs(s) for s in range(9)])[f.vs(9) + 3] |= 4


def say_625(frame):
    for s in range(10):
        blank(frame, VAUX + AAUX)[s * f.SEQUENCE + 3] |= 0x80


FAULTY = {
    "plain": lambda: recording(10),
    "unlocked": lambda: recording(60, clock=48300),
    "late_four": lambda: edited(edited(recording(12, 32000, four=True), 6, lose_sound, AAUX[20:21]), 0, blank, AAUX),
    "late_second_pair": lambda: recording(50) + recording(9, 32000, four=True, timecode=1850) + recording(4),
    "stray_422": lambda: edited(recording(6), 2, say_422),
    "stray_625": lambda: edited(recording(6), 2, say_625),
    "stray_44100": lambda: recording(3, 44100, timecode=9000) + recording(20, 32000, four=True),
    "passage_48000": lambda: recording(23, 32000, four=True) + recording(8) + recording(9, 32000, four=True),
    "filled_audio": lambda: edited(recording(6), 3, lose_sound, AAUX[19:21], b"\x7f\x12" * 36),
}


def dropping(first, last):
    """The bitstream filter by which a capture loses these frames, and keeps their time."""
    return f"noise=drop=between(n\\,{first}\\,{last})"


def avi_type_1(frames):
    def chunk(tag, body):
        return tag + struct.pack("<I", len(body)) + body

    main = struct.pack("<14I", 33367, 0, 0, 0x10, len(frames), 0, 1, 120000, 720, 480, 0, 0, 0, 0)
    stream = b"iavsdvsd" + struct.pack("<12I", 0, 0, 0, 1001, 30000, 0, len(frames), 120000, 0, 0, 0, 0)
    header = chunk(b"avih", main) + chunk(b"LIST", b"strl" + chunk(b"strh", stream) + chunk(b"strf", bytes(32)))
    index, place = b"", 4
    for frame in frames:
        index += b"00__" + struct.pack("<3I", 0x10, place, len(frame))
        place += 8 + len(frame)
    movie = b"movi" + b"".join(chunk(b"00__", frame) for frame in frames)
    return chunk(b"RIFF", b"AVI " + chunk(b"LIST", b"hdrl" + header) + chunk(b"LIST", movie) + chunk(b"idx1", index))
