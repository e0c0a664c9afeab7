"""Sort each student's files into labs to mark, other files, and problems to report."""

import unicodedata
from dataclasses import dataclass, field

from . import layouts
from .files import Entry
from .lab import Cell, Lab
from .layouts import Owner
from .notebook import named_week, recognise

LOOSE = "Loose, with no folder of its own, so the student is named after the file."
DOUBT = (
    "its notebooks may be different students'. If they are, move them out of this folder or zip, "
    "and delete it. If not, put the student's name on the folder and into each notebook's name."
)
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
    other_files: dict[str, tuple[Entry, int | None]] = field(default_factory=dict)
    doubtful: bool = False  # whether the files may be of more than one person
    notes: list[str] = field(default_factory=list)


def students(top: Entry, labs: dict[int, Lab]) -> list[Student]:
    recognise(top, labs)
    by_student, found = layouts.by_student(top), []
    several_labs = len({share.week for shares in by_student.values() for share in shares}) > 1
    for owner, shares in by_student.items():
        student = Student(owner)
        for share in shares:
            place = share.place if len(shares) > 1 else ""
            sort_files(student, share.files, place, share.week if several_labs else None)
        student.doubtful = layouts.may_be_several(owner, shares)
        if all(share.loose for share in shares):
            student.notes.append(LOOSE)
        found.append(student)
    return sorted(found, key=lambda s: unicodedata.normalize("NFD", s.owner.name.casefold()))


def sort_files(student: Student, files: list[Entry], place: str, week: int | None) -> None:
    """`week` is the lab that a file is taken to be for, if nothing else says."""
    chapters = []
    for path, file, parent in Entry("", files).walk(place):
        its_week = named_week(path) or week
        if file.is_chapter:
            chapters.append((f'"{path}" {file.fault}.', its_week))
        elif file.fault:
            student.problems.append((f'"{path}" {file.fault}.', its_week))
        elif not file.notebook:
            student.other_files[path] = file, its_week
        elif not any(other.cells == file.notebook[1] for other in student.handins):
            student.handins.append(HandIn(path, *file.notebook, parent.children or []))
    if len(chapters) < 2:
        student.problems += chapters
        return
    # This is the student pack, of which only the labs that were begun count as handed in.
    student.handins = [handin for handin in student.handins if not handin.untouched]
    student.other_files = {
        path: (file, its_week)
        for path, (file, its_week) in student.other_files.items()
        if not (file.name in PACK_PAGES or file.suffix == ".whl" or "appendices/" in path)
    }
    if student.handins:
        student.notes.append("The book's chapters, and any labs that were not begun, are left out.")
    else:
        student.problems.append(("it holds the book's chapters, and no lab that was begun.", week))
