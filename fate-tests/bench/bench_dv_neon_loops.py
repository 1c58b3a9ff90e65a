"""The DV codecs' NEON loops in llvm-mca's models of some cores. The cycles are a model's counts, not speeds."""

import os
import re
import shutil

from aarch64.emulated import AARCH64
from harness import BUILD, ROOT, run

CORES = "neoverse-n1", "neoverse-v2", "apple-m1"
# The file, the function, which of its innermost loops, and what one turn does.
LOOPS = (
    ("dec/aarch64/idct_neon", "dv314_idct_88", 0, "a block"),
    ("dec/aarch64/idct_neon", "dv314_idct_248", 0, "a block"),
    ("dec/aarch64/sort_neon", "dv314_sort", 0, "a macro block"),
    ("enc/aarch64/transform", "dv314enc_fdct", 0, "two rows of 8 blocks"),
    ("enc/aarch64/transform", "dv314enc_guess_mode", 0, "64 coefficients"),
    ("enc/aarch64/transform", "dv314enc_weigh", 0, "32 coefficients"),
    ("enc/aarch64/survey", "dv314enc_survey_area", 1, "32 coefficients"),
    ("enc/aarch64/trellis", "dv314enc_trellis", -2, "16 coefficients"),
    ("enc/aarch64/write", "dv314enc_write_blocks", -2, "codes of 32 levels"),
    ("enc/aarch64/write", "dv314enc_write_blocks", -1, "placing 64 codes"),
)
TURNS = 100
# Before version 19, Neoverse cores have the model of a Cortex-A57 or none.
MCA = next(filter(shutil.which, (f"llvm-mca-{version}" for version in range(30, 18, -1))), None)


def loop_of(file: str, function: str, index: int) -> list[str]:
    """The instructions from the target of a backward branch up to that branch."""
    listing = run("aarch64-linux-gnu-objdump", "--no-show-raw-insn", f"--disassemble=ff_{function}_neon",
                  AARCH64 / f"obj/libavcodec/ext/dv314/{file}.o").text
    lines = [(int(address, 16), text) for address, text in re.findall(r"(?m)^ *([0-9a-f]+):\t(.*)", listing)]
    branches = [(int(text.split()[1], 16), address) for address, text in lines if text.startswith("b.")]
    loops = [(start, end) for start, end in branches if start < end]
    start, end = [(start, end) for start, end in loops if not any(start <= other < end for _, other in loops)][index]
    return [text for address, text in lines if start <= address < end]


def cycles(loop: list[str], core: str) -> float:
    report = run(MCA, "-mtriple=aarch64", f"-mcpu={core}", f"-iterations={TURNS}", input="\n".join(loop).encode()).text
    return int(re.search(r"Total Cycles: *(\d+)", report)[1]) / TURNS


def main() -> None:
    if not MCA or not shutil.which("aarch64-linux-gnu-gcc"):
        print("Left out: it needs llvm-19 or later, and the packages that 'make check-aarch64' installs.")
        return
    run("make", f"BUILD={BUILD}", "aarch64-build", cwd=ROOT, env={**os.environ, "MAKEFLAGS": ""}, timeout=None)
    print(f"{f'Cycles by {MCA}':48}{'instructions':>13}" + "".join(f"{core:>13}" for core in CORES))
    for file, function, index, unit in LOOPS:
        loop = loop_of(file, function, index)
        print(f"{f'{function}, {unit}':48}{len(loop):13}" + "".join(f"{cycles(loop, core):13.0f}" for core in CORES))


main()
