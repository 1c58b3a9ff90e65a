"""A clip as a Sony camera writes it, with secrets in every place that can hold one."""

import functools
import struct
import tempfile
from pathlib import Path

from harness import peer, run
from libacq.sets import GYRO, camera, gps, item, user
from read import clip_xml, mp4

FRAMES = 40
SERIAL = b"4455667"
LATITUDE = struct.pack(">6I", 33, 1, 51, 1, 35900, 1000)
GPS = [LATITUDE, b"33:51:36", b"-33.86", b"WGS-84", b"loci", b"\xa9xyz"]


def sets(n):
    """The ISO counts frames from 100."""
    return (camera(item(0x810b, "H", 100 + n), item(0x8114, b"ILME-FX3 " + SERIAL)) + gps()
            + user(GYRO, item(0xe439, "f", 1), item(0xe43b, "IIhhh", 1, 6, n, 0, 0)))


def sample(n):
    """The time code starts at 10:00:00:00."""
    return bytes.fromhex("001c010000000000f0010010000a00") + struct.pack(">BHH8x", n // 25, n % 25, 25) + sets(n)


@functools.lru_cache(maxsize=None)
def clip(xml=clip_xml.document()):
    """H.264 with a key frame every 12, a time code track as the first data stream, and a location tag."""
    with tempfile.TemporaryDirectory() as folder:
        run(peer("ffmpeg"), "-v", "error", "-f", "lavfi", "-i", "nullsrc=s=32x32:r=25:d=1.6,geq=16+4*N:128:128",
            "-pix_fmt", "yuv420p", "-c:v", "libx264", "-x264-params", "keyint=12:bframes=2:b-adapt=0:scenecut=0:qp=10",
            "-timecode", "10:00:00:00", "-metadata", "location=-33.8600+151.2153/", "clip.mov", cwd=folder)
        return mp4.with_rtmd(Path(folder, "clip.mov").read_bytes(), [sample(n) for n in range(FRAMES)], xml=xml)
