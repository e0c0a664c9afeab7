"""Join the pages of the built site into one HTML document, arranged for paper."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

import yaml
from bs4 import BeautifulSoup, Tag
from bs4.element import AttributeValueList

from book.common.notebooks import ROOT
from book.common.soup import one, parse
from book.tools.pdf.back_matter import page_number, take_replies_and_hints, take_solutions

FRONT_PAGE = "/book/index.html"
PAGES_LEFT_OUT = {"/book/appendices/contributing.html"}
SCREEN_ONLY = "script, .headerlink, .toctree-wrapper, details.hide, .sca-run, .sca-pdf"
PICTURE_SCALE = 0.74  # of a picture's width on the site

FRONT = """
<section id="cover">
<img src="/stills/cover.png" alt="Lacy, branching colonies of coloured dots on dark blue.">
<h1>{title}</h1>
<p class="subtitle">Rules that roll dice, their averages, and the rules they are made of</p>
<p class="credit">After the paper <em>On the decomposition of stochastic cellular automata</em><br>
by Witold Bołt, Jan M. Baetens and Bernard De Baets</p>
</section>
<nav id="contents"><h1><a href="#contents">Contents</a></h1>{contents}</nav>
"""
ON_PAPER = """
<div class="admonition sca-goals"><p class="admonition-title">About this PDF</p>
<p>This book is also a website and a set of notebooks. An <em>explorer</em> is a picture with
controls, such as sliders. Here each is a still, with its settings named, so go to the website when
the text asks you to move a control. An animation is shown by its middle step. The website also has
the downloads, the guide to working on the book,
and the folded code that draws the figures and sets up some of the examples.
At the back are the <a href="#hints">replies</a> to the questions and predictions, the hints for
the harder exercises, and the <a href="#solutions">solutions</a>.</p></div>
"""
PLAYGROUND = """
<figure><img src="/stills/playground.png" class="screenshot"
alt="The playground: eight bars that set a rule, one run, the average and the continuous CA.">
<figcaption><p>The playground as it opens. Its controls work on the book's website.</p></figcaption>
</figure>
"""


@dataclass
class Entry:
    """A heading, as the contents and the bookmarks list it."""

    title: str
    anchor: str
    children: list["Entry"] = field(default_factory=list)
    is_page: bool = True  # of the site, rather than a heading within one


@dataclass
class Manuscript:
    title: str
    author: str
    html: str
    outline: list[Entry]


def assemble(site: Path) -> Manuscript:
    """The whole book. Each `data-page` element awaits the page number of the anchor it names."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    outline, contents, chapters = [], [], []
    hints: list[str] = []
    solutions: list[str] = []
    for caption, files in _parts(site):
        contents.append(f"<h2>{escape(caption)}</h2>" if caption else "")
        for paths in files:
            pages = [_read(site, path) for path in paths]
            if not caption:
                _make_preface(pages[0])
            entry, *sections = map(_entry, pages)
            entry.children += sections
            outline.append(entry)
            contents.append(_contents(entry, "chapter"))
            solutions += map(take_solutions, pages)
            hints += map(take_replies_and_hints, pages)
            chapters.append((entry.title, "".join(map(str, pages))))

    backs = [("hints", "Replies and hints", hints), ("solutions", "Solutions", solutions)]
    for anchor, heading, parts in backs:
        back = parse(f'<article id="{anchor}"><h1>{heading}</h1>{"".join(parts)}</article>')
        outline.append(_entry(one(back, "article")))
        contents.append(_contents(outline[-1], "chapter"))
        chapters.append((heading, str(back)))

    title = config["title"]
    body = parse(FRONT.format(title=escape(title), contents="".join(contents)) + _bind(chapters))
    _unlink_missing(body)
    html = (
        '<!doctype html><html lang="en-GB" data-theme="light"><meta charset="utf-8">'
        f"<title>{escape(title)}</title>"
        f'<link rel="stylesheet" href="/_static/pygments.css"><body>{body}</body></html>'
    )
    return Manuscript(title, config["author"], html, [Entry("Contents", "contents"), *outline])


def _parts(site: Path) -> Iterator[tuple[str, list[list[str]]]]:
    """From the site's menu: each part's caption, and the pages of each of its chapters."""
    yield "", [[FRONT_PAGE]]
    for caption in _open(site, FRONT_PAGE).select(".bd-docs-nav .caption"):
        chapters = [
            [urljoin(FRONT_PAGE, str(link["href"])) for link in chapter.select("a")]
            for chapter in caption.find_next_siblings("ul")[0].select(":scope > li")
        ]
        yield caption.get_text(), [pages for pages in chapters if pages[0] not in PAGES_LEFT_OUT]


def _open(site: Path, path: str) -> BeautifulSoup:
    return parse((site / path.lstrip("/")).read_text(encoding="utf-8"))


def _anchor(path: str, fragment: str = "") -> str:
    """A name for a place on the site that is unique in the whole book."""
    page = path.removeprefix("/").removeprefix("book/").removesuffix(".html").replace("/", "-")
    return f"{page}--{fragment}" if fragment else page


def _read(site: Path, path: str) -> Tag:
    """The article of one page of the site, with nothing left in it that needs a screen."""
    page = one(_open(site, path), "article.bd-article")
    for element in page.select(SCREEN_ONLY):
        element.extract()
    for cell in page.select(".cell"):
        if not cell.find(True):
            cell.extract()
    for explorer in page.select(".explorer"):
        _still(explorer)
    for animation in page.select(".tag_animation .cell_output img"):
        animation["src"] = str(animation["src"]).replace(".png", "-still.png")
    for playground in page.select("div#playground"):
        playground.replace_with(parse(PLAYGROUND))
    for dropdown in page.select("details"):
        summary = one(dropdown, "summary")
        kind = "dropdown answer" if dropdown.has_attr("data-answer") else "dropdown"
        dropdown.name, dropdown.attrs = "div", {"class": AttributeValueList(kind.split())}
        summary.name, summary.attrs = "p", {"class": "dropdown-title"}
    for image in page.select("img"):
        del image["loading"]
        image["src"] = urljoin(path, str(image["src"]))
        if image.has_attr("width"):
            image["style"] = f"width: {int(str(image['width'])) * PICTURE_SCALE:.0f}px"
    _relink(page, path)
    return page


def _still(explorer: Tag) -> None:
    """Replace an explorer's controls by the names of the settings that its picture shows."""
    settings = []
    for control in explorer.select(".control"):
        chosen = one(control, "[type=range], [checked], [selected]")
        text = json.loads(str(control["data-texts"]))[int(str(chosen["value"]))]
        settings.append(f"{control['data-label']}: {text}")
    for element in explorer.select("form, [role=status]"):
        element.extract()
    caption = one(explorer, ".explorer-caption")
    caption.insert(0, parse("<strong>Explorer.</strong> "))
    caption.append(parse(f' <span class="settings">Shown at {escape("; ".join(settings))}.</span>'))


def _relink(page: Tag, path: str) -> None:
    """Give the page's anchors their book-wide names, and point its links at such names."""
    for element in page.select("[id]"):
        element["id"] = _anchor(path, str(element["id"]))
    page["id"] = _anchor(path)
    for link in page.select("a[href]"):
        target = urlsplit(urljoin(path, str(link["href"])))
        if not target.scheme:
            link["href"] = "#" + _anchor(target.path, unquote(target.fragment))


def _unlink_missing(body: Tag) -> None:
    """Leave only the text of each link to something that the PDF lacks, such as a download."""
    present = {f"#{element['id']}" for element in body.select("[id]")}
    for link in body.select("a[href^='#']"):
        if link["href"] not in present:
            link.unwrap()


def _make_preface(page: Tag) -> None:
    """Turn the front page into a preface. Its animation has become the picture on the cover."""
    one(page, "h1").string = "Preface"
    hero = one(page, "figure:has(.hero-window)")
    for invitation in hero.select(".hero-invitation"):
        invitation.extract()
    caption = escape(one(hero, "figcaption").get_text())
    hero.replace_with(parse(f"<p>Look at the picture on the cover. {caption}</p>"))
    page.append(parse(ON_PAPER))


def _entry(page: Tag) -> Entry:
    topics = [
        Entry(one(section, "h2").get_text(), str(section["id"]), is_page=False)
        for section in page.select("section:has(> h2)")
    ]
    return Entry(one(page, "h1").get_text(), str(page["id"]), topics)


def _contents(entry: Entry, kind: str) -> str:
    """The lines of the contents for an entry. Only numbered pages list their headings."""
    line = (
        f'<a class="{kind}" href="#{entry.anchor}"><span>{escape(entry.title)}</span>'
        f"{page_number(entry.anchor)}</a>"
    )
    topics = "".join(_contents(child, "topic") for child in entry.children if not child.is_page)
    if topics and entry.title[0].isdigit():
        line += f'<div class="topics">{topics}</div>'
    elif topics:
        # Chromium records where an anchor lands only if something links to it.
        line += "".join(f'<a hidden href="#{child.anchor}"></a>' for child in entry.children)
    return line + "".join(_contents(child, "section") for child in entry.children if child.is_page)


def _bind(chapters: list[tuple[str, str]]) -> str:
    """Start each chapter on a new page, and put its title at the foot of all its pages."""
    return "".join(
        f"<style>@page chapter-{i} {{ @bottom-left {{ content: "
        f"{json.dumps(title, ensure_ascii=False)} }} }}</style>"
        f'<div style="page: chapter-{i}">{html}</div>'
        for i, (title, html) in enumerate(chapters)
    )
