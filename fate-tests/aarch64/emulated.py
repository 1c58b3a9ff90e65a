"""The programs of the aarch64 build, under qemu-user."""

from collections import Counter

from harness import BUILD, SAMPLES, program, run

AARCH64 = BUILD / "aarch64"
EMULATOR = "qemu-aarch64"
FORMATS = {"DV25": "yuv411p", "DV50": "yuv422p"}
NB_PICTURES = 8
PICTURES_ORIGIN = "natural" if SAMPLES else "generated"


def emulate(name, *args, plugin=(), **options):
    return run(EMULATOR, "-cpu", "neoverse-n1", *plugin, AARCH64 / name, *args, **options)


def pictures(pixel_format, kind="still"):
    return run(program("aarch64/write_pictures"), pixel_format, kind).data


def run_codec_here(data, *args):
    return run(program("aarch64/run_codec"), *args, input=data).data


def run_codec_emulated(data, *args):
    return emulate("tests/aarch64/run_codec", *args, input=data).data


def count_instructions(data, *args):
    """What run_codec executes inside the codec, by function."""
    plugin = "-plugin", AARCH64 / "tests/count.so"
    counts = Counter()
    for line in emulate("tests/aarch64/run_codec", *args, plugin=plugin, input=data).log.splitlines():
        count, function = line.split()
        counts[function] += int(count)
    return counts
