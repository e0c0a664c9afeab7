"""Find a student's written answer, wherever it was put."""

import base64
import contextlib
import dataclasses
import re

from bs4 import BeautifulSoup

from . import earlier
from .files import Entry, Unusable, decoded
from .handins import HandIn, Student
from .lab import PICTURES, Cell

ELSEWHERE = Cell("note", "This was found elsewhere in the notebook.")
FOR_THE_CODE = (".py", ".pyc", ".npy", ".npz", ".csv", ".json")
ONLINE_TEXT = ("onlinetext.html", "text.html")  # as Moodle and Canvas name it
LONGEST_TEXT = 100_000
LARGEST_PICTURE = 5 * 2**20


def in_notebook(handin: HandIn) -> list[Cell]:
    """The cells under the question, and then whatever else the student wrote."""
    under = under_question(handin)
    others = elsewhere(handin, [cell for i, cell in enumerate(handin.cells) if i not in under])
    cells = [*under.values(), ELSEWHERE, *others] if others else list(under.values())
    return [with_pictures(cell, handin.beside) for cell in cells]


def under_question(handin: HandIn) -> dict[int, Cell]:
    given = {cell.source.strip() for cell in handin.lab.blank}
    heading = handin.lab.question.partition(":")[0]
    found, under = {}, False
    for place, cell in enumerate(handin.cells):
        text = cell.source.strip()
        is_answer = "written" in cell.tags or text.startswith("**Your answer")
        if cell.kind == "markdown" and text.startswith(("## Step", "## Handing in")):
            under = text.startswith(heading)
            lines = text.splitlines()[1:]  # the answer may have been typed into the question
            text = "\n".join(line for line in lines if not line or line not in handin.lab.question)
        under |= is_answer
        is_step = cell.kind == "code" and text.startswith("def ")
        is_private = bool({"rubric", "remove-cell"} & set(cell.tags))
        text = text.replace("**Your answer.**", "").replace("*Write here.*", "").strip()
        if under and text and not (is_step or is_private or cell.source.strip() in given):
            found[place] = dataclasses.replace(cell, source=text)
    return found


def elsewhere(handin: HandIn, cells: list[Cell]) -> list[Cell]:
    given = {line.strip() for cell in handin.lab.blank for line in cell.source.splitlines()}
    given.update(earlier.WORDING.read_text(encoding="utf-8").splitlines())
    found = []
    for cell in cells:
        if "rubric" in cell.tags or (cell.kind == "code" and not is_prose(cell.source)):
            continue
        lines = [line for line in cell.source.splitlines() if not line or line.strip() not in given]
        if text := "\n".join(lines).strip():
            found.append(dataclasses.replace(cell, source=text))
    return found


def is_prose(code: str) -> bool:
    """Whether a code cell holds only comments or a string, or sentences that are no Python."""
    lines = [line.strip() for line in code.splitlines() if line.strip()]
    if lines and all(line.startswith("#") for line in lines):
        return True
    return bool(re.match(r"""\s*(r?"{3}|'{3}|%%markdown|(\d[.)] )?([A-Za-z',]+ ){5})""", code))


def with_pictures(cell: Cell, beside: list[Entry]) -> Cell:
    """Add the pictures that a cell names, and that were handed in as files."""
    pictures = dict(cell.pictures)
    for path, file, _ in Entry("", beside).walk():
        named = path in cell.source or path.replace(" ", "%20") in cell.source
        if named and (address := as_picture(file)):
            pictures[path] = address
    return dataclasses.replace(cell, pictures=pictures)


def as_picture(file: Entry) -> str:
    kind = f"image/{file.suffix[1:].replace('jpg', 'jpeg')}"
    if kind in PICTURES and file.size <= LARGEST_PICTURE:
        with contextlib.suppress(Unusable):
            return f"data:{kind};base64,{base64.b64encode(file.read()).decode()}"
    return ""


def in_files(student: Student, week: int) -> list[tuple[str, list[Cell]]]:
    """The text files that may hold the answer, and a word on each file that cannot be shown."""
    found, files = [], [file for file, _ in student.other_files.values()]
    for path, (file, its_week) in student.other_files.items():
        if its_week not in (None, week) or file.suffix in FOR_THE_CODE:
            continue
        is_text = file.suffix in (".txt", ".md", ".tex") or file.name in ONLINE_TEXT
        if is_text and file.size <= LONGEST_TEXT:
            if text := text_of(file):
                found.append((path, [with_pictures(Cell("markdown", text), files)]))
        elif address := as_picture(file):
            found.append((path, [Cell("markdown", "![](file)", pictures={"file": address})]))
        else:
            found.append((path, [Cell("note", f"Open {file.name} to read it.")]))
    return found


def text_of(file: Entry) -> str:
    text = decoded(file.read())
    if file.suffix == ".html":
        page = BeautifulSoup(re.sub(r"(?i)</p>|<br\s*/?>|</li>", "\n", text), "html.parser")
        for image in page.find_all("img"):
            image.replace_with(f"![](<{str(image.get('src')).removeprefix('@@PLUGINFILE@@/')}>)")
        for tag in page.find_all(["sup", "sub"]):
            tag.replace_with(f"${'^' if tag.name == 'sup' else '_'}{{{tag.get_text()}}}$")
        text = (page.body or page).get_text()
    return text.replace("\r\n", "\n").strip()
