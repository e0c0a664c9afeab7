"""Find each student's notebooks, and tell which lab each is. Files are only ever read."""

import io
import json
import os
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from .folder import is_output
from .lab import Cell, Lab, cells_of

LARGEST = 200 * 2**20
CLUTTER = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")
ELSEWHERE = "(Nothing stands under the question. This was found elsewhere in the notebook.)"
WEEK_IN_NAME = re.compile(r"(?:week|lab)[-_ ]*0?(\d)(?!\d)", re.I)


@dataclass
class HandIn:
    path: str
    lab: Lab
    cells: list[Cell]
    notes: list[str]


@dataclass
class Student:
    name: str
    handins: list[HandIn] = field(default_factory=list)
    # Why a file cannot be marked, and the week that it seems to be for.
    problems: list[tuple[str, int | None]] = field(default_factory=list)
    other_files: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Unusable(Exception):
    """Says why a file cannot be marked, in words that follow its name."""


def readable(name: str) -> str:
    name = unicodedata.normalize("NFC", name.encode(errors="replace").decode())
    return re.sub(r"[\x00-\x1f]", " ", name)


def is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) and name not in (".", "..") or name in CLUTTER


def students(folder: Path, labs: dict[int, Lab]) -> list[Student]:
    entries = [path for path in folder.iterdir() if not (is_clutter(path.name) or is_output(path))]
    stems = [path.name if path.is_dir() else path.stem for path in entries]
    found = []
    for entry, stem in zip(entries, stems):
        student = Student(readable(stem if stems.count(stem) == 1 else entry.name))
        if not entry.is_dir():
            student.notes.append("Loose in the top folder, so the student is named after the file.")
        for path in files(entry, student):
            name = readable(path.relative_to(entry).as_posix() if path != entry else path.name)
            try:
                if not path.is_file():
                    raise Unusable("is a broken link, or no ordinary file")
                check_size(path.stat().st_size)
                take(student, name, path.read_bytes(), labs)
            except OSError as error:
                refuse(student, name, f"cannot be read ({error.strerror})")
            except Unusable as error:
                refuse(student, name, str(error))
        found.append(student)
    return sorted(found, key=lambda student: unicodedata.normalize("NFD", student.name.casefold()))


def files(entry: Path, student: Student) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        name = readable(Path(error.filename).name)
        refuse(student, name, f"cannot be read ({error.strerror})")

    if not entry.is_dir():
        yield entry
        return
    for parent, folders, names in os.walk(entry, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not is_clutter(name))
        yield from (Path(parent, name) for name in sorted(names) if not is_clutter(name))


def check_size(size: int) -> None:
    if size > LARGEST:
        raise Unusable(f"is too large, at over {LARGEST >> 20} MB")


def named_week(name: str) -> int | None:
    weeks = WEEK_IN_NAME.findall(PurePosixPath(name).name)
    return int(weeks[-1]) if weeks else None


def refuse(student: Student, name: str, cause: str) -> None:
    student.problems.append((f'"{name}" {cause}.', named_week(name)))


def take(student: Student, name: str, data: bytes, labs: dict[int, Lab], depth: int = 0) -> None:
    """Add one file to a student's hand-ins, or each file in it if it is a zip."""
    suffix = PurePosixPath(name).suffix.lower()
    try:
        if suffix == ".zip" and depth < 3:
            for member, content in unzip(data):
                take(student, f"{name}/{readable(member)}", content, labs, depth + 1)
        elif suffix == ".ipynb" or b"{" in data[:8] and b'"cell_type"' in data:
            student.handins.append(identify(name, data, labs))
        else:
            student.other_files.append(name)
    except Unusable as error:
        refuse(student, name, str(error))


def unzip(data: bytes) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [
                member
                for member in archive.infolist()
                if not member.is_dir()
                and not any(map(is_clutter, re.split(r"[/\\]", member.filename)))
            ]
            check_size(sum(member.file_size for member in members))
            yield from ((member.filename, archive.read(member)) for member in members)
    except Unusable:
        raise
    except Exception as error:  # each way of packing has errors of its own
        raise Unusable("is a damaged zip, or needs a password") from error


def identify(name: str, data: bytes, labs: dict[int, Lab]) -> HandIn:
    """Go by the functions that a notebook defines and by its title, never by the file's name."""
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
        raise Unusable(f'is a part of the book, "{chapter[1]}", and not a lab')
    defined = set(re.findall(r"\bdef +(\w+)", "\n".join(cell.source for cell in cells)))

    def likeness(lab: Lab) -> float:
        return sum(step.function in defined for step in lab.steps) + (lab.week in labels) / 2

    lab = max(labs.values(), key=likeness)
    if not likeness(lab):
        raise Unusable("is not one of the labs: it has none of their titles or functions")
    notes = []
    if named_week(name) not in (None, lab.week):
        notes.append(f'"{name}" holds {lab.name}, despite its name, and was marked as that.')
    if any({"hidden-test", "rubric"} & set(cell.tags) for cell in cells):
        notes.append("It has cells from the instructor's version.")
    return HandIn(name, lab, cells, notes)


def lenient(data: bytes) -> str:
    """An editor may have saved an accent in another encoding, which does no harm to the code."""
    return data.decode(errors="replace")


def written_answer(handin: HandIn) -> str:
    """The text under the question or, if there is none, whatever else the student wrote."""
    if answer := text_under_question(handin):
        return answer
    given = {line.strip() for cell in handin.lab.blank for line in cell.source.splitlines()}
    added = [
        line
        for cell in handin.cells
        if cell.kind == "markdown" and "rubric" not in cell.tags
        for line in cell.source.splitlines()
        if line.strip() not in given
    ]
    return "\n\n".join([ELSEWHERE, *added]) if added else ""


def text_under_question(handin: HandIn) -> str:
    """The cell for the written answer, and whatever was added under the question."""
    given = {cell.source.strip() for cell in handin.lab.blank}
    heading = handin.lab.question.partition(":")[0]
    parts, under_question = [], False
    for cell in handin.cells:
        text = cell.source.strip()
        is_answer = "written" in cell.tags or text.startswith("**Your answer")
        if cell.kind == "markdown" and text.startswith(("## Step", "## Handing in")):
            under_question = text.startswith(heading)
            lines = text.splitlines()[1:]  # the answer may have been typed into the question
            text = "\n".join(line for line in lines if line not in handin.lab.question)
        under_question |= is_answer
        is_code = cell.kind == "code" and text.startswith("def ")
        if under_question and text not in given and not is_code and "rubric" not in cell.tags:
            parts.append(text.replace("**Your answer.**", "").replace("*Write here.*", "").strip())
    return "\n\n".join(filter(None, parts))
