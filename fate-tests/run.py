#!/usr/bin/env python3
"""Runs the tests: each TOPIC/test_*.py (unittest) and each program built from TOPIC/test_*.c."""

import argparse
import importlib
import multiprocessing
import re
import sys
import time
import unittest
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import harness

HERE = Path(__file__).resolve().parent
SLOW_S = 10
SKIP_STATUS = 77


class ProgramTest(unittest.TestCase):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name

    def id(self) -> str:
        return self.name.replace("/", ".")

    def runTest(self) -> None:
        result = harness.run(harness.program(self.name), fails=None)
        if result.status == SKIP_STATUS:
            self.skipTest(result.log.strip())
        self.assertEqual(result.status, 0, result.log)


def flatten(suite: unittest.TestSuite) -> Iterator[unittest.TestCase]:
    for test in suite:
        if isinstance(test, unittest.TestSuite):
            yield from flatten(test)
        else:
            yield test


def discover() -> list[unittest.TestCase]:
    tests: list[unittest.TestCase] = []
    for path in sorted(HERE.glob("*/test_*.py")):
        module = importlib.import_module(f"{path.parent.name}.{path.stem}")
        tests += flatten(unittest.defaultTestLoader.loadTestsFromModule(module))
    return tests + [ProgramTest(f"{path.parent.name}/{path.stem}") for path in sorted(HERE.glob("*/test_*.c"))]


TESTS = discover()


def run_one(index: int) -> tuple[str, str]:
    test, result, start = TESTS[index], unittest.TestResult(), time.monotonic()
    unittest.TestSuite([test]).run(result)
    seconds = time.monotonic() - start
    problems = result.errors + result.failures
    if not result.wasSuccessful():
        details = "".join(f"\n{where}\n{trace}" for where, trace in problems)
        return "failed", f"FAIL {test.id()}{details}"
    if result.skipped:
        return "skipped", f"skip {test.id()}: {result.skipped[0][1]}"
    return "passed", f"ok   {test.id()}" + (f" ({seconds:.0f} s)" if seconds > SLOW_S else "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("patterns", nargs="*", help="run only tests whose name matches one of these")
    args = parser.parse_args()

    wanted = re.compile("|".join(args.patterns))
    chosen = [index for index, test in enumerate(TESTS) if wanted.search(test.id())]
    counts: Counter[str] = Counter()
    with multiprocessing.Pool(args.jobs) as pool:
        for outcome, report in pool.imap_unordered(run_one, chosen):
            counts[outcome] += 1
            print(report, flush=True)
    print(f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped")
    return 1 if counts["failed"] or not chosen else 0


if __name__ == "__main__":
    sys.exit(main())
