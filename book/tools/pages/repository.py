"""`make repository URL=...`: write the repository's address wherever the book needs it."""

import argparse
import re

import nbformat

from book.common import notebooks
from book.course.labs import versions

# The first code cell of every notebook. Colab opens the repository's own copy, so it is stored.
SETUP = """\
# Set-up: this installs the book's library, scalib, if it is missing.
import importlib.util
import subprocess
import sys

REPOSITORY = "{url}"
if importlib.util.find_spec("scalib") is None:
    if sys.platform == "emscripten":  # in the browser
        import piplite

        await piplite.install("sca-book")
    elif REPOSITORY:  # on Colab, or in a new environment
        source = f"sca-book[fast] @ git+{{REPOSITORY}}"
        subprocess.run([sys.executable, "-m", "pip", "install", source], check=True)
    else:
        raise ModuleNotFoundError(
            "Install the wheel in the student pack, on the book's front page. "
            "The package called scalib on PyPI is unrelated."
        )
    importlib.invalidate_caches()"""


def normalised(address: str) -> str:
    """The web address of a GitHub repository, from any form that GitHub offers to copy."""
    form = r"(?:https?://|git@|ssh://git@)?(?:www\.)?github\.com[/:]([\w-]+/[\w.-]+?)(?:\.git)?/?"
    if not (match := re.fullmatch(form, address.strip(), re.ASCII)):
        raise ValueError(
            f"{address!r} is not the address of a GitHub repository. "
            "Give it as in: make repository URL=https://github.com/OWNER/NAME"
        )
    return f"https://github.com/{match[1]}"


def write(url: str) -> None:
    """Put ``url`` into the settings and into each notebook's set-up cell."""
    config = notebooks.ROOT / "_config.yml"
    text = re.sub(r"(?m)^  url:.*", f'  url: "{url}"', config.read_text(encoding="utf-8"))
    config.write_text(text, encoding="utf-8")
    for path in [*notebooks.paths(), *versions.paths()]:
        notebook = notebooks.read(path)
        (cell,) = (cell for cell in notebook.cells if notebooks.has_tag(cell, "setup"))
        cell.source = SETUP.format(url=url)
        nbformat.write(notebook, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address")
    try:
        url = normalised(parser.parse_args().address)
    except ValueError as error:
        raise SystemExit(str(error)) from None
    write(url)
    print(f"Wrote {url} into _config.yml and the notebooks. Commit them all.")
