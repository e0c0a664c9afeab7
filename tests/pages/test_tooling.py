"""Which tools may import which, and the commands of earlier releases."""

import re
import subprocess
import sys

import pytest

from book.common.notebooks import BOOK, ROOT
from book.tools.moved import MOVED


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("common", ("book.common",)),
        ("course", ("book.common", "book.course")),
        ("tools/pages/running", ("book.common", "book.tools.pages.running")),
    ],
)
def test_imports_run_one_way(folder, allowed):
    paths = list((BOOK / folder).rglob("*.py"))
    assert paths
    for path in paths:
        imports = re.findall(r"(?m)^ *(?:from|import) (book\S*)", path.read_text(encoding="utf-8"))
        assert all(name.startswith(allowed) for name in imports), path


def test_each_moved_command_is_there():
    assert all((BOOK / "tools" / path).is_file() for path in MOVED.values())


@pytest.mark.parametrize("name", ["course", "outputs", "pdf", "stored"])
def test_a_released_command_still_starts(name):
    command = [sys.executable, "-m", f"book.tools.{name}", "--help"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).startswith("usage:")
