"""Assembled for Win64, each kernel restores the registers that only that convention has it preserve."""

import re

from harness import BUILD, ROOT, Case, run

GENERAL = {"rbx": "[re]?bx|bl", "rbp": "[re]?bp|bpl", "rsi": "[re]?si|sil", "rdi": "[re]?di|dil",
           **{f"r{n}": f"r{n}[dwb]?" for n in range(12, 16)}}


def functions(listing):
    """The name and instructions of each exported function."""
    parts = re.split(r"^\w+ <(ff_\w+)>:$", listing, flags=re.M)
    return zip(parts[1::2], (re.findall(r"^ *\w+:\t(.*)", body, re.M) for body in parts[2::2]))


def lost_registers(instructions):
    text = "\n".join(instructions)
    epilogue = "\n".join(re.findall(r"(?:^(?:v?movaps|add|mov|pop|vzeroupper)\b.*\n)*ret", text, re.M))
    lost = [f"xmm{n}" for n in range(6, 16)
            if re.search(rf"\b[xyz]mm{n}\b", text) and not re.search(rf"movaps +xmm{n},XMMWORD", epilogue)]
    return lost + [name for name, parts in GENERAL.items()
                   if re.search(rf"\b({parts})\b", text) and not re.search(rf"pop +{name}\b", epilogue)]


class Win64(Case):
    def test_kernels_restore_what_they_use(self):
        config = (BUILD / "obj/config.h").read_text()
        if "#define HAVE_X86ASM 1" not in config or "#define ARCH_X86_64 1" not in config:
            self.skipTest("no x86-64 assembly in this build")
        checked = 0
        for source in sorted(ROOT.glob("libavcodec-ext/dv314/*/x86/*.asm")):
            if "cglobal" not in source.read_text():
                continue
            target = self.dir / "kernels.obj"
            run("nasm", "-f", "win64", "-DPIC", f"-I{BUILD}/obj/", f"-I{BUILD}/ffmpeg/", "-Pconfig.asm",
                "-o", target, source)
            for name, instructions in functions(run("objdump", "-d", "-Mintel", "--no-show-raw-insn", target).text):
                with self.subTest(name):
                    self.assertEqual(lost_registers(instructions), [])
                checked += 1
        self.assertGreater(checked, 0)
