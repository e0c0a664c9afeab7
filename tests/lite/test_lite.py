"""Run the student notebooks in JupyterLite, as a reader does after "Run in browser"."""

import json
import time

import pytest
from playwright.sync_api import expect
from support.jupyterlab import (
    CELLS,
    PANEL,
    command,
    open_notebook,
    retype,
    run_all,
    select,
    wait_for_kernel,
)

from book.common import notebooks
from book.common.notebooks import BOOK, ROOT
from book.course.labs import versions
from book.tools.lite import build as lite

pytestmark = pytest.mark.slow

# Between them, these two have explorers, self-checks, stored results and animations.
SHORT_LIST = "4-properties/3-decomposition.ipynb", "8-grids/1-fire.ipynb"
NAMES = [
    pytest.param(name, marks=[pytest.mark.lite] if name in SHORT_LIST else [])
    for name in (path.relative_to(BOOK).as_posix() for path in notebooks.paths())
]


@pytest.mark.parametrize("name", NAMES)
def test_run_all(tab, online, name):
    open_notebook(tab, online, name)
    start = time.perf_counter()
    cells = run_all(tab)
    print(f"\n{name}: {time.perf_counter() - start:.0f} s")
    for cell in cells:
        tags, outputs = cell["metadata"].get("tags", []), json.dumps(cell["outputs"])
        assert "solution" not in tags and "no stored result matches" not in outputs
        assert ("widget-view" in outputs) == ("explorer" in tags)
        assert ("Not yet" in outputs) == ("stub" in tags)
        assert ("image/png" in outputs) == ("plt.show()" in cell["source"] or "animation" in tags)


@pytest.mark.parametrize("week", versions.WEEKS)
def test_a_lab_runs_blank_and_with_its_answers(tab, online, week):
    source = versions.source(week).cells
    answers = {cell.id: cell.source for cell in source if notebooks.has_tag(cell, "answer")}
    open_notebook(tab, online, f"labs/week-{week}.ipynb")
    outputs = json.dumps([cell["outputs"] for cell in run_all(tab)])
    assert outputs.count("Not yet") == len(answers) and "Correct:" not in outputs

    tab.evaluate(
        f"answers => {{ for (const cell of {PANEL}.context.model.sharedModel.cells) "
        "if (cell.id in answers) cell.setSource(answers[cell.id]); }",
        answers,
    )
    start = time.perf_counter()
    cells = run_all(tab)
    print(f"\nlab {week}: {time.perf_counter() - start:.0f} s")
    for cell in cells:
        outputs = json.dumps(cell["outputs"])
        assert "Not yet" not in outputs and "Finish step" not in outputs
        assert ("Correct:" in outputs) == (cell["id"] in answers)
        assert ("image/png" in outputs) == ("plt.show()" in cell["source"])


def test_an_explorer_an_exercise_and_a_reload(tab, online, from_cdn):
    open_notebook(tab, online, "4-properties/3-decomposition.ipynb")
    run_all(tab)
    own = tab.evaluate("performance.getEntries().reduce((n, e) => n + (e.decodedBodySize ?? 0), 0)")
    megabytes = (own + sum(path.stat().st_size for path in set(from_cdn))) / 1e6
    print(f"\nfirst visit: {megabytes:.1f} MB")
    assert megabytes == pytest.approx(lite.MEGABYTES, rel=0.1)

    explorer = select(tab, "Explorer(")
    picture = explorer.locator("img.widget-image")
    before = picture.screenshot()
    source = picture.get_attribute("src")
    explorer.locator(".noUi-target").first.click(position={"x": 20, "y": 2})
    expect(picture).not_to_have_attribute("src", source, timeout=60_000)
    assert picture.screenshot() != before

    matrix = select(tab, "mine = ")
    retype(tab, matrix, "mine = [[70, 40], [30, 60]]\nshow_rounds(mine)")
    expect(matrix).to_contain_text("Write 70% as 0.7", timeout=60_000)
    retype(tab, matrix, "mine = [[0.7, 0.4], [0.3, 0.6]]\nshow_rounds(mine)\nplt.show()")
    expect(matrix.locator(".jp-RenderedImage img")).to_be_visible(timeout=60_000)

    stub = select(tab, "def first_weight")
    answer = "def first_weight(m): return m.max(axis=1).min()\ncheck_weight(first_weight)"
    retype(tab, stub, answer)
    expect(stub).to_contain_text("Correct: 3 of 3", timeout=60_000)

    tab.wait_for_function(f"!{PANEL}.context.model.dirty")  # it saves by itself
    tab.reload()
    wait_for_kernel(tab)
    assert answer in [cell["source"] for cell in tab.evaluate(CELLS)]

    name = tab.evaluate(f"{PANEL}.context.path")
    tab.locator(".jp-DirListing-item", has_text="3-decomposition").click(button="right")
    with tab.expect_download() as download:
        tab.get_by_role("menuitem", name="Download", exact=True).click()
    assert "m.max(axis=1).min()" in download.value.path().read_text(encoding="utf-8")

    tab.evaluate("name => jupyterapp.serviceManager.contents.delete(name)", name)
    open_notebook(tab, online, name)
    assert answer not in [cell["source"] for cell in tab.evaluate(CELLS)]


def test_links_lead_to_the_glossary_and_to_other_chapters(tab, online):
    open_notebook(tab, online, "1-introduction.ipynb")
    select(tab, "every stochastic rule can be written").get_by_role(
        "link", name="decomposition"
    ).click()
    expect(tab.get_by_role("heading", name="Decomposition")).to_be_in_viewport()
    tab.get_by_role("tab", name="1-introduction.ipynb").click()
    select(tab, "every stochastic rule can be written").get_by_role(
        "link", name="section 4.3"
    ).click()
    expect(tab.get_by_role("heading", name="4.3 Decomposition")).to_be_visible(timeout=60_000)


def test_an_uploaded_rule_can_be_read(tab, online):
    open_notebook(tab, online, "7-beyond/3-your-model.ipynb")
    with tab.expect_file_chooser() as chooser:
        tab.get_by_title("Upload Files").click()
    chooser.value.set_files(ROOT / "tests/data/rule-format-1.csv")
    expect(tab.locator(".jp-DirListing")).to_contain_text("rule-format-1.csv")
    select(tab, "REPOSITORY")
    command(tab, "notebook:run-cell-and-insert-below")
    cell = tab.locator(".jp-Notebook .jp-Cell.jp-mod-active")
    retype(tab, cell, 'import scalib; scalib.decompose(scalib.read_rule("rule-format-1.csv"))')
    expect(cell).to_contain_text("ECA 184", timeout=120_000)


def test_a_site_with_its_own_runtime_needs_no_other_host(tab, site, from_cdn):
    tab.goto(f"{site}book/1-introduction.html")
    expect(tab.locator("p.sca-run")).not_to_contain_text("CDN")
    with tab.expect_popup() as opened:
        tab.get_by_role("link", name="Run in browser").click()
    wait_for_kernel(opened.value)
    assert run_all(opened.value) and not from_cdn
