"""A copy of the build scripts with a toy FFmpeg, and stand-ins for whatever downloads or installs."""

import os
import shutil
import tarfile

from harness import ROOT, Case

SOURCE = "".join(f"line {number}\n" for number in range(1, 41))
OUTSIDE_TOOLS = ("apt-get", "apt", "dpkg", "sudo", "curl", "wget")


def clean_environment(**settings):
    """Without what the make that runs the tests hands down."""
    inherited = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "BUILD", "ONLY", "PREFIX", "DESTDIR", "LD_LIBRARY_PATH", "V")
    kept = {name: value for name, value in os.environ.items() if name not in inherited}
    return kept | {name: str(value) for name, value in settings.items()}


class Sandbox(Case):
    def setUp(self):
        super().setUp()
        self.tree = self.dir / "build" / "ffmpeg"
        for name in ("configure", "Makefile"):
            shutil.copy(ROOT / name, self.dir)
        shutil.copytree(ROOT / "scripts", self.dir / "scripts")
        for name in ("patches", "libavcodec-ext", "libavformat-ext", "fftools-ext", "tools"):
            (self.dir / name).mkdir()
        for name in OUTSIDE_TOOLS:
            self.stand_in(name, f"echo '{name}: no network' >&2; exit 1")

    def stand_in(self, name, script):
        path = self.dir / "tools" / name
        path.write_text(f'#!/bin/sh\necho "{name} $*" >>{self.dir}/calls\n{script}\n')
        path.chmod(0o755)

    def calls(self, *names):
        log = self.dir / "calls"
        return [line for line in (log.read_text().splitlines() if log.exists() else []) if line.split()[0] in names]

    def toy_ffmpeg(self, version="7.1.5"):
        folder = self.dir / f"ffmpeg-{version}"
        for library in ("libavcodec", "libavformat", "fftools", "tests/checkasm"):
            (folder / library).mkdir(parents=True)
            (folder / library / "all.c").write_text(SOURCE)
            (folder / library / "Makefile").touch()
        (folder / "RELEASE").write_text(version + "\n")
        (folder / "configure").write_text('#!/bin/sh\nprintf "%s\\n" "$@" >arguments; echo run >>runs\n')
        (folder / "configure").chmod(0o755)
        (folder / "a.c").write_text(SOURCE)
        return folder

    def toy_tarball(self, version="7.1.5"):
        folder = self.toy_ffmpeg(version)
        path = self.dir / f"{folder.name}.tar.xz"
        with tarfile.open(path, "w:xz", preset=0) as archive:
            archive.add(folder, folder.name)
        return path

    def serve_from_apt(self, **releases):
        """Each Debian suite named has that release's source."""
        if not os.path.exists("/usr/share/keyrings/debian-archive-keyring.gpg"):
            self.skipTest("Debian's keyring is not installed")
        copies = "".join(f"! grep -q ' {suite} ' sources.list || cp {self.toy_tarball(each)} ffmpeg_{each}.orig.tar.xz;"
                         for suite, each in releases.items())
        self.stand_in("apt-get", f"""case $* in
            indextargets*) echo 'stable main file:/nonexistent/debian/' ;;
            *--download-only*) {copies} ;;
        esac""")

    def shell(self, *command, fails=False, **settings):
        path = f"{self.dir}/tools:{os.defpath}"
        return self.execute(*command, fails=fails, env=clean_environment(PATH=path, **settings))

    def configure(self, *options, fails=False):
        return self.shell("./configure", *options, fails=fails)

    def assert_says(self, result, *phrases):
        for phrase in phrases:
            self.assertIn(phrase, result.log)
