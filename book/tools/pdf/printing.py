"""Print the built site as one PDF: `python -m book.tools.pdf [SITE]`."""

import argparse
import io
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

from playwright.sync_api import Browser, Page, Route, sync_playwright
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit, IndirectObject

from book.common.browsers import NO_BROWSER, find_browser
from book.common.notebooks import ROOT
from book.tools.pages.extension import PDF, reveal_pdf_link
from book.tools.pdf.manuscript import Entry, Manuscript, assemble

ORIGIN = "http://localhost"  # nothing listens here: `_reader` answers every request itself
HERE = Path(__file__).parent
MAX_PRINTS = 4


class PrintError(Exception):
    """The PDF would be incomplete or wrong."""


@contextmanager
def _reader(browser: Browser, site: Path, extras: dict[str, bytes]) -> Iterator[Page]:
    """An offline page that sees the files of ``site`` and ``extras``, and nothing else."""
    missing = []

    def answer(route: Route) -> None:
        url = route.request.url
        path = unquote(urlsplit(url).path)
        if url.startswith(f"{ORIGIN}/") and path in extras:
            kind = "image/png" if path.endswith(".png") else "text/html"
            route.fulfill(body=extras[path], content_type=kind)
        elif url.startswith(f"{ORIGIN}/") and (file := site / path.lstrip("/")).is_file():
            route.fulfill(path=file)
        else:
            missing.append(url.removeprefix(ORIGIN))
            route.abort()

    with browser.new_context(
        viewport={"width": 1280, "height": 1400},
        device_scale_factor=3,
        reduced_motion="reduce",
        offline=True,
        service_workers="block",
    ) as context:
        context.route("**/*", answer)
        context.set_default_timeout(120_000)
        try:
            yield context.new_page()
        finally:
            if missing:
                raise PrintError(f"not in the built site: {', '.join(missing)}")


def _stills(browser: Browser, site: Path) -> dict[str, bytes]:
    """Photograph the front page's automaton, in the shape of the cover, and the playground."""
    with _reader(browser, site, {}) as page:
        page.goto(f"{ORIGIN}/book/index.html")
        shape = "width: 600px; height: 570px; border-radius: 0 !important; --ground: #0b2340"
        page.locator(".hero-window").evaluate("(frame, css) => frame.style.cssText = css", shape)
        cover = page.locator(".hero-window").screenshot()
        page.goto(f"{ORIGIN}/book/playground.html")
        page.wait_for_selector("#pg-averages:not([aria-busy=true]) #pg-average")
        playground = page.locator("div#playground").screenshot()
    return {"/stills/cover.png": cover, "/stills/playground.png": playground}


@contextmanager
def typeset(browser: Browser, site: Path, book: Manuscript) -> Iterator[Page]:
    """The book in a browser, with its maths set and its pictures loaded, ready to print."""
    extras = {"/manuscript.html": book.html.encode(), **_stills(browser, site)}
    with _reader(browser, site, extras) as page:
        page.emulate_media(media="print")
        page.goto(f"{ORIGIN}/manuscript.html")
        page.add_style_tag(path=HERE / "pdf.css")
        page.add_script_tag(path=HERE / "pdf.js")
        if faults := page.evaluate("prepare()"):
            raise PrintError("\n".join(faults))
        yield page


def _print(page: Page) -> tuple[PdfReader, dict[str, int]]:
    """Print until the page numbers in the text are those on which their anchors land."""
    numbers: dict[str, int] = {}
    for _ in range(MAX_PRINTS):
        printed = page.pdf(prefer_css_page_size=True, print_background=True)
        pdf = PdfReader(io.BytesIO(printed))
        landed = {
            name.lstrip("/"): (pdf.get_destination_page_number(place) or 0) + 1
            for name, place in pdf.named_destinations.items()
        }
        if landed == numbers:
            return pdf, numbers
        numbers = landed
        page.evaluate("numbers => showPageNumbers(numbers)", numbers)
    raise PrintError(f"the page numbers still move after {MAX_PRINTS} prints")


def write(page: Page, book: Manuscript, target: Path) -> int:
    """Print a typeset book to ``target``, with bookmarks, and return its number of pages."""
    pdf, numbers = _print(page)
    places = {name.lstrip("/"): place for name, place in pdf.named_destinations.items()}
    writer = PdfWriter(pdf, full=True)

    def bookmark(entries: list[Entry], parent: IndirectObject | None) -> None:
        for entry in entries:
            fit = Fit.xyz(top=places[entry.anchor].top)
            index = numbers[entry.anchor] - 1
            item = writer.add_outline_item(
                title=entry.title, page_number=index, parent=parent, fit=fit, is_open=False
            )
            bookmark(entry.children, item)

    bookmark(book.outline, None)
    writer.page_mode = "/UseOutlines"
    writer.add_metadata({"/Title": book.title, "/Author": book.author})
    writer.write(target)
    return len(writer.pages)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m book.tools.pdf", description=__doc__)
    parser.add_argument("site", nargs="?", type=Path, default=ROOT / "_build/html")
    site = parser.parse_args(arguments).site
    if not (site / "index.html").is_file():
        sys.exit(f"no built site in {site}: run `make book` first")
    path = find_browser()
    if not path or not shutil.which(path):
        sys.exit(NO_BROWSER)
    try:
        book = assemble(site)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which(path))
            with typeset(browser, site, book) as page:
                count = write(page, book, site / PDF)
    except (PrintError, FileNotFoundError) as error:
        sys.exit(f"cannot make the PDF: {error}")
    print(f"{site / PDF}: {count} pages, {(site / PDF).stat().st_size / 1e6:.1f} MB")
    reveal_pdf_link(site)
