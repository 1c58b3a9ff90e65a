"""scripts/packages.sh installs what is missing, or prints the command that would."""

from buildsys.sandbox import Sandbox

COMMAND = "apt-get install -qy --no-install-recommends nasm"


class Packages(Sandbox):
    def setUp(self):
        super().setUp()
        self.stand_in("dpkg-query", 'case $* in *" nasm") exit 1 ;; esac; echo install ok installed')

    def test_nothing_missing(self):
        self.assertEqual(self.shell("scripts/packages.sh", "lint").text, "")
        self.assertEqual(self.calls("apt-get", "sudo"), [])

    def test_as_root(self):
        self.stand_in("id", "echo 0")
        self.stand_in("apt-get", '[ "$1" = install ] # an update that fails must not stop it')
        self.assertIn("Missing packages: nasm", self.shell("scripts/packages.sh", "build").text)
        self.assertEqual(self.calls("apt-get", "sudo"), ["apt-get update -q", COMMAND])

    def test_through_sudo(self):
        self.stand_in("id", "echo 1000")
        self.stand_in("sudo", "")
        self.shell("scripts/packages.sh", "build")
        [call] = self.calls("apt-get", "sudo")
        self.assertRegex(call, f"^sudo .*{COMMAND}$")

    def test_prints_the_command_when_it_cannot_install(self):
        for user in (0, 1000):
            self.stand_in("id", f"echo {user}")
            for target in ("demo", "check"):
                self.assert_says(self.shell("make", target, fails=True), "Run this as root", COMMAND)
        self.assertFalse((self.dir / "build").exists())
