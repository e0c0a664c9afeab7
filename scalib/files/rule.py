"""Rule files: a row for each neighbourhood and a column for each state."""

import os
import re
from fractions import Fraction
from itertools import islice, product
from pathlib import Path
from typing import Any

from .._support.display import first_few
from ..lattice import offset_name, offset_named
from ..rules import MAX_ENTRIES, Rule, check_rule, is_centred
from . import _text
from ._entries import distribution, neighbourhood
from ._text import NOTES, FilePath, Row, Source, digits_of, fault
from ._workbook import SUFFIXES, is_workbook

_KEY = re.compile(r"neighbou?rhoods?[ :*]*", re.I)
# The name of a state's column: p0, P(1), state_2 or "prob 1 (%)".
_STATE = re.compile(r"(?:p|prob|probability|state)[ _(\[-]*(\d{1,4})[ _)\]:*]*([(\[]?%[)\]]?)?")
_TUPLE = re.compile(r"(?<!cell)(?<!cell )[(\[{][\d,;|\t ]+[)\]}]", re.I)  # (1,1,0) is one entry


def write_rule(rule: Rule, path: FilePath) -> None:
    """Save a rule as CSV, with every digit. If that fails, an existing file is left as it was.

    See section 7.3.
    """
    check_rule(rule)
    if isinstance(path, str | os.PathLike) and Path(path).suffix.lower() in SUFFIXES:
        raise ValueError(
            f"write_rule writes CSV, but {Path(path).name!r} names a workbook; "
            f"write {Path(path).stem + '.csv'!r}, which a spreadsheet can open"
        )
    keys = ["neighbourhood"] if is_centred(rule) else list(map(offset_name, rule.offsets))
    spell = str if is_centred(rule) else lambda x: ",".join(x.split() if rule.states > 10 else x)
    text = ",".join([*keys, *(f"p{state}" for state in range(rule.states))]) + "\n"
    for row in reversed(range(len(rule.table))):
        values = (str(value).removesuffix(".0") for value in rule.entries[row].tolist())
        text += ",".join([spell(rule.label(row)), *values]) + "\n"
        if len(text) > _text.MAX_FILE_BYTES:
            raise ValueError("the file would pass the limit of 16 MiB; numpy.save rule.table")
    _text.write_text(path, text)


def read_rule(path: Source, *, sheet: str | None = None) -> Rule:
    """Load a rule from a path or an open file: CSV as `write_rule` writes it, or a workbook.

    The header names a ``neighbourhood`` column, or a column such as ``cell[-1][0]`` for each
    offset, and the columns ``p0``, ``p1``, ...; a binary rule may have ``p1`` alone. Rows that
    miss 1 only by rounding are renormalised, with a warning. ``sheet`` names a workbook's sheet.
    The appendix on file formats has the details. A fault is a ValueError that names the line.

    See section 7.3.
    """
    with _text.reading(path) as (data, remarks):
        header, rows = _find_header(_text.to_text(data, sheet))
        keys, texts = header.pick(rows)
        if is_workbook(data):
            _check_percentages(header, texts)
        parsed = {line: distribution(row, line) for line, row in texts.items()}
        table = [parsed[line][0] for line in _table_order(keys, header)]
        if rounded := [str(line) for line, (_, is_rounded) in parsed.items() if is_rounded]:
            lines = first_few(rounded, 10)
            remarks.append(f"line {lines}: rounded probabilities were renormalised to sum to 1")
    written = " ".join(text for row in texts.values() for text in row.values())
    exact = "/" in written and re.fullmatch(r"[\d/ ]+", written) and set(map(sum, table)) == {1}
    entry: Any = Fraction if exact else float
    return Rule([list(map(entry, row)) for row in table], header.offsets)


class _Header:
    """Which columns hold the neighbourhood (``keys``) and the probabilities (``columns``)."""

    def __init__(self, line: int, names: list[str], separator: str) -> None:
        self.line, self.names, self.separator = line, names, separator
        self.keys = [i for i, name in enumerate(names) if _KEY.fullmatch(name)]
        places = {}
        if not self.keys:  # version 2: a column for each offset
            places = {i: x for i, x in enumerate(map(offset_named, names)) if x is not None}
            self.keys = list(places)
        self.offsets = list(places.values()) or None
        state = {i: int(m[1]) for i, x in enumerate(names) if (m := _STATE.fullmatch(x.lower()))}
        self.columns, self.states = sorted(state, key=lambda i: state[i]), max(2, len(state))
        if self.keys and sorted(state.values()) not in ([], [1], list(range(self.states))):
            raise fault(line, "the header needs p0, p1, ..., none missing or twice, or p1 alone")
        twice = len(self.keys) > max(1, len(set(places.values())))
        if state and (twice or len(set(map(type, places.values()))) > 1):
            raise fault(line, "the header names a column twice, or mixes single offsets with pairs")

    def pick(self, rows: list[Row]) -> tuple[dict[int, str], dict[int, dict[str, str]]]:
        """For each line, the text of its neighbourhood, and of its probabilities by name."""
        ragged = any(len(row) != len(self.names) for _, row in rows)
        keys, texts = {}, {}
        for line, entries in rows:
            row = entries + [""] * len(self.names)
            key = row[self.keys[0]]
            if not any(row[i] for i in self.columns) and (key in ("", "```") or key[0].isalpha()):
                continue  # a remark, or the end of a Markdown code block
            self._check_alignment(line, entries, ragged)
            if self.offsets:
                key = " ".join([digits_of(row[i]) or "?" for i in self.keys]).replace("-", "?")
            keys[line], texts[line] = key, {self.names[i]: row[i] for i in self.columns}
        if not keys:
            raise fault(self.line, "no rows follow the header; add one for each neighbourhood")
        return keys, texts

    def _check_alignment(self, line: int, row: list[str], ragged: bool) -> None:
        """Catch entries that stand under the wrong name."""
        last = max(self.columns)
        # Among commas, the number 0,9 spills into the column after the last probability.
        extra = row[last + 1] if last + 1 < len(row) else ""
        name = self.names[last + 1] if last + 1 < len(self.names) else ""
        if re.fullmatch(r"[\d.,/]*\d *%?", extra):
            may_be_decimals = self.separator == "," and row[last].isdigit()
            if not name or (may_be_decimals and (ragged or NOTES.fullmatch(name))):
                fix = "use a decimal point or save with semicolons, or give its column a name"
                raise fault(line, f"{extra!r} after the last probability is ambiguous; {fix}")
        # Among spaces, a name of two words shifts the names after it.
        others_first = self.separator == " " and last >= len(self.keys) + len(self.columns)
        if others_first and len(row) < sum(not NOTES.fullmatch(x) for x in self.names):
            fix = "name the probabilities just p0, p1, ..., and separate the columns by commas"
            raise fault(line, f"the header has more words than this row has entries; {fix}")


def _find_header(text: str) -> tuple[_Header, list[Row]]:
    """Find the header, and with it the separator; return the rows below, less its repeats."""
    text = _TUPLE.sub(lambda match: re.sub(r"[,;|\t ]+", "_", match[0]), text)
    failure = None
    for separator in _text.SEPARATORS:
        rows = _text.split(text, separator)
        try:
            top = list(islice(rows, 100))
        except ValueError as error:  # another separator may yet pair the quotes
            top, failure = [], failure or error
        for place, (line, names) in enumerate(top, 1):
            header = _Header(line, names, separator)
            if header.keys and header.columns:
                return header, [row for row in (*top[place:], *rows) if row[1] != names]
            if header.keys and len(names) > 1 and separator != " ":
                failure = fault(line, "the header has no columns named p0, p1, ...; add them")
    raise failure or fault(1, "found no header; start like neighbourhood,p0,p1 or cell[0][1],p0,p1")


def _check_percentages(header: _Header, texts: dict[int, dict[str, str]]) -> None:
    """A workbook stores 25% as 0.25, which under "p1 (%)" would pass for a quarter per cent."""
    entries = [x for row in texts.values() for name, x in row.items() if "%" in name]
    if set(entries) - {"0"} and all(re.fullmatch(r"1|0(\.\d+)?|[\d.]+e-\d+", x) for x in entries):
        fix = "if its cells show a % sign, take that sign out of the header; if not, save as CSV"
        raise fault(header.line, f"a column of percentages holds nothing above 1; {fix}")


def _table_order(keys: dict[int, str], header: _Header) -> list[int]:
    """The lines in the table's order, making sure that each neighbourhood comes exactly once."""
    found = {line: neighbourhood(key, line, header.states) for line, key in keys.items()}
    longest = max(found, key=lambda line: len(found[line]))
    width = len(found[longest])
    size = f"the neighbourhood on line {longest} has {width} cells"
    if width % 2 == 0 and not header.offsets:
        raise fault(longest, f"{size}; it needs an odd number, or a column for each offset")
    if header.states ** (width + 1) > MAX_ENTRIES:
        raise fault(longest, f"{width} cells pass the limit of a table's size; use fewer")
    spell = ("" if header.states <= 10 else " ").join
    lines: dict[tuple[int, ...], int] = {}
    for line, cells in found.items():
        if len(cells) < width:
            cells = neighbourhood(keys[line], line, header.states, width)
        if len(cells) < width:
            raise fault(line, f"{size}, but this one has {len(cells)} cells; make them alike")
        if lines.setdefault(cells, line) != line:
            cause = f"neighbourhood {spell(map(str, cells))} is repeated from line {lines[cells]}"
            raise fault(line, f"{cause}; keep one of them")
    absent = (cells for cells in product(range(header.states), repeat=width) if cells not in lines)
    if names := ", ".join(spell(map(str, cells)) for cells in islice(absent, 8)):
        raise fault(max(keys), f"the table ends with rows missing: {names}; add them ({size})")
    return [lines[cells] for cells in sorted(lines)]
