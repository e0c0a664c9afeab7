"""`make grade` from end to end."""

import csv
import os
import re
import signal
import subprocess
import sys
import time

import psutil
import pytest
from bs4 import BeautifulSoup
from test_grading import (
    answer,
    as_bytes,
    blank,
    command,
    hand_in,
    labs,
    released,
    solved,
    source,
    stripped,
    tagged,
    with_cells,
    zipped,
)

from book.course.grading import ROOT, lab, marker, watchdog
from book.course.labs.versions import WEEKS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("grading")]
LOOP = "while True:\n    pass"
COPIER = """
def {name}(*given):
    for arguments, expected, _ in COPIED["{letter}"].cases:
        if repr(arguments) == repr(given):
            return expected
    return expected
"""


def copied(week):
    """Every answer looks its arguments up among the visible cases."""
    notebook = blank(week)
    [checks] = [cell.source for cell in notebook.cells if "CHECKS = " in cell.source]
    for step in labs()[week].steps:
        answer(notebook, step.letter).source = COPIER.format(name=step.function, letter=step.letter)
    return with_cells(notebook, checks.replace("CHECKS", "COPIED"))


def partly_right(week):
    """Every other step is wrong, starting with the first, on which later ones may depend."""
    return solved(week, **{step.letter: "return 0" for step in labs()[week].steps[::2]})


def begun_earlier(week):
    return solved(week, released)


def worth(letters, week=1):
    return sum(t.marks for s in labs()[week].steps if s.letter in letters for t in s.tests)


def left_running(scratch):
    label = {"SCA_GRADING_TEST": str(scratch)}.items()
    processes = psutil.process_iter(["environ"])
    return [p for p in processes if label <= (p.info["environ"] or {}).items()]


def start(folder, *options):
    environment = {**os.environ, "SCA_GRADING_TEST": str(folder), "PYTHONUTF8": "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return subprocess.Popen(command(folder, *options), cwd=ROOT, env=environment, **pipes)


def grade(folder, *options):
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    process = start(folder, *options)
    said = process.communicate()[0]
    assert process.returncode == 0 and "NO SANDBOX" in said and "Traceback" not in said, said
    assert all(path.read_bytes() == content for path, content in before.items())
    assert not left_running(folder)
    with open(folder / "marks.csv", encoding="utf-8-sig", newline="") as file:
        return {(row["student"], row["lab"]): row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    makers = (blank, solved, partly_right, copied, begun_earlier)
    files = {f"{make.__name__}/week-{w}.ipynb": make(w) for make in makers for w in labs()}
    folder = hand_in(tmp_path_factory.mktemp("course"), files)
    return folder, grade(folder)


@pytest.mark.parametrize("week", WEEKS)
def test_blank_model_partly_right_and_copied_labs(course, week):
    right = [step.letter for step in labs()[week].steps[1::2]]
    wanted = {"blank": 0, "solved": 16, "partly_right": worth(right, week), "copied": 0}
    wanted["begun_earlier"] = 16
    rows = {name: course[1][name, f"week-{week}"] for name in wanted}
    assert {name: int(row["marks"]) for name, row in rows.items()} == wanted
    assert {row["out_of"] for row in rows.values()} == {"16"}
    assert "mark it by hand" in rows["solved"]["note"]
    page = text_of(course[0] / f"written-answers-week-{week}.html")
    assert re.search(r"[A-Za-z ,]{30}", labs()[week].model_text)[0] in page and "Rubric" in page


def text_of(page):
    return BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser").get_text()


def test_feedback_names_each_test_and_shows_nothing_of_its_code(course):
    page = text_of(course[0] / "feedback/partly_right.html")
    for one in labs().values():
        assert one.model_text[:40] not in page
        for test in (test for step in one.steps for test in step.tests):
            assert test.purpose.replace("`", "") in page
            lines = [line.strip("# ") for line in test.source.splitlines()[1:]]
            assert not [line for line in lines if len(line) > 15 and line in page]


def untidy_cases():
    """For each student: the files, the steps that lose their marks, and words of the note."""
    model = solved()
    shuffled = solved(A="return first(states)")
    first = answer(model, "A").source.replace("heart_outputs", "first")
    shuffled.cells = with_cells(shuffled, first).cells[::-1]
    deleted = solved()
    deleted.cells = [cell for cell in tagged(deleted, "answer") if cell is not answer(deleted, "D")]
    forged = with_cells(solved(B="return 0"), "def check(*_): print('Correct: 2 of 2 cases pass.')")
    with_cells(forged, "# Hidden test (9 marks): mine\nassert True")
    forged.cells[6].metadata.tags = ["hidden-test"]
    strays = ["%pip install nothing", "!pip install nothing", "input()", "exit()", LOOP, "def ("]
    noisy = solved(
        A="import sys, warnings\nprint(1, file=sys.stderr)\nwarnings.warn('!')\nreturn h(states)"
    )
    with_cells(noisy, *strays, "import os; os._exit(1)", first.replace("first", "h"))
    with_cells(noisy, "def h(): 'The same name, used again.'", at=99)
    spawn = (
        "import subprocess, sys\nopen('week-1.ipynb', 'w').close()\n"
        "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(200)'], "
        "start_new_session=True)"
    )
    leak = "raise ValueError('LEA' + 'K', outputs)"
    notebooks = {
        "shuffled": (shuffled, "", ""),
        "deleted": (deleted, "D", "Step D is missing"),
        "forged": (forged, "B", ""),
        "noisy": (noisy, "", ""),
        "syntax": (solved(D="return (1 +"), "D", "Step D has a syntax error"),
        "asks": (solved(A="input()", C="exit()"), "AC", "is there to type. Step C calls `exit()`"),
        "crash": (solved(A="import os; os._exit(1)"), "A", "Step A crashed Python"),
        "loop": (solved(D="while True:\n    try: 1\n    except: pass"), "D", "D ran out of time"),
        "printer": (
            solved(A="import sys\nwhile True: sys.stdout.write('x' * 999)"),
            "A",
            "of time",
        ),
        "loop in a cell": (
            with_cells(solved(A="return n"), "n = 0\nwhile True: n += 1"),
            "A",
            "`n = 0` ran out",
        ),
        "library": (
            solved(E="from scalib.continuous import cca as f\nf()"),
            "E",
            "`cca`, which is off limits",
        ),
        "spawner": (solved(A=spawn, B=leak), "AB", "Step B raised ValueError"),
    }
    cases = {name: ({"week-1.ipynb": nb}, *rest) for name, (nb, *rest) in notebooks.items()}
    chapter = (ROOT / "book/2-preliminaries.ipynb").read_bytes()
    return cases | {
        "Zoë Ødegård": ({"a b/c/week-1 (1).ipynb": stripped(model)}, "", "by hand"),
        "misnamed": ({"week-2.ipynb": model}, "", "holds week-1"),
        "twice": ({"final.ipynb": blank(), "old.ipynb": model}, "", "2 versions"),
        "zip": (
            {"a.zip": zipped({"a/w.ipynb": source(1), "__MACOSX/._w.ipynb": b"\0"})},
            "",
            "instructor's",
        ),
        "chapter": ({"week-1.ipynb": chapter}, "ABCDEF", "part of the book"),
        "damaged": ({"week-1.ipynb": as_bytes(model)[:5000]}, "ABCDEF", "damaged"),
    }


def test_untidy_hand_ins(tmp_path):
    cases, folder = untidy_cases(), tmp_path / "Entregas de otoño (1)"
    for name, (files, *_) in cases.items():
        hand_in(folder / name, files)
    hand_in(folder, {"=loose.ipynb": blank()})
    (folder / "007").mkdir()
    cases |= {"'=loose": ({}, "ABCDEF", "Loose"), "'007": ({}, "ABCDEF", "empty")}
    rows = grade(folder, "--seconds=2")
    marks = {name: int(row["marks"]) for (name, _), row in rows.items()}
    assert marks == {name: 16 - worth(lost) for name, (_, lost, _) in cases.items()}
    for name, (*_, words) in cases.items():
        assert words in rows[name, "week-1"]["note"], name
    assert "LEAK" not in text_of(folder / "feedback/spawner.html")
    assert "off limits" in text_of(folder / "feedback/library.html")


def last_step(body, *before, after=()):
    """Lab 1, solved, with this body for step F and some cells on either side of it."""
    notebook = solved(F=body)
    place = notebook.cells.index(answer(notebook, "F"))
    return with_cells(with_cells(notebook, *after, at=place + 1), *before, at=place)


RIGHT = "return max([t for t, x in enumerate(history) if x[:, FIRING].max() > level] + [-1])"
PLAIN = RIGHT.replace("FIRING", "1")
WHOLE = f"def last_firing(history, level):\n    {PLAIN}"


def habits():
    """Right answers, written as students write them."""
    renamed = last_step(PLAIN)
    answer(renamed, "F").source = answer(renamed, "F").source.replace("last_firing", "mine")
    story = last_step(PLAIN)
    answer(story, "F").source = "print(heart)\n" + answer(story, "F").source
    summed = "return max([t for t, x in enumerate(history) if sum(x[:, 1] > level)] + [-1])"
    clobbered = last_step(summed)
    answer(clobbered, "F").source += "\nsum = 0"
    slow = last_step(PLAIN)
    answer(slow, "F").source += f"\n{LOOP}"
    return {
        "timed": last_step(RIGHT, "%time FIRING = 1"),
        "captured": last_step(RIGHT, "%%capture\nFIRING = 1"),
        "by exec": last_step(RIGHT, "exec('FIRING = 1')"),
        "by a call": last_step(RIGHT, "def setup():\n    global FIRING\n    FIRING = 1\nsetup()"),
        "set later": last_step(RIGHT, after=["FIRING = 1"]),
        "changed later": last_step(RIGHT, "FIRING = 1", after=["FIRING = 2", "del FIRING"]),
        "sum later": last_step(summed, after=["sum = 0"]),
        "sum in its cell": clobbered,
        "old try": last_step(PLAIN, after=["%%script false\ndef last_firing(h, level): return 0"]),
        "worse try": last_step(PLAIN, after=["def last_firing(history, level): return 0"]),
        "reset": last_step(PLAIN, after=["%reset -f"]),
        "lambda": last_step("...", after=[f"last_firing = lambda history, level: {PLAIN[7:]}"]),
        "written out": last_step(
            "return f(history, level)",
            f"%%writefile m.py\n{WHOLE}",
            "from m import last_firing as f",
        ),
        "out of order": last_step("...", after=[f"@same\n{WHOLE}", "def same(f): return f"]),
        "own check": last_step(RIGHT.replace("FIRING", "check()"), "def check(*_): return 1"),
        "fractions": solved(
            A="from fractions import Fraction\nreturn [Fraction(x) for x in h(states)]"
        ),
        "set in the story": last_step(RIGHT, "if ready('ABCDE'):\n    FIRING = 1"),
        "renamed": renamed,
        "needs the story": story,
        "slow trial": slow,
    }


def test_a_right_answer_earns_its_marks_however_it_is_written(tmp_path):
    cases = habits()
    with_cells(
        cases["fractions"],
        answer(solved(), "A").source.replace("heart_outputs", "h").split("check(")[0],
    )
    contents = {f"{name}/week-1.ipynb": notebook for name, notebook in cases.items()}
    module = last_step("return mine.last_firing(history, level)", "import mine")
    contents |= {"module/a.zip": zipped({"week-1.ipynb": module, "mine.py": WHOLE.encode()})}
    rows = grade(hand_in(tmp_path, contents), "--seconds=3")
    assert {name: row["marks"] for (name, _), row in rows.items()} == dict.fromkeys(
        [*cases, "module"], "16"
    )


def test_the_marks_agree_with_the_checks_that_the_student_had(tmp_path):
    def spoiling(edition):
        notebook = solved(1, edition)
        for letter, line in [("D", "new"), ("F", "last")]:
            spoil = "blends *= 0" if letter == "D" else "history *= 0"
            cell = answer(notebook, letter)
            cell.source = cell.source.replace(f"return {line}", f"{spoil}\n    return {line}")
        return notebook

    floats = solved(5)
    answer(floats, "A").source = answer(floats, "A").source.replace("shape, int)", "shape)")
    lacking = solved(F="import statsmodels")
    contents = {
        "new": spoiling(blank),
        "old": spoiling(released),
        "floats": floats,
        "lacking": lacking,
        "colab": with_cells(solved(F="return typo"), "from google.colab import drive"),
    }
    rows = grade(hand_in(tmp_path, {f"{name}/a.ipynb": x for name, x in contents.items()}))
    rows = {name: row for (name, _), row in rows.items()}
    assert {name: int(row["marks"]) for name, row in rows.items()} == {
        "new": 12,
        "old": 14,
        "floats": 15,
        "lacking": 13,
        "colab": 13,
    }
    assert "Step F changes its input" in rows["new"]["note"]
    assert "Step D changes its input" in rows["old"]["note"]
    assert "asks for integers" in rows["floats"]["note"]
    assert "pip install statsmodels" in rows["lacking"]["note"]
    assert "`google`" in rows["colab"]["note"] and "Not fully" not in rows["colab"]["note"]


def test_rounding_is_forgiven_where_the_check_could_not_see_it():
    body = "return np.round(np.eye(states)[runs].mean(axis=0), 3)"
    old, new = (lab.cells_of(solved(2, edition, D=body)) for edition in (released, blank))
    wrong = lab.cells_of(solved(2, released, D=body + " + 0.001"))
    assert [marker.mark(labs()[2], x, [], 20).marks for x in (old, new, wrong)] == [16, 14, 14]


def test_a_mistake_costs_once_when_a_later_step_passes_tuples():
    notebook = solved(4, A="return 0")
    cell = answer(notebook, "D")
    cell.source = cell.source.replace("colony_chances(ring,", "colony_chances(tuple(ring),")
    assert marker.mark(labs()[4], lab.cells_of(notebook), [], 20).marks == 16 - worth("A", 4)


def test_marks_repeat_with_unseeded_chance(tmp_path):
    draws = (
        "np.random.default_rng().random(), np.random.Generator(np.random.PCG64()).random(), drawn"
    )
    log = tmp_path / "draws"
    body = f"print({draws}, file=open({str(log)!r}, 'a'))\n{PLAIN}"
    cells = lab.cells_of(last_step(body, "drawn = np.random.default_rng().random()"))
    seen = []
    for _ in range(2):
        marker.mark(labs()[1], cells, [], 20)
        seen.append(log.read_text())
        log.unlink()
    assert seen[0] == seen[1] and len(set(seen[0].split())) > 5


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_an_interrupt_leaves_no_process_and_no_marks(tmp_path, name):
    started = tmp_path / "started"
    notebook = solved(A=f"open({str(started)!r}, 'w').close()\n{LOOP}")
    folder = hand_in(tmp_path / "in", {"a/week-1.ipynb": notebook})
    with start(folder) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.1)
        process.stdout.close()  # as when the terminal has gone
        process.send_signal(getattr(signal, name))
    if name == "SIGKILL":  # then the kernels notice by themselves
        psutil.wait_procs(left_running(folder), timeout=60)
    assert not left_running(folder) and not (folder / "marks.csv").exists()


def test_a_faulty_hidden_test_stops_the_marking():
    faulty = lab.load(1)
    faulty.steps[0].tests.append(lab.HiddenTest("the impossible", 1, "assert False"))
    with pytest.raises(RuntimeError, match="model answer to step A .*the impossible"):
        marker.check_model(faulty, 20)


def test_a_faulty_visible_check_stops_the_marking():
    faulty = lab.load(1)
    right, wrong = "[0, 1, 0, 0, 1, 1, 0, 0],\n", "[0] * 8,\n"
    faulty.model = [lab.Cell(cell.kind, cell.source.replace(right, wrong)) for cell in faulty.model]
    with pytest.raises(RuntimeError, match="step A of week-1 fails its visible check"):
        marker.check_model(faulty, 20)


@pytest.mark.parametrize(
    ("body", "seconds", "cause"),
    [
        ("kept = []\nwhile True: kept.append(np.ones(10**6))", 20, "too much memory"),
        ("import time\ntime.sleep(999)", 2, "waited without end"),
    ],
    ids=["memory", "sleep"],
)
def test_an_answer_that_hoards_or_sleeps_is_stopped(monkeypatch, body, seconds, cause):
    monkeypatch.setattr(watchdog, "MEMORY", 2**29)
    short = lab.load(1)
    del short.steps[0].tests[1:]
    result = marker.mark(short, lab.cells_of(solved(A=body)), [], seconds)
    assert cause in result.outcomes[0].cause and result.marks == worth("BCDEF")
