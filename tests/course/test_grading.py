"""The parts of `make grade` that need no kernel. Its helpers make hand-ins for the slow tests."""

import copy
import csv
import functools
import io
import json
import os
import sys
import tempfile
import zipfile

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell

from book.course.grading import (
    ROOT,
    answers_page,
    batch,
    files,
    handins,
    lab,
    report,
    rows,
    sheets,
    watchdog,
    written,
)
from book.course.grading.folder import Output
from book.course.grading.layouts import Owner
from book.course.grading.marker import Outcome, Result
from book.course.labs import versions

labs = functools.cache(lab.load_all)
source = functools.cache(versions.source)
student = functools.cache(versions.student)


def blank(week=1):
    return copy.deepcopy(student(week))


def released(week=1):
    """The student's version as it was released."""
    with zipfile.ZipFile(ROOT / "tests/data/labs-53ee1de.zip") as archive:
        return nbformat.reads(archive.read(f"week-{week}.ipynb").decode(), 4)


def solved(week=1, edition=blank, **bodies):
    """The student's version with the model's answers, or with other bodies for some steps."""
    notebook, model = edition(week), {cell.id: cell.source for cell in source(week).cells}
    for cell in tagged(notebook, "answer") + tagged(notebook, "written"):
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


def zipped(contents):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, as_bytes(content))
    return data.getvalue()


def hand_in(folder, contents):
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


def found(folder, contents):
    return handins.students(files.load(hand_in(folder, contents)), labs())


def handed_in(notebook, name="a.ipynb"):
    data = as_bytes(notebook)
    top = files.Entry("", [files.Entry("a", [files.Entry(name, source=lambda: data)])])
    return handins.students(top, labs())[0].handins[0]


def words(handin):
    return [cell.source for cell in written.in_notebook(handin)]


def with_answer(text, notebook=None):
    notebook = notebook or blank()
    tagged(notebook, "written")[0].source = text
    return notebook


def perfect_rows(students):
    """The rows that a class would get if every notebook passed every test."""
    usual = rows.usual_lab(students, labs())
    marked = ((one, [(handin, passing(handin)) for handin in one.handins]) for one in students)
    return [row for one, its in marked for row in rows.rows_of(one, its, labs(), usual)]


def passing(handin):
    steps = handin.lab.steps
    return Result([Outcome(step, t, t.marks, "") for step in steps for t in step.tests], [])


@pytest.mark.parametrize("week", versions.WEEKS)
def test_each_lab_is_known_without_its_name_title_or_metadata(week):
    notebook = solved(week)
    del notebook.cells[0]
    handin = handed_in(stripped(notebook), "Untitled.ipynb")
    assert (handin.lab.week, handin.lab.out_of, handin.lab.written_marks) == (week, 16, 4)
    assert words(handin) == [handin.lab.model_text]
    assert not words(handed_in(blank(week)))


def test_notebooks_are_found_among_clutter(tmp_path):
    notebook = blank()
    clutter = {".ipynb_checkpoints/week-1-checkpoint.ipynb": notebook, "__MACOSX/._a.ipynb": b"\0"}
    contents = {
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
    students = found(tmp_path, contents)
    assert [(s.owner.name, len(s.handins), s.problems) for s in students] == [
        (n, 1, []) for n in "abcde"
    ]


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


def test_a_written_answer_is_found_in_added_cells():
    notebook = blank()
    added = [new_markdown_cell("First."), new_code_cell("# Second."), new_raw_cell("Third.")]
    notebook.cells[-1:-1] = added
    assert words(handed_in(stripped(notebook))) == ["First.", "# Second.", "Third."]


@pytest.mark.parametrize(
    "cell",
    [
        new_markdown_cell("My answer."),
        new_raw_cell("My answer."),
        new_code_cell("# My\n# answer."),
        new_code_cell('"""My answer."""'),
        new_code_cell("1. The beat ends because the waves meet."),
    ],
)
@pytest.mark.parametrize("place", [5, 999])
def test_a_written_answer_is_found_away_from_its_question(cell, place):
    notebook = with_cells(blank(), "print(heart_outputs(3))")
    notebook.cells.insert(place, cell)
    assert words(handed_in(notebook)) == [written.ELSEWHERE.source, cell.source]
    assert words(handed_in(with_answer("In its place.", notebook))) == [
        "In its place.",
        written.ELSEWHERE.source,
        cell.source,
    ]


def test_a_written_answer_is_found_inside_a_given_cell():
    notebook = blank()
    notebook.cells[-1].source += "\n\nMy answer."
    assert words(handed_in(notebook))[1:] == ["My answer."]


@pytest.mark.parametrize("week", versions.WEEKS)
def test_the_wording_of_a_released_lab_is_not_taken_for_an_answer(week):
    assert not words(handed_in(released(week)))


def test_an_answer_is_shown_with_its_formulas_and_pictures(tmp_path):
    pasted = (
        "So $a_1 < b_1$.\n\n![one](attachment:p.png) ![two](my%20plot.png) ![](https://x.invalid/y)"
    )
    notebook = with_answer(pasted)
    tagged(notebook, "written")[0].attachments = {"p.png": {"image/png": "AAAA"}}
    drawn = new_code_cell("plt.plot()", outputs=[new_output("display_data", {"image/png": "BBBB"})])
    notebook.cells.insert(-1, drawn)
    contents = {
        "a/week-1.ipynb": notebook,
        "a/my plot.png": b"\x08 \x82",
        "a/answer.txt": r"Café \(x\)".encode("cp1252"),
        "a/week-2 answer.txt": b"Of another lab",
        "a/more.pdf": b"%PDF",
    }
    text = answers_page.page(labs()[1], perfect_rows(found(tmp_path, contents))[:1], "m.js")
    section = BeautifulSoup(text, "html.parser").section
    assert [img["src"][-4:] for img in section("img")] == ["AAAA", "CCCC", "BBBB", "CCCC"]
    assert [span.text for span in section.select(".math")] == [r"\(a_1 < b_1\)", r"\(x\)"]
    assert "Café" in section.text and "more.pdf" in section.text and "another" not in section.text


def test_a_hand_in_that_trips_the_grader_fails_alone(tmp_path, monkeypatch):
    def mark(lab, cells, *_):
        if not cells:
            raise OSError
        return Result([], [])

    monkeypatch.setattr(batch, "mark", mark)
    monkeypatch.setattr(batch, "check_model", lambda *_: None)
    students = found(tmp_path, {f"{name}/week-1.ipynb": solved() for name in "abcd"})
    students[2].handins[0].cells = []
    marked = batch.mark_all(students, labs(), seconds=1, jobs=4)
    assert [row.owner.name for row in marked if not row.complete] == ["c"]
    assert "Run the command again" in marked[2].notes[0]


@pytest.mark.parametrize(
    ("share", "ticks", "cause"),
    [
        (1, 151, "ran out of time"),
        (0.001, 150, "waited"),
        (0.1, 1501, "ran out"),
        (0.025, 4500, "waited"),
    ],
    ids=["looping", "sleeping", "on a busy machine", "crawling"],
)
def test_the_watchdog_goes_by_processor_time_alone(monkeypatch, share, ticks, cause):
    dog, tick = watchdog.Watchdog(os.getpid()), 0
    monkeypatch.setattr(dog, "usage", lambda: (tick * watchdog.TICK * share, 0))
    while not (verdict := dog.verdict(30)):
        tick += 1
    assert cause in verdict and abs(tick - ticks) <= 1


def test_a_folder_that_cannot_be_written_is_refused_at_once(tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)  # root may write in any folder
    with pytest.raises(OSError, match="Copy the hand-ins to a folder that you can write to"):
        Output(tmp_path)


def test_names_stay_text():
    risky = ["=1+1", "+a", "-a", "@a", "007", "1e5", "3-4", "1234567890123456", "TRUE", "May 5"]
    safe = ["Zoë Ødegård", 'O"Neil, Pat', "20231234", "May", "<b>x"]
    text = sheets.marks([rows.Row(Owner(name), None, []) for name in risky + safe], labs())
    table = list(csv.reader(io.StringIO(text)))
    assert table[0][:5] == ["\ufeffstudent", "lab", "marks", "out_of", "note"]
    assert [line[0] for line in table[1:]] == [f"'{name}" for name in risky] + safe


def test_pages_show_what_students_wrote_as_text():
    handin = handed_in(with_answer("<script>text $</span><script>$"), "<script>week-2.ipynb")
    row = rows.best_row(handins.Student(Owner("<script>name")), [(handin, passing(handin))])
    for page in (report.feedback([row]), answers_page.page(handin.lab, [row], "m.js")):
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
    assert [one.owner.name for one in found(tmp_path, {})] == ["feedback"]


def command(folder, *options):
    return [sys.executable, "-m", "book.course.grading", *options, str(folder)]
