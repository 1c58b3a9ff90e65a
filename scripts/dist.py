#!/usr/bin/env python3
"""Usage: dist.py BUILD_DIR

Makes BUILD_DIR/ffmpeg-acq-VERSION.tar.gz from the files as they are now. The same files give the same bytes.
"""

import gzip
import io
import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# An unpacked tarball has no git, but carries the list of its files.
FILE_LIST = ".dist-files"


def git(*args):
    return subprocess.check_output(["git", "-C", ROOT, "-c", "core.quotePath=false", *args])


def files_and_time():
    if (ROOT / ".git").exists():
        return git("ls-files"), git("log", "-1", "--format=%ct")
    if not (ROOT / FILE_LIST).exists():
        sys.exit("error: this is neither a git checkout nor an unpacked release\n  Run 'make dist' in a clone.")
    return (ROOT / FILE_LIST).read_bytes(), (ROOT / FILE_LIST).stat().st_mtime


def main(build):
    header = (ROOT / "libacq/include/acq/version.h").read_text()
    name = "ffmpeg-acq-" + ".".join(re.findall(r"^#define ACQ_VERSION_[A-Z]+ +(\d+)$", header, flags=re.M))
    files, time = files_and_time()
    path = build / f"{name}.tar.gz"

    def add(file, content, is_program):
        entry = tarfile.TarInfo(f"{name}/{file}")
        entry.size, entry.mode = len(content), 0o755 if is_program else 0o644
        entry.mtime = int(os.environ.get("SOURCE_DATE_EPOCH") or time)
        archive.addfile(entry, io.BytesIO(content))

    build.mkdir(parents=True, exist_ok=True)
    with gzip.GzipFile(path, "wb", mtime=0) as packed, tarfile.open(fileobj=packed, mode="w") as archive:
        for file in files.decode().splitlines():
            add(file, (ROOT / file).read_bytes(), (ROOT / file).stat().st_mode & 0o100)
        add(FILE_LIST, files, False)
    print(path)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
