"""The built slides, opened from a file address as a lecturer would open them."""

import io
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from book.common.notebooks import ROOT
from book.course.slides import source

FOLDER = (ROOT / "_build/html/slides").as_uri()
FAULTS = Path(__file__).with_name("slide_faults.js").read_text(encoding="utf-8")
ALL_FAULTS = f"""() => Reveal.getSlides().flatMap((slide, index) => {{
  Reveal.slide(index, 0, 99);
  return ({FAULTS.rstrip().removesuffix(";")})().map((fault) => `slide ${{index + 1}}: ${{fault}}`);
}})"""
NUMBER = "Reveal.getIndices().h + 1"


@pytest.fixture
def deck(browser):
    """Opens a page of the folder. A request that fails or leaves the folder fails the test."""
    faults = []
    context = browser.new_context(viewport={"width": 1280, "height": 720}, has_touch=True)
    context.on("request", lambda r: r.url.startswith(f"{FOLDER}/") or faults.append(r.url))
    context.on("requestfailed", lambda r: "ABORTED" in r.failure or faults.append(r.url))
    context.on("weberror", lambda error: faults.append(error.error))

    def load(name, ready="Reveal.isReady()"):
        page = context.new_page()
        page.goto(f"{FOLDER}/{name}")
        page.wait_for_function(ready)
        page.evaluate("Promise.all([...document.fonts].map((font) => font.load()))")
        return page

    yield load
    context.close()
    assert not faults


def first(week, wanted):
    """The number of the first slide that is as wanted."""
    return next(n for n, slide in enumerate(source.read(week), 1) if wanted(slide))


@pytest.mark.parametrize("week", source.weeks())
def test_nothing_is_cut_off_or_overlaps(deck, week):
    page = deck(f"week-{week}.html")
    assert page.evaluate("Reveal.getTotalSlides()") == len(source.read(week))
    assert page.evaluate(ALL_FAULTS) == []
    page.emulate_media(media="print")
    assert page.evaluate(ALL_FAULTS) == []


@pytest.mark.slow
def test_the_keyboard_works_an_explorer_and_a_vote(deck):
    number = first(1, lambda slide: "Explorer 2 1" in slide.shown)
    page = deck(f"week-1.html#/{number}")
    picture = page.locator(".present .picture > img")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        return Path(picture.get_attribute("src")).stem, page.evaluate(NUMBER)

    assert press("Tab", "ArrowLeft") == ("3", number)
    page.locator(".present [data-step='1']").click()
    assert press("ArrowRight") == ("5", number)
    assert press("PageDown") == ("figure-2-3", number + 1)  # as a clicker sends
    assert press("PageUp") == ("5", number)
    page.locator(".present input").focus()
    assert press("Escape", "ArrowRight") == ("figure-2-3", number + 1)

    page.evaluate(f"Reveal.slide({first(1, lambda slide: slide.activity == 'Vote') - 1})")
    answer, tick = page.locator(".present .step.fragment"), page.locator(".present .tick")
    expect(answer).to_be_hidden()
    expect(tick).to_be_hidden()
    page.keyboard.press("Space")
    expect(answer).to_be_visible()
    expect(tick).to_be_visible()
    expect(page.locator(".present .option:has(.tick) > b")).to_have_text("C")


def explorers(page, week):
    """Turn to each slide that has an explorer, with all of it shown, and give its number."""
    for number, slide in enumerate(source.read(week), 1):
        if any(name.startswith("Explorer") for name in slide.shown):
            page.evaluate(f"Reveal.slide({number - 1}, 0, 99)")
            expect(page.locator(".present form")).to_be_visible()
            yield number


@pytest.mark.slow
@pytest.mark.parametrize("week", source.weeks())
def test_keys_and_fingers_move_an_explorer_and_not_the_slide(deck, week):
    page = deck(f"week-{week}.html")
    screen, picture = page.context.new_cdp_session(page), page.locator(".present .picture > img")
    for number in explorers(page, week):
        page.keyboard.press("Tab")
        shown = set()
        for key in ("ArrowDown", "ArrowUp"):
            page.keyboard.press(key)
            assert page.evaluate(NUMBER) == number
            shown.add(picture.get_attribute("src"))
        assert len(shown) == 2

        for slider in page.locator(".present [type=range]").all():
            box = slider.bounding_box()
            for kind, share in [("Start", 0.9), ("Move", 0.6), ("Move", 0.3), ("Move", 0)]:
                finger = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
                screen.send(
                    "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [finger]}
                )
            screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            assert page.evaluate(NUMBER) == number
            expect(slider).to_have_value("0")


@pytest.mark.slow
@pytest.mark.parametrize("control", ["input", "select"])
def test_a_control_passes_on_the_keys_that_it_does_not_need(deck, control):
    page = deck("week-2.html")
    number = list(explorers(page, 2))[-1]
    field = page.locator(f".present {control}")
    value = field.input_value()
    for key in "b.":
        field.focus()
        page.keyboard.press(key)
        assert page.evaluate("Reveal.isPaused()")
        page.keyboard.press(key)
    assert field.input_value() == value
    field.focus()
    page.keyboard.press("Space")
    assert page.evaluate(NUMBER) == number + 1


@pytest.mark.slow
def test_on_paper_an_explorer_shows_its_answer(deck):
    page = deck(f"week-4.html#/{first(4, lambda slide: 'Explorer 7.2 1' in slide.shown)}")
    answer, picture = page.get_by_text("the run dries out"), page.locator(".present img:visible")
    expect(answer).to_be_hidden()
    expect(picture).to_have_attribute("src", "frames/explorer-7-2-1/9.png")
    page.emulate_media(media="print")
    expect(answer).to_be_visible()
    expect(picture).to_have_attribute("src", "frames/explorer-7-2-1/4.png")
    expect(page.locator(".present form")).to_be_hidden()


def open_speakers_window(page):
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    expect(opened.value.locator(".pacing")).to_be_visible()
    return opened.value


@pytest.mark.slow
def test_an_explorer_moves_in_both_windows_and_the_clock_survives_a_reload(deck):
    page = deck(f"week-1.html#/{first(1, lambda slide: 'Explorer 2 1' in slide.shown)}")
    page.locator(".present input").fill("7")
    speaker = open_speakers_window(page)
    preview = speaker.frame_locator("#current-slide iframe")

    def both_show(frame):
        for window in (page, preview):
            picture = window.locator(".present .picture > img")
            expect(picture).to_have_attribute("src", f"frames/explorer-2-1/{frame}.png")

    both_show(7)
    preview.locator(".present [data-step='1']").click()
    both_show(8)
    page.locator(".present input").fill("1")
    both_show(1)

    page.reload()
    both_show(4)
    preview.locator(".present input").fill("2")
    both_show(2)
    seconds = speaker.locator(".pacing .seconds-value")
    for _ in range(2):
        expect(seconds).not_to_have_text(seconds.inner_text())


@pytest.mark.slow
def test_the_check_sees_a_crowded_slide(deck):
    page = deck("week-1.html#/2")
    page.evaluate("document.querySelector('.present .words p').append('more '.repeat(80))")
    assert "leaves the room under the title" in page.evaluate(FAULTS)[0]
    page.add_style_tag(content=".pictures { max-width: 700px }")
    assert "capitals are only" in page.evaluate(FAULTS)[-1]


def test_the_front_page_links_to_the_slides(page, site):
    page.goto(f"{site}book/index.html")
    page.locator("article").get_by_role("link", name="slides", exact=True).click()
    expect(page).to_have_title("The lectures")


@pytest.mark.slow
def test_the_speakers_window_follows_the_slides(deck):
    page = deck("week-1.html#/2")
    minutes = [slide.minutes for slide in source.read(1)]
    speaker = open_speakers_window(page)
    notes = speaker.locator(".speaker-controls-notes .value")
    expect(notes).to_contain_text(f"to {sum(minutes[:2])}")
    for frame, number in [("#current-slide", "2"), ("#upcoming-slide", "3")]:
        footer = speaker.frame_locator(f"{frame} iframe").locator(".present footer > :last-child")
        expect(footer).to_have_text(number)
    assert page.evaluate(NUMBER) == 2
    page.keyboard.press("ArrowRight")
    expect(notes).to_contain_text(f"to {sum(minutes[:3])}")
    speaker.keyboard.press("ArrowRight")
    page.wait_for_function(f"{NUMBER} === 4")


@pytest.mark.slow
@pytest.mark.parametrize("week", source.weeks())
def test_a_deck_prints_a_page_for_each_slide_and_its_notes_print_too(deck, week):
    slides, page = source.read(week), deck(f"week-{week}.html#/5")
    printed = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert len(printed) == len(slides)
    for number, (sheet, slide) in enumerate(zip(printed, slides), 1):
        assert (sheet.mediabox.width, sheet.mediabox.height) == (960, 540)  # in points
        words = sheet.extract_text()
        assert "from minute" not in words and (number == 1 or str(number) in words)
        if any(name.startswith(("Figure", "Explorer")) for name in slide.shown):
            assert sheet.images, slide.place

    page = deck(f"week-{week}-notes.html", ready="MathJax.startup?.promise.then(() => true)")
    notes = "".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages)
    assert notes.count("from minute") >= len(slides) and "\\(" not in notes
