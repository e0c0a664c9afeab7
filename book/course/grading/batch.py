"""Mark a folder of hand-ins, several at a time, and write the results."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import report
from .answers import extract
from .folder import Output
from .handins import HandIn, Student
from .lab import Lab
from .marker import Result, mark
from .rows import Row, rows_of, usual_lab
from .watchdog import STOP

SECONDS = 30
PARSING = threading.Lock()  # in Python 3.11.7, two calls of ast.parse at once can raise SystemError


def check_model(lab: Lab, result: Result) -> None:
    """A test that fails the model answer would fail the whole class."""
    for outcome in result.outcomes:
        if not outcome.marks:
            raise RuntimeError(
                f"the model answer to step {outcome.step.letter} of {lab.name} "
                f'{outcome.cause or "gave a wrong result"} in the test "{outcome.test.purpose}". '
                f"Mend book/course/labs/{lab.name}.ipynb"
            )


def mark_all(students: list[Student], labs: dict[int, Lab], seconds: float, jobs: int) -> list[Row]:
    weeks = sorted({handin.lab.week for student in students for handin in student.handins})
    models = {week: extract(labs[week].model, labs[week]) for week in weeks}
    usual, rows = usual_lab(students, labs), []

    def job(handin: HandIn) -> Result:
        with PARSING:
            answers = extract(handin.cells, handin.lab)
        return mark(handin.lab, answers, models[handin.lab.week], seconds)

    pool = ThreadPoolExecutor(jobs)
    try:
        trials = [pool.submit(mark, labs[w], models[w], models[w], SECONDS) for w in weeks]
        pending = [[(h, pool.submit(job, h)) for h in student.handins] for student in students]
        for week, trial in zip(weeks, trials):
            check_model(labs[week], trial.result())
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
                told = " ".join(row.notes)
                if row.lab and row.result:
                    told = f"{row.marks} of {row.lab.out_of} for {row.lab.name}"
                print(f"[{number}/{len(students)}] {student.name}: {told}", flush=True)
    finally:
        STOP.set()
        pool.shutdown(cancel_futures=True)
        STOP.clear()
    return rows


def write(output: Output, rows: list[Row], labs: dict[int, Lab]) -> list[Path]:
    """Write everything, and return the places for the lecturer to look at."""
    places = [output.write("marks.csv", report.spreadsheet(rows, labs)), output.feedback]
    for name in dict.fromkeys(row.student for row in rows):
        page = report.feedback([row for row in rows if row.student == name])
        output.write(output.page_name(name), page)
    for lab in labs.values():
        its_rows = [row for row in rows if row.lab is lab]
        if any(row.result for row in its_rows):
            places.append(
                output.write(report.written_name(lab), report.written_answers(lab, its_rows))
            )
    output.finish()
    return places
