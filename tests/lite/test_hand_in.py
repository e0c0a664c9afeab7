"""From a lab in the browser to its marks, by the instructions in the lab."""

import csv
import os
import subprocess

import nbformat
import pytest
from playwright.sync_api import expect
from support.jupyterlab import (
    CELLS,
    PANEL,
    PATIENCE,
    choose,
    open_notebook,
    retype,
    select,
    stop_automatic_saves,
    text,
    wait_for,
)

from book.common.notebooks import ROOT
from book.course.labs import versions

pytestmark = pytest.mark.slow

LAB = "labs/week-1.ipynb"
WORDS = "add a bad dab, and a mad baby"  # as shortcuts, these letters add and delete cells
STEP_A = next(cell.source for cell in versions.source(1).cells if cell.id == "lab1-answer-a")


def write_answer(tab, how="click"):
    getattr(select(tab, "Write here.").get_by_role("emphasis"), how)()
    tab.keyboard.type(WORDS)


def by_menu(tab):
    choose(tab, "File", "Download")


def by_button(tab):
    tab.get_by_role("button", name="Download").click()


def by_list(tab):
    tab.locator(".jp-DirListing-item", has_text="week-1").click(button="right")
    tab.get_by_role("menuitem", name="Download", exact=True).click()


def download(tab, folder, way=by_menu):
    with tab.expect_download() as started:
        way(tab)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def upload(tab, path):
    with tab.expect_file_chooser() as chooser:
        tab.get_by_title("Upload Files").click()
    chooser.value.set_files(path)


@pytest.fixture
def lab(reader, online):
    """Lab 1, with no Python, which these tests do not need."""
    tab = reader.new_page()
    tab.goto(f"{online}lab/index.html?path={LAB}")
    wait_for(tab, LAB)
    return tab


@pytest.mark.parametrize("how", ["click", "dblclick"])
def test_a_student_can_click_and_type(lab, how):
    before = text(lab)
    write_answer(lab, how)
    assert text(lab) == before.replace("*Write here.*", WORDS)

    lab.keyboard.press("Shift+Enter")
    getattr(select(lab, WORDS).locator(".jp-RenderedMarkdown"), how)()
    lab.keyboard.press("ControlOrMeta+End")  # a double click may select a word
    lab.keyboard.type(" dad")
    assert text(lab) == before.replace("*Write here.*", f"{WORDS} dad")


def test_a_double_click_opens_any_text_for_typing(lab):
    count = len(lab.evaluate(CELLS))
    select(lab, "A heartbeat is a wave").get_by_role("paragraph").first.dblclick()
    lab.keyboard.type(WORDS)
    assert WORDS in text(lab) and len(lab.evaluate(CELLS)) == count


@pytest.mark.parametrize("way", [by_menu, by_button, by_list])
def test_a_download_holds_what_is_on_the_screen(lab, tmp_path, way):
    stop_automatic_saves(lab)
    write_answer(lab)
    path = download(lab, tmp_path, way)
    assert path.name == "week-1.ipynb"
    assert "\n".join(cell.source for cell in nbformat.read(path, 4).cells) == text(lab)
    assert WORDS in text(lab)


def test_a_download_needs_no_network(lab, tmp_path):
    stop_automatic_saves(lab)
    write_answer(lab)
    lab.context.route("**/files/**", lambda route: route.abort())
    assert WORDS in download(lab, tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize("padding", [0, 2_500_000], ids=["whole", "in chunks"])
def test_an_uploaded_lab_replaces_the_one_on_the_screen(lab, tmp_path, padding):
    mine = versions.student(1)
    mine.cells[-2].source = f"{WORDS} ✓"
    mine.metadata.padding = "x" * padding
    nbformat.write(mine, tmp_path / "week-1.ipynb")
    retype(lab, select(lab, "def heart_outputs"), "# typed at the second computer")
    upload(lab, tmp_path / "week-1.ipynb")
    lab.get_by_role("button", name="Overwrite").click()
    lab.wait_for_function(f"{PANEL}?.context?.isReady && JSON.stringify({CELLS}).includes('✓')")
    expect(lab.get_by_role("tab", name="week-1.ipynb")).to_have_count(1)

    retype(lab, select(lab, "def heart_outputs"), "# and carried on")
    lab.wait_for_function(f"!{PANEL}.context.model.dirty")
    expect(lab.locator(".jp-Dialog")).to_have_count(0)
    lab.reload()
    wait_for(lab, LAB)
    assert f"{WORDS} ✓" in text(lab) and "# and carried on" in text(lab)


@pytest.mark.parametrize("size", [100, 2_500_000], ids=["whole", "in chunks"])
def test_a_damaged_upload_replaces_nothing(lab, tmp_path, size):
    (tmp_path / "week-1.ipynb").write_text('{"cells": ["' + "x" * size)
    write_answer(lab)
    upload(lab, tmp_path / "week-1.ipynb")
    lab.get_by_role("button", name="Overwrite").click()
    expect(lab.locator(".jp-Dialog")).to_contain_text("nothing was replaced")
    lab.wait_for_function(f"!{PANEL}.context.model.dirty")
    lab.reload()
    wait_for(lab, LAB)
    assert WORDS in text(lab)


@pytest.mark.xdist_group("grading")
def test_the_whole_way_from_a_lab_to_its_marks(tab, online, tmp_path):
    open_notebook(tab, online, LAB)
    retype(tab, select(tab, "def heart_outputs"), STEP_A)
    tab.get_by_role("button", name="Run them, and then this cell").click()
    expect(select(tab, "def heart_outputs")).to_contain_text("Correct:", timeout=PATIENCE)
    write_answer(tab)

    choose(tab, "Kernel", "Restart Kernel and Run All Cells…")
    tab.get_by_role("button", name="Confirm Kernel Restart").click()
    last = f"{CELLS}.findLast((cell) => cell.cell_type === 'code')"
    tab.wait_for_function(f"{last}.execution_count", timeout=PATIENCE)
    expect(select(tab, "def heart_outputs")).to_contain_text("Correct:")
    download(tab, tmp_path / "ana")

    environment = {name: x for name, x in os.environ.items() if not name.startswith("MAKE")}
    command = ["make", "grade", f"SUBMISSIONS={tmp_path}"]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    with open(tmp_path / "marks.csv", encoding="utf-8-sig", newline="") as file:
        [row] = csv.DictReader(file)
    assert (row["student"], row["lab"], row["marks"]) == ("ana", "week-1", "2")
    assert WORDS in (tmp_path / "written-answers-week-1.html").read_text(encoding="utf-8")
