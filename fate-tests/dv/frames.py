"""DV frames as bytes. The places are worked out from ST 314M, apart from the product's code."""

import array
import functools
import math

from harness import FFMPEG, Case, peer, run

SEQUENCE = 12000
BLANK = b"\xff" * 5
# name: size, rate, pixel format, sequences in a channel, channels
FORMATS = {
    "525": ("720x480", "30000/1001", "yuv411p", 10, 1),
    "625": ("720x576", "25", "yuv411p", 12, 1),
    "420": ("720x576", "25", "yuv420p", 12, 1),
    "525_50": ("720x480", "30000/1001", "yuv422p", 10, 2),
    "625_50": ("720x576", "25", "yuv422p", 12, 2),
    "1080": ("1440x1080", "25", "yuv422p", 12, 4),
    "720": ("960x720", "60000/1001", "yuv422p", 10, 2),
}
ST_314M = ("525", "625", "525_50", "625_50")


def size_of(name):
    return FORMATS[name][3] * FORMATS[name][4] * SEQUENCE


def ssyb(sequence, number):
    return sequence * SEQUENCE + 80 * (1 + number // 6) + 3 + 8 * (number % 6)


def subcode(sequence, number):
    return ssyb(sequence, number) + 3


def vaux(sequence, number):
    return sequence * SEQUENCE + 80 * (3 + number // 15) + 3 + 5 * (number % 15)


def aaux(sequence, number):
    return sequence * SEQUENCE + 80 * (6 + 16 * number) + 3


def video(sequence, number):
    return sequence * SEQUENCE + 80 * (7 + number + number // 15)


def vs(sequence):
    return vaux(sequence, 0 if sequence % 2 else 39)


def vsc(sequence):
    return vs(sequence) + 5


def audio_source(sequence):
    return aaux(sequence, 0 if sequence % 2 else 3)


def audio_control(sequence):
    return aaux(sequence, 1 if sequence % 2 else 4)


def sample_at(t, channel=0, half=5):
    sequence = (t // 3 + 2 * (t % 3)) % half + channel * half
    return aaux(sequence, 3 * (t % 3) + t % (9 * half) // (3 * half)) + 5 + 2 * (t // (9 * half))


def pack(frame, offset):
    return bytes(frame[offset:offset + 5]).hex()


def changed(frame, *edits):
    """A copy of the frame with (offset, bytes or hex) edits."""
    frame = bytearray(frame)
    for offset, value in edits:
        value = bytes.fromhex(value) if isinstance(value, str) else value
        frame[offset:offset + len(value)] = value
    return bytes(frame)


def everywhere(place, value, sequences=10, skip=0):
    return [(place(s) + skip, value) for s in range(sequences)]


def without_packs(frame):
    """As a deck delivers a frame that it could not read."""
    count = len(frame) // SEQUENCE
    places = [(subcode, 12), (vaux, 45), (aaux, 9)]
    return changed(frame, *[(place(s, i), BLANK) for place, n in places for s in range(count) for i in range(n)])


def with_sound(frame, samples, smp=0):
    """A consumer 525/60 frame with these samples in both channels."""
    source = bytes([0x50, 0xC0 | len(samples) - (1580, 1452, 1053)[smp], 0, 0xC0, 0xC0 | smp << 3])
    edits = everywhere(audio_source, source) + everywhere(lambda s: s * SEQUENCE + 4, "f8787878")
    for t, value in enumerate(samples):
        edits += [(sample_at(t, channel), value.to_bytes(2, "big", signed=True)) for channel in (0, 1)]
    return changed(frame, *edits)


def tone(start, count, rate, hertz=1000):
    return [round(10000 * math.sin(2 * math.pi * hertz * t / rate)) for t in range(start, start + count)]


def split(data, name):
    size = size_of(name)
    assert len(data) % size == 0
    return [data[i:i + size] for i in range(0, len(data), size)]


def pcm(data):
    return array.array("h", data)


def picture_input(name, count):
    size, rate, pix_fmt = FORMATS[name][:3]
    return ["-f", "lavfi", "-i", f"testsrc2=s={size}:r={rate},trim=end_frame={count},format={pix_fmt}"]


def sound_input(name, count, rate=48000, channels=2):
    """Each channel has its own tone."""
    numerator, _, denominator = FORMATS[name][1].partition("/")
    seconds = count * int(denominator or 1) / int(numerator) + 0.001
    tones = "|".join(f"0.5*sin({1000 + 700 * c}*t)" for c in range(channels))
    return ["-f", "lavfi", "-i", f"aevalsrc={tones}:s={rate}:d={seconds}"]


@functools.lru_cache(maxsize=None)
def clip(name, count=6, *options, sound=True, stock=False):
    """The frames of a .dv file that the product, or stock FFmpeg, has written."""
    command = [peer("ffmpeg") if stock else FFMPEG, "-v", "error", *picture_input(name, count)]
    command += sound_input(name, count) if sound else []
    command += [] if stock or name in ("1080", "720") else ["-preset", "fast"]
    return split(run(*command, "-vf", "setfield=bff", *options, "-f", "dv", "-").data, name)


class DVCase(Case):
    def write(self, frames, name="in.dv"):
        (self.dir / name).write_bytes(b"".join(frames))
        return name

    def copy(self, source, *options, before=()):
        return self.ffmpeg(*before, "-i", source, "-map", "0", "-c", "copy", *options, "-f", "dv", "-").data

    def sound(self, source, index=0, before=(), program=None):
        program = program or self.ffmpeg
        return pcm(program(*before, "-i", source, "-map", f"0:a:{index}", "-c", "copy", "-f", "s16le", "-").data)

    def pictures(self, source, *before, **options):
        """The video packets, as they leave the demuxer, and its log."""
        result = self.ffmpeg(*before, "-i", source, "-map", "0:v", "-c", "copy", "-f", "rawvideo", "-", **options)
        return result.data, result.log

    def decoded(self, source):
        return self.probe("-select_streams", "v", "-show_frames", source)["frames"]

    def check(self, source, *options, **how):
        return self.ffmpeg("-i", source, "-c", "copy", "-f", "dv_check", *options, "-", **how).text

    def findings(self, source, *options):
        """{(frame, kind, rule): count}, without the note that every file of ours has."""
        lines = [line.split() for line in self.check(source, *options).splitlines()]
        return {(int(w[1]), w[3], w[4]): int(w[5][1:-1]) for w in lines
                if w[0] == "frame" and w[4] != "first_slot"}

    def assert_same(self, got, expected):
        self.assertEqual(len(got), len(expected))
        if got != expected:
            self.fail(f"first difference at {next(i for i, (a, b) in enumerate(zip(got, expected)) if a != b)}")
