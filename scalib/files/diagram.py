"""Diagram files: decide which form a file has, and then read it by that form's grammar."""

import io
import re
from collections.abc import Sequence

import numpy as np

from .._checks import Array, check_memory, whole
from .._configurations import MAX_STATES, state_type
from ._table import STEP, Table
from ._text import SEPARATORS, Row, Source, digits_of, fault, reading, split, to_text

_OPEN, _CLOSE = r"[\[({]", r"[\])}]"
_LIST = re.compile(rf"{_OPEN}([^\[\](){{}}]*){_CLOSE}")  # with no list inside it
_LISTS = re.compile(rf"{_OPEN}\s*(?:{_LIST.pattern}[\s,]*)+{_CLOSE}")
# A list that opens another, follows another on its line, or is a value in JSON.
_NESTING = re.compile(rf'(?m)^(?!#).*?({_OPEN}\s*|\d[ ,]+\d\.?{_CLOSE}[ ,]*|": ?){_OPEN}')
# "Step 3:", "t = 3 ", "3: ", "[3] ", or the 3 before a list.
_LABEL = rf"^ *(?:{STEP}[ =_]*(\d+)(?: ?:| ?->| +(?=\d))|\[?(\d+)(?:: |\] (?=\d)| +(?=\[))) ?"


def read_diagram(
    path: Source,
    *,
    states: int | None = None,
    cells: int | None = None,
    columns: Sequence[int | str] | None = None,
    symbols: Sequence[str] | None = None,
    sheet: str | None = None,
) -> Array:
    """Load a run on a line, oldest row first, from a path or an open file, as (rows, M).

    The file holds a table, a string for each step, nested lists or a ``.npy`` array. Whatever the
    appendix on file formats does not describe is a ValueError that names the line.

    ``states`` and ``cells``, the ring's size, are checked; ``cells`` also restores the zeros that a
    spreadsheet strips. ``columns`` picks the cells by name, or by position from 0. ``symbols``
    lists what stands for state 0, 1, ..., as in ``".#"``. ``sheet`` names a workbook's sheet.
    """
    states = None if states is None else whole(states, "states", 2)
    cells = None if cells is None else whole(cells, "cells", 1)
    names = list(map(str, range(MAX_STATES) if symbols is None else symbols))
    if isinstance(symbols, dict | set) or len(set(names)) < len(names):
        raise ValueError("symbols must name each state once, in order, as in symbols='.#'")
    with reading(path) as (data, remarks):
        if data.startswith(b"\x93NUMPY"):
            return _to_states(_array_rows(data, columns), names[:states], cells, pad=False)
        text = to_text(data, sheet)
        # Symbols that are numbers could be steps too, so those wait until the cells are found.
        if symbols is not None and not all(x.removeprefix("-").isdecimal() for x in names):
            text, names = _translate(text, names), list(map(str, range(len(names))))
        text = _unwrap(text)
        unbracketed = re.findall(r"(?m)^ *\d[\d ,;\t]*$", _LIST.sub("", text))
        rows = _nested_rows(text) if _NESTING.search(text) and len(unbracketed) < 2 else _rows(text)
        table = Table(rows, states, remarks)
        table.check_gaps(text.split("\n"))
        return _to_states(table.cells(columns), names[:states], cells, pad=symbols is None)


def _array_rows(data: bytes, columns: Sequence[int | str] | None) -> list[Row]:
    try:
        array = np.load(file := io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header fails in many ways
        raise ValueError(f"unreadable array ({error}); save numbers with numpy.save") from None
    if array.ndim != 2 or not array.size or file.read(1) or columns is not None:
        raise ValueError("save one array of shape (steps, cells), and read it without columns=")
    return list(enumerate(array.astype(str).tolist(), 1))


def _unwrap(text: str) -> str:
    """Undo what printing does to a list: wrapped lines, np.int64(1) and array([0, 1])."""
    if cut := re.search(r"(?m)(^|[\s,])\.\.\.,?(\s+[\d\[]|$)", text):
        line = text.count("\n", 0, cut.end(1)) + 1
        raise fault(line, "'...' stands for states left out in printing; use numpy.savetxt")
    text = re.sub(r"np\.\w+\(([\w.]+)\)|array\((\[[^\[\]]*\])[^()]*\)", r"\1\2", text)
    if re.search(r"""\[\s*["']\d\d""", text):  # ["011", "110"] becomes [["011"], ["110"]]
        return re.sub(r"""["']\d+["']""", r"[\g<0>]", text)
    if text.count("[") < 2:  # a lone pair may enclose a whole table
        return text
    return _LIST.sub(lambda x: x[0].replace("\n ", " ") + "\n" * x[0].count("\n "), text)


def _nested_rows(text: str) -> list[Row]:
    """The grammar of brackets: one list that holds a list for each step, and no states outside."""
    text = re.sub(r"(?m)^#.*", "", text)
    if not (run := _LISTS.search(text)):
        raise fault(1, "a bracket is never closed, or the lists are not nested like [[0], [1]]")
    outside = text[: run.start()] + re.sub(".", " ", run[0]) + text[run.end() :]
    if stray := _LISTS.search(outside) or re.search(r"\b(\d[ ,;\t]+){2}\d\b", outside):
        line = outside.count("\n", 0, stray.start()) + 1
        raise fault(line, "states stand outside the list, as with several runs; save one per file")
    rows, line, end = [], 1, 0
    for step in _LIST.finditer(text, run.start() + 1, run.end()):
        line, end = line + text.count("\n", end, step.start()), step.start()
        items = step[1].strip(" ,").split("," if "," in step[1] else None)
        rows.append((line, [item.strip(" \t\n'\"") for item in items]))
    return rows


def _rows(text: str) -> list[Row]:
    """A row for each line, split at the separator that finds most digits in a typical line."""
    text = re.sub(rf"(?im)^# ?(?={STEP}[,;]\w|.*\b(\w+)1\W+\1[2]\b)", "", text)  # savetxt's header
    text = re.sub(rf"(?m)^(?!(?i:{STEP}) )[A-Z][a-z]+( [a-z]{{2,}})+ *$", "", text)  # a sentence
    # A label gets a column of its own, marked by a NUL until the separator is known.
    text = re.sub(rf"(?im){_LABEL}(?=[^\w\n]*(\d|true|false))", "step_\\1\\2\0", text)
    text = re.sub(r"(?<=[\w:=>]) *(?=\[\d+[., ]+\d)", "\0", text)  # any text before a list
    text = re.sub(r"(?m)[()\[\]{}]|^\|([-:| ]+$)?", "", text)  # brackets, and Markdown's frame
    top = [line.rpartition("\0")[2] for line in text.lstrip().split("\n", 100)[:100]]

    def score(separator: str) -> tuple[int, int]:
        rows = (row for line in top for _, row in split(line, separator))
        found = ([digits_of(x.replace(" ", "")) for x in row] for row in rows)
        sizes = sorted((len("".join(x)), len(x) - x.count("")) for x in found if any(x))
        return sizes[len(sizes) // 2] if sizes else (0, 0)

    separator = max(SEPARATORS, key=score)
    return list(split(text.replace("\0", separator), separator))


def _translate(text: str, symbols: list[str]) -> str:
    """Write the caller's symbols as numbers. One slip does not hide a string of them."""
    number = {symbol: str(state) for state, symbol in enumerate(symbols)}

    def translate(match: re.Match[str]) -> str:
        if not (word := match["word"] or "") or word in number:  # labels and comments have no word
            return number.get(word, match[0])
        slips = sum(x not in number for x in word)
        like_comment = word.startswith("#") and "#" in number  # split() would drop the row
        if slips == 0 or (slips == 1 and len(word) > 3) or like_comment:
            return ("" if len(number) <= 10 else ",").join(number.get(x, x) for x in word)
        return word

    if not any(map(str.isdigit, symbols)):  # so a number that starts a line is its step
        text = re.sub(r"(?m)^(\d+) ", r"\1: ", text)
    gaps = re.escape("".join(set(" \t\n,;|[]{}'\"") - set(number)))
    return re.sub(rf"(?im){_LABEL}|^# [a-z]{{2}}.*|(?P<word>[^{gaps}]+)", translate, text)


def _to_states(rows: list[Row], names: list[str], cells: int | None, pad: bool) -> Array:
    """Turn entries into states. A row of one entry is a string, with a state in each character."""
    strings, width, diagram = len(rows[0][1]) == 1 and cells != 1, cells, list[list[int]]()
    number = {name: state for state, name in enumerate(names)}
    check_memory(8 * len(rows) * (cells or 1), f"rows of {cells} cells", "Check cells=.")
    pad_first = not any(re.match(r"0\d", row[0]) for _, row in rows)  # else it may be a title
    for line, row in rows:
        if strings and len(row := re.split(r"(?<=[\d.eE])[ ,;]+", " ".join(row))) == 1:
            if not row[0].isdecimal():
                fix = "see symbols=, or give each state its own column (sheets round long numbers)"
                raise fault(line, f"{row[0][:40]!r} is not a row of digits; {fix}")
            row = list(row[0].zfill(cells or 0) if pad and (diagram or pad_first) else row[0])
        if len(row) != (width := width or len(row)):
            fix = "cells= restores lost zeros" if strings and pad and not cells else "correct it"
            raise fault(line, f"the row has {len(row)} cells where {width} were expected; {fix}")
        diagram.append([number.get(digits_of(text) or text, -1) for text in row])
        if -1 in diagram[-1]:
            place = diagram[-1].index(-1)
            cause = f"cell {place + 1} is {repr(row[place][:40]) if row[place] else 'empty'}"
            raise fault(line, f"{cause}, not a state up to {names[-1]}; see symbols=, columns=")
    return np.array(diagram, state_type(max(map(max, diagram)) + 1))
