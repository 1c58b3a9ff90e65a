#!/usr/bin/env python3
"""Fuzzes each target for some seconds of CPU time. The corpus and what is found stay in BUILD/fuzz."""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harness
from fuzz import seeds

WORK = harness.BUILD / "fuzz"


def cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def fuzz(target: str, seconds: int) -> bool:
    log, used = WORK / f"{target}.log", 0.0
    command = [harness.program(f"fuzz/fuzz_{target}"), "-timeout=30", "-print_final_stats=1",
               f"-artifact_prefix={WORK}/{target}-", WORK / target]
    with log.open("w") as output, subprocess.Popen(command, stderr=output) as fuzzer:
        # libFuzzer's own limit is on the clock, which gives it less on a busy machine.
        while fuzzer.poll() is None and (used := cpu_seconds(fuzzer.pid)) < seconds:
            time.sleep(1)
        fuzzer.send_signal(signal.SIGUSR1)
    runs = re.search(r"number_of_executed_units: (\d+)", log.read_text(errors="replace"))
    print(f"{target}: {runs[1] if runs else 'no'} runs in {used:.0f} s, "
          + (f"FAILED, see {log}" if fuzzer.returncode else "clean"), flush=True)
    return fuzzer.returncode == 0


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
