"""Print the built site once, and read the PDF as its reader would."""

import re
import unicodedata
from types import SimpleNamespace

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from book.common.notebooks import ROOT
from book.tools.pdf import manuscript, printing

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pdf")]  # one worker prints it once

BUILT = ROOT / "_build/html"
POINTS_PER_MM = 72 / 25.4
TEXT_OUTSIDE_THE_BODY = """() => {
  const edges = document.body.getBoundingClientRect(), range = new Range();
  return [...document.querySelectorAll("article :is(p, pre, table, dt, img, mjx-math)")]
    .filter((element) => {
      range.selectNodeContents(element);
      return [element.getBoundingClientRect(), ...range.getClientRects()].some(
        (box) => box.width && (box.left < edges.left - 1 || box.right > edges.right + 4));
    }).map((element) => element.outerHTML.slice(0, 120));
}"""


def squeezed(text):
    """Extracted text has ligatures, and no dependable spaces."""
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))


@pytest.fixture(scope="module")
def printed(browser, tmp_path_factory):
    target = tmp_path_factory.mktemp("pdf") / "book.pdf"
    book = manuscript.assemble(BUILT)
    with printing.typeset(browser, BUILT, book) as page:
        overflowing = page.evaluate(TEXT_OUTSIDE_THE_BODY)
        printing.write(page, book, target)
    reader = PdfReader(target)
    texts = [page.extract_text() for page in reader.pages]
    return SimpleNamespace(
        reader=reader,
        size=target.stat().st_size,
        html=BeautifulSoup(book.html, "html.parser"),
        overflowing=overflowing,
        texts=texts,
        pages=dict(enumerate(map(squeezed, texts), 1)),
        places={
            name.lstrip("/"): reader.get_destination_page_number(place) + 1
            for name, place in reader.named_destinations.items()
        },
    )


def links(page):
    return [annotation.get_object() for annotation in page.get("/Annots", [])]


def footer(page):
    parts = []

    def keep(text, page_matrix, text_matrix, font, size):
        if text_matrix[5] * page_matrix[3] + page_matrix[5] < 15 * POINTS_PER_MM:
            parts.append(text)

    page.extract_text(visitor_text=keep)
    return squeezed("".join(parts))


def bookmarks(outline):
    for item in outline:
        yield from bookmarks(item) if isinstance(item, list) else [item]


def test_it_is_a4_with_a_cover_and_numbered_pages(printed):
    assert printed.size < 15e6
    assert "StochasticCellularAutomata" in printed.pages[1] and "Baetens" in printed.pages[1]
    for number, page in enumerate(printed.reader.pages, 1):
        size = page.mediabox.width / POINTS_PER_MM, page.mediabox.height / POINTS_PER_MM
        assert size == pytest.approx((210, 297), abs=0.5)
        assert number == 1 or footer(page).startswith(str(number))


def test_the_contents_give_the_page_of_each_heading(printed):
    contents = "\n".join(printed.texts[1 : printed.places["index"] - 1])
    lines = printed.html.select("#contents a:has([data-page])")
    assert len(lines) > 100
    for line in lines:
        title, number = squeezed(line.span.text), printed.places[line["href"][1:]]
        assert f"{title}{number}" in squeezed(contents)
        assert title in printed.pages[number]


def test_each_bookmark_opens_the_page_of_its_heading(printed):
    marks = list(bookmarks(printed.reader.outline))
    assert {"Contents", "1 Introduction", "4.3 Decomposition", "Solutions"} < {
        mark.title for mark in marks
    }
    for mark in marks:
        number = printed.reader.get_destination_page_number(mark) + 1
        assert squeezed(mark.title) in printed.pages[number]


def test_solutions_are_at_the_back_and_linked_both_ways(printed):
    first = printed.places["solutions"]
    assert not any("SolutiontoExercise" in printed.pages[n] for n in range(1, first))
    exercises = printed.html.select(".sca-exercise")
    assert len(exercises) == len(printed.html.select("#solutions .solution")) > 40
    assert printed.html.select("#solutions .cell_input + .cell_output")
    for exercise in exercises:
        name = squeezed(re.search(r"Exercise [\d.]+", exercise.text)[0])
        solution = exercise.select_one(".pointer")["href"][1:]
        asked, answered = printed.places[exercise["id"]], printed.places[solution]
        assert asked < first <= answered
        assert name in printed.pages[asked] and f"Solutiononpage{answered}" in printed.pages[asked]
        assert f"Solutionto{name}" in printed.pages[answered]
        assert f"Exerciseonpage{asked}" in printed.pages[answered]


def test_replies_and_hints_are_at_the_back(printed):
    first = printed.places["hints"]
    assert not any("Notquite." in printed.pages[n] for n in range(1, first))
    questions, hints = printed.html.select(".sca-question"), printed.html.select("#hints .hint")
    assert len(questions) > 30 and len(hints) > 30
    assert not printed.html.select(".sca-exercise .dropdown")
    for question in questions:
        replies = printed.html.find(id=question.select_one(".pointer")["href"][1:])
        asked, answered = printed.places[question["id"]], printed.places[replies["id"]]
        assert asked < first <= answered and f"Repliesonpage{answered}" in printed.pages[asked]
        for option in question.select(".option"):
            assert squeezed(option.text)[:3] in printed.pages[asked]
            assert f"{option.text[:3]} " in replies.text


def test_the_answers_to_predictions_are_at_the_back(printed):
    first, moved = printed.places["hints"], printed.html.select(".moved")
    assert len(moved) > len(printed.html.select(".explorer"))
    for title in moved:
        asked, answered = printed.places[title["id"]], printed.places[title.a["href"][1:]]
        assert asked < first <= answered and f"Replyonpage{answered}" in printed.pages[asked]
    tie = [n for n, text in printed.pages.items() if "atiecanneverchangetheweights" in text]
    assert tie and min(tie) >= first


def test_maths_is_typeset(printed):
    assert not re.findall(r"\\[(\[]|\\(?:frac|sum|alpha|begin|dots)", "".join(printed.texts))


def test_dropdowns_are_open_and_controls_are_gone(printed):
    text = "".join(printed.pages.values())
    assert "Showthecode" not in text
    assert not printed.html.select("details, form, canvas, .sca-run, .sca-pdf")
    assert text.count("Shownat") == len(printed.html.select(".explorer")) > 10
    assert text.count("Whathappens") >= len(printed.html.select(".explorer"))


def test_links_stay_inside_or_go_to_the_web(printed):
    found = [link for page in printed.reader.pages for link in links(page)]
    inside = [link["/Dest"].lstrip("/") for link in found if "/Dest" in link]
    assert len(inside) > 500 and set(inside) <= set(printed.places)
    for address in (link["/A"]["/URI"] for link in found if "/Dest" not in link):
        assert re.match(r"https?://(?!localhost|127\.)", address)


def test_every_picture_is_there_and_shares_a_page_with_its_caption(printed):
    drawn = {}
    for number, page in enumerate(printed.reader.pages, 1):
        names = re.findall(rb"(/\w+) Do", page.get_contents().get_data())
        objects = [page["/Resources"]["/XObject"][name.decode()] for name in names]
        drawn[number] = sum(item["/Subtype"] == "/Image" for item in objects)
    assert sum(drawn.values()) == len(printed.html.select("img"))
    for caption in printed.html.select(".caption-text > strong:first-child"):
        label = squeezed(caption.text)
        assert any(label in text and drawn[number] for number, text in printed.pages.items())


def test_nothing_is_wider_than_the_page(printed):
    assert not printed.overflowing
    # Chromium meets an overflow by shrinking every page, which would show in the size of the text.
    sizes = []

    def measure(text, page_matrix, text_matrix, font, size):
        if "Give a line" in text:
            sizes.append(size * page_matrix[0])

    printed.reader.pages[printed.places["index"] - 1].extract_text(visitor_text=measure)
    assert sizes == [pytest.approx(11, abs=0.02)]


def test_a_missing_picture_stops_the_print(browser):
    book = manuscript.Manuscript("", "", '<article><img src="/_images/absent.png"></article>', [])
    with (
        pytest.raises(printing.PrintError, match="absent.png"),
        printing.typeset(browser, BUILT, book),
    ):
        pass


def test_without_a_browser_or_a_site_it_says_what_to_do(bare_machine, tmp_path):
    with pytest.raises(SystemExit, match="make book"):
        printing.main([str(tmp_path)])
    (tmp_path / "index.html").touch()
    with pytest.raises(SystemExit, match="install Chromium"):
        printing.main([str(tmp_path)])
