"""Rule files: a row for each neighbourhood and a column for each state."""

import re
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product

from .._checks import SUM_TOLERANCE
from ..lattice import offset_name, offset_named
from ..rules import MAX_ENTRIES, Rule, check_rule, is_centred
from . import _text
from ._text import NOTES, FilePath, Row, Source, digits_of, fault

_KEY = re.compile(r"neighbou?rhoods?[ :*]*", re.I)
# The name of a state's column: p0, P(1), state_2 or "prob 1 (%)".
_STATE = re.compile(r"(?:p|prob|probability|state)[ _(\[-]*(\d{1,4})[ _)\]:*]*([(\[]?%[)\]]?)?")
_TUPLE = re.compile(r"(?<!cell)(?<!cell )[(\[{][\d, ]+[)\]}]", re.I)  # (1,1,0) is one entry
_DECIMAL = re.compile(r"[+-]?(\d{1,40}\.?\d{0,400}|\.\d{1,400})(e[+-]?\d{1,3})?", re.I)
_FRACTION = re.compile(r"\d{1,400} */ *(?!0+$)\d{1,400}")


def write_rule(rule: Rule, path: FilePath) -> None:
    """Save a rule as CSV, with every digit. If that fails, an existing file is left as it was."""
    check_rule(rule)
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
    Whatever the appendix on file formats does not list is a ValueError that names the line.
    """
    with _text.reading(path) as (data, remarks):
        header, rows = _find_header(_text.to_text(data, sheet))
        keys, texts = header.pick(rows)
        table = [_distribution(texts[line], line, remarks) for line in _table_order(keys, header)]
    written = " ".join(text for row in texts.values() for text in row.values())
    exact = "/" in written and re.fullmatch(r"[\d/ ]+", written) and set(map(sum, table)) == {1}
    return Rule(table if exact else [list(map(float, row)) for row in table], header.offsets)


class _Header:
    """Which columns hold the neighbourhood (``keys``) and the probabilities (``columns``)."""

    def __init__(self, line: int, names: list[str], separator: str) -> None:
        self.line, self.names, self.separator = line, names, separator
        places = {i: x for i, x in enumerate(map(offset_named, names)) if x is not None}
        self.offsets = list(places.values()) or None
        self.keys = list(places) or [i for i, name in enumerate(names) if _KEY.fullmatch(name)]
        state = {i: int(m[1]) for i, x in enumerate(names) if (m := _STATE.fullmatch(x.lower()))}
        self.columns, self.states = sorted(state, key=lambda i: state[i]), max(2, len(state))
        if self.keys and sorted(state.values()) not in ([], [1], list(range(self.states))):
            raise fault(line, "the header needs p0, p1, ..., none missing or twice, or p1 alone")
        twice = len(self.keys) > max(1, len(set(places.values())))
        if state and (twice or len(set(map(type, places.values()))) > 1):
            raise fault(line, "the header names a column twice, or mixes single offsets with pairs")

    def pick(self, rows: list[Row]) -> tuple[dict[int, str], dict[int, dict[str, str]]]:
        """For each line, the text of its neighbourhood, and of its probabilities by name."""
        # Among commas, the number 0,9 spills into the column after the last probability.
        last, ragged = max(self.columns), any(len(row) != len(self.names) for _, row in rows)
        beside = [*self.names, ""][last + 1]
        may_spill = self.separator == "," and (ragged or NOTES.fullmatch(beside))
        keys, texts = {}, {}
        for line, row in rows:
            row += [""] * len(self.names)
            key, extra = row[self.keys[0]], re.fullmatch(r"[\d.,/]*\d *%?", row[last + 1])
            if extra and (not beside or may_spill and row[last].isdigit()):
                raise fault(line, f"{extra[0]} is ambiguous; use decimal points or name its column")
            if any(row[i] for i in self.columns) or key and not key[0].isalpha():  # not a remark
                spread = " ".join(digits_of(row[i]).replace("-", "?") or "?" for i in self.keys)
                keys[line] = spread if self.offsets else key
                texts[line] = {self.names[i]: row[i] for i in self.columns}
        if not keys:
            raise fault(self.line, "no rows follow the header; add one for each neighbourhood")
        return keys, texts


def _find_header(text: str) -> tuple[_Header, list[Row]]:
    """Find the header, and with it the separator; return the rows below, less its repeats."""
    text = _TUPLE.sub(lambda match: re.sub("[, ]", "_", match[0]), text)
    failure = fault(1, "found no header; start like neighbourhood,p0,p1 or cell[0][1],p0,p1")
    for separator in _text.SEPARATORS:
        rows = _text.split(text, separator)
        for line, names in islice(rows, 100):
            header = _Header(line, names, separator)
            if header.keys and header.columns:
                return header, [row for row in rows if row[1] != names]
            if header.keys and len(names) > 1 and separator != " ":
                failure = fault(line, "the header has no columns named p0, p1, ...; add them")
    raise failure


def _distribution(texts: dict[str, str], line: int, remarks: list[str]) -> list[Fraction]:
    """A row's probabilities. The first row that has to be renormalised leaves a remark."""
    values, slacks = zip(*(_probability(text, line, name) for name, text in texts.items()))
    values = (1 - values[0], values[0]) if len(values) == 1 else values  # p1 alone
    if abs((total := sum(values)) - 1) <= SUM_TOLERANCE:
        return list(values)
    if abs(total - 1) >= sum(slacks):
        raise fault(line, f"the probabilities sum to {float(total):.10g}; make them sum to 1")
    if not remarks:
        remarks.append(f"line {line}: this and other rounded rows were renormalised to sum to 1")
    return [value / total for value in values]


def _probability(text: str, line: int, name: str) -> tuple[Fraction, Fraction]:
    """An entry's value, and how far rounding to its digits may have moved it."""
    digits = text.removesuffix("%").strip().replace(",", ".").replace("\u2212", "-")
    scale = 100 if "%" in name + text else 1
    if not (_DECIMAL.fullmatch(digits) or _FRACTION.fullmatch(digits)):
        fix = "write 0, 0.25, 25% or 1/4 (as text, or a spreadsheet makes a date of it)"
        raise fault(line, f"{name} is {repr(text[:40]) if text else 'empty'}; {fix}")
    if not 0 <= (value := Fraction(digits.replace(" ", "")) / scale) <= 1:
        raise fault(line, f"{name} is {text}, not from 0 to 1; a percentage needs a % sign")
    if "/" in digits or value in (0, 1):
        return value, Fraction(0)
    last_place = Fraction(10) ** int(Decimal(digits).as_tuple().exponent) / scale
    return value, min(last_place, Fraction(1, 100)) / 2


def _neighbourhood(text: str, line: int, states: int, width: int = 0) -> tuple[int, ...]:
    """An entry's states. One bare number may have lost its zeros, and is padded to ``width``."""
    parts = re.split(r"[ ,;_-]+", re.sub(r"^(\d+)\.0+$", r"\1", text).strip("()[]{} ,_"))
    if text.startswith("-") or not all(re.fullmatch(r"\d{1,30}", part) for part in parts):
        raise fault(line, f"{text[:40]!r} is not a neighbourhood; write it as 110 or (1,1,0)")
    cells = tuple(map(int, parts[0].zfill(width) if len(parts) == 1 and states <= 10 else parts))
    if max(cells) >= states:
        raise fault(line, f"{text} has state {max(cells)}; add its column, or space out the states")
    return cells


def _table_order(keys: dict[int, str], header: _Header) -> list[int]:
    """The lines in the table's order, making sure that each neighbourhood comes exactly once."""
    width, longest = max((len(_neighbourhood(x, n, header.states)), n) for n, x in keys.items())
    if width % 2 == 0 and not header.offsets:
        raise fault(longest, f"{width} cells have no middle; give a column for each offset")
    if header.states ** (width + 1) > MAX_ENTRIES:
        raise fault(longest, f"{width} cells pass the limit of a table's size; use fewer")
    lines: dict[tuple[int, ...], int] = {}
    for line, key in keys.items():
        cells = _neighbourhood(key, line, header.states, width)
        if len(cells) < width:
            raise fault(line, f"{key} has {len(cells)} cells; give {width}, as on line {longest}")
        if lines.setdefault(cells, line) != line:
            raise fault(line, f"{key.zfill(width)} is repeated from line {lines[cells]}; keep one")
    absent = (cells for cells in product(range(header.states), repeat=width) if cells not in lines)
    if names := [("" if header.states <= 10 else " ").join(map(str, x)) for x in islice(absent, 8)]:
        raise fault(max(keys), f"the table ends with rows missing: {', '.join(names)}; add them")
    return [lines[cells] for cells in sorted(lines)]
