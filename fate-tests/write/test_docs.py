"""The commands in docs/writing.md work as typed."""

from harness import manual
from write.counting import MPEG2, SOUND, CountingCase, sets


class Manual(CountingCase):
    def test_every_command_keeps_the_metadata(self):
        self.ffmpeg(*self.pictures(6), *self.table([sets(n) for n in range(6)]), *SOUND, "-map", "0", "-map", "1",
                    "-map", "2", "-t", "0.24", *MPEG2, "-acq_carriage", "anc", "clip.mxf")
        self.ffmpeg("-i", "clip.mxf", "-dn", "-c", "copy", "proxy.mxf")
        commands = manual.commands("docs/writing.md")
        self.assertGreater(len(commands), 5)
        for command in commands:
            with self.subTest(command):
                output = command.split()[-1]
                (self.dir / output).unlink(missing_ok=True)
                manual.shell(self, command)
                if command.startswith("ffmpeg"):
                    rows = self.ffmpeg("-i", output, "-fields", "iso", "-f", "acq_csv", "-").text.split()
                    self.assertEqual(rows[1:], [str(100 + n) for n in range(3 * ("-ss 0.12" in command), 6)])
