"""The shape of the chapters. nbval checks separately that their stored outputs are current."""

import json
import re
import subprocess
import sys
from collections import Counter

import nbformat
import pytest

from book.common import notebooks
from book.common.notebooks import BOOK, HEADING, has_tag
from book.tools.pages import repository

ALL = notebooks.paths()
TAUGHT = [path for path in ALL if path.name not in ("1-introduction.ipynb", "6-summary.ipynb")]
OPTION = (
    r"<summary>\(([a-d])\) ([^\n]*)</summary>\n\n\*\*(Right|Not quite)\.\*\* (.*?)\n\n</details>"
)


def each(paths):
    cells = [pytest.param(notebooks.read(path).cells, id=path.stem) for path in paths]
    return pytest.mark.parametrize("cells", cells)


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


def has_outputs(cells):
    code = [cell for cell in cells if cell.cell_type == "code"]
    return all(cell.execution_count for cell in code) and any(cell.outputs for cell in code)


def test_every_notebook_is_in_the_book():
    found = {path for path in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts}
    assert found - set(BOOK.glob("course/labs/week-?.ipynb")) == set(ALL)


@each(ALL)
def test_outputs_are_stored(cells):
    assert has_outputs(cells), "run `make outputs`"
    assert "widget-view" not in json.dumps(cells), "a dead widget is stored; run `make outputs`"


@each(ALL)
def test_only_explorers_escape_the_comparison(cells):
    for cell in cells:
        escapes = {tag for tag in cell.metadata.get("tags", []) if re.match("nbval|raises", tag)}
        assert escapes == ({"nbval-ignore-output"} if has_tag(cell, "explorer") else set())
        assert "NBVAL" not in cell.source
        assert has_tag(cell, "explorer") == ("Explorer(" in cell.source)


@each(ALL)
def test_the_set_up_cell_agrees_with_the_settings(cells):
    assert has_tag(cells[1], "setup") and has_tag(cells[1], "remove-cell")
    expected = repository.SETUP.format(url=notebooks.repository_url())
    assert cells[1].source == expected, "run `make repository URL=...`"


@each(ALL)
def test_markdown_is_plain(cells):
    for cell in cells:
        assert not re.search(r"```\{|^:::|\{\w+(:\w+)?\}`|^\(\S+\)=$", cell.source, re.M)


@each(ALL)
def test_figures_have_alt_text_and_a_caption(cells):
    for cell, following in zip(cells, cells[1:]):
        pictures = [o for o in cell.get("outputs", []) if "image/png" in o.get("data", {})]
        if pictures and not has_tag(cell, "explorer"):
            assert len(pictures) == 1 and len(cell.metadata.mystnb.image.alt) > 30
            assert following.source.startswith("**Figure ")
            assert "plt.show()" in cell.source or has_tag(cell, "animation")


@each(ALL)
def test_numbers_count_up(cells):
    section, seen = cells[0].source.split()[1], Counter()
    for heading in filter(None, (HEADING.match(cell.source) for cell in cells)):
        seen[heading[2]] += 1
        assert heading[3] == f"{section}.{seen[heading[2]]}"


@each(TAUGHT)
def test_an_explorer_stands_between_a_prediction_and_its_answer(cells):
    explorers = [i for i, cell in enumerate(cells) if has_tag(cell, "explorer")]
    predictions = [i for i, cell in enumerate(cells) if cell.source.startswith("**Predict.**")]
    assert explorers and predictions == [i - 1 for i in explorers]
    for i in explorers:
        assert cells[i + 1].source.startswith("<details>\n<summary>What happens</summary>")


@each(ALL)
def test_visible_code_shows_something_and_checks_stay_out_of_sight(cells):
    for cell in cells:
        if cell.cell_type != "code":
            continue
        if has_tag(cell, "remove-cell"):
            assert not cell.outputs and cell.metadata.jupyter.source_hidden, cell.source
        else:
            assert not re.search(r"^\s*assert\b", cell.source, re.M), cell.source
            assert cell.outputs or has_tag(cell, "hide-input"), cell.source


@each(ALL)
def test_what_is_folded_in_jupyterlab_is_folded_on_colab(cells):
    for cell in cells:
        if cell.cell_type == "code":
            folded = cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert (cell.metadata.get("cellView") == "form") == folded, "run `make outputs`"
            assert folded or not has_tag(cell, "solution")


@each(ALL)
def test_further_reading_closes_the_notebook(cells):
    assert cells[-1].source.startswith("## Further reading")
    assert "bibliography.md" in cells[-1].source


def test_every_term_of_the_glossary_is_linked_from_a_chapter():
    glossary = (BOOK / "appendices/glossary.md").read_text(encoding="utf-8")
    terms = {term.lower().replace(" ", "-") for term in re.findall(r"^## (.*)", glossary, re.M)}
    chapters = "".join(path.read_text(encoding="utf-8") for path in ALL)
    assert terms == set(re.findall(r"glossary\.md#([\w-]+)", chapters))


@each(TAUGHT)
def test_exercises_have_solutions_and_working_self_checks(cells):
    starts = [i for i, cell in enumerate(cells) if cell.source.startswith("**Exercise ")]
    assert len(starts) >= 4
    kinds = set()
    for start, end in zip(starts, [*starts[1:], -1]):
        kind = re.search(r"\(★{1,3} (pencil|code|open)\)", cells[start].source)[1]
        kinds.add(kind)
        rest = cells[start + 1 : end]
        if kind == "code":
            setup, stub, *rest = rest
            assert has_tag(setup, "remove-cell") and "SelfCheck(" in setup.source
            assert has_tag(stub, "stub") and printed(stub).startswith("Not yet")
            assert "Hint" not in printed(stub)
            assert any(printed(c).startswith("Correct") for c in rest if c.cell_type == "code")
        assert rest[0].source.startswith("<details>") and all(has_tag(c, "solution") for c in rest)
    assert kinds == {"pencil", "code", "open"}


@each(ALL)
def test_quick_questions_have_one_right_option_and_a_reply_to_each(cells):
    questions = [cell.source for cell in cells if cell.source.startswith("**Question ")]
    assert len(questions) in (2, 3, 4)
    for question in questions:
        options = re.findall(OPTION, question, re.S)
        letters, texts, verdicts, replies = zip(*options)
        assert len(options) == question.count("<details>") and question.endswith("</details>")
        assert "".join(letters) in ("abc", "abcd") and verdicts.count("Right") == 1
        assert len(set(replies)) == len(replies) and min(map(len, replies)) > 30
        assert not re.search(r"[$`*<]", "".join(texts)), "a summary is not read as Markdown"


def test_the_right_option_has_no_favourite_place():
    cells = [cell.source for path in ALL for cell in notebooks.read(path).cells]
    options = re.findall(OPTION, "".join(cells), re.S)
    places = Counter(letter for letter, _, verdict, _ in options if verdict == "Right")
    assert max(places.values()) < places.total() / 2


@each(TAUGHT)
def test_the_harder_exercises_have_a_hint(cells):
    for cell in cells:
        if re.match(r"\*\*Exercise \S+ \(★★", cell.source):
            assert re.search(r"<summary>Hint</summary>\n\n.{30,}</details>$", cell.source, re.S)


def test_the_papers_items_lead_to_the_places_that_name_them():
    counts = {"Example": 5, "Lemma": 2, "Proposition": 5, "Fact": 2, "Theorem": 1}
    counts |= {"Figure": 6, "Table": 2}
    items = [f"{kind} {n}" for kind, count in counts.items() for n in range(1, count + 1)]
    page = (BOOK / "appendices/paper.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\w+ \d) \|.*?\| (.*?) \| \W*(?:Reproduced|Corrected)", page, re.M)
    assert sorted(item for item, _ in rows) == sorted(items)
    headings = [HEADING.match(cell.source) for path in ALL for cell in notebooks.read(path).cells]
    titles = {f"{found[2]} {found[3]}": found[1] for found in headings if found}
    for item, places in rows:
        for place in places.split(", "):
            assert f"paper's {item}" in titles[place].replace("The paper", "the paper")


def test_the_guide_adds_up_each_weeks_reading():
    guide = (BOOK / "appendices/teaching.md").read_text(encoding="utf-8")
    weeks = re.findall(r"^\| \d \| (\[.*\)) \((\d+) minutes\) \|", guide, re.M)
    assert len(weeks) == 6
    for links, total in weeks:
        texts = [(BOOK / x).read_text(encoding="utf-8") for x in re.findall(r"\(../(.*?)\)", links)]
        assert sum(int(re.search(r"(\d+) minutes\)", text)[1]) for text in texts) == int(total)


def test_a_changed_number_or_missing_outputs_would_fail(tmp_path):
    cell = nbformat.v4.new_code_cell("print(6 * 7)")
    assert not has_outputs([cell])
    cell.update(execution_count=1, outputs=[nbformat.v4.new_output("stream", text="41\n")])
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "stale.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "stale.ipynb"]
    assert (
        "1 failed" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    )
