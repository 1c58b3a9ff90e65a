"""Instructions that dv314 and stock dvvideo execute on aarch64, counted under qemu-user. They are not speeds."""

import argparse
import os
import re
import shutil
import sys

from aarch64.emulated import (EMULATOR, FORMATS, NB_PICTURES, PICTURES_ORIGIN, count_instructions, pictures,
                              run_codec_here)
from harness import BUILD, ROOT, run

STOCK_ENCODER = "dvvideo", "flags=+ildct"


def rows():
    """Each row's title, its input, and run_codec's arguments for stock and for dv314."""
    for name, pixel_format in FORMATS.items():
        raw = pictures(pixel_format)
        for encoder in STOCK_ENCODER, ("dv314", ""):
            frames = run_codec_here(raw, *encoder, pixel_format)
            yield f"decode {name} from {encoder[0]}", frames, ("dvvideo", ""), ("dv314", "")
        for preset in "fast", "medium":
            yield (f"encode {name} {preset}", raw, (*STOCK_ENCODER, pixel_format),
                   ("dv314", f"preset={preset}", pixel_format))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only the rows whose title matches")
    parser.add_argument("--functions", action="store_true", help="list dv314's functions under each row")
    args = parser.parse_args()

    if not shutil.which(EMULATOR) or not shutil.which("aarch64-linux-gnu-gcc"):
        print("Left out: it needs the packages that 'make check-aarch64' installs.")
        return
    run("make", f"BUILD={BUILD}", "aarch64-build", cwd=ROOT, env={**os.environ, "MAKEFLAGS": ""}, timeout=None)
    print(f"{f'Thousands of instructions a {PICTURES_ORIGIN} frame':44} {'stock':>7} {'dv314':>7} {'ratio':>7}")
    stock_totals = {}
    for title, data, stock, ours in rows():
        if not re.search(args.pattern, title):
            continue
        if (data, stock) not in stock_totals:
            stock_totals[data, stock] = sum(count_instructions(data, *stock).values())
        counts = count_instructions(data, *ours)
        theirs, total = (count / NB_PICTURES / 1000 for count in (stock_totals[data, stock], sum(counts.values())))
        print(f"{title:44} {theirs:7.0f} {total:7.0f} {theirs / total:6.2f}x", flush=True)
        for function, count in counts.most_common(12 if args.functions else 0):
            print(f"    {function:48} {count / NB_PICTURES / 1000:7.0f}")


if __name__ == "__main__":
    sys.exit(main())
