"""Our RTP sender and receiver as processes, talking to the test's own sockets on 127.0.0.1."""

import contextlib
import os
import select
import signal
import socket
import subprocess
import time
import unittest
from pathlib import Path

from harness import FFMPEG

HOST = "127.0.0.1"
WAIT_S = 20
REPORT_AND_BYE = bytes.fromhex("80c9000100000007 81cb000100000007")


def bind_pair():
    """Sockets on two free ports in a row, for RTP and RTCP."""
    for _ in range(100):
        pair = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(2)]
        try:
            pair[0].bind((HOST, 0))
            pair[1].bind((HOST, pair[0].getsockname()[1] + 1))
            return pair
        except (OSError, OverflowError):
            for one in pair:
                one.close()
    raise AssertionError("no two free ports")


def collect(folder, arguments):
    """Runs ffmpeg with arguments(port). Returns the datagrams that it sent there, and its log."""
    data, control = bind_pair()
    data.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    command = [FFMPEG, "-nostdin", "-nostats", "-y", "-v", "warning", *arguments(data.getsockname()[1])]
    datagrams, end = [], time.monotonic() + WAIT_S
    with data, control, open(folder / "log", "w+") as log, subprocess.Popen(
            [str(word) for word in command], cwd=folder, stdout=subprocess.DEVNULL, stderr=log) as process:
        while time.monotonic() < end:
            has_ended = process.poll() is not None
            if select.select([data], [], [], 0 if has_ended else 0.02)[0]:
                datagrams.append(data.recv(65536))
            elif has_ended:
                break
        process.kill()
        text = (folder / "log").read_text()
        assert process.wait() == 0, text
    return datagrams, text


class Receiver(contextlib.AbstractContextManager):
    """ffmpeg reading an SDP file, in which {port} is filled in."""

    def __init__(self, folder, sdp, *output):
        if not Path("/proc/net/udp").exists():
            raise unittest.SkipTest("there is no /proc/net/udp to show when the receiver listens")
        pair = bind_pair()
        self.port = pair[0].getsockname()[1]
        for one in pair:
            one.close()
        (folder / "in.sdp").write_text(sdp.replace("{port}", str(self.port)))
        self.log_path, self.unread = folder / "receiver.log", b""
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((HOST, 0))
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(
                [FFMPEG, "-nostdin", "-nostats", "-y", "-v", "warning", "-protocol_whitelist", "file,udp,rtp",
                 "-localaddr", HOST, "-listen_timeout", str(WAIT_S), "-i", "in.sdp", *output],
                cwd=folder, stdout=subprocess.PIPE, stderr=log)

    def __enter__(self):
        try:
            self.wait_until_read(self.port + 1)
        except AssertionError:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()
        self.socket.close()

    def wait_until_read(self, port):
        """Until the port is bound and has nothing queued."""
        end = time.monotonic() + WAIT_S
        while time.monotonic() < end and self.process.poll() is None:
            for line in Path("/proc/net/udp").read_text().splitlines():
                if line.split()[1].endswith(f":{port:04X}") and line.split()[4].endswith(":00000000"):
                    return
            time.sleep(0.002)
        raise AssertionError(f"the receiver does not read:\n{self.log_path.read_text()}")

    def send(self, datagrams):
        for count, datagram in enumerate(datagrams, 1):
            self.socket.sendto(datagram, (HOST, self.port))
            if count % 100 == 0:
                self.wait_until_read(self.port)

    def read_line(self):
        while b"\n" not in self.unread:
            assert select.select([self.process.stdout], [], [], WAIT_S)[0], "no line has come"
            more = os.read(self.process.stdout.fileno(), 65536)
            assert more, self.log_path.read_text()
            self.unread += more
        line, _, self.unread = self.unread.partition(b"\n")
        return line.decode()

    def finish(self, unread=()):
        """Ends the session, while some datagrams wait to be read. Returns the standard output and the log."""
        self.wait_until_read(self.port)
        self.process.send_signal(signal.SIGSTOP)
        self.send(unread)
        self.socket.sendto(REPORT_AND_BYE, (HOST, self.port + 1))
        self.process.send_signal(signal.SIGCONT)
        rest = self.process.communicate(timeout=WAIT_S)[0]
        assert self.process.returncode == 0, self.log_path.read_text()
        return self.unread + rest, self.log_path.read_text()


def sdp(parameters="VPID_Code=133"):
    return (f"v=0\no=- 0 0 IN IP4 {HOST}\ns=test\nt=0 0\nm=video {{port}} RTP/AVP 100\nc=IN IP4 {HOST}\n"
            f"a=rtpmap:100 smpte291/90000\na=fmtp:100 {parameters}\n")
