"""The DV decoder's NEON loops in llvm-mca's models of some cores. The cycles are a model's counts, not speeds."""

import os
import re
import shutil

from aarch64.emulated import AARCH64
from harness import BUILD, ROOT, run

CORES = "neoverse-n1", "neoverse-v2", "apple-m1"
LOOPS = ("idct_neon", "idct_88", "block"), ("idct_neon", "idct_248", "block"), ("sort_neon", "sort", "macro block")
TURNS = 100
# Before version 19, Neoverse cores have the model of a Cortex-A57 or none.
MCA = next(filter(shutil.which, (f"llvm-mca-{version}" for version in range(30, 18, -1))), None)


def loop_of(file: str, function: str) -> list[str]:
    """The instructions from the target of the function's only branch up to that branch."""
    listing = run("aarch64-linux-gnu-objdump", "--no-show-raw-insn", f"--disassemble=ff_dv314_{function}_neon",
                  AARCH64 / f"obj/libavcodec/ext/dv314/dec/aarch64/{file}.o").text
    lines = [(int(address, 16), text) for address, text in re.findall(r"(?m)^ *([0-9a-f]+):\t(.*)", listing)]
    (end, start), = [(address, int(text.split()[1], 16)) for address, text in lines if text.startswith("b.")]
    return [text for address, text in lines if start <= address < end]


def cycles(loop: list[str], core: str) -> float:
    report = run(MCA, "-mtriple=aarch64", f"-mcpu={core}", f"-iterations={TURNS}", input="\n".join(loop).encode()).text
    return int(re.search(r"Total Cycles: *(\d+)", report)[1]) / TURNS


def main() -> None:
    if not MCA or not shutil.which("aarch64-linux-gnu-gcc"):
        print("Left out: it needs llvm-19 or later, and the packages that 'make check-aarch64' installs.")
        return
    run("make", f"BUILD={BUILD}", "aarch64-build", cwd=ROOT, env={**os.environ, "MAKEFLAGS": ""}, timeout=None)
    print(f"{f'Cycles by {MCA}':28}{'instructions':>13}" + "".join(f"{core:>13}" for core in CORES))
    for file, function, unit in LOOPS:
        loop = loop_of(file, function)
        print(f"{f'{function}, a {unit}':28}{len(loop):13}" + "".join(f"{cycles(loop, core):13.0f}" for core in CORES))


main()
