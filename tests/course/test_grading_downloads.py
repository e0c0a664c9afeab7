"""From a platform's download to its gradebook, with every notebook taken to pass its tests."""

import csv
import io

import pytest
from test_grading import (
    ROOT,
    blank,
    found,
    hand_in,
    labs,
    perfect_rows,
    solved,
    with_answer,
    zipped,
)

from book.course.grading import batch, sheets
from book.course.grading.folder import Output

ANA, BOB = with_answer("Ana wrote this."), with_answer("Bob wrote this.")
AGAIN = with_answer("Ana wrote this later.")
ATTEMPT = "Lab_1_{}_attempt_2026-10-0{}-09-30-00"
DOWNLOADS = {
    "plain": (
        {"Ana Ruiz/week-1.ipynb": ANA, "Ana Ruiz/mine.py": b"", "Bob/week-1.ipynb": BOB},
        [("Ana Ruiz", ""), ("Bob", "")],
    ),
    "Moodle": (
        {
            "Ana Ruiz_101_assignsubmission_file/week-1.ipynb": ANA,
            "Ana Ruiz_101_assignsubmission_file/mine.py": b"",
            "Ana Ruiz_101_assignsubmission_onlinetext/onlinetext.html": b"<p>Sorry</p>",
            "Ana Ruiz_102_assignsubmission_file_/week-1.ipynb": BOB,
        },
        [("Ana Ruiz", "101"), ("Ana Ruiz", "102")],
    ),
    "Moodle, flat": (
        {
            "Ana Ruiz_101_assignsubmission_file_week-1.ipynb": ANA,
            "Ana Ruiz_101_assignsubmission_file_mine.py": b"",
            "Zoë_102_assignsubmission_file_lab.zip": zipped({"week-1.ipynb": BOB}),
        },
        [("Ana Ruiz", "101"), ("Zoë", "102")],
    ),
    "Canvas": (
        {
            "ruizana_101_9001_week-1.ipynb": ANA,
            "ruizana_101_9002_mine.py": b"",
            "ruizana_101_text.html": b"<p>Sorry</p>",
            "smithbob_LATE_102_9003_week_1_2_final.ipynb": BOB,
        },
        [("ruizana", "101"), ("smithbob", "102")],
    ),
    "Blackboard": (
        {
            ATTEMPT.format("a_ruiz", 1) + ".txt": b"Name: Ana Ruiz (a_ruiz)\nAssignment: Lab_1",
            ATTEMPT.format("a_ruiz", 1) + "_week-1.ipynb": ANA,
            ATTEMPT.format("a_ruiz", 1) + "_mine.py": b"",
            ATTEMPT.format("a_ruiz", 2) + ".txt": b"Name: Ana Ruiz (a_ruiz)\nAssignment: Lab_1",
            ATTEMPT.format("a_ruiz", 2) + "_week-1.ipynb": AGAIN,
            ATTEMPT.format("b_ruiz", 1) + ".txt": b"Name: Bob Ruiz (b_ruiz)\r\nAssignment: Lab_1",
            ATTEMPT.format("b_ruiz", 1) + "_week-1.ipynb": BOB,
        },
        [("Ana Ruiz", "a_ruiz"), ("Bob Ruiz", "b_ruiz")],
    ),
    "Brightspace": (
        {
            "101-55 - Ana Ruiz - Oct 1, 2026 930 AM/week-1.ipynb": ANA,
            "101-55 - Ana Ruiz - Oct 1, 2026 930 AM/mine.py": b"",
            "101-55 - Ana Ruiz - Oct 2, 2026 1130 PM/week-1.ipynb": AGAIN,
            "102-55 - Bob Smith-Jones - Oct 1, 2026 931 AM/week-1.ipynb": BOB,
            "index.html": b"<html>",
        },
        [("Ana Ruiz", "101"), ("Bob Smith-Jones", "102")],
    ),
}
WRAPPINGS = {
    "bare": lambda files: files,
    "in folders": lambda files: {f"Downloads/Class A/{name}": x for name, x in files.items()},
    "zipped": lambda files: {"submissions.zip": zipped(files)},
    "both": lambda files: {"all.zip": zipped(files)} | {f"all/{n}": x for n, x in files.items()},
}


def table(path, separator=","):
    text = path.read_text(encoding="utf-8-sig")
    return list(csv.reader(io.StringIO(text), delimiter=separator))


def run(folder, contents=None):
    """Write the results, and return the lines of marks.csv."""
    batch.write(Output(folder), perfect_rows(found(folder, contents or {})), labs())
    header, *lines = table(folder / "marks.csv")
    return [dict(zip(header, line)) for line in lines]


def enter(folder, *marks):
    lines = table(folder / sheets.ENTRIES)
    for line, mark in zip(lines[1:], marks):
        line[3] = mark
    (folder / sheets.ENTRIES).write_text(sheets.Sheet(lines).text(), encoding="utf-8", newline="")


@pytest.mark.parametrize("wrapping", WRAPPINGS)
@pytest.mark.parametrize("layout", DOWNLOADS)
def test_each_student_of_a_download_has_one_row(tmp_path, layout, wrapping):
    contents, owners = DOWNLOADS[layout]
    students = found(tmp_path, WRAPPINGS[wrapping](contents))
    rows = perfect_rows(students)
    assert [(row.owner.name, row.owner.id) for row in rows] == owners
    assert all(row.complete for row in rows)
    assert [row.written[0][1][0].source[:3] for row in rows] == ["Ana", "Bob"]
    beside = [{file.name for file in one.handins[0].beside} for one in students]
    assert ["mine.py" in names for names in beside] == [True, False]


@pytest.mark.parametrize(
    "names",
    [
        ("week-1.ipynb", "week-1 (1).ipynb"),
        ("old/a.ipynb", "final/a.ipynb"),
        ("Copy of week-1.ipynb", "labs/week-1-ana.ipynb"),
        ("me.ipynb", "me_v2.ipynb"),
    ],
)
def test_one_students_versions_are_not_taken_for_a_class(tmp_path, names):
    [one] = found(tmp_path, {f"ana/{name}": x for name, x in zip(names, (ANA, AGAIN))})
    assert one.owner.name == "ana" and len(one.handins) == 2 and not one.doubtful


@pytest.mark.parametrize(
    ("paths", "doubtful"),
    [
        ("Ana/week-1-ana.ipynb Ana/week-1-ana-fixed.ipynb", False),
        ("Ana/first/ana.ipynb Ana/second/ana.ipynb", False),
        ("Ana/week-1.ipynb Ana/heart.ipynb Ana/week-1_(my_copy).ipynb", False),
        ("Monday/cy.ipynb Monday/dee.ipynb", True),
        ("late/week-1.ipynb late/week-1(1).ipynb", True),
    ],
)
def test_a_folder_is_in_doubt_if_its_notebooks_may_be_two_peoples(tmp_path, paths, doubtful):
    contents = {path: with_answer(path) for path in paths.split()} | {"Zoë/w.ipynb": BOB}
    assert [row.doubtful for row in perfect_rows(found(tmp_path, contents))] == [doubtful, False]


@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_loose_notebooks_are_students_unless_they_are_wrapped(tmp_path, wrapping):
    contents = WRAPPINGS[wrapping]({"ana.ipynb": ANA, "week-1_bob.ipynb": BOB})
    rows = perfect_rows(found(tmp_path, contents))
    if wrapping == "bare":
        assert [row.owner.name for row in rows if row.complete] == ["ana", "week-1_bob"]
    else:
        assert [(row.complete, row.doubtful) for row in rows] == [(False, True)]


def test_no_page_shows_the_work_of_two_people(tmp_path):
    contents = {f"group/{name}/w.ipynb": blank() for name in ("cy", "di", "ed")}
    contents |= {"pair/ana/w.ipynb": ANA, "pair/bob/2.ipynb": blank(2)}
    run(tmp_path, contents)
    enter(tmp_path, "4", "4", "4")
    rows = run(tmp_path)
    assert [row["student"] for row in rows] == ["group", "pair", "pair"]
    for row in rows:
        assert "different students" in row["note"] and (row["marks"], row["total"]) == ("16", "")
        page = (tmp_path / f"feedback/{row['student']}.html").read_text("utf-8")
        assert ".ipynb" not in page and "Passed" not in page


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        ("a/w.ipynb a/beat_0_950_plot.png a/beat_1_100_plot.png b/w.ipynb", "a b"),
        ("hand_ins_2026_10_01/a/w.ipynb hand_ins_2026_10_01/b/w.ipynb", "a b"),
        ("all/a/w.ipynb all/b/w.ipynb all/c/w.ipynb notes/x.txt", "a b c notes"),
        ("a/w.ipynb b/w.ipynb late/c/w.ipynb", "a b c"),
        ("lab01/week-1.ipynb lab01/mine.py lab02/week-1.ipynb", "lab01 lab02"),
        ("lab01/heart.ipynb lab02/heart.ipynb", "lab01 lab02"),
        ("a/week-1.ipynb a/scratch.ipynb a/test.ipynb", "a"),
        ("submissions/a/w.ipynb submissions/b/w.pdf c.ipynb", "a b c"),
        ("a/lab1_20261001_1430_w.ipynb b/lab1_20261001_0900_w.ipynb", "a b"),
        ("all/A_1_assignsubmission_file/w.ipynb late/B_2_assignsubmission_file/w.ipynb", "A B"),
        ("all/a_1_901_w.ipynb all/b_2_902_w.ipynb late/c_3_903_w.ipynb", "a b c"),
        ("Lab1/a/w.ipynb Lab1/b/w.ipynb Lab2/a/w.ipynb", "a b"),
        ("a.ipynb a.txt b.ipynb", "a b"),
        ("a/heart_2026_10_01.ipynb b/heart_2026_10_01.ipynb", "a b"),
    ],
)
def test_ordinary_folders_give_the_students_that_they_seem_to(tmp_path, paths, names):
    contents = {p: with_answer(p) if p.endswith("ipynb") else b"x" for p in paths.split()}
    assert [one.owner.name for one in found(tmp_path, contents)] == names.split()


def test_two_students_with_different_labs_are_not_one(tmp_path):
    students = found(tmp_path, {"all/a/w.ipynb": blank(1), "all/b/w.ipynb": blank(2)})
    assert [one.owner.name for one in students] == ["a", "b"]


def test_a_stray_file_goes_with_the_lab_of_its_download(tmp_path):
    contents = {f"Lab {w}/{name}/w.ipynb": blank(w) for w in (1, 2) for name in "ab"}
    contents |= {f"Lab {w}/a/answer.txt": f"On lab {w}".encode() for w in (1, 2)}
    contents |= {"Lab 1/c/w.ipynb": blank(1), "Lab 2/c/w.pdf": b""}
    rows = perfect_rows(found(tmp_path, contents))
    assert [[c[0].source for _, c in row.written] for row in rows[:2]] == [
        ["On lab 1"],
        ["On lab 2"],
    ]
    assert [(row.lab.week, row.complete) for row in rows[4:]] == [(1, True), (2, False)]


def test_a_changed_answer_keeps_its_mark_and_gets_a_note(tmp_path):
    run(tmp_path, {"a/w.ipynb": blank(), "b/w.ipynb": BOB})
    enter(tmp_path, "0", "3")
    changed, same = run(tmp_path, {"a/w.ipynb": ANA})
    assert changed["written"] == "0" and "has changed" in changed["note"] and not same["note"]


def test_a_stray_lab_replaces_no_grade_in_canvas(tmp_path):
    contents = {f"{name}_10{n}_900{n}_w.ipynb": solved(2) for n, name in enumerate("ab", 1)}
    export = EXPORT.format("20", "Lab 1").replace("Week 1 quiz", "Lab 2").encode()
    run(tmp_path, contents | {"di_104_9004_w.ipynb": ANA, "Grades.csv": export})
    enter(tmp_path, "4", "4", "4")
    run(tmp_path)
    lines = table(tmp_path / "upload-Grades.csv")
    assert [line[4:6] for line in lines[3:]] == [["20", ""], ["20", ""], ["7", ""], ["8", "7.00"]]


@pytest.mark.parametrize("begun", [False, True])
def test_a_zipped_student_pack_gives_one_row_and_one_note(tmp_path, begun):
    pack = {path.name: path.read_bytes() for path in (ROOT / "book").glob("*.ipynb")}
    pack |= {f"labs/week-{week}.ipynb": blank(week) for week in labs()}
    pack |= {"README.md": b"The pack", "appendices/glossary.md": b"Words"}
    if begun:
        pack["labs/week-2.ipynb"] = solved(2)
    [row] = perfect_rows(found(tmp_path, {"ana/student-pack.zip": zipped(pack)}))
    assert (len(row.notes), row.complete, len(row.written)) == (1, begun, begun)


def test_written_marks_survive_marking_again(tmp_path, capsys):
    first = run(tmp_path, {"007/a.ipynb": ANA, "Zoë/a.ipynb": BOB, "pdf/a.pdf": b""})
    assert [row["total"] for row in first] == ["", "", ""]
    # As Excel saves it in much of Europe, sorted, and with a column of the lecturer's own.
    entries = "remark;student;id;lab;written\r\nBien écrit;Zoë;;week-1;3,5\r\n;'007;;week-1;0\r\n"
    (tmp_path / sheets.ENTRIES).write_bytes(entries.encode("cp1252"))
    second = run(tmp_path, {"late/cy/a.ipynb": AGAIN})
    totals = {row["student"]: row["total"] for row in second}
    assert totals == {"'007": "16", "cy": "", "pdf": "", "Zoë": "19.5"}
    assert "19.5 of 20" in (tmp_path / "feedback/Zoë.html").read_text(encoding="utf-8")

    (tmp_path / "Zoë").rename(tmp_path / "Zoe")
    run(tmp_path)
    assert '"Zoë" and week-1, which fits no' in capsys.readouterr().out
    assert table(tmp_path / sheets.ENTRIES, ";")[1] == ["Bien écrit", "Zoë", "", "week-1", "3,5"]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("ana,,week-1,5", "from 0 to 4"),
        ("ana,,week-1,-1", "from 0 to 4"),
        ("ana,,week-1,3/4", "from 0 to 4"),
        ("ana,,week-1,2,5", "more entries than titles"),
        ("ana,,week-1,1\nana,,week-1,2", "second, different mark"),
        ('"ana,,week-1,1\nbob,,week-1,2', "Save it again"),
    ],
)
def test_a_faulty_entry_is_refused(tmp_path, lines, cause):
    (tmp_path / sheets.ENTRIES).write_text(f"student,id,lab,written\n{lines}\n")
    with pytest.raises(ValueError, match=cause):
        sheets.Entries(tmp_path, labs())


WORKSHEET = """\
Identifier,"Full name",Status,Grade,"Maximum grade","Last modified (grade)","Feedback comments"
"Participant 102","Ana Ruiz",Submitted,,{0},-,
"Participant 101","Ana Ruiz",Submitted,,{0},-,"Good, mostly"
"Participant 103",Cy,Submitted,,{0},-,
"Participant 104",Di,"No submission",7.00,{0},-,
"""
EXPORT = """\
Student,ID,SIS Login ID,Section,Week 1 quiz (7),{1} (8),Current Score
,,,,,Manual Posting,
    Points Possible,,,,20.00,{0},(read only)
"Smith, Bob",102,bob,A,5,,50
"Ruiz, Ana",101,ana,A,6,,60
Cy,103,cy,A,7,,70
Di,104,di,A,8,7.00,80
"""
UNMARKED = {"Moodle": "Cy_103_assignsubmission_file/a.ipynb", "Canvas": "cy_103_9009_a.ipynb"}


@pytest.mark.parametrize(
    ("platform", "text", "column"), [("Moodle", WORKSHEET, 3), ("Canvas", EXPORT, 5)]
)
def test_a_gradebook_gets_the_totals_and_nothing_else(tmp_path, platform, text, column):
    gradebook = {"Grades.csv": text.format("20.00", "Lab 1: heartbeat").encode()}
    run(tmp_path, DOWNLOADS[platform][0] | {UNMARKED[platform]: b"{"} | gradebook)
    wanted = table(tmp_path / "Grades.csv")
    assert table(tmp_path / "upload-Grades.csv") == wanted
    enter(tmp_path, "3.5", "1")
    run(tmp_path)
    wanted[-4][column], wanted[-3][column] = "17", "19.5"
    assert table(tmp_path / "upload-Grades.csv") == wanted


@pytest.mark.parametrize(
    ("platform", "text", "cause"),
    [
        ("Moodle", WORKSHEET.format("100.00"), "Make that 20"),
        ("Canvas", EXPORT.format("10", "Lab 1"), "Make that 20"),
        ("Canvas", EXPORT.format("20", "Lab 11"), "no one column"),
        ("Canvas", WORKSHEET.format("20"), "lists none"),
    ],
)
def test_a_gradebook_that_does_not_fit_is_left_alone(tmp_path, capsys, platform, text, cause):
    run(hand_in(tmp_path, {"Grades.csv": text.encode()}), DOWNLOADS[platform][0])
    assert cause in capsys.readouterr().out and not list(tmp_path.glob("upload-*"))
