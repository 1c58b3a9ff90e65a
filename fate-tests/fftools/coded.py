"""Clips whose pictures show their number as a bar code, which lasts through any encoder and filter chain."""

from mov.mp4_file import Mp4
from write.counting import CARRIERS, CountingCase, sets

BITS, BAR, HEIGHT = 10, 16, 16
NO_CODE = 2 ** BITS - 1  # what a white picture reads as
ENCODE = ("-c:v", "mpeg2video", "-bf", "2", "-g", "6", "-flags", "+cgop", "-sc_threshold", "1000000000", "-q:v", "2",
          "-threads", "1")


class CodedCase(CountingCase):
    def bars(self, name, numbers, rate="25"):
        """Input options for pictures with these bar codes."""
        (self.dir / name).write_bytes(b"".join(
            b"".join(bytes([235 if n >> bit & 1 else 16]) * BAR for bit in range(BITS)) * HEIGHT +
            b"\x80" * (BITS * BAR * HEIGHT // 2) for n in numbers))
        return "-f", "rawvideo", "-video_size", f"{BITS * BAR}x{HEIGHT}", "-framerate", rate, "-i", name

    def coded_clip(self, carrier, numbers, *options, rate="25"):
        """Picture n has the bar code n and the ISO 100 + n."""
        name, own = CARRIERS[carrier]
        name = f"{numbers[0]}-{rate.replace('/', '-')}-{name}"
        self.ffmpeg(*self.bars("bars.yuv", numbers, rate), *self.table([sets(n) for n in numbers], rate), "-map", "0",
                    "-map", "1", *ENCODE, *own, *options, name)
        return name

    def codes(self, name, *options):
        """Each picture's bar code, hidden ones too."""
        hidden = ("-ignore_editlist", "1") if name.endswith((".mp4", ".mov")) else ()
        # A short transport stream may look like another format.
        options += ("-f", "mpegts") * name.endswith(".ts")
        luma = self.ffmpeg(*hidden, *options, "-i", name, "-map", "0:v", "-fps_mode", "passthrough", "-pix_fmt",
                           "yuv420p", "-vf", "crop=iw:2:0:0", "-f", "rawvideo", "-").data
        size = BITS * BAR * 3
        return [sum((luma[at + BAR * bit + BAR // 2] > 128) << bit for bit in range(BITS))
                for at in range(0, len(luma), size)]

    def assert_own_values(self, name, carrier, least=2):
        codes = self.codes(name)
        self.assertGreaterEqual(len(codes), least)
        self.assertEqual(self.counted(name, carrier), [None if code == NO_CODE else code for code in codes])
        return codes

    def samples(self, name):
        return Mp4(self.read(name)).track("meta").samples
