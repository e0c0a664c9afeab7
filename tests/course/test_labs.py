"""The labs: their conventions, their checks and hidden tests, and what they must not give away.

nbval runs each lab whole. Here the cells are executed in this process, and most of the story is
left out.
"""

import ast
import contextlib
import io
import json
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

import scalib
from book.common import notebooks
from book.common.notebooks import BOOK, ROOT, has_tag
from book.course.labs import versions
from book.tools.lite import build as lite
from book.tools.packs import contents as packs
from book.tools.pages import repository

STEP = re.compile(r"## Step ([A-Z]): .+ \((\d+) minutes, (\d+) marks?\)")
HIDDEN = re.compile(r"# Hidden test \((\d+) marks?\): \S")
STORY_MINUTES = 10  # for reading what lies between the steps
each_week = pytest.mark.parametrize("week", versions.WEEKS)
each_week_in_depth = pytest.mark.parametrize(  # lab 6's hidden tests draw many samples
    "week", [pytest.param(w, marks=[pytest.mark.slow] if w == 6 else []) for w in versions.WEEKS]
)
source, student = cache(versions.source), cache(versions.student)


@dataclass
class Step:
    letter: str
    minutes: int
    marks: int
    cells: list = field(default_factory=list)

    @property
    def name(self):
        (answer,) = tagged(self.cells, "answer")
        return re.search(r"(?m)^def (\w+)", answer.source)[1]


def tagged(cells, *tags):
    return [cell for cell in cells if any(has_tag(cell, tag) for tag in tags)]


def steps(week):
    """The steps of a lab. The last one is the written answer."""
    found = []
    for cell in source(week).cells:
        if heading := STEP.match(cell.source):
            found.append(Step(heading[1], int(heading[2]), int(heading[3])))
        elif found:
            found[-1].cells.append(cell)
    return found


def cell_with(week, text):
    (cell,) = (c for c in source(week).cells if c.cell_type == "code" and text in c.source)
    return cell


def run(texts, namespace):
    """Execute some cells, and return what they print."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, plt.rc_context():
        for text in texts:
            exec(text, namespace)
    return printed.getvalue()


@pytest.fixture
def solved(week, monkeypatch):
    """A lab's namespace with the model answers, and without the functions that are off limits."""
    for name in source(week).metadata.sca_lab.off_limits:
        monkeypatch.setattr(scalib, name, lambda *_, n=name, **__: pytest.fail(f"called {n}"))
    tools = [cell_with(week, text) for text in ("def check(", "CHECKS = {")]
    namespace = {}
    run([cell.source for cell in tools + tagged(source(week).cells, "answer")], namespace)
    return namespace


def passes(namespace, step, function):
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        namespace["check"](step.letter, function)
    return step.letter in namespace["passed"]


def marks(step, function):
    """What a function earns from a step's hidden tests, each of which stands alone."""
    earned = 0
    for cell in tagged(step.cells, "hidden-test"):
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            assert not run([cell.source], {"np": np, "scalib": scalib, step.name: function})
            earned += int(HIDDEN.match(cell.source)[1])
    return earned


@each_week
def test_a_lab_opens_and_closes_like_the_others(week):
    lab = source(week)
    assert lab.cells[0].source.startswith(f"# Lab {week}: ") and lab.metadata.sca_lab.week == week
    assert has_tag(lab.cells[1], "setup")
    expected = repository.SETUP.format(url=notebooks.repository_url())
    assert lab.cells[1].source == expected, "run `make repository URL=...`"
    for cell in (cell_with(week, "def check("), cell_with(week, "CHECKS = {")):
        assert has_tag(cell, "hide-input") and cell.metadata.jupyter.source_hidden
    tools = {cell_with(w, "def check(").source.partition("passed = set()")[2] for w in (1, week)}
    assert len(tools) == 1
    assert lab.cells[-1].source.startswith("## Handing in")
    assert len({cell.id for cell in lab.cells}) == len(lab.cells)

    prose = "\n".join(cell.source for cell in student(week).cells if cell.cell_type == "markdown")
    assert not re.search(r"\]\([\w./:-]+\.(md|ipynb|html)|```\{", prose)
    for name in lab.metadata.sca_lab.off_limits:
        assert name in scalib.__all__ and re.search(rf"`(scalib\.)?{name}`", prose)


@each_week
def test_marks_and_minutes_add_up(week):
    *coding, written = found = steps(week)
    assert "".join(step.letter for step in found) == "ABCDEFGH"[: len(found)]
    assert 5 <= len(coding) <= 7
    can_wait = "can wait until after the session" in source(week).cells[2].source
    assert sum(step.minutes for step in (coding if can_wait else found)) + STORY_MINUTES == 90
    assert (sum(step.marks for step in coding), written.marks) == (16, 4)
    for step in coding:
        tests = tagged(step.cells, "hidden-test")
        assert sum(int(HIDDEN.match(cell.source)[1]) for cell in tests) == step.marks
    (answer,), (rubric,) = tagged(written.cells, "written"), tagged(written.cells, "rubric")
    assert answer.source.startswith("**Your answer.**") and len(answer.source.split()) > 50
    assert len(re.findall(r"(?m)^(\d\.|-) ", rubric.source)) == 4


@each_week
def test_an_answer_cell_defines_one_function_and_checks_it(week):
    for step in steps(week)[:-1]:
        assert has_tag(step.cells[0], "answer")
        function, call = ast.parse(step.cells[0].source).body
        assert ast.get_docstring(function)
        assert ast.unparse(call) == f"check('{step.letter}', {function.name})"


def test_function_names_are_unique_in_the_course():
    names = Counter(step.name for week in versions.WEEKS for step in steps(week)[:-1])
    assert [name for name, count in names.items() if count > 1] == []


@each_week
def test_pictures_are_stored_with_alt_text_and_a_caption(week):
    cells = source(week).cells
    assert any("plt.show()" in cell.source for cell in steps(week)[-2].cells)
    for cell, following in zip(cells, cells[1:]):
        if cell.cell_type == "code" and "plt.show()" in cell.source:
            assert any("image/png" in o.get("data", {}) for o in cell.outputs), "`make outputs`"
            assert len(cell.metadata.mystnb.image.alt) > 30
            assert following.cell_type == "markdown" and following.source.startswith("*")


@each_week
def test_a_blank_lab_runs_and_fails_every_check(week, monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    code = [cell.source for cell in student(week).cells[2:] if cell.cell_type == "code"]
    namespace = {}
    printed = run(code, namespace)
    assert printed.count("Not yet") == len(steps(week)) - 1 and not namespace["passed"]
    for step in steps(week)[:-1]:
        assert marks(step, namespace[step.name]) == 0, step.name


@each_week
def test_the_story_gives_an_answer_no_integers_that_overflow(week, monkeypatch):
    """The library's diagrams are int8, so a count that starts from their cells wraps at 127."""
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    namespace, sizes = {}, set()

    def watched(function):
        def call(*arguments):
            sizes.update((function.__name__, x.itemsize) for x in arguments if hasattr(x, "dtype"))
            return function(*arguments)

        return call

    for cell in source(week).cells[2:]:
        if cell.cell_type != "code" or has_tag(cell, "hidden-test"):
            continue
        run([cell.source], namespace)
        if has_tag(cell, "answer"):
            name = ast.parse(cell.source).body[0].name
            namespace[name] = watched(namespace[name])
    assert sizes and [name for name, size in sizes if size < 4] == []


@each_week
def test_the_model_answers_earn_full_marks(week, solved):
    for step in steps(week)[:-1]:
        assert step.letter in solved["passed"]
        assert marks(step, solved[step.name]) == step.marks, step.name


@each_week_in_depth
def test_copying_the_visible_cases_earns_nothing(week, solved):
    for step in steps(week)[:-1]:
        cases = solved["CHECKS"][step.letter].cases
        table = {repr(arguments): expected for arguments, expected, _ in cases}
        assert marks(step, lambda *given, table=table: table[repr(given)]) == 0, step.name
        for constant in (0, 1, *table.values()):
            assert marks(step, lambda *_, value=constant: value) == 0, (step.name, constant)


@each_week_in_depth
def test_other_right_answers_pass_and_mistakes_lose_marks(week, solved):
    run([(ROOT / f"tests/course/lab_answers/week_{week}.py").read_text(encoding="utf-8")], solved)
    tried, partly_right = set(), False
    for step in steps(week)[:-1]:
        right = [name for name in solved if name.startswith(f"right_{step.name}_")]
        wrong = [name for name in solved if name.startswith(f"wrong_{step.name}_")]
        assert len(right) >= 1 and len(wrong) >= 2, step.name
        for name in right:
            assert passes(solved, step, solved[name]), name
            assert marks(step, solved[name]) == step.marks, name
        for name in wrong:
            assert not passes(solved, step, solved[name]), name
            assert (earned := marks(step, solved[name])) < step.marks, name
            partly_right |= earned > 0
        tried.update(right, wrong)
    assert partly_right
    assert tried == {name for name in solved if name.startswith(("right_", "wrong_"))}


@each_week_in_depth
def test_a_rounded_answer_that_passes_its_check_earns_full_marks(week, solved):
    for step in steps(week)[:-1]:
        for digits in range(1, 13):

            def rounded(*arguments, model=solved[step.name], digits=digits):
                return np.round(model(*arguments), digits)

            if passes(solved, step, rounded):
                assert marks(step, rounded) == step.marks, (step.name, digits)
                break


@each_week
def test_every_check_sees_a_changed_input(week, solved):
    for step in steps(week)[:-1]:
        changed = []

        def spoiler(*arguments, model=solved[step.name], changed=changed):
            result = np.array(model(*arguments))
            for argument in arguments:
                if isinstance(argument, list | np.ndarray):
                    argument[0] = argument[0] + ([1] if isinstance(argument[0], list) else 1)
                    changed.append(argument)
                    break
            return result

        verdict = solved["CHECKS"][step.letter].verdict(spoiler)
        assert ("changed its input" in verdict) == bool(changed), step.name


@each_week
def test_the_students_version_keeps_ids_and_tags_and_has_blanks(week):
    whole = {cell.id: cell for cell in source(week).cells}
    cells = student(week).cells
    for cell in cells:
        assert cell.metadata == whole[cell.id].metadata and not cell.get("outputs")
        assert not cell.source.startswith(versions.GUARD)
    assert not tagged(cells, "hidden-test", "rubric")
    assert [cell.source for cell in tagged(cells, "written")] == ["**Your answer.** *Write here.*"]
    assert len(tagged(cells, "answer")) == len(steps(week)) - 1
    for cell in tagged(cells, "answer"):
        _, *body = ast.parse(cell.source).body[0].body
        assert [ast.unparse(line) for line in body] == ["..."]
        assert re.findall("#.*", cell.source) == ["# Your code goes here."]


def test_an_answer_without_its_markers_is_refused(monkeypatch):
    lab = versions.source(1)
    cell = tagged(lab.cells, "answer")[0]
    cell.source = cell.source.replace("# END ANSWER", "# END")
    monkeypatch.setattr(versions, "source", lambda week: lab)
    with pytest.raises(ValueError, match="would give its answer away"):
        versions.student(1)


def secrets(week):
    """The whole of each answer, and each long line of the hidden tests, model text and rubric."""
    cells = source(week).cells
    bodies = [versions.ANSWER.search(cell.source)[0] for cell in tagged(cells, "answer")]
    titles = [cell.source.splitlines()[0] for cell in tagged(cells, "hidden-test")]
    prose = [line for c in tagged(cells, "written", "rubric") for line in c.source.splitlines()]
    code = ["\n".join(body.splitlines()[1:-1]).strip() for body in bodies]
    return code + titles + [line for line in prose if len(line) > 60]


def leaks(files):
    """The secrets that are in any of these files, given as pairs of a name and a text."""
    texts = []
    for name, text in files:
        if name.endswith(".ipynb"):
            text = "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
        texts.append(text)
    everything = "\n".join(texts)
    return [secret for week in versions.WEEKS for secret in secrets(week) if secret in everything]


def read_all(paths):
    return [(path.name, path.read_text(encoding="utf-8")) for path in paths]


def test_only_the_instructor_pack_has_the_answers(tmp_path, monkeypatch):
    monkeypatch.setattr(notebooks, "paths", list)  # the chapters are slow to pack
    whole, blank = (dict(packs.pack_files([], solutions)) for solutions in (True, False))
    lite._write_contents(tmp_path)
    for week in versions.WEEKS:
        name = f"labs/week-{week}.ipynb"
        assert nbformat.reads(whole[name], 4) == source(week)
        assert nbformat.reads(blank[name], 4) == student(week)
        assert [cell.id for cell in notebooks.read(tmp_path / name).cells] == [
            cell.id for cell in student(week).cells
        ]
    assert len(leaks(whole.items())) == sum(len(secrets(week)) for week in versions.WEEKS)
    assert not leaks([*blank.items(), *read_all(tmp_path.rglob("*.ipynb"))])


def test_no_page_or_deck_holds_an_answer():
    assert not set(versions.paths()) & set(notebooks.paths())
    assert not leaks(read_all([*notebooks.paths(), *BOOK.rglob("*.md")]))


@pytest.mark.slow
def test_the_built_site_holds_no_answer():
    site = ROOT / "_build/html"
    assert (site / "lite/files/labs/week-1.ipynb").exists(), "run `make book` first"
    kinds = (".ipynb", ".md", ".html", ".py", ".txt")
    files = read_all(path for path in site.rglob("*") if path.suffix in kinds)
    for path in site.glob("*.zip"):
        with zipfile.ZipFile(path) as pack:
            files += [(n, pack.read(n).decode()) for n in pack.namelist() if n.endswith(kinds)]
    assert not leaks(files)
