"""Reading the built site on a phone, on paper and with a keyboard."""

import io
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader
from support.pages import load

from book.common.notebooks import ROOT
from book.common.soup import parse
from book.tools.pages import citations

THEME = "document.documentElement.dataset.theme"


def test_on_a_phone_a_formula_is_broken_or_says_that_it_scrolls(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    load(page, f"{site}book/4-properties/1-construction.html")
    reply = page.locator("#question-4-1-3 details").nth(1)
    reply.locator("summary").click()
    edge = reply.evaluate("box => box.getBoundingClientRect().right")
    rights = "all => all.map(part => part.getBoundingClientRect().right)"
    assert max(reply.locator("mjx-math > *").evaluate_all(rights)) <= edge

    load(page, f"{site}book/3-continuous/2-multi-state.html")
    page.eval_on_selector_all("article details", "all => all.forEach(d => d.open = true)")
    expect(page.locator("div.math.sca-wide").first).to_be_visible()
    load(page, f"{site}book/appendices/speed.html")
    table = page.locator(".pst-scrollable-table-container.sca-wide").first
    assert "Scroll" in table.evaluate("box => getComputedStyle(box, '::before').content")
    page.set_viewport_size({"width": 1900, "height": 800})
    expect(page.locator(".pst-scrollable-table-container.sca-wide")).to_have_count(0)


def test_a_printed_page_has_its_proofs_in_dark_ink_and_no_buttons(page, site):
    page.emulate_media(color_scheme="dark")
    load(page, f"{site}book/3-continuous/2-multi-state.html")
    proof = page.locator("details", has=page.get_by_text("Proof", exact=True)).first
    page.evaluate(f"addEventListener('beforeprint', () => (window.onPaper = {THEME}))")
    text = " ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages)
    assert "∎" in text and page.evaluate("onPaper") == "light"
    assert not re.search("Run in browser|Show the code|Not quite", text)
    assert page.evaluate(THEME) == "dark" and proof.get_attribute("open") is None


@pytest.mark.parametrize("width", [960, 991, 992])
def test_the_button_hides_the_sidebar(page, site, width):
    page.set_viewport_size({"width": width, "height": 800})
    load(page, f"{site}book/index.html")
    menu, button = page.locator(".bd-docs-nav"), page.locator(".primary-toggle")
    button.click()
    expect(menu).to_be_hidden()
    button.click()
    expect(menu).to_be_visible()


def test_a_citation_leads_to_its_entry(page, site):
    load(page, f"{site}book/2-preliminaries.html")
    assert not page.locator("article a[href$='bibliography.html']").count()
    page.get_by_role("link", name="Cook (2004)").click()
    expect(page.locator(":target")).to_contain_text("Cook")
    expect(page.locator(":target")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Fukś (2002)", ["fuks2002"]),
        ("Fukś and Fatès (2013)", ["fuksfates2013"]),
        ("von Neumann, 1956", ["vonneumann1956"]),
        ("lulcc", ["moulds2025"]),
        ("Fukś (1066)", []),
    ],
)
def test_a_citations_text_names_its_entry(text, keys):
    assert citations.keys_for(text) == keys


def test_toggles_have_their_own_names_and_formulas_take_no_focus(page, site):
    load(page, f"{site}book/4-properties/3-decomposition.html")
    toggles = page.locator("details.hide > summary")
    names = toggles.locator(".collapsed").all_text_contents()
    assert len(set(names)) == len(names) > 5
    expect(page.locator(".cell:has(#figure-4-3-2) summary")).to_have_accessible_name(
        "Show the code of Figure 4.3.2"
    )
    assert not page.locator("mjx-container[tabindex='0']").count()
    page.keyboard.press("Tab")
    toggles.first.focus()
    expect(toggles.first).to_have_css("outline-width", "3px")


def test_up_and_down_move_by_rows_in_a_grid(page, site):
    load(page, f"{site}book/5-experiments/1-asynchrony.html")
    grid = page.locator(".rule-grid").first
    columns = int(grid.evaluate("grid => grid.style.getPropertyValue('--columns')"))
    grid.locator("input").nth(1).click()
    for key, place in [("Up", 1), ("Down", 1 + columns), ("Right", 2 + columns), ("Up", 2)]:
        page.keyboard.press(f"Arrow{key}")
        expect(grid.locator("input").nth(place)).to_be_checked()


def test_an_example_that_is_copied_from_the_reference_runs(page, site):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    load(page, f"{site}book/appendices/api.html")
    examples = []
    for button in page.locator(".doctest .copybtn").all():
        button.click()
        examples.append(page.evaluate("navigator.clipboard.readText()"))
    html = parse((ROOT / "_build/html/book/appendices/api.html").read_text(encoding="utf-8"))
    assert len(set(examples)) == len(html.select(".doctest")) > 10
    script = f"for example in {examples!r}: exec(example, {{}})"
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)
