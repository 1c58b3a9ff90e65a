"""Reading ST 2110-40: a capture's frames a second, and a live receiver's memory and delay on loopback."""

import resource
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from bench.memory import peak_so_far
from bsf.model import packet, rdd18_packets, rdd18_set
from harness import FFMPEG, FFPROBE, run
from rtp.captures import Rtp, ethernet, pack_rtp, payload, pcap
from rtp.loopback import Receiver, sdp

FRAMES = 100_000
LIVE_FRAMES = 1_000_000
ROUNDS = 3
TIMECODE = payload([packet(0x60, 0x60, bytes(16), line=9, offset=1928)])
LENS = payload(rdd18_packets(rdd18_set(2, (0x810b, b"\3\x20"))))
FLOWS = {"time code, captions; 4 datagrams": [TIMECODE, payload([packet(0x61, 1, bytes(43))]), TIMECODE, payload([])],
         "1 KB of RDD 18; 1 datagram": [payload(rdd18_packets(rdd18_set(0x7f, (0xe100, bytes(990)))))]}


def datagrams(payloads, start, end):
    for frame in range(start, end):
        for i, data in enumerate(payloads, 1):
            yield pack_rtp(Rtp(frame * len(payloads) + i, frame * 3003 // 2, i == len(payloads), data))


def seconds(*command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def read_captures(folder):
    path = folder / "long.pcap"
    copy = (FFMPEG, "-v", "error", "-y", "-i", path, "-map", "0", "-c", "copy")
    commands = {"ffprobe": (FFPROBE, "-v", "error", "-count_packets", "-show_streams", path),
                "ffmpeg": (*copy, "-f", "null", "-"), "to .ts": (*copy, folder / "out.ts")}
    # On a busy machine ffmpeg's two threads preempt each other at every packet. Batch scheduling shows that share.
    if shutil.which("chrt"):
        commands["batch"] = ("chrt", "--batch", "0", *commands["ffmpeg"])
    print(f"Frames a second of processor time, from {FRAMES} frames")
    print(" " * 36 + "".join(f"{name:>10}" for name in commands))
    for name, payloads in FLOWS.items():
        path.write_bytes(pcap(map(ethernet, datagrams(payloads, 0, FRAMES))))
        times = (min(seconds(*command) for _ in range(ROUNDS)) for command in commands.values())
        print(f"{name:36}" + "".join(f"{FRAMES / each:10.0f}" for each in times))


def receive(folder):
    session, delays = sdp("exactframerate=60000/1001"), []
    with Receiver(folder, session, "-f", "acq_jsonl", "-") as receiver:
        for frame in range(200):
            start = time.monotonic()
            receiver.send(datagrams([LENS], frame, frame + 1))
            receiver.read_line()
            delays.append(1000 * (time.monotonic() - start))
    print(f"From the last datagram to the row: median {statistics.median(delays):.2f} ms, most {max(delays):.1f} ms")
    with Receiver(folder, session, "-f", "acq_jsonl", "/dev/null") as receiver:
        for start, end in (0, LIVE_FRAMES // 100), (LIVE_FRAMES // 100, LIVE_FRAMES):
            receiver.send(datagrams([LENS], start, end))
            print(f"Peak memory after {end} frames: {peak_so_far(receiver.process.pid):.1f} MB")
        print(receiver.finish()[1], end="")


with tempfile.TemporaryDirectory() as scratch:
    read_captures(Path(scratch))
    receive(Path(scratch))
