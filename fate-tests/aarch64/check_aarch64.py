"""make check-aarch64: the NEON kernels equal the C ones, and the codecs give the same bytes as on this machine."""

import unittest

from aarch64.emulated import FORMATS, NB_PICTURES, emulate, pictures, run_codec_emulated, run_codec_here


def last_picture(pixel_format):
    data = pictures(pixel_format, "motion")
    return data[-(len(data) // NB_PICTURES):]


class Aarch64(unittest.TestCase):
    def test_dec_checkasm(self):
        emulate("obj/tests/checkasm/checkasm", "--test=dv314dec", 314)

    def test_dec_random_streams(self):
        emulate("tests/dv314/test_dec_random_streams")

    def test_dec_damage(self):
        emulate("tests/dv314/test_dec_damage")

    def test_dec_as_on_this_machine(self):
        for pixel_format in FORMATS.values():
            frames = run_codec_here(pictures(pixel_format, "motion"), "dv314", "", pixel_format)
            want = run_codec_here(frames, "dv314", "")
            self.assertTrue(want and run_codec_emulated(frames, "dv314", "") == want, pixel_format)

    def test_enc_checkasm(self):
        emulate("obj/tests/checkasm/checkasm", "--test=dv314enc", 314)

    def test_enc_same_bytes(self):
        emulate("tests/dv314/test_enc_same_bytes")

    def test_enc_as_on_this_machine(self):
        for pixel_format in FORMATS.values():
            picture = last_picture(pixel_format)
            for preset in "fast", "medium", "slow":
                args = "dv314", f"preset={preset}", pixel_format
                want = run_codec_here(picture, *args)
                self.assertTrue(want and run_codec_emulated(picture, *args) == want, args)
