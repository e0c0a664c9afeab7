"""Tables that read well both as plain text and in a notebook."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from itertools import islice
from typing import Any

MAX_ROWS = 64


def number(value: Any) -> str:
    """Format a probability briefly, without ever showing a near-certainty as 1."""
    if isinstance(value, Fraction):
        return str(value)
    return f"{value:.15g}" if 0 < 1 - value < 1e-5 else f"{value:.6g}"


def counted(count: int, noun: str) -> str:
    """Write "1 run" or "2 runs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def first_few(texts: Sequence[str], most: int = 8) -> str:
    """List some texts, with dots in place of any after the first ``most``."""
    if len(texts) > most:
        texts = [*texts[:most], "..."]
    return ", ".join(texts)


class Table:
    """A small table that displays as HTML in a notebook and as aligned text elsewhere.

    Section 7.3 shows it in use.

    Parameters
    ----------
    header
        The column names.
    rows
        The rows. Entries are shown as text, and rows after the 64th are left out with a note.
    caption
        A line above the table.
    """

    def __init__(
        self, header: Sequence[Any], rows: Iterable[Sequence[Any]], caption: str = ""
    ) -> None:
        self._header = [str(name) for name in header]
        self._rows = [[str(entry) for entry in row] for row in islice(rows, MAX_ROWS + 1)]
        self._caption = caption
        if len(self._rows) > MAX_ROWS:
            self._rows.pop()
            self._caption = f"{caption} (first {MAX_ROWS} rows)".strip()

    def __repr__(self) -> str:
        rows = [self._header, *self._rows]
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([self._caption, *lines]).lstrip("\n")

    def _repr_html_(self) -> str:
        def row(entries: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(x)}</{tag}>" for x in entries) + "</tr>"

        caption = f'<caption style="caption-side:top">{escape(self._caption)}</caption>'
        return (
            f'<table class="scalib">{caption if self._caption else ""}'
            f"<thead>{row(self._header, 'th')}</thead>"
            f"<tbody>{''.join(row(entries, 'td') for entries in self._rows)}</tbody></table>"
        )


class ShownAsTable:
    """Gives a class its text and HTML forms from one ``_as_table`` method."""

    __slots__ = ()

    def _as_table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self._as_table())

    def _repr_html_(self) -> str:
        return self._as_table()._repr_html_()
