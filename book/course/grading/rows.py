"""One row of marks for each student and lab, with a note on whatever was amiss."""

from collections import Counter
from dataclasses import dataclass, field

from . import BLANK, written
from .handins import DOUBT, HandIn, Student
from .lab import Cell, Lab
from .layouts import Owner
from .marker import Result

# Packages that a student can import in the browser, by the name of their module. No other name is
# passed on as something to install, since a student chose it.
IN_THE_BROWSER = {
    **{name: name for name in ("scipy", "pandas", "sympy", "mpmath", "networkx", "statsmodels")},
    **{"sklearn": "scikit-learn", "skimage": "scikit-image", "cv2": "opencv-python"},
}


@dataclass
class Row:
    owner: Owner
    lab: Lab | None
    notes: list[str]
    file: str = ""
    result: Result | None = None
    written: list[tuple[str, list[Cell]]] = field(default_factory=list)  # by the file that has it
    written_mark: float | None = None
    private: list[str] = field(default_factory=list)  # notes that the feedback leaves out
    complete: bool = False  # whether the marks are those that the student has earned
    doubtful: bool = False  # whether the work may be of several people

    @property
    def marks(self) -> int:
        return self.result.marks if self.result else 0

    @property
    def total(self) -> float | None:
        if not self.complete or self.written_mark is None:
            return None
        return self.marks + self.written_mark


def usual_lab(students: list[Student], labs: dict[int, Lab]) -> Lab | None:
    """The one lab that the batch is mostly of, if there is one."""
    weeks = Counter(week for s in students for week in {handin.lab.week for handin in s.handins})
    return next((labs[week] for week in weeks if 2 * weeks[week] > weeks.total()), None)


def step_notes(result: Result) -> list[str]:
    """The first known cause of a failure in each step. The feedback has the rest."""
    causes: dict[str, str] = {}
    for outcome in result.outcomes:
        if outcome.cause:
            causes.setdefault(outcome.step.letter, outcome.cause)
    blank = [letter for letter, cause in causes.items() if cause == BLANK]
    notes = [f"Step {letter} {cause}." for letter, cause in causes.items() if letter not in blank]
    return notes + [f"Left blank: step{'s' * (len(blank) > 1)} {', '.join(blank)}."] * bool(blank)


def note_modules(row: Row, result: Result) -> None:
    """A failed import counts only if a test then failed for want of a module or a name."""
    causes = " ".join(outcome.cause for outcome in result.outcomes)
    if "ModuleNotFoundError" not in causes and "NameError" not in causes:
        return
    for module in sorted(result.lacks):
        if module in IN_THE_BROWSER:
            row.complete = False
            row.notes.append(
                f"Not fully marked: it imports `{module}`, which the marker lacks. Run "
                f"`.venv/bin/python -m pip install {IN_THE_BROWSER[module]}`, and mark again."
            )
        else:
            row.notes.append(f"It imports `{module}`, which is neither installed nor handed in.")


def best_row(student: Student, versions: list[tuple[HandIn, Result]]) -> Row:
    answers = {handin.path: written.in_notebook(handin) for handin, _ in versions}
    ranked = sorted(versions, key=lambda v: (-v[1].marks, not answers[v[0].path]))
    handin, result = ranked[0]
    row = Row(student.owner, handin.lab, handin.notes + result.notes, handin.path, result)
    row.complete = True
    for _, tried in ranked:
        if row.complete and result.marks < handin.lab.out_of:
            note_modules(row, tried)
    if len(ranked) > 1:
        each = ", ".join(f'"{other.path}" earns {its.marks}' for other, its in ranked)
        row.private.append(f"{len(ranked)} versions were handed in, and the best counts: {each}.")
    found = [(other.path, answers[other.path]) for other, _ in ranked]
    for path, cells in found + written.in_files(student, handin.lab.week):
        if cells and cells not in (seen for _, seen in row.written):
            row.written.append((path, cells))
    return row


def rows_of(
    student: Student, marked: list[tuple[HandIn, Result]], labs: dict[int, Lab], usual: Lab | None
) -> list[Row]:
    rows: dict[int | None, Row] = {
        week: best_row(student, [pair for pair in marked if pair[0].lab.week == week])
        for week in sorted({handin.lab.week for handin, _ in marked})
    }
    problems = list(student.problems)
    # A lab of which there are only other files, such as a PDF, gets a row too.
    known = {*rows, *(week for _, week in problems)}
    for week in dict.fromkeys(week for _, week in student.other_files.values()):
        if not known or (week in labs and week not in known):
            paths = [path for path, (_, its) in student.other_files.items() if its == week]
            others = ", ".join(f'"{path}"' for path in paths[:5])
            problems.append((f"there is no notebook, only {others}.", week))
    if not rows and not problems:
        problems.append(("it is empty: no file was handed in.", None))
    for problem, week in problems:
        if week not in labs:
            week = next(iter(rows), usual.week if usual else None)
        row = rows.setdefault(week, Row(student.owner, labs.get(week or 0), []))
        row.notes.append(f"Not marked: {problem}")
    for row in rows.values():
        if student.doubtful:
            row.complete, row.doubtful = False, True
            row.notes.append(f"No total and no feedback: {DOUBT}")
        row.notes += student.notes
        if usual and usual.week not in rows:
            row.notes.append(f"Most hand-ins are of {usual.name}, which is missing here.")
    return list(rows.values())
