import io
import json
import re
import zipfile
from urllib.parse import urldefrag

import pytest
from playwright.sync_api import expect
from support.pages import load

from book.common import notebooks
from book.common.notebooks import ROOT

PAGES = notebooks.page_names()
WITH_EXPLORER = [
    path.relative_to(ROOT).with_suffix("").as_posix() for path in notebooks.explorer_paths()
]
PROSE = """() => {
  const copy = document.querySelector("article").cloneNode(true);
  copy.querySelectorAll("pre, code, mjx-container, script").forEach((node) => node.remove());
  return copy.textContent;
}"""
STACKED_TOGGLES = """() => [...document.querySelectorAll("div.cell.tag_hide-input")]
  .filter((cell) => !cell.querySelector(".cell_output"))
  .filter((cell) => cell.nextElementSibling?.matches(".tag_hide-input")).length"""
BYTES = "performance.getEntries().reduce((sum, entry) => sum + (entry.decodedBodySize ?? 0), 0)"


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(page, site, name):
    load(page, f"{site}{name}.html")
    assert page.evaluate(BYTES) < 3_000_000
    assert not re.findall(r"\\[(\[a-zA-Z]|\$|\*\*[A-Z][a-z]|```|</?details", page.evaluate(PROSE))
    assert page.locator("mjx-merror, .math:not(:has(mjx-container))").count() == 0
    assert page.locator("script[type*='jupyter.widget']").count() == 0
    for alt in page.eval_on_selector_all("article img", "all => all.map(image => image.alt)"):
        assert len(alt) > 30 and ".png" not in alt
    assert not page.evaluate(STACKED_TOGGLES)
    if not notebooks.repository_url():
        assert page.locator("a[href*='mybinder'], a[href*='colab.']").count() == 0

    links = set(page.eval_on_selector_all("article a[href]", "all => all.map(a => a.href)"))
    for url, anchor in (urldefrag(link) for link in links if link.startswith("http://127.")):
        target = ROOT / "_build/html" / url.removeprefix(site).partition("?")[0]
        assert target.is_file(), url
        assert not anchor or f'id="{anchor}"' in target.read_text(encoding="utf-8")

    page.set_viewport_size({"width": 375, "height": 700})
    page.eval_on_selector_all("article details", "all => all.forEach(d => d.open = true)")
    page.wait_for_function("document.documentElement.scrollWidth <= 375")


@pytest.mark.parametrize("name", WITH_EXPLORER)
def test_every_control_changes_the_picture_by_keyboard(page, site, name):
    load(page, f"{site}{name}.html")
    explorers = page.locator(".explorer").all()
    assert explorers
    for explorer in explorers:
        drive(page, explorer)


def drive(page, explorer):
    image, controls = explorer.locator("img"), explorer.locator(".control").all()
    assert controls

    def picture():
        expect(image).not_to_have_attribute("aria-busy", "true")
        assert image.evaluate("image => image.naturalWidth") > 0
        return page.request.get(image.evaluate("image => image.currentSrc")).body()

    for control in controls:
        field = control.locator("select, input[type=range], input:checked")
        expect(field).to_have_accessible_name(re.compile(r"\w"))
        seen = {picture()}
        for key in ("ArrowDown", "ArrowUp"):
            field.press(key)
            seen.add(picture())
        assert len(seen) > 1
    texts = [json.loads(control.get_attribute("data-texts")) for control in controls]
    for control, options in zip(controls, texts):
        if control.locator("[type=range]").count():
            control.locator("input").press("End")
            control.get_by_role("button", name="previous").click()
            expect(control.locator("output")).to_have_text(options[-2])
            picture()


@pytest.mark.parametrize("path", notebooks.paths(), ids=lambda path: path.stem)
def test_a_chapter_and_its_coding_exercises_link_to_the_notebook(page, site, path):
    name = path.relative_to(notebooks.BOOK).as_posix()
    page.route("**/mathjax/**", lambda route: route.fulfill(body=""))  # slow, and not needed here
    page.goto(f"{site}book/{name.removesuffix('.ipynb')}.html")
    links = page.get_by_role("link", name="Run in browser")
    cells = notebooks.read(path).cells
    titles = [cells[i - 2].source for i, x in enumerate(cells) if notebooks.has_tag(x, "stub")]
    queries = ["", *(f"&exercise={title.split()[1]}" for title in titles)]
    expected = [f"{site}lite/lab/index.html?path={name}{query}" for query in queries]
    assert links.evaluate_all("all => all.map(a => a.href)") == expected
    assert (ROOT / "_build/html/lite/files" / name).is_file()
    expect(links.first).to_be_in_viewport()


def test_an_animation_plays_and_can_be_stopped(page, site):
    load(page, f"{site}book/8-grids/1-fire.html")
    image = page.locator(".tag_animation .cell_output img").first

    def looks():
        return len({page.wait_for_timeout(350) or image.screenshot() for _ in range(4)})

    assert looks() > 1
    page.get_by_role("button", name="Stop the animation").first.click()
    page.wait_for_function("image => image.complete", arg=image.element_handle())
    assert looks() == 1 and image.evaluate("image => image.naturalWidth") > 0
    page.emulate_media(reduced_motion="reduce")
    page.reload()
    expect(page.get_by_role("button", name="Play the animation").first).to_be_visible()


def test_solutions_and_their_code_start_folded(page, site):
    load(page, f"{site}book/2-preliminaries.html")
    solution = page.locator("details", has_text="Solution to Exercise 2.3")
    expect(solution.get_by_text("Correct: ")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.get_by_text("Correct: ")).to_be_visible()


def test_an_option_shows_its_own_reply_by_keyboard(page, site):
    load(page, f"{site}book/2-preliminaries.html")
    first, second = page.locator(".sca-question details").all()[:2]
    expect(second.locator("p").first).to_be_hidden()
    second.locator("summary").press("Enter")
    expect(second.locator("p").first).to_be_visible()
    expect(first.locator("p").first).to_be_hidden()


def test_the_sidebars_toggles_have_names(page, site):
    page.goto(f"{site}book/4-properties/index.html")
    toggles = page.locator(".bd-sidebar-primary summary")
    expect(toggles.first).to_have_accessible_name("Sections of 3 Continuous CAs")
    for toggle in toggles.all():
        expect(toggle).to_have_accessible_name(re.compile(r"Sections of \d"))
    page.set_viewport_size({"width": 375, "height": 700})
    buttons = page.locator(".sidebar-toggle:visible").all()
    assert buttons
    for button in buttons:
        expect(button).to_have_accessible_name(re.compile("sidebar"))


def test_downloads(page, site):
    page.goto(site)
    page.wait_for_url("**/book/index.html", wait_until="networkidle")
    link = page.get_by_role("link", name="student pack").evaluate("a => a.href")
    names = zipfile.ZipFile(io.BytesIO(page.request.get(link).body())).namelist()
    assert any(name.endswith(".whl") for name in names)
    load(page, f"{site}book/4-properties/2-relation.html")
    link = page.locator("a.btn-download-source-button").evaluate("a => a.href")
    assert "REPOSITORY" in "".join(page.request.get(link).json()["cells"][1]["source"])
