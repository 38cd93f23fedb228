"""The manual's examples. A block with a file name is saved; sh and python blocks are run; console blocks are not."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if "```sh" in page.read_text()], ids=lambda page: page.name)
def test_the_examples_run(page, solver):
    Path("examples").symlink_to(ROOT / "examples")
    prelude = f'critplane() {{ {shlex.quote(sys.executable)} -m critplane "$@"; }}\n'
    for language, name, text in BLOCK.findall(page.read_text()):
        if name:
            Path(name).write_text(text)
        elif command := {"sh": ["bash", "-ec", prelude + text], "python": [sys.executable, "-c", text]}.get(language):
            done = subprocess.run(command, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", [*PAGES, ROOT / "README.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [
        link for link in re.findall(r"]\(([\w./-]+)[#)]", page.read_text()) if not (page.parent / link).exists()
    ] == []
