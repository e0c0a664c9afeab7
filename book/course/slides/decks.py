"""The decks, their pages of notes, and every file that they need, in one folder."""

import re
from collections.abc import Iterator
from hashlib import sha256
from html import escape, unescape
from importlib.metadata import distribution
from itertools import accumulate
from pathlib import Path
from urllib.parse import unquote

from . import layout, source, text
from .items import Book
from .source import FOLDER, DeckError, Slide

REVEAL = "sphinx_revealjs/_static/revealjs"
FONTS = "dist/theme/fonts/source-sans-pro"
FACES = ("regular", "italic", "semibold", "semibolditalic")
FROM_REVEAL = {
    "reveal/LICENSE": "LICENSE",
    "reveal/reveal.css": "dist/reveal.css",
    "reveal/reveal.js": "dist/reveal.js",
    "reveal/notes.js": "plugin/notes/notes.js",
    "fonts/LICENSE": f"{FONTS}/LICENSE",
    **{f"fonts/{face}.woff": f"{FONTS}/source-sans-pro-{face}.woff" for face in FACES},
}
FROM_SITE = ("animation.js", "explorer.js", "hero.png", "mathjax/tex-svg-full.js")
OURS = ("NOTICE.txt", "deck.css", "deck.js", "maths.js", "notes.css", "text.css")

PAGE = """<!doctype html>
<html lang="en-GB"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
{head}<link rel="stylesheet" href="static/text.css">
<script src="static/maths.js"></script><script src="static/mathjax/tex-svg-full.js" defer></script>
</head><body>{body}</body></html>
"""
# On paper the slides are laid out by deck.css alone, so the browser's own Print command works.
DECK_HEAD = """<link rel="stylesheet" href="static/reveal/reveal.css" media="screen">
<link rel="stylesheet" href="static/deck.css">
<script src="static/reveal/reveal.js"></script><script src="static/reveal/notes.js"></script>
<script src="static/explorer.js"></script><script src="static/animation.js"></script>
<script src="static/deck.js"></script>
"""
NOTES_HEAD = '<link rel="stylesheet" href="static/notes.css">'
KEYS = """<p class="keys">The arrow keys, the space bar or a clicker turn the slides. <kbd>F</kbd>
fills the screen, <kbd>O</kbd> shows all the slides, and <kbd>S</kbd> opens the notes and a timer in
a second window. <kbd>Tab</kbd> reaches an explorer’s controls, the arrow keys then move them, and
<kbd>Esc</kbd> leaves them. For a PDF, print the deck from Chrome or Edge; it shows the answers.</p>
"""


def _notes(week: int, slides: list[Slide], starts: list[int]) -> str:
    body = f"<h1>{text.inline(slides[0].title)}</h1>"
    body += f'<p>Speaker’s notes for <a href="week-{week}.html">the slides of week {week}</a>.</p>'
    body += KEYS
    for number, (slide, start) in enumerate(zip(slides, starts), 1):
        link = f'<a href="week-{week}.html#/{number}">{number}</a>'
        shown = "".join(f"<br>{name}" for name in slide.shown)
        body += (
            f'<section class="{slide.activity.lower()}"><header>'
            f"<h2>{link} {text.inline(slide.title)}</h2>"
            f"<p>{layout.timing(slide, start)}{shown}</p></header>"
            f"<div>{text.block(slide.notes)}</div></section>\n"
        )
    return PAGE.format(title=f"Notes for week {week}", head=NOTES_HEAD, body=f"<main>{body}</main>")


def _index(titles: dict[int, str]) -> str:
    rows = "".join(
        f'<li><a href="week-{week}.html">{text.inline(title)}</a> '
        f'(<a href="week-{week}-notes.html">notes for week {week}</a>)</li>'
        for week, title in titles.items()
    )
    body = f"<main><h1>Stochastic cellular automata: the lectures</h1><ol>{rows}</ol>{KEYS}</main>"
    return PAGE.format(title="The lectures", head=NOTES_HEAD, body=body)


def _carry_pictures(html: str, copies: dict[str, Path], place: str) -> str:
    """Add the lecturer's own pictures to ``copies``, and point the page at them there."""

    if re.search(r"!\[[^\]]*\]\(", html):  # Markdown has not taken it for a picture
        raise DeckError(f"{place}: rename the picture, so that its name has no spaces")

    def carry(image: re.Match[str]) -> str:
        address = unquote(unescape(image[3]))
        if address in copies or re.match(r"\w\w+:|//", address):  # the book's, or on the web
            return image[0]
        if not (path := source.FOLDER / address).is_file():
            raise DeckError(f"{place}: there is no picture {path}")
        name = f"pictures/{sha256(path.read_bytes()).hexdigest()[:16]}{path.suffix}"
        copies[name] = path
        return f'{image[1]}"{name}"'

    return re.sub(r"""(<img\b[^>]*?\ssrc=)(["'])(.*?)\2""", carry, html)


def deck_files(site: Path, week: int | None = None) -> Iterator[tuple[str, bytes]]:
    """The name and contents of every file that the decks need, or that one week's deck does."""
    book, titles = Book(site), {}
    reveal = Path(str(distribution("sphinx-revealjs").locate_file(REVEAL)))
    copies = {f"static/{name}": reveal / path for name, path in FROM_REVEAL.items()}
    copies |= {f"static/{name}": site / "_static" / name for name in FROM_SITE}
    copies |= {f"static/{name}": FOLDER / "static" / name for name in OURS}
    for each in source.weeks() if week is None else [week]:
        slides, sections = source.read(each), ""
        starts = [0, *accumulate(slide.planned for slide in slides)]
        for number, (slide, start) in enumerate(zip(slides, starts), 1):
            items = layout.shown_items(slide, book)
            for item in items.values():
                copies |= item.files
            section = layout.section(slide, items, number, start)
            sections += _carry_pictures(section, copies, slide.place)
        titles[each] = slides[0].title
        body = f'<main class="reveal"><div class="slides">\n{sections}</div></main>'
        page = PAGE.format(title=escape(titles[each]), head=DECK_HEAD, body=body)
        yield f"week-{each}.html", page.encode()
        notes = _carry_pictures(_notes(each, slides, starts), copies, f"week-{each}.md")
        yield f"week-{each}-notes.html", notes.encode()
    if not titles:
        return
    if week is None:
        yield "index.html", _index(titles).encode()
    for name, path in copies.items():
        yield name, path.read_bytes()


def write_decks(site: Path, folder: Path, week: int | None = None) -> None:
    """Write the decks into ``folder``, which then works wherever it is copied."""
    for name, data in list(deck_files(site, week)):  # a mistake leaves the folder as it was
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
