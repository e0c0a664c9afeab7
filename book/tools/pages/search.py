"""The index of the site's search, which Pagefind builds and `_static/search.js` asks.

Each result is a record: a numbered box or figure, an entry of the reference or the bibliography,
or what remains of a section. A record is made of passages, and each passage has an anchor.

In this book the numbers are names, and Pagefind would find "ECA 184" in a search for "ECA 18". So
a record also lists, as Pagefind's filters, the names that it `is` and those that it `mentions`.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Iterator
from html import escape, unescape
from pathlib import Path

from bs4 import Tag

from book.common import notebooks
from book.common.soup import one, parse

PASSAGES = "p, tr, dt.sig, details:not([class]) > summary, .cell_input pre"
LEFT_OUT = (
    "[data-answer], details.hide, .cell_output > :not(figure), .sca-run, .sca-pdf, .headerlink, "
    "div.math, script, .toctree-wrapper, div#playground, .citation > .label"
)
OWN_RECORD = ".admonition[id], figure[id^=figure], dl.py, .citation"
# Like code, these use a word and seldom explain it, so a match in them counts for less.
LESSER = "dl.py, .sca-exercise, .sca-question, :is(#speed, #working-on-the-book) *"
KINDS = f"{notebooks.KINDS}|Table|Section|Chapter|ECA|Rule"
NUMBER = r"\d+(?:\.\d+)*\b"
NAMES = re.compile(rf"\b({KINDS})s?\s({NUMBER}(?:(?:,\s|,?\sand\s|,?\sor\s){NUMBER})*)", re.I)
OWN_NAMES = re.compile(r"^\S+ [\d.]+|(?<=paper’s )[^;)]*")  # in a title; the rest are mentions
SPACE_IN_TEX = "␣"  # keeps a formula in one word, so that no excerpt cuts it


def add_anchors(body: Tag) -> None:
    """Give each passage an address, at which a result can open the page."""
    for number, passage in enumerate(body.select(PASSAGES), 1):
        if not passage.has_attr("id"):
            passage["id"] = f"{'code' if passage.name == 'pre' else 'passage'}-{number}"


def names_in(text: str) -> set[str]:
    """Such as "figure 4.3.2" and "eca 184". `search.js` reads a query in the same way."""
    names: set[str] = set()
    for kind, numbers in NAMES.findall(text):
        kind = kind.lower().replace("rule", "eca").replace("chapter", "section")
        names.update(f"{kind} {number}" for number in re.findall(NUMBER, numbers))
    return names


def _text(element: Tag) -> str:
    return " ".join(element.get_text().split())


def _take_title(record: Tag) -> str:
    if record.name == "dl":
        return str(one(record, "dt").get("id", ""))
    title = record.select_one("h1, h2, h3, h4, .admonition-title, .caption-text > strong")
    return _text(title.extract()).rstrip(".") if title else ""


def _record(record: Tag, page_title: str) -> str:
    """Take a record out of its page, as the small HTML file that Pagefind indexes."""
    is_lesser = record.css.match(LESSER)
    record.extract()
    title = _take_title(record) or page_title
    passages = [x for x in record.select(PASSAGES) if x.get("id") and not x.find_parent("tr")]
    own = names_in("; ".join(OWN_NAMES.findall(title)))
    names = {name for name in own if not name.startswith("section")}
    if section := re.match(NUMBER, title):
        names.add(f"section {section[0]}")
    mentions = names.union(names_in(title), *(names_in(_text(passage)) for passage in passages))
    html = f'<h1 data-pagefind-meta="title">{escape(title)}</h1>'
    for passage in passages:
        weight = 0.3 if passage.name == "pre" or is_lesser else 1
        html += f'<p id="{passage["id"]}" data-pagefind-weight="{weight}">'
        html += f"{escape(_text(passage))}</p>"
    facts = [f'data-pagefind-meta="page:{escape(page_title)}"']
    facts += [f'data-pagefind-filter="is:{name}"' for name in sorted(names)]
    facts += [f'data-pagefind-filter="mentions:{name}"' for name in sorted(mentions)]
    html += "".join(f"<i {fact}></i>" for fact in facts)
    return f'<html lang="en"><body>{html}</body></html>'


def records(site: Path, page: str) -> Iterator[tuple[str, str]]:
    """The anchor and the HTML of each record of a built page."""
    article = one(parse((site / f"{page}.html").read_text(encoding="utf-8")), "article")
    for element in article.select(LEFT_OUT):
        element.extract()
    for formula in article.select("span.math"):
        formula.string = re.sub(r"\s+", SPACE_IN_TEX, formula.get_text())
    for cell in article.select("td, th"):
        cell.append(" ")
    for row in article.select("#glossary #eca tbody tr"):  # the home of the rule that it describes
        number, meaning = row.select("td")
        row.name, number.name, meaning.name = "section", "h2", "div"
        number.string = f"ECA {_text(number)}"
        one(meaning, "p").insert(0, "The cell’s next state is ")
    page_title = _text(one(article, "h1"))
    for record in reversed(article.select(f"section, {OWN_RECORD}")):  # the inner ones first
        anchor = record.get("id") or one(record, "[id]")["id"]
        yield str(anchor), _record(record, page_title)


def _words(html: str) -> list[str]:
    """In lower case and without accents, as `search.js` compares them."""
    text = unicodedata.normalize("NFD", unescape(re.sub("<[^>]*>", " ", html)).lower())
    return re.findall(r"[^\W\d_]+", re.sub("[\u0300-\u036f]", "", text))


def write_index(site: Path) -> None:
    folder = site / "pagefind"
    shutil.rmtree(folder, ignore_errors=True)
    vocabulary: set[str] = set()
    with tempfile.TemporaryDirectory() as scratch:
        for page in notebooks.page_names():
            Path(scratch, page).mkdir(parents=True)
            for anchor, html in records(site, page):
                Path(scratch, page, f"{anchor}.html").write_text(html, encoding="utf-8")
                vocabulary.update(_words(html))
        command = [sys.executable, "-m", "pagefind_bin", "--site", scratch]
        command += ["--output-path", str(folder), "--keep-index-url", "--max-fragments", "100"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"Pagefind failed:\n{done.stdout}{done.stderr}")
    (folder / "words.json").write_text(json.dumps(sorted(vocabulary)), encoding="ascii")
