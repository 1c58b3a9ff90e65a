"""Runs make on the build under test, and compiles against what it installs."""

import fcntl
import shlex

from buildsys.sandbox import clean_environment
from harness import BUILD, ROOT, run


def make(*args, **options):
    """One at a time, because they share the build folder."""
    with open(BUILD / "tests.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return run("make", "-C", ROOT, f"BUILD={BUILD}", *args, env=clean_environment(), **options)


def toolchain(name):
    """CC, CFLAGS or LDFLAGS of the build, as a list of words."""
    lines = (BUILD / "toolchain.mk").read_text().splitlines()
    return next(shlex.split(line.partition("=")[2]) for line in lines if line.startswith(name + " ="))


def pkg_config(prefix, *args):
    environment = clean_environment(PKG_CONFIG_LIBDIR=prefix / "lib/pkgconfig", PKG_CONFIG_PATH="")
    return shlex.split(run("pkg-config", *args, env=environment).text)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_symlink() or path.is_file()}


def dynamic_section(path):
    return run("readelf", "-d", path).text
