"""Small helpers for rearranging the site's HTML."""

from collections.abc import Iterable
from typing import Any

from bs4 import BeautifulSoup, Tag
from bs4.dammit import EntitySubstitution
from bs4.formatter import HTMLFormatter


class _AsWritten(HTMLFormatter):
    def attributes(self, tag: Tag) -> Iterable[tuple[str, Any]]:
        return [(name, None if value == "" else value) for name, value in tag.attrs.items()]


def as_written(element: Tag) -> str:
    """The element's HTML, with its attributes in their own order, and the empty ones bare."""
    return element.decode(formatter=_AsWritten(EntitySubstitution.substitute_xml))


def parse(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


def one(within: Tag, selector: str) -> Tag:
    found = within.select_one(selector)
    if found is None:
        raise ValueError(f"nothing matches {selector!r} in: {within.get_text().strip()[:60]!r}")
    return found
