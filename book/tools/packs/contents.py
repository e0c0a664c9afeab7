"""What goes into a pack, from the chapters, labs and slides."""

import re
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from book.common import notebooks
from book.common.notebooks import BOOK, ROOT, has_tag
from book.course.labs import versions
from book.course.slides.decks import deck_files

PAGES = ("glossary", "paper", "notation", "differences", "formats")
README = """\
# Stochastic cellular automata: {audience} pack

These notebooks follow Bołt, Baetens and De Baets, "On the decomposition of stochastic cellular
automata" (2015, doi:10.1016/j.jocs.2015.09.004). `references.bib` lists the other sources.
{contents}

You need Python 3.11 or later. In this folder, best in a new virtual environment, install with

    python -m pip install "./{wheel}[lab,fast]"

and then start with

    jupyter lab 1-introduction.ipynb

The `scalib` package on PyPI is unrelated; the wheel here is the right one. If numba will not
install, leave out `,fast`: everything works without it, though some experiments are slower.
"""


def pack_notebook(path: Path, solutions: bool) -> Any:
    """A notebook with its solutions laid open, or with no trace of them.

    The checks on the prose are left out, since a reader's own experiments would trip them.
    """
    notebook = notebooks.read(path)
    notebook.cells = [cell for cell in notebook.cells if solutions or not has_tag(cell, "solution")]
    notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith(versions.GUARD)]
    for cell in notebook.cells:
        if has_tag(cell, "solution"):
            for fold in ("jupyter", "cellView", "collapsed"):
                cell.metadata.pop(fold, None)
            cell.source = cell.source.replace("<details>", "<details open>")
    return notebook


def pack_files(pages: list[Path], solutions: bool) -> Iterator[tuple[str, str]]:
    """The name and text of each chapter, each lab and ``pages``, linking only to one another."""
    present = {path.resolve() for path in [*notebooks.paths(), *pages]}
    glossary = (BOOK / "appendices/glossary.md").read_text(encoding="utf-8")
    headings = [term.replace(" ", "-") for term in re.findall(r"^## (.*)", glossary, re.M)]
    anchors = {heading.lower(): heading for heading in headings}  # Jupyter keeps the capitals

    def name_absent_page(link: re.Match[str]) -> str:
        if (BOOK / "appendices" / link[1]).resolve() in present:
            return link[0]
        return f"{link[0]} (`book/appendices/{link[1]}` in the repository)"

    for path in pages:
        text = path.read_text(encoding="utf-8")
        text = re.sub(r"\]\((\w+\.md)(#[\w-]*)?\)", name_absent_page, text)
        text = notebooks.unlink_missing(text, path, present)
        # The guide links to the site's slides and labs. In a pack they lie beside the chapters.
        text = text.replace('"../../slides/', '"../slides/')
        text = text.replace('"../../lite/lab/index.html?path=', '"../')
        yield path.relative_to(BOOK).as_posix(), text
    for path in notebooks.paths():
        notebook = pack_notebook(path, solutions)
        notebooks.detach(notebook, path, present)
        text = re.sub(
            r"(?<=glossary\.md#)[\w-]+", lambda m: anchors[m[0]], nbformat.writes(notebook)
        )
        yield path.relative_to(BOOK).as_posix(), text
    for week in versions.WEEKS:
        lab = versions.source(week) if solutions else versions.student(week)
        yield f"labs/{versions.path(week).name}", nbformat.writes(lab)


def build_wheel(folder: Path) -> Path:
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    subprocess.run(command, cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


def write_pack(target: Path, solutions: bool, site: Path | None = None) -> None:
    """Write one pack as a zip file that unpacks into a folder of the same name.

    Given the built ``site``, from which they take their figures, it also holds the slides.
    """
    slides = dict(deck_files(site)) if site else {}
    names = (*PAGES, "teaching", "marking") if solutions else PAGES
    pages = [BOOK / "appendices" / f"{name}.md" for name in names]
    contents = (
        "Every solution is included, and `appendices/teaching.md` is the instructor's guide.\n"
        "The notebooks in `labs` hold their answers, hidden tests and rubrics, so give your class\n"
        "the ones in the student pack. To mark the labs and make the exam, you also need the\n"
        "repository from which this pack was built."
        if solutions
        else "Each coding exercise has a self-check that tells you how you are doing.\n"
        "The folder `labs` has a lab for each week of the course."
    )
    if slides:
        contents += "\nOpen `slides/index.html` for the lectures and notes, which work offline."
    target.parent.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(target, "w") as archive,
    ):

        def add(name: str, data: str | bytes) -> None:
            member = zipfile.ZipInfo(f"{target.stem}/{name}", time.localtime()[:6])
            member.external_attr = 0o100644 << 16  # a plain file that anyone may read
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)

        wheel = build_wheel(Path(scratch))
        audience = "instructor" if solutions else "student"
        add(wheel.name, wheel.read_bytes())
        add("README.md", README.format(audience=audience, contents=contents, wheel=wheel.name))
        add("references.bib", (BOOK / "appendices/references.bib").read_bytes())
        add("LICENSE", (ROOT / "LICENSE").read_bytes())
        for name, text in pack_files(pages, solutions):
            add(name, text)
        for name, data in slides.items():
            add(f"slides/{name}", data)
