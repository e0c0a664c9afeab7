"""Read the handed-in files as notebooks, and tell which lab each is."""

import json
import re
from pathlib import PurePosixPath

from .files import Entry, Unusable
from .lab import Cell, Lab, cells_of

WEEK_IN_NAME = re.compile(r"(?:week|lab)[-_ ]*0?(\d)(?!\d)", re.I)


class Chapter(Unusable):
    """The notebook is a part of the book."""


def named_week(name: str) -> int | None:
    weeks = WEEK_IN_NAME.findall(PurePosixPath(name).name)
    return int(weeks[-1]) if weeks else None


def recognise(top: Entry, labs: dict[int, Lab]) -> None:
    """Give each file below `top` the notebook that it holds, or the reason why it is unusable."""
    for _, file, _ in top.walk():
        try:
            file.notebook = identify(file, labs)
        except Unusable as error:
            file.fault, file.is_chapter = str(error), isinstance(error, Chapter)


def identify(file: Entry, labs: dict[int, Lab]) -> tuple[Lab, list[Cell]] | None:
    """Go by the functions that a notebook defines and by its title, never by the file's name.

    The result is None for a file of another kind.
    """
    data = file.read()
    if file.suffix != ".ipynb" and not (b"{" in data[:8] and b'"cell_type"' in data):
        return None
    if not data.strip():
        raise Unusable("is an empty file")
    try:
        notebook = json.loads(data if json.detect_encoding(data) != "utf-8" else lenient(data))
        cells = cells_of(notebook)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise Unusable("is damaged: it cannot be read as a notebook") from error
    text = "\n".join(cell.source for cell in cells if cell.kind == "markdown")
    labels = [int(week) for week in re.findall(r"^# Lab (\d):", text, re.M)]
    match notebook:
        case {"metadata": {"sca_lab": {"week": int(week)}}}:
            labels.append(week)
    if not labels and (chapter := re.match(r"# (\d(?:\.\d)? .{1,60})", text)):
        raise Chapter(f'is a part of the book, "{chapter[1]}", and not a lab')
    defined = set(re.findall(r"\bdef +(\w+)", "\n".join(cell.source for cell in cells)))

    def likeness(lab: Lab) -> float:
        return sum(step.function in defined for step in lab.steps) + (lab.week in labels) / 2

    lab = max(labs.values(), key=likeness)
    if not likeness(lab):
        raise Unusable("is not one of the labs: it has none of their titles or functions")
    return lab, cells


def lenient(data: bytes) -> str:
    """An editor may have saved an accent in another encoding, which does no harm to the code."""
    return data.decode(errors="replace")
