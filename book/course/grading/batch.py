"""Mark a class's hand-ins, several at a time, and write the results."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import answers_page, gradebooks, report, sheets
from .folder import Output
from .handins import Student
from .kernel import STOP
from .lab import Lab
from .marker import check_model, mark
from .rows import Row, rows_of, usual_lab

SECONDS = 30


def mark_all(students: list[Student], labs: dict[int, Lab], seconds: float, jobs: int) -> list[Row]:
    weeks = sorted({handin.lab.week for student in students for handin in student.handins})
    usual, rows = usual_lab(students, labs), []
    pool = ThreadPoolExecutor(jobs)
    try:
        trials = [pool.submit(check_model, labs[week], SECONDS) for week in weeks]
        pending = [
            [(h, pool.submit(mark, h.lab, h.cells, h.beside, seconds)) for h in student.handins]
            for student in students
        ]
        for trial in trials:
            trial.result()
        for number, (student, futures) in enumerate(zip(students, pending), 1):
            marked = []
            for handin, future in futures:
                if error := future.exception():
                    problem = (
                        f'the grader failed on "{handin.path}" ({type(error).__name__}). '
                        "Run the command again, and mark it by hand if this recurs."
                    )
                    student.problems.append((problem, handin.lab.week))
                else:
                    marked.append((handin, future.result()))
            for row in rows_of(student, marked, labs, usual):
                rows.append(row)
                told = " ".join(row.notes + row.private)
                if row.lab and row.complete:
                    told = f"{row.marks} of {row.lab.out_of} for {row.lab.name}"
                print(f"[{number}/{len(students)}] {student.owner.label}: {told}", flush=True)
    finally:
        STOP.set()
        pool.shutdown(cancel_futures=True)
        STOP.clear()
    return rows


def write(output: Output, rows: list[Row], labs: dict[int, Lab]) -> list[Path]:
    """Write everything, and return the places for the lecturer to look at."""
    # The entries are read again, since the lecturer may have added some during the marking.
    for warning in sheets.Entries(output.folder, labs).fill(rows):
        print(warning)
    for row in rows:
        answer = repr([[cell.source for cell in cells] for _, cells in row.written])
        if output.has_changed(repr(sheets.key_of(row)), answer) and row.written_mark is not None:
            row.private.append("The written answer has changed since the last run. Check its mark.")
            print(f"{row.owner.label}: {row.private[-1]}")
    places = [output.write("marks.csv", sheets.marks(rows, labs)), output.feedback]
    for owner in dict.fromkeys(row.owner for row in rows):
        page = report.feedback([row for row in rows if row.owner == owner])
        output.write(output.page_name(owner.label), page)
    script = f"{output.feedback.name}/.formulas.js"
    output.write(script, answers_page.mathjax())
    for lab in labs.values():
        its_rows = [row for row in rows if row.lab is lab]
        if any(row.result for row in its_rows):
            places.append(output.write(lab.answers_page, answers_page.page(lab, its_rows, script)))
    for name, text, told in gradebooks.copies(output.folder, rows):
        print(told)
        if text:
            places.append(output.write(name, text))
    output.finish()
    return places
