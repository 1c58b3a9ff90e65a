"""Small files with given sets."""

import re
import struct

from harness import Case


def anc_packet(did, sdid, data):
    """As the st291 codec has it."""
    words = [byte | (0x100 if bin(byte).count("1") & 1 else 0x200) for byte in bytes([did, sdid, len(data)]) + data]
    total = sum(words) & 0x1ff
    return struct.pack(f"<{len(words) + 4}H", 0, 0x3ff, 0x3ff, *words, total | (0 if total & 0x100 else 0x200))


class ClipCase(Case):
    def write(self, name, *parts):
        (self.dir / name).write_bytes(b"".join(parts))
        return name

    def read(self, name):
        return (self.dir / name).read_bytes()

    def packets(self, name, *options, **run_options):
        """pts -> the bytes of a file's first data stream."""
        found = self.probe("-select_streams", "d:0", "-show_packets", "-show_data", *options, name, **run_options)
        return {packet["pts"]: bytes.fromhex("".join(re.findall(r"^\w{8}: (.{40})", packet["data"], re.M)))
                for packet in found["packets"]}

    def clip(self, name, frames, *options):
        """An MPEG-2 clip with B-frames, one picture for each of frames."""
        self.ffmpeg("-f", "lavfi", "-i", f"testsrc=s=64x48:r=25:d={len(frames) / 25}", "-i",
                    self.write("clip.klv", *frames), "-map", "0", "-map", "1", "-c:v", "mpeg2video", "-bf", "2",
                    "-pix_fmt", "yuv420p", *options, name)
        return name

    def tags(self, name):
        frames = self.probe("-select_streams", "v", "-show_entries", "frame_tags", name)["frames"]
        return [frame.get("tags", {}) for frame in frames]
