"""Clips whose pictures and metadata both count frames, and ways to read the counts without our demuxers."""

import re
import struct

from bsf import model
from harness import Case
from mov import mp4_file
from mpegts import ts_file
from mxf import mxf_file

WIDTH, HEIGHT = 32, 32
MPEG2 = ("-c:v", "mpeg2video", "-bf", "2", "-g", "6", "-q:v", "1", "-sc_threshold", "1000000000", "-threads", "1")
PAL = ("-s", "720x576", "-sws_flags", "neighbor")
DV = (*PAL, "-c:v", "dvvideo", "-pix_fmt", "yuv420p")
SOUND = ("-f", "lavfi", "-i", "anullsrc=r=48000:cl=stereo")

# name -> file name, options
CARRIERS = {
    "system": ("system.mxf", ("-acq_carriage", "system")),
    "gc": ("gc.mxf", ("-acq_carriage", "gc")),
    "anc": ("anc.mxf", ("-acq_carriage", "anc")),
    "mp4": ("rtmd.mp4", ()),
    "mov": ("rtmd.mov", ()),
    "klv": ("klv.ts", ()),
    "st2038": ("st2038.ts", ("-bsf:d", "klv_to_anc")),
}


def sets(number, padding=0):
    """A frame's sets, with its number in the ISO value."""
    frame = model.rdd18_set(1, (0x8000, b"\xc0\x00")) + model.rdd18_set(2, (0x810b, struct.pack(">H", 100 + number)))
    for part, at in enumerate(range(0, padding, 30000)):
        frame += model.rdd18_set(0x7f, (0xe000, bytes([part + 1] * 16)), (0xe001, bytes(min(padding - at, 30000))))
    return frame


def caption(number):
    return model.packet(0x61, 1, bytes([0x96, 0x69, number]), line=9)


def ancillary_sets(packets):
    ours = [model.user_data(packet) for packet in packets if model.identifier(packet) == "43/05"]
    assert [data[0] for data in ours] == list(range(1, len(ours) + 1))
    return b"".join(data[1:] for data in ours)


def captions(packets):
    return [model.user_data(packet)[2] for packet in packets if model.identifier(packet) == "61/01"]


class CountingCase(Case):

    def ffmpeg(self, *args, **options):
        """Leaves FFmpeg's remarks on raw and tiny pictures out of the log."""
        result = super().ffmpeg(*args, **options)
        result.log = re.sub(r".*(Estimating duration|too many threads|Guessed Channel).*\n", "", result.log)
        return result

    def read(self, name):
        return (self.dir / name).read_bytes()

    def pictures(self, count, rate="25"):
        """Input options for pictures that get brighter by 3 a frame."""
        size = WIDTH * HEIGHT
        (self.dir / "count.yuv").write_bytes(
            b"".join(bytes([20 + n % 70 * 3]) * size + b"\x80" * (size // 2) for n in range(count)))
        return "-f", "rawvideo", "-video_size", f"{WIDTH}x{HEIGHT}", "-framerate", rate, "-i", "count.yuv"

    def table(self, frames, rate="25", name="sets.csv"):
        """Input options for a stream of these frames of sets, any of which may be empty."""
        (self.dir / name).write_text("frame,raw\n" + "".join(f"{n},0x{f.hex()}\n" for n, f in enumerate(frames)))
        return "-framerate", rate, "-i", name

    def words(self, frames, rate="25", name="anc.st291"):
        """Input options for a stream of these frames of ANC packets."""
        mark = model.packet(0x80, 0, b"FRAME")
        (self.dir / name).write_bytes(b"".join(model.encode("words", [mark, *frame]) for frame in frames))
        return "-f", "st291", "-framerate", rate, "-i", name

    def clip(self, carrier, frames, *options, rate="25", video=MPEG2):
        name, own = CARRIERS[carrier]
        frames = [sets(n) for n in range(frames)] if isinstance(frames, int) else frames
        self.ffmpeg(*self.pictures(len(frames), rate), *self.table(frames, rate), "-map", "0", "-map", "1", *video,
                    *own, *options, "in-" + name)
        return "in-" + name

    def shown(self, name, *options):
        """The numbers of a file's pictures."""
        luma = self.ffmpeg(*options, "-i", name, "-map", "0:v", "-fps_mode", "passthrough", "-vf", "crop=2:2:0:0",
                           "-pix_fmt", "yuv420p", "-f", "rawvideo", "-").data[::6]
        return [round((value - 20) / 3) for value in luma]

    def ancillary(self, name):
        """Each frame's ANC packets."""
        if name.endswith(".mxf"):
            return [model.decode("st436", unit.anc) for unit in mxf_file.Mxf(self.read(name)).units]
        return [model.decode("st2038", frame) for frame in ts_file.frames(self.read(name), "VANC")]

    def carried(self, name, carrier):
        """Each frame's sets."""
        if carrier in ("anc", "st2038"):
            return [ancillary_sets(packets) for packets in self.ancillary(name)]
        if carrier in ("system", "gc"):
            return [getattr(unit, carrier) for unit in mxf_file.Mxf(self.read(name)).units]
        if carrier == "klv":
            return [mxf_file.without_marker(frame) for frame in ts_file.frames(self.read(name), "KLVA")]
        return [mp4_file.sets_of(sample) for sample in mp4_file.Mp4(self.read(name)).track("meta").samples]

    def counted(self, name, carrier):
        """The numbers in a file's metadata, with None for a frame that has none."""
        return [int.from_bytes(frame[50:52], "big") - 100 if frame else None for frame in self.carried(name, carrier)]
