"""A short visit in the installed Firefox."""

from urllib.parse import urlsplit

import pytest
from support import firefox
from support.jupyterlab import CELLS, PANEL, open_notebook, run_all, text, wait_for

from book.common.browsers import find_firefox

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("firefox")]


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return tmp_path_factory.mktemp("profile")


@pytest.fixture(scope="module")
def page(site, profile):
    program = find_firefox() or pytest.skip("install Firefox, or set SCA_FIREFOX to its path")
    with firefox.launch(program, profile, urlsplit(site).port) as tab:
        yield tab


def test_the_front_page_moves(page, site):
    page.goto(f"{site}book/index.html")
    page.evaluate("document.querySelector('#hero').scrollIntoView()")
    picture = "document.querySelector('#hero canvas').toDataURL()"
    page.wait_for_function(f"before => {picture} !== before", arg=page.evaluate(picture))


def test_the_playground_decomposes_a_rule(page, site):
    page.goto(f"{site}book/playground.html?p=0.3,0,0,1,1,1,1,0")
    page.wait_for_function("document.querySelector('#pg-averages')?.ariaBusy === 'false'")
    shown = page.evaluate("document.querySelector('article').innerText")
    assert "ECA 30" in shown and "ECA 158" in shown


def test_a_chapter_has_its_maths_and_a_working_explorer(page, site):
    page.goto(f"{site}book/4-properties/3-decomposition.html")
    page.wait_for_function("!document.querySelector('.math:not(:has(mjx-container))')")
    assert page.evaluate("document.querySelectorAll('mjx-merror').length") == 0
    image = "document.querySelector('.explorer img')"
    before = page.evaluate(f"{image}.src")
    page.evaluate("document.querySelector('.explorer button[data-step=\"1\"]').click()")
    page.wait_for_function(f"before => {image}.src !== before && {image}.naturalWidth", arg=before)


@pytest.mark.parametrize("name", ["1-introduction.ipynb", "4-properties/2-relation.ipynb"])
def test_a_notebook_runs(runtime, page, site, name):
    open_notebook(page, f"{site}lite/", name)
    assert run_all(page)


def test_a_lab_is_downloaded_and_uploaded(runtime, page, site, profile):
    page.goto(f"{site}lite/lab/index.html?path=labs/week-1.ipynb")
    wait_for(page, "labs/week-1.ipynb")
    page.evaluate(f"{PANEL}.content.scrollToItem({CELLS}.length - 2, 'center')")
    page.click(".jp-RenderedMarkdown em", "Write here.")
    page.type("add a bad dab")
    page.click(".lm-MenuBar-itemLabel", "File")
    page.click(".lm-Menu-itemLabel", "Download")
    path = profile / "week-1.ipynb"
    saved = firefox.poll(lambda: path.exists() and path.read_text(encoding="utf-8"), "the download")
    assert "**Your answer.** add a bad dab" in saved

    path.write_text(saved.replace("a bad dab", "more at home"), encoding="utf-8")
    page.choose_file("[title='Upload Files']", path)
    page.click(".jp-Dialog-button", "Overwrite")
    page.wait_for_function(f"{PANEL}?.context?.model.toString().includes('at home')")
    assert "a bad dab" not in text(page)
