#!/usr/bin/env python3
"""Fuzzes each target for a while. The corpus and what is found stay in BUILD/fuzz."""

import argparse
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harness
from fuzz import seeds

WORK = harness.BUILD / "fuzz"


def fuzz(target: str, seconds: int) -> bool:
    log = WORK / f"{target}.log"
    with log.open("w") as output:
        status = subprocess.run(
            [harness.program(f"fuzz/fuzz_{target}"), f"-max_total_time={seconds}", "-timeout=30",
             "-print_final_stats=1", f"-artifact_prefix={WORK}/{target}-", WORK / target],
            stderr=output, check=False).returncode
    runs = re.search(r"number_of_executed_units: (\d+)", log.read_text(errors="replace"))
    print(f"{target}: {runs[1] if runs else 'no'} runs, " + (f"FAILED, see {log}" if status else "clean"), flush=True)
    return status == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("patterns", nargs="*")
    args = parser.parse_args()

    targets = [target for target in seeds.TARGETS if re.search("|".join(args.patterns), target)]
    with tempfile.TemporaryDirectory() as scratch:
        for target, inputs in seeds.make(Path(scratch)).items():
            seeds.write(inputs, WORK / target)
    with ThreadPoolExecutor(args.jobs) as pool:
        return 0 if all(list(pool.map(lambda target: fuzz(target, args.seconds), targets))) else 1


if __name__ == "__main__":
    sys.exit(main())
