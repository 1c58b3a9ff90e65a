"""Every command of the reference pages runs as typed and gives something. Each topic's tests check what."""

import re

from harness import BUILD, Case, manual
from rtp import captures, loopback

FRAMES = 5
TABLE = "frame,f_number,campos_camera_id,campos_x_m,campos_pan_deg\n0,5.6,2,1.5,30\n"


class Commands(Case):
    def make_metadata_files(self):
        (self.dir / "lens.csv").write_text(TABLE)
        self.ffmpeg(*self.sources(), "-i", "lens.csv", "-map", 0, "-map", 1, "-map", 2, "-c:v", "mpeg2video",
                    "-acq_carriage", "anc", "clip.mxf")
        self.ffmpeg("-i", "clip.mxf", "clip.klv", "clip.freed", "clip.st291")
        for name in "clip.ts", "clip.MP4":
            self.ffmpeg("-i", "clip.mxf", "-map", "0:v", "-map", "0:d", "-c", "copy", name)

    def make_dv_files(self):
        self.ffmpeg(*self.sources(), "-c:v", "mpeg4", "-c:a", "pcm_s16le", "in.mov")
        self.ffmpeg("-i", "in.mov", "-s", "720x576", "-pix_fmt", "yuv411p", "-ac", 2, "tape.dv")
        tape = bytearray((self.dir / "tape.dv").read_bytes())
        tape[144000 + 7 * 80 + 3] |= 0xf0
        (self.dir / "tape.dv").write_bytes(tape)

    def sources(self):
        return ("-f", "lavfi", "-i", f"testsrc2=s=64x64:d={FRAMES / 25}",
                "-f", "lavfi", "-i", f"sine=r=48000:d={FRAMES / 25}")

    def follow(self, page):
        commands = [command for command in manual.commands(page) if "rtp" not in command]
        self.assertTrue(commands)
        (self.dir / "build").symlink_to(BUILD)
        for command in commands:
            with self.subTest(command):
                output = self.dir / command.split()[-1]
                writes_file = re.match(r"\S*ffmpeg |printf ", command) and output.name != "-"
                if writes_file:
                    output.unlink(missing_ok=True)
                result = manual.shell(self, command)
                self.assertTrue(output.stat().st_size if writes_file else result.data or "Input #0" in result.log)

    def test_readme(self):
        self.make_metadata_files()
        self.make_dv_files()
        for name in "pass1.dv", "pass2.dv":
            (self.dir / name).symlink_to("tape.dv")
        self.follow("README.md")

    def test_reading(self):
        self.make_metadata_files()
        self.follow("docs/reading.md")

    def test_anc(self):
        self.make_metadata_files()
        (self.dir / "capture.pcap").write_bytes(captures.capture(captures.counting_flow(FRAMES)))
        self.follow("docs/anc.md")

    def test_anc_over_rtp(self):
        """With a port of the test's own in the place of the manual's."""
        self.make_metadata_files()
        send, receive = (command.split()[1:] for command in manual.commands("docs/anc.md") if "rtp" in command)
        datagrams, _ = loopback.collect(self.dir, lambda port: [word.replace("20000", str(port)) for word in send])
        session = re.sub(r"m=video \d+", "m=video {port}", (self.dir / "anc.sdp").read_text())
        self.assertEqual(receive[:4], ["-protocol_whitelist", "file,udp,rtp", "-i", "anc.sdp"])
        with loopback.Receiver(self.dir, session, *receive[4:]) as receiver:
            receiver.send(datagrams)
            self.assertEqual(receiver.finish()[0].count(b'"f_number":5.6'), FRAMES)

    def test_camera_position(self):
        self.make_metadata_files()
        self.follow("docs/camera-position.md")

    def test_dv(self):
        self.make_dv_files()
        self.follow("docs/dv.md")

    def test_dv_decoder(self):
        self.make_dv_files()
        self.follow("docs/dv-decoder.md")

    def test_dv_encoder(self):
        self.make_dv_files()
        self.follow("docs/dv-encoder.md")
