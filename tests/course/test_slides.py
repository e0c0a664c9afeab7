"""The written decks, and the tool that builds them, tried on a site of one page."""

import json
import re
import subprocess
import sys
import zipfile

import pytest
from PIL import Image

from book.common import notebooks
from book.course.slides import decks, source, text
from book.tools.packs import contents as packs

WEEKS = range(1, 7)
DRAWN = "_frames/book/index"
PAGE = """<h1>4.2 A section</h1>
<figure id="figure-4-2-1"><img alt="A wedge" src="../a.png" width="600" height="500"></figure>
<div class="tag_animation"><figure id="figure-4-2-2">
<img alt="A fire" src="../b.png" width="600" height="200"></figure></div>
<div class="sca-lemma admonition" id="lemma-4-2-1">
<p class="admonition-title">Lemma 4.2.1 (Sums; the paper’s Lemma 2)</p>
<p>A <a href="glossary.html">blend</a> sums to 1.</p></div>
<div class="explorer tex2jax_ignore" data-frames="../frames"><form>
<div class="control" data-label="p" data-texts='["0.1", "0.5"]'><input name="explorer-1-p"></div>
</form><img alt="Runs" src="../frames/1.png" width="600" height="300"></div>"""


@pytest.fixture(scope="module")
def names():
    """The names of the book's items, from the notebooks themselves."""
    found = set()
    for path in notebooks.paths():
        notebook = json.loads(path.read_text(encoding="utf-8"))
        cells = ["".join(cell["source"]) for cell in notebook["cells"]]
        found |= {f"{h[2]} {h[3]}" for cell in cells if (h := notebooks.HEADING.match(cell))}
        explorers = sum(len(re.findall(r"^Explorer\(", cell, re.M)) for cell in cells)
        found |= {f"Explorer {cells[0].split()[1]} {n + 1}" for n in range(explorers)}
    return found


def test_every_week_has_a_deck():
    assert source.weeks() == list(WEEKS)


@pytest.mark.parametrize("week", WEEKS)
def test_a_deck_is_a_whole_lecture(week):
    slides = source.read(week)
    assert sum(slide.planned for slide in slides) == 90
    assert [slide.minutes for slide in slides if slide.title.startswith("Break")] == [5]
    assert {"Vote", "Pairs"} <= {slide.activity for slide in slides}
    for slide in slides:
        assert slide.minutes > 0 and len(slide.notes.split()) >= 5, slide.place
        if slide.activity == "Vote":
            question, answer, *_ = slide.steps
            assert "- A. " in question and "- B. " in question, slide.place
            assert re.match(r"\s*\*\*[A-D][.,]", answer), slide.place
        if "{{Explorer" in slide.body:
            assert source.ON_PAPER.search(slide.body), slide.place


def test_week_2_marks_twenty_minutes_as_optional():
    assert sum(slide.minutes for slide in source.read(2)) == 110


@pytest.mark.parametrize(("number", "answer"), [(24, "0.45"), (26, "½, 1, ½"), (26, "3/32")])
def test_week_2_holds_back_what_the_class_works_out(number, answer):
    slide = source.read(2)[number - 1]
    assert answer in slide.body and answer not in slide.steps[0]


@pytest.mark.parametrize("week", WEEKS)
def test_a_deck_names_only_what_the_book_has(week, names):
    for slide in source.read(week):
        assert {*slide.shown, *slide.mentioned} <= names, slide.place


@pytest.fixture
def site(tmp_path):
    site = tmp_path / "site"
    for name in ["book/index.html", *(f"_static/{n}" for n in decks.FROM_SITE)]:
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_text(PAGE if name.endswith("html") else name, encoding="utf-8")
    figures = [f"{DRAWN}/figure-4-2-{end}.png" for end in ("1", "2", "2-still")]
    for shade, name in enumerate([*figures, "frames/0.png", "frames/1.png"]):
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        Image.new("L", (6, 4), shade).save(site / name)
    return site


@pytest.fixture
def build(site, tmp_path, monkeypatch):
    """Build a deck whose second slide has this body and these notes."""
    monkeypatch.setattr(source, "FOLDER", tmp_path)

    def build(body, notes="Say this."):
        deck = f"# One\nNotes (2 min): Hello.\n---\n## Two\n{body}\nNotes (3 min):\n{notes}\n"
        (tmp_path / "week-1.md").write_text(deck, encoding="utf-8")
        return dict(decks.deck_files(site))

    return build


@pytest.mark.parametrize(
    ("name", "copy", "original"),
    [
        ("Figure 4.2.1", "figures/figure-4-2-1.png", f"{DRAWN}/figure-4-2-1.png"),
        ("Figure 4.2.2", "figures/figure-4-2-2-still.png", f"{DRAWN}/figure-4-2-2-still.png"),
        ("Explorer 4.2 1", "frames/explorer-4-2-1/0.png", "frames/0.png"),
    ],
)
def test_the_files_are_all_that_a_deck_needs(build, site, name, copy, original):
    files = build(f"{{{{{name}}}}}")
    assert files[copy] == (site / original).read_bytes()
    assert b"Permission is hereby granted" in files["static/reveal/LICENSE"]
    for page in ("index.html", "week-1.html", "week-1-notes.html"):
        assert set(re.findall(r'(?:src|href)="(?!data:)([^"#]*)', files[page].decode())) <= {*files}


@pytest.mark.slow
def test_a_pack_that_is_given_the_site_holds_the_slides(build, site, tmp_path):
    files = build("{{Explorer 4.2 1}}")
    packs.write_pack(tmp_path / "pack.zip", solutions=True, site=site)
    with zipfile.ZipFile(tmp_path / "pack.zip") as pack:
        assert {name: pack.read(f"pack/slides/{name}") for name in files} == files
        assert b"slides/index.html" in pack.read("pack/README.md")


@pytest.mark.parametrize(
    ("body", "notes"),
    [
        ("Text\n\n![A wall](<mine/old wall.jpg>)", ""),
        ("See <img alt='A wall' src='mine/old wall.jpg'> here", ""),
        ("", "![A wall](mine/old%20wall.jpg)"),
    ],
)
def test_a_lecturers_own_picture_travels_with_the_deck(build, tmp_path, body, notes):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/old wall.jpg").write_bytes(b"moss")
    files = build(body, notes)
    for page in ["week-1.html", "week-1-notes.html"][: 2 if notes else 1]:
        assert files[re.search(r'<img [^>]*src="(.*?)"', files[page].decode())[1]] == b"moss"


def test_a_picture_on_the_web_stays_there_and_gets_a_figures_place(build):
    html = build("Text\n\n![A wall](https://example.org/a.png)")["week-1.html"].decode()
    assert 'class="picture"><img src="https://example.org/a.png"' in html


def test_a_dark_slide_keeps_its_picture_among_the_words(build):
    files = build("Notes (1 min): Hi.\n---\n# Break\n![Tea](https://example.org/a.png)")
    assert b'<div class="step"><p><img' in files["week-1.html"]


def test_an_optional_slide_says_so_and_takes_none_of_the_time(build):
    files = build("Text\nNotes (4 min, optional): If you can.\n---\n## Three")
    assert 'data-timing="0"' in files["week-1.html"].decode()
    assert "Optional · 2" in files["week-1.html"].decode()
    assert "3 min, from minute 2 to 5" in files["week-1-notes.html"].decode()


def test_a_statement_is_the_books_own_without_its_links(build):
    html = build("{{Lemma 4.2.1}}")["week-1.html"].decode()
    assert "Lemma 4.2.1 (Sums)" in html and "A blend sums to 1." in html


def test_the_notes_say_when_each_slide_is_due(build):
    notes = build("Text")["week-1-notes.html"].decode()
    assert "3 min, from minute 2 to 5" in notes and "Say this." in notes


@pytest.mark.parametrize(
    ("body", "notes", "name"),
    [
        ("{{Figure 4.2.9}}", "", "Figure 4.2.9"),
        ("{{Explorer 4.2 2}}", "", "Explorer 4.2 2"),
        ("{{Figur 4.2.1}}", "", "Figur 4.2.1"),
        ("By Theorem 4.2.1.", "", "Theorem 4.2.1"),
        ("", "Compare Figures 4.2.1, 4.2.2 and\n4.2.3.", "Figure 4.2.3"),
    ],
)
def test_a_missing_item_fails_with_its_deck_slide_and_name(build, body, notes, name):
    with pytest.raises(source.DeckError, match=rf"week-1.md, slide 2 \(Two\).* no {name}\."):
        build(body, notes)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Text\n---\n## Three", "end with `Notes"),
        ("Notes (1 min): Hello.\n## Three", "two sets of notes"),
        ("See {{Figure 4.2.1}}", "on a line of its own"),
        ("{{Figure 4.2.1}}\n{{Explorer 4.2 1}}", "cannot share a slide"),
        ("![A wall](wall.jpg)", "no picture .*wall.jpg"),
        ("![A wall](my wall.jpg)", "no spaces"),
        ("{{Explorer 4.2 1}}\nOn paper (0.2): No.", "set p to one of 0.1; 0.5"),
        ("{{Explorer 4.2 1}}\nOn paper (0.1; 3): No.", r"give \(p\)"),
    ],
)
def test_a_slip_in_a_deck_is_named(build, body, message):
    with pytest.raises(source.DeckError, match=f"week-1.md, slide 2: .*{message}"):
        build(body)


def test_cells_are_drawn_but_code_and_maths_are_left_alone():
    assert text.block("[[01½]] and [[0.25 1]]").count("--value") == 5
    assert "--value" not in text.block("`a[[0]]` and $b[[1]]$")
    assert r"\(a_1 &lt; b_1 * c * d\)" in text.block("$a_1 < b_1 * c * d$")


def test_the_command_asks_for_a_built_book(tmp_path):
    command = [sys.executable, "-m", "book.course.slides", str(tmp_path)]
    done = subprocess.run(command, cwd=notebooks.ROOT, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.endswith("run `make book` first\n")
