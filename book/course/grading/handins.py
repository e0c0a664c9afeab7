"""Sort each student's files into labs to mark, other files, and problems to report."""

import functools
import unicodedata
from dataclasses import dataclass, field

from . import layouts
from .files import Entry, Unusable
from .lab import Cell, Lab
from .layouts import Owner
from .notebook import Chapter, identify, named_week

SEVERAL = 3  # under so many names, copies of one lab are not taken for one student's versions
PACK_PAGES = ("README.md", "LICENSE", "references.bib")


@dataclass
class HandIn:
    path: str
    lab: Lab
    cells: list[Cell]
    beside: list[Entry] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        notes = []
        if named_week(self.path) not in (None, self.lab.week):
            notes.append(
                f'"{self.path}" holds {self.lab.name}, despite its name, and was marked as that.'
            )
        if any({"hidden-test", "rubric"} & set(cell.tags) for cell in self.cells):
            notes.append("It has cells from the instructor's version.")
        return notes

    @property
    def untouched(self) -> bool:
        blanks = {cell.source for cell in self.lab.blank if {"answer", "written"} & set(cell.tags)}
        same_length = len(self.cells) == len(self.lab.blank)
        return same_length and blanks <= {cell.source for cell in self.cells}


@dataclass
class Student:
    owner: Owner
    handins: list[HandIn] = field(default_factory=list)
    # Why a file cannot be marked, and the week that it seems to be for.
    problems: list[tuple[str, int | None]] = field(default_factory=list)
    other_files: dict[str, Entry] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def students(top: Entry, labs: dict[int, Lab]) -> list[Student]:
    @functools.cache
    def labs_in(entry: Entry) -> set[int]:
        if entry.children is not None:
            return {week for child in entry.children for week in labs_in(child)}
        try:
            found = identify(entry, labs)
        except Unusable:
            return set()
        return {found[0].week} if found else set()

    found = []
    for owner, folder in layouts.by_student(top, labs_in):
        student = Student(owner)
        if is_crowded(folder, labs_in):
            student.problems.append((layouts.CROWDED, None))
        else:
            sort_files(student, folder, labs)
        if layouts.is_loose(owner, folder):
            student.notes.append(layouts.LOOSE)
        found.append(student)
    return sorted(found, key=lambda s: unicodedata.normalize("NFD", s.owner.name.casefold()))


def is_crowded(folder: Entry, labs_in: layouts.LabsIn) -> bool:
    inner = (child for child in folder.children or [] if child.children)
    return layouts.crowd(folder, labs_in) >= SEVERAL or any(is_crowded(f, labs_in) for f in inner)


def sort_files(student: Student, folder: Entry, labs: dict[int, Lab]) -> None:
    chapters = []
    for path, file, parent in folder.walk():
        try:
            if not (found := identify(file, labs)):
                student.other_files[path] = file
            elif not any(other.cells == found[1] for other in student.handins):
                student.handins.append(HandIn(path, *found, parent.children or []))
        except Chapter as error:
            chapters.append((f'"{path}" {error}.', named_week(path)))
        except Unusable as error:
            student.problems.append((f'"{path}" {error}.', named_week(path)))
    if len(chapters) < 2:
        student.problems += chapters
        return
    # This is the student pack, of which only the labs that were begun count as handed in.
    student.handins = [handin for handin in student.handins if not handin.untouched]
    student.other_files = {
        path: file
        for path, file in student.other_files.items()
        if not (file.name in PACK_PAGES or file.suffix == ".whl" or "appendices/" in path)
    }
    if student.handins:
        student.notes.append("The book's chapters, and any labs that were not begun, are left out.")
    else:
        student.problems.append(("it holds the book's chapters, and no lab that was begun.", None))
