"""Takes commands and examples out of the README and the manual, and runs commands as a reader would type them."""

import os
import re

from harness import BUILD, ROOT

ONE_LINE = re.compile(r"^    ((?:(?:build/bin/)?ff(?:mpeg|probe)|printf) .*)|\| `(ff(?:mpeg|probe) .*)` \|$",
                      re.MULTILINE)


def blocks_in(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def blocks(page, language="sh"):
    """The fenced blocks of a page such as docs/items.md."""
    return blocks_in((ROOT / page).read_text(), language)


def sections(page):
    """The fenced shell blocks under each heading that has some."""
    parts = re.split(r"^##? (.*)\n", (ROOT / page).read_text(), flags=re.MULTILINE)
    return {title: found for title, text in zip(parts[1::2], parts[2::2]) if (found := blocks_in(text, "sh"))}


def commands(page):
    """The commands that stand indented, or in a table's last column."""
    text = (ROOT / page).read_text().replace("\\\n", "")
    return [indented or in_table for indented, in_table in ONE_LINE.findall(text)]


def shell(case, script, **options):
    """Runs a script in the test's folder, with our programs first in PATH. It stops at the first failure."""
    environment = {**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}", "HOME": str(case.dir)}
    return case.execute("sh", "-ec", script, env=environment, **options)
