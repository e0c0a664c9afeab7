"""The parts of `make grade` that need no grader. Its helpers make hand-ins for the slow tests."""

import copy
import csv
import functools
import io
import json
import subprocess
import sys
import time
import zipfile

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from book.course.grading import answers, batch, handins, install, lab, report, rows
from book.course.grading.folder import Output
from book.course.grading.marker import Outcome, Result
from book.course.labs import versions

labs = functools.cache(lab.load_all)
source = functools.cache(versions.source)
student = functools.cache(versions.student)


def blank(week=1):
    return copy.deepcopy(student(week))


def solved(week=1, **bodies):
    """The student's version with the model's answers, or with other bodies for some steps."""
    notebook, model = blank(week), {cell.id: cell.source for cell in source(week).cells}
    for cell in notebook.cells:
        cell.source = model[cell.id]
    for letter, body in bodies.items():
        cell = answer(notebook, letter)
        indented = "\n".join(f"    {line}" for line in body.splitlines())
        cell.source = versions.ANSWER.sub(lambda _, text=indented: text, cell.source)
    return notebook


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def answer(notebook, letter):
    return tagged(notebook, "answer")[ord(letter) - ord("A")]


def with_cells(notebook, *sources, at=6):
    notebook.cells[at:at] = map(new_code_cell, sources)
    return notebook


def stripped(notebook):
    cells = [{"cell_type": cell.cell_type, "source": cell.source} for cell in notebook.cells]
    return {"cells": cells}


def as_bytes(content):
    return content if isinstance(content, bytes) else json.dumps(content).encode()


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return data.getvalue()


def hand_in(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


def found(folder, files):
    return handins.students(hand_in(folder, files), labs())


def extracted(notebook, week=1):
    return answers.extract(lab.cells_of(notebook), labs()[week])


def passing(handin):
    steps = handin.lab.steps
    return Result([Outcome(step, t, t.marks, "") for step in steps for t in step.tests], [])


@pytest.mark.parametrize("week", versions.WEEKS)
def test_each_lab_is_known_without_its_name_title_or_metadata(week):
    notebook = solved(week)
    del notebook.cells[0]
    handin = handins.identify("Untitled.ipynb", as_bytes(stripped(notebook)), labs())
    assert (handin.lab.week, handin.lab.out_of, handin.lab.written_marks) == (week, 16, 4)
    assert handins.written_answer(handin) == handin.lab.model_text
    assert not handins.written_answer(handins.identify("a", as_bytes(blank(week)), labs()))
    assert not extracted(notebook, week).faults
    assert list(extracted(blank(week), week).faults.values()) == ["is blank"] * len(
        handin.lab.steps
    )


def test_notebooks_are_found_among_clutter(tmp_path):
    notebook = blank()
    clutter = {".ipynb_checkpoints/week-1-checkpoint.ipynb": notebook, "__MACOSX/._a.ipynb": b"\0"}
    files = {
        "a/x/y/week-1 (1).IPYNB": notebook,
        **{f"a/{name}": content for name, content in clutter.items()},
        "b/all.zip": zipped({"../lab/week-1.ipynb": notebook, **clutter}),
        "c/week-1.ipynb.txt": b"\xef\xbb\xbf" + as_bytes(notebook),
        "d/week-1.ipynb": json.dumps(notebook).encode("utf-16"),
        "e.ipynb": notebook,
        "__MACOSX/a/._b.ipynb": b"\0",
        ".DS_Store": b"\0",
        "my marks.xlsx": b"",
    }
    students = found(tmp_path, files)
    assert [(s.name, len(s.handins), s.problems) for s in students] == [(n, 1, []) for n in "abcde"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("week-1.ipynb", b"", "empty file"),
        ("week-1.ipynb", b'{"cells": [{"cell_type": "co', "damaged"),
        ("week-1.ipynb", b"<html>", "damaged"),
        ("week-1.ipynb", b"[1]", "damaged"),
        ("week-1.ipynb", {"cells": [None]}, "damaged"),
        ("week-1.ipynb", {"cells": []}, "not one of the labs"),
        ("week-1.ipynb", {"cells": [new_markdown_cell("# 3.2 Blends")]}, "part of the book"),
        ("week-1.zip", b"PK", "damaged zip"),
        ("week-1.pdf", b"%PDF", 'no notebook, only "week-1.pdf"'),
    ],
)
def test_a_file_that_cannot_be_marked_has_its_cause_named(tmp_path, name, content, cause):
    [one] = found(tmp_path, {f"a/{name}": content})
    [row] = rows.rows_of(one, [], labs(), None)
    assert row.marks == 0 and cause in row.notes[0]


def test_only_what_the_answers_need_is_run():
    extras = ["while True: pass", "input()", "exit()", "!pip install x", "def (", "CHECKS = {}"]
    helper = "%pip install x\nimport math\nseen = {}\nseen[1] = math.pi\nprint(oops"
    notebook = with_cells(solved(A="return seen"), *extras, helper, "last_firing = 3", at=99)
    result = extracted(notebook)
    others = [text for text in result.statements if not text.startswith("def ")]
    assert others == ["import numpy as np", "import math", "seen = {}", "seen[1] = math.pi"]
    assert not result.faults and not result.repeated


def test_faults_are_told_apart():
    notebook = solved(A="return (", B="pass")
    notebook.cells.remove(answer(notebook, "C"))
    faults = extracted(notebook).faults.values()
    assert [fault[:10] for fault in faults] == ["has a synt", "is blank", "is missing"]


def test_a_blank_copy_does_not_undo_an_answer():
    assert not extracted(with_cells(solved(), answer(blank(), "A").source, at=99)).faults


def test_a_written_answer_is_found_in_added_cells():
    notebook = blank()
    notebook.cells[-1:-1] = [new_markdown_cell("First."), new_code_cell("# Second.")]
    handin = handins.identify("a", as_bytes(stripped(notebook)), labs())
    assert handins.written_answer(handin) == "First.\n\n# Second."


@pytest.mark.parametrize("place", ["last", "early", "inside the last cell"])
def test_a_written_answer_is_found_away_from_its_question(place):
    notebook = blank()
    if place == "inside the last cell":
        notebook.cells[-1].source += "\n\nMy answer."
    else:
        notebook.cells.insert(5 if place == "early" else 999, new_markdown_cell("My answer."))
    handin = handins.identify("a", as_bytes(notebook), labs())
    assert handins.written_answer(handin) == f"{handins.ELSEWHERE}\n\nMy answer."

    tagged(notebook, "written")[0].source = "In its place."
    handin = handins.identify("a", as_bytes(notebook), labs())
    assert handins.written_answer(handin) == "In its place."


def test_hand_ins_are_parsed_one_at_a_time_and_fail_alone(monkeypatch):
    busy, overlaps = [], []

    def extract(cells, _):
        if not cells:
            raise OSError
        busy.append(cells)
        time.sleep(0.02)  # lets another thread in
        overlaps.append(len(busy) - 1)
        busy.pop()

    monkeypatch.setattr(batch, "extract", extract)
    monkeypatch.setattr(batch, "mark", lambda *_: Result([], []))
    data = as_bytes(solved())
    students = [handins.Student(name, [handins.identify("a", data, labs())]) for name in "abcdef"]
    students[2].handins[0].cells = []
    found = batch.mark_all(students, labs(), seconds=1, jobs=4)
    assert overlaps == [0] * 6  # five hand-ins and the model answer
    assert [row.student for row in found if not row.result] == ["c"]
    assert "Run the command again" in found[2].notes[0]


def test_names_stay_text():
    risky = ["=1+1", "+a", "-a", "@a", "007", "1e5", "3-4", "1234567890123456", "TRUE", "May 5"]
    safe = ["Zoë Ødegård", 'O"Neil, Pat', "20231234", "May", "<b>x"]
    text = report.spreadsheet([rows.Row(name, None, []) for name in risky + safe], labs())
    table = list(csv.reader(io.StringIO(text)))
    assert table[0] == ["\ufeffstudent", "lab", "marks", "out_of", "note"]
    assert [line[0] for line in table[1:]] == [f"'{name}" for name in risky] + safe


def test_pages_show_what_students_wrote_as_text():
    notebook = blank()
    tagged(notebook, "written")[0].source = "<script>text"
    handin = handins.identify("<script>week-2.ipynb", as_bytes(notebook), labs())
    row = rows.best_row("<script>name", [(handin, passing(handin))])
    for page in (report.feedback([row]), report.written_answers(handin.lab, [row])):
        assert "<script>" not in page and "&lt;script&gt;name" in page


def test_edited_results_are_kept_and_never_taken_for_a_student(tmp_path):
    hand_in(tmp_path, {"feedback/week-1.ipynb": blank()})

    def run(*pages):
        output = Output(tmp_path)
        for name in ("marks.csv", "written-answers-week-1.html"):
            output.write(name, "new")
        for page in pages:
            output.write(output.page_name(page), "new")
        output.finish()

    run("gone")
    run()
    for edit in ("first", "second"):
        (tmp_path / "marks.csv").write_text(edit)
        run("Al", "al")
    assert sorted(path.read_text() for path in tmp_path.glob("*.csv")) == ["first", "new", "second"]
    assert {path.stem for path in tmp_path.glob("feedback-2/*.html")} == {"Al", "al-2"}
    assert [one.name for one in found(tmp_path, {})] == ["feedback"]


@pytest.mark.parametrize(
    "failure", [subprocess.CalledProcessError(1, "pip", stderr="No route"), KeyboardInterrupt()]
)
def test_a_failed_install_is_explained_and_retried(tmp_path, monkeypatch, failure):
    outcomes = [failure, None]

    def pip(*_, **__):
        if error := outcomes.pop(0):
            raise error

    monkeypatch.setattr(subprocess, "run", pip)
    with pytest.raises(SystemExit, match="Run the command again"):
        install.install(tmp_path)
    assert not list(tmp_path.iterdir())
    assert install.install(tmp_path) == install.install(tmp_path) and not outcomes


def command(folder, *options):
    return [sys.executable, "-m", "book.course.grading", *options, str(folder)]
