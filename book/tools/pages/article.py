"""The last changes to a page's own HTML, after Sphinx has written it."""

import re
from html import escape

from bs4 import Tag

from book.common.soup import as_written, one, parse
from book.tools.pages import citations, search

# The titles of the dropdowns that give something away. Any question counts, as does an option.
ANSWER = re.compile(r"Solution to .*|Hint|What happens|\([a-d]\) .*|.*\?")


def finished(html: str, page: str) -> str:
    # Let figures shrink with the page, keep their place, and load only when they come near.
    fixed = r'style="width: (\d+)px; height: (\d+)px;"'
    body = parse(re.sub(fixed, r'width="\1" height="\2" loading="lazy"', html))
    _mark_answers(body)
    _name_toggles(body)
    citations.link(body, page)
    search.add_anchors(body)
    return as_written(body)


def _mark_answers(body: Tag) -> None:
    """Search leaves these out, a printed page keeps them folded, and the PDF moves them back."""
    for dropdown in body.select("details:not([class])"):
        if ANSWER.fullmatch(one(dropdown, "summary").get_text()):
            dropdown["data-answer"] = ""


def _name_toggles(body: Tag) -> None:
    """Tell a screen reader which code each "Show the code" shows."""
    for number, cell in enumerate(body.select(".cell:has(> details.hide)"), 1):
        purpose = f"of folded cell {number}"
        if label := cell.select_one(".caption-text > strong"):
            purpose = f"of {label.get_text().rstrip('.')}"
        elif cell.select_one(".explorer"):
            purpose = f"of explorer {len(cell.find_all_previous(class_='explorer')) + 1}"
        summary = one(cell, "summary")
        del summary["aria-label"]
        for prompt in summary.select("p"):
            prompt.append(parse(f'<span class="visually-hidden"> {escape(purpose)}</span>'))
