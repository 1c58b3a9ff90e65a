"""libacq as a library of its own."""

import re
import shutil

from buildsys.sandbox import clean_environment
from harness import BUILD, ROOT, Case, has_sanitizer, peer, run
from install.installation import dynamic_section, files_in, pkg_config

HEADERS = sorted((ROOT / "libacq/include/acq").glob("*.h"))
# What libacq may use of the C library, besides mathematics: none of these allocates or does I/O.
PURE_IMPORTS = (r"mem(chr|cmp|cpy|move|set)|bcmp|str(n?cmp|n?len|r?chr|c?spn|str|n?cpy)|(__isoc23_)?strto(d|u?ll?)"
                r"|v?snprintf|__\w+_chk(_fail)?")


def symbols(library, *options):
    return {line.split()[-1] for line in run("nm", *options, library).text.splitlines() if len(line.split()) > 1}


def declared_functions():
    code = re.sub(r"/\*.*?\*/", "", "".join(header.read_text() for header in HEADERS), flags=re.S)
    return set(re.findall(r"\b(acq_\w+)\(", code))


class Alone(Case):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "libacq", self.dir / "libacq", ignore=shutil.ignore_patterns("build"))

    def make(self, *args):
        self.execute("make", "-C", "libacq", "CFLAGS=-O0", *args, env=clean_environment())

    def test_install_use_and_uninstall(self):
        prefix = self.dir / "with space"
        (prefix / "include/acq").mkdir(parents=True)
        (prefix / "include/acq/theirs.h").touch()
        self.make("install", f"PREFIX={prefix}")

        [version] = pkg_config(prefix, "--modversion", "libacq")
        self.assertRegex(version, r"^1\.\d+\.\d+$")
        self.assertIn("soname: [libacq.so.1]", dynamic_section(prefix / f"lib/libacq.so.{version}"))
        self.assertLessEqual(set(re.findall(r"library: \[(\w+)", dynamic_section(prefix / "lib/libacq.so"))),
                             {"libc", "libm"})

        # A lens set with one item: iris 8000h = C000h, which is 2 ** (8 * (1 - 0.75)).
        sets = bytes.fromhex("060e2b34025301010c02010101010000 06 8000 0002 c000")
        for link in (["-static"], [f"-Wl,-rpath,{prefix}/lib"]):
            self.execute("cc", "-o", "parse", ROOT / "examples/parse_rdd18.c", *link,
                         *pkg_config(prefix, "--cflags", "--libs", "--static", "libacq"))
            self.assertEqual(self.execute("./parse", input=sets).text, "f_number=4\n")
        self.assertIn("byte 0: ", self.execute("./parse", input=sets[:-1], fails=True).log)

        self.make("uninstall", f"PREFIX={prefix}")
        self.assertEqual(files_in(prefix), {"include/acq/theirs.h"})

    def test_removed_source_leaves_the_libraries(self):
        for source in (self.dir / "libacq/src").glob("*.c"):
            if source.name not in ("error.c", "version.c"):
                source.unlink()
        self.make()
        (self.dir / "libacq/src/error.c").unlink()
        self.make()
        for library in ("libacq.a", "libacq.so"):
            found = symbols(self.dir / "libacq/build" / library)
            self.assertEqual({name for name in found if name.startswith("acq_")}, {"acq_version"})


class Interface(Case):
    def test_exports_are_the_declared_functions(self):
        if not (BUILD / "lib/libacq.so").exists():
            self.skipTest("this build has no shared libraries")
        exported = symbols(BUILD / "lib/libacq.so", "-D", "--defined-only") - {"LIBACQ_1"}
        self.assertEqual({name.partition("@")[0] for name in exported}, declared_functions())

    def test_no_allocation_or_io(self):
        if has_sanitizer():
            self.skipTest("a sanitizer adds imports of its own")
        library = BUILD / "lib/libacq.a"
        maths = run("cc", "-print-file-name=libm.so.6").text.strip()
        imports = symbols(library, "--undefined-only") - symbols(library, "--defined-only") - {"_GLOBAL_OFFSET_TABLE_"}
        imports -= {name.partition("@")[0] for name in symbols(maths, "-D", "--defined-only")}
        self.assertEqual([name for name in imports if not re.fullmatch(PURE_IMPORTS, name)], [])

    def test_each_header_compiles_alone(self):
        for compiler, language, standard in (("cc", "c", "c11"), ("g++", "c++", "c++11")):
            run(peer(compiler), "-x", language, f"-std={standard}", "-pedantic", "-Wall", "-Wextra", "-Werror",
                "-fsyntax-only", *HEADERS)

    def test_cxx_links_every_function(self):
        includes = "".join(f"#include <acq/{header.name}>\n" for header in HEADERS)
        uses = "".join(f"auto use_{name} = {name};\n" for name in declared_functions())
        self.execute(peer("g++"), "-x", "c++", f"-I{BUILD}/include", "-c", "-o", "uses.o", "-",
                     input=(includes + uses).encode())
        self.assertEqual(symbols(self.dir / "uses.o", "--undefined-only"), declared_functions())
