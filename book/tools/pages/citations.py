"""Point each link to the bibliography at its entry, which the link's own text names."""

import functools
import re
from typing import Any

from bs4 import Tag
from pybtex.database import parse_file
from sphinx.util import logging

from book.common.notebooks import BOOK

THE_PAPER = "bolt2015"


@functools.cache
def _entries() -> Any:
    return parse_file(BOOK / "appendices/references.bib").entries


def _is_named(entry: Any, text: str) -> bool:
    """A citation starts with the first author and ends with the year, or is part of the title."""
    year = re.search(r"(\d{4})\)?$", text)
    if not year:
        return text.casefold() in re.sub("[{}]", "", entry.fields["title"]).casefold()
    first = (entry.persons.get("author") or entry.persons["editor"])[0]
    surname = " ".join(first.prelast_names + first.last_names)
    return text.startswith(surname) and year[1] == entry.fields["year"]


def keys_for(text: str) -> list[str]:
    if text.casefold() == "the paper":
        return [THE_PAPER]
    return [key for key, entry in _entries().items() if _is_named(entry, text)]


def link(body: Tag, page: str) -> None:
    for citation in body.select("a[href$='bibliography.html']:not(.toctree-wrapper a)"):
        text = " ".join(citation.get_text().split())
        keys = keys_for(text)
        if len(keys) == 1:
            citation["href"] = f"{citation['href']}#cite-{keys[0]}"
        else:
            logging.getLogger(__name__).warning(
                f'the citation "{text}" fits {len(keys)} entries of references.bib. '
                'Write its first author and its year, as in "Toom (1980)"',
                location=page,
            )
