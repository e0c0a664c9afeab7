"""What marking needs to know about a lab. All of it comes from the instructor's version."""

import contextlib
import re
from dataclasses import dataclass, field
from typing import Any

from ..labs import versions

HIDDEN = re.compile(r"# Hidden test \((\d+) marks?\):(.*)")
STEP = re.compile(r"^## Step ([A-Z]): (.*?) *\(\d+ minutes, (\d+) marks?\)", re.M)
PICTURES = ("image/png", "image/jpeg", "image/gif")


@dataclass(frozen=True)
class Cell:
    kind: str
    source: str
    tags: tuple[str, ...] = ()
    pictures: dict[str, str] = field(default_factory=dict)  # each one's data address, by its name


@dataclass(frozen=True)
class HiddenTest:
    purpose: str
    marks: int
    source: str


@dataclass
class Step:
    letter: str
    title: str
    function: str
    tests: list[HiddenTest] = field(default_factory=list)


@dataclass
class Lab:
    week: int
    title: str
    off_limits: list[str]
    model: list[Cell]
    blank: list[Cell]
    steps: list[Step] = field(default_factory=list)
    question: str = ""
    model_text: str = ""
    rubric: str = ""
    written_marks: int = 0

    @property
    def name(self) -> str:
        return f"week-{self.week}"

    @property
    def answers_page(self) -> str:
        return f"written-answers-{self.name}.html"

    @property
    def out_of(self) -> int:
        return sum(test.marks for step in self.steps for test in step.tests)


def cells_of(notebook: Any) -> list[Cell]:
    """The cells of a notebook's JSON, which may break the format's finer rules."""
    cells = []
    for cell in notebook["cells"]:
        metadata = cell.get("metadata")
        tags = metadata.get("tags") if isinstance(metadata, dict) else None
        source = "".join(cell.get("source") or "").encode(errors="replace").decode()
        source = source.replace("\r\n", "\n").replace("\0", "")
        kind = str(cell.get("cell_type", "code"))
        tags = tuple(map(str, tags)) if isinstance(tags, list) else ()
        cells.append(Cell(kind, source, tags, pictures_of(cell)))
    return cells


def pictures_of(cell: Any) -> dict[str, str]:
    """The pictures that were pasted into a cell, or that it drew."""
    pictures = {}
    with contextlib.suppress(AttributeError, TypeError):
        outputs = {str(n): out.get("data", {}) for n, out in enumerate(cell.get("outputs") or [])}
        for name, forms in (dict(cell.get("attachments") or {}) | outputs).items():
            for kind in PICTURES:
                if kind in forms:
                    data = re.sub(r"[^\w+/=]", "", "".join(forms[kind]), flags=re.A)
                    pictures[name] = f"data:{kind};base64,{data}"
    return pictures


def load(week: int) -> Lab:
    source = versions.source(week)
    cells = cells_of(source)
    lab = Lab(
        week,
        title=cells[0].source.splitlines()[0].lstrip("# "),
        off_limits=list(source.metadata.sca_lab.off_limits),
        model=[cell for cell in cells if not {"hidden-test", "remove-cell"} & set(cell.tags)],
        blank=cells_of(versions.student(week)),
    )
    letter = title = marks = question = ""
    for cell in cells:
        if cell.kind == "markdown" and (heading := STEP.search(cell.source)):
            (letter, title, marks), question = heading.groups(), cell.source[heading.start() :]
        elif "answer" in cell.tags:
            function = re.findall(r"^def (\w+)", cell.source, re.M)[-1]
            lab.steps.append(Step(letter, title, function))
        elif "hidden-test" in cell.tags:
            if not (header := HIDDEN.match(cell.source)):
                raise ValueError(
                    f"a hidden test in step {letter} of {lab.name} does not start like "
                    "'# Hidden test (1 mark): what it checks'"
                )
            # Further comments may speak of the hidden inputs, so only this line is shown.
            purpose = header[2].strip()
            lab.steps[-1].tests.append(HiddenTest(purpose, int(header[1]), cell.source))
        elif "written" in cell.tags:
            lab.question, lab.written_marks = question, int(marks)
            lab.model_text = cell.source.removeprefix("**Your answer.**").strip()
        elif "rubric" in cell.tags:
            lab.rubric = cell.source
    return lab


def load_all() -> dict[int, Lab]:
    return {week: load(week) for week in versions.WEEKS if versions.path(week).exists()}
